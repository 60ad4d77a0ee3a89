/* SPDX-License-Identifier: GPL-2.0-only */
/* The drive under test: $TAPE, whose control node is $CONTROL. */
#ifndef CORE_IOCTL_DRIVE_H
#define CORE_IOCTL_DRIVE_H

#include <errno.h>
#include <fcntl.h>
#include <stdint.h>
#include <sys/ioctl.h>
#include <sys/mtio.h>

#include <kselftest_harness.h>

#include <selftests/lib/syscall.h>
#include <uapi/qst.h>

#define BLOCK_BYTES	512
#define ADDRESS(p)	((uintptr_t)(p))

static inline int open_tape(int access)
{
	return open(getenv("TAPE"), access);
}

static inline int open_control(void)
{
	return open(getenv("CONTROL"), O_RDONLY);
}

static inline int mt(int fd, short op, int count)
{
	return error_of(fd, MTIOCTOP, &(struct mtop){ op, count });
}

static inline struct qst_status status_of(int fd)
{
	struct qst_status status = {};

	if (ioctl(fd, QSTIOC_GET_STATUS, &status))
		abort();
	return status;
}

static inline uint64_t capabilities(int fd)
{
	struct qst_info info = {};

	if (ioctl(fd, QSTIOC_GET_INFO, &info))
		abort();
	return info.capabilities;
}

static inline const char *reason_of(int fd)
{
	static struct qst_reason reason;

	if (ioctl(fd, QSTIOC_GET_REASON, &reason))
		abort();
	return reason.text;
}

#endif
