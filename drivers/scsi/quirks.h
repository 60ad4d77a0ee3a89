/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_SCSI_QUIRKS_H
#define QST_SCSI_QUIRKS_H

#include "device.h"

/* The first two quirks decide the defaults of the others. */
enum {
	QST_QUIRK_PROFILE,
	QST_QUIRK_ATAPI,
};

void qst_quirks_merge(struct qst_scsi_quirks *quirks, const struct qst_scsi_quirks *more);
void qst_quirks_apply_chosen(const struct qst_scsi *scsi, struct qst_scsi_quirks *quirks);
bool qst_scsi_get_quirk(struct qst_drive *drive, struct qst_quirk *quirk);

#endif
