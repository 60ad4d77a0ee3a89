/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_DRIVE_SAVED_SETTINGS_H
#define QST_DRIVE_SAVED_SETTINGS_H

#include "tape.h"

/* The @value of the setting @def, or a mode page if @def is NULL. */
struct qst_saved_setting {
	struct list_head link;
	const struct qst_setting_def *def;
	s64 value;
	struct qst_page page;
};

void qst_saved_settings_add(struct qst_tape *tape, struct qst_saved_setting *entry);
int qst_saved_settings_send(struct qst_tape *tape);
void qst_saved_settings_destroy(struct qst_tape *tape);

#endif
