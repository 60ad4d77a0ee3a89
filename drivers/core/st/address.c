// SPDX-License-Identifier: GPL-2.0-only
/*
 * Block addresses, for MTSEEK and MTIOCPOS. On a drive without LOCATE and READ
 * POSITION, the address is the core's own count of records from BOT.
 */
#include <linux/minmax.h>

#include "drive/command.h"
#include "drive/emulate.h"
#include "drive/errlog.h"
#include "drive/event.h"
#include "drive/head.h"
#include "drive/position.h"
#include "buffer/readahead.h"
#include "st/address.h"
#include "st/space.h"
#include "st/stepback.h"
#include "st/sync.h"

/* If the count of records may be wrong, and the drive cannot confirm it, count again from BOT. */
static enum qst_event seek_by_counting(struct qst_tape *tape, s64 record)
{
	bool confirmed = qst_has(tape, QST_GENERIC) && !qst_has(tape, QST_UNVERIFIABLE);
	enum qst_event event;

	if (tape->head.count != QST_COUNT_FRESH && !confirmed) {
		qst_head_invalidate(tape, QST_FILES_CHANGED);
		event = qst_cmd_wind(tape, QST_REWIND, 0, false);
		if (event)
			return event;
	}
	return qst_emulate_locate(tape, record);
}

int qst_address_seek(struct qst_tape *tape, struct qst_address address)
{
	struct qst_origin origin = qst_origin_of_move(tape);
	u32 first = tape->drive.traits.first_address;
	/* If the core has to keep the count, it must also see the seek succeed. */
	bool immediate = qst_option(tape, MT_ST_NOWAIT) && !qst_has(tape, QST_NEEDS_FILE_MAP);
	enum qst_event event;

	if (tape->head.pos.lost)
		return qst_sync_end_move(tape, QST_FAULT);
	/* Address 0 is BOT, even on a drive that counts from 1. */
	address.block = max(address.block, first);
	event = qst_cmd_locate(tape, address, immediate);
	if (event == QST_UNSUPPORTED && address.partition == tape->head.partition)
		event = seek_by_counting(tape, address.block - first);
	return qst_space_end_move(tape, event, &origin);
}

static void learn_address(struct qst_tape *tape, const struct qst_address *address)
{
	u32 first = tape->drive.traits.first_address;

	if (tape->head.pos.record != QST_UNKNOWN || address->block < first ||
	    (!address->logical && address->block != first))
		return;
	qst_head_learn_record(tape, address->block - first);
	qst_head_learn_from_map(tape);
	qst_sync_discard_ring(tape);
}

/* Move the head back to the program and ask there. Only a generic drive may be rewound for it. */
static int step_back_and_tell(struct qst_tape *tape, struct qst_lead lead,
			      struct qst_address *address)
{
	bool known = qst_pos_is_known(&tape->state.pos);
	int err = 0;

	if (!lead.uncertain || known)
		err = qst_has(tape, QST_GENERIC) || !known ? qst_stepback(tape) :
							     qst_stepback_if_easy(tape);
	if (err)
		return err;
	if (qst_readahead_peek(tape))
		return qst_refuse(tape, -EIO,
				  "the block number is unknown, since read-ahead has met an error");
	return qst_errno(qst_cmd_tell(tape, address));
}

/* Find the address of the program's position. */
int qst_address_tell(struct qst_tape *tape, struct qst_address *address)
{
	u32 first = tape->drive.traits.first_address;
	struct qst_lead lead = qst_stepback_lead(tape);
	enum qst_event event = QST_UNSUPPORTED;
	s64 record = tape->state.pos.record;

	/* Data that was read before a reset can still be delivered, but it has no address. */
	if (tape->head.pos.lost)
		return qst_sync_end_move(tape, QST_FAULT);
	/* A later seek would rely on this number, and the drive cannot confirm it. */
	if (tape->head.count == QST_COUNT_DISTURBED && qst_has(tape, QST_UNVERIFIABLE))
		record = QST_UNKNOWN;
	if (!qst_has(tape, QST_NEEDS_FILE_MAP) || record == QST_UNKNOWN)
		event = qst_cmd_tell(tape, address);
	if (event == QST_UNSUPPORTED) {
		if (record == QST_UNKNOWN)
			return qst_refuse(tape, -EIO,
					  "the block number is unknown until the tape is rewound");
		*address = (struct qst_address){ record + first, tape->head.partition, true };
		return 0;
	}
	if (event) {
		qst_sync_discard_if_lost(tape);
		return qst_errno(event);
	}
	if (!qst_has_lead(lead)) {
		learn_address(tape, address);
		return 0;
	}

	/* The lead can be subtracted from a device-specific address only if that counts records. */
	if (lead.uncertain ||
	    (!address->logical && address->block != tape->head.pos.record + first))
		return step_back_and_tell(tape, lead, address);
	address->block -= lead.nr_blocks + lead.nr_marks;
	return 0;
}
