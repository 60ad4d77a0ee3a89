/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_DRIVE_EVENT_H
#define QST_DRIVE_EVENT_H

#include "tape.h"

/**
 * enum qst_event_effect - what an event does to the head's position
 * @QST_POS_KEPT: nothing
 * @QST_POS_MOVED: it is unknown until st/confirm.c has asked the drive
 * @QST_POS_UNKNOWN: it is unknown, and data in the drive's buffer is lost
 * @QST_POS_LOST: it is lost, and so is data in the drive's buffer
 */
enum qst_event_effect {
	QST_POS_KEPT,
	QST_POS_MOVED,
	QST_POS_UNKNOWN,
	QST_POS_LOST,
};

struct qst_event_info {
	const char *text;	/* also the outcome in the qst_command tracepoint */
	int err;
	enum qst_event_effect effect;
	bool logged;
	const char *advice;
};

bool qst_event_is_boundary(enum qst_event event);
int qst_errno(enum qst_event event);
enum qst_cause qst_event_cause(enum qst_event event);
const struct qst_event_info *qst_event_info(enum qst_event event);
bool qst_did_nothing(struct qst_result result);

#endif
