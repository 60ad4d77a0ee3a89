// SPDX-License-Identifier: GPL-2.0-only
/*
 * The TSZ05's settings and tests. SEND DIAGNOSTIC with the SelfTest bit only returns GOOD
 * (2.5.17), so the tests use the drive's two diagnostic functions.
 */
#include <drivers/scsi/cmd/medium.h>
#include <drivers/scsi/cmd/mode.h>
#include <drivers/scsi/cmd/motion.h>
#include <drivers/scsi/cmd/selftest.h>
#include <drivers/scsi/cmd/settings.h>
#include <drivers/scsi/cmd/transfer.h>
#include <drivers/scsi/execute.h>
#include <drivers/scsi/sense.h>

#include "tsz05.h"

/* Figure 2-11. */
#define PAGE_FLAGS		2
#define FLAG_POST_ERROR		BIT(1)
#define FLAG_WARN_IN_READ	BIT(0)

/* Figure 2-29. */
struct diagnostic {
	__be16 length;
	u8 reserved;
	u8 function;
	__be16 reserved2;
	__be16 block_offset;
	__be16 data_length;
} __packed;

#define FUNCTION_INQUIRY	0xd0
#define FUNCTION_TEST_BUFFER	0xd1

/* Figure 2-19. */
struct diagnostic_result {
	u8 invalid;
	u8 reserved;
	__be16 data_length;
} __packed;

#define INQUIRY_DATA_BYTES	64
/* A length byte and 61 bytes of sense follow the data. */
#define RESULT_SENSE_BYTES	62

/* 2.5.6 */
static const u16 tsz_speeds[QST_NR_SPEEDS] = { 100, 25, 100, 0 };
static const struct qst_choice speed_names[] = { { 25, "25" }, { 100, "100" }, { 0, "auto" }, {} };
static const struct qst_choice tsz_densities[] = { { 0, "default" }, { 2, "1600bpi" }, {} };

static const struct qst_setting_def tsz_settings[] = {
	{
		.name = "report-recovered", .max = 1, .choices = qst_scsi_on_off,
		.help = "whether the drive reports each error that it has overcome, for the log",
		.flags = QST_SETTING_CHOICES_ONLY, .id = QST_FIELD(0, PAGE_FLAGS, FLAG_POST_ERROR),
		.get = qst_scsi_get_field, .set = qst_scsi_set_field,
	}, {
		.name = "report-early-warning", .max = 1, .choices = qst_scsi_on_off,
		.help = "whether a read, too, reports the reflector near the end of the tape",
		.flags = QST_SETTING_CHOICES_ONLY,
		.id = QST_FIELD(0, PAGE_FLAGS, FLAG_WARN_IN_READ),
		.get = qst_scsi_get_field, .set = qst_scsi_set_field,
	}, {
		.name = "speed", .unit = "ips", .max = 100, .choices = speed_names,
		.help = "the tape's speed; auto drops to 25 after six underruns in a file",
		.flags = QST_SETTING_CHOICES_ONLY, .id = (unsigned long)tsz_speeds,
		.get = qst_scsi_get_speed_setting, .set = qst_scsi_set_speed_setting,
	},
	{}
};

/* Send @out with its @nr_out bytes of data, and fetch the result with its @nr_in. */
static enum qst_event diagnose(struct qst_drive *drive, u8 function, u8 *out, u16 nr_out, u8 *in,
			       u16 nr_in, struct qst_scsi_reply *reply)
{
	struct qst_scsi_command send = {
		.cdb = { SEND_DIAGNOSTIC },
		.direction = DMA_TO_DEVICE,
		.data = out,
		.len = sizeof(struct diagnostic) + nr_out,
	};
	struct qst_scsi_command receive = {
		.cdb = { RECEIVE_DIAGNOSTIC },
		.direction = DMA_FROM_DEVICE,
		.data = in,
		.len = sizeof(struct diagnostic_result) + nr_in + RESULT_SENSE_BYTES,
	};
	struct diagnostic *request = (void *)out;

	*request = (struct diagnostic){
		.length = cpu_to_be16(send.len),
		.function = function,
		.data_length = cpu_to_be16(nr_out),
	};
	put_unaligned_be16(send.len, &send.cdb[3]);
	put_unaligned_be16(receive.len, &receive.cdb[3]);
	/* The manual does not say whether the length counts itself. */
	if (qst_scsi_run(drive, &send, reply) == QST_REFUSED) {
		request->length = cpu_to_be16(send.len - sizeof(request->length));
		qst_scsi_run(drive, &send, reply);
	}
	if (reply->event)
		return reply->event;
	memset(in, 0, receive.len);
	if (qst_scsi_run(drive, &receive, reply) || !((struct diagnostic_result *)in)->invalid)
		return reply->event;

	/* Make qst_scsi_test_verdict() fail the test. */
	qst_scsi_set_sense_text(drive, reply, "the drive marks its result as invalid");
	reply->key = HARDWARE_ERROR;
	reply->event = QST_FAULT;
	return reply->event;
}

static enum qst_event test_inquiry(struct qst_drive *drive, const struct qst_selftest *test,
				   struct qst_test *report)
{
	u8 *page = to_scsi(drive)->page;
	struct qst_scsi_reply reply;
	u16 last_address;

	if (diagnose(drive, FUNCTION_INQUIRY, page, 0, page, INQUIRY_DATA_BYTES, &reply))
		return qst_scsi_test_verdict(drive, &reply, report);
	last_address = get_unaligned_be16(page + sizeof(struct diagnostic_result));
	report->verdict = last_address == U16_MAX ? QST_PASSED : QST_FAILED;
	report->raw_len = sizeof(struct diagnostic_result) + sizeof(last_address);
	memcpy(report->raw, page, report->raw_len);
	snprintf(report->text, sizeof(report->text), "the controller has a buffer of %u bytes%s",
		 last_address + 1, report->verdict == QST_PASSED ? "" : ", not 65536");
	return QST_OK;
}

static enum qst_event exchange(struct qst_drive *drive, const struct qst_selftest *test, u8 *out,
			       u8 *in, u32 len, struct qst_scsi_reply *reply)
{
	return diagnose(drive, FUNCTION_TEST_BUFFER, out, len, in, len, reply);
}

/* DevOfL and UnitOfL are clear, so the drive refuses the test if its buffer holds data. */
static enum qst_event test_buffer(struct qst_drive *drive, const struct qst_selftest *test,
				  struct qst_test *report)
{
	static const struct qst_scsi_echo echo = {
		.len = U16_MAX,
		.out_header = sizeof(struct diagnostic),
		.in_header = sizeof(struct diagnostic_result),
		.exchange = exchange,
	};

	return qst_scsi_echo_test(drive, test, &echo, report);
}

static const struct qst_selftest tsz_tests[] = {
	{ "inquiry", "asks the controller for the size of its buffer", 0, 0, test_inquiry },
	{ "buffer", "passes patterns over the bus and through the drive's buffer", 0, 0,
	  test_buffer },
	{}
};

/* The core has counted the RECOVERED ERRORs. If the drive reports none, 0 means unknown. */
static enum qst_event tsz_counters(struct qst_drive *drive, struct qst_counters *counters)
{
	s64 reporting;
	enum qst_event event = qst_scsi_get_field(drive, &tsz_settings[0], &reporting);

	if (!event && !reporting && !counters->rewrites && !counters->rereads) {
		counters->rewrites = QST_UNKNOWN;
		counters->rereads = QST_UNKNOWN;
	}
	counters->underruns = QST_UNKNOWN;
	return event;
}

const struct qst_controls qst_tsz_controls = {
	.densities		= tsz_densities,
	.only_densities		= true,
	.settings		= tsz_settings,
	.tests			= tsz_tests,
	.counters		= tsz_counters,
	.get_page		= qst_scsi_get_vendor_page,
	.set_page		= qst_scsi_set_page,
	.recover		= qst_scsi_recover,		/* 2.5.12 */
	.verify			= qst_scsi_verify,		/* 2.5.20 */
	.read_reverse		= qst_scsi_read_reverse,	/* 2.5.10 */
	.space_sequential	= qst_scsi_space_sequential,	/* 2.5.18 */
	.copy			= qst_tsz_copy,			/* 2.5.2 */
	.reserve		= qst_scsi_reserve,		/* 2.5.13, 2.5.15 */
};
