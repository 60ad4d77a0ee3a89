// SPDX-License-Identifier: GPL-2.0-only
/* LOG SENSE (SCSI-2 8.3.2). Every length from the drive is checked against the buffer. */
#include "log.h"
#include "simple.h"

#define ERRORS_RETRIED		0x0002
#define ERRORS_CORRECTED	0x0003
#define LOG_CURRENT_VALUES	0x40

struct log_parameter {
	__be16 code;
	u8 flags;
	u8 length;
	u8 value[];
} __packed;

/* Fetch up to @size bytes of a log page into the page buffer. */
enum qst_event qst_scsi_log_sense_bytes(struct qst_drive *drive, u8 page_code, u16 size)
{
	struct qst_scsi_command command = {
		.cdb = { LOG_SENSE, 0, LOG_CURRENT_VALUES | page_code },
	};
	enum qst_event event;

	put_unaligned_be16(size, &command.cdb[7]);
	event = qst_scsi_query(drive, &command, size);
	if (event == QST_REFUSED ||
	    (!event && (to_scsi(drive)->page[0] & SSC_LOG_PAGE_CODE) != page_code))
		return QST_UNSUPPORTED;
	return event;
}

/* Fetch a log page into the page buffer, for qst_scsi_log_value(). */
enum qst_event qst_scsi_log_sense(struct qst_drive *drive, u8 page_code)
{
	return qst_scsi_log_sense_bytes(drive, page_code, QST_SCSI_PAGE_BYTES);
}

/* The length of the page that was fetched, as far as it fits in @size bytes. */
u32 qst_scsi_log_len(struct qst_drive *drive, u32 size)
{
	return min_t(u32, SSC_LOG_HEADER_BYTES + get_unaligned_be16(&to_scsi(drive)->page[2]),
		     size);
}

/* Find a parameter in the first @end bytes of the page that was fetched. */
bool qst_scsi_log_find(struct qst_drive *drive, u32 end, u16 code, u64 *value)
{
	const u8 *page = to_scsi(drive)->page;
	const struct log_parameter *parameter;
	u32 at, i;

	for (at = SSC_LOG_HEADER_BYTES; at + sizeof(*parameter) <= end;) {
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

bool qst_scsi_log_value(struct qst_drive *drive, u16 code, u64 *value)
{
	return qst_scsi_log_find(drive, qst_scsi_log_len(drive, QST_SCSI_PAGE_BYTES), code, value);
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
