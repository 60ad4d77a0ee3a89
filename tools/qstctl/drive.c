// SPDX-License-Identifier: GPL-2.0-only
/*
 * Opening the drive and issuing ioctls. Only the control node and the no-rewind node
 * are ever opened, and the latter only by a command that needs it. O_NONBLOCK lets the
 * open succeed without a cartridge, so that a later ioctl can report what is wrong.
 */
#include <fcntl.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "qstctl.h"

static const char *reason;
static bool reason_from_driver;

/* Why the last drive_try_ioctl() or drive_try_open() failed. */
const char *drive_reason(void)
{
	return reason;
}

/* Whether drive_reason() came from QSTIOC_GET_REASON, and not from strerror(). */
bool drive_gave_reason(void)
{
	return reason_from_driver;
}

/* Set drive_reason() for a system call on @fd that has just failed. Returns its errno. */
int drive_fetch_reason(int fd)
{
	struct qst_reason why = {};
	int err = errno;

	reason_from_driver = !ioctl(fd, QSTIOC_GET_REASON, &why) && why.text[0];
	reason = reason_from_driver ? text_of("%s", why.text) : strerror(err);
	return err;
}

/* Returns 0 or an errno. */
int drive_try_ioctl(int fd, unsigned long command, void *arg)
{
	int err = ioctl(fd, command, arg) ? drive_fetch_reason(fd) : 0;

	if (err == EBUSY && command == QSTIOC_TEST_PORT && !reason_from_driver)
		reason = DRIVE_IN_USE;
	return err;
}

/* @what completes "cannot ...". */
void drive_fail(struct drive *drive, int err, const char *what)
{
	fail(err, "%s: cannot %s: %s", drive->info.name, what, reason);
}

void drive_ioctl(struct drive *drive, int fd, unsigned long command, void *arg, const char *what)
{
	int err = drive_try_ioctl(fd, command, arg);

	if (err)
		drive_fail(drive, err, what);
}

/* Use the tape node if it is open: the control node then returns only cached state. */
struct qst_status drive_status(struct drive *drive)
{
	struct qst_status status = {};

	drive_ioctl(drive, drive->tape >= 0 ? drive->tape : drive->control, QSTIOC_GET_STATUS,
		    &status, "get its status");
	return status;
}

/* All zeros if there is none. */
struct qst_error drive_newest_error(struct drive *drive)
{
	struct qst_error error = {};

	return ioctl(drive->control, QSTIOC_GET_ERROR, &error) ? (struct qst_error){} : error;
}

/* The newest error with @cause that came after the one numbered @sequence, or all zeros. */
struct qst_error drive_error_since(struct drive *drive, uint64_t sequence, uint32_t cause)
{
	for (uint64_t next = drive_newest_error(drive).sequence; next > sequence; next--) {
		struct qst_error error = { .sequence = next };

		if (ioctl(drive->control, QSTIOC_GET_ERROR, &error))
			break;
		if (error.cause == cause)
			return error;
	}
	return (struct qst_error){};
}

/* Find the drive that the user named and open its control node, unless that is done. */
void drive_find(struct drive *drive)
{
	const char *device = tape_device(request.device);
	int err;

	if (drive->control >= 0)
		return;
	err = -tape_nodes_find(&drive->nodes, device);
	if (err)
		fail(err, "%s%s", tape_nodes_error(),
		     err == ENOENT ? "; 'qstctl list' shows the drives" : "");
	if (!drive->nodes.control[0])
		fail(ENOTTY, "%s belongs to the kernel's st driver; 'qstbind qst %s' moves it",
		     device, device);

	drive->control = open(drive->nodes.control, O_RDONLY | O_CLOEXEC);
	err = errno;
	/* A user who has access only to the tape node can issue the same ioctls on that. */
	if (drive->control < 0 && err == EACCES && !drive_try_open(drive, O_RDONLY))
		drive->control = drive->tape;
	if (drive->control < 0)
		fail(err, "%s: %s", drive->nodes.control, strerror(err));
	err = drive_try_ioctl(drive->control, QSTIOC_GET_INFO, &drive->info);
	if (err)
		fail(err, "%s: %s", drive->nodes.control, reason);
	json_put_text(report, "device", drive->nodes.no_rewind);
}

/* Fail if the drive lacks @capability. Call this before confirm(). @what completes "has no ...". */
void drive_require(struct drive *drive, uint64_t capability, const char *what)
{
	if (!(drive->info.capabilities & capability))
		fail(EOPNOTSUPP, "%s: this drive (%s) has no %s", drive->info.name,
		     model_name(&drive->info), what);
}

/* A failed open() leaves no descriptor for QSTIOC_GET_REASON, so use the drive's status. */
static const char *open_failure_reason(struct drive *drive, int err)
{
	struct qst_status status = {};

	if (err == EACCES || ioctl(drive->control, QSTIOC_GET_STATUS, &status))
		return strerror(err);
	if (status.flags & QST_STATUS_OPEN)
		return DRIVE_IN_USE;
	if (status.flags & QST_STATUS_FAULT && status.nr_errors)
		return text_of("%s", drive_newest_error(drive).text);
	if (err == EBUSY && !strcmp(drive->info.transport, "qic02"))
		return "another drive on its cable must be rewound first";
	return strerror(err);
}

/* @access is O_RDONLY or O_RDWR. It replaces a descriptor that is already open. */
int drive_try_open(struct drive *drive, int access)
{
	bool is_control = drive->tape >= 0 && drive->tape == drive->control;
	int err;

	drive_close(drive);
	drive->tape = open(drive->nodes.no_rewind, access | O_NONBLOCK | O_CLOEXEC);
	err = drive->tape < 0 ? errno : 0;
	if (is_control)
		drive->control = drive->tape;
	if (err)
		reason = open_failure_reason(drive, err);
	return err;
}

void drive_open(struct drive *drive, int access)
{
	int err = drive_try_open(drive, access);

	if (err)
		fail(err, "cannot open %s%s: %s", drive->nodes.no_rewind,
		     access == O_RDWR ? " for writing" : "", reason);
}

void drive_close(struct drive *drive)
{
	int fd = drive->tape;

	drive->tape = -1;
	if (drive->control == fd)
		drive->control = -1;
	if (fd >= 0 && close(fd))
		fail(errno, "closing %s: %m; see 'qstctl status'", drive->nodes.no_rewind);
}
