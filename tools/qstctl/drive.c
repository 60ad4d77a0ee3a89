// SPDX-License-Identifier: GPL-2.0-only
/*
 * Finding and opening the drive with libqst, and ending the program when a call of it fails.
 * The tape node is opened only by a command that needs it. O_NONBLOCK lets that succeed
 * without a cartridge, so that a later call can report what is wrong.
 */
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "qstctl.h"

/* For a call of libqst that has just failed. @what completes "cannot ...". */
void drive_fail(struct drive *drive, int err, const char *what)
{
	fail(err, "%s: cannot %s: %s", drive->info.name, what, qst_last_error());
}

/* @result is that of a call of libqst. */
void drive_check(struct drive *drive, ssize_t result, const char *what)
{
	if (result < 0)
		drive_fail(drive, errno, what);
}

struct qst_status drive_status(struct drive *drive)
{
	struct qst_status status;

	drive_check(drive, qst_drive_get_status(drive->handle, &status), "get its status");
	return status;
}

/* The newest error with @cause that came after the one numbered @sequence, or all zeros. */
struct qst_error drive_error_since(struct drive *drive, uint64_t sequence, uint32_t cause)
{
	struct qst_error error;

	if (qst_drive_find_error(drive->handle, sequence, cause, &error) < 0)
		return (struct qst_error){};
	return error;
}

/* All zeros if there is none. */
struct qst_error drive_newest_error(struct drive *drive)
{
	return drive_error_since(drive, 0, QST_CAUSE_NONE);
}

/* If so, errno is set, and libqst would open the tape node in place of the control node. */
bool control_is_denied(const char *control)
{
	return eaccess(control, R_OK) && errno == EACCES;
}

static void NORETURN fail_to_find(int err)
{
	fail(err, "%s%s", qst_last_error(),
	     err == ENOENT ? "; 'qstctl list' shows the drives" : "");
}

/* Find the nodes of the drive that the user named, unless that is done. No tape node is opened. */
void drive_find_nodes(struct drive *drive)
{
	const char *device = request.device ?: qst_default_path();
	struct qst_drive *handle;

	if (drive->handle)
		return;
	handle = qst_drive_open(device);
	if (!handle)
		fail_to_find(errno);
	if (!qst_drive_get_control_path(handle))
		fail(ENOTTY, "%s belongs to the kernel's st driver; 'qstbind qst %s' moves it",
		     device, device);
	drive->handle = handle;
	drive->no_rewind = text_of("%s", qst_drive_get_path(handle));
	drive->control = text_of("%s", qst_drive_get_control_path(handle));
}

/* Likewise, and ask what the drive is. */
void drive_find(struct drive *drive)
{
	int err;

	if (drive->info.name[0])
		return;
	drive_find_nodes(drive);
	err = error_of(qst_drive_get_info(drive->handle, &drive->info));
	if (err && control_is_denied(drive->control))
		fail_errno("%s", drive->control);
	/* The library's own words name the node. */
	if (err && qst_last_reason()[0])
		fail_to_find(err);
	if (err)
		fail(err, "%s: %s", drive->control, strerror(err));
	json_put_text(report, "device", drive->no_rewind);
}

/* Fail if the drive lacks @capability. Call this before confirm(). @what completes "has no ...". */
void drive_require(struct drive *drive, uint64_t capability, const char *what)
{
	if (!(drive->info.capabilities & capability))
		fail(EOPNOTSUPP, "%s: this drive (%s) has no %s", drive->info.name,
		     model_name(&drive->info), what);
}

/* @access is O_RDONLY or O_RDWR. If the tape node is open already, it is closed first. */
void drive_open(struct drive *drive, int access)
{
	int err;

	drive_close(drive);
	err = error_of(qst_drive_open_tape(drive->handle, access | O_NONBLOCK));
	if (err)
		fail(err, "cannot open %s%s: %s", drive->no_rewind,
		     access == O_RDWR ? " for writing" : "",
		     err == EROFS || err == ENOMEDIUM ? strerror(err) : qst_last_error());
}

/* Close the tape node, if it is open. */
void drive_close(struct drive *drive)
{
	if (drive->handle && qst_drive_close_tape(drive->handle))
		fail(errno, "closing %s: %m; see 'qstctl status'", drive->no_rewind);
}

/* Close the control node too. The drive's names and @info stay. */
void drive_let_go(struct drive *drive)
{
	drive_close(drive);
	qst_drive_close(drive->handle);
	drive->handle = NULL;
}

/* The no-rewind nodes of all drives, and then NULL. Free it with qst_free_drive_list(). */
char **list_drives(void)
{
	char **paths = qst_list_drives();

	if (!paths)
		fail(errno, "%s", qst_last_error());
	return paths;
}
