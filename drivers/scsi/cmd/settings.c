// SPDX-License-Identifier: GPL-2.0-only
/* Settings that are a field of a mode page, or the speed in the mode parameter header. */
#include <linux/bitfield.h>

#include "mode.h"
#include "settings.h"

/* The parts of QST_FIELD(). */
#define FIELD_PAGE	GENMASK(31, 24)
#define FIELD_BYTE	GENMASK(23, 16)
#define FIELD_MASK	GENMASK(15, 0)

const struct qst_choice qst_scsi_on_off[] = { { 0, "off" }, { 1, "on" }, {} };

static bool is_wide(const struct qst_setting_def *def)
{
	return FIELD_GET(FIELD_MASK, def->id) > U8_MAX;
}

/* Fetch the mode page that holds the setting @def. */
enum qst_event qst_scsi_fetch_field(struct qst_drive *drive, const struct qst_setting_def *def,
				    struct qst_page *page)
{
	enum qst_event event;

	*page = (struct qst_page){ .code = FIELD_GET(FIELD_PAGE, def->id) };
	event = qst_scsi_get_page(drive, page);
	if (!event && page->len <= FIELD_GET(FIELD_BYTE, def->id) + is_wide(def))
		return QST_UNSUPPORTED;
	return event;
}

static u16 bytes_of(const struct qst_setting_def *def, const struct qst_page *page)
{
	const u8 *at = &page->data[FIELD_GET(FIELD_BYTE, def->id)];

	return is_wide(def) ? get_unaligned_be16(at) : *at;
}

void qst_scsi_put_field(const struct qst_setting_def *def, struct qst_page *page, u16 value)
{
	u8 *at = &page->data[FIELD_GET(FIELD_BYTE, def->id)];
	u16 mask = FIELD_GET(FIELD_MASK, def->id);
	u16 bytes = (bytes_of(def, page) & ~mask) | (value << __ffs(mask) & mask);

	if (is_wide(def))
		put_unaligned_be16(bytes, at);
	else
		*at = bytes;
}

enum qst_event qst_scsi_get_field(struct qst_drive *drive, const struct qst_setting_def *def,
				  s64 *value)
{
	u16 mask = FIELD_GET(FIELD_MASK, def->id);
	struct qst_page page;
	enum qst_event event = qst_scsi_fetch_field(drive, def, &page);

	if (!event)
		*value = (bytes_of(def, &page) & mask) >> __ffs(mask);
	return event;
}

enum qst_event qst_scsi_set_field(struct qst_drive *drive, const struct qst_setting_def *def,
				  s64 value, bool save)
{
	struct qst_page page;
	enum qst_event event = qst_scsi_fetch_field(drive, def, &page);
	u16 old = bytes_of(def, &page);

	if (event)
		return event;
	qst_scsi_put_field(def, &page, value);
	page.flags = save ? QST_CHANGE_SAVE : 0;
	return save || bytes_of(def, &page) != old ? qst_scsi_set_page(drive, &page) : QST_OK;
}

/* Without a table of speeds, the value is the drive's code. */
enum qst_event qst_scsi_get_speed_setting(struct qst_drive *drive,
					  const struct qst_setting_def *def, s64 *value)
{
	const u16 *speeds = (const u16 *)def->id;
	u8 code;
	enum qst_event event = qst_scsi_get_speed(drive, &code);

	if (event || (speeds && code >= QST_NR_SPEEDS))
		return event ?: QST_UNSUPPORTED;
	*value = speeds ? speeds[code] : code;
	return QST_OK;
}

enum qst_event qst_scsi_set_speed_setting(struct qst_drive *drive,
					  const struct qst_setting_def *def, s64 value, bool save)
{
	const u16 *speeds = (const u16 *)def->id;
	u8 code = QST_NR_SPEEDS - 1;

	while (speeds && code && speeds[code] != value)
		code--;
	return qst_scsi_set_speed(drive, speeds ? code : value);
}
