/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_DRIVE_HEAD_H
#define QST_DRIVE_HEAD_H

#include "tape.h"

/**
 * enum qst_invalidation - why a part of the head's state can no longer be trusted
 * @QST_MOVE_UNCOUNTED: the tape has moved by an unknown distance
 * @QST_MOVE_CUT_SHORT: a move ended where the program neither was nor wanted to be
 * @QST_TAPE_REFORMATTED: a self-test or a partition page may have changed the whole tape
 * @QST_FILES_CHANGED: the files may no longer start where the map says
 * @QST_PASSED_THROUGH: a command that was passed through may have moved the tape
 * @QST_EOD_UNPROVEN: a report of EOD may have been caused by a read that was too long
 * @QST_EOD_DOUBTED: another program may have written beyond the head
 * @QST_CARTRIDGE_GONE: the cartridge has been removed or replaced
 */
enum qst_invalidation {
	QST_MOVE_UNCOUNTED,
	QST_MOVE_CUT_SHORT,
	QST_TAPE_REFORMATTED,
	QST_FILES_CHANGED,
	QST_PASSED_THROUGH,
	QST_EOD_UNPROVEN,
	QST_EOD_DOUBTED,
	QST_CARTRIDGE_GONE,
};

void qst_head_init(struct qst_tape *tape);
void qst_head_invalidate(struct qst_tape *tape, enum qst_invalidation why);
void qst_head_mark_write_lost(struct qst_tape *tape);
void qst_head_after_event(struct qst_tape *tape, enum qst_event event);
void qst_head_after_extra(struct qst_tape *tape, enum qst_event event);
void qst_head_after_read(struct qst_tape *tape, struct qst_result result);
void qst_head_after_bad_block(struct qst_tape *tape, s64 record);
void qst_head_after_write(struct qst_tape *tape, const void *buf, struct qst_result result);
void qst_head_after_marks(struct qst_tape *tape, enum qst_unit unit, struct qst_result result,
			  bool flushed);
void qst_head_after_flush(struct qst_tape *tape, enum qst_event event);
void qst_head_after_space(struct qst_tape *tape, enum qst_unit unit, int direction,
			  struct qst_result result);
void qst_head_after_wind(struct qst_tape *tape, enum qst_wind how, enum qst_event event);
bool qst_head_after_locate(struct qst_tape *tape, const struct qst_address *address,
			   bool immediate, enum qst_event event);
void qst_head_after_scan(struct qst_tape *tape, int direction, struct qst_result result);
void qst_head_after_sequential_marks(struct qst_tape *tape, enum qst_event event);
void qst_head_after_copy(struct qst_tape *tape, bool writes, struct qst_result result);
void qst_head_after_tell(struct qst_tape *tape, s64 record);
void qst_head_after_foreign_move(struct qst_tape *tape);
bool qst_head_test_and_clear_displaced(struct qst_tape *tape);
void qst_head_set_count(struct qst_tape *tape, enum qst_count count);
void qst_head_learn_beginning(struct qst_tape *tape);
void qst_head_learn_partition(struct qst_tape *tape, u8 partition);
void qst_head_learn_record(struct qst_tape *tape, s64 record);
void qst_head_learn_file(struct qst_tape *tape, s64 file, s64 block);
void qst_head_learn_from_map(struct qst_tape *tape);
void qst_head_learn_write_address(struct qst_tape *tape, s64 record);
void qst_head_restore(struct qst_tape *tape, const struct qst_position *pos);

#endif
