// SPDX-License-Identifier: GPL-2.0-only
/*
 * Stepping back in a format that can only be trusted forward: go on from the
 * nearest landmark. Landmarks are set as they are first needed, so a reader that
 * never goes back keeps none. Such an image does not change while it is open.
 */
#include <errno.h>
#include <stdlib.h>

#include "format.h"

#define OBJECTS_PER_LANDMARK	64
#define LANDMARKS_PER_GROWTH	1024

static int add_landmark(struct image *image)
{
	if (image->nr_landmarks % LANDMARKS_PER_GROWTH == 0) {
		size_t room = image->nr_landmarks + LANDMARKS_PER_GROWTH;
		uint64_t *more = reallocarray(image->landmarks, room, sizeof(*more));

		if (!more)
			return image_fail(image->path, ENOMEM, "out of memory");
		image->landmarks = more;
	}
	image->landmarks[image->nr_landmarks++] = image->offset;
	return 0;
}

static size_t landmarks_before(const struct image *image, uint64_t offset)
{
	size_t low = 0, high = image->nr_landmarks;

	while (low < high) {
		size_t middle = low + (high - low) / 2;

		if (image->landmarks[middle] < offset)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

int image_prev_by_scan(struct image *image, struct image_object *obj)
{
	size_t nr = landmarks_before(image, image->offset);
	bool uncharted = nr == image->nr_landmarks;
	uint64_t end = image->offset, start = 0;
	int ret = 0;

	if (!end)
		return 0;
	image->offset = nr ? image->landmarks[nr - 1] : 0;
	for (uint64_t passed = 1; !ret && image->offset < end; passed++) {
		start = image->offset;
		ret = image->format->skip(image);
		if (!ret && image->offset == start)
			break;
		if (!ret && uncharted && passed % OBJECTS_PER_LANDMARK == 0)
			ret = add_landmark(image);
	}
	if (!ret && image->offset != end)
		return image_damaged(image, start, "the file has changed");
	image->offset = start;
	ret = ret ?: image->format->next(image, obj, NULL, 0);
	image->offset = start;
	return ret;
}
