/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_ST_STATE_H
#define QST_ST_STATE_H

#include "tape.h"

/**
 * enum qst_state_change - what has happened to the program
 * @QST_STARTED_OVER: there is another cartridge, or another program has moved the tape
 * @QST_BEGAN_READING: it has begun to read a file
 * @QST_BEGAN_WRITING: it has begun a file, which close() must end
 * @QST_ENDED_ACTIVITY: close() has nothing more to do for its reads or writes
 * @QST_LEFT_BOUNDARY: it has passed data, or met an error
 * @QST_REPOSITIONED: it has moved the tape to a place that is no boundary
 * @QST_CROSSED_FILEMARK: it has gone forward over a filemark
 * @QST_CROSSED_SETMARK: it has spaced over a setmark, or written one
 * @QST_LEFT_SETMARK: it has moved on from there
 * @QST_SPACED_BACKWARD: it has used a backward operation, which never ends a file
 * @QST_REACHED_EOD: it has spaced to EOD, or read to the physical end of the tape
 * @QST_FOUND_BLANK: VERIFY or a similar command has met EOD
 * @QST_READ_MET_EOD: a read has met EOD
 * @QST_READ_AT_FULL_TAPE: a read has returned 0 bytes at the end of a tape that was filled
 * @QST_CLOSE_MET_EOD: close() has found no filemark to skip
 * @QST_WROTE_DATA: a write has succeeded without the early warning
 * @QST_MET_EARLY_WARNING: the drive has reported the early warning
 * @QST_REPORTED_ENOSPC: a write has failed with ENOSPC at the early warning
 */
enum qst_state_change {
	QST_STARTED_OVER,
	QST_BEGAN_READING,
	QST_BEGAN_WRITING,
	QST_ENDED_ACTIVITY,
	QST_LEFT_BOUNDARY,
	QST_REPOSITIONED,
	QST_CROSSED_FILEMARK,
	QST_CROSSED_SETMARK,
	QST_LEFT_SETMARK,
	QST_SPACED_BACKWARD,
	QST_REACHED_EOD,
	QST_FOUND_BLANK,
	QST_READ_MET_EOD,
	QST_READ_AT_FULL_TAPE,
	QST_CLOSE_MET_EOD,
	QST_WROTE_DATA,
	QST_MET_EARLY_WARNING,
	QST_REPORTED_ENOSPC,
};

/* Would a read end without a command to the drive? */
static inline bool qst_state_at_known_eod(const struct qst_tape *tape)
{
	enum qst_boundary boundary = tape->state.boundary;

	return boundary == QST_BOUNDARY_EOD || boundary == QST_BOUNDARY_FULL ||
	       boundary == QST_BOUNDARY_TRAILER;
}

/* Has the program been told of the last loss of acknowledged data? */
static inline bool qst_state_loss_reported(const struct qst_tape *tape)
{
	return tape->state.reported_loss && tape->state.reported_loss == tape->head.nr_losses;
}

void qst_state_init(struct qst_tape *tape);
void qst_state_change(struct qst_tape *tape, enum qst_state_change change);
void qst_state_restore_boundary(struct qst_tape *tape, enum qst_boundary boundary);
void qst_state_restore_bookmark(struct qst_tape *tape, const struct qst_bookmark *bookmark);
void qst_state_move_to(struct qst_tape *tape, const struct qst_position *pos);
void qst_state_pass_data(struct qst_tape *tape, u32 len);
void qst_state_set_loss_reported(struct qst_tape *tape, bool reported);

#endif
