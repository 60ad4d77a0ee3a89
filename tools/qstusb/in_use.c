// SPDX-License-Identifier: GPL-2.0-only
/*
 * Check whether detaching an adapter's kernel driver would remove a device that
 * is in use: a disk that is mounted, used for swap, part of another device or
 * backing a loop device, or any node that a process has open, including a
 * tape's.
 */
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "qstusb.h"

struct search {
	char root[PATH_MAX];
	char *what;
	size_t size;
};

/* The kernel's name for the device at @link in sysfs, if that is behind the adapter. */
static const char *name_behind(const struct search *search, const char *link)
{
	static char path[PATH_MAX];
	size_t len = strlen(search->root);

	if (!realpath(link, path) || strncmp(path, search->root, len) || path[len] != '/')
		return NULL;
	return basename(path);
}

static const char *node_behind(const struct search *search, const char *node)
{
	char link[PATH_MAX];
	struct statx st;

	/* Do not block on a network file system because some process has a file open on it. */
	if (statx(AT_FDCWD, node, AT_STATX_DONT_SYNC, STATX_TYPE, &st) ||
	    !(S_ISBLK(st.stx_mode) || S_ISCHR(st.stx_mode)))
		return NULL;
	snprintf(link, sizeof(link), "/sys/dev/%s/%u:%u", S_ISBLK(st.stx_mode) ? "block" : "char",
		 st.stx_rdev_major, st.stx_rdev_minor);
	return name_behind(search, link);
}

/* The kernel refuses an exclusive open of a disk if any part of it is in use. */
static bool disk_held(const struct search *search, const char *dir)
{
	const char *name = name_behind(search, dir);
	char node[PATH_MAX];
	int fd;

	if (!name)
		return false;
	snprintf(node, sizeof(node), "/dev/%s", name);
	fd = open(node, O_RDONLY | O_EXCL | O_NONBLOCK | O_CLOEXEC);
	if (fd >= 0) {
		close(fd);
		return false;
	}
	if (errno == ENOMEDIUM)
		return false;
	if (errno == EBUSY)
		snprintf(search->what, search->size, "/dev/%s is mounted or in use", name);
	else
		snprintf(search->what, search->size, "/dev/%s may be in use (%m)", name);
	return true;
}

static bool backs_loop_device(const struct search *search, const char *dir)
{
	char file[PATH_MAX];
	const char *name = node_behind(search, read_attribute(dir, "loop/backing_file", file,
							      sizeof(file)));

	if (name)
		snprintf(search->what, search->size, "/dev/%s is behind %s", name, basename(dir));
	return name;
}

static bool held_open(const struct search *search, const char *fd_link)
{
	const char *name = node_behind(search, fd_link);

	if (name)
		snprintf(search->what, search->size, "process %d has %s open",
			 atoi(fd_link + strlen("/proc/")), name);
	return name;
}

static bool any(const struct search *search, const char *pattern,
		bool (*test)(const struct search *search, const char *path))
{
	glob_t found = {};
	bool hit = false;

	glob(pattern, GLOB_NOSORT, NULL, &found);
	for (size_t i = 0; i < found.gl_pathc && !hit; i++)
		hit = test(search, found.gl_pathv[i]);
	globfree(&found);
	return hit;
}

bool in_use(const struct device *device, char *what, size_t size)
{
	struct search search = { .what = what, .size = size };

	return realpath(device->interface_dir, search.root) &&
	       (any(&search, "/proc/[0-9]*/fd/*", held_open) ||
		any(&search, "/sys/block/loop*", backs_loop_device) ||
		any(&search, "/sys/block/*", disk_held));
}
