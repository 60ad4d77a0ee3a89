// SPDX-License-Identifier: GPL-2.0-only
/*
 * The sweep with which --resume and --mend compare the tape with the image. It changes no
 * file: what now reads well is kept as patches, which are dropped if it is another tape.
 */
#include <string.h>

#include "images.h"
#include "pass.h"

static void go_to_origin(struct drive *drive, struct origin origin)
{
	struct origin here = drive_origin(drive);
	struct read_result result;
	int err = 0;

	if (origin.partition >= 0 && here.partition >= 0 && origin.partition != here.partition)
		fail(EINVAL, "the image is of partition %" PRId64 "; see 'mt setpartition'",
		     origin.partition);
	/* st may have missed a move or a reset, and qst has not. */
	if (!drive->is_qst || here.file || here.block || drive_position_lost(drive))
		err = drive_mtop(drive, MTREW, 1);
	if (!err && origin.file > 0)
		err = drive_mtop(drive, MTFSF, origin.file < INT_MAX ? origin.file : INT_MAX);
	if (err)
		fail(err, "cannot go to where the image begins: %s", qst_last_error());
	drive_deliver_bad_blocks(drive);
	drive_start_reading(drive);
	for (int64_t block = 0; origin.file >= 0 && block < origin.block; block++) {
		drive_read(drive, &result);
		if (interrupted() ||
		    (result.outcome != GOT_RECORD && result.outcome != GOT_BAD_BLOCK))
			fail(EIO, "cannot go to where the image begins, at block %" PRId64,
			     origin.block);
	}
}

/* A truncated last record is not part of the image. The caller has ruled out other damage. */
static bool next_in_image(void *context, struct image_object *obj, const uint8_t **data)
{
	struct sweep *sweep = context;
	int ret = image_read(sweep->pass->image, obj, data);

	if (ret == -EBADMSG)
		*obj = (struct image_object){ .kind = IMAGE_END };
	else
		fail_on_image_error(ret);
	return true;
}

static bool next_on_tape(void *context, struct image_object *obj, const uint8_t **data)
{
	struct sweep *sweep = context;
	struct pass *pass = sweep->pass;
	const struct align_item *old = align_image_at(&sweep->aligner, sweep->aligner.tape.nr);
	struct read_result result;

	pass->place = old->place;
	if (sweep->nr_in_a_row >= pass->drive->max_errors) {
		set_failure(&sweep->stop, GOT_FATAL, "max-errors",
			    "too many blocks in a row are now unreadable (see --max-errors)");
		return false;
	}
	pass_read(pass, &result);
	if (result.outcome == GOT_FATAL) {
		sweep->stop = result;
		return false;
	}
	*obj = object_of_result(&result);
	sweep->nr_in_a_row = obj->bad ? sweep->nr_in_a_row + !old->obj.bad : 0;
	sweep->aligner.tape.uncounted = obj->bad && !strcmp(result.cause, "tape-error");
	*data = result.data;
	sweep->shown.nr_marks = pass->place.file;
	sweep->shown.file.nr_records = pass->place.block;
	sweep->shown.all.bytes += obj->len;
	sweep->shown.all.nr_bad += obj->bad;
	progress_show("Checking", &sweep->shown);
	return true;
}

void sweep_start(struct sweep *sweep, struct pass *pass, struct origin origin, bool open_end)
{
	*sweep = (struct sweep){
		.pass = pass,
		.aligner = {
			.image.next = next_in_image,
			.tape.next = next_on_tape,
			.context = sweep,
			.open_end = open_end,
			.unsure = origin.block > 0,
		},
	};
	image_rewind(pass->image);
	go_to_origin(pass->drive, origin);
}

enum align_result sweep_step(struct sweep *sweep)
{
	enum align_result result = align_step(&sweep->aligner);
	struct pass *pass = sweep->pass;

	if (result == ALIGN_OK || result == ALIGN_STOPPED)
		return result;
	pass->place = align_image_at(&sweep->aligner, 0)->place;
	if (result == ALIGN_DIFFERS)
		fail(EINVAL, "this is not the tape of %s: %s at %s; the image is unchanged",
		     pass->path, sweep->aligner.difference, image_place_text(&pass->place));
	if (result == ALIGN_DONE)
		return result;
	set_failure(&sweep->stop, GOT_FATAL, "position-lost",
		    "the place in the image cannot be found again after the damage");
	return ALIGN_STOPPED;
}

void sweep_give_up(const struct sweep *sweep)
{
	print_warning("stopped at %s, while checking the tape: %s; the image is unchanged",
		      image_place_text(&sweep->pass->place),
		      sweep->stop.cause ? sweep->stop.text : "no record could be compared");
	finish(EXIT_INCOMPLETE);
}

bool sweep_end(struct sweep *sweep, bool has_good_records)
{
	const struct aligner *aligner = &sweep->aligner;

	if (!aligner->nr_matched && has_good_records)
		sweep_give_up(sweep);
	if (aligner->nr_now_bad)
		print_warning("%" PRIu64 " block%s that the image has can no longer be read",
			      aligner->nr_now_bad, plural(aligner->nr_now_bad));
	return !sweep->stop.cause;
}
