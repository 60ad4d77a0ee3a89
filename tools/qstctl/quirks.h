/* SPDX-License-Identifier: GPL-2.0-only */
/* A drive's quirks, and the sections of the quirk file that keep them. */
#ifndef QSTCTL_QUIRKS_H
#define QSTCTL_QUIRKS_H

#include <tools/lib/quirk_file.h>

#include "qstctl.h"

struct quirks {
	struct qst_quirk *all;
	uint32_t count;
};

/* A new value for a quirk, or QST_QUIRK_DEFAULT. */
struct quirk_change {
	const struct qst_quirk *quirk;
	int64_t value;
};

/* quirk.c */
struct quirks quirks_fetch(struct drive *drive);
const struct qst_quirk *quirks_find(struct quirks quirks, const char *name);
char *quirk_parse(struct quirks quirks, const char *name, const char *text,
		  struct quirk_change *change);
const char *quirk_value_text(const struct qst_quirk *quirk, int64_t value);
void quirk_show(struct json_object *to, const struct qst_quirk *quirk, bool with_help);
void quirks_set(struct drive *drive, const struct quirk_change *changes, size_t count);

/* quirk_help.c */
const char *quirk_help(const char *name);
const char *quirk_unit(const char *name);

/* quirk_section.c */
bool section_matches(const struct drive *drive, const struct quirk_section *section);
char *section_near_miss(const struct drive *drive, const struct quirk_file *file,
			const struct quirk_section *section);
char *section_parse(const struct quirk_file *file, const struct quirk_section *section,
		    struct quirks quirks, struct quirk_change *changes, size_t *count);
char *section_heading(const struct drive *drive);

/* quirk_keep.c */
void quirks_keep(struct drive *drive, const struct quirk_file *file, struct quirks quirks,
		 const struct quirk_change *changes, size_t count);

#endif
