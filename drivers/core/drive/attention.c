// SPDX-License-Identifier: GPL-2.0-only
/*
 * A drive reports each UNIT ATTENTION only once, to whichever command comes
 * first. Keep those reports until st/check.c acts on them.
 */
#include <linux/string.h>

#include "drive/attention.h"
#include "drive/notify.h"

static struct qst_attention *writable(struct qst_tape *tape)
{
	return &ACCESS_PRIVATE(tape, __attention);
}

/* Keep @event if it is a reset or a change of cartridge, and return whether it was. */
bool qst_attention_keep(struct qst_tape *tape, enum qst_event event)
{
	struct qst_attention *attention = writable(tape);
	bool reset = event == QST_RESET || event == QST_WRONG_POSITION;

	if (reset && !attention->reset) {
		attention->reset = event;
		strscpy(attention->explanation, tape->errlog.explanation,
			sizeof(attention->explanation));
	}
	attention->changed |= event == QST_MEDIUM_CHANGED;
	/* A drive reloads after a reset, so a reported change then proves no new cartridge. */
	if (event == QST_MEDIUM_CHANGED && !attention->reset)
		qst_notify_cartridge_out(tape);
	return reset || event == QST_MEDIUM_CHANGED;
}

/* A command has lost the position. With @changed, the next open() starts a new cartridge. */
void qst_attention_set_changed(struct qst_tape *tape, bool changed)
{
	writable(tape)->changed = changed;
}

void qst_attention_set_suspended(struct qst_tape *tape)
{
	writable(tape)->suspended = true;
}

/* Move all that is pending to @taken. */
void qst_attention_take(struct qst_tape *tape, struct qst_attention *taken)
{
	*taken = tape->attention;
	*writable(tape) = (struct qst_attention){};
	/* A drive that lost power in a suspend may report only a change of cartridge. */
	if (taken->suspended && taken->changed && !taken->reset) {
		strscpy(taken->explanation, "the tape was rewound or changed during the suspend",
			sizeof(taken->explanation));
		taken->reset = QST_WRONG_POSITION;
	}
}
