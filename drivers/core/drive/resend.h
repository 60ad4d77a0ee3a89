/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_DRIVE_RESEND_H
#define QST_DRIVE_RESEND_H

#include "tape.h"

/* The @value of the setting @def, or a mode page if @def is NULL. */
struct qst_resend_entry {
	struct list_head link;
	const struct qst_setting_def *def;
	s64 value;
	struct qst_page page;
};

void qst_resend_add(struct qst_tape *tape, struct qst_resend_entry *entry);
int qst_resend_all(struct qst_tape *tape);
void qst_resend_destroy(struct qst_tape *tape);

#endif
