// SPDX-License-Identifier: GPL-2.0-only
/*
 * QSTIOC_GET_HEALTH. A drive clears a TapeAlert flag when it is read, so the flags are added
 * up here until st/check.c starts a new cartridge. A UNIT ATTENTION or a deferred error that
 * the questions meet is kept for the program that it concerns.
 */
#include <linux/string.h>

#include "drive/attention.h"
#include "drive/command.h"
#include "drive/event.h"
#include "drive/head.h"
#include "drive/notify.h"
#include "st/check.h"
#include "ioctl/health.h"
#include "ioctl/query.h"

/* TapeAlert flags 20 and 21: "clean now" and "clean periodic". */
#define CLEANING_ALERTS	GENMASK_ULL(20, 19)

/* Answer from memory. This needs no tape->lock. */
int qst_health_recall(struct qst_tape *tape, void *arg)
{
	const struct qst_medium *medium = &tape->drive.medium;
	struct qst_health *health = arg;
	bool ready;

	if (!tape->drive.ops->health)
		return -EOPNOTSUPP;
	spin_lock(&tape->report_lock);
	memcpy(health, &tape->health, sizeof(*health));
	ready = tape->status.flags & QST_STATUS_READY;
	spin_unlock(&tape->report_lock);
	health->medium_type = ready && READ_ONCE(medium->has_type) ? READ_ONCE(medium->type) :
								     QST_UNKNOWN;
	return 0;
}

/* After a failure only the alerts are kept, since the rest may be incomplete. */
static void remember(struct qst_tape *tape, struct qst_health *health, bool complete)
{
	spin_lock(&tape->report_lock);
	health->alerts |= tape->health.alerts;
	health->flags |= tape->health.flags;
	if (complete)
		memcpy(&tape->health, health, sizeof(*health));
	tape->health.alerts = health->alerts;
	tape->health.flags = health->flags;
	spin_unlock(&tape->report_lock);
}

static int handle_failure(struct qst_tape *tape, enum qst_event event)
{
	/* With no program to tell, a reset or a new cartridge is treated as open() would. */
	if (tape->use == QST_USE_BORROWED && qst_attention_keep(tape, event)) {
		qst_check_drive(tape, false);
		qst_query_save_status(tape);
		return 0;
	}
	/* A command that moves no tape cannot have lost anything but buffered data. */
	if (event == QST_FAULT && tape->head.buffer != QST_BUFFER_UNFLUSHED)
		return 0;
	qst_head_after_event(tape, event);
	return qst_errno(event);
}

int qst_health_ask(struct qst_tape *tape, void *arg)
{
	struct qst_health *health = arg;
	enum qst_event event;
	int err;

	if (!tape->drive.ops->health || tape->readiness.failure)
		return qst_health_recall(tape, health);
	event = qst_cmd_health(tape, health);
	if (health->alerts & ~tape->health.alerts & CLEANING_ALERTS)
		qst_notify(tape, QST_EVENT_CLEANING);
	remember(tape, health, !event);
	err = event ? handle_failure(tape, event) : 0;
	if (err)
		return err;
	qst_health_recall(tape, health);
	if (!event)
		health->flags |= QST_HEALTH_CURRENT;
	return 0;
}
