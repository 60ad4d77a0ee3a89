/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_SCSI_BLANK_H
#define QST_SCSI_BLANK_H

#include "device.h"

/* Has a read or a forward move found nothing at BOT, with a drive that may need another density? */
static inline bool qst_blank_may_be_density(struct qst_drive *drive, struct qst_result result)
{
	return result.event == QST_END_OF_DATA && result.done <= 0 && !drive->head->record &&
	       to_scsi(drive)->lacks & QST_LACKS_DENSITY_DETECTION &&
	       !to_scsi(drive)->search.chosen;
}

enum qst_event qst_blank_find_density(struct qst_drive *drive, enum qst_unit unit);
enum qst_event qst_blank_before_write(struct qst_drive *drive);

#endif
