// SPDX-License-Identifier: GPL-2.0-only
#include <err.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#include "fuzzer.h"

void broken(const char *file, int line, const char *promise)
{
	warnx("%s:%d: not so: %s", file, line, promise);
	abort();
}

void put_file(const char *name, const void *data, size_t size)
{
	int fd = open(name, O_WRONLY | O_CREAT, 0666);

	if (fd < 0 || write(fd, data, size) != (ssize_t)size || ftruncate(fd, size) || close(fd))
		err(1, "%s", name);
}
