// SPDX-License-Identifier: GPL-2.0-only
/*
 * qstimg verify. The comparison continues after a difference, as long as the tape and the
 * image have their filemarks in the same places. A record that is bad in the image is not
 * compared.
 */
#include <fcntl.h>
#include <string.h>

#include "drive.h"
#include "images.h"

#define MAX_DIFFERENCES_SHOWN	100
/* A driver ends a tape with one filemark, or with two. */
#define MAX_CLOSING_MARKS	2

struct comparison {
	struct drive *drive;
	struct source source;
	struct tally tally;
	struct json_object *differences;
	uint64_t nr_differences;
	struct ranges unreadable;
	unsigned int nr_in_a_row;
	bool stopped;
};

static void note_difference(struct comparison *cmp, char *text)
{
	if (cmp->nr_differences++ < MAX_DIFFERENCES_SHOWN) {
		struct json_object *entry = json_put_object(cmp->differences, NULL);

		tally_put_position(&cmp->tally, entry);
		json_put_text(entry, "text", text);
		/* The rest of a run of unreadable blocks is printed as a range. */
		if (cmp->nr_in_a_row <= 1)
			print_text("%s: %s\n", tally_position(&cmp->tally), text);
	}
	free(text);
}

/* A record of the image may be several blocks of the tape, and is listed once. */
static void note_unreadable(struct comparison *cmp)
{
	uint64_t file = cmp->tally.nr_marks, block = cmp->tally.file.nr_records;
	const struct range *last = &cmp->unreadable.last;

	if (!cmp->unreadable.nr_blocks || last->file != file || last->block + last->count <= block)
		ranges_add(&cmp->unreadable, file, block);
}

static void print_ranges(const char *title, const struct ranges *ranges)
{
	char *text = ranges_text(ranges);

	if (ranges->nr_blocks)
		print_text("%s: %s\n", title, text);
	free(text);
}

/* Returns false if the comparison cannot go on. */
static bool next_on_tape(struct comparison *cmp, struct read_result *result)
{
	drive_read(cmp->drive, result);
	cmp->nr_in_a_row = result->outcome == GOT_BAD_BLOCK ? cmp->nr_in_a_row + 1 : 0;
	if (interrupted())
		set_interrupted(result);
	else if (cmp->nr_in_a_row >= cmp->drive->max_errors)
		set_failure(result, GOT_FATAL, "max-errors", "too many reads in a row failed");
	if (result->outcome != GOT_FATAL)
		return true;
	print_warning("stopped at %s: %s", tally_position(&cmp->tally), result->text);
	cmp->stopped = true;
	return false;
}

/* Compare @len bytes of the image's object, from @at. Returns whether to continue. */
static bool compare_part(struct comparison *cmp, uint32_t at, uint32_t len)
{
	const struct image_object *obj = &cmp->source.obj;
	bool is_mark = obj->kind == IMAGE_MARK;
	struct read_result result;

	if (!next_on_tape(cmp, &result))
		return false;
	if (result.outcome == GOT_EOD) {
		note_difference(cmp, text_of("the tape ends, but the image goes on"));
		return false;
	}
	if (obj->bad && result.outcome != GOT_FILEMARK)
		return true;
	if (result.outcome == GOT_BAD_BLOCK) {
		note_difference(cmp, text_of("the tape cannot be read: %s", result.text));
		note_unreadable(cmp);
		return true;
	}
	if (result.outcome == GOT_FILEMARK ? !is_mark : is_mark) {
		note_difference(cmp,
				text_of("only the %s has a filemark", is_mark ? "image" : "tape"));
		return false;
	}
	if (result.len != len)
		note_difference(cmp, text_of("the tape has %u bytes, the image %u", result.len,
					     obj->len));
	else if (memcmp(result.data, cmp->source.data + at, len))
		note_difference(cmp, text_of("the data differs"));
	return true;
}

static bool compare_object(struct comparison *cmp)
{
	uint32_t len = cmp->source.obj.len, size = cmp->drive->block_size, at = 0;
	/* A fixed-block drive stores a longer record as several blocks. */
	uint32_t part = size && len && len % size == 0 ? size : len;

	do {
		if (!compare_part(cmp, at, part))
			return false;
		at += part;
	} while (at < len);
	return true;
}

static void compare_ends(struct comparison *cmp)
{
	unsigned int allowed = cmp->tally.file.nr_records ? MAX_CLOSING_MARKS : 0, nr_marks = 0;
	struct read_result result;

	while (next_on_tape(cmp, &result) && result.outcome != GOT_EOD) {
		if (result.outcome != GOT_FILEMARK || ++nr_marks > allowed) {
			note_difference(cmp, text_of("the image ends, but the tape goes on"));
			return;
		}
	}
	if (nr_marks)
		print_warning("the tape's last file ends in a filemark, which the image lacks");
}

static int run_verify(char **args, int nr_args)
{
	struct comparison cmp = { .differences = json_put_array(report, "differences") };
	bool in_sync = true;
	int status;
	int err;

	source_open(&cmp.source, args[0], IMAGE_ONE_PASS);
	cmp.drive = drive_open(O_RDONLY);
	err = option_text("here") ? 0 : drive_mtop(cmp.drive, MTREW, 1);
	if (err)
		fail(err, "cannot rewind: %s", qst_last_error());
	drive_start_reading(cmp.drive);
	tally_start(&cmp.tally, NULL);
	while (source_next(&cmp.source) && (in_sync = compare_object(&cmp))) {
		tally_add(&cmp.tally, &cmp.source.obj, cmp.source.data);
		progress_show("Comparing", &cmp.tally);
	}
	if (in_sync && !cmp.source.damage)
		compare_ends(&cmp);

	status = source_status(&cmp.source, cmp.stopped ? EXIT_INCOMPLETE :
			       cmp.tally.all.nr_bad ? EXIT_DAMAGED : EXIT_SUCCESS);
	tally_put_totals(&cmp.tally, report);
	json_put_int(report, "difference_count", cmp.nr_differences);
	ranges_put(&cmp.unreadable, report, "unreadable_ranges");
	print_ranges("Unreadable on the tape", &cmp.unreadable);
	print_ranges("Bad in the image", &cmp.tally.bad);
	if (cmp.nr_differences)
		fail(EILSEQ, "the tape differs from %s in %" PRIu64 " place%s", args[0],
		     cmp.nr_differences, plural(cmp.nr_differences));
	if (cmp.tally.all.nr_bad)
		print_warning("%" PRIu64 " bad record%s of the image could not be compared",
			      cmp.tally.all.nr_bad, plural(cmp.tally.all.nr_bad));
	print_text("The tape matches the image%s.\n", status ? " as far as it was compared" : "");
	return status;
}

const struct command verify_command = {
	"verify", "IMAGE", "Rewind the tape, and compare it with an image.", 1, 1,
	(const struct command_option[]){
		{ "here", NULL, "start at the current position, without rewinding" },
		MAX_ERRORS_OPTION, FORMAT_OPTION, {}
	}, run_verify,
};
