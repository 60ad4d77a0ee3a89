// SPDX-License-Identifier: GPL-2.0-only
/* The judge; see judge.h. */
#include <errno.h>
#include <string.h>
#include <sys/mtio.h>
#include <sys/param.h>

#include "judge.h"

void judge_begin(struct judge *judge, const struct job *job)
{
	memset(judge, 0, offsetof(struct judge, tapes));
	judge->block_bytes = job->block_bytes;
	for (int i = 0; i < JOB_NR_TAPES; i++)
		tape_copy(&judge->tapes[i], &job->tapes[i]);
}

void judge_stop(struct judge *judge, const char *why)
{
	if (judge->verdict.undone)
		return;
	judge->verdict.undone = why;
	judge->verdict.step = judge->step;
}

static void invented(struct judge *judge, const char *what)
{
	judge->verdict.nr_invented++;
	judge_stop(judge, what);
}

/* An error tells a writer that its file may be incomplete, so the file is no longer promised. */
static void failed(struct judge *judge, const char *why)
{
	if (judge->writing)
		judge->tapes[judge->loaded].nr = judge->unsynced;
	judge->writing = false;
	judge_stop(judge, why);
}

/* Pass what a rescue has skipped: up to the block at @offset, or else the rest of the file. */
static void skip_to(struct judge *judge, const struct tape *tape, uint32_t offset)
{
	for (; tape_has_block(tape, judge->at); judge->at++) {
		const struct object *object = &tape->objects[judge->at];

		if (object->offset == offset)
			break;
		if (!object->bad)
			judge->verdict.missed_bytes += object->len;
	}
	judge->after_error = false;
}

/* A read may give fewer fixed blocks than it was asked for. */
static bool take_data(struct judge *judge, const struct tape *tape, const struct job_call *call)
{
	long done = 0;

	do {
		const struct object *object = &tape->objects[judge->at];

		if (!tape_has_block(tape, judge->at) || object->bad ||
		    object->len > call->ret - done ||
		    memcmp(call->data + done, pattern_at(object->offset), object->len))
			return false;
		done += object->len;
		judge->at++;
	} while (judge->block_bytes && done < call->ret);
	return done == call->ret;
}

/* A rescue expects errors. So does a reader at a bad block, or on a tape that is all blank. */
static void judge_read_error(struct judge *judge, const struct tape *tape,
			     const struct job_call *call)
{
	bool at_bad_block = tape_has_block(tape, judge->at) && tape->objects[judge->at].bad;
	bool expected = call->action == DO_READ_TO_ERROR ? at_bad_block : !tape->nr;

	if (call->ret == -EIO && call->action == DO_RESCUE)
		judge->after_error = true;
	else if (call->ret != -EIO || !expected)
		failed(judge, "read() failed");
}

static void judge_read(struct judge *judge, const struct tape *tape, const struct job_call *call)
{
	if (call->ret < 0) {
		judge_read_error(judge, tape, call);
		return;
	}
	if (judge->after_error)
		skip_to(judge, tape, call->ret ? call->offset : PATTERN_NONE);
	if (call->ret && !take_data(judge, tape, call))
		invented(judge, "read() gave wrong data");
	else if (!call->ret && tape_has_block(tape, judge->at))
		invented(judge, "read() gave a false end");
	else if (!call->ret)
		judge->at += tape_has_mark(tape, judge->at);
}

/* To ask for a write is to give up all that lies behind it. */
static void begin_writing(struct judge *judge, struct tape *tape)
{
	if (!judge->writing)
		judge->unsynced = judge->at;
	judge->writing = true;
	judge->write_step = judge->step;
	tape->nr = judge->at;
}

/* ENOSPC and a short write are no errors: all that was acknowledged must be on the tape. */
static void judge_write(struct judge *judge, struct tape *tape, const struct job_call *call)
{
	begin_writing(judge, tape);
	if (call->ret < 0 && call->ret != -ENOSPC) {
		failed(judge, "write() failed");
		return;
	}
	tape_add_data(tape, call->offset, MAX(call->ret, 0), judge->block_bytes);
	judge->at = tape->nr;
	if (call->ret != call->count &&
	    (call->action != DO_FILL ||
	     tape_bytes(tape, tape->nr) + call->count < tape->capacity_bytes))
		judge_stop(judge, "write() reported the end of the tape too soon");
}

static void end_file(struct judge *judge, struct tape *tape)
{
	tape_add_mark(tape);
	judge->at = tape->nr;
	judge->writing = false;
}

static void judge_close(struct judge *judge, struct tape *tape, const struct job_call *call)
{
	if (call->ret < 0)
		failed(judge, "close() failed");
	else if (judge->writing && judge->at > judge->unsynced)
		end_file(judge, tape);
	judge->writing = false;
	if (judge->rewinds)
		judge->at = 0;
}

static void judge_mt(struct judge *judge, struct tape *tape, const struct job_call *call)
{
	bool possible = judge->after_error || tape_move(tape, &judge->at, call->op, call->count);

	if (call->op == MTWEOF)
		begin_writing(judge, tape);
	if (call->ret < 0 && (possible || call->ret != -EIO))
		failed(judge, "MTIOCTOP failed");
	else if (!call->ret && !possible)
		invented(judge, "spacing that is impossible succeeded");
	else if (call->op == MTWEOF)
		end_file(judge, tape);
}

static void judge_status(struct judge *judge, const struct tape *tape, const struct job_call *call)
{
	if ((call->file == -1 || call->file == tape_file_number(tape, judge->at)) &&
	    (call->block == -1 || call->block == tape_block_number(tape, judge->at)))
		return;
	if (!judge->verdict.nr_wrong_numbers++)
		judge->verdict.wrong_number_step = judge->step;
}

/* The calls that have no right to fail. An address is judged by where it leads. */
static void judge_other(struct judge *judge, const struct tape *tape, const struct job_call *call)
{
	static const char *const failures[NR_ACTIONS] = {
		[DO_OPEN]		= "open() failed",
		[DO_OPEN_REWINDING]	= "open() failed",
		[DO_STATUS]		= "MTIOCGET failed",
		[DO_TELL]		= "MTIOCPOS failed",
		[DO_SEEK]		= "MTSEEK failed",
		[DO_SG_REWIND]		= "REWIND through /dev/sg failed",
	};

	if (call->ret < 0 && failures[call->action])
		failed(judge, failures[call->action]);
	else if (call->action == DO_OPEN || call->action == DO_OPEN_REWINDING)
		judge->rewinds = call->action == DO_OPEN_REWINDING;
	else if (call->action == DO_STATUS)
		judge_status(judge, tape, call);
	else if (call->action == DO_TELL)
		judge->told_at = judge->at;
	else if (call->action == DO_SEEK)
		judge->at = judge->told_at;
	else if (call->action == DO_CHANGE || call->action == DO_SG_REWIND)
		judge->at = 0;
	if (call->action == DO_CHANGE)
		judge->loaded = call->count;
}

bool judge_call(struct judge *judge, const struct job_call *call)
{
	struct tape *tape = &judge->tapes[judge->loaded];

	judge->step = call->step;
	switch (call->action) {
	case DO_READ:
	case DO_READ_FILE:
	case DO_READ_ALL:
	case DO_READ_TO_ERROR:
	case DO_RESCUE:
		judge_read(judge, tape, call);
		break;
	case DO_WRITE:
	case DO_FILL:
		judge_write(judge, tape, call);
		break;
	case DO_CLOSE:
		judge_close(judge, tape, call);
		break;
	case DO_MT:
		judge_mt(judge, tape, call);
		break;
	default:
		judge_other(judge, tape, call);
	}
	return !judge->verdict.undone;
}

/*
 * Offsets rise along a promised tape, so one pass finds what the true one lacks.
 * Data that is there in blocks of another size is not lost.
 */
static uint32_t count_lost_bytes(const struct tape *promised, const struct tape *truth)
{
	uint32_t lost = 0, at = 0;

	for (uint32_t i = 0; i < promised->nr; i++) {
		const struct object *object = &promised->objects[i];
		uint32_t from = object->offset, end = from + object->len;

		if (!object->len) {
			at = tape_file_end(truth, at);
			lost += at == truth->nr;
			at += at < truth->nr;
			continue;
		}
		lost += object->len;
		for (; tape_has_block(truth, at) && truth->objects[at].offset < end; at++) {
			uint32_t true_from = truth->objects[at].offset;
			uint32_t true_end = true_from + truth->objects[at].len;

			if (true_from != PATTERN_NONE && true_end > from) {
				lost -= MIN(end, true_end) - MAX(from, true_from);
				from = MIN(end, true_end);
			}
			if (true_end > end)
				break;
		}
	}
	return lost;
}

/* Data that no program wrote, or that is there twice or out of order. */
static bool holds_wrong_data(const struct tape *tape)
{
	uint32_t next = PATTERN_FIRST;

	for (uint32_t i = 0; i < tape->nr; i++) {
		const struct object *object = &tape->objects[i];

		if (object->len && object->offset < next)
			return true;
		next = MAX(next, object->offset + object->len);
	}
	return false;
}

struct verdict judge_end(struct judge *judge, const struct tape *true_tapes)
{
	judge->step = judge->write_step;
	for (int i = 0; i < JOB_NR_TAPES; i++) {
		judge->verdict.lost_bytes += count_lost_bytes(&judge->tapes[i], &true_tapes[i]);
		if (holds_wrong_data(&true_tapes[i]))
			invented(judge, "the tape holds wrong data");
		if (!tape_equal(&judge->tapes[i], &true_tapes[i]))
			judge_stop(judge, "the tape is not what was written");
	}
	return judge->verdict;
}

const char *verdict_is_worse(const struct verdict *verdict, const struct verdict *reference)
{
	if (verdict->lost_bytes > reference->lost_bytes)
		return "data was lost in silence";
	if (verdict->nr_invented > reference->nr_invented)
		return "data or an end was invented";
	if (!reference->undone && verdict->undone)
		return verdict->undone;
	if (!reference->undone && verdict->missed_bytes > reference->missed_bytes)
		return "the rescue missed good blocks";
	if (verdict->nr_wrong_numbers > reference->nr_wrong_numbers)
		return "MTIOCGET gave a wrong position";
	return NULL;
}
