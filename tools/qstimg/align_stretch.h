/* SPDX-License-Identifier: GPL-2.0-only */
/* What align.c, which finds where a damaged stretch ends, shares with align_stretch.c. */
#ifndef QSTIMG_ALIGN_STRETCH_H
#define QSTIMG_ALIGN_STRETCH_H

#include <string.h>
#include <sys/param.h>

#include "align.h"

/**
 * enum evidence - what shows that two stretches end at the same place
 * @NO_ANCHOR: nothing; the image ends there, and the tape may go on
 * @PLAIN_ANCHOR: an anchor of filemarks and few different records, as other files may have too
 * @DISTINCT_ANCHOR: an anchor that is enough even where both sides have bad records
 */
enum evidence {
	NO_ANCHOR,
	PLAIN_ANCHOR,
	DISTINCT_ANCHOR,
};

static inline struct align_item *item_at(const struct align_queue *queue, size_t index)
{
	return &queue->items[queue->first + MIN(index, queue->nr - 1)];
}

static inline bool is_end(const struct align_item *item)
{
	return item->obj.kind == IMAGE_END;
}

static inline bool is_good_record(const struct align_item *item)
{
	return item->obj.kind == IMAGE_RECORD && !item->obj.bad;
}

static inline bool same(const struct align_item *a, const struct align_item *b)
{
	return !a->obj.bad && !b->obj.bad && a->obj.kind == b->obj.kind &&
	       !memcmp(a->digest, b->digest, sizeof(a->digest));
}

static inline void pop(struct align_queue *queue, size_t count)
{
	for (; count; count--, queue->nr--)
		free(queue->items[queue->first++].data);
}

static inline size_t count_bad(const struct align_queue *queue, size_t from, size_t to)
{
	size_t nr = 0;

	for (size_t i = from; i < to; i++)
		nr += item_at(queue, i)->obj.bad;
	return nr;
}

bool stretch_settle(struct aligner *aligner, size_t nr_image, size_t nr_tape,
		    enum evidence evidence);
bool stretch_regain(struct aligner *aligner, size_t nr_image, size_t nr_tape);
bool stretch_pass(struct aligner *aligner, size_t count);

#endif
