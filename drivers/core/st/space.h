/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_ST_SPACE_H
#define QST_ST_SPACE_H

#include "tape.h"
#include "st/stepback.h"

int qst_space_end_move(struct qst_tape *tape, enum qst_event event,
		       const struct qst_origin *origin);
int qst_space(struct qst_tape *tape, enum qst_unit unit, s32 count);
int qst_space_to_eod(struct qst_tape *tape);
int qst_space_wind(struct qst_tape *tape, enum qst_wind how, u32 slot, bool immediate);

#endif
