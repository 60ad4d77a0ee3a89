// SPDX-License-Identifier: GPL-2.0-only
/*
 * The commands in which the odd drive differs from ssc. Each function runs
 * ssc's command, with a changed CDB where need be, and then changes the data
 * that it returned.
 */
#include <string.h>

#include "commands.h"
#include "odd.h"

#define CDB_VITAL		0x01	/* EVPD, in INQUIRY */
#define CDB_POSITION_BT		0x01
#define CDB_LOCATE_BT		0x04
#define POSITION_FIRST		4
#define POSITION_LAST		8

/* Change a field of the data that went to the host, as far as that reaches. */
static void patch(struct target_cmd *cmd, size_t offset, size_t nr_bytes, uint32_t value)
{
	uint8_t field[sizeof(value)];

	put_be(field, nr_bytes, value);
	if (cmd->direction == TARGET_DATA_IN && offset < cmd->done)
		memcpy(cmd->data + offset, field, MIN(nr_bytes, cmd->done - offset));
}

/* Run @command with another number in its CDB. */
static void run_with(struct unit *unit, const struct command *command, struct target_cmd *cmd,
		     size_t offset, size_t nr_bytes, uint32_t value)
{
	uint32_t original = get_be(cmd->cdb + offset, nr_bytes);

	put_be(cmd->cdb + offset, nr_bytes, value);
	command->run(unit, cmd);
	put_be(cmd->cdb + offset, nr_bytes, original);
}

static void odd_inquiry(struct unit *unit, const struct command *command, struct target_cmd *cmd)
{
	const struct odd *odd = to_odd(unit);
	int level = odd_is(odd, ODD_LEVEL, "1") ? 1 : odd_is(odd, ODD_LEVEL, "3") ? 3 : 2;

	command->run(unit, cmd);
	if (cmd->cdb[1] & CDB_VITAL || !odd->choices[ODD_LEVEL][0])
		return;
	patch(cmd, 2, 1, level);
	patch(cmd, 3, 1, MIN(level, 2));
}

/* SCSI-1 defines eight bytes of extended sense, and leaves the rest to the vendor. */
static void odd_request_sense(struct unit *unit, const struct command *command,
			      struct target_cmd *cmd)
{
	const struct odd *odd = to_odd(unit);

	command->run(unit, cmd);
	if (!odd_is(odd, ODD_LEVEL, "1"))
		return;
	patch(cmd, 12, 2, odd->nr_retries);
	if (!odd->nr_retries) {
		patch(cmd, 7, 1, 0);
		cmd->done = MIN(cmd->done, SENSE_HEADER_BYTES);
	}
}

static void odd_read_block_limits(struct unit *unit, const struct command *command,
				  struct target_cmd *cmd)
{
	command->run(unit, cmd);
	if (odd_is(to_odd(unit), ODD_BLOCK_SIZES, "one")) {
		patch(cmd, 1, 3, unit->block_bytes);
		patch(cmd, 4, 2, MIN(unit->block_bytes, UINT16_MAX));
	}
}

static void odd_mode_select(struct unit *unit, const struct command *command,
			    struct target_cmd *cmd)
{
	size_t len = cmd->direction == TARGET_DATA_OUT ? MIN(cmd->len, cmd->cdb[4]) : 0;
	bool has_descriptor = len >= MODE_HEADER_BYTES + MODE_DESCRIPTOR_BYTES && cmd->data[3];

	if (odd_is(to_odd(unit), ODD_BLOCK_SIZES, "one") && has_descriptor &&
	    get_be(cmd->data + MODE_HEADER_BYTES + 5, 3) != unit->block_bytes)
		unit_fail(unit, COND_BAD_PARAMETER);
	else
		command->run(unit, cmd);
}

static void odd_log_sense(struct unit *unit, const struct command *command, struct target_cmd *cmd)
{
	struct odd *odd = to_odd(unit);

	odd->ssc.capacity_unit_bytes = odd_is(odd, ODD_CAPACITY_UNIT, "bytes") ? 1 :
				       odd_is(odd, ODD_CAPACITY_UNIT, "MiB") ? 1 << 20 : 1 << 10;
	command->run(unit, cmd);
}

static bool check_fixed_bit(struct unit *unit, const struct target_cmd *cmd)
{
	return cmd->cdb[1] & CDB_FIXED || !odd_is(to_odd(unit), ODD_BLOCK_SIZES, "one") ||
	       unit_fail(unit, COND_BAD_FIXED_BIT);
}

static void odd_read(struct unit *unit, const struct command *command, struct target_cmd *cmd)
{
	size_t len;

	if (!check_fixed_bit(unit, cmd))
		return;
	command->run(unit, cmd);
	if (odd_is(to_odd(unit), ODD_FILEMARK, "with-data") && cmd->cdb[1] & CDB_FIXED &&
	    cmd->done && !unit->result.what && cart_peek(unit->deck.cart, &len) == CART_MARK)
		unit_fail_residue(unit, deck_read(&unit->deck, &len), 0);
}

/* Write as much as lies in front of a record at which a rule fires. */
static void write_up_to_rule(struct unit *unit, const struct command *command,
			     struct target_cmd *cmd, uint32_t count)
{
	bool variable = cmd->cdb[0] == OP_WRITE && !(cmd->cdb[1] & CDB_FIXED);
	uint64_t object = deck_tell(&unit->deck).objects;
	struct odd *odd = to_odd(unit);
	uint32_t nr_before;

	if (!odd_fails_at(odd, object, object + (variable ? 1 : count))) {
		command->run(unit, cmd);
		return;
	}
	nr_before = odd->fired->object - object;
	if (nr_before)
		run_with(unit, command, cmd, 2, 3, nr_before);
	if (!unit->result.what || unit->result.what == COND_EARLY_WARNING)
		unit_fail_residue(unit, COND_SET_FAILURE, count - nr_before);
	else if (unit->result.valid)
		unit->result.info += count - nr_before;
}

/*
 * WRITE and WRITE FILEMARKS. With a deferred warning the command that reaches
 * it returns GOOD, and the next one reports it and is not carried out (SCSI-2
 * 8.2.14.2).
 */
static void odd_write(struct unit *unit, const struct command *command, struct target_cmd *cmd)
{
	bool was_past = deck_past_warning(&unit->deck);
	uint32_t count = get_be(cmd->cdb + 2, 3);
	struct odd *odd = to_odd(unit);
	bool defers = odd_is(odd, ODD_WARNING, "deferred");

	if (cmd->cdb[0] == OP_WRITE && !check_fixed_bit(unit, cmd))
		return;
	if (!count) {
		command->run(unit, cmd);
		return;
	}
	if (defers && was_past && !odd->warning_deferred) {
		unit_fail_residue(unit, COND_EARLY_WARNING, count);
		unit->result.deferred = true;
	} else {
		write_up_to_rule(unit, command, cmd, count);
	}
	if (cmd->cdb[0] == OP_WRITE && odd_is(odd, ODD_OVERFLOW, "dropped") &&
	    unit->result.what == COND_OVERFLOW) {
		unit->result = (struct outcome){};
		unit_fail_residue(unit, COND_EARLY_WARNING, 0);
	}
	odd->warning_deferred = was_past;
	if (defers && !was_past && unit->result.what == COND_EARLY_WARNING)
		unit->result = (struct outcome){};
}

static bool check_bt(struct unit *unit, bool bt)
{
	return !bt || !odd_is(to_odd(unit), ODD_BT, "refused") || unit_fail(unit, COND_BAD_CDB);
}

static uint32_t address_of(const struct odd *odd, struct cart_position at, bool bt)
{
	bool skips_marks = bt && odd_is(odd, ODD_BT, "no-filemarks");

	return odd_is(odd, ODD_FIRST_ADDRESS, "1") + at.objects - (skips_marks ? at.marks : 0);
}

static void odd_read_position(struct unit *unit, const struct command *command,
			      struct target_cmd *cmd)
{
	bool bt = cmd->cdb[1] & CDB_POSITION_BT;
	const struct odd *odd = to_odd(unit);

	if (!check_bt(unit, bt))
		return;
	command->run(unit, cmd);
	patch(cmd, POSITION_FIRST, 4, address_of(odd, deck_tell(&unit->deck), bt));
	patch(cmd, POSITION_LAST, 4, address_of(odd, cart_tell(unit->deck.cart), bt));
}

/* Where filemarks have no address, an address stands for the block after them. */
static void find_block(struct unit *unit, uint32_t address)
{
	struct deck *deck = &unit->deck;
	size_t len;

	while (!unit->result.what && (address_of(to_odd(unit), deck_tell(deck), true) < address ||
				      cart_peek(deck->cart, &len) == CART_MARK))
		locate(unit, deck_tell(deck).partition, deck_tell(deck).objects + 1);
}

static void odd_locate(struct unit *unit, const struct command *command, struct target_cmd *cmd)
{
	const struct odd *odd = to_odd(unit);
	uint32_t first = odd_is(odd, ODD_FIRST_ADDRESS, "1");
	uint32_t address = get_be(cmd->cdb + 3, 4);
	bool bt = cmd->cdb[1] & CDB_LOCATE_BT;

	if (!check_bt(unit, bt))
		return;
	if (address < first) {
		unit_fail(unit, COND_BAD_CDB);
	} else if (bt && odd_is(odd, ODD_BT, "no-filemarks")) {
		run_with(unit, command, cmd, 3, 4, 0);
		find_block(unit, address);
	} else {
		run_with(unit, command, cmd, 3, 4, address - first);
	}
}

static void (*const handlers[UINT8_MAX + 1])(struct unit *unit, const struct command *command,
					     struct target_cmd *cmd) = {
	[OP_REQUEST_SENSE]	= odd_request_sense,
	[OP_READ_BLOCK_LIMITS]	= odd_read_block_limits,
	[OP_READ]		= odd_read,
	[OP_WRITE]		= odd_write,
	[OP_WRITE_FILEMARKS]	= odd_write,
	[OP_INQUIRY]		= odd_inquiry,
	[OP_MODE_SELECT]	= odd_mode_select,
	[OP_LOCATE]		= odd_locate,
	[OP_READ_POSITION]	= odd_read_position,
	[OP_LOG_SENSE]		= odd_log_sense,
};

/* A rule may replace the sense key of these; their flags and residue are kept. */
static bool is_no_error(enum condition what)
{
	return !what || what == COND_FILEMARK || what == COND_WRONG_LENGTH ||
	       what == COND_EARLY_WARNING;
}

void odd_intercept(struct unit *unit, const struct command *command, struct target_cmd *cmd)
{
	uint64_t from = deck_tell(&unit->deck).objects;
	struct odd *odd = to_odd(unit);

	if (odd_fails_before(odd)) {
		unit_fail(unit, COND_SET_FAILURE);
		return;
	}
	if (handlers[command->opcode])
		handlers[command->opcode](unit, command, cmd);
	else
		command->run(unit, cmd);
	if (is_no_error(unit->result.what) &&
	    odd_fails_after(odd, from, deck_tell(&unit->deck).objects))
		unit->result.what = COND_SET_FAILURE;
}
