// SPDX-License-Identifier: GPL-2.0-only
/*
 * The tape image, which qstsim holds, and the ring that hides qstsim's latency.
 * A cell is one block or filemark.
 *
 * The ring holds either cells that were read ahead, or cells that were recorded
 * and are not yet in the image. The drive runs ahead of qstsim only over tape
 * that is known to have no injected fault, so a fault fires exactly where it
 * was requested. Recorded cells reach the image before any other request is
 * made, whatever happens to the drive meanwhile.
 */
#include <linux/errno.h>
#include <linux/string.h>

#include "sim.h"

/* On one CPU, qstsim's time delays the host, so a timed drive requests small batches. */
#define TIMED_BATCH_CELLS	8

static struct qst_sim_cell *cell_at(struct sim_medium *medium, u32 block)
{
	return &medium->ring[block % SIM_RING_CELLS];
}

static u32 batch_cells(const struct sim *sim)
{
	return sim_timed(sim) ? TIMED_BATCH_CELLS : QST_SIM_MAX_CELLS;
}

/* Cancel the request that the drive is waiting for. */
void medium_cancel(struct sim *sim)
{
	struct sim_medium *medium = &sim->medium;

	medium->wanted.type = 0;
	medium->ahead = false;
	if (medium->taken.type != QST_SIM_WRITE)
		medium->stale = true;
}

static void empty_ring(struct sim *sim, u32 block)
{
	struct sim_medium *medium = &sim->medium;

	medium_cancel(sim);
	medium->stale = true;
	medium->unit = sim->ctl.selected;
	medium->first = block;
	medium->end = block;
	medium->clear_end = block;
	medium->dirty = false;
	medium->urgent = false;
}

/* The cartridge has left @unit. */
void medium_forget(struct sim *sim, unsigned int unit)
{
	if (sim->medium.unit == unit)
		empty_ring(sim, 0);
}

void medium_flush(struct sim *sim)
{
	struct sim_medium *medium = &sim->medium;
	const struct sim_stream *stream = &sim->stream;

	if (medium->dirty) {
		medium->urgent = true;
	} else if (stream->reading && !stream->reverse) {
		/* The cells in the drive's own buffers have been read already, so keep them. */
		medium->end = clamp(sim_unit(sim)->block + stream->nr_full,
				    medium->first, medium->end);
	} else if (!stream->reading) {
		medium->first = medium->end;
	}
	medium->clear_end = medium->end;
}

/* Return the cell, or NULL until qstsim supplies it. A fault can fire only if @reached. */
const struct qst_sim_cell *medium_read(struct sim *sim, u32 block, bool reached)
{
	struct sim_medium *medium = &sim->medium;

	if (!medium_stored(sim, true))
		return NULL;
	if (medium->unit != sim->ctl.selected || block < medium->first || block > medium->end)
		empty_ring(sim, block);
	medium->ahead = !sim->stream.reverse;
	if (block < medium->end)
		return cell_at(medium, block);

	if (reached) {
		medium->first = block;
		medium->wanted = (struct medium_request) {
			.type = QST_SIM_READ,
			.flags = QST_SIM_REACHED,
			.block = block,
			.count = medium->ahead ? batch_cells(sim) : 1,
		};
	}
	return NULL;
}

/* The cells before @block have been read, and make room for more. */
void medium_release(struct sim *sim, u32 block)
{
	sim->medium.first = clamp(block, sim->medium.first, sim->medium.end);
}

/* Record a block or, with no @data, a filemark. Returns false if that has to wait. */
bool medium_write(struct sim *sim, u32 block, const u8 *data)
{
	struct sim_medium *medium = &sim->medium;
	struct qst_sim_cell *cell = cell_at(medium, block);

	if (medium->unit != sim->ctl.selected || block != medium->end ||
	    (!medium->dirty && medium->first != medium->end)) {
		if (!medium_stored(sim, true))
			return false;
		empty_ring(sim, block);
	}
	if (medium->end - medium->first == SIM_RING_CELLS)
		return false;

	medium_cancel(sim);
	cell->kind = data ? QST_SIM_DATA : QST_SIM_MARK;
	if (data)
		memcpy(cell->data, data, sizeof(cell->data));
	medium->end++;
	medium->dirty = true;
	return true;
}

/* Whether the recorded cells are sure to reach the image or, with @barrier, have reached it. */
bool medium_stored(struct sim *sim, bool barrier)
{
	struct sim_medium *medium = &sim->medium;

	if (!medium->dirty || (!barrier && medium->end <= medium->clear_end))
		return true;
	medium->urgent = true;
	return false;
}

/* Ask to erase or to space. The answer goes to motion_answered(). */
void medium_ask(struct sim *sim, struct medium_request request)
{
	empty_ring(sim, request.block);
	sim->medium.wanted = request;
}

/* The next request for qstsim; its type is 0 if there is none. */
struct medium_request medium_pending(const struct sim *sim)
{
	const struct sim_medium *medium = &sim->medium;
	struct medium_request request = { .count = batch_cells(sim) };
	u32 held = medium->end - medium->first;

	if (medium->taken.type)
		return request;
	if (medium->dirty) {
		if (medium->urgent || held >= request.count)
			request.type = QST_SIM_WRITE;
		request.block = medium->first;
		request.count = min(held, request.count);
	} else if (medium->wanted.type) {
		request = medium->wanted;
	} else if (medium->ahead && medium->end < medium->clear_end &&
		   held + request.count <= SIM_RING_CELLS) {
		request.type = QST_SIM_READ;
		request.block = medium->end;
	}
	return request;
}

bool medium_next(struct sim *sim, struct qst_sim_message *message)
{
	struct medium_request request = medium_pending(sim);
	struct sim_medium *medium = &sim->medium;
	u32 i;

	if (!request.type)
		return false;
	medium->taken = request;
	medium->taken_unit = medium->unit;
	medium->stale = false;

	message->type = request.type;
	message->unit = medium->unit;
	message->flags = request.flags;
	message->block = request.block;
	message->count = request.count;
	if (request.type == QST_SIM_WRITE)
		for (i = 0; i < request.count; i++)
			message->cells[i] = *cell_at(medium, request.block + i);
	return true;
}

static bool answer_valid(const struct medium_request *request,
			 const struct qst_sim_message *answer)
{
	u32 i;

	if (!request->type || answer->type != request->type || answer->reserved ||
	    answer->result > QST_SIM_HUNG || answer->block > QST_SIM_MAX_BLOCKS ||
	    answer->clear_blocks > QST_SIM_MAX_BLOCKS)
		return false;
	if (answer->type != QST_SIM_READ)
		return true;
	if (answer->count > request->count)
		return false;
	for (i = 0; i < answer->count; i++)
		if (answer->cells[i].kind > QST_SIM_BLANK)
			return false;
	return true;
}

static void store_cells(struct sim_medium *medium, const struct qst_sim_message *answer)
{
	u32 i;

	for (i = 0; i < answer->count; i++)
		*cell_at(medium, medium->end++) = answer->cells[i];
	medium->clear_end = medium->end + (answer->count ? answer->clear_blocks : 0);
	medium->wanted.type = 0;
}

int medium_answer(struct sim *sim, const struct qst_sim_message *answer)
{
	struct sim_medium *medium = &sim->medium;
	struct medium_request request = medium->taken;

	if (!answer_valid(&request, answer))
		return -EINVAL;
	medium->taken.type = 0;

	/* A fault fires once, so it counts even if nobody waits for the answer. */
	if (answer->result > QST_SIM_BLANK) {
		controller_fault(sim, medium->taken_unit, answer->result);
		medium_forget(sim, medium->taken_unit);
		return 0;
	}
	if (medium->stale)
		return 0;

	switch (request.type) {
	case QST_SIM_READ:
		if (request.block == medium->end)
			store_cells(medium, answer);
		break;
	case QST_SIM_WRITE:
		medium->first += request.count;
		medium->clear_end = medium->first + answer->clear_blocks;
		medium->dirty = medium->first != medium->end;
		medium->urgent &= medium->dirty;
		break;
	default:
		medium->wanted.type = 0;
		motion_answered(sim, answer->block, answer->result);
	}
	return 0;
}
