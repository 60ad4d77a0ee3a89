// SPDX-License-Identifier: LGPL-2.1-or-later
/* What a drive is, how it stands, and what has gone wrong with it. */
#include <errno.h>

#include "call.h"
#include "st.h"

int qst_drive_get_info(struct qst_drive *drive, struct qst_info *info)
{
	*info = (struct qst_info){};
	if (libqst_is_st(drive))
		return libqst_st_get_info(drive, info);
	return libqst_ioctl(drive, VIA_CONTROL, QSTIOC_GET_INFO, info);
}

int qst_drive_get_status(struct qst_drive *drive, struct qst_status *status)
{
	*status = (struct qst_status){};
	if (libqst_is_st(drive))
		return libqst_st_get_status(drive, status);
	return libqst_ioctl(drive, VIA_CONTROL, QSTIOC_GET_STATUS, status);
}

int qst_drive_get_health(struct qst_drive *drive, struct qst_health *health)
{
	*health = (struct qst_health){};
	return libqst_call(drive, VIA_CONTROL, QSTIOC_GET_HEALTH, health,
			   "report a drive's health");
}

int qst_drive_get_error(struct qst_drive *drive, uint64_t sequence, struct qst_error *error)
{
	*error = (struct qst_error){ .sequence = sequence };
	return libqst_call(drive, VIA_CONTROL, QSTIOC_GET_ERROR, error, "list a drive's errors");
}

int qst_drive_find_error(struct qst_drive *drive, uint64_t after, uint32_t cause,
			 struct qst_error *error)
{
	uint64_t sequence = 0;

	do {
		if (qst_drive_get_error(drive, sequence, error)) {
			if (errno != ENOENT)
				return -1;
			break;
		}
		if (error->sequence > after && (cause == QST_CAUSE_NONE || error->cause == cause))
			return 1;
		sequence = error->sequence - 1;
	} while (sequence > after);
	*error = (struct qst_error){};
	return 0;
}
