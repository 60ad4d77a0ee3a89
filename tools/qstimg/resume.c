// SPDX-License-Identifier: GPL-2.0-only
/*
 * Finding the place at which an image broke off.
 *
 * The tape is rewound and read, not spaced, up to there. That draws no more tape
 * over the head, compares every record and not a sample, and keeps count across
 * bad blocks, where spacing loses it. The image changes only after all matched.
 */
#include <string.h>

#include "drive.h"
#include "images.h"

/* A longer remnant is no record that a crash cut short, and may be worth rescuing. */
#define MAX_REMNANT_BYTES	(16 * 1024 * 1024 + 8)

struct check {
	uint64_t nr_matched, nr_healed, nr_decayed;
	unsigned int nr_in_a_row;
};

static void check_image(struct image *image, const char *path)
{
	struct image_object obj;
	int ret;

	do
		ret = image_next(image, &obj, NULL, 0);
	while (!ret && obj.kind != IMAGE_END);
	if (ret && (!image_is_truncated(image) ||
		    image_size(image) - image_offset(image) > MAX_REMNANT_BYTES))
		fail(-ret, "%s; convert it to a new image, and resume that", image_error());
	if (ret)
		print_warning("%s; it will be read again", image_error());
	if (strcmp(image_format_name(image), "SIMH"))
		fail(EINVAL, "%s is %s; only a SIMH image can be resumed", path,
		     image_format_name(image));
	image_rewind(image);
}

static void go_to_origin(struct drive *drive, struct origin origin)
{
	int64_t partition = drive_origin(drive).partition;
	struct reading reading;
	int err;

	if (origin.partition >= 0 && partition >= 0 && origin.partition != partition)
		fail(EINVAL, "the image is of partition %" PRId64 "; see 'mt setpartition'",
		     origin.partition);
	err = drive_do(drive, MTREW, 1);
	if (!err && origin.file > 0)
		err = drive_do(drive, MTFSF, origin.file < INT_MAX ? origin.file : INT_MAX);
	if (err)
		fail(err, "cannot go to where the image begins: %s", drive_reason(drive, err));
	drive_start_reading(drive);
	for (int64_t block = 0; origin.file >= 0 && block < origin.block; block++) {
		drive_read(drive, &reading);
		if (interrupted() || (reading.outcome != GOT_RECORD && reading.outcome != GOT_BAD))
			fail(EIO, "cannot go to where the image begins, at block %" PRId64,
			     origin.block);
	}
}

/* Returns how the two differ, or NULL. A bad block may have been anything. */
static const char *compare(struct check *check, const struct image_object *obj, const void *data,
			   const struct reading *reading)
{
	bool is_mark = obj->kind == IMAGE_MARK;

	if (reading->outcome == GOT_END)
		return "the tape ends";
	if (reading->outcome == GOT_BAD) {
		check->nr_decayed += !obj->bad;
		check->nr_in_a_row += !obj->bad;
		return NULL;
	}
	check->nr_in_a_row = 0;
	if (obj->bad) {
		check->nr_healed++;
		return NULL;
	}
	if (reading->outcome == GOT_MARK ? !is_mark : is_mark)
		return "only one of them has a filemark";
	if (obj->len != reading->len || memcmp(data, reading->data, obj->len))
		return "their records differ";
	check->nr_matched += obj->kind == IMAGE_RECORD;
	return NULL;
}

static void NORETURN give_up(const char *why, const struct tally *tally)
{
	print_warning("stopped at %s, while checking the tape: %s; the image is unchanged",
		      tally_place(tally), why);
	finish(EXIT_INCOMPLETE);
}

void resume(struct drive *drive, struct image *image, const char *path, struct origin origin,
	    struct tally *tally)
{
	struct check check = {};
	struct image_object obj;
	struct reading reading;
	const uint8_t *data;
	const char *how;
	int ret;

	check_image(image, path);
	go_to_origin(drive, origin);
	while (!(ret = image_read(image, &obj, &data)) && obj.kind != IMAGE_END) {
		drive_read(drive, &reading);
		if (interrupted() || reading.outcome == GOT_STOP)
			give_up(interrupted() ? "interrupted" : reading.text, tally);
		how = compare(&check, &obj, data, &reading);
		if (how)
			fail(EINVAL, "this is not the tape of %s: %s at %s; the image is unchanged",
			     path, how, tally_place(tally));
		if (check.nr_in_a_row >= drive->max_errors)
			give_up("it no longer reads there (see --max-errors)", tally);
		tally_add(tally, &obj, data);
		progress_show("Checking", tally);
	}
	if (!check.nr_matched && tally->all.nr_records > tally->all.nr_bad)
		give_up("no record could be compared", tally);
	/* A truncated last record is discarded, and will be read again. */
	if (ret != -EBADMSG)
		fail_on_image_error(ret);
	fail_on_image_error(image_erase(image));

	if (check.nr_decayed)
		print_warning("%" PRIu64 " block%s that the image has can no longer be read",
			      check.nr_decayed, plural(check.nr_decayed));
	if (check.nr_healed)
		print_warning("%" PRIu64
			      " bad block%s read well this time; a new pass can be merged in",
			      check.nr_healed, plural(check.nr_healed));
}
