// SPDX-License-Identifier: GPL-2.0-only
/*
 * Moving backward in a format that can be parsed reliably only forward (TPC, AWS and
 * HET), by scanning forward from the nearest checkpoint. Checkpoints are recorded on
 * demand, so a reader that never moves backward has none. Such an image does not
 * change while it is open.
 */
#include <errno.h>
#include <stdlib.h>

#include "format.h"

#define OBJECTS_PER_CHECKPOINT	64
#define CHECKPOINTS_PER_ALLOC	1024

static int add_checkpoint(struct image *image)
{
	if (image->nr_checkpoints % CHECKPOINTS_PER_ALLOC == 0) {
		size_t room = image->nr_checkpoints + CHECKPOINTS_PER_ALLOC;
		uint64_t *more = reallocarray(image->checkpoints, room, sizeof(*more));

		if (!more)
			return image_fail(image->path, ENOMEM, "out of memory");
		image->checkpoints = more;
	}
	image->checkpoints[image->nr_checkpoints++] = image->offset;
	return 0;
}

static size_t checkpoints_before(const struct image *image, uint64_t offset)
{
	size_t low = 0, high = image->nr_checkpoints;

	while (low < high) {
		size_t middle = low + (high - low) / 2;

		if (image->checkpoints[middle] < offset)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

int image_prev_by_scan(struct image *image, struct image_object *obj)
{
	size_t nr = checkpoints_before(image, image->offset);
	bool after_last_checkpoint = nr == image->nr_checkpoints;
	uint64_t end = image->offset, start = 0;
	int ret = 0;

	if (!end)
		return 0;
	image->offset = nr ? image->checkpoints[nr - 1] : 0;
	for (uint64_t passed = 1; !ret && image->offset < end; passed++) {
		start = image->offset;
		ret = image->format->skip(image);
		if (!ret && image->offset == start)
			break;
		if (!ret && after_last_checkpoint && passed % OBJECTS_PER_CHECKPOINT == 0)
			ret = add_checkpoint(image);
	}
	if (!ret && image->offset != end)
		return image_damaged(image, start, "the file has changed");
	image->offset = start;
	if (!ret)
		ret = image->format->next(image, obj, NULL, 0);
	image->offset = start;
	return ret;
}
