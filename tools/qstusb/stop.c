// SPDX-License-Identifier: GPL-2.0-only
/* See stop.h. After fork(), the descriptor reports the child's own signals. */
#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/signalfd.h>
#include <time.h>

#include <tools/lib/output.h>

#include "stop.h"

uint64_t now_ms(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * 1000ULL + now.tv_nsec / 1000000;
}

int ms_until(uint64_t deadline_ms)
{
	uint64_t now;

	if (deadline_ms == NEVER)
		return -1;
	now = now_ms();
	if (deadline_ms <= now)
		return 0;
	return deadline_ms - now < INT_MAX ? deadline_ms - now : INT_MAX;
}

int stop_fd(void)
{
	static int fd = -1;
	struct sigaction hangup;
	sigset_t signals;

	if (fd >= 0)
		return fd;
	sigemptyset(&signals);
	sigaddset(&signals, SIGINT);
	sigaddset(&signals, SIGTERM);
	/* Under nohup SIGHUP is ignored, but signalfd would still deliver it if it were blocked. */
	if (!sigaction(SIGHUP, NULL, &hangup) && hangup.sa_handler != SIG_IGN)
		sigaddset(&signals, SIGHUP);
	sigprocmask(SIG_BLOCK, &signals, NULL);
	fd = signalfd(-1, &signals, SFD_CLOEXEC);
	if (fd < 0)
		fail_errno("signalfd");
	return fd;
}

bool stop_asked_within(int timeout_ms)
{
	struct pollfd signals = { .fd = stop_fd(), .events = POLLIN };

	return poll(&signals, 1, timeout_ms) > 0;
}
