// SPDX-License-Identifier: GPL-2.0-only
/*
 * The input is an image, read as its content says and then as each format.
 * Damage is -EBADMSG with a message, and leaves the position alone. Every object
 * moves the position on, and is the same when peeked at, and when passed backward.
 */
#include <errno.h>
#include <string.h>

#include <tools/lib/image.h>

#include "fuzzer.h"

#define MAX_OBJECTS	256

static bool same(const struct image_object *a, const struct image_object *b)
{
	return a->kind == b->kind && a->len == b->len && a->bad == b->bad;
}

static size_t go_forward(struct image *image, struct image_object *objects)
{
	static uint8_t copy[4096];
	size_t nr;

	for (nr = 0; nr < MAX_OBJECTS; nr++) {
		uint64_t offset = image_offset(image);
		struct image_object *object = &objects[nr], peeked;
		int peek_ret = image_peek(image, &peeked);
		const uint8_t *data;
		int ret = image_read(image, object, &data);

		if (ret) {
			hold(ret == -EBADMSG && *image_error() && image_offset(image) == offset);
			break;
		}
		hold(!peek_ret && same(&peeked, object));
		if (object->kind == IMAGE_END)
			break;
		hold(image_offset(image) > offset && image_offset(image) <= image_size(image));
		if (object->kind != IMAGE_RECORD)
			continue;
		hold(object->len || object->bad);
		/* For ASan to see that all of it is there. */
		for (size_t at = 0; at < object->len; at += sizeof(copy))
			memcpy(copy, data + at,
			       object->len - at < sizeof(copy) ? object->len - at : sizeof(copy));
	}
	return nr;
}

static void walk(const char *format, unsigned int flags)
{
	struct image_object objects[MAX_OBJECTS], object;
	struct image *image;
	int ret = image_open_as(&image, "image", flags, format);

	if (ret) {
		hold(ret == -EBADMSG && *image_error());
		return;
	}
	for (size_t nr = go_forward(image, objects); nr; nr--) {
		ret = image_prev(image, &object);
		hold(!ret || ret == -EBADMSG);
		if (ret)
			break;
		/* Gaps that follow each other may be divided differently. */
		hold(flags & IMAGE_EXTRAS || same(&object, &objects[nr - 1]));
	}
	hold(!image_close(image));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static const char *const formats[] = { "simh", "e11", "tpc", "aws" };

	put_file("image", data, size);
	walk(NULL, IMAGE_EXTRAS);
	for (size_t i = 0; i < sizeof(formats) / sizeof(*formats); i++)
		walk(formats[i], 0);
	return 0;
}
