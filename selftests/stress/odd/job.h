/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A job is all that one seed stands for: a drive's oddities, two tapes, and the
 * steps of some programs. It is drawn before either driver runs, and knows neither.
 */
#ifndef STRESS_ODD_JOB_H
#define STRESS_ODD_JOB_H

#include "tape.h"

#define JOB_NR_TAPES		2
#define JOB_MAX_STEPS		192
#define JOB_MAX_SETTINGS	16
#define JOB_MAX_REQUEST_BYTES	(256 << 10)
#define AT_POWER_ON		(-1)

enum oddity {
	ODDITY_QUERY_FAILS,
	ODDITY_MODE_SENSE_FAILS,
	ODDITY_NO_ADDRESSES,
	ODDITY_BACK_SPACE_FAILS,
	ODDITY_ONLY_BLOCK_SPACING,
	ODDITY_LONG_READ_FAILS,
	ODDITY_NO_READ_AFTER_WRITE,
	ODDITY_READ_FAULT,
	ODDITY_WRITE_FAULT,
	ODDITY_SPACE_FAULT,
	ODDITY_RECOVERED_ERROR,
	ODDITY_SCSI_1,
	ODDITY_RETRY_COUNT,
	ODDITY_NEGATIVE_RESIDUE,
	ODDITY_NO_VALID_BIT,
	ODDITY_OVERLONG_ZERO,
	ODDITY_FILEMARK_WITH_DATA,
	ODDITY_NO_HOST_RESIDUE,
	ODDITY_DATA_DROPPED,
	ODDITY_BLANK_SENSE,
	ODDITY_BOT_SENSE,
	ODDITY_BAD_SENSE,
	ODDITY_BAD_STOPS_READ,
	ODDITY_BAD_STOPS_SPACE,
	ODDITY_MISSING_ATTENTION,
	ODDITY_EXTRA_ATTENTION,
	ODDITY_ADDRESSES_FROM_1,
	ODDITY_BT,
	ODDITY_ONE_BLOCK_SIZE,
	ODDITY_CAPACITY_UNIT,
	ODDITY_LITTLE_ROOM,
	ODDITY_DEFERRED_WARNING,
	NR_DRIVE_ODDITIES,

	/* Not the drive's own, but counted with them. */
	ODDITY_MONITOR = NR_DRIVE_ODDITIES,
	ODDITY_CARTRIDGE_CHANGE,
	ODDITY_SG_MOVE,
	NR_ODDITIES
};

/* What a user would call one piece of work. A job has up to three. */
enum task {
	TASK_APPEND,
	TASK_OVERWRITE,
	TASK_RESTORE,
	TASK_READ_PART,
	TASK_READ_ALL,
	TASK_SPACE,
	TASK_SEEK,
	TASK_RESCUE,
	TASK_READ_TO_ERROR,
	TASK_FILL,
	TASK_VOLUMES,
	NR_TASKS
};

enum action {
	DO_OPEN,		/* the no-rewind node, with the flags in @op */
	DO_OPEN_REWINDING,
	DO_CLOSE,
	DO_MT,			/* MTIOCTOP @op, @count */
	DO_STATUS,
	DO_TELL,
	DO_SEEK,		/* to what the last DO_TELL gave */
	DO_READ,		/* @count bytes, in reads of @size */
	DO_READ_FILE,		/* until a read gives 0 */
	DO_READ_ALL,		/* until two in a row do */
	DO_READ_TO_ERROR,	/* until a read fails */
	DO_RESCUE,		/* a file, reading on after errors; MTIOCTOP @op follows each */
	DO_WRITE,		/* @count bytes, in writes of @size */
	DO_FILL,		/* the same, or until ENOSPC or a short write */
	DO_CHANGE,		/* put in tape @count */
	DO_SG_REWIND,
	DO_SG_SPACE,		/* over @count filemarks, with any result */
	DO_SG_QUERY,		/* only in a history: the monitor has sent opcode @op */
	NR_ACTIONS
};

struct job_step {
	enum action action;
	int op;
	int32_t count;
	uint32_t size;
	enum task task;
};

/* A --set of the odd drive, and the step before which it is given. */
struct job_setting {
	int step;
	char text[64];
};

/**
 * struct job - what one seed has drawn
 * @seed: that seed
 * @oddities: a bit for each enum oddity
 * @level: the drive's SCSI level
 * @is_cold: the drive has just been switched on; otherwise tape 0 has just been put in
 * @block_bytes: the block size that the programs work with; 0 for variable
 * @command_us: the time that the drive takes for each command
 * @call_us: the time that a program takes between two calls
 * @monitor_odds: another program sends a query before one call in so many; 0 for never
 * @free_offset: where the pattern that is not yet on a tape begins
 * @settings: of the drive
 * @nr_settings: how many there are
 * @steps: of the programs
 * @nr_steps: how many there are
 * @tapes: as they are at first; tape 0 is in the drive
 */
struct job {
	long seed;
	uint64_t oddities;
	int level;
	bool is_cold;
	uint32_t block_bytes;
	uint32_t command_us;
	uint32_t call_us;
	uint32_t monitor_odds;
	uint32_t free_offset;
	struct job_setting settings[JOB_MAX_SETTINGS];
	int nr_settings;
	struct job_step steps[JOB_MAX_STEPS];
	int nr_steps;
	struct tape tapes[JOB_NR_TAPES];
};

static inline bool job_has(const struct job *job, enum oddity oddity)
{
	return job->oddities >> oddity & 1;
}

void job_draw(struct job *job, long seed);

/* Seed the dice so that neighbouring values of @a or @b give unrelated throws. */
void job_seed_dice(uint64_t a, uint64_t b);

#endif
