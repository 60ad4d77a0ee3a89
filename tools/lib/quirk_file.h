/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The syntax of the file in which an owner keeps the quirks of drives and bridges:
 *
 *	# comment
 *	[drive]
 *	product = "VIPER 150*"
 *
 * Each tool checks the names and values in its own kind of section. Nothing here
 * prints or exits, unless there is no memory.
 */
#ifndef QST_LIB_QUIRK_FILE_H
#define QST_LIB_QUIRK_FILE_H

#include <stdbool.h>
#include <stddef.h>

#define QUIRK_FILE_DEFAULT	"/etc/qst/quirks.conf"
#define QUIRK_FILE_VARIABLE	"QST_QUIRKS"

enum quirk_section_kind { QUIRK_DRIVE, QUIRK_BRIDGE };

/* Lines count from 1. Bytes @start up to @end of the file's text are whole lines. */
struct quirk_entry {
	char *name;		/* as it was typed: compare it with same_name() */
	char *value;		/* printable ASCII, without its quotes */
	unsigned int line;
	size_t start, end;
};

/* A section runs from its heading to its last entry. Comments around it are not in it. */
struct quirk_section {
	enum quirk_section_kind kind;
	unsigned int line;
	size_t start, end;
	struct quirk_entry *entries;
	size_t nr_entries;
};

struct quirk_file {
	char *path;
	char *text;		/* the file's @size bytes, which need not end in a newline */
	size_t size;
	struct quirk_section *sections;
	size_t nr_sections;
};

/* $QST_QUIRKS, or the default if that is unset or empty. */
const char *quirk_file_path(void);

/*
 * Return NULL, or an allocated "FILE:LINE: what is wrong" and no sections. A file that
 * cannot be read gives "FILE: why", and a missing one is empty. Call quirk_file_free()
 * in either case.
 */
char *quirk_file_read(struct quirk_file *file, const char *path);
/* The same for text in memory, which is copied. @path only names it. */
char *quirk_file_parse(struct quirk_file *file, const char *path, const char *text, size_t size);
void quirk_file_free(struct quirk_file *file);

/* The entry whose name is the same_name() as @name, or NULL. */
const struct quirk_entry *quirk_section_find(const struct quirk_section *section,
					     const char *name);

/* An allocated "FILE:LINE: message", for a mistake that the caller finds. */
char *quirk_file_error(const struct quirk_file *file, unsigned int line, const char *format, ...)
	__attribute__((format(printf, 3, 4)));

/* Accept yes, on, true or 1, and no, off, false or 0, in any case. */
bool quirk_parse_bool(const char *text, bool *value);

#endif
