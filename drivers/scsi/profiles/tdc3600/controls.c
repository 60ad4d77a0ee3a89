// SPDX-License-Identifier: GPL-2.0-only
/*
 * The TDC 3600's settings, tests and counters. The drive accepts, and can save, settings that
 * make it hang. So every mode page, including a raw one, is checked before MODE SELECT.
 */
#include <drivers/scsi/cmd/medium.h>
#include <drivers/scsi/cmd/mode.h>
#include <drivers/scsi/cmd/motion.h>
#include <drivers/scsi/cmd/selftest.h>
#include <drivers/scsi/cmd/settings.h>
#include <drivers/scsi/cmd/transfer.h>

#include "tdc3600.h"

/* The vendor page (9.3.5). */
enum tdc_byte {
	WRITE_THRESHOLD = 1,
	READ_THRESHOLD,
	BUFFER_SIZE,
	FORCED_STREAMING,
	BUS_THRESHOLD = 6,
	COPY_THRESHOLD,
	SENSE_THRESHOLD,
	COPY_SENSE,
	LOAD_FUNCTION,
	POWER_UP_DELAY,
};

/* D.1 */
#define MIN_BUFFER_BLOCKS	6
#define MAX_BUFFER_BLOCKS	120
#define SPARE_FOR_REWRITES	3
#define SPARE_FOR_REREADS	5
/* Every host adapter asks for at least 16 bytes of sense, and must get the extended form. */
#define MAX_SENSE_THRESHOLD	15
#define DELAY_UNIT_MS		100

/*
 * The drive starts a bus transfer at the bus threshold, and the tape at the read or write
 * threshold. If the buffer is smaller than their sum, neither may ever be reached (D.1).
 */
static bool deadlocks(struct qst_drive *drive, const u8 *page, enum tdc_byte threshold, int spare)
{
	int most = page[BUFFER_SIZE] - spare + 1;

	if (page[threshold] + page[BUS_THRESHOLD] <= most)
		return false;
	qst_explain(drive,
		    "the drive would hang: with buffer-size %u, %s-threshold and bus-threshold may add up to %d",
		    page[BUFFER_SIZE], threshold == WRITE_THRESHOLD ? "write" : "read", most);
	return true;
}

static bool acceptable(struct qst_drive *drive, const struct qst_page *page)
{
	const u8 *data = page->data;

	if (page->len != TDC_PAGE_BYTES)
		qst_explain(drive, "the drive's page has %d bytes", TDC_PAGE_BYTES);
	else if (data[SENSE_THRESHOLD] > MAX_SENSE_THRESHOLD)
		qst_explain(drive, "with a sense threshold above %d, Linux may get no usable sense",
			    MAX_SENSE_THRESHOLD);
	else if (data[BUFFER_SIZE] < MIN_BUFFER_BLOCKS || !data[BUS_THRESHOLD])
		qst_explain(drive, "buffer-size must be at least %d, and bus-threshold at least 1",
			    MIN_BUFFER_BLOCKS);
	else
		return !deadlocks(drive, data, WRITE_THRESHOLD, SPARE_FOR_REWRITES) &&
		       !deadlocks(drive, data, READ_THRESHOLD, SPARE_FOR_REREADS);
	return false;
}

/* The drive silently reduces a buffer size that is too large (9.3.5), so try it before saving. */
static enum qst_event try_buffer_size(struct qst_drive *drive, const struct qst_page *page)
{
	struct qst_page old = {}, trial = *page;
	enum qst_event event = qst_scsi_get_page(drive, &old);

	if (event || page->data[BUFFER_SIZE] <= old.data[BUFFER_SIZE])
		return event;
	trial.flags = 0;
	event = qst_scsi_set_page(drive, &trial);
	if (!event)
		event = qst_scsi_get_page(drive, &trial);
	if (event || trial.data[BUFFER_SIZE] == page->data[BUFFER_SIZE])
		return event;
	event = qst_scsi_set_page(drive, &old);
	if (!event)
		qst_explain(drive, "the drive's buffer holds %u blocks", trial.data[BUFFER_SIZE]);
	return event ?: QST_REFUSED;
}

static enum qst_event tdc_set_page(struct qst_drive *drive, const struct qst_page *page)
{
	struct tdc *tdc = to_tdc(drive);
	enum qst_event event;

	if (page->code)
		return QST_UNSUPPORTED;
	if (!acceptable(drive, page))
		return QST_REFUSED;
	event = try_buffer_size(drive, page);
	if (!event)
		event = qst_scsi_set_page(drive, page);
	if (!event) {
		memcpy(tdc->page, page->data, sizeof(tdc->page));
		tdc->page_set = true;
		tdc->page_lost = false;
	}
	return event;
}

static enum qst_event set_field(struct qst_drive *drive, const struct qst_setting_def *def,
				s64 value, bool save)
{
	struct tdc *tdc = to_tdc(drive);
	struct qst_page page;
	enum qst_event event = qst_scsi_fetch_field(drive, def, &page);

	if (event)
		return event;
	/* After a reset, restore all fields at once: a mix of old and new might hang the drive. */
	if (tdc->page_set && tdc->page_lost)
		memcpy(page.data, tdc->page, sizeof(tdc->page));
	qst_scsi_put_field(def, &page, value);
	page.flags = save ? QST_CHANGE_SAVE : 0;
	return tdc_set_page(drive, &page);
}

static enum qst_event get_delay(struct qst_drive *drive, const struct qst_setting_def *def,
				s64 *value)
{
	enum qst_event event = qst_scsi_get_field(drive, def, value);

	if (!event)
		*value *= DELAY_UNIT_MS;
	return event;
}

static enum qst_event set_delay(struct qst_drive *drive, const struct qst_setting_def *def,
				s64 value, bool save)
{
	u32 ms = value;

	if (ms % DELAY_UNIT_MS) {
		qst_explain(drive, "the delay goes in steps of %d ms", DELAY_UNIT_MS);
		return QST_REFUSED;
	}
	return set_field(drive, def, ms / DELAY_UNIT_MS, save);
}

static const struct qst_choice never[] = { { 0, "off" }, {} };
static const struct qst_choice load_functions[] = { { 0, "load" }, { 1, "retension" }, {} };

#define VENDOR_FIELD(byte, mask) \
	.id = QST_FIELD(0, byte, mask), .get = qst_scsi_get_field, .set = set_field

static const struct qst_setting_def tdc_settings[] = {
	{
		.name = "write-threshold", .unit = "blocks", .min = 1, .max = MAX_BUFFER_BLOCKS,
		.help = "how much must be in the buffer before the tape starts to write",
		.flags = QST_SETTING_SAVEABLE, VENDOR_FIELD(WRITE_THRESHOLD, U8_MAX),
	}, {
		.name = "read-threshold", .unit = "blocks", .min = 1, .max = MAX_BUFFER_BLOCKS,
		.help = "how much of the buffer must be free before the tape starts to read",
		.flags = QST_SETTING_SAVEABLE, VENDOR_FIELD(READ_THRESHOLD, U8_MAX),
	}, {
		.name = "buffer-size", .unit = "blocks",
		.min = MIN_BUFFER_BLOCKS, .max = MAX_BUFFER_BLOCKS,
		.help = "how much of its buffer the drive uses",
		.flags = QST_SETTING_SAVEABLE, VENDOR_FIELD(BUFFER_SIZE, U8_MAX),
	}, {
		.name = "forced-streaming", .unit = "blocks", .max = U16_MAX, .choices = never,
		.help = "how often the last block is written again, to keep the tape moving",
		.flags = QST_SETTING_SAVEABLE, VENDOR_FIELD(FORCED_STREAMING, U16_MAX),
	}, {
		.name = "bus-threshold", .unit = "blocks", .min = 1, .max = MAX_BUFFER_BLOCKS,
		.help = "how much passes over the bus in one burst",
		.flags = QST_SETTING_SAVEABLE, VENDOR_FIELD(BUS_THRESHOLD, U8_MAX),
	}, {
		.name = "copy-threshold", .unit = "blocks", .min = 1, .max = 128,
		.help = "how many of a disk's blocks COPY moves at once; they must fit 32 KiB",
		.flags = QST_SETTING_SAVEABLE, VENDOR_FIELD(COPY_THRESHOLD, U8_MAX),
	}, {
		.name = "sense-threshold", .unit = "bytes", .max = MAX_SENSE_THRESHOLD,
		.help = "a host that asks for no more sense than this gets the short form",
		.flags = QST_SETTING_SAVEABLE, VENDOR_FIELD(SENSE_THRESHOLD, U8_MAX),
	}, {
		.name = "copy-sense-length", .unit = "bytes", .max = 24,
		.help = "how much sense COPY fetches from a disk that fails",
		.flags = QST_SETTING_SAVEABLE, VENDOR_FIELD(COPY_SENSE, GENMASK(5, 0)),
	}, {
		.name = "load-function", .max = 1, .choices = load_functions,
		.help = "what the drive does with a cartridge that is put in",
		.flags = QST_SETTING_SAVEABLE | QST_SETTING_CHOICES_ONLY,
		VENDOR_FIELD(LOAD_FUNCTION, U8_MAX),
	}, {
		.name = "power-up-delay", .unit = "ms", .max = U8_MAX * DELAY_UNIT_MS,
		.help = "how long the load function waits after power-up, in steps of 100 ms",
		.flags = QST_SETTING_SAVEABLE, .id = QST_FIELD(0, POWER_UP_DELAY, U8_MAX),
		.get = get_delay, .set = set_delay,
	},
	{}
};

/* These tests overwrite what the drive has read ahead (9.3.18), so save the address. */
static enum qst_event test_in_place(struct qst_drive *drive, const struct qst_selftest *test,
				    struct qst_test *report)
{
	struct qst_address address = {};
	struct tdc *tdc = to_tdc(drive);
	enum qst_event event;

	if (!tdc->return_to) {
		event = qst_scsi_tell(drive, &address);
		if (event && event != QST_UNSUPPORTED && event != QST_NO_MEDIUM &&
		    event != QST_NOT_READY)
			return event;
		if (!event && address.block > drive->traits.first_address)
			tdc->return_to = address.block;
	}
	return test->id == QST_SELF_TEST ? qst_scsi_self_test(drive, test, report) :
					   qst_scsi_buffer_test(drive, test, report);
}

static const struct qst_selftest tdc_tests[] = {
	{ "self-test-1", "checks the drive's memory and controllers, as at power-up",
	  0, QST_SELF_TEST, test_in_place },				/* 10.1.1 */
	{ "self-test-2", "writes two tracks of worst-case patterns and reads them back",
	  QST_TEST_MOVES_TAPE | QST_TEST_DESTROYS, QST_SELF_TEST_OFF_LINE,
	  qst_scsi_self_test },						/* 10.1.2 */
	{ "buffer", "passes patterns over the bus and through the drive's buffer",
	  0, QST_BUFFER_OPCODES_SWAPPED, test_in_place },		/* 9.3.10, 9.3.23 */
	{}
};

static enum qst_event tdc_counters(struct qst_drive *drive, struct qst_counters *counters)
{
	const struct tdc_counters *totals = to_tdc(drive)->totals;
	struct qst_scsi_reply reply;
	enum qst_event event = qst_tdc_count(drive, &reply);

	counters->rewrites = totals[TDC_WRITING].retries;
	counters->rereads = totals[TDC_READING].retries;
	counters->underruns = totals[TDC_WRITING].underruns + totals[TDC_READING].underruns;
	return event;
}

/* With the EOT bit, the drive ignores the RET bit (9.3.4). */
static enum qst_event tdc_unload(struct qst_drive *drive, u32 flags)
{
	if (flags & QST_UNLOAD_RETENSION && flags & QST_UNLOAD_AT_END) {
		qst_explain(drive, "it retensions only when it unloads at BOT");
		return QST_UNSUPPORTED;
	}
	return qst_scsi_unload(drive, flags);
}

/* 9.3.6. Which of them a model writes, only the drive knows. */
static const struct qst_choice tdc_densities[] = {
	{ 0x00, "default" }, { 0x04, "QIC-11-4-track" }, { 0x84, "QIC-11" }, { 0x05, "QIC-24" },
	{ 0x0f, "QIC-120" }, { 0x10, "QIC-150" }, {}
};

const struct qst_controls qst_tdc_controls = {
	.densities		= tdc_densities,
	.only_densities		= true,
	.settings		= tdc_settings,
	.tests			= tdc_tests,
	.counters		= tdc_counters,
	.get_page		= qst_scsi_get_vendor_page,
	.set_page		= tdc_set_page,
	.recover		= qst_scsi_recover,		/* 9.3.11 */
	.verify			= qst_scsi_verify,		/* 9.3.21 */
	.space_sequential	= qst_scsi_space_sequential,	/* 9.3.19 */
	.copy			= qst_tdc_copy,			/* 9.3.1 */
	.unload			= tdc_unload,			/* 9.3.4 */
	.reserve		= qst_scsi_reserve,		/* 9.3.12, 9.3.15 */
};
