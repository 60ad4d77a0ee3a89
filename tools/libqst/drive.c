// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * Opening and closing. Only the control node and the no-rewind node are ever opened, and each
 * is first checked to be the drive's own.
 */
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "call.h"
#include "failure.h"

int libqst_lock(struct qst_drive *drive)
{
	int cancel_state;

	pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
	pthread_mutex_lock(&drive->lock);
	return cancel_state;
}

void libqst_unlock(struct qst_drive *drive, int cancel_state)
{
	int err = errno;

	pthread_mutex_unlock(&drive->lock);
	pthread_setcancelstate(cancel_state, NULL);
	errno = err;
}

int libqst_open_control(const struct nodes *nodes, int flags)
{
	int fd;

	if (libqst_nodes_check(nodes->control, nodes->control_name))
		return -1;
	fd = open(nodes->control, flags | O_CLOEXEC);
	return fd < 0 ? libqst_fail(errno, "%s: %m", nodes->control) : fd;
}

/* A failed open() leaves no descriptor to ask for the reason, so go by the drive's status. */
static int explain_open(struct qst_drive *drive, int err)
{
	struct qst_status status = {};
	struct qst_error error = {};
	struct qst_info info = {};

	if (err == EROFS)
		return libqst_fail(err, "the cartridge is write-protected");
	if (err == ENOMEDIUM)
		return libqst_fail(err, "there is no cartridge in the drive");
	if (err == EBUSY && libqst_is_st(drive))
		return libqst_fail(err, DRIVE_IN_USE);
	if (err == EACCES || err == EINTR || ioctl(drive->control, QSTIOC_GET_STATUS, &status))
		return libqst_fail_errno(err);
	if (status.flags & QST_STATUS_OPEN)
		return libqst_fail(err, DRIVE_IN_USE);
	if (status.flags & QST_STATUS_FAULT && !ioctl(drive->control, QSTIOC_GET_ERROR, &error))
		return libqst_fail(err, "%s", error.text);
	if (err == EBUSY && !ioctl(drive->control, QSTIOC_GET_INFO, &info) &&
	    !strcmp(info.transport, "qic02"))
		return libqst_fail(err, "another drive on its cable must be rewound first");
	return libqst_fail_errno(err);
}

int libqst_open_tape(struct qst_drive *drive, int flags)
{
	int fd;

	if (libqst_nodes_check(drive->nodes.tape, drive->nodes.name))
		return -1;
	fd = open(drive->nodes.tape, flags | O_CLOEXEC);
	return fd < 0 ? explain_open(drive, errno) : fd;
}

struct qst_drive *libqst_new_drive(const struct nodes *nodes, int tape)
{
	struct qst_drive *drive = malloc(sizeof(*drive));

	if (!drive) {
		libqst_fail_errno(ENOMEM);
		return NULL;
	}
	*drive = (struct qst_drive){ .nodes = *nodes, .tape = tape, .wrapped = tape >= 0 };
	pthread_mutex_init(&drive->lock, NULL);
	/* If this fails, the first call that needs the node tries again and reports it. */
	drive->control = libqst_is_st(drive) ? -1 : libqst_open_control(nodes, O_RDONLY);
	return drive;
}

struct qst_drive *qst_drive_open(const char *path)
{
	struct nodes nodes;

	if (libqst_nodes_from_path(&nodes, path ?: qst_default_path()))
		return NULL;
	return libqst_new_drive(&nodes, -1);
}

struct qst_drive *qst_drive_wrap(int fd)
{
	struct nodes nodes;

	return libqst_nodes_from_fd(&nodes, fd) ? NULL : libqst_new_drive(&nodes, fd);
}

int qst_drive_close(struct qst_drive *drive)
{
	int ret, err;

	if (!drive)
		return 0;
	ret = qst_drive_close_tape(drive);
	err = errno;
	if (drive->control >= 0)
		close(drive->control);
	pthread_mutex_destroy(&drive->lock);
	free(drive);
	errno = err;
	return ret;
}

int qst_drive_open_tape(struct qst_drive *drive, int flags)
{
	int state, fd;

	if (flags & ~(O_ACCMODE | O_NONBLOCK | O_CLOEXEC))
		return libqst_fail(EINVAL, "a tape node takes only an access mode and O_NONBLOCK");
	state = libqst_lock(drive);
	if (drive->tape >= 0) {
		fd = libqst_fail(EALREADY, "the tape node is open already");
	} else {
		fd = libqst_open_tape(drive, flags);
		drive->tape = fd;
	}
	libqst_unlock(drive, state);
	return fd;
}

/* close() leaves no descriptor to ask for the reason, so look for an error that it added. */
static int close_tape(struct qst_drive *drive)
{
	struct qst_error before = {}, after = {};
	int err;

	if (drive->control >= 0)
		ioctl(drive->control, QSTIOC_GET_ERROR, &before);
	if (!close(drive->tape))
		return 0;
	err = errno;
	if (!ioctl(drive->control, QSTIOC_GET_ERROR, &after) && after.sequence > before.sequence)
		return libqst_fail(err, "%s", after.text);
	return libqst_fail_errno(err);
}

int qst_drive_close_tape(struct qst_drive *drive)
{
	int state = libqst_lock(drive);
	int ret = drive->tape < 0 || drive->wrapped ? 0 : close_tape(drive);

	drive->tape = -1;
	drive->wrapped = false;
	libqst_unlock(drive, state);
	return ret;
}

int qst_drive_get_fd(struct qst_drive *drive)
{
	int state = libqst_lock(drive), fd = drive->tape;

	libqst_unlock(drive, state);
	return fd;
}

const char *qst_drive_get_path(const struct qst_drive *drive)
{
	return drive->nodes.tape;
}

const char *qst_drive_get_control_path(const struct qst_drive *drive)
{
	return libqst_is_st(drive) ? NULL : drive->nodes.control;
}

const char *qst_drive_get_sysfs_path(const struct qst_drive *drive)
{
	return drive->nodes.sysfs;
}

const char *qst_drive_get_driver(const struct qst_drive *drive)
{
	return libqst_is_st(drive) ? "st" : "qst";
}

int qst_drive_read_attribute(const struct qst_drive *drive, const char *name, char *text,
			     size_t size)
{
	return libqst_nodes_read_attribute(drive->nodes.sysfs, name, text, size);
}
