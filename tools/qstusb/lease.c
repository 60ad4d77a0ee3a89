// SPDX-License-Identifier: GPL-2.0-only
/*
 * /run/qstusb/BUS-ADDRESS: locked by the process that has the adapter, and
 * holding the name of its SCSI host, for --list and for udev. A file that is
 * there with no lock was left by a process that may have died in mid-command.
 */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "qstusb.h"
#include "stop.h"

#define LEASE_DIR	"/run/qstusb"
/* Long enough for a process that is stopping to give the adapter back. */
#define LEASE_WAIT_MS	5000
#define LEASE_POLL_MS	50

static const char *path_of(const struct device *device)
{
	static char path[PATH_MAX];

	snprintf(path, sizeof(path), LEASE_DIR "/%03u-%03u", device->bus, device->address);
	return path;
}

/* Returns the descriptor or -errno. */
static int try_lock(const struct device *device, bool *abandoned)
{
	int fd = open(path_of(device), O_RDWR | O_CREAT | O_CLOEXEC, 0644), err;
	struct stat st;

	if (fd < 0)
		return -errno;
	if (flock(fd, LOCK_EX | LOCK_NB) || fstat(fd, &st))
		err = errno;
	else
		err = st.st_nlink ? 0 : EWOULDBLOCK;
	if (err) {
		close(fd);
		return -err;
	}
	*abandoned = st.st_size;
	return fd;
}

/* Returns the lease, or -1 after saying why not. */
int lease_take(const struct device *device, bool *abandoned)
{
	uint64_t deadline_ms = now_ms() + LEASE_WAIT_MS;
	int fd;

	mkdir(LEASE_DIR, 0755);
	do
		fd = try_lock(device, abandoned);
	while (fd == -EWOULDBLOCK && ms_until(deadline_ms) && !stop_asked_within(LEASE_POLL_MS));

	if (fd == -EWOULDBLOCK)
		say(device, "another qstusb serves this adapter; 'qstusb --list' shows its drives");
	else if (fd < 0)
		say(device, "%s: %s", path_of(device), strerror(-fd));
	/* Blank out the last holder's host, and keep the file from being empty. */
	else if (*abandoned && (pwrite(fd, "\n", 1, 0) < 0 || ftruncate(fd, 1)))
		say(device, "%s: %m", path_of(device));
	return fd < 0 ? -1 : fd;
}

/* Returns 0 or -errno. */
int lease_set_host(int lease, unsigned int host_no)
{
	return dprintf(lease, "host%u\n", host_no) < 0 ? -errno : 0;
}

/* Unless the adapter is @in_order, the next holder is told to reset it. */
void lease_end(const struct device *device, int lease, bool in_order)
{
	if (in_order)
		unlink(path_of(device));
	close(lease);
}

/* If a qstusb has the adapter, @host_dir is its SCSI host in sysfs, or "" for none yet. */
bool lease_held(const struct device *device, char *host_dir, size_t size)
{
	int fd = open(path_of(device), O_RDONLY | O_CLOEXEC);
	bool held = fd >= 0 && flock(fd, LOCK_SH | LOCK_NB);
	char host[32];

	if (fd >= 0)
		close(fd);
	host_dir[0] = '\0';
	if (held && *read_attribute(LEASE_DIR, basename(path_of(device)), host, sizeof(host)))
		snprintf(host_dir, size, "/sys/bus/scsi/devices/%s", host);
	return held;
}
