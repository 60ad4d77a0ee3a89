// SPDX-License-Identifier: GPL-2.0-only
/*
 * What can be told of a drive while somebody else is using it: a copy of its
 * status, its counters and its last errors. Nothing here talks to the drive.
 */
#include <linux/ctype.h>
#include <linux/export.h>
#include <linux/ktime.h>
#include <linux/string.h>

#include "core.h"

/**
 * qst_escape() - make a drive's text safe to print
 * @to: gets the text, without surrounding blanks, and a NUL
 * @size: the size of @to
 * @from: the drive's bytes
 * @len: how many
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
 * qst_identify() - give what the drive says that it is, as INQUIRY lays it out
 * @drive: the drive
 * @vendor: 8 bytes
 * @product: 16 bytes
 * @revision: 4 bytes
 */
void qst_identify(struct qst_drive *drive, const u8 *vendor, const u8 *product,
		  const u8 *revision)
{
	struct qst_journal *journal = &to_tape(drive)->journal;
	struct qst_info *info = &journal->info;

	spin_lock(&journal->lock);
	qst_escape(info->vendor, sizeof(info->vendor), vendor, 8);
	qst_escape(info->product, sizeof(info->product), product, 16);
	qst_escape(info->revision, sizeof(info->revision), revision, 4);
	spin_unlock(&journal->lock);
}
EXPORT_SYMBOL_GPL(qst_identify);

/**
 * qst_explain_raw() - give the drive's own bytes for the event about to be reported
 * @drive: the drive
 * @bytes: sense data or status bytes
 * @len: how many
 */
void qst_explain_raw(struct qst_drive *drive, const void *bytes, size_t len)
{
	struct qst_journal *journal = &to_tape(drive)->journal;

	journal->raw_len = min(len, sizeof(journal->raw));
	memcpy(journal->raw, bytes, journal->raw_len);
}
EXPORT_SYMBOL_GPL(qst_explain_raw);

struct qst_place qst_place_of(const struct qst_tape *tape, const struct qst_position *pos)
{
	return (struct qst_place){ pos->file, pos->block, pos->record, tape->partition };
}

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
	       (controls->unload_at_end ? QST_CAP_UNLOAD_AT_END : 0) |
	       (controls->reserve ? QST_CAP_RESERVE : 0) |
	       (controls->firmware ? QST_CAP_FIRMWARE : 0) |
	       (qst_has(tape, QST_PARTITIONS) ? QST_CAP_PARTITIONS : 0) |
	       (tape->drive.ops->flush ? QST_CAP_FLUSH : 0);
}

void qst_journal_init(struct qst_tape *tape)
{
	const struct qst_traits *traits = &tape->drive.traits;
	struct qst_info *info = &tape->journal.info;

	spin_lock_init(&tape->journal.lock);
	info->capabilities = capabilities(tape);
	info->max_transfer_bytes = traits->max_transfer_bytes;
	info->unit = traits->unit;
	strscpy(info->transport, traits->transport, sizeof(info->transport));
	strscpy(info->profile, traits->profile, sizeof(info->profile));
	qst_journal_cartridge(tape);
	qst_journal_status(tape);
}

/* The cartridge has gone, so its counts have. */
void qst_journal_cartridge(struct qst_tape *tape)
{
	s64 summed = qst_has(tape, QST_COUNTS_RETRIES) ? 0 : QST_UNKNOWN;

	tape->drive.nr_cartridges++;
	spin_lock(&tape->journal.lock);
	tape->journal.counters = (struct qst_counters){
		.rewrites = summed,
		.rereads = summed,
		.underruns = summed,
		.corrected = QST_UNKNOWN,
		.remaining_bytes = QST_UNKNOWN,
		.capacity_bytes = QST_UNKNOWN,
	};
	spin_unlock(&tape->journal.lock);
}

/* An operation has ended. A drive gives its retries after the transfer that needed them. */
void qst_journal_traffic(struct qst_tape *tape, u32 bytes_read, u32 bytes_written)
{
	u64 soft_errors = atomic64_read(&tape->drive.soft_errors);
	u64 underruns = atomic64_read(&tape->drive.underruns);
	struct qst_journal *journal = &tape->journal;
	struct qst_counters *counters = &journal->counters;

	if (bytes_read || bytes_written)
		journal->wrote_last = bytes_written;
	spin_lock(&journal->lock);
	counters->bytes_read += bytes_read;
	counters->bytes_written += bytes_written;
	if (qst_has(tape, QST_COUNTS_RETRIES)) {
		*(journal->wrote_last ? &counters->rewrites : &counters->rereads) +=
			soft_errors - journal->soft_errors_seen;
		counters->underruns += underruns - journal->underruns_seen;
	}
	spin_unlock(&journal->lock);
	journal->soft_errors_seen = soft_errors;
	journal->underruns_seen = underruns;
}

void qst_journal_error(struct qst_tape *tape, enum qst_cause cause, const char *text)
{
	struct qst_journal *journal = &tape->journal;
	struct qst_error *error;

	spin_lock(&journal->lock);
	journal->counters.uncorrected += cause == QST_CAUSE_BAD_BLOCK;
	journal->status.nr_errors++;
	error = &journal->errors[journal->status.nr_errors & (QST_NR_ERRORS - 1)];
	*error = (struct qst_error){
		.sequence = journal->status.nr_errors,
		.time_ns = ktime_get_real_ns(),
		.place = qst_place_of(tape, &tape->head),
		.cause = cause,
		.raw_len = journal->raw_len,
	};
	memcpy(error->raw, journal->raw, journal->raw_len);
	qst_escape(error->text, sizeof(error->text), text, strlen(text));
	spin_unlock(&journal->lock);
}

/* The first reason for a call to fail is its cause, and the rest follow from it. */
void qst_journal_reason(struct qst_tape *tape, const char *text)
{
	struct qst_reason *reason = &tape->journal.reason;

	spin_lock(&tape->journal.lock);
	if (!text)
		reason->text[0] = '\0';
	else if (!reason->text[0])
		qst_escape(reason->text, sizeof(reason->text), text, strlen(text));
	spin_unlock(&tape->journal.lock);
}

static u32 status_flags(struct qst_tape *tape)
{
	bool ready = qst_is_ready(tape) && !tape->journal.failed;

	return (ready ? QST_STATUS_READY : 0) |
	       (tape->readiness == QST_EMPTY ? QST_STATUS_EMPTY : 0) |
	       (tape->drive.medium.write_protected ? QST_STATUS_PROTECTED : 0) |
	       (tape->pos.lost ? QST_STATUS_POSITION_LOST : 0) |
	       (READ_ONCE(tape->buffer) == QST_SPOILT ? QST_STATUS_WRITE_FAILED : 0) |
	       (tape->edge == QST_EDGE_END || tape->edge == QST_EDGE_BLANK ?
		QST_STATUS_END_OF_DATA : 0) |
	       (READ_ONCE(tape->near_end) ? QST_STATUS_EARLY_WARNING : 0) |
	       (READ_ONCE(tape->drive.wants_cleaning) ? QST_STATUS_WANTS_CLEANING : 0) |
	       (tape->journal.failed ? QST_STATUS_FAULT : 0);
}

/* Copy the status for those who cannot take the tape's lock. */
void qst_journal_status(struct qst_tape *tape)
{
	const struct qst_medium *medium = &tape->drive.medium;
	struct qst_status *status = &tape->journal.status;
	const struct qst_choice *name;

	spin_lock(&tape->journal.lock);
	status->position = qst_place_of(tape, &tape->pos);
	status->flags = status_flags(tape);
	status->block_size = medium->format.block_size;
	status->min_block = medium->min_block;
	status->max_block = medium->max_block;
	if (status->density != medium->format.density) {
		status->density = medium->format.density;
		for (name = qst_densities(tape); name->name[0]; name++)
			if (name->value == status->density)
				break;
		strscpy_pad(status->density_name, name->name, sizeof(status->density_name));
	}
	spin_unlock(&tape->journal.lock);
}

static int copy_out(struct qst_tape *tape, void *to, const void *from, size_t size)
{
	spin_lock(&tape->journal.lock);
	memcpy(to, from, size);
	spin_unlock(&tape->journal.lock);
	return 0;
}

int qst_get_info(struct qst_tape *tape, void *arg)
{
	struct qst_info *info = arg;

	copy_out(tape, info, &tape->journal.info, sizeof(*info));
	strscpy(info->name, tape->name, sizeof(info->name));
	return 0;
}

int qst_get_status(struct qst_tape *tape, void *arg)
{
	struct qst_status *status = arg;

	copy_out(tape, status, &tape->journal.status, sizeof(*status));
	status->ring_fill_bytes = READ_ONCE(tape->stream.queued_bytes);
	if (READ_ONCE(tape->use) == QST_OPEN)
		status->flags |= QST_STATUS_OPEN;
	if (atomic64_read(&tape->stats.in_flight))
		status->flags |= QST_STATUS_WORKING;
	return 0;
}

int qst_get_error(struct qst_tape *tape, void *arg)
{
	struct qst_journal *journal = &tape->journal;
	struct qst_error *error = arg;
	u64 sequence;

	spin_lock(&journal->lock);
	sequence = error->sequence ?: journal->status.nr_errors;
	*error = journal->errors[sequence & (QST_NR_ERRORS - 1)];
	spin_unlock(&journal->lock);
	return sequence && error->sequence == sequence ? 0 : -ENOENT;
}

int qst_get_reason(struct qst_tape *tape, void *arg)
{
	struct qst_reason *reason = arg;

	spin_lock(&tape->journal.lock);
	strscpy(reason->text, tape->journal.reason.text, sizeof(reason->text));
	spin_unlock(&tape->journal.lock);
	return 0;
}

int qst_get_known_counters(struct qst_tape *tape, void *arg)
{
	return copy_out(tape, arg, &tape->journal.counters, sizeof(struct qst_counters));
}
