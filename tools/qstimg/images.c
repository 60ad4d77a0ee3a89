// SPDX-License-Identifier: GPL-2.0-only
/* From a damaged image, every complete record before the damage is read, with a warning. */
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "images.h"
#include "manifest_file.h"

#define END_MARKER_BYTES	4

void fail_on_image_error(int ret)
{
	if (ret)
		fail(-ret, "%s", image_error());
}

/* The name is reserved even if there is no manifest, since a file there would pass for one. */
static void declare_input_manifest(const char *image)
{
	char *path = manifest_find(image) ?: text_of("%s" MANIFEST_SUFFIX, image);

	declare_input(path, "the input's manifest");
	free(path);
}

struct image *open_image(const char *path, unsigned int flags)
{
	const char *format = option_text("format");
	struct image *image;
	int ret;

	if (format && !image_format_by_name(format))
		fail_usage("--format must be simh, e11, tpc, aws or het, not '%s'", format);
	declare_input(path, "the input");
	if (strcmp(path, "-"))
		declare_input_manifest(path);
	ret = image_open_as(&image, path, flags, format);
	fail_on_image_error(ret);
	if (image_format_warning(image))
		print_warning("%s: %s; use --format to choose", image_path(image),
			      image_format_warning(image));
	return image;
}

void source_open(struct source *source, const char *path, unsigned int flags)
{
	*source = (struct source){ .path = path, .image = open_image(path, flags) };
}

static void handle_end(struct source *source, int err)
{
	uint64_t offset = image_offset(source->image);
	uint64_t left = image_size(source->image) - offset;

	if (err) {
		source->obj = (struct image_object){ .kind = IMAGE_END };
		source->damage = text_of("%s", image_error());
		if (image_stream_status(source->image))
			print_warning("%s", source->damage);
		else
			print_warning("%s; the last %" PRIu64 " byte%s cannot be used",
				      source->damage, left, plural(left));
	} else if (source->obj.code && left > END_MARKER_BYTES &&
		   !image_is_blank_after_end(source->image)) {
		print_warning("%s: offset %" PRIu64
			      ": end-of-medium marker, but the file has %" PRIu64 " more byte%s",
			      image_path(source->image), offset, left - END_MARKER_BYTES,
			      plural(left - END_MARKER_BYTES));
	}
}

bool source_next(struct source *source)
{
	uint64_t offset = image_offset(source->image);
	int ret = image_read(source->image, &source->obj, &source->data);

	if (ret != -EBADMSG)
		fail_on_image_error(ret);
	if (!ret && source->obj.corrupt && !source->warned)
		print_warning("%s: offset %" PRIu64
			      ": a record cannot be decompressed, so it is bad",
			      image_path(source->image), offset);
	if (!ret && source->obj.kind != IMAGE_END)
		return true;
	if (!source->warned)
		handle_end(source, ret);
	source->warned = true;
	return false;
}

int source_status(const struct source *source, int status)
{
	struct json_object *damage;

	if (!source->damage) {
		json_put_null(report, "damage");
		return status;
	}
	damage = json_put_object(report, "damage");
	json_put_int(damage, "offset", image_offset(source->image));
	json_put_text(damage, "text", source->damage);
	return EXIT_INCOMPLETE;
}

void declare_image_output(const char *path)
{
	char *manifest = text_of("%s" MANIFEST_SUFFIX, path);

	declare_output(path, "the output");
	declare_output(manifest, "the output's manifest");
	free(manifest);
}

struct image *create_image(const char *path)
{
	struct image *image;
	int ret;

	if (!image_format_by_extension(path))
		fail_usage("%s: the name must end in .tap, .e11, .tpc, .aws or .het", path);
	declare_image_output(path);
	ret = image_create(&image, path, option_text("force"));
	if (ret)
		fail(-ret, "%s%s", image_error(), ret == -EEXIST ? "; --force replaces it" : "");
	return image;
}

void put_object(struct image *image, const struct image_object *obj, const void *data)
{
	fail_on_image_error(image_write(image, obj, data));
}

/* The manifest of an image that is being replaced must not be taken for the new one's. */
static void remove_old_manifest(const char *image)
{
	char *path = text_of("%s" MANIFEST_SUFFIX, image);

	if (unlink(path) && errno != ENOENT && errno != ENAMETOOLONG)
		fail_errno("%s: cannot remove", path);
	free(path);
}

void close_image(struct image *image)
{
	if (image_temp_path(image) && option_text("force")) {
		fail_on_image_error(image_flush(image));
		remove_old_manifest(image_path(image));
	}
	fail_on_image_error(image_close(image));
}

struct staged_file *create_output(const char *path, const char *role)
{
	unsigned int flags = STAGED_FOLLOW | (option_text("force") ? STAGED_REPLACE : 0);
	struct staged_file *file;

	declare_output(path, role);
	file = staged_open(AT_FDCWD, path, flags);
	if (!file && errno == EEXIST)
		fail(EEXIST, "%s: already exists; --force replaces it", path);
	if (!file)
		fail_errno("%s: cannot create", path);
	return file;
}

void close_output(struct staged_file *file)
{
	char *path = text_of("%s", staged_path(file));

	if (staged_commit(file))
		fail_errno("%s: cannot write", path);
	free(path);
}
