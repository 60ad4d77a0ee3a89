// SPDX-License-Identifier: GPL-2.0-only
/*
 * Putting the blocks that now read well into an image.
 *
 * They need not have the length or the number of the bad records, so the image is copied. The
 * copy has no name until it is complete and on the disk, and then takes the image's place in
 * one step. After SIGKILL or a power cut there is either the old image or the new one.
 */
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <tools/lib/terminal.h>

#include "images.h"
#include "pass.h"

/**
 * struct copy - the patched copy of an image
 * @from: the image, with its extras
 * @to: the copy
 * @nr_passed: the records and filemarks of @from that have been dealt with
 * @place: the end of @to
 * @places: where each patch begins in @to
 */
struct copy {
	struct image *from, *to;
	uint64_t nr_passed;
	struct image_place place, *places;
};

void check_room_for_copy(const struct pass *pass)
{
	char size[FORMAT_BYTES_MAX];
	struct statvfs disk;

	if (!statvfs(pass->path, &disk) && disk.f_blocks &&
	    (uint64_t)disk.f_bavail * disk.f_frsize < image_size(pass->image))
		fail(ENOSPC, "%s: its disk needs room for a copy of %s; the tape has not moved",
		     pass->path, format_bytes(size, image_size(pass->image)));
}

static int put(struct copy *copy, const struct image_object *obj, const void *data)
{
	if (obj->kind == IMAGE_RECORD || obj->kind == IMAGE_MARK)
		image_place_advance(&copy->place, obj);
	return image_write(copy->to, obj, data);
}

/* Go on until @record is next, or to the end. Without @keep, only the extras are copied. */
static int pass_objects(struct copy *copy, uint64_t record, bool keep)
{
	while (copy->nr_passed < record) {
		struct image_object obj;
		const uint8_t *data;
		int ret = image_read(copy->from, &obj, &data);
		bool is_extra;

		if (ret == -EBADMSG && image_is_truncated(copy->from))
			return 0;
		if (ret || obj.kind == IMAGE_END)
			return ret;
		is_extra = obj.kind != IMAGE_RECORD && obj.kind != IMAGE_MARK;
		copy->nr_passed += !is_extra;
		ret = keep || is_extra ? put(copy, &obj, data) : 0;
		if (ret)
			return ret;
	}
	return 0;
}

/* Copy the extras that come before the next record. */
static int pass_extras(struct copy *copy)
{
	struct image_object obj;
	const uint8_t *data;
	int ret;

	while (!(ret = image_peek(copy->from, &obj)) && obj.kind >= IMAGE_GAP) {
		ret = image_read(copy->from, &obj, &data);
		if (!ret)
			ret = put(copy, &obj, data);
		if (ret)
			break;
	}
	return ret;
}

static int write_copy(struct copy *copy, const struct patch *patches, size_t nr_patches)
{
	for (size_t i = 0; i < nr_patches; i++) {
		const struct patch *patch = &patches[i];
		int ret = pass_objects(copy, patch->record, true);

		if (!ret)
			ret = pass_extras(copy);
		copy->places[i] = copy->place;
		for (size_t k = 0; k < patch->nr_new && !ret; k++)
			ret = put(copy, &patch->items[k].obj, patch->items[k].data);
		if (!ret)
			ret = pass_objects(copy, patch->record + patch->nr_old, false);
		if (ret)
			return ret;
	}
	return pass_objects(copy, UINT64_MAX, true);
}

/* Returns NULL, or why it failed. */
static const char *make_copy(struct copy *copy, const char *path, struct staged_file *file,
			     const struct patch *patches, size_t nr_patches)
{
	struct stat st;
	int ret;

	if (stat(path, &st) || fchmod(staged_fd(file), st.st_mode & ACCESSPERMS))
		return strerror(errno);
	/* Only root can give a file away, and a user's copy will do. */
	if (fchown(staged_fd(file), st.st_uid, st.st_gid) && errno != EPERM && errno != EINVAL)
		return strerror(errno);
	if (image_open_as(&copy->from, path, IMAGE_EXTRAS, "SIMH"))
		return image_error();
	ret = image_open_as(&copy->to, staged_temp_path(file), IMAGE_WRITE, "SIMH");
	if (!ret) {
		ret = write_copy(copy, patches, nr_patches);
		ret = image_close(copy->to) ?: ret;
	}
	image_close(copy->from);
	return ret ? image_error() : NULL;
}

static void note_repairs(struct pass *pass, const struct patch *patch, struct image_place place,
			 struct ranges *mended)
{
	for (size_t i = 0; i < patch->nr_new; i++) {
		const struct image_object *obj = &patch->items[i].obj;
		struct json_object *repair = manifest_add(&pass->manifest, "repairs");

		image_place_put(&place, repair);
		json_put_text(repair, "method", "reread");
		json_put_int(repair, "pass", pass->number);
		json_put_text(repair, "text", obj->bad ? "it is still bad, but was read anew" :
							 "it read well in a later pass");
		if (!obj->bad)
			ranges_add(mended, place.file, place.block);
		image_place_advance(&place, obj);
	}
	if (patch->nr_new != patch->nr_old)
		print_warning("before %s, the tape has %zu block%s where the image had %zu",
			      image_place_text(&place), patch->nr_new, plural(patch->nr_new),
			      patch->nr_old);
}

static void report_patches(struct pass *pass, const struct patch *patches, size_t nr_patches,
			   const struct image_place *places)
{
	struct ranges mended = {};
	char *text;

	for (size_t i = 0; i < nr_patches; i++)
		note_repairs(pass, &patches[i], places[i], &mended);
	json_put_int(pass->entry, "mended", mended.nr_blocks);
	text = ranges_text(&mended);
	if (mended.nr_blocks)
		print_text("Mended %" PRIu64 " block%s: %s\n", mended.nr_blocks,
			   plural(mended.nr_blocks), text);
	free(text);
	ranges_clear(&mended);
}

bool apply_patches(struct pass *pass, const struct patch *patches, size_t nr_patches)
{
	struct copy copy = { .places = xcalloc(nr_patches, sizeof(*copy.places)) };
	char *path = realpath(pass->path, NULL);
	struct staged_file *file = NULL;
	const char *why;

	if (path)
		file = staged_open(AT_FDCWD, path, STAGED_REPLACE | STAGED_SYNC);
	why = file ? make_copy(&copy, path, file, patches, nr_patches) : strerror(errno);
	if (why && file)
		staged_discard(file);
	if (!why) {
		/* The hash of the old image must not outlive it. */
		manifest_save_now(&pass->manifest);
		if (staged_commit(file))
			why = strerror(errno);
	}
	if (why) {
		print_warning("%s: cannot put in what now reads well: %s", pass->path, why);
	} else {
		image_close(pass->image);
		fail_on_image_error(image_open_as(&pass->image, pass->path, IMAGE_WRITE, "SIMH"));
		report_patches(pass, patches, nr_patches, copy.places);
	}
	free(copy.places);
	free(path);
	return !why;
}
