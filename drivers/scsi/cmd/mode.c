// SPDX-License-Identifier: GPL-2.0-only
/*
 * MODE SENSE and MODE SELECT (SCSI-2 8.3.3). Their data is a header, a block descriptor and a
 * page. A page is sent back with the header and descriptor that came with it, because some
 * drives require them. Page 0 is vendor-specific, and has no page header.
 */
#include <linux/bitfield.h>

#include <drivers/scsi/execute.h>

#include "mode.h"
#include "simple.h"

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
#define PAGE_VALUES		GENMASK(7, 6)
#define ALL_PAGES		0x3f
#define FIRST_PARTITION_PAGE	0x11
#define LAST_PARTITION_PAGE	0x14
#define SELECT_SAVE		BIT(0)
#define SELECT_PAGE_FORMAT	BIT(4)
#define CODE_INVALID_CDB_FIELD	0x2400

static enum qst_event sense_header(struct qst_drive *drive)
{
	u8 page_code = to_scsi(drive)->profile->header_page;
	struct qst_scsi_command command = {
		.cdb = { MODE_SENSE, 0, page_code, 0, sizeof(struct mode_data) },
	};

	return qst_scsi_query(drive, &command, sizeof(struct mode_data));
}

enum qst_event qst_scsi_read_format(struct qst_drive *drive, struct qst_medium *medium)
{
	struct qst_scsi *scsi = to_scsi(drive);
	const struct mode_data *data = (void *)scsi->page;
	enum qst_event event = QST_UNSUPPORTED;

	/* The block size comes from MODE SENSE, so give that up only if the opcode is invalid. */
	if (!(scsi->lacks & QST_LACKS_MODE_SENSE))
		event = sense_header(drive);
	if (event == QST_UNSUPPORTED)
		qst_scsi_learn_lack(scsi, QST_LACKS_MODE_SENSE);
	if (event == QST_REFUSED)
		event = QST_UNSUPPORTED;
	medium->format_in_doubt = event || data->header.descriptor_length < DESCRIPTOR_BYTES;
	medium->has_type = !event;
	medium->type = event ? 0 : data->header.medium_type;
	medium->write_protected = !event && data->header.flags & MODE_WRITE_PROTECTED;
	if (!event) {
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

/* Send the first @len bytes of the page buffer. */
static enum qst_event select(struct qst_drive *drive, u8 len, bool save,
			     enum qst_scsi_duration duration)
{
	struct qst_scsi *scsi = to_scsi(drive);
	bool page_format = !(scsi->lacks & QST_LACKS_PAGE_FORMAT);
	struct qst_scsi_command command = {
		.cdb = { MODE_SELECT, page_format ? SELECT_PAGE_FORMAT : 0, [4] = len },
		.duration = duration,
		.direction = DMA_TO_DEVICE,
		.data = scsi->page,
		.len = len,
	};
	struct qst_scsi_reply reply;

	if (save)
		qst_scsi_set_bit(&command, scsi->profile->select_save, 1, SELECT_SAVE);
	qst_scsi_run(drive, &command, &reply);

	/* A drive from between SCSI-1 and SCSI-2 may need the other value of the PF bit. */
	if (reply.event == QST_REFUSED && reply.code == CODE_INVALID_CDB_FIELD && !save &&
	    len <= sizeof(struct mode_data) && scsi->sdev->scsi_level <= SCSI_2) {
		command.cdb[1] ^= SELECT_PAGE_FORMAT;
		if (!qst_scsi_run(drive, &command, &reply))
			scsi->lacks ^= QST_LACKS_PAGE_FORMAT;
	}
	if (reply.event == QST_DRIVE_ERROR && duration == QST_SCSI_QUICK)
		return QST_REFUSED;
	return reply.event == QST_UNSUPPORTED ? QST_REFUSED : reply.event;
}

/* A drive has refused @wanted alone. Send it again with the vendor's bytes as they are now. */
static enum qst_event select_with_vendor_bytes(struct qst_drive *drive,
					       const struct mode_data *wanted)
{
	struct qst_scsi *scsi = to_scsi(drive);
	struct mode_data *data = (void *)scsi->page;
	u8 len = sizeof(*data) + scsi->quirks.vendor_mode_bytes;
	struct qst_scsi_command command = { .cdb = { MODE_SENSE, [4] = len } };
	char refusal[sizeof(scsi->sense_text)];
	enum qst_event event;

	strscpy(refusal, scsi->sense_text, sizeof(refusal));
	event = qst_scsi_query(drive, &command, len);
	if (event && !qst_scsi_refused(event))
		return event;
	if (event || data->header.length + 1 < len ||
	    data->header.descriptor_length != DESCRIPTOR_BYTES) {
		qst_explain(drive, "%s", refusal);
		return QST_REFUSED;
	}
	*data = *wanted;
	return select(drive, len, false, QST_SCSI_QUICK);
}

/* Is MODE SENSE's density unfit to be sent back, or newer than the one that the core has? */
static bool keeps_own_density(const struct qst_scsi *scsi)
{
	return scsi->quirks.reports_tape_density || scsi->search.changed;
}

enum qst_event qst_scsi_set_format(struct qst_drive *drive, const struct qst_format *format,
				   bool density_asked)
{
	struct qst_scsi *scsi = to_scsi(drive);
	u8 density = density_asked || !keeps_own_density(scsi) ? format->density : scsi->density;
	struct mode_data wanted = {
		.header.flags = FIELD_PREP(MODE_BUFFERING, format->buffering) | scsi->speed,
		.header.descriptor_length = DESCRIPTOR_BYTES,
		.density = density,
	};
	enum qst_event event;

	if (drive->traits.flags & QST_ONE_BLOCK_SIZE &&
	    format->block_size != drive->medium.max_block) {
		qst_explain(drive, "the drive has only blocks of %u bytes",
			    drive->medium.max_block);
		return QST_REFUSED;
	}
	put_unaligned_be24(format->block_size, wanted.block_size);
	memcpy(scsi->page, &wanted, sizeof(wanted));
	event = select(drive, sizeof(wanted), false, QST_SCSI_QUICK);
	if (event == QST_REFUSED && scsi->quirks.vendor_mode_bytes)
		event = select_with_vendor_bytes(drive, &wanted);
	if (!event)
		scsi->density = density;
	return event;
}

static u32 page_offset(struct qst_drive *drive)
{
	const struct mode_header *header = (void *)to_scsi(drive)->page;

	return sizeof(*header) + header->descriptor_length;
}

/* Send back the header and descriptor that were fetched, and @len bytes behind them. */
static enum qst_event send_back(struct qst_drive *drive, u32 len, bool save,
				enum qst_scsi_duration duration)
{
	struct qst_scsi *scsi = to_scsi(drive);
	struct mode_data *data = (void *)scsi->page;

	data->header.length = 0;
	data->header.medium_type = 0;
	data->header.flags &= ~MODE_WRITE_PROTECTED;
	if (data->header.descriptor_length >= DESCRIPTOR_BYTES) {
		put_unaligned_be24(0, data->nr_blocks);
		if (scsi->quirks.reports_tape_density)
			data->density = scsi->density;
	}
	return select(drive, page_offset(drive) + len, save, duration);
}

enum qst_event qst_scsi_get_speed(struct qst_drive *drive, u8 *speed)
{
	const struct mode_header *header = (void *)to_scsi(drive)->page;
	enum qst_event event = sense_header(drive);

	*speed = FIELD_GET(MODE_SPEED, header->flags);
	return event == QST_REFUSED ? QST_UNSUPPORTED : event;
}

enum qst_event qst_scsi_set_speed(struct qst_drive *drive, u8 speed)
{
	struct mode_header *header = (void *)to_scsi(drive)->page;
	u8 old;
	enum qst_event event = qst_scsi_get_speed(drive, &old);

	if (!event && old != speed) {
		u8p_replace_bits(&header->flags, speed, MODE_SPEED);
		header->descriptor_length = min_t(u8, header->descriptor_length, DESCRIPTOR_BYTES);
		event = send_back(drive, 0, false, QST_SCSI_QUICK);
	}
	if (!event)
		to_scsi(drive)->speed = speed;
	return event;
}

/* Fetch a page, and find how much of the page buffer it takes from page_offset() on. */
static enum qst_event fetch(struct qst_drive *drive, u8 code, enum qst_page_values values, u32 *len)
{
	struct qst_scsi_command command = {
		.cdb = { MODE_SENSE, 0, FIELD_PREP(PAGE_VALUES, values) | code, 0,
			 QST_SCSI_PAGE_BYTES },
	};
	const u8 *data = to_scsi(drive)->page;
	const struct mode_header *header = (void *)data;
	enum qst_event event = qst_scsi_query(drive, &command, QST_SCSI_PAGE_BYTES);
	u32 start = page_offset(drive), end = min(header->length + 1, QST_SCSI_PAGE_BYTES);

	if (event)
		return event == QST_REFUSED ? QST_UNSUPPORTED : event;
	if (start >= end)
		return QST_UNSUPPORTED;
	*len = end - start;
	if (!code || code == ALL_PAGES)
		return QST_OK;
	if (*len < PAGE_HEADER_BYTES || (data[start] & PAGE_CODE) != code)
		return QST_UNSUPPORTED;
	/*
	 * The page length counts even if the mode data length ends before it, as it does in
	 * scsi_debug's tape pages. MODE SELECT wants the whole page, and the rest reads as 0.
	 */
	*len = PAGE_HEADER_BYTES + data[start + 1];
	return start + *len > QST_SCSI_PAGE_BYTES ? QST_UNSUPPORTED : QST_OK;
}

/* Fetch a mode page of at least @min_len bytes, and point @page at it in the page buffer. */
enum qst_event qst_scsi_mode_sense(struct qst_drive *drive, u8 page_code, u32 min_len, void **page)
{
	u32 len;
	enum qst_event event = fetch(drive, page_code, QST_PAGE_CURRENT, &len);

	if (event)
		return event;
	*page = to_scsi(drive)->page + page_offset(drive);
	return len < min_len ? QST_UNSUPPORTED : QST_OK;
}

/* Send back what qst_scsi_mode_sense() fetched, as the caller has changed it. */
enum qst_event qst_scsi_mode_select(struct qst_drive *drive, u8 *page,
				    enum qst_scsi_duration duration)
{
	page[0] &= PAGE_CODE;
	return send_back(drive, PAGE_HEADER_BYTES + page[1], false, duration);
}

enum qst_event qst_scsi_get_page(struct qst_drive *drive, struct qst_page *page)
{
	struct qst_scsi *scsi = to_scsi(drive);
	enum qst_event event;

	if (page->values != QST_PAGE_CURRENT && scsi->lacks & QST_LACKS_PAGE_VALUES) {
		qst_explain(drive, "the drive reports only the current values of a mode page");
		return QST_UNSUPPORTED;
	}
	event = fetch(drive, page->code, page->values, &page->len);
	if (!event)
		memcpy(page->data, scsi->page + page_offset(drive), page->len);
	return event;
}

/* For a drive that has only page 0, and ignores the page code. */
enum qst_event qst_scsi_get_vendor_page(struct qst_drive *drive, struct qst_page *page)
{
	return page->code ? QST_UNSUPPORTED : qst_scsi_get_page(drive, page);
}

enum qst_event qst_scsi_set_page(struct qst_drive *drive, const struct qst_page *page)
{
	bool formats = page->code >= FIRST_PARTITION_PAGE && page->code <= LAST_PARTITION_PAGE;
	bool save = page->flags & QST_CHANGE_SAVE;
	struct qst_scsi *scsi = to_scsi(drive);
	enum qst_event event;
	u32 len;
	u8 *data;

	if (save && scsi->lacks & QST_LACKS_SAVED_PAGES) {
		qst_explain(drive, "the drive cannot save its settings");
		return QST_REFUSED;
	}
	/* The core checks permissions by page code, so the data must be that page and no more. */
	if (page->code && (page->len < PAGE_HEADER_BYTES || page->code == ALL_PAGES ||
			   (page->data[0] & PAGE_CODE) != page->code ||
			   PAGE_HEADER_BYTES + page->data[1] != page->len)) {
		qst_explain(drive, "the bytes must be one page, starting with its code and length");
		return QST_REFUSED;
	}
	event = fetch(drive, page->code, QST_PAGE_CURRENT, &len);
	if (event)
		return event;
	if (page_offset(drive) + page->len > QST_SCSI_PAGE_BYTES ||
	    (!page->code && page->len != len)) {
		qst_explain(drive, "the drive's page has %u bytes", len);
		return QST_REFUSED;
	}
	data = memcpy(scsi->page + page_offset(drive), page->data, page->len);
	if (page->code)
		data[0] &= PAGE_CODE;
	return send_back(drive, page->len, save, formats ? QST_SCSI_LONG : QST_SCSI_QUICK);
}
