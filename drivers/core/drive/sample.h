/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_DRIVE_SAMPLE_H
#define QST_DRIVE_SAMPLE_H

#include "tape.h"

enum qst_event qst_sample_fetch(struct qst_tape *tape);
void qst_sample_serve(struct qst_tape *tape);

/* A transfer has succeeded, and the caller still owns the drive. */
static inline void qst_sample_if_wanted(struct qst_tape *tape)
{
	if (unlikely(READ_ONCE(tape->sample.wanted)))
		qst_sample_serve(tape);
}

#endif
