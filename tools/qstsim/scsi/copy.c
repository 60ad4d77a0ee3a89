// SPDX-License-Identifier: GPL-2.0-only
/*
 * COPY (TDC 3600 9.3.1, TSZ05 2.5.2, SCSI-2 8.2.3). The drive that gets the
 * command is one end of every segment, and drives the other end with six-byte
 * READ and WRITE commands. Neither end is positioned, and no filemark is written.
 *
 * The residue is in blocks of the disk, or of the source between two tapes. A
 * segment must fill whole blocks on both sides.
 */
#include <stdlib.h>
#include <string.h>

#include <tools/lib/output.h>

#include "../report.h"
#include "commands.h"
#include "copy.h"

#define HEADER_BYTES		4
#define DESCRIPTOR_BYTES	12
#define MAX_SEGMENTS		256
#define MAX_DISK_BLOCKS		(1 << 21)
#define MIN_DISK_BLOCK_BYTES	256
#define MAX_DISK_BLOCK_BYTES	4096
#define ID_SHIFT		5
#define LUN_MASK		0x1f	/* with two reserved bits */
#define FUNCTION_SHIFT		3

enum function {
	DISK_TO_TAPE	= 0,
	TAPE_TO_DISK	= 1,
	TAPE_TO_TAPE	= 3,
};

/* One end of a segment. @peer is NULL for the drive itself. */
struct end {
	struct target *peer;
	bool is_disk;
	bool is_source;
	uint32_t block_bytes;
	uint32_t address;
};

struct segment {
	struct unit *unit;
	const struct copy_rules *rules;
	struct end source;
	struct end sink;
	uint32_t counted_bytes;
	uint32_t left;
};

static enum condition own_error(struct segment *segment, const struct end *end)
{
	struct unit *unit = segment->unit;
	enum condition what = unit->result.what;

	if (what == COND_RESETS || what == COND_HANGS)
		return what;
	unit->copy.at_source = end->is_source;
	unit->copy.own = unit->result;
	unit->copy.status = TARGET_CHECK_CONDITION;
	return COND_COPY_OWN_ERROR;
}

static enum condition ask_peer(struct segment *segment, const struct end *end,
			       struct target_cmd *cmd)
{
	struct copy_failure *failure = &segment->unit->copy;
	struct pace *pace = &segment->unit->deck.pace;
	struct target_cmd again = *cmd;

	target_execute(end->peer, cmd);
	/* UNIT ATTENTION is per initiator, but the models keep only one, so retry. */
	if (cmd->sense_len > 2 && (cmd->sense[2] & 0x0f) == KEY_ATTENTION) {
		*cmd = again;
		target_execute(end->peer, cmd);
	}
	if (cmd->dropped || cmd->overrun || cmd->end_ns == TARGET_NEVER)
		return COND_COPY_NO_ANSWER;
	pace->clock_ns = MAX(pace->clock_ns, cmd->end_ns);
	if (cmd->status == TARGET_GOOD)
		return COND_NONE;

	failure->at_source = end->is_source;
	failure->status = cmd->status;
	if (cmd->status != TARGET_CHECK_CONDITION)
		return COND_COPY_PEER_STATUS;
	failure->sense_len = MIN(MIN(cmd->sense_len, segment->rules->sense_bytes),
				 sizeof(failure->sense));
	memcpy(failure->sense, cmd->sense, failure->sense_len);
	return COND_COPY_PEER_CHECK;
}

static enum condition move_peer_block(struct segment *segment, struct end *end, uint8_t *block)
{
	struct target_cmd cmd = {
		.cdb = { end->is_source ? OP_READ : OP_WRITE },
		.cdb_len = 6,
		.direction = end->is_source ? TARGET_DATA_IN : TARGET_DATA_OUT,
		.data = block,
		.len = end->block_bytes,
	};

	if (end->is_disk) {
		put_be(cmd.cdb + 1, 3, end->address++);
		cmd.cdb[4] = 1;
	} else {
		put_be(cmd.cdb + 2, 3, end->block_bytes);
	}
	return ask_peer(segment, end, &cmd);
}

static enum condition move_block(struct segment *segment, struct end *end, uint8_t *block)
{
	struct unit *unit = segment->unit;
	struct deck *deck = &unit->deck;
	enum condition cond;
	size_t len;

	if (end->peer)
		return move_peer_block(segment, end, block);
	if (end->is_source) {
		cond = deck_read(deck, &len);
		if (!cond && len != end->block_bytes)
			cond = COND_WRONG_LENGTH;
		if (!cond)
			memcpy(block, deck->record, len);
	} else if (deck_past_warning(deck)) {
		cond = buffer_flush(deck);
		if (!cond)
			cond = COND_EARLY_WARNING;
	} else {
		cond = buffer_put(deck, COND_NONE, block, end->block_bytes);
	}
	if (unit_fail(unit, cond))
		return COND_NONE;
	unit->stall_reported = deck->stall != COND_NONE;
	return own_error(segment, end);
}

/* Move the least amount of data that is whole blocks on both sides. */
static enum condition move_batch(struct segment *segment, uint8_t *batch, size_t len)
{
	struct end *source = &segment->source, *sink = &segment->sink;
	enum condition cond = COND_NONE;
	size_t done;

	for (done = 0; done < len; done += source->block_bytes) {
		cond = move_block(segment, source, batch + done);
		if (cond)
			break;
	}
	/* TDC 3600 9.3.1.4: blocks that cannot fill a disk block stay on the tape. */
	if (cond == COND_COPY_OWN_ERROR && done && unit_ready(segment->unit)) {
		struct deck *deck = &segment->unit->deck;

		if (segment->unit->copy.own.what != COND_END_OF_DATA)
			deck_step(deck, false);
		for (; done; done -= source->block_bytes)
			deck_step(deck, false);
		return COND_COPY_RESIDUAL;
	}
	for (done = 0; done < len && !cond; done += sink->block_bytes)
		cond = move_block(segment, sink, batch + done);
	return cond;
}

static enum condition move_segment(struct segment *segment)
{
	uint32_t small = MIN(segment->source.block_bytes, segment->sink.block_bytes);
	uint32_t large = MAX(segment->source.block_bytes, segment->sink.block_bytes);
	enum condition cond = COND_NONE;
	size_t len = large;
	uint8_t *batch;

	while (len % small)
		len += large;
	if (len > DECK_MAX_RECORD || segment->left % (len / segment->counted_bytes))
		return COND_COPY_INEXACT;
	batch = xrealloc(NULL, len);
	while (segment->left && !cond) {
		cond = move_batch(segment, batch, len);
		if (!cond) {
			segment->left -= len / segment->counted_bytes;
			report_count("bytes_copied", len);
		}
	}
	free(batch);
	return cond;
}

static enum condition measure_disk(struct segment *segment, struct end *disk)
{
	uint8_t data[8] = {};
	struct target_cmd cmd = {
		.cdb = { OP_READ_CAPACITY },
		.cdb_len = 10,
		.direction = TARGET_DATA_IN,
		.data = data,
		.len = sizeof(data),
	};
	enum condition cond = ask_peer(segment, disk, &cmd);
	uint32_t bytes = get_be(data + 4, 4);

	if (cond)
		return cond;
	if (bytes < MIN_DISK_BLOCK_BYTES || bytes > MAX_DISK_BLOCK_BYTES || bytes & (bytes - 1))
		return COND_COPY_BLOCK_SIZE;
	disk->block_bytes = bytes;
	segment->counted_bytes = bytes;
	return COND_NONE;
}

static enum condition find_ends(struct segment *segment, enum function function,
				const uint8_t *descriptor)
{
	struct unit *unit = segment->unit;
	unsigned int own_id = unit->target.drive->index;
	unsigned int source_id = descriptor[0] >> ID_SHIFT, sink_id = descriptor[1] >> ID_SHIFT;
	bool reading = function == TAPE_TO_TAPE ? source_id == own_id : function == TAPE_TO_DISK;
	struct end *other = reading ? &segment->sink : &segment->source;
	unsigned int other_id = reading ? sink_id : source_id;

	if ((descriptor[0] | descriptor[1]) & LUN_MASK || other_id == own_id ||
	    (reading ? source_id : sink_id) != own_id)
		return COND_COPY_ID;
	other->is_disk = function != TAPE_TO_TAPE;
	other->peer = target_by_id(other_id);
	if (!other->peer && other->is_disk && other_id == disk_id(unit))
		other->peer = unit->disk;
	return other->peer ? COND_NONE : COND_COPY_NO_ANSWER;
}

static bool may_begin(struct segment *segment, bool writing)
{
	struct unit *unit = segment->unit;

	if (writing && cart_protected(unit->deck.cart))
		return unit_fail(unit, COND_PROTECTED);
	if (segment->rules->may_begin && !segment->rules->may_begin(unit, writing))
		return false;
	return writing || unit_sync(unit);
}

static enum condition run_segment(struct segment *segment, enum function function,
				  const uint8_t *descriptor)
{
	enum condition cond = find_ends(segment, function, descriptor);
	struct end *own = segment->source.peer ? &segment->sink : &segment->source;
	struct end *other = segment->source.peer ? &segment->source : &segment->sink;
	const struct unit *unit = segment->unit;

	segment->left = get_be(descriptor + (function == TAPE_TO_TAPE ? 8 : 4), 4);
	if (cond || !segment->left)
		return cond;
	if (function == TAPE_TO_TAPE) {
		segment->source.block_bytes = get_be(descriptor + 4, 2);
		segment->sink.block_bytes = get_be(descriptor + 6, 2);
		segment->counted_bytes = segment->source.block_bytes;
	} else {
		own->block_bytes = get_be(descriptor + 2, 2);
		other->address = get_be(descriptor + 8, 4);
		if ((uint64_t)other->address + segment->left > MAX_DISK_BLOCKS)
			return COND_COPY_ADDRESS;
		cond = measure_disk(segment, other);
		if (cond)
			return cond;
	}
	if (!own->block_bytes || !other->block_bytes ||
	    (unit_has(unit, FIXED_RECORDS_ONLY) && own->block_bytes != unit->block_bytes))
		return COND_BAD_PARAMETER;
	if (!may_begin(segment, !own->is_source))
		return own_error(segment, own);
	return move_segment(segment);
}

static enum condition check_list(const uint8_t *list, size_t len, const struct copy_rules *rules)
{
	enum function function = list[0] >> FUNCTION_SHIFT;

	if (len < HEADER_BYTES)
		return COND_COPY_NO_HEADER;
	if (function > TAPE_TO_DISK && !(function == TAPE_TO_TAPE && rules->between_tapes))
		return COND_COPY_FUNCTION;
	if (get_be(list, HEADER_BYTES) << (8 - FUNCTION_SHIFT))
		return COND_COPY_HEADER;
	return (len - HEADER_BYTES) % DESCRIPTOR_BYTES ? COND_COPY_PARTIAL : COND_NONE;
}

void run_copy(struct unit *unit, struct target_cmd *cmd, const struct copy_rules *rules)
{
	size_t len = get_be(cmd->cdb + 2, 3);
	const uint8_t *list;

	unit->copy = (struct copy_failure){};
	if (len > HEADER_BYTES + MAX_SEGMENTS * DESCRIPTOR_BYTES) {
		unit_fail(unit, COND_COPY_LIST_LENGTH);
		return;
	}
	list = unit_data_out(cmd, len);
	if (!list || !unit_fail(unit, check_list(list, len, rules)) || !unit_drain(unit))
		return;

	memcpy(unit->copy.list, list, HEADER_BYTES);
	for (size_t at = HEADER_BYTES; at < len; at += DESCRIPTOR_BYTES) {
		struct segment segment = { .unit = unit, .rules = rules, .source.is_source = true };
		enum condition cond;

		unit->copy.segment = at / DESCRIPTOR_BYTES;
		memcpy(unit->copy.list + HEADER_BYTES, list + at, DESCRIPTOR_BYTES);
		cond = run_segment(&segment, list[0] >> FUNCTION_SHIFT, list + at);
		if (!unit_fail_residue(unit, cond, segment.left))
			return;
	}
	if (!unit->buffered)
		unit_drain(unit);
}
