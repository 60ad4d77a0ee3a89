// SPDX-License-Identifier: GPL-2.0-only
/*
 * qstimg read --resume: position the tape at the end of an incomplete image.
 *
 * The tape is rewound and read up to that point. Reading wears the tape no more than
 * spacing does, lets every record be compared with the image, and recovers the bad blocks
 * that now read well. The image is changed only after the comparison.
 */
#include <string.h>

#include "images.h"
#include "pass.h"

/* More trailing data than this is not one truncated record, so it must not be discarded. */
#define MAX_TRUNCATED_BYTES	(16 * 1024 * 1024 + 8)

/* Returns whether it has a good record. */
static bool check_image(struct image *image, const char *path)
{
	struct image_object obj;
	bool has_good = false;
	int ret;

	while (!(ret = image_next(image, &obj, NULL, 0)) && obj.kind != IMAGE_END)
		has_good |= obj.kind == IMAGE_RECORD && !obj.bad;
	if (ret && (!image_is_truncated(image) ||
		    image_size(image) - image_offset(image) > MAX_TRUNCATED_BYTES))
		fail(-ret, "%s; convert it to a new image, and resume that", image_error());
	if (ret)
		print_warning("%s; it will be read again", image_error());
	if (strcmp(image_format_name(image), "SIMH"))
		fail(EINVAL, "%s is %s; only a SIMH image can be resumed", path,
		     image_format_name(image));
	return has_good;
}

/* Count the image, and go to its end. A truncated last record is left out. */
static void count_image(struct pass *pass)
{
	struct image_object obj;
	const uint8_t *data;
	int ret;

	pass->place = (struct image_place){};
	image_rewind(pass->image);
	while (!(ret = image_read(pass->image, &obj, &data)) && obj.kind != IMAGE_END) {
		tally_add(&pass->manifest.tally, &obj, data);
		image_place_advance(&pass->place, &obj);
	}
	if (ret != -EBADMSG)
		fail_on_image_error(ret);
}

/* To find its place after damage, the sweep may have read beyond the end of the image. */
static bool store_queued(struct pass *pass, const struct align_queue *queue,
			 struct read_result *stop)
{
	for (size_t i = 0; i < queue->nr; i++) {
		const struct align_item *item = &queue->items[queue->first + i];

		if (item->obj.kind != IMAGE_END && !pass_store(pass, &item->obj, item->data, stop))
			return false;
	}
	return true;
}

bool resume(struct pass *pass, struct read_result *stop)
{
	struct json_object *old = manifest_load(pass->path);
	bool has_good = check_image(pass->image, pass->path);
	struct manifest *manifest = &pass->manifest;
	struct sweep sweep;
	bool goes_on;

	manifest_start(manifest, pass->path, "SIMH");
	manifest_set_origin(manifest, manifest_origin(old));
	manifest_inherit(manifest, old);
	pass_open_drive(pass);
	pass_begin(pass, "resume");
	sweep_start(&sweep, pass, manifest_origin(old), true);
	while (sweep_step(&sweep) == ALIGN_OK)
		;
	goes_on = sweep_end(&sweep, has_good);
	*stop = sweep.stop;
	if (!goes_on && !sweep.aligner.nr_patches)
		sweep_give_up(&sweep);

	if (sweep.aligner.nr_patches)
		apply_patches(pass, sweep.aligner.patches, sweep.aligner.nr_patches);
	if (goes_on) {
		count_image(pass);
		manifest_save_now(manifest);
		fail_on_image_error(image_erase(pass->image));
		image_place_put(&pass->place, pass->entry);
		goes_on = store_queued(pass, &sweep.aligner.tape, stop);
	} else {
		/* The image ends where it did, so it is as complete as it was. */
		manifest->state = manifest_text(old, "state");
		if (manifest->state && strcmp(manifest->state, "complete"))
			manifest->state = NULL;
		manifest_recount(manifest);
	}
	align_free(&sweep.aligner);
	return goes_on;
}
