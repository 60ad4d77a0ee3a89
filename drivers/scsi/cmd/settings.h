/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_SCSI_CMD_SETTINGS_H
#define QST_SCSI_CMD_SETTINGS_H

#include <drivers/scsi/device.h>

/* The id of a setting that is a field of a mode page. A mask above 0xff covers two bytes. */
#define QST_FIELD(page, byte, mask)	((page) << 24 | (byte) << 16 | (mask))
/* The id of a speed setting may point at a table of this many speeds, indexed by speed code. */
#define QST_NR_SPEEDS			4

extern const struct qst_choice qst_scsi_on_off[];

enum qst_event qst_scsi_fetch_field(struct qst_drive *drive, const struct qst_setting_def *def,
				    struct qst_page *page);
void qst_scsi_put_field(const struct qst_setting_def *def, struct qst_page *page, u16 value);
enum qst_event qst_scsi_get_field(struct qst_drive *drive, const struct qst_setting_def *def,
				  s64 *value);
enum qst_event qst_scsi_set_field(struct qst_drive *drive, const struct qst_setting_def *def,
				  s64 value, bool save);
enum qst_event qst_scsi_get_speed_setting(struct qst_drive *drive,
					  const struct qst_setting_def *def, s64 *value);
enum qst_event qst_scsi_set_speed_setting(struct qst_drive *drive,
					  const struct qst_setting_def *def, s64 value, bool save);

#endif
