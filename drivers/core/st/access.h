/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_ST_ACCESS_H
#define QST_ST_ACCESS_H

#include "tape.h"

static inline bool qst_access_is_read_only(const struct qst_tape *tape)
{
	return (tape->file.flags & O_ACCMODE) == O_RDONLY;
}

static inline bool qst_access_may_block(const struct qst_tape *tape)
{
	return !(tape->file.flags & O_NONBLOCK);
}

enum qst_event qst_access_set_door(struct qst_tape *tape, enum qst_door door);
void qst_access_unlock_door(struct qst_tape *tape);
int qst_access_refuse_lost(struct qst_tape *tape);
int qst_access_need_cartridge(struct qst_tape *tape);
int qst_access_may_write(struct qst_tape *tape);
int qst_access_begin_transfer(struct qst_tape *tape, size_t count);

#endif
