// SPDX-License-Identifier: GPL-2.0-only
/*
 * The tape has three files of four 512-byte blocks. Records are numbered from 0,
 * filemarks included, and a move is judged by the record that is read next.
 */
#include <errno.h>
#include <fcntl.h>
#include <string.h>

#include "trials.h"

#define BLOCK_BYTES	512
#define FILE_BLOCKS	4
#define FILE_RECORDS	(FILE_BLOCKS + 1)
#define NR_FILES	3
#define NR_RECORDS	(NR_FILES * FILE_RECORDS)
#define BAD_RECORD	2
#define NEW_RECORD	100

static const char *image_path;

void trial_make_tape(const struct trial *trial, struct records *records)
{
	for (int i = 0; i < NR_RECORDS; i++) {
		struct record record = { KIND_DATA, BLOCK_BYTES, i * BLOCK_BYTES };

		if (i % FILE_RECORDS == FILE_BLOCKS)
			record = (struct record){ KIND_FILEMARK };
		else if (trial->bad_block && i == BAD_RECORD)
			record.kind = KIND_BAD;
		records_write(records, record);
	}
	records->pos = 0;
}

static int call(struct player *player, enum call which, int op, int count)
{
	struct step step = { which, op, count, NEW_RECORD * BLOCK_BYTES, O_RDWR };

	return step_play(player, &step).ret;
}

static int mt(struct player *player, int op, int count)
{
	return call(player, CALL_MTOP, op, count);
}

static int verdict(long ret, long wanted)
{
	return ret == wanted ? 0 : ret < 0 ? ret : WRONG;
}

static int put(struct player *player, int len)
{
	return verdict(call(player, CALL_WRITE, 0, len), len);
}

static int get(struct player *player, int asked, int record, int len)
{
	return verdict(call(player, CALL_READ, 0, asked), len) ?:
	       memcmp(player->buf, pool() + record * BLOCK_BYTES, len) ? WRONG : 0;
}

static int next_is(struct player *player, int record)
{
	return get(player, BLOCK_BYTES, record, BLOCK_BYTES);
}

static int next_is_mark(struct player *player)
{
	return get(player, BLOCK_BYTES, 0, 0);
}

static int reopen(struct player *player)
{
	return call(player, CALL_CLOSE, 0, 0) ?: call(player, CALL_OPEN, 0, 0);
}

static int reports(struct player *player, enum kind unit, int wanted)
{
	struct outcome out = step_play(player, &(struct step){ CALL_GET });
	long number = unit == KIND_DATA ? out.status.mt_blkno : out.status.mt_fileno;

	return out.ret ?: number == -1 ? UNKNOWN : number == wanted ? 0 : WRONG;
}

static int write_and_read(struct player *player)
{
	return put(player, BLOCK_BYTES) ?: reopen(player) ?: mt(player, MTREW, 1) ?:
	       next_is(player, NEW_RECORD) ?: next_is_mark(player);
}

static int keeps_block_length(struct player *player)
{
	return put(player, 20 * BLOCK_BYTES) ?: mt(player, MTREW, 1) ?:
	       image_length(image_path) > 2 ? NO : 0;
}

static int variable_blocks(struct player *player)
{
	return mt(player, MTSETBLK, 0) ?: put(player, 1001) ?: mt(player, MTREW, 1) ?:
	       get(player, 4096, NEW_RECORD, 1001);
}

static int fsf(struct player *player)
{
	return mt(player, MTFSF, 2) ?: next_is(player, 2 * FILE_RECORDS);
}

static int bsf(struct player *player)
{
	return mt(player, MTFSF, 2) ?: mt(player, MTBSF, 2) ?: next_is_mark(player) ?:
	       next_is(player, FILE_RECORDS);
}

static int fsr(struct player *player)
{
	return mt(player, MTFSR, 2) ?: next_is(player, 2);
}

static int bsr(struct player *player)
{
	return next_is(player, 0) ?: next_is(player, 1) ?: next_is(player, 2) ?:
	       mt(player, MTBSR, 2) ?: next_is(player, 1);
}

static int append(struct player *player)
{
	return mt(player, MTEOM, 1) ?: put(player, BLOCK_BYTES) ?: reopen(player) ?:
	       mt(player, MTREW, 1) ?: mt(player, MTFSF, NR_FILES) ?: next_is(player, NEW_RECORD);
}

static int counts_files(struct player *player)
{
	return mt(player, MTEOM, 1) ?: reports(player, KIND_FILEMARK, NR_FILES);
}

static int three_marks(struct player *player)
{
	return put(player, BLOCK_BYTES) ?: mt(player, MTWEOF, 3) ?: mt(player, MTREW, 1) ?:
	       verdict(image_length(image_path), 4);
}

static int tell_and_seek(struct player *player)
{
	int err = mt(player, MTFSF, 1) ?: next_is(player, FILE_RECORDS);
	long address = step_play(player, &(struct step){ CALL_POS }).address;

	if (err || address < 0)
		return err ?: address;
	return mt(player, MTREW, 1) ?: mt(player, MTSEEK, address) ?:
	       next_is(player, FILE_RECORDS + 1);
}

static int resumes(struct player *player)
{
	return next_is(player, 0) ?: next_is(player, 1) ?: reopen(player) ?: next_is(player, 2);
}

static int reads_to_bad_block(struct player *player)
{
	return mt(player, MTSETBLK, BLOCK_BYTES) ?:
	       get(player, FILE_BLOCKS * BLOCK_BYTES, 0, BAD_RECORD * BLOCK_BYTES);
}

static int reads_past_bad_block(struct player *player)
{
	return next_is(player, 0) ?: next_is(player, 1) ?:
	       verdict(call(player, CALL_READ, 0, BLOCK_BYTES), -EIO) ?:
	       next_is(player, BAD_RECORD + 1);
}

static int counts_bad_block(struct player *player)
{
	return reads_past_bad_block(player) ?: reports(player, KIND_DATA, BAD_RECORD + 2);
}

static int retension(struct player *player)
{
	return next_is(player, 0) ?: mt(player, MTRETEN, 1) ?: next_is(player, 0);
}

static int erase(struct player *player)
{
	return mt(player, MTERASE, 1) ?: mt(player, MTREW, 1) ?:
	       verdict(image_length(image_path), 0);
}

static int lock(struct player *player)
{
	return mt(player, MTLOCK, 1) ?: mt(player, MTUNLOCK, 1);
}

static int partition(struct player *player)
{
	int err = mt(player, MTSETDRVBUFFER, MT_ST_SETBOOLEANS | MT_ST_CAN_PARTITIONS);

	/* Some tapes always have two. */
	if (!err && mt(player, MTSETPART, 1))
		err = mt(player, MTMKPART, 10) ?: mt(player, MTSETPART, 1);
	return err ?: write_and_read(player);
}

const struct trial trials[] = {
	{ "Write, rewind, read", write_and_read },
	{ "A 10 KiB write is one block", keeps_block_length },
	{ "``setblk 0``", variable_blocks },
	{ "``fsf``", fsf },
	{ "``bsf``", bsf },
	{ "``fsr``", fsr },
	{ "``bsr``", bsr },
	{ "``eod``, then append", append },
	{ "File number after ``eod``", counts_files },
	{ "``weof 3``", three_marks },
	{ "``tell`` and ``seek``", tell_and_seek },
	{ "Reopen inside a file", resumes },
	{ "Data before a bad block", reads_to_bad_block, true },
	{ "Read on after a bad block", reads_past_bad_block, true },
	{ "Block number after that", counts_bad_block, true },
	{ "``fsf`` over a bad block", fsf, true },
	{ "``retension``", retension },
	{ "``erase``", erase },
	{ "``lock``", lock },
	{ "Second partition", partition },
	{}
};

int trial_run(const struct trial *trial, struct player *player, const char *image)
{
	int ret, closed = 0;

	image_path = image;
	ret = call(player, CALL_OPEN, 0, 0) ?: trial->run(player);
	if (player->fd >= 0)
		closed = call(player, CALL_CLOSE, 0, 0);
	return ret ?: closed;
}
