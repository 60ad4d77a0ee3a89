// SPDX-License-Identifier: GPL-2.0-only
/*
 * qstimg read --resume: position the tape at the end of an incomplete image.
 *
 * The tape is rewound and read up to that point. Reading wears the tape no more than
 * spacing does, lets every record be compared with the image, and keeps the count across
 * bad blocks, where SPACE loses it. The image is changed only after everything has
 * matched.
 */
#include <string.h>

#include "drive.h"
#include "images.h"

/* More trailing data than this is not one truncated record, so it must not be discarded. */
#define MAX_TRUNCATED_BYTES	(16 * 1024 * 1024 + 8)

struct check {
	uint64_t nr_matched, nr_now_good, nr_now_bad;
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
		    image_size(image) - image_offset(image) > MAX_TRUNCATED_BYTES))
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
	struct read_result result;
	int err;

	if (origin.partition >= 0 && partition >= 0 && origin.partition != partition)
		fail(EINVAL, "the image is of partition %" PRId64 "; see 'mt setpartition'",
		     origin.partition);
	err = drive_mtop(drive, MTREW, 1);
	if (!err && origin.file > 0)
		err = drive_mtop(drive, MTFSF, origin.file < INT_MAX ? origin.file : INT_MAX);
	if (err)
		fail(err, "cannot go to where the image begins: %s", drive_reason(drive, err));
	drive_start_reading(drive);
	for (int64_t block = 0; origin.file >= 0 && block < origin.block; block++) {
		drive_read(drive, &result);
		if (interrupted() ||
		    (result.outcome != GOT_RECORD && result.outcome != GOT_BAD_BLOCK))
			fail(EIO, "cannot go to where the image begins, at block %" PRId64,
			     origin.block);
	}
}

/* Returns how the tape differs from the image, or NULL. A bad block matches anything. */
static const char *compare(struct check *check, const struct image_object *obj, const void *data,
			   const struct read_result *result)
{
	bool is_mark = obj->kind == IMAGE_MARK;

	if (result->outcome == GOT_EOD)
		return "the tape ends";
	if (result->outcome == GOT_BAD_BLOCK) {
		check->nr_now_bad += !obj->bad;
		check->nr_in_a_row += !obj->bad;
		return NULL;
	}
	check->nr_in_a_row = 0;
	if (obj->bad) {
		check->nr_now_good++;
		return NULL;
	}
	if (result->outcome == GOT_FILEMARK ? !is_mark : is_mark)
		return "only one of them has a filemark";
	if (obj->len != result->len || memcmp(data, result->data, obj->len))
		return "their records differ";
	check->nr_matched += obj->kind == IMAGE_RECORD;
	return NULL;
}

static void NORETURN give_up(const char *why, const struct tally *tally)
{
	print_warning("stopped at %s, while checking the tape: %s; the image is unchanged",
		      tally_position(tally), why);
	finish(EXIT_INCOMPLETE);
}

void resume(struct drive *drive, struct image *image, const char *path, struct origin origin,
	    struct tally *tally)
{
	struct check check = {};
	struct image_object obj;
	struct read_result result;
	const uint8_t *data;
	const char *how;
	int ret;

	check_image(image, path);
	go_to_origin(drive, origin);
	while (!(ret = image_read(image, &obj, &data)) && obj.kind != IMAGE_END) {
		drive_read(drive, &result);
		if (interrupted() || result.outcome == GOT_FATAL)
			give_up(interrupted() ? "interrupted" : result.text, tally);
		how = compare(&check, &obj, data, &result);
		if (how)
			fail(EINVAL, "this is not the tape of %s: %s at %s; the image is unchanged",
			     path, how, tally_position(tally));
		if (check.nr_in_a_row >= drive->max_errors)
			give_up("too many blocks in a row are now unreadable (see --max-errors)",
				tally);
		tally_add(tally, &obj, data);
		progress_show("Checking", tally);
	}
	if (!check.nr_matched && tally->all.nr_records > tally->all.nr_bad)
		give_up("no record could be compared", tally);
	/* A truncated last record is discarded, and will be read again. */
	if (ret != -EBADMSG)
		fail_on_image_error(ret);
	fail_on_image_error(image_erase(image));

	if (check.nr_now_bad)
		print_warning("%" PRIu64 " block%s that the image has can no longer be read",
			      check.nr_now_bad, plural(check.nr_now_bad));
	if (check.nr_now_good)
		print_warning("%" PRIu64
			      " bad block%s read well this time; a new pass can be merged in",
			      check.nr_now_good, plural(check.nr_now_good));
}
