// SPDX-License-Identifier: GPL-2.0-only
/* Log pages (SCSI-2 8.3.2). No length that a drive gives is trusted to fit. */
#include "scsi.h"

#define CAPACITY_LOG		0x31
#define LOG_CURRENT_VALUES	0x40
#define LOG_PAGE_CODE		GENMASK(5, 0)
#define LOG_HEADER_BYTES	4

struct log_parameter {
	__be16 code;
	u8 flags;
	u8 length;
	u8 value[];
} __packed;

/* Fetch a log page into the page buffer, for qst_scsi_log_value(). */
enum qst_event qst_scsi_log_sense(struct qst_drive *drive, u8 page_code)
{
	struct qst_scsi_command command = {
		.cdb = { LOG_SENSE, 0, LOG_CURRENT_VALUES | page_code, [8] = QST_SCSI_PAGE_BYTES },
	};
	enum qst_event event = qst_scsi_query(drive, &command, QST_SCSI_PAGE_BYTES);

	if (event == QST_REFUSED ||
	    (!event && (to_scsi(drive)->page[0] & LOG_PAGE_CODE) != page_code))
		return QST_UNSUPPORTED;
	return event;
}

bool qst_scsi_log_value(struct qst_drive *drive, u16 code, u64 *value)
{
	const u8 *page = to_scsi(drive)->page;
	u32 end = min(LOG_HEADER_BYTES + get_unaligned_be16(&page[2]), QST_SCSI_PAGE_BYTES);
	const struct log_parameter *parameter;
	u32 at, i;

	for (at = LOG_HEADER_BYTES; at + sizeof(*parameter) <= end;) {
		parameter = (const void *)&page[at];
		at += sizeof(*parameter) + parameter->length;
		if (be16_to_cpu(parameter->code) != code)
			continue;
		if (at > end || !parameter->length || parameter->length > sizeof(*value))
			return false;
		for (*value = 0, i = 0; i < parameter->length; i++)
			*value = *value << BITS_PER_BYTE | parameter->value[i];
		return true;
	}
	return false;
}

enum qst_event qst_scsi_capacity_log(struct qst_drive *drive)
{
	if (to_scsi(drive)->lacks & QST_LACKS_CAPACITY_LOG)
		return QST_UNSUPPORTED;
	return qst_scsi_optional(drive, qst_scsi_log_sense(drive, CAPACITY_LOG),
				 QST_LACKS_CAPACITY_LOG);
}

/* The unit is the vendor's: the smallest in use, 1000 bytes, errs on the safe side. */
enum qst_event qst_scsi_room(struct qst_drive *drive, u64 *bytes)
{
	enum qst_event event = drive->partition > 1 ? QST_UNSUPPORTED :
						      qst_scsi_capacity_log(drive);
	u64 units;

	if (event)
		return event;
	if (!qst_scsi_log_value(drive, QST_CAPACITY_LEFT + drive->partition, &units) ||
	    units > U32_MAX)
		return qst_scsi_optional(drive, QST_UNSUPPORTED, QST_LACKS_CAPACITY_LOG);
	*bytes = units * 1000;
	return QST_OK;
}
