// SPDX-License-Identifier: GPL-2.0-only
/*
 * The image as the drive's sequence of cells (512-byte blocks and filemarks).
 *
 * A record of several blocks is that many cells, and a write into its middle
 * keeps the blocks before. A record of any other length, which no QIC-02 drive
 * could have written, is one unreadable cell. One record is in memory at most.
 *
 * The drive reads ahead, so the cartridge's head is not where the drive's is.
 * Moving it there fires no fault.
 */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include <tools/lib/output.h>

#include "qic02.h"

#define BLOCK_BYTES	QST_SIM_BLOCK_BYTES

static bool whole_blocks(size_t len)
{
	return len && !(len % BLOCK_BYTES);
}

static uint32_t cells_in(size_t len)
{
	return whole_blocks(len) ? len / BLOCK_BYTES : 1;
}

static uint32_t kind_of(enum cart_result result, size_t len)
{
	switch (result) {
	case CART_OK:
		return whole_blocks(len) ? QST_SIM_DATA : QST_SIM_FILLER;
	case CART_BAD:
		return whole_blocks(len) ? QST_SIM_BAD : QST_SIM_FILLER;
	case CART_MARK:
		return QST_SIM_MARK;
	case CART_END_OF_DATA:
	case CART_BEGINNING:
		return QST_SIM_BLANK;
	case CART_ABSENT:
		return QST_SIM_EJECTED;
	case CART_RESET:
		return QST_SIM_WAS_RESET;
	case CART_HANG:
	case CART_STALLED:
		return QST_SIM_HUNG;
	default:
		return QST_SIM_WRITE_ERROR;
	}
}

static bool is_object(uint32_t kind)
{
	return kind < QST_SIM_BLANK;
}

static void rewind_tape(struct qic02_tape *tape)
{
	cart_rewind(tape->cart);
	tape->head = 0;
	tape->held = 0;
}

/* Count a new cartridge's cells. Returns false, and says why, if it is not a valid QIC-02 tape. */
bool qic02_tape_load(struct qic02_tape *tape)
{
	enum cart_result result;
	uint64_t cells = 0, old_cells = 0;
	bool fits = true;
	size_t len;

	rewind_tape(tape);
	for (;;) {
		struct cart_position at = cart_tell(tape->cart);

		result = cart_skip(tape->cart, &len);
		if (!is_object(kind_of(result, len)))
			break;
		cells += cells_in(len);
		if (at.objects >= tape->old_object)
			old_cells += cells_in(len);
		if (result != CART_OK || whole_blocks(len) || !fits)
			continue;
		print_message("record %" PRIu64 " (in file %" PRIu64 ") has %zu bytes, but %s",
			      at.objects, at.marks, len, "a QIC-02 tape holds only blocks of 512");
		fits = false;
	}
	rewind_tape(tape);
	if (cells >= QST_SIM_MAX_BLOCKS) {
		print_message("the image has more than %u blocks", QST_SIM_MAX_BLOCKS - 1);
		cells = QST_SIM_MAX_BLOCKS;
		old_cells = 0;
		fits = false;
	}
	tape->nr_blocks = cells;
	tape->nr_old_blocks = old_cells;
	return fits;
}

/* Put the head before the object that holds @block, and return that cell's kind. */
static uint32_t seek(struct qic02_tape *tape, uint32_t block, size_t *len)
{
	enum cart_result result;

	tape->held = 0;
	if (block < tape->head / 2)
		rewind_tape(tape);
	while (tape->head > block) {
		result = cart_back(tape->cart, len);
		if (!is_object(kind_of(result, *len)))
			return kind_of(result, *len);
		tape->head -= cells_in(*len);
	}
	for (;;) {
		result = cart_peek(tape->cart, len);
		if (!is_object(kind_of(result, *len)) || tape->head + cells_in(*len) > block)
			return kind_of(result, *len);
		cart_skip(tape->cart, NULL);
		tape->head += cells_in(*len);
	}
}

static bool holds(const struct qic02_tape *tape, uint32_t block)
{
	return block < tape->head && tape->head - block <= tape->held;
}

/* Objects, and so at least as many cells, from the head to the next fault. */
static uint32_t clear_objects(const struct qic02_tape *tape)
{
	uint64_t objects = cart_next_fault(tape->cart) - cart_tell(tape->cart).objects;

	return objects < QST_SIM_MAX_BLOCKS ? objects : QST_SIM_MAX_BLOCKS;
}

/* Pass the object of @len bytes that seek() found. Returns its kind, or a fault. */
static uint32_t pass(struct qic02_tape *tape, size_t len, bool with_data)
{
	enum cart_result result;
	uint32_t kind;

	if (with_data && len > tape->record_size) {
		tape->record = xrealloc(tape->record, len);
		tape->record_size = len;
	}
	result = cart_read(tape->cart, tape->record, with_data ? tape->record_size : 0, &len);
	kind = kind_of(result, len);
	if (is_object(kind)) {
		tape->head += cells_in(len);
		tape->held = with_data && len > tape->record_size ? 0 : cells_in(len);
		tape->held_kind = tape->held ? kind : QST_SIM_FILLER;
		return tape->held_kind;
	}
	return kind;
}

static void copy_cell(const struct qic02_tape *tape, uint32_t block, struct qst_sim_cell *cell)
{
	size_t index = tape->held - (tape->head - block);

	if (cell->kind == QST_SIM_DATA || cell->kind == QST_SIM_BAD)
		memcpy(cell->data, tape->record + index * BLOCK_BYTES, BLOCK_BYTES);
	else
		memset(cell->data, 0, BLOCK_BYTES);
}

static void read_cells(struct qic02_tape *tape, struct qst_sim_message *message)
{
	uint32_t wanted = message->count, block = message->block, kind = QST_SIM_DATA;
	size_t len;

	for (message->count = 0; message->count < wanted && kind != QST_SIM_BLANK; block++) {
		kind = tape->held_kind;
		if (!holds(tape, block)) {
			seek(tape, block, &len);
			if (!clear_objects(tape) &&
			    (message->count || !(message->flags & QST_SIM_REACHED)))
				return;
			kind = pass(tape, len, true);
		}
		if (kind > QST_SIM_BLANK) {
			message->result = kind;
			return;
		}
		message->cells[message->count].kind = kind;
		copy_cell(tape, block, &message->cells[message->count++]);
	}
	if (kind != QST_SIM_BLANK)
		message->clear_blocks = holds(tape, block) ? 1 : clear_objects(tape);
}

static uint32_t write_result(enum cart_result result)
{
	return result == CART_OK ? QST_SIM_DATA : kind_of(result, 0);
}

/* Make @block the first cell of an object, by cutting a longer record short. */
static uint32_t prepare_write(struct qic02_tape *tape, uint32_t block)
{
	size_t len;
	uint32_t kind = seek(tape, block, &len), start = tape->head;

	if (kind > QST_SIM_BLANK)
		return kind;
	if (start == block)
		return QST_SIM_DATA;

	kind = pass(tape, len, true);
	if (kind > QST_SIM_BLANK)
		return kind;
	if (kind != QST_SIM_DATA) {
		print_message("not writing into the middle of a bad record, at block %u", block);
		return QST_SIM_WRITE_ERROR;
	}
	seek(tape, start, &len);
	kind = write_result(cart_write(tape->cart, tape->record,
				       (size_t)(block - start) * BLOCK_BYTES));
	if (kind == QST_SIM_DATA)
		tape->head = block;
	return kind;
}

static void write_cells(struct qic02_tape *tape, struct qst_sim_message *message)
{
	message->result = prepare_write(tape, message->block);
	for (uint32_t i = 0; i < message->count && message->result == QST_SIM_DATA; i++) {
		const struct qst_sim_cell *cell = &message->cells[i];

		if (cell->kind == QST_SIM_MARK)
			message->result = write_result(cart_write_mark(tape->cart));
		else
			message->result = write_result(cart_write(tape->cart, cell->data,
								  BLOCK_BYTES));
		tape->head += message->result == QST_SIM_DATA;
	}
	message->clear_blocks = clear_objects(tape);
}

static bool stops_at(uint32_t flags, uint32_t kind)
{
	if (kind == QST_SIM_MARK)
		return flags & QST_SIM_STOP_AT_MARK;
	return kind != QST_SIM_DATA && flags & QST_SIM_STOP_AT_BAD;
}

/* Pass one cell, and return its kind or what is in the way. */
static uint32_t space_cell(struct qic02_tape *tape, uint32_t block, bool reverse)
{
	size_t len;

	if (reverse)
		return block ? seek(tape, block - 1, &len) : QST_SIM_BLANK;
	if (holds(tape, block))
		return tape->held_kind;
	if (block != tape->head)
		seek(tape, block, &len);
	tape->held = 0;
	return pass(tape, 0, false);
}

static void space(struct qic02_tape *tape, struct qst_sim_message *message)
{
	bool reverse = message->flags & QST_SIM_REVERSE;

	for (uint32_t left = message->count; left; left--) {
		uint32_t kind = space_cell(tape, message->block, reverse);

		if (is_object(kind))
			message->block += reverse ? -1 : 1;
		if (!is_object(kind) || stops_at(message->flags, kind)) {
			message->result = kind;
			break;
		}
	}
	/* Its data was not read. */
	tape->held = 0;
}

/* Turn the drive's request into its answer. */
void qic02_tape_answer(struct qic02_tape *tape, struct qst_sim_message *message)
{
	switch (message->type) {
	case QST_SIM_READ:
		read_cells(tape, message);
		break;
	case QST_SIM_WRITE:
		write_cells(tape, message);
		break;
	case QST_SIM_SPACE:
		space(tape, message);
		break;
	case QST_SIM_ERASE:
		rewind_tape(tape);
		message->result = write_result(cart_erase(tape->cart));
		break;
	}
}
