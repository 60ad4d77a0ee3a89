// SPDX-License-Identifier: GPL-2.0-only
/*
 * Partitions. MTSETPART only names the next one; the tape goes there when it is
 * next used, to the place where the program left it, or else to its beginning.
 */
#include <linux/string.h>

#include "core.h"

/* The tape is a new one, or has been loaded, reset or formatted: it is in partition 0. */
void qst_forget_partitions(struct qst_tape *tape)
{
	memset(tape->bookmarks, 0, sizeof(tape->bookmarks));
	tape->partition = 0;
	tape->next_partition = 0;
	tape->nr_partitions = 0;
}

/*
 * A retension is a kind of load, so the drive may report a new cartridge after it.
 * If it does not, what is known of the other partitions still holds.
 */
int qst_retension(struct qst_tape *tape, bool immediate)
{
	int err = qst_wind(tape, QST_RETENSION, 0, immediate);

	if (err)
		return err;
	if (tape->partition)
		qst_map_clear(tape);
	tape->bookmarks[tape->partition].valid = false;
	tape->partition = 0;
	tape->next_partition = 0;
	return immediate ? 0 : qst_check_for_news(tape, !(tape->file_flags & O_NONBLOCK));
}

static int leave(struct qst_tape *tape)
{
	struct qst_bookmark *bookmark = &tape->bookmarks[tape->partition];
	struct qst_address address = { .logical = true };
	int err = qst_ahead_halt(tape);

	if (!err && (tape->activity == QST_WRITING || tape->buffer == QST_UNFLUSHED))
		err = qst_flush(tape);
	if (err)
		return err;
	qst_ahead_end_block(tape);
	*bookmark = (struct qst_bookmark){
		.pos = tape->pos,
		.activity = tape->activity,
	};
	bookmark->valid = !qst_tell(tape, &address);
	bookmark->address = address.block;
	return 0;
}

static int go(struct qst_tape *tape, u32 block, bool logical)
{
	struct qst_address address = { block, tape->next_partition, logical };

	tape->activity = QST_IDLE;
	return qst_seek(tape, address);
}

/* Go to the partition that the program has chosen, if the tape is not in it. */
int qst_enter_partition(struct qst_tape *tape)
{
	const struct qst_bookmark *bookmark = &tape->bookmarks[tape->next_partition];
	int err;

	if (tape->next_partition == tape->partition)
		return 0;
	err = leave(tape) ?: go(tape, bookmark->valid ? bookmark->address : 0, true);
	if (err || !bookmark->valid)
		return err;

	tape->head = bookmark->pos;
	tape->pos = bookmark->pos;
	tape->activity = bookmark->activity;
	/* The room that was measured is another partition's. */
	qst_behind_forget_room(tape);
	return 0;
}

int qst_seek_in_partition(struct qst_tape *tape, u32 block)
{
	int err = tape->next_partition == tape->partition ? 0 : leave(tape);

	return err ?: go(tape, block, qst_means_logical(tape));
}

static int partitions_enabled(struct qst_tape *tape)
{
	if (!qst_has(tape, QST_PARTITIONS))
		return qst_refuse(tape, -EINVAL, "the drive has no partitions");
	if (!qst_option(tape, MT_ST_CAN_PARTITIONS))
		return qst_refuse(tape, -EINVAL,
				  "partitions are off; 'mt stsetoptions can-partitions' turns them on");
	return 0;
}

int qst_choose_partition(struct qst_tape *tape, int partition)
{
	int err = partitions_enabled(tape);

	if (err)
		return err;
	if (partition < 0 || partition >= QST_NR_PARTITIONS)
		return -EINVAL;
	if (partition && partition >= tape->nr_partitions) {
		err = qst_usable(tape) ?:
		      qst_errno(qst_cmd(tape, count_partitions, &tape->nr_partitions));
		if (err)
			return err;
		if (partition >= tape->nr_partitions)
			return qst_refuse(tape, -EINVAL, "the cartridge has no partition %d",
					  partition);
	}
	tape->next_partition = partition;
	return 0;
}

int qst_make_partitions(struct qst_tape *tape, int size_mb)
{
	enum qst_event event;
	int err = partitions_enabled(tape) ?: qst_may_write(tape) ?:
		  qst_wind(tape, QST_LOAD, 0, false);

	if (err)
		return err;
	qst_forget_partitions(tape);
	err = qst_check(tape, true) ?: qst_usable(tape);
	if (err)
		return err;
	event = qst_cmd(tape, make_partitions, size_mb);
	qst_map_clear(tape);
	qst_forget_partitions(tape);
	return qst_arrive(tape, event);
}
