/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A back end in memory, which keeps the contract of backend.h and knows the true position.
 *
 * A tape is a string with one character for each record: 'd' is a block of data, 'x' is a
 * bad block, 'L' is a block too long for any read, and '|' is a filemark.
 */
#ifndef UNIT_FAKE_H
#define UNIT_FAKE_H

#include "drive/command.h"
#include "drive/head.h"

#define BLOCK_BYTES	16

/* The commands that the drive may lack. */
enum {
	NO_LOCATE		= BIT(0),
	NO_READ_POSITION	= BIT(1),
	NO_SPACE_BLOCKS		= BIT(2),
	NO_SPACE_FILEMARKS	= BIT(3),
	NO_SPACE_BACKWARD	= BIT(4),
	ALL_MISSING		= BIT(5) - 1,
};

struct fake_model {
	u32 missing;
	u32 traits;
	u32 first_address;
	enum qst_event locate_failure;	/* every LOCATE does nothing, and gives this */
	bool variable;		/* in variable-block mode */
	bool stalls;		/* a read stays in front of a bad block */
	bool drops_writes;	/* a write reports success, and records nothing */
};

struct fake {
	struct fake_model model;
	char records[256];
	int at;			/* the record in front of the head */
	char log[256];		/* the first commands since fake_log() */
	int nr_commands;
	int fail_at;		/* this command, counted from 1, does nothing and gives @failure */
	enum qst_event failure;
	int kill_at;		/* the program is killed during this command */
};

extern struct fake fake;
extern struct qst_tape *const tape;
extern const struct qst_position *const head;
extern u8 buffer[4 * BLOCK_BYTES];

void fake_load(const char *records, struct fake_model model);
void fake_fail_next(enum qst_event event);
const char *fake_log(void);
void fake_read_to(int record);
struct qst_result fake_space(int *at, enum qst_unit unit, s32 count);
struct qst_position fake_position(int record);
bool head_is_true(void);
const char *pos_text(const struct qst_position *pos);

/* The text is "file block record bytes", with ? for an unknown number, and then " lost". */
#define EXPECT_POS(text, pos)	EXPECT_STREQ(text, pos_text(pos))

#endif
