// SPDX-License-Identifier: GPL-2.0-only
/*
 * Have the drive confirm what the core remembers, when another program may have
 * used the drive.
 *
 * The position, the data that was read ahead and the knowledge of where EOD is
 * all survive close(), and commands sent through sg. Before the core relies on any
 * of them, the back end verifies the position. If the tape has been moved, the
 * program continues from the new position, as it would with st.
 *
 * READ POSITION cannot show whether EOD is still there. So EOD is only marked as
 * doubted, and the next read, or MTEOM, sends a command to the drive.
 */
#include "drive/command.h"
#include "drive/event.h"
#include "drive/head.h"
#include "buffer/readahead.h"
#include "st/confirm.h"
#include "st/consume.h"
#include "st/medium.h"
#include "st/state.h"
#include "st/sync.h"

void qst_confirm_doubt_eod(struct qst_tape *tape)
{
	if (tape->state.activity != QST_WRITING &&
	    (tape->head.beyond != QST_BEYOND_UNKNOWN || qst_state_at_known_eod(tape)))
		qst_head_invalidate(tape, QST_EOD_DOUBTED);
}

/* Take the head's partition and record from the drive. Returns false if it gives no address. */
bool qst_confirm_find_head(struct qst_tape *tape)
{
	struct qst_address address = { .logical = true, .optional = true };
	u32 first;

	if (qst_cmd_tell(tape, &address) || address.partition >= QST_NR_PARTITIONS)
		return false;
	/* The back end may have learnt the address of BOT from that very answer. */
	first = tape->drive.traits.first_address;
	qst_head_learn_partition(tape, address.partition);
	tape->partitions.selected = address.partition;
	if (address.logical && address.block >= first)
		qst_head_learn_record(tape, address.block - first);
	qst_head_learn_from_map(tape);
	return true;
}

static void follow_foreign_move(struct qst_tape *tape)
{
	pr_info("%s: another program has moved the tape\n", tape->name);
	if (!qst_confirm_find_head(tape) && tape->drive.rewound && !tape->head.pos.lost)
		qst_head_learn_beginning(tape);
	qst_head_after_foreign_move(tape);
	qst_sync_discard_ring(tape);
	qst_state_change(tape, QST_STARTED_OVER);
}

/* The thread must have stopped. Data that was read before a reset stays in the ring. */
enum qst_event qst_confirm_now(struct qst_tape *tape, enum qst_verify_reason reason)
{
	enum qst_event event;

	if (!qst_can_verify_position(tape) || !qst_medium_is_ready(tape))
		return QST_OK;
	if (qst_cmd_saw_foreign_command(tape)) {
		qst_confirm_doubt_eod(tape);
		qst_head_set_count(tape, QST_COUNT_DISTURBED);
		tape->format.density_sent = QST_UNKNOWN;
		if (reason != QST_AT_OPEN)
			qst_medium_doubt_format(tape);
	}
	event = qst_cmd_verify_position(tape, reason);
	if (qst_head_test_and_clear_displaced(tape) && !tape->head.pos.lost)
		follow_foreign_move(tape);
	if (!qst_readahead_peek(tape))
		qst_sync_discard_if_lost(tape);
	return event == QST_MOVED ? QST_OK : event;
}

/*
 * At the start of a call, confirm the position if another program has sent a command.
 * This fails only if the caller is killed. Any other failure shows in the position,
 * which the caller checks anyway.
 */
int qst_confirm_if_disturbed(struct qst_tape *tape)
{
	int err;

	if (!qst_can_verify_position(tape) || !qst_medium_is_ready(tape) ||
	    (!qst_cmd_saw_foreign_command(tape) && !READ_ONCE(tape->head.displaced)))
		return 0;
	qst_readahead_restart_soon(tape);
	err = qst_sync_stop(tape);
	if (err)
		return err;
	return qst_confirm_now(tape, QST_IN_USE) == QST_INTERRUPTED ? -EINTR : 0;
}

/* Stop the thread, and confirm the position if need be. The program moves to a block boundary. */
int qst_confirm_and_stop(struct qst_tape *tape)
{
	int err = qst_sync_stop(tape);

	if (!err)
		err = qst_confirm_if_disturbed(tape);
	if (!err)
		qst_consume_rest_of_block(tape);
	return err;
}

/* The back end does not verify the position before a control, so do it here. */
int qst_confirm_for_control(struct qst_tape *tape)
{
	enum qst_event event = qst_confirm_now(tape, QST_BEFORE_CONTROL);

	qst_sync_discard_if_lost(tape);
	return qst_errno(event);
}

/* Have the back end record the drive's address, so that it can verify the position later. */
void qst_confirm_note_address(struct qst_tape *tape)
{
	/* With data in their buffer, some drives flush first, and others do not count it. */
	if (tape->head.buffer == QST_BUFFER_FLUSHED)
		qst_confirm_now(tape, QST_AT_REST);
}
