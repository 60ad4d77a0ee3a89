// SPDX-License-Identifier: GPL-2.0-only
/*
 * Bringing the head back to the program's position, over what was read ahead.
 *
 * The program did not ask for this move. Where it can be put off, it is made only by
 * spacing backward, and only if can-bsr allows that; otherwise the ring is kept. Where it
 * cannot, a seek, or a rewind and spacing forward, stands in for spacing that fails.
 */
#include "core.h"

/* A move has failed in a way that leaves the position unknown. Did the tape move at all? */
bool qst_stayed_at(struct qst_tape *tape, const struct qst_position *place)
{
	if (tape->head.lost || place->record == QST_UNKNOWN || !qst_has(tape, QST_GENERIC) ||
	    qst_cmd_ask_record(tape) != place->record)
		return false;
	tape->head = *place;
	return true;
}

/*
 * Space back over what was read ahead. A drive may refuse that with any sense, so after
 * a failure its address has to show whether it moved.
 */
static enum qst_event space_back(struct qst_tape *tape, enum qst_unit unit, s32 count)
{
	struct qst_position *head = &tape->head, before = *head;
	struct qst_result result = qst_cmd_space(tape, unit, -count);

	/* Some drives remark on reaching the beginning, though the count is done. */
	if (result.event == QST_BEGINNING && unit == QST_BLOCKS &&
	    qst_pos_at_beginning(&tape->pos) && !qst_has(tape, QST_GENERIC))
		return QST_OK;
	if (!result.event || head->lost || (qst_did_nothing(result) && !result.done &&
					    result.event != QST_REFUSED))
		return result.event;

	qst_pos_forget(head);
	qst_stayed_at(tape, &before);
	return head->lost ? QST_FAULT : QST_UNSUPPORTED;
}

/* Space the head back to the program, with the drive's own commands alone. */
enum qst_event qst_undo_lead(struct qst_tape *tape, struct qst_lead lead)
{
	enum qst_event event = QST_OK;

	if (lead.uncertain || lead.nr_blocks > QST_MAX_COUNT)
		return QST_UNSUPPORTED;
	if (lead.nr_marks)
		event = space_back(tape, lead.setmark ? QST_SETMARKS : QST_FILEMARKS, 1);
	if (!event && lead.nr_blocks)
		event = space_back(tape, QST_BLOCKS, lead.nr_blocks);
	if (!event)
		tape->head = tape->pos;
	return event;
}

static bool same_place(const struct qst_position *a, const struct qst_position *b)
{
	return a->file == b->file && a->block == b->block && a->record == b->record &&
	       qst_pos_is_known(a);
}

/* With can-bsr cleared, the user has said that the drive is not to space backward. */
static bool may_reverse(struct qst_tape *tape)
{
	return qst_has(tape, QST_CAN_BACKSPACE) && qst_option(tape, MT_ST_CAN_BSR) &&
	       !tape->cannot_step_back;
}

/* Spacing back has stopped part-way. Put the head at @end, behind the ring, if that is easy. */
static bool return_to_ring(struct qst_tape *tape, struct qst_lead lead,
			   const struct qst_origin *origin)
{
	const struct qst_position *end = &origin->head;
	struct qst_position *head = &tape->head;

	if (tape->nr_moves == origin->nr_moves || same_place(head, end))
		return true;
	if (!lead.nr_marks || lead.setmark || head->file == QST_UNKNOWN ||
	    head->file != end->file - 1 || qst_cmd_space(tape, QST_FILEMARKS, 1).event)
		return false;
	*head = *end;
	return true;
}

static int step_back(struct qst_tape *tape, bool at_any_cost)
{
	struct qst_lead lead = qst_ahead_lead(tape);
	struct qst_origin origin = qst_origin_of_move(tape);
	enum qst_event event = QST_UNSUPPORTED;

	/* The ring may have kept a reset from the program, even if it holds only an end. */
	if (tape->head.lost && (qst_has_lead(lead) || !tape->pos.lost))
		return qst_arrive(tape, QST_FAULT);
	if (!qst_has_lead(lead))
		return qst_arrive(tape, QST_OK);
	if (!at_any_cost && !may_reverse(tape))
		return 0;

	if (may_reverse(tape) || !qst_has(tape, QST_CAN_BACKSPACE) || !qst_pos_is_known(&tape->pos))
		event = qst_undo_lead(tape, lead);
	if (event && !tape->head.lost && tape->nr_moves == origin.nr_moves &&
	    event != QST_UNSUPPORTED)
		return qst_errno(event);
	if (event == QST_UNSUPPORTED) {
		if (!at_any_cost && !qst_has(tape, QST_TELLS_RECORD)) {
			tape->cannot_step_back = !lead.uncertain;
			if (return_to_ring(tape, lead, &origin))
				return 0;
		}
		event = tape->head.lost ? QST_FAULT :
						qst_retrace(tape, tape->pos, QST_BLOCKS, 0);
	}
	if (event)
		qst_pos_lose(&tape->head);
	return qst_arrive(tape, event);
}

/* Bring the head back to the program's position. */
int qst_step_back(struct qst_tape *tape)
{
	return step_back(tape, true);
}

/* Likewise, unless that would take a rewind, or is not allowed. Then the ring is kept. */
int qst_step_back_if_easy(struct qst_tape *tape)
{
	if (!qst_has(tape, QST_CAN_BACKSPACE) || tape->head.lost)
		return 0;
	return step_back(tape, false);
}

/* The program has come to a read of the thread's that is to be made again. */
int qst_undo_failed_read_ahead(struct qst_tape *tape)
{
	return qst_ahead_halt(tape) ?: qst_step_back(tape);
}
