/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A logical unit: the part of a drive that takes commands. A drive is a struct
 * unit_spec, which is its table of commands, its table of sense codes and a few
 * traits. Its state is a structure that begins with struct unit.
 */
#ifndef QSTSIM_SCSI_UNIT_H
#define QSTSIM_SCSI_UNIT_H

#include "../loop.h"
#include "../target.h"
#include "deck.h"
#include "slow.h"
#include "wire.h"

#define UNIT_CDB_BYTES	10
#define UNIT_HOST_ID	7

struct unit;

/* The sense key, and the two additional bytes: ASC and ASCQ, or the like. */
struct sense_code {
	uint8_t key;
	uint8_t code;
	uint8_t detail;
};

/**
 * struct outcome - how a command ended, and what REQUEST SENSE will report
 * @what: COND_NONE if all went well
 * @code: from the drive's table
 * @valid: @info is valid
 * @info: the residue
 * @flags: SENSE_MARK, SENSE_EOM and SENSE_ILI
 * @deferred: it belongs to an earlier command
 * @cdb: the command that reported it
 */
struct outcome {
	enum condition what;
	struct sense_code code;
	bool valid;
	int64_t info;
	uint8_t flags;
	bool deferred;
	uint8_t cdb[UNIT_CDB_BYTES];
};

enum command_flags {
	CMD_ALWAYS	= 1 << 0,	/* ignores UNIT ATTENTION and reservations */
	CMD_WHILE_BUSY	= 1 << 1,	/* answered while an immediate command runs */
	CMD_CARTRIDGE	= 1 << 2,	/* needs a cartridge */
	CMD_READY	= 1 << 3,	/* needs it loaded, too */
	CMD_WRITABLE	= 1 << 4,	/* needs it not write-protected */
	CMD_BUFFERS	= 1 << 5,	/* reports a stalled buffer itself */
	CMD_OPTIONAL	= 1 << 6,	/* a minimal drive lacks it */
};

/**
 * struct command - one row of a drive's table; a NULL @run ends the table
 * @opcode: byte 0
 * @run: executes it, and calls unit_fail() on an error
 * @flags: enum command_flags
 * @fields: the bits that may be set in bytes 1 and on
 */
struct command {
	uint8_t opcode;
	void (*run)(struct unit *unit, struct target_cmd *cmd);
	unsigned int flags;
	uint8_t fields[UNIT_CDB_BYTES - 1];
};

/* How the drives differ in the commands that they share. */
enum trait {
	IGNORES_RESERVED	= 1 << 0,	/* reserved bits and the LUN go unchecked */
	IGNORES_FIXED_BIT	= 1 << 1,	/* lengths are always in blocks */
	FIXED_BIT_IS_MODE	= 1 << 2,	/* FIXED must match the current block mode */
	KEEPS_SENSE		= 1 << 3,	/* sense is kept until fetched or replaced */
	DEFERS_ERRORS		= 1 << 4,	/* reports deferred errors (71h) */
	DROPS_FAILED_WRITE	= 1 << 5,	/* a failed write keeps none of its own data */
	WRITE_ERROR_STICKS	= 1 << 6,	/* even when the buffer has been recovered */
	STOPS_AT_WARNING	= 1 << 7,	/* in the middle of a WRITE */
	RESIDUE_OMITS_BUFFER	= 1 << 8,	/* omits data that earlier commands buffered */
	SPACE_SEES_BAD_BLOCKS	= 1 << 9,
	SPACES_AT_WIND_SPEED	= 1 << 10,
	FIXED_RECORDS_ONLY	= 1 << 11,	/* cannot read a record of another length */
	REVERSES_BYTES		= 1 << 12,	/* in READ REVERSE */
	EOM_AT_END_OF_DATA	= 1 << 13,	/* if EOD lies past early warning */
	SWAPS_BUFFER_OPCODES	= 1 << 14,	/* 3Bh reads the buffer, and 3Ch writes it */
	NEGATIVE_BACK_RESIDUE	= 1 << 15,	/* unless a setting says otherwise */
	NEVER_COMPLETES_EARLY	= 1 << 16,	/* status always waits for the work */
	BUFFERS_PAST_WARNING	= 1 << 17,	/* early warning does not empty the buffer */
};

/**
 * struct unit_spec - a kind of drive
 * @commands: what it understands
 * @codes: sense for each enum condition
 * @traits: enum trait
 * @max_block_bytes: the longest record
 * @revision: of its firmware
 * @set_defaults: what a reset does to its settings
 * @inserted: called when a cartridge is inserted; may be NULL
 * @intercept: is called in place of a command's @run; may be NULL
 * @finished: called for every command, after @run or a rejection; may be NULL
 */
struct unit_spec {
	const struct command *commands;
	const struct sense_code *codes;
	unsigned int traits;
	uint32_t max_block_bytes;
	const char *revision;
	void (*set_defaults)(struct unit *unit);
	void (*inserted)(struct unit *unit);
	void (*intercept)(struct unit *unit, const struct command *command,
			  struct target_cmd *cmd);
	void (*finished)(struct unit *unit, struct target_cmd *cmd);
};

/**
 * struct copy_failure - what the sense of a failed COPY adds; see copy.c
 * @segment: the descriptor that failed
 * @at_source: the source failed, not the destination
 * @own: the error, if it was this drive's
 * @status: the other device's status, if it was not
 * @sense: its sense
 * @sense_len: bytes in @sense
 * @list: the header of the parameter list, and the descriptor
 */
struct copy_failure {
	uint8_t segment;
	bool at_source;
	struct outcome own;
	uint8_t status;
	uint8_t sense[24];
	unsigned int sense_len;
	uint8_t list[16];
};

/**
 * struct unit - the state that all drives have
 * @target: what adapters see
 * @spec: what kind of drive it is
 * @codes: its sense codes, as the settings have changed them
 * @deck: its mechanism
 * @disk: a disk on its bus, for COPY, or NULL
 * @revision: of the firmware
 * @minimal: CMD_OPTIONAL is refused
 * @answers_busy: during an immediate command; otherwise the next one waits
 * @block_bytes: 0 for variable blocks
 * @buffered: writes are acknowledged from the buffer
 * @posts_errors: recovered errors are reported
 * @warns_on_read: early warning is reported when reading and spacing too
 * @sends_bad_blocks: the data of a bad block goes to the host
 * @sees_setmarks: they are reported, not skipped
 * @reserved_for: the only initiator that is served, or -1
 * @now_ns: when the running command arrived
 * @result: of the running command
 * @completed_early: it returned its status at @answer_ns, and its work continues
 * @answer_ns: see @completed_early
 * @busy_until_ns: the end of the work of an immediate command
 * @settle_ns: how long that work lasts when untimed
 * @slow: the commands that a setting makes slow
 * @busy_fault_until_ns: the end of the busy fault
 * @motion: what commands have done to the tape
 * @flashing_until_ns: the end of a firmware download
 * @sense: what REQUEST SENSE will return
 * @deferred_error: the error of an immediate command, until it is reported
 * @copy: more about a failed COPY
 * @attention: the pending unit attention
 * @stall_reported: the host has been told that the buffer is stalled
 * @soft_errors_reported: recovered errors that the host has been told of
 * @hung: nothing is answered until a reset
 * @idle: drains the buffer when no command comes
 */
struct unit {
	struct target target;
	const struct unit_spec *spec;
	struct sense_code codes[NR_CONDITIONS];
	struct deck deck;
	struct target *disk;
	char revision[REVISION_BYTES + 1];
	bool minimal;
	bool answers_busy;

	uint32_t block_bytes;
	bool buffered;
	bool posts_errors;
	bool warns_on_read;
	bool sends_bad_blocks;
	bool sees_setmarks;
	int reserved_for;

	uint64_t now_ns;
	struct outcome result;
	bool completed_early;
	uint64_t answer_ns;
	uint64_t busy_until_ns;
	uint64_t settle_ns;
	struct slow slow;
	uint64_t busy_fault_until_ns;
	struct cart_motion motion;
	uint64_t flashing_until_ns;

	struct outcome sense;
	struct outcome deferred_error;
	struct copy_failure copy;
	enum condition attention;
	bool stall_reported;
	uint64_t soft_errors_reported;
	bool hung;
	struct loop_timer idle;
};

/* @size is that of the drive's own state. Returns NULL after printing an error. */
void *unit_create(const struct unit_spec *spec, const struct deck_spec *deck, size_t size,
		  struct sim_drive *drive);

/* For struct target_model. */
void unit_destroy(struct target *target);
void unit_execute(struct target *target, struct target_cmd *cmd);
void unit_data_phase(struct target *target, struct target_cmd *cmd);
bool unit_abort(struct target *target);
void unit_reset(struct target *target, enum target_reset kind);

/* What a reset does, for a drive that resets itself. */
void unit_restart(struct unit *unit);

/* The row of @commands for @opcode, or else the row that ends the table. */
const struct command *command_in(const struct command *commands, uint8_t opcode);

/* Whether --set gave @name the value @value. */
bool unit_is_set(const struct unit *unit, const char *name, const char *value);

static inline bool unit_has(const struct unit *unit, enum trait trait)
{
	return unit->spec->traits & trait;
}

static inline bool unit_busy(const struct unit *unit)
{
	return unit->now_ns < unit->busy_until_ns;
}

bool unit_ready(const struct unit *unit);

/* End the command with @what, if that is not COND_NONE. All return !@what. */
bool unit_fail(struct unit *unit, enum condition what);
bool unit_fail_residue(struct unit *unit, enum condition what, int64_t residue);

/* Fail the command with a sense code that only this drive has. */
void unit_fail_code(struct unit *unit, uint8_t key, uint8_t code, uint8_t detail);

/* Return GOOD now, as for an immediate command. Any later failure is a deferred error. */
void unit_complete_early(struct unit *unit);

/*
 * Write out the buffer before the tape moves. Data that cannot be written is
 * discarded, once that has been reported. Returns false if the command has
 * failed.
 */
bool unit_sync(struct unit *unit);

/* The same for a command that moves no tape: data that cannot be written is kept. */
bool unit_drain(struct unit *unit);

/* Bytes or blocks, and marks, that the buffer holds. */
uint64_t unit_unwritten(const struct unit *unit, bool in_blocks);

/* The data phases. Each fails if the host has not provided for @len bytes. */
bool unit_data_in(struct target_cmd *cmd, const void *data, size_t len);
const uint8_t *unit_data_out(struct target_cmd *cmd, size_t len);

/* What REQUEST SENSE is to report; that clears it. */
struct outcome unit_fetch_sense(struct unit *unit);

#endif
