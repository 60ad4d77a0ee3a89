// SPDX-License-Identifier: GPL-2.0-only
#include <err.h>
#include <stdlib.h>
#include <string.h>

#include <tools/lib/image.h>

#include "records.h"
#include "step.h"

struct record records_peek(const struct records *records, long distance)
{
	long i = records->pos + distance;

	return i >= 0 && i < records->nr ? records->at[i] : (struct record){ KIND_NOTHING };
}

struct place records_place(const struct records *records)
{
	struct place place = {};

	for (long i = 0; i < records->pos; i++) {
		bool mark = is_mark(records->at[i].kind);

		place.file += mark;
		place.block = mark ? 0 : place.block + 1;
		place.bytes += records->at[i].len;
	}
	return place;
}

void records_write(struct records *records, struct record record)
{
	records->nr = ++records->pos;
	records->at = reallocarray(records->at, records->nr, sizeof(record));
	if (!records->at)
		err(1, "records");
	records->at[records->nr - 1] = record;
}

bool records_space(struct records *records, enum kind unit, long count)
{
	int direction = count < 0 ? -1 : 1;

	while (count) {
		enum kind kind = records_peek(records, count < 0 ? -1 : 0).kind;

		if (kind == KIND_NOTHING)
			return false;
		records->pos += direction;
		if (kind == KIND_BAD)
			kind = KIND_DATA;
		/* Each kind stops a search for a lesser one. */
		if (kind > unit)
			return false;
		if (kind == unit)
			count -= direction;
	}
	return true;
}

static struct image *open_image(const char *path, unsigned int flags)
{
	struct image *image;

	if (image_open(&image, path, flags | IMAGE_BLANK_IF_MISSING))
		errx(1, "%s", image_error());
	return image;
}

static struct image_object object_of(struct record record)
{
	return (struct image_object){
		.kind = is_mark(record.kind) ? IMAGE_MARK : IMAGE_RECORD,
		.bad = record.kind == KIND_BAD,
		.len = record.len,
	};
}

void records_save(const struct records *records, const char *path)
{
	struct image *image = open_image(path, IMAGE_WRITE);

	for (long i = 0; i < records->nr; i++) {
		struct image_object object = object_of(records->at[i]);

		if (image_write(image, &object, pool() + records->at[i].offset))
			errx(1, "%s", image_error());
	}
	if (image_close(image))
		errx(1, "%s", image_error());
}

long image_length(const char *path)
{
	struct image *image = open_image(path, 0);
	struct image_object object;
	long nr = 0;

	while (!image_next(image, &object, NULL, 0) && object.kind != IMAGE_END)
		nr++;
	image_close(image);
	return nr;
}

bool records_match_image(const struct records *records, const char *path)
{
	static uint8_t data[STEP_MAX_BYTES];
	struct image *image = open_image(path, 0);
	struct image_object found;
	bool same = true;

	for (long i = 0; i < records->nr && same; i++) {
		struct image_object wanted = object_of(records->at[i]);

		same = !image_next(image, &found, data, sizeof(data)) &&
		       found.kind == wanted.kind && found.bad == wanted.bad &&
		       found.len == wanted.len &&
		       !memcmp(data, pool() + records->at[i].offset, found.len);
	}
	same = same && !image_next(image, &found, NULL, 0) && found.kind == IMAGE_END;
	image_close(image);
	return same;
}
