// SPDX-License-Identifier: GPL-2.0-only
/* The kernel's log; see kernel_log.h. */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/klog.h>
#include <unistd.h>

#include "kernel_log.h"

#define SYSLOG_CONSOLE_OFF	6
#define SYSLOG_CONSOLE_ON	7
#define TAINT_BAD_PAGE		(1 << 5)
#define TAINT_WARN		(1 << 9)
#define MAX_LINES		100

static int log_fd, taint_fd;

static void restore_console(void)
{
	klogctl(SYSLOG_CONSOLE_ON, NULL, 0);
}

void kernel_log_open(void)
{
	log_fd = open("/dev/kmsg", O_RDONLY | O_NONBLOCK);
	taint_fd = open("/proc/sys/kernel/tainted", O_RDONLY);
	if (log_fd < 0 || taint_fd < 0 || klogctl(SYSLOG_CONSOLE_OFF, NULL, 0))
		err(1, "the kernel's log");
	atexit(restore_console);
}

void kernel_log_skip(void)
{
	lseek(log_fd, 0, SEEK_END);
}

void kernel_log_print(void)
{
	char entry[8192];

	for (int i = 0; i < MAX_LINES; i++) {
		ssize_t len = read(log_fd, entry, sizeof(entry) - 1);
		const char *text;

		if (len < 0 && errno == EPIPE)
			continue;
		if (len <= 0)
			return;
		entry[len] = '\0';
		text = strchr(entry, ';') + 1;
		printf("#   log: %.*s\n", (int)strcspn(text, "\n"), text);
	}
}

bool kernel_has_warned(void)
{
	char text[32] = "";

	if (pread(taint_fd, text, sizeof(text) - 1, 0) < 0)
		err(1, "/proc/sys/kernel/tainted");
	return atol(text) & (TAINT_BAD_PAGE | TAINT_WARN);
}
