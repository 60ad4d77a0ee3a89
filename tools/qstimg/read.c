// SPDX-License-Identifier: GPL-2.0-only
/*
 * qstimg read: image a tape in one forward pass, because it may not survive a second.
 *
 * Every check is made before the tape moves. Each record is written to the image as it
 * arrives, so none is lost however the program exits. The drive is never opened for
 * writing.
 *
 * A tape in a format that the drive lacks reads as blank, or as nothing but bad blocks. So
 * bad blocks at the start are held back, and an old image is given up only when something
 * has been read.
 */
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "images.h"
#include "pass.h"

#define BLANK_TEXT	"the tape is blank"
#define NO_FORMAT_TEXT	BLANK_TEXT ", or in a format that the drive lacks"

struct held_block {
	struct image_object obj;
	uint8_t *data;
};

/**
 * struct reading - a pass that adds to the end of an image
 * @pass: the pass
 * @max_files: the filemarks after which to stop
 * @created: this pass has made the image's file
 * @started: something has been read, now or in the pass that is resumed
 * @held: the bad blocks that came before that
 * @nr_held: their number
 */
struct reading {
	struct pass pass;
	uint64_t max_files;
	bool created, started;
	struct held_block *held;
	size_t nr_held;
};

static void hold(struct reading *reading, const struct image_object *obj, const void *data)
{
	struct held_block block = { *obj, xrealloc(NULL, obj->len ?: 1) };

	if (obj->len)
		memcpy(block.data, data, obj->len);
	reading->held = grow_array(reading->held, reading->nr_held, sizeof(block));
	reading->held[reading->nr_held++] = block;
	image_place_advance(&reading->pass.place, obj);
}

/* Give up any old image. Returns false if the pass ends here, with the reason in @stop. */
static bool start_image(struct reading *reading, struct read_result *stop)
{
	struct pass *pass = &reading->pass;

	reading->started = true;
	if (pass->manifest.keeps_old) {
		pass->manifest.keeps_old = false;
		manifest_save_now(&pass->manifest);
		fail_on_image_error(image_erase(pass->image));
	}
	pass->place = (struct image_place){};
	for (size_t i = 0; i < reading->nr_held; i++)
		if (!pass_store(pass, &reading->held[i].obj, reading->held[i].data, stop))
			return false;
	return true;
}

/* Returns false if the pass ends here, with the reason in @result. */
static bool take(struct reading *reading, struct read_result *result)
{
	struct image_object obj = object_of_result(result);

	if (!reading->started && obj.bad && (!obj.len || !reading->created)) {
		hold(reading, &obj, result->data);
		return true;
	}
	if (!reading->started && !start_image(reading, result))
		return false;
	return pass_store(&reading->pass, &obj, result->data, result);
}

/* Read until the pass ends. Leaves GOT_EOD, GOT_FATAL or, for --files, GOT_FILEMARK in @last. */
static void read_tape(struct reading *reading, struct read_result *last)
{
	struct pass *pass = &reading->pass;
	unsigned int nr_in_a_row = 0;

	while (pass->place.file < reading->max_files) {
		pass_read(pass, last);
		if (last->outcome == GOT_EOD || last->outcome == GOT_FATAL || !take(reading, last))
			return;
		manifest_checkpoint(&pass->manifest);
		progress_show("Reading", &pass->manifest.tally);
		nr_in_a_row = last->outcome == GOT_BAD_BLOCK ? nr_in_a_row + 1 : 0;
		if (nr_in_a_row >= pass->drive->max_errors && !drive_holds_results(pass->drive)) {
			*last = (struct read_result){};
			set_failure(last, GOT_FATAL, "max-errors", "%u read%s in a row failed",
				    nr_in_a_row, plural(nr_in_a_row));
			return;
		}
	}
	*last = (struct read_result){ .outcome = GOT_FILEMARK };
}

static void check_usage(const char *path)
{
	const char *format = image_format_by_extension(path);
	int nr_modes = !!option_text("resume") + !!option_text("mend") + !!option_text("force");
	struct stat st;

	if (nr_modes > 1)
		fail_usage("give only one of --resume, --mend and --force");
	if (option_text("mend") && option_text("files"))
		fail_usage("--mend goes to every bad place of the image, so it takes no --files");
	if (!strcmp(path, "-"))
		fail_usage("a tape is read to a file, with a manifest beside it; give a name");
	if (format && strcmp(format, "SIMH"))
		fail_usage("%s: a tape is read to SIMH format; name it .tap, and convert it later",
			   path);
	if (!lstat(path, &st) && !nr_modes)
		fail(EEXIST, "%s: already exists; --resume continues it, --force replaces it",
		     path);
}

static void start_new_pass(struct reading *reading)
{
	struct pass *pass = &reading->pass;
	struct origin origin;
	int fd;

	manifest_start(&pass->manifest, pass->path, "SIMH");
	pass_open_drive(pass);
	origin = drive_origin(pass->drive);
	if (drive_position_lost(pass->drive))
		fail(EIO, "%s: the position is lost; use 'mt rewind'",
		     qst_drive_get_path(pass->drive->handle));
	fd = open(pass->path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
	if (fd < 0 && (errno != EEXIST || !option_text("force")))
		fail_errno("%s: cannot create", pass->path);
	reading->created = fd >= 0 && !close(fd);
	fail_on_image_error(image_open_as(&pass->image, pass->path,
					  IMAGE_WRITE | IMAGE_BLANK_IF_MISSING, "SIMH"));
	pass->manifest.keeps_old = !reading->created || !access(pass->manifest.path, F_OK);
	manifest_set_origin(&pass->manifest, origin);
	if (origin.file > 0 || origin.block > 0)
		print_warning("the tape is not at its beginning; reading from the current position");
	else if (origin.file < 0 || origin.block < 0)
		print_warning("the driver does not know the tape's position; reading from there");
	drive_deliver_bad_blocks(pass->drive);
	drive_start_reading(pass->drive);
	pass_begin(pass, "read");
	manifest_checkpoint(&pass->manifest);
}

/* Put the reason why nothing was read into @last, unless it is a failure of the drive. */
static void explain_nothing(const struct reading *reading, struct read_result *last)
{
	struct origin origin = manifest_origin(reading->pass.manifest.root);
	const char *cause = "nothing-read";

	if (last->outcome == GOT_FATAL && !strcmp(last->cause, "stuck"))
		set_failure(last, GOT_FATAL, cause, "the tape is stuck, or %s (%s)", NO_FORMAT_TEXT,
			    last->text);
	else if (last->outcome == GOT_FATAL && strcmp(last->cause, "max-errors"))
		return;
	else if (reading->nr_held)
		set_failure(last, GOT_FATAL, cause, "%zu read%s failed and none succeeded; %s%s",
			    reading->nr_held, plural(reading->nr_held),
			    "the head is dirty, or " NO_FORMAT_TEXT,
			    last->outcome == GOT_FATAL ? "; --max-errors reads further" : "");
	else if (origin.file > 0 || origin.block > 0)
		set_failure(last, GOT_FATAL, cause, "from this position on, " NO_FORMAT_TEXT);
	else if (!strncmp(last->text, NO_FORMAT_TEXT, strlen(BLANK_TEXT)) &&
		 strstr(last->text, "format"))
		set_failure(last, GOT_FATAL, cause, "%s", last->text);
	else
		set_failure(last, GOT_FATAL, cause, NO_FORMAT_TEXT);
}

static void NORETURN end_unread(struct reading *reading, struct read_result *last)
{
	struct pass *pass = &reading->pass;

	explain_nothing(reading, last);
	pass_note(pass, last);
	pass_end(pass, last->cause);
	image_close(pass->image);
	if (reading->created)
		unlink(pass->path);
	manifest_finish_unread(&pass->manifest, EXIT_FAILURE);
	fail(strcmp(last->cause, "nothing-read") ? EIO : ENODATA, "nothing was read%s%s%s: %s",
	     reading->created ? "" : ", and ", reading->created ? "" : pass->path,
	     reading->created ? "" : " is unchanged", last->text);
}

static int end_pass(struct pass *pass, struct read_result *last)
{
	bool lossy = pass->manifest.tally.all.nr_bad || pass->drive->saw_setmark;

	if (image_close(pass->image))
		set_failure(last, GOT_FATAL, "image", "%s", image_error());
	if (last->outcome == GOT_FATAL) {
		pass_note(pass, last);
		pass_end(pass, last->cause);
		print_warning("stopped at %s: %s", image_place_text(&pass->place), last->text);
		print_warning("what was read is kept; --resume continues from there");
		return EXIT_INCOMPLETE;
	}
	if (last->outcome == GOT_FILEMARK)
		pass->manifest.state = "stopped";
	pass_end(pass, last->outcome == GOT_EOD ? "end-of-data" : "file-limit");
	return lossy ? EXIT_DAMAGED : EXIT_SUCCESS;
}

static int run_read(char **args, int nr_args)
{
	struct reading reading = {
		.pass = { .path = args[0], .max_retries = option_number("retries", 0, 1000, 0) },
		.max_files = option_number("files", 1, INT64_MAX, INT64_MAX),
	};
	struct pass *pass = &reading.pass;
	struct read_result last;
	bool goes_on = true;

	check_usage(pass->path);
	declare_image_output(pass->path);
	if (option_text("resume") || option_text("mend"))
		fail_on_image_error(image_open(&pass->image, pass->path, IMAGE_WRITE));
	if (option_text("mend"))
		return mend(pass);
	if (option_text("resume")) {
		goes_on = resume(pass, &last);
		reading.started = !goes_on || pass->place.record;
	} else {
		start_new_pass(&reading);
	}
	if (goes_on)
		read_tape(&reading, &last);
	if (!reading.started)
		end_unread(&reading, &last);
	return manifest_finish(&pass->manifest, end_pass(pass, &last));
}

const struct command read_command = {
	"read", "OUT.tap", "Image the tape, from the current position to EOD, in one pass.", 1, 1,
	(const struct command_option[]){
		{ "resume", NULL, "check that it is the same tape, and continue the image" },
		{ "mend", NULL, "read only the image's bad places again, and mend it" },
		{ "files", "N", "stop when the image has N filemarks" },
		{ "past-end", NULL, "read on behind the end of the data, if the drive can" },
		{ "retries", "N", "space back and reread a bad block up to N times (0)" },
		MAX_ERRORS_OPTION, FORCE_OPTION, MANIFEST_OPTIONS, {}
	}, run_read,
};
