// SPDX-License-Identifier: GPL-2.0-only
/*
 * qstimg read --mend: read only the bad places of an image again, in one forward sweep.
 *
 * The tape is spaced from one place to the next. Spacing ends a few blocks early, and reading
 * goes on a few blocks beyond, so that the blocks on both sides prove the place. The first
 * blocks of the image are compared too, since labels and headers tell tapes apart.
 */
#include <string.h>
#include <sys/param.h>
#include <zlib.h>

#include "images.h"
#include "pass.h"

/* The objects that are compared at the start of the image, and in front of each bad place. */
#define LEAD_ITEMS		8
/* To stop, space and start again moves more tape than reading so many blocks does. */
#define MIN_SPACE_ITEMS		32
#define MAX_SPACE_COUNT		0x7fffff
/* Short reads keep the driver from reading far ahead. */
#define MEND_READ_BYTES		4096

/* A run of bad records from @record on, and where reading begins for it. */
struct target {
	struct image_place lead;
	uint64_t record;
};

struct plan {
	struct target *targets;
	size_t nr_targets;
	bool has_good;
};

static struct plan make_plan(struct pass *pass)
{
	struct image_place recent[LEAD_ITEMS] = {}, place = {}, previous = {}, before_run = {};
	struct image_object obj, last = {};
	unsigned long last_crc = 0;
	struct plan plan = {};
	const uint8_t *data;
	int ret;

	while (!(ret = image_read(pass->image, &obj, &data)) && obj.kind != IMAGE_END) {
		struct image_place *lead = &recent[place.record % LEAD_ITEMS];
		unsigned long crc = crc32(0, data, obj.len);

		/* Equal blocks prove no place, so reading begins in front of a run of them. */
		if (obj.bad && !last.bad) {
			plan.targets = grow_array(plan.targets, plan.nr_targets,
						  sizeof(*plan.targets));
			plan.targets[plan.nr_targets++] = (struct target){
				before_run.record < lead->record ? before_run : *lead, place.record
			};
		}
		if (obj.kind != last.kind || obj.len != last.len || crc != last_crc)
			before_run = previous;
		plan.has_good |= obj.kind == IMAGE_RECORD && !obj.bad;
		last = obj;
		last_crc = crc;
		previous = place;
		*lead = place;
		image_place_advance(&place, &obj);
	}
	if (ret)
		fail(-ret, "%s; only a whole image can be mended, so use --resume", image_error());
	if (strcmp(image_format_name(pass->image), "SIMH"))
		fail(EINVAL, "%s is %s; only a SIMH image can be mended", pass->path,
		     image_format_name(pass->image));
	return plan;
}

static int space(struct drive *drive, short op, uint64_t count)
{
	int err = 0;

	for (; count && !err; count -= MIN(count, MAX_SPACE_COUNT))
		err = interrupted() ? EINTR : drive_mtop(drive, op, MIN(count, MAX_SPACE_COUNT));
	return err;
}

/* If spacing fails, reading finds the place again, or the reason to stop. */
static void space_to(struct sweep *sweep, struct image_place from, struct image_place to)
{
	struct drive *drive = sweep->pass->drive;
	int err = space(drive, MTFSF, to.file - from.file);

	if (!err)
		err = space(drive, MTFSR, to.block - (to.file == from.file ? from.block : 0));
	drive_start_reading(drive);
	align_spaced(&sweep->aligner, to.record - from.record, !err);
}

static bool may_space(const struct sweep *sweep, struct image_place from, struct image_place to)
{
	const struct drive *drive = sweep->pass->drive;

	/* Spacing stops at the end of the data, behind which the place may lie. */
	return from.record >= LEAD_ITEMS && to.record >= from.record + MIN_SPACE_ITEMS &&
	       !sweep->aligner.tape.nr && !drive_holds_results(drive) && !drive->reads_past_end &&
	       !sweep->aligner.unsure;
}

/* Returns false if the sweep has ended. */
static bool visit(struct sweep *sweep, const struct target *target)
{
	bool spaced = false;

	for (;;) {
		struct image_place here = align_image_at(&sweep->aligner, 0)->place;

		if (here.record > target->record)
			return true;
		if (!spaced && may_space(sweep, here, target->lead)) {
			space_to(sweep, here, target->lead);
			spaced = true;
		} else if (sweep_step(sweep) != ALIGN_OK) {
			return false;
		}
	}
}

/* At close, the driver would take the tape back over what it has read ahead. */
static void pass_read_ahead(struct drive *drive)
{
	int err = !drive->is_qst || drive->at_end || drive_mtop(drive, MTFSR, 0);

	while (!err && drive_has_read_ahead(drive))
		err = drive_mtop(drive, MTFSR, 1);
	/* It may also hold the filemark that follows. */
	if (!err)
		drive_mtop(drive, MTFSR, 1);
}

static void sweep_targets(struct sweep *sweep, const struct plan *plan)
{
	const struct aligner *aligner = &sweep->aligner;
	bool goes_on = true;

	for (size_t i = 0; i < plan->nr_targets && goes_on; i++)
		goes_on = visit(sweep, &plan->targets[i]);
	/* Match what is queued, and at least one record. */
	while (goes_on && (aligner->tape.nr || !aligner->nr_matched))
		goes_on = sweep_step(sweep) == ALIGN_OK;
	if (!sweep->stop.cause)
		pass_read_ahead(sweep->pass->drive);
}

static int mend_from_tape(struct pass *pass, const struct plan *plan, bool is_complete)
{
	const struct aligner *aligner;
	struct sweep sweep;
	int status = EXIT_SUCCESS;

	pass_begin(pass, "mend");
	json_put_int(pass->entry, "mended", 0);
	pass->drive->fixed_read_bytes = MEND_READ_BYTES;
	/* A record that proves longer than the read would take the tape back. */
	pass->drive->preferred_bytes = pass->drive->max_block;
	sweep_start(&sweep, pass, manifest_origin(pass->manifest.root), !is_complete);
	sweep_targets(&sweep, plan);
	aligner = &sweep.aligner;
	if (!sweep_end(&sweep, true)) {
		pass_note(pass, &sweep.stop);
		print_warning("stopped at %s: %s", image_place_text(&pass->place), sweep.stop.text);
		status = EXIT_INCOMPLETE;
	}
	if (aligner->nr_patches && !apply_patches(pass, aligner->patches, aligner->nr_patches))
		status = EXIT_FAILURE;
	pass_end(pass, sweep.stop.cause ?: "last-bad-place");
	align_free(&sweep.aligner);
	return status;
}

int mend(struct pass *pass)
{
	struct json_object *old = manifest_load(pass->path);
	const char *state = manifest_text(old, "state");
	struct manifest *manifest = &pass->manifest;
	struct plan plan = make_plan(pass);
	int status = EXIT_SUCCESS;

	if (plan.nr_targets && !plan.has_good)
		fail(EINVAL, "%s has no good record by which to know its tape; read the tape anew",
		     pass->path);
	if (plan.nr_targets) {
		check_room_for_copy(pass);
		pass_open_drive(pass);
	} else {
		print_text("The image has no bad record, so the tape is not read.\n");
	}
	manifest_update(manifest, pass->path);
	if (plan.nr_targets)
		status = mend_from_tape(pass, &plan, state && !strcmp(state, "complete"));
	fail_on_image_error(image_close(pass->image));
	if (plan.nr_targets)
		manifest_recount(manifest);
	free(plan.targets);
	json_object_put(old);
	if (strcmp(manifest->state, "complete"))
		print_warning("the image ends before the tape does; --resume continues it");
	return manifest_finish(manifest, status ?: manifest->tally.all.nr_bad ? EXIT_DAMAGED : 0);
}
