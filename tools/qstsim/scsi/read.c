// SPDX-License-Identifier: GPL-2.0-only
/*
 * READ and the commands that work like it: READ REVERSE, VERIFY and RECOVER
 * BUFFERED DATA.
 *
 * With fixed blocks, the residue is the number of blocks that were not
 * delivered, which includes the one that stopped the command. With a variable
 * block it is the length asked for less the length found, and may be negative.
 * The tape is left just past whatever stopped the command.
 */
#include <string.h>

#include "../report.h"
#include "commands.h"

enum sink {
	TO_HOST,
	TO_HOST_REVERSED,
	TO_NOWHERE,
	TO_COMPARISON,
};

struct reading {
	struct request request;
	enum condition (*next)(struct deck *deck, size_t *len);
	enum sink sink;
	bool sili;
};

bool parse_request(struct unit *unit, const struct target_cmd *cmd, struct request *request)
{
	bool fixed = cmd->cdb[1] & CDB_FIXED || unit_has(unit, IGNORES_FIXED_BIT);
	uint32_t count = get_be(cmd->cdb + 2, 3);

	if (fixed ? !unit->block_bytes : unit->block_bytes && unit_has(unit, FIXED_BIT_IS_MODE))
		return unit_fail(unit, COND_BAD_FIXED_BIT);
	*request = (struct request){
		.fixed = fixed,
		.count = count,
		.nr_blocks = fixed ? count : !!count,
		.block_bytes = fixed ? unit->block_bytes : count,
	};
	return true;
}

void post_recovered_errors(struct unit *unit)
{
	uint64_t soft_errors = unit->deck.read.soft_errors + unit->deck.written.soft_errors;

	if (unit->result.what)
		return;
	if (unit->posts_errors && soft_errors > unit->soft_errors_reported)
		unit_fail(unit, COND_RECOVERED);
	unit->soft_errors_reported = soft_errors;
}

static void reverse(uint8_t *data, size_t len)
{
	for (size_t i = 0; i < len / 2; i++) {
		uint8_t byte = data[i];

		data[i] = data[len - 1 - i];
		data[len - 1 - i] = byte;
	}
}

static enum condition deliver(struct unit *unit, struct target_cmd *cmd,
			      const struct reading *reading, size_t len)
{
	size_t wanted = reading->request.block_bytes;
	size_t bytes = MIN(len, wanted);
	uint8_t *record = unit->deck.record;
	const uint8_t *expected;

	switch (reading->sink) {
	case TO_NOWHERE:
		return COND_NONE;
	case TO_COMPARISON:
		expected = unit_data_out(cmd, wanted);
		return expected && memcmp(expected, record, bytes) ? COND_MISCOMPARE : COND_NONE;
	case TO_HOST_REVERSED:
		reverse(record, MIN(len, DECK_MAX_RECORD));
		break;
	case TO_HOST:
		break;
	}
	if (unit_data_in(cmd, record, bytes))
		report_count(REPORT_BYTES, bytes);
	return COND_NONE;
}

static enum condition next_block(struct unit *unit, const struct reading *reading, size_t *len)
{
	enum condition cond;

	do {
		cond = reading->next(&unit->deck, len);
	} while (cond == COND_SETMARK && !unit->sees_setmarks);
	if (!cond && unit_has(unit, FIXED_RECORDS_ONLY) && *len != unit->block_bytes)
		return COND_BAD_BLOCK;
	return cond;
}

static bool warning_passed(const struct unit *unit, const struct reading *reading, bool was_past)
{
	return unit->warns_on_read && reading->next == deck_read && !was_past &&
	       deck_past_warning(&unit->deck);
}

static void read_fixed(struct unit *unit, struct target_cmd *cmd, const struct reading *reading)
{
	bool was_past = deck_past_warning(&unit->deck);

	for (uint32_t left = reading->request.nr_blocks; left && !cmd->overrun; left--) {
		size_t len;
		enum condition cond = next_block(unit, reading, &len);

		if (!cond && len != unit->block_bytes)
			cond = COND_WRONG_LENGTH;
		if (!cond)
			cond = deliver(unit, cmd, reading, len);
		else if (cond == COND_BAD_BLOCK && unit->sends_bad_blocks)
			deliver(unit, cmd, reading, len);
		if (!unit_fail_residue(unit, cond, left))
			return;
		if (warning_passed(unit, reading, was_past)) {
			unit_fail_residue(unit, COND_EARLY_WARNING, left - 1);
			return;
		}
	}
}

static void read_variable(struct unit *unit, struct target_cmd *cmd, const struct reading *reading)
{
	bool was_past = deck_past_warning(&unit->deck);
	int64_t wanted = reading->request.count;
	enum condition cond;
	size_t len;

	cond = next_block(unit, reading, &len);
	if (!cond)
		cond = deliver(unit, cmd, reading, len);
	else if (cond == COND_BAD_BLOCK && unit->sends_bad_blocks)
		deliver(unit, cmd, reading, len);
	else
		len = 0;
	/* SCSI-2 10.2.4: SILI hides a long block too, unless a block length is set. */
	if (!cond && (int64_t)len != wanted &&
	    (!reading->sili || ((int64_t)len > wanted && unit->block_bytes)))
		cond = COND_WRONG_LENGTH;
	unit_fail_residue(unit, cond, wanted - (int64_t)len);
	if (!warning_passed(unit, reading, was_past))
		return;
	if (!cond)
		unit_fail_residue(unit, COND_EARLY_WARNING, wanted - (int64_t)len);
	unit->result.flags |= SENSE_EOM;
}

static void read_blocks(struct unit *unit, struct target_cmd *cmd, struct reading reading)
{
	if (!parse_request(unit, cmd, &reading.request))
		return;
	if (reading.sili && reading.request.fixed) {
		unit_fail(unit, COND_BAD_CDB);
		return;
	}
	if (!reading.request.count || (reading.next != buffer_recover && !unit_sync(unit)))
		return;
	if (reading.request.fixed)
		read_fixed(unit, cmd, &reading);
	else
		read_variable(unit, cmd, &reading);
	if (reading.next != buffer_recover)
		post_recovered_errors(unit);
}

static bool wants_sili(const struct unit *unit, const struct target_cmd *cmd)
{
	return cmd->cdb[1] & CDB_SILI && !unit_has(unit, IGNORES_RESERVED);
}

void do_read(struct unit *unit, struct target_cmd *cmd)
{
	read_blocks(unit, cmd, (struct reading){
		.next = deck_read,
		.sink = TO_HOST,
		.sili = wants_sili(unit, cmd),
	});
}

void do_read_reverse(struct unit *unit, struct target_cmd *cmd)
{
	read_blocks(unit, cmd, (struct reading){
		.next = deck_read_back,
		.sink = unit_has(unit, REVERSES_BYTES) ? TO_HOST_REVERSED : TO_HOST,
		.sili = wants_sili(unit, cmd),
	});
}

void do_verify(struct unit *unit, struct target_cmd *cmd)
{
	read_blocks(unit, cmd, (struct reading){
		.next = deck_read,
		.sink = cmd->cdb[1] & CDB_BYTE_COMPARE ? TO_COMPARISON : TO_NOWHERE,
	});
}

void do_recover(struct unit *unit, struct target_cmd *cmd)
{
	struct deck *deck = &unit->deck;

	read_blocks(unit, cmd, (struct reading){
		.next = buffer_recover,
		.sink = TO_HOST,
		.sili = wants_sili(unit, cmd),
	});
	if (!buffer_entries(deck) && !unit_has(unit, WRITE_ERROR_STICKS))
		deck->stall = COND_NONE;
}
