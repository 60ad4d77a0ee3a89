// SPDX-License-Identifier: GPL-2.0-only
/* Readiness, block limits, and mode data with its header and descriptor (SCSI-2 8.3.3). */
#include <linux/bitfield.h>

#include "scsi.h"

struct mode_header {
	u8 length;
	u8 medium_type;
	u8 flags;
	u8 descriptor_length;
} __packed;

#define MODE_WRITE_PROTECTED	BIT(7)
#define MODE_BUFFERING		GENMASK(6, 4)
#define MODE_SPEED		GENMASK(3, 0)

struct mode_data {
	struct mode_header header;
	u8 density;
	u8 nr_blocks[3];
	u8 reserved;
	u8 block_size[3];
} __packed;

#define DESCRIPTOR_BYTES	(sizeof(struct mode_data) - sizeof(struct mode_header))
#define PAGE_CODE		GENMASK(5, 0)
#define PAGE_HEADER_BYTES	2
#define SELECT_PAGE_FORMAT	BIT(4)
#define BLOCK_LIMITS_BYTES	6
#define CODE_INVALID_CDB_FIELD	0x2400

static enum qst_event read_block_limits(struct qst_drive *drive, struct qst_medium *medium)
{
	struct qst_scsi_command command = { .cdb = { READ_BLOCK_LIMITS } };
	struct qst_scsi *scsi = to_scsi(drive);
	enum qst_event event;

	medium->min_block = scsi->profile->min_block;
	medium->max_block = scsi->profile->max_block;
	if (medium->max_block)
		return QST_OK;
	if (scsi->lacks & QST_LACKS_BLOCK_LIMITS || drive->settings.options & MT_ST_NO_BLKLIMS)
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

static enum qst_event read_format(struct qst_drive *drive, struct qst_medium *medium)
{
	struct qst_scsi_command command = { .cdb = { MODE_SENSE, [4] = sizeof(struct mode_data) } };
	struct qst_scsi *scsi = to_scsi(drive);
	const struct mode_data *data = (void *)scsi->page;
	enum qst_event event = QST_UNSUPPORTED;

	if (!(scsi->lacks & QST_LACKS_MODE_SENSE))
		event = qst_scsi_optional(drive, qst_scsi_query(drive, &command, sizeof(*data)),
					  QST_LACKS_MODE_SENSE);
	if (!event) {
		medium->write_protected = data->header.flags & MODE_WRITE_PROTECTED;
		medium->format.buffering = FIELD_GET(MODE_BUFFERING, data->header.flags);
		scsi->speed = FIELD_GET(MODE_SPEED, data->header.flags);
	}
	if (!event && data->header.descriptor_length >= DESCRIPTOR_BYTES) {
		medium->format.density = data->density;
		medium->format.block_size = get_unaligned_be24(data->block_size);
	} else if (medium->max_block && medium->min_block == medium->max_block) {
		medium->format.block_size = medium->max_block;
	}
	return event;
}

enum qst_event qst_scsi_check(struct qst_drive *drive, struct qst_medium *medium)
{
	static const struct qst_scsi_command test = { .cdb = { TEST_UNIT_READY } };
	enum qst_event event = qst_scsi_simple(drive, &test);

	if (event && event != QST_UNSUPPORTED)
		return event;
	event = read_block_limits(drive, medium);
	if (event && event != QST_UNSUPPORTED)
		return event;
	event = read_format(drive, medium);
	return event == QST_UNSUPPORTED ? QST_OK : event;
}

static enum qst_event select(struct qst_drive *drive, u8 len, bool page_format,
			     enum qst_scsi_pace pace, struct qst_scsi_reply *reply)
{
	struct qst_scsi_command command = {
		.cdb = { MODE_SELECT, page_format ? SELECT_PAGE_FORMAT : 0, [4] = len },
		.pace = pace,
		.direction = DMA_TO_DEVICE,
		.data = to_scsi(drive)->page,
		.len = len,
	};

	return qst_scsi_run(drive, &command, reply);
}

enum qst_event qst_scsi_set_format(struct qst_drive *drive, const struct qst_format *format,
				   bool density_asked)
{
	struct qst_scsi *scsi = to_scsi(drive);
	struct mode_data *data = (void *)scsi->page;
	bool page_format = !(scsi->lacks & QST_LACKS_PAGE_FORMAT);
	struct qst_scsi_reply reply;
	enum qst_event event;

	if (drive->traits.flags & QST_ONE_BLOCK_SIZE &&
	    format->block_size != scsi->profile->max_block) {
		qst_explain(drive, "the drive has only blocks of %u bytes",
			    scsi->profile->max_block);
		return QST_REFUSED;
	}
	*data = (struct mode_data){
		.header.flags = FIELD_PREP(MODE_BUFFERING, format->buffering) | scsi->speed,
		.header.descriptor_length = DESCRIPTOR_BYTES,
		.density = format->density,
	};
	put_unaligned_be24(format->block_size, data->block_size);
	event = select(drive, sizeof(*data), page_format, QST_SCSI_QUICK, &reply);

	/* Drives from between the two standards may want the other value of the PF bit. */
	if (event == QST_REFUSED && reply.code == CODE_INVALID_CDB_FIELD &&
	    scsi->sdev->scsi_level <= SCSI_2) {
		event = select(drive, sizeof(*data), !page_format, QST_SCSI_QUICK, &reply);
		if (!event)
			scsi->lacks ^= QST_LACKS_PAGE_FORMAT;
	}
	return event == QST_UNSUPPORTED ? QST_REFUSED : event;
}

/*
 * Fetch a mode page with its header and descriptor, which some drives want back.
 * @page then points at it in the page buffer, and its length is known to fit.
 */
enum qst_event qst_scsi_mode_sense(struct qst_drive *drive, u8 page_code, u8 **page)
{
	struct qst_scsi_command command = {
		.cdb = { MODE_SENSE, 0, page_code, 0, QST_SCSI_PAGE_BYTES },
	};
	u8 *data = to_scsi(drive)->page;
	const struct mode_header *header = (void *)data;
	enum qst_event event = qst_scsi_query(drive, &command, QST_SCSI_PAGE_BYTES);
	u32 start = sizeof(*header) + header->descriptor_length;
	u32 end = min(header->length + 1, QST_SCSI_PAGE_BYTES);

	if (event)
		return event == QST_REFUSED ? QST_UNSUPPORTED : event;
	if (start + PAGE_HEADER_BYTES > end || (data[start] & PAGE_CODE) != page_code ||
	    start + PAGE_HEADER_BYTES + data[start + 1] > end)
		return QST_UNSUPPORTED;
	*page = data + start;
	return QST_OK;
}

/* Send back what qst_scsi_mode_sense() fetched, as the caller has changed it. */
enum qst_event qst_scsi_mode_select(struct qst_drive *drive, u8 *page, enum qst_scsi_pace pace)
{
	u8 *data = to_scsi(drive)->page;
	struct mode_header *header = (void *)data;
	struct qst_scsi_reply reply;

	header->length = 0;
	header->medium_type = 0;
	header->flags &= ~MODE_WRITE_PROTECTED;
	page[0] &= PAGE_CODE;
	return select(drive, page - data + PAGE_HEADER_BYTES + page[1], true, pace, &reply);
}

enum qst_event qst_scsi_lock(struct qst_drive *drive, bool locked)
{
	struct qst_scsi_command command = { .cdb = { ALLOW_MEDIUM_REMOVAL, [4] = locked } };

	if (to_scsi(drive)->lacks & QST_LACKS_LOCK)
		return QST_UNSUPPORTED;
	return qst_scsi_optional(drive, qst_scsi_simple(drive, &command), QST_LACKS_LOCK);
}
