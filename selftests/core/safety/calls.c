// SPDX-License-Identifier: GPL-2.0-only
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/klog.h>
#include <time.h>
#include <unistd.h>

#include <selftests/lib/syscall.h>

#include "calls.h"

#define KLOG_READ_ALL	3
#define KLOG_CLEAR	5
#define BURST_LINES	30
#define BURST_S		5

uint8_t tape_data[READ_BYTES];
static time_t cleared_s;
static int fd = -1;

int tape_open(const char *name)
{
	char path[64];

	snprintf(path, sizeof(path), "/dev/n%s", name);
	fd = open(path, O_RDWR | O_CLOEXEC);
	return fd < 0 ? -errno : 0;
}

int tape_close(void)
{
	int ret = result(close(fd));

	fd = -1;
	return ret;
}

int tape_read(int len)
{
	return result(read(fd, tape_data, len));
}

int tape_write(const void *block)
{
	return result(write(fd, block, BLOCK_BYTES));
}

int tape_ioctl(unsigned long request, void *arg)
{
	return result(ioctl(fd, request, arg));
}

int mt(int op, int count)
{
	return tape_ioctl(MTIOCTOP, &(struct mtop){ op, count });
}

struct mtget mt_status(void)
{
	struct mtget status;

	if (ioctl(fd, MTIOCGET, &status))
		err(1, "MTIOCGET");
	return status;
}

void log_clear(void)
{
	klogctl(KLOG_CLEAR, NULL, 0);
	cleared_s = time(NULL);
}

int log_count(const char *text)
{
	static char log[1 << 18];
	int len = klogctl(KLOG_READ_ALL, log, sizeof(log) - 1), count = 0;

	if (len < 0)
		err(1, "the kernel's log");
	log[len] = '\0';
	for (const char *at = log; (at = strstr(at, text)); at++)
		count++;
	return count;
}

bool log_flooded(const char *text)
{
	return log_count(text) > BURST_LINES * (2 + (time(NULL) + 1 - cleared_s) / BURST_S);
}
