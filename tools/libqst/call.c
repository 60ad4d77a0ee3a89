// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * Every system call that reaches a drive. The driver forgets a reason at the next call on the
 * descriptor, so the reason is fetched at once, under the drive's lock.
 *
 * st is never sent one of qst's ioctls: before it rejects an ioctl, it writes out its buffer
 * and steps back over what it has read ahead.
 */
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mtio.h>
#include <unistd.h>

#include "call.h"
#include "failure.h"

/* A call in progress: the lock is held, and @fd is the node to use. */
struct call {
	struct qst_drive *drive;
	int cancel_state;
	int fd;
};

static int choose_node(struct qst_drive *drive, enum route route)
{
	if (drive->tape >= 0)
		return drive->tape;
	if (route == VIA_OPEN_TAPE)
		return libqst_fail(EBADF, "the tape node is not open");
	if (route == VIA_CONTROL && !libqst_is_st(drive)) {
		if (drive->control < 0)
			drive->control = libqst_open_control(&drive->nodes, O_RDONLY);
		if (drive->control >= 0 || errno != EACCES)
			return drive->control;
	}
	return libqst_open_tape(drive, O_RDONLY | O_NONBLOCK);
}

static int begin(struct call *call, struct qst_drive *drive, enum route route)
{
	call->drive = drive;
	call->cancel_state = libqst_lock(drive);
	call->fd = choose_node(drive, route);
	if (call->fd >= 0)
		return 0;
	libqst_unlock(drive, call->cancel_state);
	return -1;
}

static void fetch_reason(struct qst_drive *drive, int fd, int err)
{
	struct qst_reason reason = {};

	/* EBADF comes before the driver is called, so its reason would be an earlier call's. */
	if (!libqst_is_st(drive) && err != EBADF && !ioctl(fd, QSTIOC_GET_REASON, &reason) &&
	    reason.text[0])
		libqst_fail(err, "%s", reason.text);
	else
		libqst_fail_errno(err);
}

/* @ret is the result of the system call, and is returned. */
static ssize_t end(struct call *call, ssize_t ret)
{
	struct qst_drive *drive = call->drive;
	int err = errno;

	if (ret < 0)
		fetch_reason(drive, call->fd, err);
	if (call->fd != drive->tape && call->fd != drive->control)
		close(call->fd);
	libqst_unlock(drive, call->cancel_state);
	errno = err;
	return ret;
}

int libqst_ioctl(struct qst_drive *drive, enum route route, unsigned long request, void *arg)
{
	struct call call;

	return begin(&call, drive, route) ?: end(&call, ioctl(call.fd, request, arg));
}

int libqst_fail_under_st(const char *what)
{
	return libqst_fail(EOPNOTSUPP, "the kernel's st driver cannot %s; qst can", what);
}

/*
 * Did @request fail because the driver does not have it? On a tape node, qst 0.1.0 passes such
 * a request to the SCSI mid-layer, which gives EINVAL. Its last ioctl is QSTIOC_RELEASE.
 */
static bool is_unknown(unsigned long request)
{
	return errno == ENOTTY || (errno == EINVAL && !qst_last_reason()[0] &&
				   _IOC_NR(request) > _IOC_NR(QSTIOC_RELEASE));
}

int libqst_call(struct qst_drive *drive, enum route route, unsigned long request, void *arg,
		const char *what)
{
	if (libqst_is_st(drive))
		return libqst_fail_under_st(what);
	if (!libqst_ioctl(drive, route, request, arg))
		return 0;
	if (is_unknown(request))
		return libqst_fail(EOPNOTSUPP, "the qst module that is loaded is too old to %s",
				   what);
	return -1;
}

int libqst_put_name(char field[QST_NAME_BYTES], const char *name, const char *kind)
{
	/* An empty name would select by index, and one that was cut might be another's. */
	if (!name[0] || strlen(name) >= QST_NAME_BYTES)
		return libqst_fail(ENOENT, "the drive has no %s '%s'", kind, name);
	memcpy(field, name, strlen(name) + 1);
	return 0;
}

int libqst_explain_name(int ret, const char *name, const char *kind)
{
	if (ret && errno == ENOENT && !qst_last_reason()[0])
		return libqst_fail(ENOENT, "the drive has no %s '%s'", kind, name);
	return ret;
}

const char *qst_drive_explain(struct qst_drive *drive, int err)
{
	int state = libqst_lock(drive);

	fetch_reason(drive, drive->tape, err);
	libqst_unlock(drive, state);
	return qst_last_error();
}

ssize_t qst_drive_read(struct qst_drive *drive, void *data, size_t size)
{
	struct call call;

	return begin(&call, drive, VIA_OPEN_TAPE) ?: end(&call, read(call.fd, data, size));
}

ssize_t qst_drive_write(struct qst_drive *drive, const void *data, size_t size)
{
	struct call call;

	return begin(&call, drive, VIA_OPEN_TAPE) ?: end(&call, write(call.fd, data, size));
}

int qst_drive_flush(struct qst_drive *drive)
{
	struct call call;

	if (libqst_is_st(drive))
		return libqst_fail_under_st("flush the drive's buffer");
	return begin(&call, drive, VIA_OPEN_TAPE) ?: end(&call, fsync(call.fd));
}

int qst_drive_operate(struct qst_drive *drive, int op, int count)
{
	struct mtop request = { .mt_op = op, .mt_count = count };

	if (request.mt_op != op)
		return libqst_fail(EINVAL, "%d is not an operation of MTIOCTOP", op);
	return libqst_ioctl(drive, VIA_OPEN_TAPE, MTIOCTOP, &request);
}

int qst_drive_ioctl(struct qst_drive *drive, unsigned long request, void *arg)
{
	return libqst_ioctl(drive, VIA_OPEN_TAPE, request, arg);
}
