/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_SCSI_CMD_SELFTEST_H
#define QST_SCSI_CMD_SELFTEST_H

#include <drivers/scsi/device.h>

/* The id of a buffer test for a drive that swaps the opcodes of READ BUFFER and WRITE BUFFER. */
#define QST_BUFFER_OPCODES_SWAPPED	1
/* The id of a self test is byte 1 of its SEND DIAGNOSTIC. */
#define QST_SELF_TEST			BIT(2)
#define QST_SELF_TEST_OFF_LINE		GENMASK(2, 0)

/**
 * struct qst_scsi_echo - a way to write data to a drive's buffer and read it back
 * @len: the most data to send
 * @out_header: the length of the header before the data that is sent
 * @in_header: the length of the header before the data that comes back
 * @exchange: send @len bytes from @out and fetch them into @in, which has room
 *	for 256 more. The headers start out zeroed.
 */
struct qst_scsi_echo {
	u32 len;
	u32 out_header;
	u32 in_header;
	enum qst_event (*exchange)(struct qst_drive *drive, const struct qst_selftest *test,
				   u8 *out, u8 *in, u32 len, struct qst_scsi_reply *reply);
};

enum qst_event qst_scsi_test_verdict(struct qst_drive *drive, const struct qst_scsi_reply *reply,
				     struct qst_test *report);
enum qst_event qst_scsi_self_test(struct qst_drive *drive, const struct qst_selftest *test,
				  struct qst_test *report);
enum qst_event qst_scsi_echo_test(struct qst_drive *drive, const struct qst_selftest *test,
				  const struct qst_scsi_echo *echo, struct qst_test *report);
enum qst_event qst_scsi_buffer_test(struct qst_drive *drive, const struct qst_selftest *test,
				    struct qst_test *report);

#endif
