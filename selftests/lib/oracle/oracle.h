/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What a program may expect of a tape, worked out on an array of records.
 * It shares nothing with the driver, and knows nothing of any buffer.
 */
#ifndef LIB_ORACLE_ORACLE_H
#define LIB_ORACLE_ORACLE_H

#include "records.h"
#include "step.h"

#define NR_MODES	4
#define NR_PARTITIONS	2
#define NO_DEFAULT	(-1)
#define OP_BIT(op)	(1ULL << (op))

/**
 * enum habit - how a drive is documented to differ from a plain one
 * @APPENDS_ONLY: it may refuse to write, except at the beginning or the end of the data
 * @WHOLE_FILES: it may refuse to start writing inside a file
 * @ERASES_ALL: an erase takes the whole tape and ends at its beginning; a short one is refused
 * @STOPS_WITH_MARK: only a filemark ends a write, so moving back or closing adds one
 * @COUNTS_RECORDS: its addresses are the driver's count
 * @DOUBTS_BAD_BLOCKS: nothing shows whether it has passed a bad block
 * @ENDS_AT_DOUBLE_MARK: MTEOM stops between the next two filemarks in a row
 * @LONG_ERASE_REWINDS: when it is done
 * @TWO_PARTITIONS: every tape has them, and erasing the first erases the second
 * @WARNS_WITH_RESIDUE: the variable block that meets the early warning is written, though
 *	the residue is its whole length
 * @NO_READ_AFTER_WRITE: it refuses READ until the tape has been moved
 * @NEEDS_DENSITY: its tape looks blank until the right density is selected
 * @COMPLETES_LATE: it reports the error of a move or a filemark to the next command
 * @WRITES_UNBUFFERED: its buffered mode loses data at the end of the tape
 * @LEARNS_DENSITY: it reports density 0 until it has read a block
 * @BAD_BLOCKS_STOP_MOVES: SPACE and LOCATE fail in front of a bad block
 */
enum habit {
	APPENDS_ONLY		= 1 << 0,
	WHOLE_FILES		= 1 << 1,
	ERASES_ALL		= 1 << 2,
	STOPS_WITH_MARK		= 1 << 3,
	COUNTS_RECORDS		= 1 << 4,
	DOUBTS_BAD_BLOCKS	= 1 << 5,
	ENDS_AT_DOUBLE_MARK	= 1 << 6,
	LONG_ERASE_REWINDS	= 1 << 7,
	TWO_PARTITIONS		= 1 << 8,
	WARNS_WITH_RESIDUE	= 1 << 9,
	NO_READ_AFTER_WRITE	= 1 << 10,
	NEEDS_DENSITY		= 1 << 11,
	COMPLETES_LATE		= 1 << 12,
	WRITES_UNBUFFERED	= 1 << 13,
	BAD_BLOCKS_STOP_MOVES	= 1 << 14,
	LEARNS_DENSITY		= 1 << 15,
};

/**
 * struct drive - a simulated drive, as its documentation describes it
 * @model: for qstsim
 * @settings: for its --set
 * @habits: from &enum habit
 * @lacks: OP_BIT() of each operation that it may refuse, with no effect
 * @refuses: OP_BIT() of each operation that it refuses, and that qst must emulate
 * @options: those that start out set for it
 * @themes: what sequences on it may go in for, beyond the usual
 * @only_block_bytes: its one block size, or 0
 * @other_block_bytes: a second one that it can be set to, or 0
 * @min_block_bytes: its shortest block, or 0
 * @max_block_bytes: its longest block
 * @stored_bytes: how much of a block it keeps, if not all
 * @mark_bytes: what a filemark counts for, toward the early warning
 * @first_address: of the beginning of the tape
 * @typical_bytes: the scale of transfers and tapes, smaller for a slow simulation
 */
struct drive {
	const char *model;
	const char *settings[4];
	unsigned int habits;
	uint64_t lacks;
	uint64_t refuses;
	int options;
	unsigned int themes;
	int only_block_bytes;
	int other_block_bytes;
	int min_block_bytes;
	int max_block_bytes;
	int stored_bytes;
	int mark_bytes;
	int first_address;
	int typical_bytes;
};

struct partition {
	struct records records;
	char image[64];
	long warning_bytes;
	int mark_bytes;
	long warning_record;	/* of a tape that is measured in records, or 0 */
	long max_records;	/* likewise */
	long filled_at;		/* the record that last did not fit, plus one */
	bool reading;
	bool writing;
};

struct mode {
	bool defined;
	int options;
	int block_bytes;
	int density;
};

/**
 * struct oracle - the tape and the open file
 * @drive: what plays the tape
 * @partitions: the tape
 * @nr_partitions: how many of those it has
 * @now: the one that the tape is in
 * @next: the one that MTSETPART chose
 * @protected: against writing
 * @loaded: the cartridge is
 * @locked: the door may be
 * @open: the file is
 * @opened: the step that opened it
 * @modes: the options and defaults of each
 * @drive_options: the options that belong to no mode
 * @block_bytes: the block size, or 0
 * @density: as last reported
 * @rest_bytes: of the last block, which the program has begun to read
 * @after_mark: the program's last move forward ended with a filemark
 * @at_known_end: MTEOM or a write has shown that nothing follows
 * @double_mark: the position between two filemarks at which MTEOM last stopped, or 0
 * @reported: the last step gave the status
 * @warned: that had GMT_EOT
 * @unmarked: data has been written, and no filemark since
 */
struct oracle {
	const struct drive *drive;
	struct partition partitions[NR_PARTITIONS];
	int nr_partitions;
	struct partition *now;
	struct partition *next;
	bool protected;
	bool loaded;
	bool locked;
	bool open;
	struct step opened;
	struct mode modes[NR_MODES];
	int drive_options;
	int block_bytes;
	int density;
	int rest_bytes;
	bool after_mark;
	bool at_known_end;
	long double_mark;
	bool reported;
	bool warned;
	bool unmarked;
};

void oracle_init(struct oracle *oracle, const struct drive *drive, const char *image);
void oracle_free(struct oracle *oracle);

const struct mode *oracle_mode(const struct oracle *oracle);
bool oracle_option(const struct oracle *oracle, int option);
bool oracle_writable(const struct oracle *oracle);
/* Would @bytes more reach the early warning of @partition? */
bool oracle_near_end(const struct partition *partition, long bytes);
bool op_keeps_activity(int op);
bool op_enters_partition(int op);

/* Must @step have a probe, for the oracle to be able to follow it? */
bool oracle_needs_probe(const struct oracle *oracle, const struct step *step);
/* Must MTIOCGET come before it? */
bool oracle_needs_status(const struct oracle *oracle, const struct step *step);

/* Each returns NULL, or what is wrong. */
const char *oracle_follow(struct oracle *oracle, const struct step *step,
			  const struct outcome *out);
const char *oracle_check_images(const struct oracle *oracle);

/* Between oracle.c and operations.c. */
const char *follow_mtop(struct oracle *oracle, const struct step *step, long ret);
const char *expect(long ret, bool success);
bool write_marks(struct oracle *oracle, enum kind kind, int count, bool may_fail);
bool may_refuse_writing(const struct oracle *oracle);

#endif
