/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A system call on one of a drive's nodes, with the reason if it fails. */
#ifndef LIBQST_CALL_H
#define LIBQST_CALL_H

#include "drive.h"

#define DRIVE_IN_USE	"another program is using the drive"
#define DRIVE_GONE	"the drive has been removed"

/**
 * enum route - which node a call uses if the tape node is not open
 * @VIA_CONTROL: the control node, or as @VIA_TAPE if there is none that the user may open
 * @VIA_TAPE: the no-rewind node, which is opened for the call
 * @VIA_OPEN_TAPE: none; the call fails
 */
enum route {
	VIA_CONTROL,
	VIA_TAPE,
	VIA_OPEN_TAPE,
};

/* An ioctl that both drivers have. Returns its result. */
int libqst_ioctl(struct qst_drive *drive, enum route route, unsigned long request, void *arg);

/* One of qst's own ioctls. @what completes "the driver cannot ...". */
int libqst_call(struct qst_drive *drive, enum route route, unsigned long request, void *arg,
		const char *what);

/* Fail with EOPNOTSUPP, because the drive is st's. @what is as above. */
int libqst_fail_under_st(const char *what);

/* Fill in the name of a setting, quirk or test, which is a @kind. */
int libqst_put_name(char field[QST_NAME_BYTES], const char *name, const char *kind);

/* Give words to the ENOENT of a call that went by @name. Returns @ret. */
int libqst_explain_name(int ret, const char *name, const char *kind);

#endif
