// SPDX-License-Identifier: GPL-2.0-only
/* The steps that are left out, most because scsi_debug departs from the standard there. */
#include "quirks.h"

#define BLOCK_SIZE_MULTIPLE	4

/*
 * SPACE back over blocks notices a filemark or BOT one block late, unless that is
 * the first thing that it meets. So the residue at a filemark is 1 too small, and
 * if either comes last in the count, it is passed with no report.
 */
static bool miscounts_blocks(const struct records *records, long count)
{
	long distance = 1;

	while (records_peek(records, -distance).kind == KIND_DATA)
		distance++;
	if (distance == 1)
		return false;
	return distance > records->pos ? count == distance : count >= distance;
}

/*
 * SPACE back over filemarks skips the record in front of each one that it finds.
 * So it misses the first of two in a row, and BOT in front of a filemark.
 */
static bool miscounts_filemarks(const struct records *records, long count)
{
	for (long distance = 1; distance <= records->pos && count > 1; distance++) {
		if (!is_mark(records_peek(records, -distance).kind))
			continue;
		if (records_peek(records, -distance - 1).kind != KIND_DATA)
			return true;
		count--;
	}
	return false;
}

/* If only some filemarks fit, the residue says that none did, and no EOD follows them. */
static bool overflows_with_marks(const struct partition *partition, long count)
{
	long room = partition->max_records - partition->records.pos;

	return room && count > room;
}

static bool operation_is_sound(const struct oracle *oracle, int op, int count)
{
	const struct records *records = &oracle->next->records;

	switch (op) {
	case MTFSR:
	case MTBSR:
		return !miscounts_blocks(records, op == MTBSR ? count : -count);
	case MTFSF:
	case MTFSFM:
		return !miscounts_filemarks(records, -count);
	case MTBSF:
	case MTBSFM:
		/* The driver ends the file first, and spaces over that filemark too. */
		if (oracle->now->writing && oracle->now != oracle->next)
			count++;
		else if (oracle->now->writing && records_peek(records, -1).kind != KIND_DATA)
			return false;
		return !miscounts_filemarks(records, count);
	case MTWEOF:
	case MTWEOFI:
		/* WRITE FILEMARKS with a count of 0 erases the rest of the partition. */
		if (!count)
			return records->pos == records->nr;
		return !overflows_with_marks(oracle->next, count);
	case MTSETBLK:
		/* The oracle does not know that it refuses some sizes within its limits. */
		return count % BLOCK_SIZE_MULTIPLE == 0 || count > oracle->drive->max_block_bytes;
	case MTSETDRVBUFFER:
		/* Nor does it know of the errors that replace EINVAL with this option. */
		return !(count & MT_ST_NO_BLKLIMS);
	case MTRETEN:
		/*
		 * It reports a new cartridge after a retension, on which st fails its next
		 * command unless the node is opened again. So nothing may be sent before that.
		 */
		return !oracle->opened.rewinds && oracle->now == oracle->partitions &&
		       oracle->next == oracle->partitions;
	default:
		return true;
	}
}

bool step_is_sound(const struct oracle *oracle, const struct step *step)
{
	switch (step->call) {
	case CALL_CLOSE:
		/* An unloaded drive reports a stopped unit to the next open(), not an empty one. */
		if (!oracle->loaded)
			return false;
		return !oracle->now->writing ||
		       !overflows_with_marks(oracle->now, 1 + oracle_option(oracle, MT_ST_TWO_FM));
	case CALL_WRITE:
		/* It writes the last variable block that fits, yet reports VOLUME OVERFLOW. */
		return oracle->block_bytes ||
		       oracle->next->records.pos != oracle->next->max_records - 1;
	case CALL_MTOP:
		return operation_is_sound(oracle, step->op, step->count);
	default:
		return true;
	}
}
