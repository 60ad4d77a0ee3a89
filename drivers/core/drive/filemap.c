// SPDX-License-Identifier: GPL-2.0-only
/*
 * The file map, which gives the record number at which each file starts.
 *
 * It covers the files of the current partition that the head has entered with
 * its position known, and converts between record numbers and file and block
 * numbers. The map is part of the head's state, so only head.c changes it.
 */
#include "drive/filemap.h"

/* A tape that holds nothing but filemarks must not use up memory. */
#define MAX_MAPPED_FILES	0x100000

/* The record at which @file starts, or QST_UNKNOWN. */
s64 qst_filemap_start(struct qst_tape *tape, s64 file)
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

/* Work out the unknown numbers of @pos from its known ones, where the map allows. */
void qst_filemap_complete(struct qst_tape *tape, struct qst_position *pos)
{
	s64 start;

	if (pos->file == QST_UNKNOWN && pos->record != QST_UNKNOWN)
		pos->file = file_holding(tape, pos->record);
	start = qst_filemap_start(tape, pos->file);
	if (start == QST_UNKNOWN)
		return;
	if (pos->record >= start)
		pos->block = pos->record - start;
	else if (pos->block != QST_UNKNOWN)
		pos->record = start + pos->block;
	if (!pos->record)
		pos->bytes = 0;
}

/* Add the head's position if it is the start of a file. Out of memory, the map has a gap. */
void qst_filemap_learn(struct qst_tape *tape)
{
	const struct qst_position *head = &tape->head.pos;

	if (head->file > 0 && head->file <= MAX_MAPPED_FILES && !head->block &&
	    head->record > 0 && head->record <= S32_MAX)
		xa_store(&tape->file_starts, head->file, xa_mk_value(head->record), GFP_KERNEL);
}

/* A write erases all the files after the one that the head is in. */
void qst_filemap_truncate(struct qst_tape *tape)
{
	unsigned long file;
	void *entry;

	xa_for_each_start(&tape->file_starts, file, entry, tape->head.pos.file + 1)
		xa_erase(&tape->file_starts, file);
}

void qst_filemap_clear(struct qst_tape *tape)
{
	xa_destroy(&tape->file_starts);
}
