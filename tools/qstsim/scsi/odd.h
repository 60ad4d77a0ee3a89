/* SPDX-License-Identifier: GPL-2.0-only */
/* What the files of the odd drive share. It is ssc, and departs from it as its settings say. */
#ifndef QSTSIM_SCSI_ODD_H
#define QSTSIM_SCSI_ODD_H

#include "ssc.h"

#define ODD_MAX_RULES		16
#define ODD_MAX_ATTENTIONS	16
#define ODD_ANY			(-1)

/* Sense from a setting. @flags are SENSE_MARK, SENSE_EOM and SENSE_ILI. */
struct odd_sense {
	bool given;
	struct sense_code code;
	uint8_t flags;
	bool deferred;
};

/**
 * struct odd_rule - one --set fail=. A number that is ODD_ANY was not given.
 * @opcode: the command that fails
 * @sense: how it fails
 * @after: it is carried out first
 * @forward: only a SPACE that goes forward
 * @back: only a SPACE that goes backward
 * @writing: only if the last thing done to the tape was a write
 * @space_code: only this kind of SPACE
 * @page: only this page of LOG SENSE or MODE SENSE
 * @over_bytes: only a READ or WRITE that is longer
 * @object: only a command that reaches this record going forward
 * @nth: only at this match, from 1
 * @info: the information field
 * @nr_matches: how often all the other conditions have held
 */
struct odd_rule {
	uint8_t opcode;
	struct odd_sense sense;
	bool after;
	bool forward;
	bool back;
	bool writing;
	int64_t space_code;
	int64_t page;
	int64_t over_bytes;
	int64_t object;
	int64_t nth;
	int64_t info;
	int64_t nr_matches;
};

/* The settings that have a list of values in target_settings[]. */
enum odd_choice {
	ODD_ATTENTIONS,
	ODD_LEVEL,
	ODD_BLOCK_SIZES,
	ODD_VALID_BIT,
	ODD_OVERLONG,
	ODD_FILEMARK,
	ODD_HOST_RESIDUE,
	ODD_CHECK_DATA,
	ODD_BAD_READ,
	ODD_BAD_SPACE,
	ODD_FIRST_ADDRESS,
	ODD_BT,
	ODD_CAPACITY_UNIT,
	ODD_WARNING,
	ODD_OVERFLOW,
	ODD_NR_CHOICES
};

/**
 * struct odd - the state of the drive
 * @ssc: the plain drive
 * @choices: the value of each enum odd_choice; empty for the default
 * @block_bytes: the block size after a reset
 * @nr_retries: for sense bytes 12 and 13 at level 1; with 0 the sense ends before them
 * @blank_sense: for the end of data
 * @bot_sense: for the beginning of tape
 * @bad_sense: for a bad block
 * @rules: the commands that fail
 * @nr_rules: how many there are
 * @attentions: the extra unit attentions that are pending, oldest first
 * @nr_attentions: how many there are
 * @cmd: the running command
 * @fired: the rule that has failed it, or NULL
 * @warning_deferred: early warning was passed, and has been reported as deferred
 */
struct odd {
	struct ssc ssc;
	char choices[ODD_NR_CHOICES][16];
	uint32_t block_bytes;
	uint16_t nr_retries;
	struct odd_sense blank_sense;
	struct odd_sense bot_sense;
	struct odd_sense bad_sense;
	struct odd_rule rules[ODD_MAX_RULES];
	unsigned int nr_rules;
	struct sense_code attentions[ODD_MAX_ATTENTIONS];
	unsigned int nr_attentions;

	const struct target_cmd *cmd;
	const struct odd_rule *fired;
	bool warning_deferred;
};

static inline struct odd *to_odd(struct unit *unit)
{
	return (struct odd *)unit;
}

/* odd.c, for the drives that are built on this one. Their state begins with struct odd. */
void *odd_power_on(const struct ssc_design *design, size_t size, struct sim_drive *drive);
void odd_execute(struct target *target, struct target_cmd *cmd);
void odd_finished(struct unit *unit, struct target_cmd *cmd);
void odd_set_defaults(struct unit *unit);
enum condition odd_obstacle(struct deck *deck);

/* Apply the command line's settings. After a wrong one, destroys the drive and returns NULL. */
struct target *odd_take_settings(struct target *target);

/* odd_settings.c */
bool odd_is(const struct odd *odd, enum odd_choice choice, const char *value);
bool odd_owns_setting(const char *setting);
const char *odd_set(struct target *target, const char *setting);

/* odd_fail.c. Each returns whether a rule has fired, and leaves it in @odd->fired. */
bool odd_fails_before(struct odd *odd);
bool odd_fails_at(struct odd *odd, uint64_t first_object, uint64_t end_object);
bool odd_fails_after(struct odd *odd, uint64_t first_object, uint64_t end_object);

/* odd_commands.c */
void odd_intercept(struct unit *unit, const struct command *command, struct target_cmd *cmd);

#endif
