// SPDX-License-Identifier: GPL-2.0-only
/*
 * Positions, and the map of where each file starts.
 *
 * A number is right or QST_UNKNOWN, never a guess. It becomes unknown when
 *  - the tape passes things that were not counted (filemark spacing hides the
 *    blocks, a seek hides the files);
 *  - the drive gives no count, or one that would lead before the beginning;
 *  - the tape fails and the drive cannot say where it stopped.
 * The tape can still be used from an unknown position. A position is lost, and
 * cannot be used, when the tape may be somewhere that the program never sent
 * it; the table in event.c says which events do that.
 *
 * The map gives the record at which each file starts, for the files of this
 * partition that the head has entered with its position known. It fills in one
 * kind of number from the other.
 */
#include "core.h"

/* A tape of nothing but filemarks must not use up memory. */
#define MAX_MAPPED_FILES	0x100000

void qst_pos_begin(struct qst_position *pos)
{
	*pos = (struct qst_position){};
}

void qst_pos_forget(struct qst_position *pos)
{
	pos->file = QST_UNKNOWN;
	pos->block = QST_UNKNOWN;
	pos->record = QST_UNKNOWN;
	pos->bytes = QST_UNKNOWN;
}

void qst_pos_lose(struct qst_position *pos)
{
	qst_pos_forget(pos);
	pos->lost = true;
}

bool qst_pos_at_beginning(const struct qst_position *pos)
{
	return !pos->file && !pos->block;
}

/* Is there a way to find @pos again from the beginning? */
bool qst_pos_is_known(const struct qst_position *pos)
{
	return pos->record != QST_UNKNOWN ||
	       (pos->file != QST_UNKNOWN && pos->block != QST_UNKNOWN);
}

/* Returns false if the sum is impossible. */
static bool add(s64 *number, s64 count)
{
	if (*number == QST_UNKNOWN)
		return true;
	*number += count;
	return *number >= 0;
}

/* Pass @len bytes: whole blocks of @block_size, or one block if that is 0. */
void qst_pos_pass_data(struct qst_position *pos, u32 block_size, u32 len)
{
	u32 nr_blocks = block_size ? len / block_size : len > 0;

	add(&pos->block, nr_blocks);
	add(&pos->record, nr_blocks);
	add(&pos->bytes, len);
}

/* Pass blocks whose lengths are not known, within one file. */
void qst_pos_pass_blocks(struct qst_position *pos, s64 count)
{
	if (count)
		pos->bytes = QST_UNKNOWN;
	if (!add(&pos->block, count) || !add(&pos->record, count))
		qst_pos_forget(pos);
}

/* Cross filemarks that have no blocks between them and the position. */
void qst_pos_cross_marks(struct qst_position *pos, s64 count)
{
	if (count)
		pos->block = count > 0 ? 0 : QST_UNKNOWN;
	if (!add(&pos->file, count) || !add(&pos->record, count))
		qst_pos_forget(pos);
}

/*
 * A setmark ends a file, as in st. But a drive can be told to pass setmarks in
 * silence, so the map must learn nothing from the numbers beyond one.
 */
void qst_pos_cross_setmarks(struct qst_position *pos, s64 count)
{
	if (count)
		pos->record = QST_UNKNOWN;
	qst_pos_cross_marks(pos, count);
}

/* Cross filemarks, and blocks that nobody counted. */
void qst_pos_skip_files(struct qst_position *pos, s64 count)
{
	pos->record = QST_UNKNOWN;
	pos->bytes = QST_UNKNOWN;
	pos->block = QST_UNKNOWN;
	qst_pos_cross_marks(pos, count);
}

s64 qst_map_start(struct qst_tape *tape, s64 file)
{
	void *entry;

	if (!file)
		return 0;
	if (file < 0 || file > MAX_MAPPED_FILES)
		return QST_UNKNOWN;
	entry = xa_load(&tape->file_starts, file);
	return entry ? (s64)xa_to_value(entry) : QST_UNKNOWN;
}

static s64 file_holding(struct qst_tape *tape, s64 record)
{
	unsigned long file, below = 0;
	void *entry;

	if (!record)
		return 0;
	xa_for_each(&tape->file_starts, file, entry) {
		s64 start = xa_to_value(entry);

		if (start == record)
			return file;
		if (start > record)
			return file == below + 1 ? (s64)below : QST_UNKNOWN;
		below = file;
	}
	return QST_UNKNOWN;
}

void qst_map_complete(struct qst_tape *tape, struct qst_position *pos)
{
	s64 start;

	if (pos->file == QST_UNKNOWN && pos->record != QST_UNKNOWN)
		pos->file = file_holding(tape, pos->record);
	start = qst_map_start(tape, pos->file);
	if (start == QST_UNKNOWN)
		return;
	if (pos->record >= start)
		pos->block = pos->record - start;
	else if (pos->block != QST_UNKNOWN)
		pos->record = start + pos->block;
	if (!pos->record)
		pos->bytes = 0;
}

/* Note what the head's position shows. Without memory, the map just has a gap. */
void qst_map_learn(struct qst_tape *tape)
{
	const struct qst_position *head = &tape->head;

	if (head->file > 0 && head->file <= MAX_MAPPED_FILES && !head->block &&
	    head->record > 0 && head->record <= S32_MAX)
		xa_store(&tape->file_starts, head->file, xa_mk_value(head->record), GFP_KERNEL);
}

/* Writing ends the tape at the head. */
void qst_map_truncate(struct qst_tape *tape)
{
	unsigned long file;
	void *entry;

	xa_for_each_start(&tape->file_starts, file, entry, tape->head.file + 1)
		xa_erase(&tape->file_starts, file);
}

void qst_map_clear(struct qst_tape *tape)
{
	xa_destroy(&tape->file_starts);
}
