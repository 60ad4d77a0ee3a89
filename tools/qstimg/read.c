// SPDX-License-Identifier: GPL-2.0-only
/*
 * qstimg read: image a tape in one forward pass, because it may not survive a second.
 *
 * Every check is made before the tape moves. Each record is written to the image as it
 * arrives, so none is lost however the program exits. The drive is never opened for
 * writing.
 */
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include <tools/lib/terminal.h>

#include "drive.h"
#include "images.h"

struct pass {
	struct drive *drive;
	struct image *image;
	struct manifest manifest;
	struct json_object *entry;
	size_t number;
	unsigned int max_retries;
	uint8_t *best_data;
};

static void note_error(struct pass *pass, const struct read_result *result)
{
	struct json_object *error = manifest_add(&pass->manifest, "errors");
	char sense[3 * QST_RAW_BYTES + 1];

	json_put_int(error, "pass", pass->number);
	tally_put_position(&pass->manifest.tally, error);
	json_put_time(error, "time", time(NULL));
	json_put_text(error, "cause", result->cause);
	json_put_text(error, "text", result->text);
	json_put_text(error, "sense", result->sense_len ?
		      format_hex(sense, result->sense, result->sense_len) : NULL);
	json_put_int(error, "bytes", result->len);
	if (result->outcome == GOT_BAD_BLOCK)
		print_warning("%s: %s", tally_position(&pass->manifest.tally), result->text);
}

/* Returns false if the pass ends here, with the reason in @result. */
static bool store(struct pass *pass, struct read_result *result)
{
	struct image_object obj = {
		.kind = result->outcome == GOT_FILEMARK ? IMAGE_MARK : IMAGE_RECORD,
		.bad = result->outcome == GOT_BAD_BLOCK,
		.len = result->len,
	};

	if (image_write(pass->image, &obj, result->data)) {
		*result = (struct read_result){};
		set_failure(result, GOT_FATAL, "image", "%s", image_error());
		return false;
	}
	tally_add(&pass->manifest.tally, &obj, result->data);
	return true;
}

/*
 * Reread a bad block, and leave the best attempt in @result. Returns false, with the
 * reason in @stop, if the pass must end.
 */
static bool retry(struct pass *pass, struct read_result *result, struct read_result *stop)
{
	for (unsigned int i = 0; i < pass->max_retries && !interrupted(); i++) {
		struct read_result again = *result;

		if (result->data != pass->best_data) {
			pass->best_data = memcpy(xrealloc(pass->best_data, result->len),
						 result->data, result->len);
			result->data = pass->best_data;
		}
		if (!drive_retry(pass->drive, &again))
			break;
		if (again.outcome == GOT_FATAL || again.outcome == GOT_EOD) {
			*stop = again;
			return false;
		}
		if (again.outcome != GOT_BAD_BLOCK) {
			*result = again;
			break;
		}
		note_error(pass, &again);
		if (again.len > result->len)
			*result = again;
	}
	return true;
}

/* Read until the pass ends. Leaves GOT_EOD or GOT_FATAL in @last. */
static void read_tape(struct pass *pass, struct read_result *last)
{
	unsigned int nr_in_a_row = 0;
	struct read_result stop;
	bool can_continue = true;

	/* Even after a signal, store the blocks that have already been read. */
	while (!interrupted() || pass->drive->unread_bytes || pass->drive->has_lookahead) {
		drive_read(pass->drive, last);
		if (last->outcome == GOT_EOD || last->outcome == GOT_FATAL)
			return;
		if (last->outcome == GOT_BAD_BLOCK) {
			note_error(pass, last);
			can_continue = retry(pass, last, &stop);
		}
		if (!store(pass, last))
			return;
		if (!can_continue) {
			*last = stop;
			return;
		}
		manifest_checkpoint(&pass->manifest);
		progress_show("Reading", &pass->manifest.tally);
		nr_in_a_row = last->outcome == GOT_BAD_BLOCK ? nr_in_a_row + 1 : 0;
		if (nr_in_a_row >= pass->drive->max_errors && !pass->drive->has_lookahead)
			break;
	}
	*last = (struct read_result){};
	if (interrupted())
		set_interrupted(last);
	else
		set_failure(last, GOT_FATAL, "max-errors", "%u read%s in a row failed", nr_in_a_row,
			    plural(nr_in_a_row));
}

static void check_name(const char *path)
{
	const char *format = image_format_by_extension(path);
	struct stat st;

	if (option_text("resume") && option_text("force"))
		fail_usage("--resume keeps the image and --force replaces it; give only one");
	if (format && strcmp(format, "SIMH"))
		fail_usage("%s: a tape is read to SIMH format; name it .tap, and convert it later",
			   path);
	if (!lstat(path, &st) && !option_text("resume") && !option_text("force"))
		fail(EEXIST, "%s: already exists; --resume continues it, --force replaces it",
		     path);
}

static struct image *new_image(const char *path)
{
	struct image *image;
	int ret;

	if (!option_text("force")) {
		ret = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
		if (ret < 0)
			fail_errno("%s: cannot create", path);
		close(ret);
	}
	ret = image_open_as(&image, path, IMAGE_WRITE | IMAGE_BLANK_IF_MISSING, "SIMH");
	fail_on_image_error(ret);
	fail_on_image_error(image_erase(image));
	return image;
}

static void start_new_image(struct pass *pass, const char *path)
{
	struct origin origin = drive_origin(pass->drive);

	if (drive_position_lost(pass->drive))
		fail(EIO, "%s: the position is lost; use 'mt rewind'",
		     pass->drive->nodes.no_rewind);
	pass->image = new_image(path);
	manifest_set_origin(&pass->manifest, origin);
	if (origin.file > 0 || origin.block > 0)
		print_warning("the tape is not at its beginning; reading from the current position");
	else if (origin.file < 0 || origin.block < 0)
		print_warning("the driver does not know the tape's position; reading from there");
	drive_start_reading(pass->drive);
}

static void start_resumed_image(struct pass *pass, const char *path, struct json_object *old)
{
	manifest_set_origin(&pass->manifest, manifest_origin(old));
	manifest_inherit(&pass->manifest, old);
	resume(pass->drive, pass->image, path, manifest_origin(old), &pass->manifest.tally);
}

static void begin_entry(struct pass *pass)
{
	struct json_object *passes = json_object_object_get(pass->manifest.root, "passes");

	pass->number = json_object_array_length(passes);
	pass->entry = manifest_add(&pass->manifest, "passes");
	json_put_text(pass->entry, "program", "qstimg " QST_VERSION);
	json_put_time(pass->entry, "started", time(NULL));
	json_put_null(pass->entry, "ended");
	json_put_null(pass->entry, "end");
	tally_put_position(&pass->manifest.tally, pass->entry);
	drive_describe(pass->drive, pass->entry);
	manifest_checkpoint(&pass->manifest);
}

static int end_pass(struct pass *pass, struct read_result *last)
{
	const struct tally *tally = &pass->manifest.tally;

	/* A drive may report the tape's density only after it has read from it. */
	if (last->outcome == GOT_EOD)
		drive_describe(pass->drive, pass->entry);
	if (image_close(pass->image))
		set_failure(last, GOT_FATAL, "image", "%s", image_error());
	json_put_time(pass->entry, "ended", time(NULL));
	json_put_text(pass->entry, "end", last->outcome == GOT_EOD ? "end-of-data" : last->cause);
	if (last->outcome == GOT_FATAL) {
		note_error(pass, last);
		print_warning("stopped at %s: %s", tally_position(tally), last->text);
		print_warning("what was read is kept; --resume continues from there");
		return EXIT_INCOMPLETE;
	}
	if (!tally->all.nr_records && !tally->nr_marks)
		print_warning("the tape is blank from here on, or in a format the drive cannot read");
	return tally->all.nr_bad ? EXIT_DAMAGED : EXIT_SUCCESS;
}

static int run_read(char **args, int nr_args)
{
	struct pass pass = { .max_retries = option_number("retries", 0, 1000, 0) };
	struct json_object *old = NULL;
	struct read_result last;

	check_name(args[0]);
	if (option_text("resume")) {
		fail_on_image_error(image_open(&pass.image, args[0], IMAGE_WRITE));
		old = manifest_load(args[0]);
	}
	manifest_start(&pass.manifest, args[0], "SIMH");
	pass.drive = drive_open(O_RDONLY);
	if (pass.image)
		start_resumed_image(&pass, args[0], old);
	else
		start_new_image(&pass, args[0]);
	begin_entry(&pass);
	read_tape(&pass, &last);
	return manifest_finish(&pass.manifest, end_pass(&pass, &last));
}

const struct command read_command = {
	"read", "OUT.tap", "Image the tape, from the current position to EOD, in one pass.", 1, 1,
	(const struct command_option[]){
		{ "resume", NULL, "check that it is the same tape, and continue the image" },
		{ "retries", "N", "space back and reread a bad block up to N times (0)" },
		MAX_ERRORS_OPTION, FORCE_OPTION, {}
	}, run_read,
};
