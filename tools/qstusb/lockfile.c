// SPDX-License-Identifier: GPL-2.0-only
/*
 * The lock file /run/qstusb/BUS-ADDRESS. The process that serves the adapter
 * locks it, and writes the name of its SCSI host there for --list and for udev.
 * The adapter's quirks follow, for --list. A file that exists but is not locked
 * is stale: its process may have died during a command.
 */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "qstusb.h"
#include "stop.h"

#define LOCK_DIR	"/run/qstusb"
/* Long enough for a process that is stopping to release the adapter. */
#define LOCK_WAIT_MS	5000
#define LOCK_POLL_MS	50

static const char *path_of(const struct device *device)
{
	static char path[PATH_MAX];

	snprintf(path, sizeof(path), LOCK_DIR "/%03u-%03u", device->bus, device->address);
	return path;
}

/* Returns the descriptor or -errno. */
static int try_lock(const struct device *device, bool *stale)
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
	*stale = st.st_size;
	return fd;
}

/* Returns the lock file's descriptor, or prints an error and returns -1. */
int lockfile_acquire(const struct device *device, bool *stale)
{
	uint64_t deadline_ms = now_ms() + LOCK_WAIT_MS;
	int fd;

	mkdir(LOCK_DIR, 0755);
	do
		fd = try_lock(device, stale);
	while (fd == -EWOULDBLOCK && ms_until(deadline_ms) && !stop_asked_within(LOCK_POLL_MS));

	if (fd == -EWOULDBLOCK)
		device_log(device,
			   "another qstusb serves this adapter; 'qstusb --list' shows its drives");
	else if (fd < 0)
		device_log(device, "%s: %s", path_of(device), strerror(-fd));
	/* Erase the old host name, but keep the file non-empty, which marks it as stale. */
	else if (*stale && (pwrite(fd, "\n", 1, 0) < 0 || ftruncate(fd, 1)))
		device_log(device, "%s: %m", path_of(device));
	return fd < 0 ? -1 : fd;
}

/* Returns 0 or -errno. */
int lockfile_set_host(int lock_fd, unsigned int host_no, const struct adapter *adapter)
{
	char *quirks = quirks_text(&adapter->device->quirks, adapter->quirks);
	int err = dprintf(lock_fd, "host%u\n%s\n", host_no, quirks) < 0 ? -errno : 0;

	free(quirks);
	return err;
}

char *lockfile_quirks(const struct device *device)
{
	FILE *file = fopen(path_of(device), "re");
	char *text = NULL;
	size_t size;

	if (!file)
		return NULL;
	if (getline(&text, &size, file) < 0 || getdelim(&text, &size, '\0', file) < 0) {
		free(text);
		text = NULL;
	}
	fclose(file);
	return text;
}

/* Unless @clean, leave the file behind, so that the next process resets the adapter. */
void lockfile_release(const struct device *device, int lock_fd, bool clean)
{
	if (clean)
		unlink(path_of(device));
	close(lock_fd);
}

/* If a qstusb serves the adapter, @host_dir is its SCSI host in sysfs, or "" for none yet. */
bool lockfile_is_held(const struct device *device, char *host_dir, size_t size)
{
	int fd = open(path_of(device), O_RDONLY | O_CLOEXEC);
	bool held = fd >= 0 && flock(fd, LOCK_SH | LOCK_NB);
	char host[32];

	if (fd >= 0)
		close(fd);
	host_dir[0] = '\0';
	if (held && *read_attribute(LOCK_DIR, basename(path_of(device)), host, sizeof(host)))
		snprintf(host_dir, size, "/sys/bus/scsi/devices/%s", host);
	return held;
}
