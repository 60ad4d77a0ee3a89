/* SPDX-License-Identifier: GPL-2.0-only */
/* One call of a program to a tape node, and what came of it. */
#ifndef LIB_ORACLE_STEP_H
#define LIB_ORACLE_STEP_H

#include <stdbool.h>
#include <stdint.h>
#include <sys/ioctl.h>
#include <linux/mtio.h>

#define STEP_MAX_BYTES	(3 << 20)
#define POOL_OFFSETS	4096
/* So that st uses direct I/O, as it does for ordinary programs. */
#define POOL_ALIGNMENT	512

enum call {
	CALL_OPEN,
	CALL_CLOSE,
	CALL_READ,
	CALL_WRITE,
	CALL_MTOP,
	CALL_GET,
	CALL_POS,
};

/**
 * struct step - a call with its arguments
 * @call: which
 * @op: the operation of MTIOCTOP
 * @count: its count, or the bytes to read or write
 * @offset: where in the pool the data of a write starts
 * @flags: for open()
 * @mode: of the node to open
 * @rewinds: likewise
 * @probe: MTIOCGET and MTIOCPOS follow at once, even after a close()
 */
struct step {
	enum call call;
	int op;
	int count;
	uint32_t offset;
	int flags;
	unsigned int mode;
	bool rewinds;
	bool probe;
};

/**
 * struct outcome - what a step gave
 * @ret: a count, 0, or -errno
 * @data: what was read
 * @has_status: @status is filled in
 * @status: from MTIOCGET
 * @has_address: MTIOCPOS was called
 * @address: what it gave, or -errno
 */
struct outcome {
	long ret;
	const uint8_t *data;
	bool has_status;
	struct mtget status;
	bool has_address;
	long address;
};

/* A program with a drive. @name is that of the rewinding node of mode 0. */
struct player {
	char name[32];
	int fd;
	unsigned int mode;
	uint8_t *buf;
};

/* Random bytes, the same in every run, from which all data comes. */
const uint8_t *pool(void);
uint32_t random_below(uint64_t *state, uint32_t limit);

struct outcome step_play(struct player *player, const struct step *step);

static inline bool step_is(const struct step *step, int op)
{
	return step->call == CALL_MTOP && step->op == op;
}

/* The last steps are kept, to be shown after a failure. @second may be NULL. */
void journal_clear(void);
void journal_add(const struct step *step, const struct outcome *first,
		 const struct outcome *second);
/* Something that was no step. @text must last. */
void journal_note(const char *text);
void journal_print(void);

#endif
