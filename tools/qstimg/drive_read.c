// SPDX-License-Identifier: GPL-2.0-only
/*
 * From read() to records, filemarks and bad blocks.
 *
 * A read asks for the most that drive and adapter take, so no record needs a
 * second one. It asks for less only after a refusal, which moves no tape.
 * The exception is a record of megabytes under qst, which reads ahead only if
 * several reads fit its ring: the first such record is read twice.
 *
 * A failure that may have been blank tape is held back. It becomes a bad block
 * only when something is found behind it, so none is ever invented.
 */
#include <stdarg.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#include "drive.h"

#define FIXED_READ_BYTES	32768
#define MIN_READ_BYTES		512
#define STEPS_PER_HALVING	16

void reading_fails(struct reading *reading, enum outcome outcome, const char *cause,
		   const char *format, ...)
{
	char text[sizeof(reading->text)];
	va_list args;

	/* An argument may be the old text. */
	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	snprintf(reading->text, sizeof(reading->text), "%s", text);
	reading->outcome = outcome;
	reading->cause = cause;
}

void drive_start_reading(struct drive *drive)
{
	/* st reads straight into a buffer that is aligned, and otherwise reads ahead. */
	size_t size = MAX(MAX(drive->max_block, drive->own_block_size), FIXED_READ_BYTES);

	drive_choose_variable(drive);
	if (!drive->buffer && posix_memalign((void **)&drive->buffer, getpagesize(), size))
		fail(ENOMEM, "out of memory");
	drive->unread_bytes = 0;
	drive->address = drive_tell(drive);
	drive->told_address = drive->address;
	drive->file = drive_status(drive).mt_fileno;
	if (drive->is_qst)
		qst_forget_errors(drive);
	else
		st_forget_log(drive);
}

/* Limits are round numbers or one less, such as 65535, 65536 and 245760. */
static bool ask_for_less(struct drive *drive)
{
	uint32_t size = MIN(drive->max_block, drive->usual_bytes), step;

	if (drive->block_size)
		return false;
	/* It took the setting, but reads only in its own size. */
	if (size <= MIN_READ_BYTES)
		return drive->own_block_size && !drive_set_block_size(drive, drive->own_block_size);
	step = (1U << (31 - __builtin_clz(size))) / STEPS_PER_HALVING;
	drive->max_block = size - (size % step ?: 1);
	return true;
}

static size_t read_size(const struct drive *drive)
{
	if (!drive->block_size)
		return MIN(drive->max_block, drive->usual_bytes);
	/* st drops the good blocks of a read that ends in a bad one. */
	return drive->block_size * (drive->is_qst ? FIXED_READ_BYTES / drive->block_size ?: 1 : 1);
}

static void count_passed(struct drive *drive, size_t nr)
{
	if (drive->address >= 0)
		drive->address += nr;
}

static void meet_nothing(struct drive *drive, struct reading *reading)
{
	struct mtget status = drive_status(drive);

	if (GMT_EOD(status.mt_gstat) || GMT_EOT(status.mt_gstat)) {
		reading->outcome = GOT_END;
		return;
	}
	reading->outcome = GOT_MARK;
	if (!drive->is_qst)
		st_check_mark(drive, reading, &status);
	else
		count_passed(drive, 1);
	if (GMT_SM(status.mt_gstat) && !drive->saw_setmark)
		print_warning("the tape has setmarks, which count as filemarks in an image");
	drive->saw_setmark |= GMT_SM(status.mt_gstat);
}

void drive_step_over(struct drive *drive, struct reading *reading)
{
	int file = drive_status(drive).mt_fileno;
	int err = drive_do(drive, MTFSR, 1);
	struct mtget status = drive_status(drive);

	if (!err)
		reading_fails(reading, GOT_BAD, "bad-block", "%s; spaced over it", reading->text);
	else if (GMT_EOD(status.mt_gstat))
		reading->outcome = GOT_END;
	else if (file >= 0 && status.mt_fileno == file + 1)
		reading->outcome = GOT_MARK;
	else
		reading_fails(reading, GOT_STOP, "stuck", "%s; the drive cannot get past it",
			      reading->text);
	drive->file = status.mt_fileno;
}

static bool back_up_for_more(struct drive *drive)
{
	if (drive->usual_bytes >= drive->max_block || drive_do(drive, MTBSR, 1))
		return false;
	drive->usual_bytes = drive->max_block;
	drive->address = drive_tell(drive);
	return true;
}

static void meet_error(struct drive *drive, struct reading *reading, int err)
{
	/* The next call will replace the reason. */
	reading_fails(reading, GOT_STOP, "fault", "%s", drive_reason(drive, err));
	if (err == EIO && GMT_EOD(drive_status(drive).mt_gstat))
		reading->outcome = GOT_END;
	else if (drive->is_qst)
		qst_diagnose(drive, reading, err);
	else
		st_diagnose(drive, reading, err);
	if (reading->outcome == GOT_BAD && err == ENOMEM && back_up_for_more(drive))
		reading->outcome = GOT_REFUSAL;
	else if (reading->outcome == GOT_REFUSAL && !ask_for_less(drive))
		reading_fails(reading, GOT_STOP, "refused", "the drive takes no read: %s",
			      reading->text);
}

static void read_once(struct drive *drive, struct reading *reading)
{
	do {
		ssize_t len = drive->unread_bytes;

		reading->len = 0;
		reading->sense_len = 0;
		if (!len) {
			len = read(drive->fd, drive->buffer, read_size(drive));
			drive->unread = drive->buffer;
		}
		reading->data = drive->unread;
		if (len > 0) {
			drive->has_read = true;
			reading->outcome = GOT_RECORD;
			reading->len = MIN(drive->block_size ?: len, len);
			drive->unread += reading->len;
			drive->unread_bytes = len - reading->len;
			count_passed(drive, 1);
		} else if (!len) {
			meet_nothing(drive, reading);
		} else if (errno == EINTR) {
			reading_fails(reading, GOT_STOP, "interrupted", "interrupted");
		} else {
			meet_error(drive, reading, errno);
		}
	} while (reading->outcome == GOT_REFUSAL);
}

/* Spacing tells blank tape from a block, where reading under st does not. */
static void settle_run(struct drive *drive, struct reading *reading)
{
	drive_step_over(drive, reading);
	st_forget_log(drive);
	if (reading->outcome == GOT_END && drive->log_fd < 0)
		print_warning("without the kernel's log, a bad last block looks like blank tape");
	if (reading->outcome == GOT_END || reading->outcome == GOT_STOP)
		drive->nr_owed = 0;
}

static void resolve_doubt(struct drive *drive, struct reading *reading)
{
	/* With the log to read, a failure that it does not explain is surely blank tape. */
	unsigned int limit = drive->log_fd < 0 ? drive->max_errors : 1;

	do {
		drive->doubt = *reading;
		if (++drive->nr_owed >= limit)
			settle_run(drive, reading);
		else if (interrupted())
			reading_fails(reading, GOT_STOP, "interrupted", "interrupted");
		else
			read_once(drive, reading);
	} while (reading->outcome == GOT_DOUBT);
	if (reading->outcome == GOT_STOP)
		drive->nr_owed = 0;
	drive->doubt.outcome = GOT_BAD;
	drive->held = *reading;
	drive->holding = true;
}

void drive_read(struct drive *drive, struct reading *reading)
{
	if (!drive->holding) {
		read_once(drive, reading);
		if (reading->outcome != GOT_DOUBT)
			return;
		resolve_doubt(drive, reading);
	}
	if (drive->nr_owed) {
		drive->nr_owed--;
		*reading = drive->doubt;
	} else {
		*reading = drive->held;
		drive->holding = false;
	}
}

bool drive_retry(struct drive *drive, struct reading *reading)
{
	int64_t before = drive->address;
	int err;

	/* The tape has gone further since, or by an unknown distance. */
	if (drive->holding || !strcmp(reading->cause, "tape-error"))
		return false;
	err = drive_do(drive, MTBSR, 1);
	if (err) {
		reading_fails(reading, GOT_STOP, "position-lost", "cannot go back to try again: %s",
			      drive_reason(drive, err));
		drive_start_reading(drive);
		return before < 0 || drive->address != before;
	}
	drive_start_reading(drive);
	drive_read(drive, reading);
	return true;
}
