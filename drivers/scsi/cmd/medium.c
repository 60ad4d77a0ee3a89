// SPDX-License-Identifier: GPL-2.0-only
/* TEST UNIT READY, READ BLOCK LIMITS, PREVENT ALLOW MEDIUM REMOVAL, RESERVE and RELEASE. */
#include <drivers/scsi/execute.h>

#include "medium.h"
#include "mode.h"
#include "simple.h"

#define BLOCK_LIMITS_BYTES	6

static enum qst_event read_block_limits(struct qst_drive *drive, struct qst_medium *medium)
{
	struct qst_scsi_command command = { .cdb = { READ_BLOCK_LIMITS } };
	struct qst_scsi *scsi = to_scsi(drive);
	enum qst_event event;

	medium->min_block = scsi->profile->min_block;
	medium->max_block = scsi->profile->max_block;
	if (medium->max_block)
		return QST_OK;
	if (scsi->lacks & QST_LACKS_BLOCK_LIMITS || drive->config.options & MT_ST_NO_BLKLIMS)
		return QST_UNSUPPORTED;
	event = qst_scsi_query(drive, &command, BLOCK_LIMITS_BYTES);
	if (!event) {
		medium->max_block = get_unaligned_be24(&scsi->page[1]);
		medium->min_block = get_unaligned_be16(&scsi->page[4]);
		if (medium->min_block > medium->max_block)
			medium->max_block = 0;
	}
	return qst_scsi_optional(drive, event, QST_LACKS_BLOCK_LIMITS);
}

/*
 * Some drives power up with a block size of 0, although they have only fixed blocks. No program
 * has asked for this MODE SELECT, so the drive may refuse it.
 */
static enum qst_event select_block_size(struct qst_drive *drive, struct qst_medium *medium)
{
	struct qst_scsi *scsi = to_scsi(drive);
	struct qst_format format = medium->format;
	enum qst_event event;

	if (format.block_size || !scsi->quirks.block_size || scsi->variable_asked)
		return QST_OK;
	format.block_size = scsi->quirks.block_size;
	event = qst_scsi_set_format(drive, &format, false);
	/* If the drive neither gives nor takes a block size, the quirk is all that is known. */
	if (!event || (qst_scsi_refused(event) && medium->format_in_doubt))
		medium->format = format;
	return qst_scsi_refused(event) ? QST_OK : event;
}

enum qst_event qst_scsi_check(struct qst_drive *drive, struct qst_medium *medium)
{
	enum qst_event event = qst_scsi_simple(drive, &qst_scsi_test_unit_ready);

	if (event && event != QST_UNSUPPORTED)
		return event;
	event = read_block_limits(drive, medium);
	if (event && event != QST_UNSUPPORTED)
		return event;
	event = qst_scsi_read_format(drive, medium);
	if (event && event != QST_UNSUPPORTED)
		return event;
	return select_block_size(drive, medium);
}

enum qst_event qst_scsi_lock(struct qst_drive *drive, bool locked)
{
	struct qst_scsi_command command = { .cdb = { ALLOW_MEDIUM_REMOVAL, [4] = locked } };

	if (to_scsi(drive)->lacks & QST_LACKS_LOCK)
		return QST_UNSUPPORTED;
	return qst_scsi_optional(drive, qst_scsi_simple(drive, &command), QST_LACKS_LOCK);
}

enum qst_event qst_scsi_reserve(struct qst_drive *drive, bool reserved)
{
	struct qst_scsi_command command = { .cdb = { reserved ? RESERVE_6 : RELEASE_6 } };

	return qst_scsi_simple(drive, &command);
}
