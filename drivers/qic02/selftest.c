// SPDX-License-Identifier: GPL-2.0-only
/* The status, the extended status and the self tests (QIC-02 4.3.19 to 4.3.23), decoded. */
#include <linux/string.h>

#include "qic02.h"

#define EXTENDED_3_BYTES	64
#define TEST_PASSED		0x11
/* "Status register 3" may be extended status 3, or byte 3 of the ordinary status. */
#define CODE_IN_STATUS		3

/* READ STATUS is illegal during a transfer, so the last status is reported then. */
static enum qst_event report_status(struct qst_drive *drive, const struct qst_selftest *test,
				    struct qst_test *report)
{
	struct qic02_unit *unit = drive->priv;
	struct qic02_cable *cable = unit->cable;
	enum qst_event event = qic02_begin(drive);
	bool fresh;

	if (event && event != QST_NO_MEDIUM)
		return qic02_end(drive, event);
	fresh = cable->state == QIC02_IDLE;
	event = fresh ? qic02_read_status(cable) : QST_OK;
	if (qic02_is_fatal(event) && event != QST_NO_MEDIUM)
		return qic02_end(drive, event);

	qic02_describe_status(cable);
	snprintf(report->text, sizeof(report->text), "%s%s; %u retries, %u underruns",
		 fresh ? "" : "before this transfer: ", cable->link->explanation,
		 get_unaligned_be16(&unit->status[2]), get_unaligned_be16(&unit->status[4]));
	memcpy(report->raw, unit->status, QIC02_STATUS_BYTES);
	report->raw_len = QIC02_STATUS_BYTES;
	report->verdict = QST_REPORTED;
	return qic02_end(drive, QST_OK);
}

static void decode_extended(u8 command, struct qst_test *report)
{
	const u8 *raw = report->raw;

	if (command == QIC02_READ_EXTENDED_1)
		snprintf(report->text, sizeof(report->text),
			 "last filemark %u, %u good blocks, %u blocks left in the buffer",
			 raw[0], get_unaligned_be24(&raw[1]), raw[4]);
	else if (command == QIC02_READ_EXTENDED_2)
		snprintf(report->text, sizeof(report->text),
			 "reading file %u, writing file %u, diagnostic code 0x%02x, track %u",
			 get_unaligned_be16(&raw[0]), get_unaligned_be16(&raw[2]), raw[4], raw[5]);
	else
		strscpy(report->text, "64 vendor-specific bytes", sizeof(report->text));
}

static enum qst_event report_extended(struct qst_drive *drive, const struct qst_selftest *test,
				      struct qst_test *report)
{
	u32 len = test->id == QIC02_READ_EXTENDED_3 ? EXTENDED_3_BYTES : QIC02_STATUS_BYTES;
	enum qst_event event = qic02_begin_idle(drive);

	if (!event)
		event = qic02_query(to_cable(drive), test->id, report->raw, len);
	report->raw_len = len;
	report->verdict = QST_REPORTED;
	decode_extended(test->id, report);
	return qic02_end(drive, event);
}

static enum qst_event self_test(struct qic02_unit *unit, u8 command, struct qst_test *report)
{
	struct qic02_cable *cable = unit->cable;
	u32 soft_errors = unit->soft_errors;
	enum qst_event event = qic02_command(cable, command, QIC02_WAIT_SEARCH);
	u8 code;

	if (!event)
		event = qic02_read_status(cable);
	if (qic02_is_fatal(event) || event == QST_REFUSED)
		return event;
	code = unit->status[CODE_IN_STATUS];
	unit->soft_errors = soft_errors;
	event = qic02_query(cable, QIC02_READ_EXTENDED_3, report->raw, EXTENDED_3_BYTES);
	if (event)
		return event;

	if (code != TEST_PASSED && report->raw[0])
		code = report->raw[0];
	report->raw_len = EXTENDED_3_BYTES;
	report->verdict = code == TEST_PASSED ? QST_PASSED : code ? QST_FAILED : QST_REPORTED;
	snprintf(report->text, sizeof(report->text), "code 0x%02x: %s", code,
		 code == TEST_PASSED ? "no fault" :
		 code ? "a fault; look the code up in the drive's manual" :
			"the test may not have been performed");
	return QST_OK;
}

static enum qst_event run_self_test(struct qst_drive *drive, const struct qst_selftest *test,
				    struct qst_test *report)
{
	enum qst_event event = qic02_begin_idle(drive);

	if (!event)
		event = self_test(drive->priv, test->id, report);
	return qic02_end(drive, event);
}

#define STATUS_TEST { "status", "the six status bytes", 0, 0, report_status }

const struct qst_selftest qic02_standard_tests[] = { STATUS_TEST, {} };

const struct qst_selftest qic02_all_tests[] = {
	STATUS_TEST,
	{ "extended-status-1", "the last filemark, and the counts of good and buffered blocks",
	  0, QIC02_READ_EXTENDED_1, report_extended },
	{ "extended-status-2", "the current files and track, and the diagnostic code",
	  0, QIC02_READ_EXTENDED_2, report_extended },
	{ "extended-status-3", "vendor-specific diagnostic bytes",
	  0, QIC02_READ_EXTENDED_3, report_extended },
	{ "self-test-1", "the drive's self test that does not write",
	  QST_TEST_MOVES_TAPE, QIC02_SELF_TEST_1, run_self_test },
	{ "self-test-2", "the drive's self test that writes on the tape",
	  QST_TEST_MOVES_TAPE | QST_TEST_DESTROYS, QIC02_SELF_TEST_2, run_self_test },
	{}
};
