// SPDX-License-Identifier: GPL-2.0-only
/*
 * A quirk's value comes from the last of these that has one: the default, the
 * family, the table of ids, the quirk file and --quirk. What the table says of an
 * id holds only while the adapter is in the table's family.
 */
#include <assert.h>
#include <stdlib.h>

#include <uapi/qst_bridge.h>

#include <tools/lib/array.h>
#include <tools/lib/parse.h>
#include <tools/lib/quirk_file.h>
#include <tools/lib/text.h>

#include "quirks.h"

#define SECTOR_BYTES		512
/* Half of the memory that usbfs allows all programs by default. */
#define MAX_TRANSFER_MIB	8
#define MAX_CHOICES		4

enum { FAMILY, MAX_TRANSFER, FIRST_FLAG };

static const struct family * const families[] = {
	&mass_storage_family, &euscsi_family, &xchange_family, &u2scx_family,
};

/* After the first two, a quirk is the flag @yes, or the absence of @no, or one of @choices. */
static const struct named_quirk {
	const char *name;
	unsigned int yes, no;
	struct choice {
		const char *word;
		unsigned int flag;
	} choices[MAX_CHOICES];
} named[] = {
	[FAMILY] = { "family" },
	[MAX_TRANSFER] = { "max-transfer" },
	{ "claim", QUIRK_CLAIM },
	{ "transport", .choices = { { "auto" }, { "bulk-only", QUIRK_BULK_ONLY },
				    { "cb", QUIRK_CB }, { "cbi", QUIRK_CBI } } },
	{ "commands", .choices = { { "auto" }, { "scsi", QUIRK_SCSI }, { "atapi", QUIRK_ATAPI } } },
	{ "pause", QUIRK_SLOW },
	{ "queue-transfers", .no = QUIRK_NO_QUEUEING },
	{ "ignore-residue", QUIRK_BAD_RESIDUE },
	{ "ignore-tag", QUIRK_BAD_TAG },
	{ "skips-data", QUIRK_SKIPS_DATA },
	{ "class-reset", .no = QUIRK_NO_CLASS_RESET },
	{ "one-lun", QUIRK_ONE_LUN },
	{ "lun-in-cdb", QUIRK_LUN_IN_CDB },
	{ "absent-fails", QUIRK_ABSENT_FAILS },
	{ "report-luns", QUIRK_REPORT_LUNS },
	{ "long-inquiry", QUIRK_LONG_INQUIRY },
	{ "long-sense", .no = QUIRK_SHORT_SENSE },
	{ "long-format", .no = QUIRK_SHORT_FORMAT },
	{ "long-disk-transfers", QUIRK_LONG_DISK_IO },
};

static_assert(ARRAY_SIZE(named) == NR_NAMED_QUIRKS, "quirks.h counts the names");

static unsigned int mask_of(unsigned int index)
{
	unsigned int mask = named[index].yes | named[index].no;

	for (unsigned int i = 0; i < MAX_CHOICES; i++)
		mask |= named[index].choices[i].flag;
	return mask;
}

/* Returns NR_NAMED_QUIRKS for an unknown name. */
static unsigned int index_of(const char *name)
{
	unsigned int index = 0;

	while (index < NR_NAMED_QUIRKS && !same_name(name, named[index].name))
		index++;
	return index;
}

/* The @nth word that a quirk takes, and its value; NULL after the last. */
static const char *word_of(unsigned int index, unsigned int nth, uint32_t *value)
{
	if (index == FAMILY) {
		*value = nth;
		return nth < ARRAY_SIZE(families) ? families[nth]->name : NULL;
	}
	if (nth == MAX_CHOICES)
		return NULL;
	*value = named[index].choices[nth].flag;
	return named[index].choices[nth].word;
}

static char *parse_word(unsigned int index, const char *text, uint32_t *value)
{
	char *words = NULL, *error;
	const char *word;

	for (unsigned int nth = 0; (word = word_of(index, nth, value)); nth++) {
		if (same_name(text, word))
			break;
		text_append(&words, ", ", word);
	}
	error = word ? NULL : text_of("%s is one of %s, not '%s'", named[index].name, words, text);
	free(words);
	return error;
}

static char *parse_size(const char *text, uint32_t *value)
{
	int64_t bytes;

	if (!parse_amount(text, "bytes", &bytes) || bytes < QST_BRIDGE_MIN_TRANSFER_BYTES ||
	    bytes > MAX_TRANSFER_MIB << 20 || bytes % SECTOR_BYTES)
		return text_of("%s is a multiple of %d bytes from %dk to %dM, as 32k, not '%s'",
			       named[MAX_TRANSFER].name, SECTOR_BYTES,
			       QST_BRIDGE_MIN_TRANSFER_BYTES >> 10, MAX_TRANSFER_MIB, text);
	*value = bytes;
	return NULL;
}

static char *parse_value(unsigned int index, const char *text, uint32_t *value)
{
	const struct named_quirk *quirk = &named[index];
	bool yes;

	if (index == MAX_TRANSFER)
		return parse_size(text, value);
	if (!quirk->yes && !quirk->no)
		return parse_word(index, text, value);
	if (!quirk_parse_bool(text, &yes))
		return text_of("%s is yes or no, not '%s'", quirk->name, text);
	*value = yes ? quirk->yes : quirk->no;
	return NULL;
}

char *quirks_parse(struct quirk_changes *changes, const char *name, const char *value,
		   unsigned int line)
{
	unsigned int index = index_of(name);
	char *names = NULL, *error;

	if (index < NR_NAMED_QUIRKS) {
		changes->of[index].source = line ? SOURCE_FILE : SOURCE_OPTION;
		changes->of[index].line = line;
		return parse_value(index, value, &changes->of[index].value);
	}
	for (index = 0; index < NR_NAMED_QUIRKS; index++)
		text_append(&names, ", ", named[index].name);
	error = text_of("a bridge has no quirk '%s'; it has %s", name, names);
	free(names);
	return error;
}

bool quirks_include(const struct quirk_changes *changes, const char *name)
{
	return changes->of[index_of(name)].source;
}

void quirks_merge(struct quirk_changes *changes, const struct quirk_changes *later)
{
	for (unsigned int index = 0; index < NR_NAMED_QUIRKS; index++)
		if (later->of[index].source)
			changes->of[index] = later->of[index];
}

static void add_built_in(struct quirk_changes *origins, enum quirk_source source,
			 unsigned int flags, uint32_t max_transfer_bytes)
{
	if (max_transfer_bytes)
		origins->of[MAX_TRANSFER] = (struct quirk_change){ source, 0, max_transfer_bytes };
	for (unsigned int index = FIRST_FLAG; index < NR_NAMED_QUIRKS; index++) {
		unsigned int value = flags & mask_of(index);

		if (value)
			origins->of[index] = (struct quirk_change){ source, 0, value };
	}
}

void quirks_resolve(struct quirks *quirks, const struct model *model,
		    const struct quirk_changes *changes)
{
	const struct quirk_change *chosen = &changes->of[FAMILY];
	const struct family *family = chosen->source ? families[chosen->value] : model->family;
	struct quirk_changes *origins = &quirks->origins;

	*quirks = (struct quirks){ .family = family };
	if (!family)
		return;
	add_built_in(origins, SOURCE_DEFAULT, 0, DEFAULT_TRANSFER_BYTES);
	add_built_in(origins, SOURCE_FAMILY, family->quirks, family->max_transfer_bytes);
	if (family == model->family && model != &class_model) {
		add_built_in(origins, SOURCE_MODEL, model->quirks, model->max_transfer_bytes);
		origins->of[FAMILY].source = SOURCE_MODEL;
		quirks->loader = model->loader;
	}
	quirks_merge(origins, changes);
	quirks->max_transfer_bytes = origins->of[MAX_TRANSFER].value;
	for (unsigned int index = FIRST_FLAG; index < NR_NAMED_QUIRKS; index++)
		quirks->flags |= origins->of[index].value;
}

static char *value_text(const struct quirks *quirks, unsigned int flags, unsigned int index)
{
	const struct named_quirk *quirk = &named[index];
	const struct choice *choice = quirk->choices;
	unsigned int value = flags & mask_of(index);

	if (index == FAMILY)
		return text_of("%s", quirks->family->name);
	if (index == MAX_TRANSFER)
		return text_of("%u", quirks->max_transfer_bytes);
	if (!choice->word)
		return text_of("%s", value == quirk->yes ? "yes" : "no");
	while (choice->flag != value)
		choice++;
	return text_of("%s", choice->word);
}

static char *source_text(const struct quirks *quirks, unsigned int flags, unsigned int index)
{
	const struct quirk_change *origin = &quirks->origins.of[index];

	if ((flags ^ quirks->flags) & mask_of(index))
		return text_of("(detected)");
	switch (origin->source) {
	case SOURCE_FAMILY:
		return text_of("(the %s family)", quirks->family->name);
	case SOURCE_MODEL:
		return text_of("(known for this id)");
	case SOURCE_FILE:
		return text_of("(%s:%u)", quirk_file_path(), origin->line);
	case SOURCE_OPTION:
		return text_of("(--quirk)");
	default:
		return text_of(QUIRK_DEFAULT_MARK);
	}
}

char *quirks_text(const struct quirks *quirks, unsigned int flags)
{
	char *text = NULL;

	for (unsigned int index = 0; index < NR_NAMED_QUIRKS; index++) {
		char *value = value_text(quirks, flags, index);
		char *source = source_text(quirks, flags, index);
		char *line = text_of("%s = %s %s", named[index].name, value, source);

		text_append(&text, "\n", line);
		free(line);
		free(source);
		free(value);
	}
	return text;
}
