/* SPDX-License-Identifier: GPL-2.0-only */
/* A system call's outcome as one number, for an assertion to compare. */
#ifndef LIB_SYSCALL_H
#define LIB_SYSCALL_H

#include <errno.h>
#include <sys/ioctl.h>

/* The return value, or a negative errno. */
static inline long result(long ret)
{
	return ret < 0 ? -errno : ret;
}

/* 0, or a positive errno. */
static inline int errno_of(long ret)
{
	return ret < 0 ? errno : 0;
}

/* The same for an ioctl, which must return 0 when it succeeds. */
static inline int error_of(int fd, unsigned long request, void *arg)
{
	return ioctl(fd, request, arg) ? errno : 0;
}

#endif
