// SPDX-License-Identifier: GPL-2.0-only
/* Advance the program's position through the data that was read ahead. */
#include "buffer/readahead.h"
#include "buffer/ring.h"
#include "st/consume.h"
#include "st/state.h"

/* Pass @len bytes of @chunk. A fixed block counts as passed as soon as it is begun. */
void qst_consume_data(struct qst_tape *tape, struct qst_chunk *chunk, u32 len)
{
	u32 block_size = qst_block_size(tape);
	u32 begun = len;

	if (block_size)
		begun = roundup(chunk->used + len, block_size) - roundup(chunk->used, block_size);
	qst_state_pass_data(tape, begun);

	spin_lock(&tape->pool.lock);
	qst_ring_consume(tape, chunk, len);
	spin_unlock(&tape->pool.lock);
	if (chunk->used == chunk->len && !chunk->event)
		qst_ring_remove(tape, chunk);
}

/* Pass the event at the end of @chunk. */
void qst_consume_event(struct qst_tape *tape, struct qst_chunk *chunk)
{
	qst_state_move_to(tape, &chunk->end);
	qst_ring_remove(tape, chunk);
}

/* Drop the rest of a fixed block that the program has read only a part of. */
void qst_consume_rest_of_block(struct qst_tape *tape)
{
	struct qst_chunk *chunk = qst_readahead_peek(tape);
	u32 block_size = qst_block_size(tape);

	if (chunk && block_size && chunk->used % block_size)
		qst_consume_data(tape, chunk, block_size - chunk->used % block_size);
}
