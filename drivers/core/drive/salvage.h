/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_DRIVE_SALVAGE_H
#define QST_DRIVE_SALVAGE_H

#include "tape.h"

/* A block that did not reach the tape, with its &enum qst_salvage_flag values. */
struct qst_salvaged_block {
	const u8 *data;
	u32 len;
	u32 flags;
	struct qst_position pos;
};

void qst_salvage_init(struct qst_tape *tape);
void qst_salvage_copy_write(struct qst_tape *tape, const u8 *buf, u32 len);
void qst_salvage_drive_buffer(struct qst_tape *tape);
void qst_salvage_chunks(struct qst_tape *tape, struct list_head *chunks);
bool qst_salvage_needs_drive(struct qst_tape *tape);
void qst_salvage_add_from_drive(struct qst_tape *tape, struct qst_chunk *chunk);
void qst_salvage_drive_done(struct qst_tape *tape, bool complete);
bool qst_salvage_peek(struct qst_tape *tape, struct qst_salvaged_block *block);
void qst_salvage_pop(struct qst_tape *tape, const struct qst_salvaged_block *block);
void qst_salvage_drop_bad_block(struct qst_tape *tape);
void qst_salvage_bad_block(struct qst_tape *tape, const struct qst_chunk *chunk,
			   const struct qst_position *pos);
void qst_salvage_destroy(struct qst_tape *tape);

#endif
