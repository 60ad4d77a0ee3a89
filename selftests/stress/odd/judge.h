/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The judge of one run. It knows no driver and no oddity: it sees each call with
 * its result, keeps the tapes that those results promise, and at the end compares
 * them with the true ones. A job stops at the first call that fails or deceives,
 * as a script would, so the position is never in doubt.
 */
#ifndef STRESS_ODD_JUDGE_H
#define STRESS_ODD_JUDGE_H

#include "job.h"

/**
 * struct job_call - one system call, or one act of the operator or of another program
 * @action: the step's, or that of a call which the step makes on the way
 * @op: for DO_MT
 * @count: for DO_MT and DO_CHANGE, or the bytes asked for
 * @ret: the result, or -errno
 * @offset: the slice of the pattern that was written. For a read, that of the
 *	first block, and @data has it all.
 * @data: valid only while the judge is called
 * @file: from MTIOCGET
 * @block: from MTIOCGET or MTIOCPOS
 * @step: of the job
 */
struct job_call {
	enum action action;
	int op;
	int32_t count;
	long ret;
	uint32_t offset;
	const uint8_t *data;
	long file;
	long block;
	int step;
};

/**
 * struct verdict - how a run went
 * @undone: why the job was not done, or NULL
 * @step: where that showed
 * @lost_bytes: old or acknowledged data that is not in its file on the tape, and
 *	of which no error warned. A filemark counts as one byte.
 * @missed_bytes: good data that a rescue passed over
 * @nr_invented: wrong data or a false end, in a read or on the tape
 * @nr_wrong_numbers: positions from MTIOCGET that were neither true nor -1
 * @wrong_number_step: where the first of those came
 */
struct verdict {
	const char *undone;
	int step;
	uint32_t lost_bytes;
	uint32_t missed_bytes;
	uint32_t nr_invented;
	uint32_t nr_wrong_numbers;
	int wrong_number_step;
};

/**
 * struct judge - the state between two calls
 * @verdict: so far
 * @block_bytes: the job's
 * @loaded: the tape in the drive
 * @at: the program's position on it
 * @told_at: that at the last DO_TELL
 * @unsynced: the first object that no successful filemark or close() has followed
 * @writing: there is such an object, and close() owes a filemark
 * @rewinds: close() does
 * @after_error: a rescue has met an error, and may go on anywhere in the file
 * @step: of the last call
 * @write_step: of the last write, which is blamed for a tape that is wrong at the end
 * @tapes: what the results promise
 */
struct judge {
	struct verdict verdict;
	uint32_t block_bytes;
	int loaded;
	uint32_t at;
	uint32_t told_at;
	uint32_t unsynced;
	bool writing;
	bool rewinds;
	bool after_error;
	int step;
	int write_step;
	struct tape tapes[JOB_NR_TAPES];
};

void judge_begin(struct judge *judge, const struct job *job);

/* Returns whether the job goes on. If not, the close() that ends it must still be shown. */
bool judge_call(struct judge *judge, const struct job_call *call);

/* The program itself has given up. */
void judge_stop(struct judge *judge, const char *why);

struct verdict judge_end(struct judge *judge, const struct tape *true_tapes);

/* Returns NULL, or in what way @verdict is worse than @reference. */
const char *verdict_is_worse(const struct verdict *verdict, const struct verdict *reference);

#endif
