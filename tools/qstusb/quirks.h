/* SPDX-License-Identifier: GPL-2.0-only */
/* An adapter's quirks by name. Documentation/usb.rst says what each does. */
#ifndef QSTUSB_QUIRKS_H
#define QSTUSB_QUIRKS_H

#include <stdbool.h>
#include <stdint.h>

#include "family.h"

#define NR_NAMED_QUIRKS		19
#define QUIRK_DEFAULT_MARK	"(default)"

enum quirk_source {
	SOURCE_DEFAULT,
	SOURCE_FAMILY,
	SOURCE_MODEL,
	SOURCE_FILE,
	SOURCE_OPTION,
};

/* What an owner has set, in one [bridge] section or with --quirk. It starts as zeros. */
struct quirk_changes {
	struct quirk_change {
		enum quirk_source source;	/* SOURCE_DEFAULT if it is not set */
		unsigned int line;
		uint32_t value;
	} of[NR_NAMED_QUIRKS];
};

/**
 * struct quirks - how one adapter is driven
 * @family: NULL if it cannot be
 * @flags: enum quirk
 * @max_transfer_bytes: the most data in a command
 * @loader: how to load its firmware, if it has none yet
 * @origins: each named quirk's value, and where that comes from
 */
struct quirks {
	const struct family *family;
	unsigned int flags;
	uint32_t max_transfer_bytes;
	const struct loader *loader;
	struct quirk_changes origins;
};

/* Returns NULL, or an allocated message that says what is wrong. @line is 0 for --quirk. */
char *quirks_parse(struct quirk_changes *changes, const char *name, const char *value,
		   unsigned int line);
bool quirks_include(const struct quirk_changes *changes, const char *name);
/* Let what @later sets replace what @changes has. */
void quirks_merge(struct quirk_changes *changes, const struct quirk_changes *later);

void quirks_resolve(struct quirks *quirks, const struct model *model,
		    const struct quirk_changes *changes);

/*
 * An allocated text with a line for each quirk, which ends in QUIRK_DEFAULT_MARK if it has
 * its default. @flags are the adapter's own, which include what was detected.
 */
char *quirks_text(const struct quirks *quirks, unsigned int flags);

#endif
