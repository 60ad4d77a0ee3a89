/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_DRIVE_EMULATE_H
#define QST_DRIVE_EMULATE_H

#include "tape.h"

struct qst_result qst_emulate_forward_blocks(struct qst_tape *tape, s32 count);
struct qst_result qst_emulate_forward_files(struct qst_tape *tape, s32 count);
enum qst_event qst_emulate_locate(struct qst_tape *tape, s64 record);
enum qst_event qst_emulate_backward(struct qst_tape *tape, struct qst_position from,
				    enum qst_unit unit, s32 count);

#endif
