// SPDX-License-Identifier: GPL-2.0-only
/*
 * The only writer of the program's state.
 *
 * Its activity, its boundary and its setmark flag change by the table below. Its
 * position follows the data that it reads or writes, and the head after a move.
 * The caller holds tape->lock.
 */
#include "drive/position.h"
#include "st/state.h"

enum setmark_change {
	SET_SETMARK = 1,
	CLEAR_SETMARK,
};

/* A member that is 0 leaves that part of the state as it is. */
static const struct transition {
	u8 activity;
	u8 setmark;
	u8 boundary;
	u8 boundary_from[QST_NR_BOUNDARIES];	/* exceptions to .boundary, by the old one */
} transitions[] = {
	[QST_STARTED_OVER]	= { QST_IDLE, CLEAR_SETMARK, QST_BOUNDARY_NONE },
	[QST_BEGAN_READING]	= { .activity = QST_READING },
	[QST_BEGAN_WRITING]	= { .activity = QST_WRITING },
	[QST_ENDED_ACTIVITY]	= { .activity = QST_IDLE },
	[QST_LEFT_BOUNDARY]	= { .boundary = QST_BOUNDARY_NONE },
	[QST_REPOSITIONED]	= { .boundary = QST_BOUNDARY_NONE, .setmark = CLEAR_SETMARK },
	[QST_CROSSED_FILEMARK]	= { .boundary = QST_BOUNDARY_FILEMARK },
	[QST_CROSSED_SETMARK]	= { .setmark = SET_SETMARK },
	[QST_LEFT_SETMARK]	= { .setmark = CLEAR_SETMARK },
	[QST_SPACED_BACKWARD]	= {
		.boundary_from[QST_BOUNDARY_FILEMARK] = QST_BOUNDARY_NONE,
	},
	[QST_REACHED_EOD]	= { .boundary = QST_BOUNDARY_EOD },
	[QST_FOUND_BLANK]	= { .boundary = QST_BOUNDARY_BLANK },
	[QST_READ_MET_EOD]	= {
		.boundary = QST_BOUNDARY_BLANK,
		.boundary_from[QST_BOUNDARY_FILEMARK] = QST_BOUNDARY_EOD,
		.boundary_from[QST_BOUNDARY_EARLY_WARNING] = QST_BOUNDARY_EARLY_WARNING,
	},
	[QST_READ_AT_FULL_TAPE]	= {
		.boundary_from[QST_BOUNDARY_TRAILER] = QST_BOUNDARY_FULL,
		.boundary_from[QST_BOUNDARY_FULL] = QST_BOUNDARY_EOD,
	},
	[QST_CLOSE_MET_EOD]	= {
		.boundary_from[QST_BOUNDARY_EOD] = QST_BOUNDARY_BLANK,
	},
	[QST_WROTE_DATA]	= {
		.activity = QST_WRITING,
		.boundary = QST_BOUNDARY_NONE,
		.boundary_from[QST_BOUNDARY_TRAILER] = QST_BOUNDARY_EARLY_WARNING,
	},
	[QST_MET_EARLY_WARNING]	= { .boundary = QST_BOUNDARY_EARLY_WARNING },
	[QST_REPORTED_ENOSPC]	= { .boundary = QST_BOUNDARY_TRAILER },
};

static struct qst_state *writable(struct qst_tape *tape)
{
	lockdep_assert_held(&tape->lock);
	return &ACCESS_PRIVATE(tape, __state);
}

void qst_state_init(struct qst_tape *tape)
{
	struct qst_state *state = &ACCESS_PRIVATE(tape, __state);

	qst_pos_forget(&state->pos);
	state->activity = QST_IDLE;
	state->boundary = QST_BOUNDARY_NONE;
}

void qst_state_change(struct qst_tape *tape, enum qst_state_change change)
{
	const struct transition *transition = &transitions[change];
	struct qst_state *state = writable(tape);
	u8 boundary = transition->boundary_from[state->boundary] ?: transition->boundary;

	if (transition->activity)
		WRITE_ONCE(state->activity, transition->activity);
	if (transition->setmark)
		state->at_setmark = transition->setmark == SET_SETMARK;
	if (boundary)
		state->boundary = boundary;
}

/* An operation has failed, and the program is still at the @boundary where it began. */
void qst_state_restore_boundary(struct qst_tape *tape, enum qst_boundary boundary)
{
	writable(tape)->boundary = boundary;
}

/* The program is back in a partition, and goes on with what it was doing there. */
void qst_state_restore_bookmark(struct qst_tape *tape, const struct qst_bookmark *bookmark)
{
	qst_state_move_to(tape, &tape->head.pos);
	WRITE_ONCE(writable(tape)->activity, bookmark->activity);
}

void qst_state_move_to(struct qst_tape *tape, const struct qst_position *pos)
{
	writable(tape)->pos = *pos;
}

/* The program has read or written @len bytes. */
void qst_state_pass_data(struct qst_tape *tape, u32 len)
{
	qst_pos_pass_data(&writable(tape)->pos, qst_block_size(tape), len);
}

/* Record whether the program has been told that acknowledged data is lost. */
void qst_state_set_loss_reported(struct qst_tape *tape, bool reported)
{
	WARN_ON_ONCE(reported && tape->head.buffer != QST_BUFFER_LOST);
	writable(tape)->reported_loss = reported ? tape->head.nr_losses : 0;
}
