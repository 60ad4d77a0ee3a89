// SPDX-License-Identifier: GPL-2.0-only
/*
 * Turn the results of read() into records, filemarks and bad blocks.
 *
 * A read requests the longest transfer that the drive and the host adapter support, so
 * that no record has to be read twice. The length is reduced only if it is rejected, which
 * does not move the tape. There is one exception: qst reads ahead only if several reads
 * fit in its ring buffer, so reads start shorter, and the first record of several
 * megabytes is read twice.
 *
 * A failure that may have been blank tape is not reported at once. It is reported as a bad
 * block only if something is found after it, so an image never gains a bad block that is
 * not on the tape.
 */
#include <stdarg.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#include "drive.h"

#define MIN_READ_BYTES		512
#define STEPS_PER_HALVING	16

void set_failure(struct read_result *result, enum read_outcome outcome, const char *cause,
		 const char *format, ...)
{
	char text[sizeof(result->text)];
	va_list args;

	/* One of the arguments may be the old text, so format into a copy. */
	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	snprintf(result->text, sizeof(result->text), "%s", text);
	result->outcome = outcome;
	result->cause = cause;
}

void set_interrupted(struct read_result *result)
{
	set_failure(result, GOT_FATAL, "interrupted", "interrupted");
}

void drive_start_reading(struct drive *drive)
{
	/* st uses direct I/O for an aligned buffer; otherwise it would read ahead. */
	size_t size = MAX(MAX(drive->max_block, drive->original_block_size), FIXED_READ_BYTES);

	drive_select_variable_mode(drive);
	if (!drive->buffer && posix_memalign((void **)&drive->buffer, getpagesize(), size))
		fail(ENOMEM, "out of memory");
	drive->unread_bytes = 0;
	drive->at_end = false;
	drive->fault_address = -1;
	drive->expected_address = drive_tell(drive);
	drive->reported_address = drive->expected_address;
	drive->file = drive_status(drive).mt_fileno;
	if (drive->is_qst)
		qst_skip_errors(drive);
	else
		st_skip_log(drive);
}

/* Transfer limits are round numbers or one less, such as 65535, 65536 and 245760. */
static bool reduce_read_length(struct drive *drive)
{
	uint32_t size = MIN(drive->max_block, drive->preferred_bytes), step;

	if (drive->block_size)
		return false;
	/* The drive accepted variable-block mode, but reads only its fixed block size. */
	if (size <= MIN_READ_BYTES)
		return drive->original_block_size &&
		       !drive_set_block_size(drive, drive->original_block_size);
	step = (1U << (31 - __builtin_clz(size))) / STEPS_PER_HALVING;
	drive->max_block = size - (size % step ?: 1);
	return true;
}

static size_t read_size(const struct drive *drive)
{
	if (!drive->block_size)
		return MIN(drive->max_block, drive->preferred_bytes);
	/* Read single blocks under st, which discards the good blocks before a bad one. */
	if (!drive->is_qst)
		return drive->block_size;
	return drive->block_size * (drive->fixed_read_bytes / drive->block_size ?: 1);
}

static void advance_address(struct drive *drive, size_t nr)
{
	if (drive->expected_address >= 0)
		drive->expected_address += nr;
}

static void handle_zero_length_read(struct drive *drive, struct read_result *result)
{
	struct mtget status = drive_status(drive);

	if (GMT_EOD(status.mt_gstat) || GMT_EOT(status.mt_gstat)) {
		result->outcome = GOT_EOD;
		return;
	}
	result->outcome = GOT_FILEMARK;
	if (!drive->is_qst)
		st_check_filemark(drive, result, &status);
	else
		advance_address(drive, 1);
	if (GMT_SM(status.mt_gstat) && !drive->saw_setmark)
		print_warning("the tape has setmarks, which count as filemarks in an image");
	drive->saw_setmark |= GMT_SM(status.mt_gstat);
}

void drive_skip_block(struct drive *drive, struct read_result *result)
{
	int file = drive_status(drive).mt_fileno;
	int err = drive_mtop(drive, MTFSR, 1);
	struct mtget status = drive_status(drive);

	result->maybe_not_passed = false;
	if (!err)
		set_failure(result, GOT_BAD_BLOCK, "bad-block", "%s; spaced over it", result->text);
	else if (GMT_EOD(status.mt_gstat))
		result->outcome = GOT_EOD;
	else if (file >= 0 && status.mt_fileno == file + 1)
		result->outcome = GOT_FILEMARK;
	else
		set_failure(result, GOT_FATAL, "stuck", "%s; the drive cannot get past it",
			    result->text);
	if (result->outcome != GOT_BAD_BLOCK)
		result->len = 0;
	drive->file = status.mt_fileno;
}

static bool back_up_for_longer_read(struct drive *drive)
{
	if (drive->preferred_bytes >= drive->max_block || drive_mtop(drive, MTBSR, 1))
		return false;
	drive->preferred_bytes = drive->max_block;
	drive->expected_address = drive_tell(drive);
	return true;
}

static void handle_read_error(struct drive *drive, struct read_result *result, int err)
{
	/* Copy the reason first, because the next call may replace it. */
	set_failure(result, GOT_FATAL, "fault", "%s", qst_last_error());
	if (err == EIO && GMT_EOD(drive_status(drive).mt_gstat))
		result->outcome = GOT_EOD;
	else if (drive->is_qst)
		qst_diagnose(drive, result, err);
	else
		st_diagnose(drive, result, err);
	if (result->outcome == GOT_BAD_BLOCK && err == ENOMEM && back_up_for_longer_read(drive))
		result->outcome = GOT_WRONG_LENGTH;
	else if (result->outcome == GOT_WRONG_LENGTH && !reduce_read_length(drive))
		set_failure(result, GOT_FATAL, "refused", "the drive rejects every READ length: %s",
			    result->text);
}

void drive_read_once(struct drive *drive, struct read_result *result)
{
	do {
		ssize_t len = drive->unread_bytes;

		result->len = 0;
		result->sense_len = 0;
		result->maybe_not_passed = false;
		if (!len) {
			len = qst_drive_read(drive->handle, drive->buffer, read_size(drive));
			drive->unread = drive->buffer;
		}
		result->data = drive->unread;
		if (len > 0) {
			drive->has_read = true;
			result->outcome = GOT_RECORD;
			result->len = MIN(drive->block_size ?: len, len);
			drive->unread += result->len;
			drive->unread_bytes = len - result->len;
			advance_address(drive, 1);
		} else if (!len) {
			handle_zero_length_read(drive, result);
		} else if (errno == EINTR) {
			set_interrupted(result);
		} else {
			handle_read_error(drive, result, errno);
		}
	} while (result->outcome == GOT_WRONG_LENGTH || result->outcome == GOT_NOTHING);
}

/* Under st, SPACE can distinguish blank tape from a bad block, and READ cannot. */
static void resolve_by_spacing(struct drive *drive, struct read_result *result)
{
	drive_skip_block(drive, result);
	st_skip_log(drive);
	if (result->outcome == GOT_EOD && drive->log_fd < 0)
		print_warning("without the kernel's log, a bad last block looks like blank tape");
	if (result->outcome == GOT_EOD || result->outcome == GOT_FATAL)
		drive->nr_deferred = 0;
}

static void resolve_ambiguous(struct drive *drive, struct read_result *result)
{
	/* If the kernel log is readable and shows no sense key, the failure was blank tape. */
	unsigned int limit = drive->log_fd < 0 ? drive->max_errors : 1;

	do {
		drive->deferred = *result;
		if (++drive->nr_deferred >= limit)
			resolve_by_spacing(drive, result);
		else if (interrupted())
			set_interrupted(result);
		else
			drive_read_once(drive, result);
	} while (result->outcome == GOT_AMBIGUOUS);
	if (result->outcome == GOT_FATAL)
		drive->nr_deferred = 0;
	drive->deferred.outcome = GOT_BAD_BLOCK;
	drive->lookahead = *result;
	drive->has_lookahead = true;
}

static void take_result(struct drive *drive, struct read_result *result)
{
	if (drive->nr_deferred) {
		drive->nr_deferred--;
		*result = drive->deferred;
	} else if (drive->has_lookahead) {
		*result = drive->lookahead;
		drive->has_lookahead = false;
	} else {
		drive_read_once(drive, result);
	}
}

static void read_block(struct drive *drive, struct read_result *result)
{
	take_result(drive, result);
	while (result->outcome == GOT_AMBIGUOUS ||
	       (result->outcome == GOT_BAD_BLOCK && result->maybe_not_passed)) {
		if (result->outcome == GOT_AMBIGUOUS)
			resolve_ambiguous(drive, result);
		else
			drive_get_past(drive, result);
		take_result(drive, result);
	}
}

/* A driver answers a read at EOD from memory, until spacing by 0 blocks makes it forget. */
static bool forget_end(struct drive *drive)
{
	bool forgotten = !drive_mtop(drive, MTFSR, 0);

	drive_start_reading(drive);
	return forgotten;
}

static bool is_refusal(const struct read_result *result)
{
	return result->outcome == GOT_FATAL &&
	       (!strcmp(result->cause, "refused") || !strcmp(result->cause, "stuck"));
}

/*
 * Most drives report EOD after a certain length of blank tape, and search as far again for
 * the next READ. Some pass it only with SPACE, at the cost of the first block behind it.
 */
static void read_past_end(struct drive *drive, struct read_result *result)
{
	struct read_result end = *result;

	for (unsigned int i = 0; i < drive->max_errors && result->outcome == GOT_EOD; i++) {
		if (interrupted())
			set_interrupted(result);
		else if (forget_end(drive))
			read_block(drive, result);
	}
	if (result->outcome == GOT_EOD || is_refusal(result)) {
		forget_end(drive);
		*result = (struct read_result){ .text = "no READ passes the end of the data" };
		drive_skip_block(drive, result);
		drive_start_reading(drive);
	}
	if (result->outcome == GOT_EOD || (is_refusal(result) && !drive_position_lost(drive)))
		*result = end;
}

void drive_read(struct drive *drive, struct read_result *result)
{
	bool met_end;

	if (drive->at_end) {
		*result = (struct read_result){ .outcome = GOT_EOD };
		return;
	}
	read_block(drive, result);
	met_end = result->outcome == GOT_EOD;
	if (met_end && drive->reads_past_end)
		read_past_end(drive, result);
	drive->at_end = result->outcome == GOT_EOD;
	result->behind_end = met_end && !drive->at_end && result->outcome != GOT_FATAL;
	if (result->outcome == GOT_RECORD) {
		drive->last_len = result->len;
		memcpy(drive->last_start, result->data, MIN(result->len, LAST_START_BYTES));
	}
}

bool drive_holds_results(const struct drive *drive)
{
	return drive->unread_bytes || drive->nr_deferred || drive->has_lookahead;
}

bool drive_retry(struct drive *drive, struct read_result *result)
{
	int64_t before = drive->expected_address;
	int err;

	/* The tape has moved on since the bad block, or by an unknown distance. */
	if (drive_holds_results(drive) || !strcmp(result->cause, "tape-error"))
		return false;
	err = drive_mtop(drive, MTBSR, 1);
	if (err) {
		set_failure(result, GOT_FATAL, "position-lost", "cannot space back to retry: %s",
			    qst_last_error());
		drive_start_reading(drive);
		return before < 0 || drive->expected_address != before;
	}
	drive_start_reading(drive);
	drive_read(drive, result);
	return true;
}
