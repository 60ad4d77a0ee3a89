// SPDX-License-Identifier: GPL-2.0-only
/* MTIOCTOP on the oracle. */
#include <errno.h>
#include <stdlib.h>
#include <sys/param.h>

#include "oracle.h"

#define MAX_COUNT	0x7fffff
#define ALL_OPTIONS	0xffff
#define MODE_OPTIONS	(MT_ST_BUFFER_WRITES | MT_ST_ASYNC_WRITES | MT_ST_READ_AHEAD | \
			 MT_ST_DEF_WRITES | MT_ST_SYSV)

#define ENDS_FILE	(OP_BIT(MTREW) | OP_BIT(MTOFFL) | OP_BIT(MTSEEK) | OP_BIT(MTBSF) | \
			 OP_BIT(MTBSFM))
#define NEEDS_STOP	(ENDS_FILE | OP_BIT(MTBSR) | OP_BIT(MTRETEN) | OP_BIT(MTERASE) | \
			 OP_BIT(MTUNLOAD) | OP_BIT(MTLOAD))
#define SPACES_FORWARD	(OP_BIT(MTFSF) | OP_BIT(MTFSFM) | OP_BIT(MTFSR))
#define WRITES		(OP_BIT(MTWEOF) | OP_BIT(MTWEOFI) | OP_BIT(MTWSM) | OP_BIT(MTERASE) | \
			 OP_BIT(MTMKPART))
#define WORKS_EMPTY	(OP_BIT(MTLOAD) | OP_BIT(MTMKPART) | OP_BIT(MTLOCK) | OP_BIT(MTUNLOCK))

bool op_keeps_activity(int op)
{
	return OP_BIT(op) & (OP_BIT(MTNOP) | OP_BIT(MTSETBLK) | OP_BIT(MTSETDENSITY) |
			     OP_BIT(MTWSM) | OP_BIT(MTSETDRVBUFFER) | OP_BIT(MTSETPART));
}

bool op_enters_partition(int op)
{
	return !(OP_BIT(op) & (WORKS_EMPTY | OP_BIT(MTOFFL) | OP_BIT(MTUNLOAD) |
			       OP_BIT(MTSETPART)));
}

static void set_options(struct oracle *oracle, int request)
{
	struct mode *mode = &oracle->modes[oracle->opened.mode];
	int value = request & ~MT_ST_OPTIONS;
	int options;

	if (!mode->defined)
		*mode = oracle->modes[0];
	options = mode->options | oracle->drive_options;
	switch (request & MT_ST_OPTIONS) {
	case MT_ST_BOOLEANS:
		options = value;
		break;
	case MT_ST_SETBOOLEANS:
		options |= value;
		break;
	case MT_ST_CLEARBOOLEANS:
		options &= ~value;
		break;
	case MT_ST_DEF_BLKSIZE:
		mode->block_bytes = value == ~MT_ST_OPTIONS ? NO_DEFAULT : value;
		break;
	}
	value = request & MT_ST_CLEAR_DEFAULT;
	if (request - value == MT_ST_DEF_DENSITY)
		mode->density = value == MT_ST_CLEAR_DEFAULT ? NO_DEFAULT : value;
	mode->options = options & MODE_OPTIONS;
	oracle->drive_options = options & ALL_OPTIONS & ~MODE_OPTIONS;
}

static void go_to_beginning(struct oracle *oracle)
{
	oracle->now->records.pos = 0;
	oracle->now = oracle->partitions;
	oracle->next = oracle->partitions;
	oracle->now->records.pos = 0;
	oracle->now->reading = false;
	oracle->now->writing = false;
}

static void load(struct oracle *oracle, bool loaded)
{
	for (int i = 0; i < NR_PARTITIONS; i++) {
		oracle->partitions[i].records.pos = 0;
		oracle->partitions[i].reading = false;
		oracle->partitions[i].writing = false;
	}
	go_to_beginning(oracle);
	oracle->loaded = loaded;
}

static void erase_all(struct oracle *oracle)
{
	go_to_beginning(oracle);
	for (int i = 0; i < NR_PARTITIONS; i++) {
		oracle->partitions[i].records.nr = 0;
		oracle->partitions[i].records.pos = 0;
	}
}

static bool space(struct oracle *oracle, enum kind unit, long count, bool forward_op)
{
	struct records *records = &oracle->now->records;
	long from = records->pos;
	bool done;

	if (labs(count) > MAX_COUNT)
		return false;
	done = records_space(records, unit, forward_op ? count : -count);
	if (unit == KIND_DATA)
		oracle->after_mark = forward_op && !done && records->pos > from &&
				     is_mark(records_peek(records, -1).kind);
	else
		oracle->after_mark = forward_op && done && unit == KIND_FILEMARK && count >= 0;
	return done;
}

static void go_to_end(struct oracle *oracle)
{
	struct records *records = &oracle->now->records;

	while (records->pos < records->nr &&
	       !(oracle->drive->habits & ENDS_AT_DOUBLE_MARK &&
		 is_mark(records_peek(records, -1).kind) && is_mark(records_peek(records, 0).kind)))
		records->pos++;
	oracle->at_known_end = true;
	oracle->double_mark = records->pos < records->nr ? records->pos : 0;
}

static bool seek(struct oracle *oracle, long address)
{
	struct records *records = &oracle->now->records;
	long record = MAX(address - oracle->drive->first_address, 0);

	records->pos = MIN(record, records->nr);
	return records->pos == record;
}

/* Returns whether the operation must succeed; where either is right, whether it did. */
static bool move(struct oracle *oracle, int op, int count, bool failed)
{
	struct records *records = &oracle->now->records;

	switch (op) {
	case MTFSF:
	case MTBSF:
		return space(oracle, KIND_FILEMARK, count, op == MTFSF);
	case MTFSFM:
	case MTBSFM:
		return space(oracle, KIND_FILEMARK, count, op == MTFSFM) &&
		       space(oracle, KIND_FILEMARK, 1, op != MTFSFM);
	case MTFSR:
	case MTBSR:
		return space(oracle, KIND_DATA, count, op == MTFSR);
	case MTFSS:
	case MTBSS:
		return space(oracle, KIND_SETMARK, count, op == MTFSS);
	}

	oracle->after_mark = false;
	switch (op) {
	case MTREW:
		records->pos = 0;
		return true;
	case MTEOM:
		go_to_end(oracle);
		return true;
	case MTSEEK:
		return seek(oracle, count);
	case MTRETEN:
		go_to_beginning(oracle);
		return true;
	case MTUNLOAD:
	case MTOFFL:
	case MTLOAD:
		/* Even MTOFFL leaves a lock that was set while the drive was empty. */
		if (op != MTLOAD && failed && oracle->locked)
			return false;
		load(oracle, op == MTLOAD);
		return true;
	default:
		return false;
	}
}

static bool change_tape(struct oracle *oracle, int op, int count, bool failed)
{
	enum kind mark = op == MTWSM ? KIND_SETMARK : KIND_FILEMARK;
	struct records *records = &oracle->now->records;

	if (!oracle_writable(oracle))
		return false;
	if (op == MTMKPART) {
		if (!oracle_option(oracle, MT_ST_CAN_PARTITIONS))
			return false;
		load(oracle, true);
		erase_all(oracle);
		oracle->nr_partitions = count ? 2 : 1;
	} else if (op == MTERASE && oracle->drive->habits & ERASES_ALL) {
		if (!count)
			return false;
		erase_all(oracle);
	} else if (failed && may_refuse_writing(oracle) && (count || op == MTERASE)) {
		return false;
	} else if (op == MTERASE) {
		records->nr = records->pos;
		if (count && oracle->drive->habits & LONG_ERASE_REWINDS)
			records->pos = 0;
		if (oracle->drive->habits & TWO_PARTITIONS && oracle->now == oracle->partitions) {
			oracle->partitions[1].records.nr = 0;
			oracle->partitions[1].records.pos = 0;
			oracle->partitions[1].writing = false;
		}
	} else if (!write_marks(oracle, mark, count, failed)) {
		return false;
	}
	oracle->after_mark = false;
	return true;
}

static bool has_block_size(const struct drive *drive, int bytes)
{
	if (drive->only_block_bytes)
		return bytes == drive->only_block_bytes ||
		       (bytes && bytes == drive->other_block_bytes);
	return !bytes || (bytes >= drive->min_block_bytes && bytes <= drive->max_block_bytes);
}

static bool operate(struct oracle *oracle, int op, int count, bool failed)
{
	const struct drive *drive = oracle->drive;

	if (failed && drive->lacks & OP_BIT(op))
		return false;
	switch (op) {
	case MTSETBLK:
		if (!has_block_size(drive, count))
			return false;
		oracle->block_bytes = count;
		return true;
	case MTSETPART:
		if (!oracle_option(oracle, MT_ST_CAN_PARTITIONS) || count < 0 ||
		    count >= oracle->nr_partitions)
			return false;
		oracle->next = &oracle->partitions[count];
		return true;
	case MTSETDRVBUFFER:
	case MTSETDENSITY:
		return !failed;
	case MTLOCK:
		oracle->locked = true;
		return true;
	case MTUNLOCK:
	case MTCOMPRESSION:
	case MTNOP:
		return true;
	}
	return OP_BIT(op) & WRITES ? change_tape(oracle, op, count, failed) :
				     move(oracle, op, count, failed);
}

/* Write the filemark that comes before @op. Returns false if the tape is full. */
static bool end_file(struct oracle *oracle, int op, int *count, bool failed)
{
	bool turns_back = *count < 0 || (op == MTFSFM && !*count);
	bool forced = oracle->unmarked && oracle->drive->habits & STOPS_WITH_MARK &&
		      OP_BIT(op) & (turns_back ? NEEDS_STOP | SPACES_FORWARD : NEEDS_STOP);

	if (!forced && !(oracle->now->writing && OP_BIT(op) & ENDS_FILE))
		return true;
	if (!write_marks(oracle, KIND_FILEMARK, 1, failed))
		return false;
	if (op == MTBSF || op == MTBSFM)
		++*count;
	else if (OP_BIT(op) & (SPACES_FORWARD | OP_BIT(MTBSR)))
		oracle->now->records.pos--;
	return true;
}

static void stop(struct partition *partition, int op)
{
	if (op_keeps_activity(op))
		return;
	partition->reading = false;
	partition->writing = false;
}

const char *follow_mtop(struct oracle *oracle, const struct step *step, long ret)
{
	int op = step->op, count = step->count;

	if (op != MTSETDRVBUFFER && !oracle_mode(oracle)->defined)
		return ret == -ENXIO ? NULL : "the mode is not defined";
	oracle->rest_bytes = 0;
	if (op == MTSETDRVBUFFER && count & MT_ST_OPTIONS) {
		set_options(oracle, count);
		oracle->locked |= oracle_option(oracle, MT_ST_AUTO_LOCK);
		return NULL;
	}
	if (!oracle->loaded && !(OP_BIT(op) & WORKS_EMPTY))
		return expect(ret, false);
	if (!end_file(oracle, op, &count, ret))
		return NULL;
	stop(oracle->now, op);
	if (op_enters_partition(op) && oracle->now != oracle->next) {
		oracle->now = oracle->next;
		oracle->after_mark = false;
		stop(oracle->now, op);
	}
	return expect(ret, operate(oracle, op, count, ret));
}
