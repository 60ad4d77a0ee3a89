// SPDX-License-Identifier: GPL-2.0-only
/* For LD_PRELOAD: each of tar's records arrives with one wrong bit, and no error. */
#include <sys/syscall.h>
#include <unistd.h>

ssize_t read(int fd, void *buffer, size_t size)
{
	ssize_t len = syscall(SYS_read, fd, buffer, size);

	if (len == 10240)
		((char *)buffer)[len - 1] ^= 1;
	return len;
}
