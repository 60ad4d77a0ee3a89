// SPDX-License-Identifier: GPL-2.0-only
/* What a drive is called, and what it can do. */
#include <linux/ctype.h>
#include <linux/export.h>
#include <linux/string.h>

#include "drive/identity.h"

/**
 * qst_escape() - make text from a drive safe to print
 * @to: receives the text, without leading and trailing blanks, and a NUL
 * @size: the size of @to
 * @from: the drive's bytes
 * @len: the length of @from
 */
void qst_escape(char *to, size_t size, const void *from, size_t len)
{
	const u8 *next = from, *end = next + len;
	size_t used = 0;

	while (next < end && (*next == ' ' || !*next))
		next++;
	while (end > next && (end[-1] == ' ' || !end[-1]))
		end--;
	memset(to, 0, size);
	for (; next < end; next++)
		used += scnprintf(to + used, size - used,
				  isascii(*next) && isprint(*next) ? "%c" : "\\x%02x", *next);
}
EXPORT_SYMBOL_GPL(qst_escape);

/**
 * qst_identify() - record the identity of a drive, in the layout of INQUIRY
 * @drive: the drive
 * @vendor: 8 bytes
 * @product: 16 bytes
 * @revision: 4 bytes
 */
void qst_identify(struct qst_drive *drive, const u8 *vendor, const u8 *product,
		  const u8 *revision)
{
	struct qst_tape *tape = to_tape(drive);
	struct qst_info *info = &tape->info;

	spin_lock(&tape->report_lock);
	qst_escape(info->vendor, sizeof(info->vendor), vendor, 8);
	qst_escape(info->product, sizeof(info->product), product, 16);
	qst_escape(info->revision, sizeof(info->revision), revision, 4);
	spin_unlock(&tape->report_lock);
}
EXPORT_SYMBOL_GPL(qst_identify);

/**
 * qst_name() - the name of a drive's no-rewind node, for messages
 * @drive: the drive
 *
 * Return: a name such as "nst0".
 */
const char *qst_name(const struct qst_drive *drive)
{
	return to_tape(drive)->name;
}
EXPORT_SYMBOL_GPL(qst_name);

static u64 capabilities(const struct qst_tape *tape)
{
	const struct qst_controls *controls = qst_controls_of(tape);

	return (controls->get_page ? QST_CAP_MODE_PAGES : 0) |
	       (controls->tests ? QST_CAP_TESTS : 0) |
	       (controls->test_port ? QST_CAP_PORT_TEST : 0) |
	       (controls->verify ? QST_CAP_VERIFY : 0) |
	       (controls->copy ? QST_CAP_COPY : 0) |
	       (controls->read_reverse ? QST_CAP_READ_REVERSE : 0) |
	       (controls->space_sequential ? QST_CAP_SPACE_SEQUENTIAL : 0) |
	       (controls->write_partial ? QST_CAP_WRITE_PARTIAL : 0) |
	       (controls->set_parameters ? QST_CAP_PARAMETERS : 0) |
	       (controls->unload ? QST_CAP_UNLOAD_AT_END : 0) |
	       (controls->reserve ? QST_CAP_RESERVE : 0) |
	       (controls->firmware ? QST_CAP_FIRMWARE : 0) |
	       (qst_has(tape, QST_PARTITIONS) ? QST_CAP_PARTITIONS : 0) |
	       (tape->drive.ops->flush ? QST_CAP_FLUSH : 0);
}

/* Describe the drive by its traits. */
void qst_identity_update(struct qst_tape *tape)
{
	const struct qst_traits *traits = &tape->drive.traits;
	struct qst_info *info = &tape->info;

	spin_lock(&tape->report_lock);
	info->capabilities = capabilities(tape);
	info->max_transfer_bytes = traits->max_transfer_bytes;
	info->unit = traits->unit;
	strscpy(info->transport, traits->transport, sizeof(info->transport));
	strscpy_pad(info->profile, traits->profile, sizeof(info->profile));
	spin_unlock(&tape->report_lock);
}
