// SPDX-License-Identifier: GPL-2.0-only
/*
 * qstimg write. The whole image is checked against the drive's limits first, because the
 * first block written destroys everything after it on the tape. A failed write is never
 * retried. A compressed image or standard input is kept in a temporary file for that.
 */
#include <fcntl.h>
#include <scsi/scsi.h>
#include <scsi/sg.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/param.h>
#include <unistd.h>

#include <tools/lib/terminal.h>

#include "drive.h"
#include "images.h"

#define reject(format, ...)	fail(EINVAL, format "; the tape has not moved", __VA_ARGS__)

/* Many drives accept a fixed block size only if it is a multiple of this. */
#define BLOCK_SIZE_MULTIPLE	4
#define INQUIRY_BYTES		36

struct survey {
	uint32_t min_bytes, max_bytes, divisor_bytes;
	uint64_t bytes, nr_bad, nr_extras;
};

static uint32_t gcd(uint32_t a, uint32_t b)
{
	return b ? gcd(b, a % b) : a;
}

static struct survey survey_image(struct source *source)
{
	struct survey survey = { .min_bytes = UINT32_MAX };
	const struct image_object *obj = &source->obj;

	while (source_next(source)) {
		if (interrupted())
			fail(EINTR, "interrupted; the tape has not moved");
		survey.nr_bad += obj->bad;
		survey.nr_extras += obj->kind != IMAGE_RECORD && obj->kind != IMAGE_MARK;
		if (obj->kind != IMAGE_RECORD || !obj->len)
			continue;
		survey.min_bytes = MIN(survey.min_bytes, obj->len);
		survey.max_bytes = MAX(survey.max_bytes, obj->len);
		survey.divisor_bytes = gcd(obj->len, survey.divisor_bytes);
		survey.bytes += obj->len;
	}
	image_rewind(source->image);
	if (source->damage && !option_text("allow-bad"))
		reject("%s is damaged; --allow-bad writes the undamaged part", source->path);
	if (survey.nr_bad && !option_text("allow-bad"))
		reject("%s has %" PRIu64 " bad record%s; --allow-bad writes it anyway",
		       source->path, survey.nr_bad, plural(survey.nr_bad));
	return survey;
}

/* st does not report READ BLOCK LIMITS, but MTSETBLK fails outside those limits. */
static bool st_drive_accepts(struct drive *drive, uint32_t len)
{
	bool accepted = !drive_set_block_size(drive, len) ||
			!drive_set_block_size(drive, roundup(len, BLOCK_SIZE_MULTIPLE));
	int err = drive_set_block_size(drive, 0);

	if (err)
		fail(err, "cannot select variable-block mode: %s", qst_last_error());
	return accepted;
}

/*
 * st does not report the host adapter's transfer limit either, only the block layer's,
 * which is lower. Above that, test whether the kernel accepts an INQUIRY with a buffer of
 * this length.
 */
static bool st_adapter_accepts(struct drive *drive, uint32_t len)
{
	uint8_t cdb[6] = { INQUIRY, 0, 0, 0, INQUIRY_BYTES };
	struct sg_io_hdr io = {
		.interface_id = 'S', .dxfer_direction = SG_DXFER_FROM_DEV,
		.cmd_len = sizeof(cdb), .cmdp = cdb, .dxfer_len = len,
	};
	int reserved_bytes;
	bool accepted;

	if (qst_drive_ioctl(drive->handle, SG_GET_RESERVED_SIZE, &reserved_bytes) ||
	    len <= (uint32_t)reserved_bytes)
		return true;
	io.dxferp = xcalloc(len, 1);
	accepted = !qst_drive_ioctl(drive->handle, SG_IO, &io);
	free(io.dxferp);
	return accepted;
}

static void check_length(struct drive *drive, uint32_t len)
{
	if (len < drive->min_block || len > drive->max_block)
		reject("a record has %u bytes, but drive and adapter take %u to %u", len,
		       drive->min_block, drive->max_block);
	if (!drive->is_qst && !(st_drive_accepts(drive, len) && st_adapter_accepts(drive, len)))
		reject("a record has %u bytes, which the drive or the adapter rejects", len);
}

/* Returns whether records must be split into fixed-size blocks. */
static bool check_drive(struct drive *drive, const struct survey *survey)
{
	uint32_t size;

	drive_select_variable_mode(drive);
	size = drive->block_size;
	if (!survey->bytes)
		return false;
	if (!size) {
		check_length(drive, survey->max_bytes);
		check_length(drive, survey->min_bytes);
		return false;
	}
	if (survey->divisor_bytes % size)
		reject("records have %u to %u bytes, but the drive has only blocks of %u; %s",
		       survey->min_bytes, survey->max_bytes, size,
		       "'qstimg create --pad' fills short blocks");
	if (survey->max_bytes > size && !option_text("reblock"))
		reject("records have up to %u bytes; --reblock cuts them into the drive's %u",
		       survey->max_bytes, size);
	return survey->max_bytes > size;
}

/* Read one block at BOT, and rewind. A tape that cannot be read counts as recorded. */
static bool begins_blank(struct drive *drive)
{
	struct read_result result;
	int err;

	drive->fixed_read_bytes = 0;
	drive_start_reading(drive);
	drive_read_once(drive, &result);
	err = drive_mtop(drive, MTREW, 1);
	if (err)
		fail(err, "cannot rewind: %s; nothing was written", qst_last_error());
	drive_select_variable_mode(drive);
	return result.outcome == GOT_EOD ||
	       (result.outcome == GOT_AMBIGUOUS && drive->log_fd >= 0);
}

/* Only a user at a terminal is asked, so a script's tape is not even looked at. */
static void confirm_overwrite(struct drive *drive, struct origin origin)
{
	bool at_beginning = !origin.file && !origin.block;
	char *question;

	if (option_text("yes") || !isatty(STDIN_FILENO) || drive_position_lost(drive) ||
	    (at_beginning ? begins_blank(drive) : GMT_EOD(drive_status(drive).mt_gstat)))
		return;
	question = text_of(at_beginning ? "qstimg: the tape in %s is recorded. Overwrite it?" :
			   "qstimg: whatever follows on the tape in %s will be lost. Overwrite it?",
			   qst_drive_get_path(drive->handle));
	if (ask_yes_no(question) != ANSWER_YES)
		fail(ECANCELED, "cancelled; nothing was written");
	free(question);
}

/* Returns 0 or errno. */
static int write_object(struct drive *drive, const struct source *source)
{
	const struct image_object *obj = &source->obj;
	ssize_t len;

	if (obj->kind == IMAGE_MARK)
		return drive_mtop(drive, MTWEOF, 1);
	if (obj->kind != IMAGE_RECORD || !obj->len)
		return 0;
	len = qst_drive_write(drive->handle, source->data, obj->len);
	return len < 0 ? errno : (size_t)len < obj->len ? ENOSPC : 0;
}

static int write_tape(struct drive *drive, struct source *source, struct tally *tally)
{
	while (source_next(source)) {
		int err = interrupted() ? EINTR : write_object(drive, source);

		if (err)
			return err;
		tally_add(tally, &source->obj, source->data);
		progress_show("Writing", tally);
	}
	/* Flush, and keep close() from adding a filemark that the image lacks. */
	return tally->file.bytes ? drive_mtop(drive, MTWEOF, 0) : 0;
}

static int run_write(char **args, int nr_args)
{
	struct source source;
	struct survey survey;
	struct drive *drive;
	struct origin origin;
	struct tally tally;
	bool reblocked;
	int err;

	source_open(&source, args[0], IMAGE_EXTRAS);
	drive = drive_open(O_RDWR);
	survey = survey_image(&source);
	reblocked = check_drive(drive, &survey);
	origin = drive_origin(drive);
	confirm_overwrite(drive, origin);
	if (origin.file > 0 || origin.block > 0)
		print_warning("the tape is not at its beginning; writing from the current position");

	tally_start(&tally, NULL);
	err = write_tape(drive, &source, &tally);
	tally_put_totals(&tally, report);
	if (err)
		fail(err, "stopped at %s: %s; the tape does not hold the image",
		     tally_position(&tally), err == ENOSPC ? "the tape is full" :
		     err == EINTR ? "interrupted" : qst_last_error());
	err = drive_close();
	if (err)
		fail(err, "the last data did not reach the tape: %s", strerror(err));

	tally_print_totals(&tally);
	if (reblocked)
		print_warning("records were cut into the drive's blocks");
	if (survey.nr_bad)
		print_warning("bad records were written as good ones, or left out if empty");
	if (survey.nr_extras)
		print_warning("%" PRIu64 " gaps and private or reserved objects were left out",
			      survey.nr_extras);
	return source_status(&source,
			     survey.nr_bad || survey.nr_extras ? EXIT_DAMAGED : EXIT_SUCCESS);
}

const struct command write_command = {
	"write", "IMAGE", "Write an image to the tape, from the current position.", 1, 1,
	(const struct command_option[]){
		{ "allow-bad", NULL, "write an image that has bad records or is damaged" },
		{ "reblock", NULL, "split longer records into the drive's fixed-size blocks" },
		{ "yes", NULL, "do not ask before overwriting a recorded tape" },
		FORMAT_OPTION, {}
	}, run_write,
};
