// SPDX-License-Identifier: GPL-2.0-only
/*
 * The commands (QIC-02 4.1 to 4.3 and its addendum), and when each is legal
 * (5.2 and 5.4). An illegal command raises the exception that the standard
 * gives it and is reported as a violation, unless the host could not have
 * known.
 */
#include <linux/bitops.h>

#include "sim.h"

#define COMMAND_READ_STATUS	0xc0
#define COMMAND_REWIND		0x21
#define COMMAND_FIRST_FORMAT	0x26
#define COMMAND_NO_UNDERRUNS	0x41
#define COMMAND_PARTIAL		0x42
#define SELECT_UNITS		GENMASK(3, 0)
#define SELECT_LOCK		BIT(4)
#define COUNT_BITS		GENMASK(3, 0)
#define READ_REVERSE		BIT(3)
/* Reduced track density makes no difference to an image. */
#define REDUCED			BIT(2)

#define PARTIAL_COUNT_BYTES	2
#define ADDRESS_BYTES		3
#define SELF_TEST_PASSED	0x11
#define SELF_TEST_FAILED	0x21
#define EARLY_MARK_BLOCKS	30

enum {
	NEEDS_TAPE	= BIT(0),
	NEEDS_ONLINE	= BIT(1),
	NEEDS_WRITABLE	= BIT(2),
	LEGAL_IN_READ	= BIT(3),
	LEGAL_IN_WRITE	= BIT(4),
	NEEDS_READABLE	= BIT(5),

	SPACES		= NEEDS_TAPE | NEEDS_ONLINE | NEEDS_READABLE,
	READS		= SPACES | LEGAL_IN_READ,
	WRITES		= NEEDS_TAPE | NEEDS_ONLINE | NEEDS_WRITABLE | LEGAL_IN_WRITE,
};

/**
 * struct command - a row of the command summary
 * @code: the command byte
 * @any: bits of it that may have any value
 * @feature: the QST_SIM_HAS_* that a drive needs, or 0
 * @flags: what it needs, and when it is legal
 * @run: executes it
 */
struct command {
	u8 code;
	u8 any;
	u32 feature;
	unsigned int flags;
	void (*run)(struct sim *sim, u8 byte);
};

/* An illegal command ends a transfer, and what was read ahead is lost. */
static void refuse(struct sim *sim)
{
	if (sim->ctl.mode == MODE_READ && !sim->stream.reverse)
		motion_place(sim, sim_unit(sim)->block + sim->stream.nr_full - sim->stream.ended);
	controller_raise(sim, STATUS_ILL);
}

static void illegal(struct sim *sim, enum qst_sim_rule rule)
{
	rule_broken(sim, rule);
	refuse(sim);
}

static bool at_bot(struct sim *sim)
{
	return !sim_unit(sim)->past_bot || sim_unit(sim)->rewind_first;
}

static void run_select(struct sim *sim, u8 byte)
{
	unsigned int units = byte & SELECT_UNITS;

	if (hweight8(units) != 1) {
		illegal(sim, QST_SIM_RULE_SELECT_MASK);
	} else if (__ffs(units) != sim->ctl.selected && !at_bot(sim)) {
		illegal(sim, QST_SIM_RULE_SELECT_NOT_AT_BOT);
	} else {
		sim->ctl.selected = __ffs(units);
		sim->ctl.locked = byte & SELECT_LOCK;
	}
}

/* Only the drive knows which formats it has, so requesting another is no violation. */
static void run_format(struct sim *sim, u8 byte)
{
	u32 format = BIT(byte - COMMAND_FIRST_FORMAT);

	if (!at_bot(sim))
		illegal(sim, QST_SIM_RULE_FORMAT_NOT_AT_BOT);
	else if (!(sim->config.formats & format))
		refuse(sim);
	else
		sim->ctl.format = format;
}

static void run_rewind(struct sim *sim, u8 byte)
{
	if (controller_writing(sim))
		sim->stream.nr_marks++;
	controller_end_transfer(sim);
	motion_start(sim, MOTION_REWIND, 0);
}

static void run_erase(struct sim *sim, u8 byte)
{
	motion_start(sim, MOTION_ERASE, 0);
}

static void run_retension(struct sim *sim, u8 byte)
{
	motion_start(sim, MOTION_RETENSION, 0);
}

static void run_auto_init(struct sim *sim, u8 byte)
{
	sim->ctl.auto_init = true;
}

static void begin_write(struct sim *sim, enum controller_mode mode)
{
	if (!controller_writing(sim)) {
		sim->ctl.good_blocks = 0;
		sim->ctl.wrote_last = true;
		if (sim_quirk(sim, QST_SIM_EOM_REPEATS))
			sim_unit(sim)->last_blocks = SIM_LAST_BLOCKS;
	}
	sim->ctl.mode = mode;
}

static void run_write(struct sim *sim, u8 byte)
{
	begin_write(sim, MODE_WRITE);
	sim->stream.no_underruns = byte == COMMAND_NO_UNDERRUNS;
}

static void want_operand(struct sim *sim, u8 byte, unsigned int nr_bytes)
{
	sim->ctl.operand_for = byte;
	sim->ctl.operand_left = nr_bytes;
	sim->ctl.operand = 0;
}

static void run_partial(struct sim *sim, u8 byte)
{
	want_operand(sim, byte, PARTIAL_COUNT_BYTES);
}

static void run_seek(struct sim *sim, u8 byte)
{
	want_operand(sim, byte, ADDRESS_BYTES);
}

static void take_operand(struct sim *sim, u8 byte)
{
	struct sim_controller *ctl = &sim->ctl;

	ctl->operand = ctl->operand << BITS_PER_BYTE | byte;
	if (--ctl->operand_left)
		return;

	if (ctl->operand_for != COMMAND_PARTIAL) {
		if (!sim_quirk(sim, QST_SIM_ADDRESS_FROM_1))
			motion_start(sim, MOTION_SEEK, ctl->operand);
		else if (ctl->operand)
			motion_start(sim, MOTION_SEEK, ctl->operand - 1);
		else
			refuse(sim);
	} else if (!ctl->operand || ctl->operand >= QST_SIM_BLOCK_BYTES) {
		illegal(sim, QST_SIM_RULE_PARTIAL_COUNT);
	} else {
		begin_write(sim, MODE_WRITE_PARTIAL);
	}
}

/* REQUEST has just risen, so the host has had its last look at READY. */
void command_requested(struct sim *sim)
{
	struct sim_controller *ctl = &sim->ctl;
	unsigned int nr_bytes = ctl->operand_for == COMMAND_PARTIAL ? PARTIAL_COUNT_BYTES :
								      ADDRESS_BYTES;

	if (!ctl->operand_left || !sim_quirk(sim, QST_SIM_OPERAND_EXCEPTION) ||
	    sim->operand_struck)
		return;
	if (nr_bytes - ctl->operand_left + 1 != (sim->ext.exception_operand ?: nr_bytes))
		return;
	sim->operand_struck = true;
	ctl->operand_lost = true;
	controller_raise(sim, 0);
}

static void run_parameters(struct sim *sim, u8 byte)
{
	sim->ctl.mode = MODE_PARAMETERS;
}

static void write_marks(struct sim *sim, unsigned int count)
{
	struct sim_unit *unit = sim_unit(sim);
	u32 block = unit->block + sim->stream.nr_full;

	if (!count)
		return;
	if (block < EARLY_MARK_BLOCKS && sim_quirk(sim, QST_SIM_EARLY_MARK_FAILS)) {
		controller_abort(sim);
		return;
	}
	controller_end_transfer(sim);
	sim->stream.nr_marks = count;
	if (block >= unit->capacity_blocks && sim_quirk(sim, QST_SIM_EOM_WITH_MARK))
		controller_raise(sim, STATUS_EOM | STATUS_FIL);
}

static void run_write_mark(struct sim *sim, u8 byte)
{
	write_marks(sim, 1);
}

static void run_write_marks(struct sim *sim, u8 byte)
{
	write_marks(sim, byte & COUNT_BITS);
}

static void run_read(struct sim *sim, u8 byte)
{
	bool reverse = byte & READ_REVERSE;

	if (sim->ctl.mode != MODE_READ) {
		sim->ctl.good_blocks = 0;
		sim->ctl.wrote_last = false;
	} else if (sim_quirk(sim, QST_SIM_READ_RESTARTS_FILE)) {
		motion_place(sim, sim_unit(sim)->file_block);
	} else if (reverse == sim->stream.reverse) {
		return;
	}
	sim->ctl.mode = MODE_READ;
	stream_read(sim, reverse);
}

static void run_space(struct sim *sim, u8 byte)
{
	motion_start(sim, byte & READ_REVERSE ? MOTION_BLOCK_BACK : MOTION_BLOCK, 0);
}

static void run_read_mark(struct sim *sim, u8 byte)
{
	controller_end_transfer(sim);
	motion_start(sim, byte & READ_REVERSE ? MOTION_MARK_BACK : MOTION_MARKS, 1);
}

static void run_read_marks(struct sim *sim, u8 byte)
{
	if (!(byte & COUNT_BITS))
		return;
	controller_end_transfer(sim);
	motion_start(sim, MOTION_MARKS, byte & COUNT_BITS);
}

static void run_seek_end(struct sim *sim, u8 byte)
{
	motion_start(sim, MOTION_END, 0);
}

static void run_self_test(struct sim *sim, u8 byte)
{
	sim->ctl.test_code = sim_quirk(sim, QST_SIM_TEST_FAILS) ? SELF_TEST_FAILED :
								  SELF_TEST_PASSED;
	sim->ctl.test_unread = true;
}

static void run_writing_self_test(struct sim *sim, u8 byte)
{
	run_self_test(sim, byte);
	motion_start(sim, MOTION_ERASE, 0);
}

static void run_status(struct sim *sim, u8 byte)
{
	status_reply(sim);
}

static void run_extended1(struct sim *sim, u8 byte)
{
	status_reply_extended1(sim);
}

static void run_extended2(struct sim *sim, u8 byte)
{
	status_reply_extended2(sim);
}

static void run_extended3(struct sim *sim, u8 byte)
{
	status_reply_extended3(sim);
}

static void run_tell(struct sim *sim, u8 byte)
{
	status_reply_address(sim);
}

/* The first row that matches and that the drive has is the command. */
static const struct command commands[] = {
	{ 0x00, SELECT_UNITS, 0, 0, run_select },
	{ 0x21, 0, 0, NEEDS_TAPE, run_rewind },
	{ 0x22, 0, 0, NEEDS_TAPE | NEEDS_WRITABLE, run_erase },
	{ 0x24, 0, 0, NEEDS_TAPE, run_retension },
	{ 0x40, 0, 0, WRITES, run_write },
	{ 0x60, 0, 0, WRITES, run_write_mark },
	{ 0x80, 0, 0, READS, run_read },
	{ 0xa0, 0, 0, READS, run_read_mark },
	{ 0xc0, 0, 0, 0, run_status },

	{ 0x26, 1, 0, 0, run_format },
	{ 0x28, 1, 0, 0, run_format },
	{ 0x10, SELECT_UNITS, QST_SIM_HAS_LOCK, 0, run_select },
	{ 0x81, READ_REVERSE, QST_SIM_HAS_SPACE, SPACES, run_space },
	{ 0xa3, 0, QST_SIM_HAS_SEEK_END, SPACES, run_seek_end },
	{ 0xad, 0, QST_SIM_HAS_ADDRESS, NEEDS_TAPE, run_seek },
	{ 0xae, 0, QST_SIM_HAS_ADDRESS, NEEDS_TAPE, run_tell },

	{ 0x25, 0, QST_SIM_HAS_OPTIONAL, 0, run_auto_init },
	{ 0x41, 0, QST_SIM_HAS_OPTIONAL, WRITES, run_write },
	{ 0x42, 0, QST_SIM_HAS_OPTIONAL, WRITES, run_partial },
	{ 0x48, 0, QST_SIM_HAS_OPTIONAL, 0, run_parameters },
	{ 0x70, COUNT_BITS, QST_SIM_HAS_OPTIONAL, WRITES, run_write_marks },
	{ 0x80, READ_REVERSE | REDUCED, QST_SIM_HAS_OPTIONAL, READS, run_read },
	{ 0x81, READ_REVERSE | REDUCED, QST_SIM_HAS_OPTIONAL, SPACES, run_space },
	{ 0xa0, READ_REVERSE | REDUCED, QST_SIM_HAS_OPTIONAL, READS, run_read_mark },
	{ 0xa3, REDUCED, QST_SIM_HAS_OPTIONAL, SPACES, run_seek_end },
	{ 0xb0, COUNT_BITS, QST_SIM_HAS_OPTIONAL, READS, run_read_marks },
	{ 0xc1, 0, QST_SIM_HAS_OPTIONAL, 0, run_extended1 },
	{ 0xc2, 0, QST_SIM_HAS_OPTIONAL, 0, run_self_test },
	{ 0xc4, 0, QST_SIM_HAS_OPTIONAL, 0, run_extended2 },
	{ 0xca, 0, QST_SIM_HAS_OPTIONAL, NEEDS_TAPE | NEEDS_WRITABLE, run_writing_self_test },
	{ 0xe0, 0, QST_SIM_HAS_OPTIONAL, 0, run_extended3 },
};

static const struct command *find_command(const struct sim *sim, u8 byte)
{
	const struct command *command;

	for (command = commands; command < commands + ARRAY_SIZE(commands); command++)
		if ((byte & ~command->any) == command->code &&
		    !(command->feature & ~sim->config.commands))
			return command;
	return NULL;
}

static bool legal_in_transfer(const struct sim *sim, const struct command *command)
{
	if (command->code == COMMAND_REWIND)
		return sim_quirk(sim, QST_SIM_REWIND_IN_TRANSFER);
	/* Sidewinder 5.0 allows it "at any time", and 5.2 does not. */
	if (command->code == COMMAND_READ_STATUS)
		return sim_quirk(sim, QST_SIM_STATUS_IN_TRANSFER);
	return command->flags & (sim->ctl.mode == MODE_READ ? LEGAL_IN_READ : LEGAL_IN_WRITE);
}

static bool check_sequence(struct sim *sim, const struct command *command)
{
	if (sim->ctl.mode == MODE_READ && !legal_in_transfer(sim, command)) {
		illegal(sim, QST_SIM_RULE_COMMAND_IN_READ);
		if (command->code == COMMAND_READ_STATUS &&
		    sim_quirk(sim, QST_SIM_STATUS_ENDS_READ)) {
			status_reply(sim);
			controller_raise(sim, STATUS_ILL);
		}
		return false;
	}
	if (controller_writing(sim) && !legal_in_transfer(sim, command)) {
		illegal(sim, QST_SIM_RULE_COMMAND_IN_WRITE);
		return false;
	}
	if (command->flags & NEEDS_ONLINE && !(sim->link.in.lines & LINE_ONLINE)) {
		illegal(sim, QST_SIM_RULE_COMMAND_OFFLINE);
		return false;
	}
	return true;
}

/* No status bit is passed: the status shows a missing or protected cartridge anyway. */
static bool check_cartridge(struct sim *sim, const struct command *command)
{
	const struct sim_unit *unit = sim_unit(sim);

	if ((command->flags & NEEDS_TAPE && !unit->loaded) ||
	    (command->flags & NEEDS_WRITABLE && unit->protect)) {
		controller_raise(sim, 0);
		return false;
	}
	if (command->flags & LEGAL_IN_WRITE && sim->ctl.format & sim->config.read_only_formats) {
		refuse(sim);
		return false;
	}
	return true;
}

/* By default a recording that cannot be read looks blank, which stream.c and motion.c see to. */
static bool check_format(struct sim *sim, const struct command *command)
{
	bool appends = command->flags & LEGAL_IN_WRITE && !controller_writing(sim) && !at_bot(sim);
	bool fails = command->flags & NEEDS_READABLE && sim_format_unreadable(sim);

	if ((appends && sim_format_differs(sim)) ||
	    (fails && sim_quirk(sim, QST_SIM_WRONG_FORMAT_ILLEGAL))) {
		refuse(sim);
		return false;
	}
	if (fails && sim_quirk(sim, QST_SIM_WRONG_FORMAT_ABORTS)) {
		controller_abort(sim);
		return false;
	}
	return true;
}

void command_run(struct sim *sim, u8 byte)
{
	const struct command *command;

	if (sim->ctl.operand_left) {
		take_operand(sim, byte);
		return;
	}
	/* A drive with an exception obeys only READ STATUS, which an operand may look like. */
	if (sim->ctl.operand_lost) {
		sim->ctl.operand_lost = false;
		if (byte != COMMAND_READ_STATUS)
			return;
	}
	sim->stats.commands[byte]++;
	if (byte != COMMAND_READ_STATUS) {
		if (sim->link.status_only)
			rule_broken(sim, QST_SIM_RULE_REQUEST_NOT_READY);
		if (sim->link.exception)
			rule_broken(sim, QST_SIM_RULE_EXCEPTION_IGNORED);
		if (sim->ctl.exception)
			return;
	}
	if (sim->ctl.mode == MODE_PARAMETERS)
		sim->ctl.mode = MODE_IDLE;

	command = find_command(sim, byte);
	if (!command) {
		illegal(sim, QST_SIM_RULE_UNKNOWN_COMMAND);
		return;
	}
	if (!check_sequence(sim, command) || !check_cartridge(sim, command) ||
	    !check_format(sim, command))
		return;
	if (command->flags & NEEDS_TAPE)
		motion_prepare(sim);
	command->run(sim, byte);
}
