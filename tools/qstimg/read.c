// SPDX-License-Identifier: GPL-2.0-only
/*
 * qstimg read: one forward pass, since the tape may not survive another.
 *
 * All that can be refused is refused before the tape moves. Each record goes to
 * the image as it arrives, so no exit loses one. The drive is never open for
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
	uint8_t *salvage;
};

static void note_error(struct pass *pass, const struct reading *reading)
{
	struct json_object *error = manifest_add(&pass->manifest, "errors");
	char sense[3 * QST_RAW_BYTES + 1];

	json_put_int(error, "pass", pass->number);
	tally_put_place(&pass->manifest.tally, error);
	json_put_time(error, "time", time(NULL));
	json_put_text(error, "cause", reading->cause);
	json_put_text(error, "text", reading->text);
	json_put_text(error, "sense", reading->sense_len ?
		      format_hex(sense, reading->sense, reading->sense_len) : NULL);
	json_put_int(error, "bytes", reading->len);
	if (reading->outcome == GOT_BAD)
		print_warning("%s: %s", tally_place(&pass->manifest.tally), reading->text);
}

/* Returns false if the pass ends here, with the reason in @reading. */
static bool store(struct pass *pass, struct reading *reading)
{
	struct image_object obj = {
		.kind = reading->outcome == GOT_MARK ? IMAGE_MARK : IMAGE_RECORD,
		.bad = reading->outcome == GOT_BAD,
		.len = reading->len,
	};

	if (image_write(pass->image, &obj, reading->data)) {
		*reading = (struct reading){};
		reading_fails(reading, GOT_STOP, "image", "%s", image_error());
		return false;
	}
	tally_add(&pass->manifest.tally, &obj, reading->data);
	return true;
}

/* Leaves the best of all tries in @reading. Returns false, with @stop filled, to end the pass. */
static bool retry(struct pass *pass, struct reading *reading, struct reading *stop)
{
	for (unsigned int i = 0; i < pass->max_retries && !interrupted(); i++) {
		struct reading again = *reading;

		if (reading->data != pass->salvage) {
			pass->salvage = memcpy(xrealloc(pass->salvage, reading->len), reading->data,
					       reading->len);
			reading->data = pass->salvage;
		}
		if (!drive_retry(pass->drive, &again))
			break;
		if (again.outcome == GOT_STOP || again.outcome == GOT_END) {
			*stop = again;
			return false;
		}
		if (again.outcome != GOT_BAD) {
			*reading = again;
			break;
		}
		note_error(pass, &again);
		if (again.len > reading->len)
			*reading = again;
	}
	return true;
}

/* Leaves GOT_END or GOT_STOP in @last. */
static void read_tape(struct pass *pass, struct reading *last)
{
	unsigned int nr_in_a_row = 0;
	struct reading stop;
	bool go_on = true;

	/* What the drive has already given is kept, even after a signal. */
	while (!interrupted() || pass->drive->unread_bytes || pass->drive->holding) {
		drive_read(pass->drive, last);
		if (last->outcome == GOT_END || last->outcome == GOT_STOP)
			return;
		if (last->outcome == GOT_BAD) {
			note_error(pass, last);
			go_on = retry(pass, last, &stop);
		}
		if (!store(pass, last))
			return;
		if (!go_on) {
			*last = stop;
			return;
		}
		manifest_checkpoint(&pass->manifest);
		progress_show("Reading", &pass->manifest.tally);
		nr_in_a_row = last->outcome == GOT_BAD ? nr_in_a_row + 1 : 0;
		if (nr_in_a_row >= pass->drive->max_errors && !pass->drive->holding)
			break;
	}
	*last = (struct reading){};
	if (interrupted())
		reading_fails(last, GOT_STOP, "interrupted", "interrupted");
	else
		reading_fails(last, GOT_STOP, "max-errors", "%u read%s in a row failed",
			      nr_in_a_row, plural(nr_in_a_row));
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
		fail(EEXIST, "%s: already exists; --resume goes on with it, --force replaces it",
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

static void start_anew(struct pass *pass, const char *path)
{
	struct origin origin = drive_origin(pass->drive);

	if (drive_position_lost(pass->drive))
		fail(EIO, "%s: the position is lost; 'mt rewind' finds it again",
		     pass->drive->nodes.no_rewind);
	pass->image = new_image(path);
	manifest_set_origin(&pass->manifest, origin);
	if (origin.file > 0 || origin.block > 0)
		print_warning("the tape is not at its beginning; reading from where it stands");
	else if (origin.file < 0 || origin.block < 0)
		print_warning("the driver does not know where the tape stands; reading from there");
	drive_start_reading(pass->drive);
}

static void start_again(struct pass *pass, const char *path, struct json_object *old)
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
	tally_put_place(&pass->manifest.tally, pass->entry);
	drive_describe(pass->drive, pass->entry);
	manifest_checkpoint(&pass->manifest);
}

static int end_pass(struct pass *pass, struct reading *last)
{
	const struct tally *tally = &pass->manifest.tally;

	/* A drive may know the tape's format only once it has read some. */
	if (last->outcome == GOT_END)
		drive_describe(pass->drive, pass->entry);
	if (image_close(pass->image))
		reading_fails(last, GOT_STOP, "image", "%s", image_error());
	json_put_time(pass->entry, "ended", time(NULL));
	json_put_text(pass->entry, "end", last->outcome == GOT_END ? "end-of-data" : last->cause);
	if (last->outcome == GOT_STOP) {
		note_error(pass, last);
		print_warning("stopped at %s: %s", tally_place(tally), last->text);
		print_warning("what was read is kept; --resume goes on from there");
		return EXIT_INCOMPLETE;
	}
	if (!tally->all.nr_records && !tally->nr_marks)
		print_warning(
			"the tape is blank from here on, or in a format that the drive lacks");
	return tally->all.nr_bad ? EXIT_DAMAGED : EXIT_SUCCESS;
}

static int run_read(char **args, int nr_args)
{
	struct pass pass = { .max_retries = option_number("retries", 0, 1000, 0) };
	struct json_object *old = NULL;
	struct reading last;

	check_name(args[0]);
	if (option_text("resume")) {
		fail_on_image_error(image_open(&pass.image, args[0], IMAGE_WRITE));
		old = manifest_load(args[0]);
	}
	manifest_start(&pass.manifest, args[0], "SIMH");
	pass.drive = drive_open(O_RDONLY);
	if (pass.image)
		start_again(&pass, args[0], old);
	else
		start_anew(&pass, args[0]);
	begin_entry(&pass);
	read_tape(&pass, &last);
	return manifest_finish(&pass.manifest, end_pass(&pass, &last));
}

const struct command read_command = {
	"read", "OUT.tap", "Image the tape, from where it stands to its end, in one pass.", 1, 1,
	(const struct command_option[]){
		{ "resume", NULL, "check that it is the same tape, and go on with the image" },
		{ "retries", "N", "go back and try a bad block up to N more times (0)" },
		MAX_ERRORS_OPTION, FORCE_OPTION, {}
	}, run_read,
};
