// SPDX-License-Identifier: GPL-2.0-only
/*
 * WRITE and WRITE FILEMARKS.
 *
 * From early warning on nothing is buffered, and every write is done in full
 * and then reported. After a failure the residue is what the host has not sent,
 * plus what the buffer holds, so it can exceed the request. Further writes fail
 * in the same way until the buffer is recovered or discarded.
 */
#include "../report.h"
#include "commands.h"

/**
 * write_failed - report the stall of the buffer
 * @unit: the drive
 * @in_blocks: the residue counts blocks, not bytes
 * @accepted: entries that this command put into the buffer
 * @unsent: the part of the request that it did not
 */
static void write_failed(struct unit *unit, bool in_blocks, uint64_t accepted, uint64_t unsent)
{
	struct deck *deck = &unit->deck;
	uint64_t held = buffer_entries(deck);
	uint64_t residue = unsent + unit_unwritten(unit, in_blocks);

	if (unit_has(unit, RESIDUE_OMITS_BUFFER))
		residue = unsent + MIN(held, accepted);
	unit_fail_residue(unit, deck->stall, residue);
	unit->stall_reported = true;
	if (unit_has(unit, DROPS_FAILED_WRITE) && held <= accepted)
		buffer_withdraw(deck);
}

/* If this command has written nothing yet, report the failure as a deferred error. */
static bool defer_failure(struct unit *unit, bool in_blocks)
{
	if (!unit_has(unit, DEFERS_ERRORS) || unit->stall_reported)
		return false;
	write_failed(unit, in_blocks, 0, 0);
	unit->result.deferred = true;
	return true;
}

void do_write(struct unit *unit, struct target_cmd *cmd)
{
	struct deck *deck = &unit->deck;
	bool was_past = deck_past_warning(deck);
	struct request request;
	uint32_t accepted = 0;
	uint64_t unsent;

	if (!parse_request(unit, cmd, &request) || !request.count)
		return;
	if (request.block_bytes > unit->spec->max_block_bytes) {
		unit_fail(unit, COND_TOO_LONG);
		return;
	}
	while (accepted < request.nr_blocks) {
		const uint8_t *data = unit_data_out(cmd, request.block_bytes);

		if (!data)
			return;
		if (buffer_put(deck, COND_NONE, data, request.block_bytes)) {
			cmd->done -= request.block_bytes;
			break;
		}
		accepted++;
		if (unit_has(unit, STOPS_AT_WARNING) && !was_past && deck_past_warning(deck))
			break;
	}
	report_count(REPORT_BYTES, cmd->done);
	if (!accepted && defer_failure(unit, request.fixed))
		return;

	unsent = request.count - (request.fixed ? accepted : cmd->done);
	if (!unit->buffered || (deck_past_warning(deck) && !unit_has(unit, BUFFERS_PAST_WARNING)))
		buffer_flush(deck);
	if (deck->stall)
		write_failed(unit, request.fixed, accepted, unsent);
	else if (deck_past_warning(deck))
		unit_fail_residue(unit, COND_EARLY_WARNING, unsent);
}

void write_marks(struct unit *unit, enum condition kind, uint32_t count, bool immediate)
{
	struct deck *deck = &unit->deck;
	uint32_t accepted = 0;

	if (deck->stall && defer_failure(unit, unit->block_bytes))
		return;
	while (accepted < count && !buffer_put(deck, kind, NULL, 0))
		accepted++;
	if (!immediate || deck_past_warning(deck))
		buffer_flush(deck);
	if (deck->stall)
		write_failed(unit, unit->block_bytes, accepted, count - accepted);
	else if (count && deck_past_warning(deck))
		unit_fail_residue(unit, COND_EARLY_WARNING, 0);
	else if (count)
		post_recovered_errors(unit);
}
