// SPDX-License-Identifier: GPL-2.0-only
/*
 * Giving back what a failure kept from the tape, or from the program.
 *
 * Acknowledged data that failed is in up to two places, the older first: the
 * drive's buffer, and the ring. The drive is asked for its part if it has a
 * command for that. If not, the core keeps a copy of as much as the drive can
 * hold. All of it is dropped when writing starts again.
 */
#include <linux/math64.h>
#include <linux/minmax.h>
#include <linux/slab.h>
#include <linux/uaccess.h>

#include "core.h"

static void drop_unsent(struct qst_tape *tape)
{
	struct qst_chunk *chunk, *next;

	list_for_each_entry_safe(chunk, next, &tape->rescue.unsent, link) {
		list_del(&chunk->link);
		qst_chunk_put(tape, chunk);
	}
}

/* The oldest chunk that has something left to give. */
static struct qst_chunk *first_unsent(struct qst_tape *tape)
{
	struct qst_chunk *chunk;

	while ((chunk = list_first_entry_or_null(&tape->rescue.unsent, struct qst_chunk, link)) &&
	       chunk->used == chunk->len) {
		list_del(&chunk->link);
		qst_chunk_put(tape, chunk);
	}
	return chunk;
}

static u8 *slot(struct qst_rescue *rescue, u64 number)
{
	u32 index;

	div_u64_rem(number, rescue->nr_slots, &index);
	return rescue->kept + (size_t)index * rescue->kept_block_size;
}

static void start_keeping(struct qst_tape *tape)
{
	struct qst_rescue *rescue = &tape->rescue;
	u32 block_size = qst_block_size(tape);

	rescue->dropped |= rescue->failed && (rescue->nr_owed || first_unsent(tape) ||
					      rescue->flags & QST_SALVAGE_AFTER_GAP);
	rescue->failed = false;
	drop_unsent(tape);
	rescue->nr_sent = 0;
	rescue->nr_owed = 0;
	rescue->ask_drive = false;
	if (block_size == rescue->kept_block_size && rescue->kept)
		return;
	kvfree(rescue->kept);
	rescue->kept_block_size = block_size;
	rescue->nr_slots = block_size ?
			   DIV_ROUND_UP(tape->drive.traits.buffer_bytes, block_size) : 0;
	rescue->kept = rescue->nr_slots ?
		       kvmalloc_array(rescue->nr_slots, block_size, GFP_KERNEL) : NULL;
}

/* The drive has taken @len bytes. Call before the head's state shows it. */
void qst_rescue_keep(struct qst_tape *tape, const u8 *buf, u32 len)
{
	struct qst_rescue *rescue = &tape->rescue;
	u32 block_size = qst_block_size(tape);
	u32 offset;

	/* Only one run of blocks is kept, so one after an unflushed filemark leaves a gap. */
	if (tape->buffer != QST_UNFLUSHED || block_size != rescue->kept_block_size ||
	    rescue->end.block != tape->head.block) {
		start_keeping(tape);
		rescue->flags = tape->buffer == QST_UNFLUSHED ? QST_SALVAGE_AFTER_GAP : 0;
	}
	for (offset = 0; offset < len; offset += block_size ?: len, rescue->nr_sent++)
		if (rescue->kept)
			memcpy(slot(rescue, rescue->nr_sent), buf + offset, block_size);
	rescue->end = tape->head;
	qst_pos_pass_data(&rescue->end, block_size, len);
}

/* What the drive held has just been lost to the tape. */
void qst_rescue_drive_buffer(struct qst_tape *tape)
{
	s32 nr_unwritten = tape->drive.nr_unwritten_blocks;
	struct qst_rescue *rescue = &tape->rescue;
	u64 at_risk = tape->buffer == QST_UNFLUSHED ? rescue->nr_sent : 0;

	rescue->failed = true;
	rescue->dropped = false;
	rescue->ask_drive = qst_controls_of(tape)->recover;
	rescue->nr_owed = min_t(u64, at_risk, rescue->kept ? rescue->nr_slots : 0);
	if (nr_unwritten == QST_UNKNOWN)
		rescue->flags |= QST_SALVAGE_MAYBE_WRITTEN;
	else if (nr_unwritten <= rescue->nr_owed)
		rescue->flags = 0;
	if (nr_unwritten != QST_UNKNOWN)
		rescue->nr_owed = min_t(u32, rescue->nr_owed, nr_unwritten);
	if (at_risk && nr_unwritten && !rescue->kept)
		rescue->flags |= QST_SALVAGE_AFTER_GAP;
}

/* Take what the stopped thread could not write. */
void qst_rescue_ring(struct qst_tape *tape)
{
	struct qst_chunk *chunk;

	spin_lock(&tape->stream.lock);
	list_for_each_entry(chunk, &tape->stream.ring, link)
		qst_chunk_set_aside(&tape->stream, chunk);
	list_splice_tail_init(&tape->stream.ring, &tape->rescue.unsent);
	spin_unlock(&tape->stream.lock);
	tape->rescue.unsent_block_size = qst_block_size(tape);
}

/* The program is about to meet the bad block at the end of @chunk; or with NULL, to read on. */
void qst_rescue_bad_block(struct qst_tape *tape, const struct qst_chunk *chunk)
{
	struct qst_rescue *rescue = &tape->rescue;
	u32 len;

	if (rescue->bad)
		qst_chunk_put(tape, rescue->bad);
	rescue->bad = NULL;
	if (!chunk)
		return;
	len = min(chunk->length, chunk->size - chunk->len);
	rescue->bad = qst_chunk_get(tape, len ?: 1);
	if (!rescue->bad)
		return;
	memcpy(rescue->bad->data, chunk->data + chunk->len, len);
	rescue->bad->len = len;
	rescue->bad_place = qst_place_of(tape, &tape->pos);
}

void qst_rescue_destroy(struct qst_tape *tape)
{
	qst_rescue_bad_block(tape, NULL);
	drop_unsent(tape);
	kvfree(tape->rescue.kept);
}

static int give(struct qst_tape *tape, struct qst_salvage *salvage, const u8 *data, u32 len)
{
	if (len > salvage->size)
		return qst_refuse(tape, -ENOMEM, "a block of %u bytes does not fit a buffer of %u",
				  len, salvage->size);
	salvage->len = len;
	return copy_to_user(u64_to_user_ptr(salvage->data), data, len) ? -EFAULT : 0;
}

int qst_get_bad_block(struct qst_tape *tape, void *arg)
{
	const struct qst_chunk *bad = tape->rescue.bad;
	struct qst_salvage *salvage = arg;

	if (!bad)
		return -ENODATA;
	salvage->place = tape->rescue.bad_place;
	salvage->flags = bad->len ? 0 : QST_SALVAGE_FILLER;
	return give(tape, salvage, bad->data, bad->len);
}

/*
 * Fetch the drive's next block into the head of the unsent ones, where it stays
 * if the program cannot take it. Such a chunk is marked by an event.
 */
static int ask_drive(struct qst_tape *tape)
{
	struct qst_rescue *rescue = &tape->rescue;
	u32 size = qst_block_size(tape) ?:
		   qst_chunk_len(tape, tape->drive.medium.max_block ?: U32_MAX);
	struct qst_chunk *chunk = qst_chunk_get(tape, size);
	struct qst_result result;
	u64 start_ns;

	if (!chunk)
		return -ENOMEM;
	do {
		start_ns = qst_cmd_begin(tape);
		result = qst_controls_of(tape)->recover(&tape->drive, chunk->data, size);
		qst_cmd_end(tape, "recover", start_ns, result.event);
	} while (result.event == QST_FILEMARK && !result.done && !qst_interrupted(&tape->drive));

	if (result.done) {
		chunk->len = result.done;
		chunk->event = QST_WRITE_ERROR;
		list_add(&chunk->link, &rescue->unsent);
		rescue->flags = 0;
		rescue->nr_owed = 0;
		return 0;
	}
	qst_chunk_put(tape, chunk);
	if (result.event == QST_NO_MEMORY || result.event == QST_BUSY ||
	    result.event == QST_INTERRUPTED)
		return qst_errno(result.event);
	rescue->ask_drive = false;
	/* A drive that was reset has an empty buffer too. */
	if (result.event == QST_END_OF_DATA && !tape->head.lost) {
		rescue->flags = 0;
		rescue->nr_owed = 0;
	}
	return 0;
}

static int give_kept(struct qst_tape *tape, struct qst_salvage *salvage)
{
	struct qst_rescue *rescue = &tape->rescue;
	struct qst_position place = rescue->end;
	int err = give(tape, salvage, slot(rescue, rescue->nr_sent - rescue->nr_owed),
		       rescue->kept_block_size);

	if (err)
		return err;
	qst_pos_pass_blocks(&place, -(s64)rescue->nr_owed);
	salvage->place = qst_place_of(tape, &place);
	salvage->flags = rescue->flags;
	rescue->flags &= ~QST_SALVAGE_AFTER_GAP;
	rescue->nr_owed--;
	return 0;
}

static int give_unsent(struct qst_tape *tape, struct qst_salvage *salvage, struct qst_chunk *chunk)
{
	struct qst_rescue *rescue = &tape->rescue;
	struct qst_position place = rescue->end;
	u32 len = chunk->event ? chunk->len : rescue->unsent_block_size ?: chunk->len;
	int err = give(tape, salvage, chunk->data + chunk->used, len);

	if (err)
		return err;
	if (chunk->event)
		qst_pos_forget(&place);
	else
		qst_pos_pass_data(&rescue->end, 0, len);
	salvage->place = qst_place_of(tape, &place);
	salvage->flags = chunk->event ? QST_SALVAGE_FROM_DRIVE :
					rescue->flags & QST_SALVAGE_AFTER_GAP;
	rescue->flags = 0;
	chunk->used += len;
	return 0;
}

int qst_recover(struct qst_tape *tape, void *arg)
{
	struct qst_rescue *rescue = &tape->rescue;
	struct qst_chunk *chunk;
	int err = qst_take_drive(tape);

	chunk = first_unsent(tape);
	if (!err && rescue->ask_drive && !(chunk && chunk->event)) {
		/* Once the tape has been moved, the drive's buffer holds other things. */
		if (tape->buffer == QST_SPOILT)
			err = ask_drive(tape);
		else
			rescue->ask_drive = false;
	}
	if (err)
		return err;
	if (rescue->nr_owed)
		return give_kept(tape, arg);
	chunk = first_unsent(tape);
	if (chunk)
		return give_unsent(tape, arg, chunk);
	if (rescue->dropped)
		return qst_refuse(tape, -ENODATA,
				  "the data of the failed write was dropped when writing began again");
	if (!(rescue->flags & QST_SALVAGE_AFTER_GAP) || !rescue->failed)
		return -ENODATA;
	return qst_refuse(tape, -ENODATA, tape->buffer == QST_SPOILT ?
			  "the drive cannot give back what was in its buffer" :
			  "what was in the drive's buffer was lost when the tape was moved");
}
