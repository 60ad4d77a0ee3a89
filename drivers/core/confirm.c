// SPDX-License-Identifier: GPL-2.0-only
/*
 * What the core remembers of the tape, once somebody else may have been at it.
 *
 * The position, the data read ahead and the knowledge that the data ends here all
 * outlast a close(), and another program's command. Before any is acted on, the back
 * end has the drive confirm the position. If the tape has been moved, the program
 * goes on from where it is now, as it would under st.
 *
 * No address shows what lies beyond the head. So that is only doubted here, and the
 * next read, or move to the end of data, goes to the drive.
 */
#include "core.h"

void qst_doubt_end(struct qst_tape *tape)
{
	if (tape->activity != QST_WRITING &&
	    (tape->beyond != QST_BEYOND_UNKNOWN || qst_at_remembered_end(tape)))
		tape->beyond = QST_BEYOND_DOUBTED;
}

/* Take the head's partition and record from the drive. Returns false if it does not say. */
bool qst_find_head(struct qst_tape *tape)
{
	struct qst_address address = { .logical = true, .optional = true };
	struct qst_position *head = &tape->head;

	if (qst_cmd_tell(tape, &address) || address.partition >= QST_NR_PARTITIONS)
		return false;
	tape->partition = address.partition;
	tape->next_partition = address.partition;
	if (address.logical && address.block >= tape->drive.traits.first_address)
		head->record = address.block - tape->drive.traits.first_address;
	qst_map_complete(tape, head);
	return true;
}

static void follow_move(struct qst_tape *tape)
{
	tape->displaced = false;
	if (tape->head.lost)
		return;
	pr_info("%s: another program has moved the tape\n", tape->name);
	if (!qst_find_head(tape) && tape->drive.rewound && !tape->head.lost)
		qst_pos_begin(&tape->head);
	qst_arrive(tape, QST_OK);
	if (tape->buffer == QST_UNFLUSHED)
		tape->buffer = QST_FLUSHED;
	tape->activity = QST_IDLE;
	tape->edge = QST_EDGE_NONE;
	tape->at_setmark = false;
	tape->near_end = false;
}

/* The stream's thread must have stopped. What was read before a reset stays in the ring. */
enum qst_event qst_confirm_now(struct qst_tape *tape, enum qst_verify_reason occasion)
{
	enum qst_event event;

	if (!tape->drive.ops->verify_position || !qst_is_ready(tape))
		return QST_OK;
	if (tape->drive.ops->saw_foreign_command(&tape->drive)) {
		qst_doubt_end(tape);
		tape->count = QST_COUNT_DISTURBED;
		tape->density_sent = QST_UNKNOWN;
		tape->drive.medium.format_in_doubt |= occasion != QST_AT_OPEN;
	}
	event = qst_cmd_confirm(tape, occasion);
	if (tape->displaced)
		follow_move(tape);
	if (tape->head.lost && !qst_ahead_peek(tape))
		qst_arrive(tape, QST_OK);
	return event == QST_MOVED ? QST_OK : event;
}

/*
 * At the start of a call. It fails only if the program is killed: what else the drive
 * reports has done its harm to the position, which the caller looks at anyway.
 */
int qst_confirm(struct qst_tape *tape)
{
	const struct qst_drive_ops *ops = tape->drive.ops;
	int err;

	if (!ops->verify_position || !qst_is_ready(tape) ||
	    (!ops->saw_foreign_command(&tape->drive) && !READ_ONCE(tape->displaced)))
		return 0;
	err = qst_ahead_pause(tape) ?: qst_behind_drain(tape);
	if (!err && qst_confirm_now(tape, QST_IN_USE) == QST_INTERRUPTED)
		err = -EINTR;
	return err;
}

/* Before a command that the back end does not check the position for. */
int qst_confirm_for_control(struct qst_tape *tape)
{
	enum qst_event event = qst_confirm_now(tape, QST_BEFORE_CONTROL);

	if (tape->head.lost)
		qst_arrive(tape, QST_OK);
	return qst_errno(event);
}

/* Have the back end note where the head is, so that it can confirm that later. */
void qst_note_position(struct qst_tape *tape)
{
	/* Some drives would first wait for their buffer, or leave it out of the count. */
	if (tape->buffer == QST_FLUSHED)
		qst_confirm_now(tape, QST_AT_REST);
}
