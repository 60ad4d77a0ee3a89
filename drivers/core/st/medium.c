// SPDX-License-Identifier: GPL-2.0-only
/*
 * The only writer of the medium's state: whether there is a cartridge to work
 * with, and the format and limits that the drive has reported for it. The caller
 * holds tape->lock.
 */
#include "drive/owner.h"
#include "st/medium.h"

/* Each row has the next state for each &enum qst_medium_change, in that order. */
static const u8 transitions[QST_NR_MEDIUM_STATES][QST_FIRMWARE_REPLACED + 1] = {
	[QST_MEDIUM_UNCHECKED] = {
		QST_MEDIUM_READY, QST_MEDIUM_STARTING, QST_MEDIUM_UNLOADED, QST_MEDIUM_UNCHECKED
	},
	[QST_MEDIUM_STARTING] = {
		QST_MEDIUM_READY, QST_MEDIUM_STARTING, QST_MEDIUM_ABSENT, QST_MEDIUM_STARTING
	},
	[QST_MEDIUM_READY] = {
		QST_MEDIUM_READY, QST_MEDIUM_NOT_READY, QST_MEDIUM_UNLOADED, QST_MEDIUM_UNCHECKED
	},
	[QST_MEDIUM_NOT_READY] = {
		QST_MEDIUM_READY, QST_MEDIUM_NOT_READY, QST_MEDIUM_ABSENT, QST_MEDIUM_STARTING
	},
	[QST_MEDIUM_UNLOADED] = {
		QST_MEDIUM_READY, QST_MEDIUM_ABSENT, QST_MEDIUM_UNLOADED, QST_MEDIUM_UNCHECKED
	},
	[QST_MEDIUM_ABSENT] = {
		QST_MEDIUM_READY, QST_MEDIUM_ABSENT, QST_MEDIUM_ABSENT, QST_MEDIUM_STARTING
	},
};

static struct qst_readiness *writable_readiness(struct qst_tape *tape)
{
	lockdep_assert_held(&tape->lock);
	return &ACCESS_PRIVATE(tape, __readiness);
}

/* The thread reads the format without a lock, so it must have stopped. */
static struct qst_medium *writable_medium(struct qst_tape *tape)
{
	qst_assert_owns_drive(tape);
	return &ACCESS_PRIVATE(&tape->drive, __medium);
}

void qst_medium_init(struct qst_tape *tape)
{
	ACCESS_PRIVATE(&tape->drive, __medium).format.buffering = 1;
}

void qst_medium_change(struct qst_tape *tape, enum qst_medium_change change)
{
	writable_readiness(tape)->state = transitions[tape->readiness.state][change];
	qst_medium_set_waiting(tape, false);
}

void qst_medium_set_waiting(struct qst_tape *tape, bool waiting)
{
	writable_readiness(tape)->waiting = waiting;
}

/* A check has ended with @event. */
void qst_medium_after_check(struct qst_tape *tape, enum qst_event event)
{
	bool not_ready = event == QST_NO_MEDIUM || event == QST_NOT_READY;

	writable_readiness(tape)->failure = not_ready ? QST_OK : event;
	qst_medium_set_waiting(tape, false);
	if (event == QST_NO_MEDIUM)
		writable_medium(tape)->write_protected = false;
	if (not_ready)
		qst_medium_change(tape, QST_REPORTED_NOT_READY);
	else if (!event)
		qst_medium_change(tape, QST_REPORTED_READY);
}

/* Take over what a successful check has reported. */
void qst_medium_update(struct qst_tape *tape, const struct qst_medium *medium)
{
	*writable_medium(tape) = *medium;
}

/* The drive has accepted @format. */
void qst_medium_set_format(struct qst_tape *tape, const struct qst_format *format)
{
	writable_medium(tape)->format = *format;
}

/* Another program has sent commands, which may have included MODE SELECT. */
void qst_medium_doubt_format(struct qst_tape *tape)
{
	writable_medium(tape)->format_in_doubt = true;
}
