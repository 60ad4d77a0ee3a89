// SPDX-License-Identifier: GPL-2.0-only
/*
 * qstctl quirks --keep: write quirks into the drive's section of the quirk file. Only the lines
 * of those quirks change. The file is replaced in one step, so udev never reads half of it.
 */
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>

#include <tools/lib/path.h>
#include <tools/lib/staged.h>

#include "quirks.h"

#define DIRECTORY_MODE	0755

static bool names_same_drives(const struct quirk_section *a, const struct quirk_section *b)
{
	static const char * const names[] = { "vendor", "product", "revision", "id" };

	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		const struct quirk_entry *in_a = quirk_section_find(a, names[i]);
		const struct quirk_entry *in_b = quirk_section_find(b, names[i]);

		if (!in_a != !in_b || (in_a && strcasecmp(in_a->value, in_b->value)))
			return false;
	}
	return true;
}

/* A later section overrides an earlier one, so only the last that matches can be the drive's. */
static const struct quirk_section *find_own_section(const struct drive *drive,
						    const struct quirk_file *file,
						    const char *heading)
{
	const struct quirk_section *last = NULL;
	struct quirk_file own;

	for (size_t i = 0; i < file->nr_sections; i++)
		if (section_matches(drive, &file->sections[i]))
			last = &file->sections[i];
	if (quirk_file_parse(&own, file->path, heading, strlen(heading)) ||
	    (last && !names_same_drives(last, own.sections)))
		last = NULL;
	quirk_file_free(&own);
	return last;
}

/* Does a section other than @own give the drive this quirk? */
static bool is_set_elsewhere(const struct drive *drive, const struct quirk_file *file,
			     const struct quirk_section *own, const struct qst_quirk *quirk)
{
	for (size_t i = 0; i < file->nr_sections; i++) {
		const struct quirk_section *section = &file->sections[i];

		if (section != own && section_matches(drive, section) &&
		    quirk_section_find(section, quirk->name))
			return true;
	}
	return false;
}

/**
 * struct edit - the new text of the file, as it is built
 * @drive: the drive
 * @file: the old file
 * @own: the drive's section in it, or NULL
 * @out: receives the new text
 * @copied: how much of the old text has been copied or replaced
 */
struct edit {
	const struct drive *drive;
	const struct quirk_file *file;
	const struct quirk_section *own;
	FILE *out;
	size_t copied;
};

static void copy_up_to(struct edit *edit, size_t end)
{
	const char *text = edit->file->text;

	if (end <= edit->copied)
		return;
	fwrite(text + edit->copied, 1, end - edit->copied, edit->out);
	if (text[end - 1] != '\n')
		fputc('\n', edit->out);
	edit->copied = end;
}

static bool needs_line(const struct edit *edit, const struct quirk_change *change)
{
	return change->value != QST_QUIRK_DEFAULT ||
	       is_set_elsewhere(edit->drive, edit->file, edit->own, change->quirk);
}

static void write_line(const struct edit *edit, const struct quirk_change *change)
{
	if (needs_line(edit, change))
		fprintf(edit->out, "%s = %s\n", change->quirk->name,
			quirk_value_text(change->quirk, change->value));
}

static void edit_own_section(struct edit *edit, struct quirks quirks,
			     const struct quirk_change *changes, size_t count)
{
	for (size_t i = 0; i < edit->own->nr_entries; i++) {
		const struct quirk_entry *entry = &edit->own->entries[i];
		struct quirk_change old = {};
		bool is_valid = !quirk_parse(quirks, entry->name, entry->value, &old);

		for (const struct quirk_change *new = changes; new < changes + count; new++) {
			if (new->quirk != old.quirk || (is_valid && new->value == old.value))
				continue;
			copy_up_to(edit, entry->start);
			write_line(edit, new);
			edit->copied = entry->end;
		}
	}
	copy_up_to(edit, edit->own->end);
	for (size_t i = 0; i < count; i++)
		if (!quirk_section_find(edit->own, changes[i].quirk->name))
			write_line(edit, &changes[i]);
	copy_up_to(edit, edit->file->size);
}

static void add_section(struct edit *edit, const char *heading, const struct quirk_change *changes,
			size_t count)
{
	copy_up_to(edit, edit->file->size);
	for (size_t i = 0; i < count; i++) {
		if (heading && needs_line(edit, &changes[i])) {
			fprintf(edit->out, "%s%s", edit->file->size ? "\n" : "", heading);
			heading = NULL;
		}
		write_line(edit, &changes[i]);
	}
}

/* @changes name each quirk at most once. */
void quirks_keep(struct drive *drive, const struct quirk_file *file, struct quirks quirks,
		 const struct quirk_change *changes, size_t count)
{
	const char *heading = section_heading(drive);
	struct edit edit = { drive, file, find_own_section(drive, file, heading) };
	struct staged_file *staged;

	if (mkdir(path_directory(file->path), DIRECTORY_MODE) && errno != EEXIST)
		fail_errno("cannot create %s", path_directory(file->path));
	staged = staged_open(AT_FDCWD, file->path, STAGED_REPLACE | STAGED_SYNC | STAGED_FOLLOW);
	if (!staged)
		fail_errno("cannot write %s", file->path);
	edit.out = staged_stream(staged);
	if (edit.own)
		edit_own_section(&edit, quirks, changes, count);
	else
		add_section(&edit, heading, changes, count);
	if (staged_commit(staged))
		fail_errno("cannot write %s", file->path);
}
