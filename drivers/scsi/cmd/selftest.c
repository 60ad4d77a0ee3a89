// SPDX-License-Identifier: GPL-2.0-only
/*
 * SEND DIAGNOSTIC, and a pattern test with WRITE BUFFER and READ BUFFER (SCSI-2 8.2.12 to
 * 8.2.17). A fault that a test finds goes into its report; the operation still succeeds.
 */
#include <linux/sizes.h>
#include <linux/slab.h>

#include <drivers/scsi/execute.h>
#include <drivers/scsi/sense.h>

#include "selftest.h"

#define BUFFER_HEADER_BYTES	4
/* This leaves room for the headers in a 16-bit length. */
#define MAX_ECHO_BYTES		(SZ_64K - SZ_512)

/* Fill in the verdict from a test command's @reply, or return why the test did not run. */
enum qst_event qst_scsi_test_verdict(struct qst_drive *drive, const struct qst_scsi_reply *reply,
				     struct qst_test *report)
{
	if (reply->key == HARDWARE_ERROR || reply->key == MEDIUM_ERROR ||
	    reply->key == MISCOMPARE) {
		report->verdict = QST_FAILED;
		strscpy(report->text, to_scsi(drive)->sense_text, sizeof(report->text));
		report->raw_len = qst_scsi_sense_len(reply);
		memcpy(report->raw, reply->sense, report->raw_len);
		return QST_OK;
	}
	if (!reply->event) {
		report->verdict = QST_PASSED;
		strscpy(report->text, "the drive found no fault", sizeof(report->text));
	}
	return reply->event;
}

enum qst_event qst_scsi_self_test(struct qst_drive *drive, const struct qst_selftest *test,
				  struct qst_test *report)
{
	struct qst_scsi_command command = {
		.cdb = { SEND_DIAGNOSTIC, test->id },
		.duration = QST_SCSI_LONG,
	};
	struct qst_scsi_reply reply;

	qst_scsi_run(drive, &command, &reply);
	return qst_scsi_test_verdict(drive, &reply, report);
}

/* Neighbouring bytes and pages differ, and the second pass inverts every bit. */
static u8 pattern(u32 offset, unsigned int pass)
{
	return (offset + (offset >> 8)) ^ (pass ? 0xaa : 0x55);
}

static void compare(const u8 *sent, const u8 *got, u32 len, struct qst_test *report)
{
	u32 i, first = 0, nr_wrong = 0;
	u8 bits = 0;

	for (i = 0; i < len; i++) {
		if (sent[i] != got[i] && !nr_wrong++)
			first = i;
		bits |= sent[i] ^ got[i];
	}
	report->verdict = nr_wrong ? QST_FAILED : QST_PASSED;
	if (nr_wrong)
		snprintf(report->text, sizeof(report->text),
			 "%u of %u bytes came back wrong, in bits 0x%02x; byte %u was 0x%02x for 0x%02x",
			 nr_wrong, len, bits, first, got[first], sent[first]);
	else
		snprintf(report->text, sizeof(report->text), "%u bytes came back unchanged", len);
}

enum qst_event qst_scsi_echo_test(struct qst_drive *drive, const struct qst_selftest *test,
				  const struct qst_scsi_echo *echo, struct qst_test *report)
{
	u32 limit = drive->traits.max_transfer_bytes;
	u32 len = min3(echo->len, (u32)MAX_ECHO_BYTES, max_t(u32, limit, SZ_1K) - SZ_512);
	enum qst_event event = QST_OK;
	struct qst_scsi_reply reply;
	unsigned int pass;
	u8 *out, *in;
	u32 i;

	out = kvmalloc(2 * SZ_64K, GFP_KERNEL);
	if (!out)
		return QST_NO_MEMORY;
	in = out + SZ_64K;
	for (pass = 0; pass < 2 && !event && report->verdict != QST_FAILED; pass++) {
		memset(out, 0, 2 * SZ_64K);
		for (i = 0; i < len; i++)
			out[echo->out_header + i] = pattern(i, pass);
		if (echo->exchange(drive, test, out, in, len, &reply))
			event = qst_scsi_test_verdict(drive, &reply, report);
		else
			compare(out + echo->out_header, in + echo->in_header, len, report);
	}
	kvfree(out);
	return event;
}

/* Mode 0 of READ BUFFER and WRITE BUFFER: a header, then data. */
static enum qst_event pass_buffer(struct qst_drive *drive, const struct qst_selftest *test,
				  bool out, u8 *buf, u32 len, struct qst_scsi_reply *reply)
{
	bool swapped = test->id == QST_BUFFER_OPCODES_SWAPPED;
	struct qst_scsi_command command = {
		.cdb = { out != swapped ? WRITE_BUFFER : READ_BUFFER },
		.direction = out ? DMA_TO_DEVICE : DMA_FROM_DEVICE,
		.data = buf,
		.len = BUFFER_HEADER_BYTES + len,
	};

	put_unaligned_be24(command.len, &command.cdb[6]);
	return qst_scsi_run(drive, &command, reply);
}

static enum qst_event exchange(struct qst_drive *drive, const struct qst_selftest *test, u8 *out,
			       u8 *in, u32 len, struct qst_scsi_reply *reply)
{
	enum qst_event event = pass_buffer(drive, test, true, out, len, reply);

	if (event)
		return event;
	return pass_buffer(drive, test, false, in, len, reply);
}

enum qst_event qst_scsi_buffer_test(struct qst_drive *drive, const struct qst_selftest *test,
				    struct qst_test *report)
{
	struct qst_scsi_echo echo = {
		.out_header = BUFFER_HEADER_BYTES,
		.in_header = BUFFER_HEADER_BYTES,
		.exchange = exchange,
	};
	u8 *header = memset(to_scsi(drive)->page, 0, BUFFER_HEADER_BYTES);
	struct qst_scsi_reply reply;

	if (pass_buffer(drive, test, false, header, 0, &reply))
		return reply.event == QST_REFUSED ? QST_UNSUPPORTED :
						    qst_scsi_test_verdict(drive, &reply, report);
	echo.len = get_unaligned_be24(&header[1]);
	return echo.len ? qst_scsi_echo_test(drive, test, &echo, report) : QST_UNSUPPORTED;
}
