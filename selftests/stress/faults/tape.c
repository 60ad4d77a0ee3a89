// SPDX-License-Identifier: GPL-2.0-only
#include <err.h>
#include <string.h>
#include <unistd.h>

#include <tools/lib/image.h>

#include "tape.h"

#define ODD_STEP	0x9e3779b97f4a7c15ULL

void tape_add(struct tape *tape, int len)
{
	if (tape->nr == TAPE_MAX_OBJECTS)
		errx(1, "the tape is too long");
	tape->at[tape->nr++] = (struct object){ .len = len };
}

void tape_fill(const struct tape *tape, int index, void *buf)
{
	uint64_t word = (uint64_t)tape->label << 32 | index;
	size_t left = tape->at[index].len;

	for (; left > sizeof(word); left -= sizeof(word), buf += sizeof(word), word += ODD_STEP)
		memcpy(buf, &word, sizeof(word));
	memcpy(buf, &word, left);
}

static bool has_bytes(const struct tape *tape, int index, const void *buf, long len)
{
	static uint8_t wanted[TAPE_MAX_RECORD];

	if (index >= tape->nr || tape->at[index].len != len)
		return false;
	tape_fill(tape, index, wanted);
	return !memcmp(buf, wanted, len);
}

bool tape_holds(const struct tape *tape, int index, const void *buf, long len)
{
	return has_bytes(tape, index, buf, len) && !tape->at[index].bad;
}

struct place tape_place(const struct tape *tape, int index)
{
	struct place place = {};

	for (int i = 0; i < index; i++) {
		place.file += !tape->at[i].len;
		place.block = tape->at[i].len ? place.block + 1 : 0;
	}
	return place;
}

void tape_save(const struct tape *tape, const char *path)
{
	static uint8_t data[TAPE_MAX_RECORD];
	struct image *image;

	unlink(path);
	if (image_create(&image, path, true))
		errx(1, "%s", image_error());
	for (int i = 0; i < tape->nr; i++) {
		struct image_object object = {
			.kind = tape->at[i].len ? IMAGE_RECORD : IMAGE_MARK,
			.bad = tape->at[i].bad,
			.len = tape->at[i].len,
		};

		tape_fill(tape, i, data);
		if (image_write(image, &object, data))
			errx(1, "%s", image_error());
	}
	if (image_close(image))
		errx(1, "%s", image_error());
}

struct comparison tape_compare(const struct tape *tape, const char *path)
{
	static uint8_t data[TAPE_MAX_RECORD];
	struct comparison found = {};
	struct image_object object;
	struct image *image;

	if (image_open_as(&image, path, 0, "SIMH"))
		errx(1, "%s", image_error());
	while (!found.more) {
		if (image_next(image, &object, data, sizeof(data)))
			errx(1, "%s", image_error());
		if (object.kind == IMAGE_END)
			break;
		if (!found.nr_marks && has_bytes(tape, found.nr_same, data, object.len) &&
		    object.bad == tape->at[found.nr_same].bad)
			found.nr_same++;
		else if (object.kind == IMAGE_MARK)
			found.nr_marks++;
		else
			found.more = true;
	}
	image_close(image);
	return found;
}
