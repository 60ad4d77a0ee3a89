// SPDX-License-Identifier: GPL-2.0-only
/* LOG SENSE (SCSI-2 8.3.2). Every length from the drive is checked against the buffer. */
#include "log.h"
#include "simple.h"

#define ERRORS_RETRIED		0x0002
#define ERRORS_CORRECTED	0x0003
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

/* Leaves @counter alone if the page that was fetched has no such parameter. */
void qst_scsi_log_counter(struct qst_drive *drive, u16 code, u32 unit, s64 *counter)
{
	u64 value;

	if (qst_scsi_log_value(drive, code, &value) && value <= div_u64(S64_MAX, unit))
		*counter = value * unit;
}

/* The drive decides when to clear its counters. Most do so for each cartridge. */
enum qst_event qst_scsi_count_errors(struct qst_drive *drive, struct qst_counters *counters)
{
	enum qst_event event = qst_scsi_log_sense(drive, SSC_WRITE_ERROR_LOG);

	if (!event)
		qst_scsi_log_counter(drive, ERRORS_RETRIED, 1, &counters->rewrites);
	else if (event != QST_UNSUPPORTED)
		return event;

	event = qst_scsi_log_sense(drive, SSC_READ_ERROR_LOG);
	if (!event) {
		qst_scsi_log_counter(drive, ERRORS_RETRIED, 1, &counters->rereads);
		qst_scsi_log_counter(drive, ERRORS_CORRECTED, 1, &counters->corrected);
	}
	return event == QST_UNSUPPORTED ? QST_OK : event;
}
