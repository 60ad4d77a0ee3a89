/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_ST_MEDIUM_H
#define QST_ST_MEDIUM_H

#include "tape.h"

/**
 * enum qst_medium_change - what has become known about the medium
 * @QST_REPORTED_READY: the drive is ready
 * @QST_REPORTED_NOT_READY: a check has ended with NOT READY
 * @QST_CARTRIDGE_REMOVED: the cartridge was unloaded, or the drive reported none
 * @QST_FIRMWARE_REPLACED: the drive has restarted, and is treated as a new one
 */
enum qst_medium_change {
	QST_REPORTED_READY,
	QST_REPORTED_NOT_READY,
	QST_CARTRIDGE_REMOVED,
	QST_FIRMWARE_REPLACED,
};

static inline bool qst_medium_is_ready(const struct qst_tape *tape)
{
	return tape->readiness.state == QST_MEDIUM_READY;
}

/* Is a cartridge that the core has seen still in the drive, as far as it knows? */
static inline bool qst_medium_is_known(const struct qst_tape *tape)
{
	return qst_medium_is_ready(tape) || tape->readiness.state == QST_MEDIUM_NOT_READY;
}

static inline bool qst_medium_is_removed(const struct qst_tape *tape)
{
	return tape->readiness.state == QST_MEDIUM_UNLOADED ||
	       tape->readiness.state == QST_MEDIUM_ABSENT;
}

/* Did the drive answer the last check with NOT READY, with or without a cartridge? */
static inline bool qst_medium_reported_not_ready(const struct qst_tape *tape)
{
	return tape->readiness.state == QST_MEDIUM_STARTING ||
	       tape->readiness.state == QST_MEDIUM_NOT_READY ||
	       tape->readiness.state == QST_MEDIUM_ABSENT;
}

/* Returns 0 if there is a cartridge to work with. */
static inline int qst_medium_errno(const struct qst_tape *tape)
{
	if (qst_medium_is_ready(tape))
		return 0;
	return qst_medium_is_removed(tape) ? -ENOMEDIUM : -EIO;
}

void qst_medium_init(struct qst_tape *tape);
void qst_medium_change(struct qst_tape *tape, enum qst_medium_change change);
void qst_medium_after_check(struct qst_tape *tape, enum qst_event event);
void qst_medium_set_waiting(struct qst_tape *tape, bool waiting);
void qst_medium_update(struct qst_tape *tape, const struct qst_medium *medium);
void qst_medium_set_format(struct qst_tape *tape, const struct qst_format *format);
void qst_medium_doubt_format(struct qst_tape *tape);

#endif
