// SPDX-License-Identifier: GPL-2.0-only
/*
 * The [bridge] sections of the quirk file. The file is taken whole or not at all,
 * so that a mistake never leaves an adapter with some of its quirks.
 */
#include <stdlib.h>
#include <string.h>

#include <tools/lib/array.h>
#include <tools/lib/parse.h>
#include <tools/lib/quirk_file.h>

#include "qstusb.h"

#define ID_NAME		"id"
/* 70-qstusb.rules searches the file for the id in this form. */
#define ID_EXAMPLE	"05e3:0702"

static struct section {
	struct device_name id;
	unsigned int line;
	struct quirk_changes changes;
} *sections;
static size_t nr_sections;

static char *parse_id(const struct quirk_file *file, const struct quirk_section *from,
		      struct section *section)
{
	const struct quirk_entry *id = quirk_section_find(from, ID_NAME);

	if (!id)
		return quirk_file_error(file, from->line,
					"this [bridge] names no adapter; add a line such as %s",
					ID_NAME " = " ID_EXAMPLE);
	if (strlen(id->value) != strlen(ID_EXAMPLE) || !names_parse_id(id->value, &section->id))
		return quirk_file_error(file, id->line,
					"the id is VID:PID in eight hex digits, as %s, not '%s'",
					ID_EXAMPLE, id->value);
	for (const struct section *earlier = sections; earlier < section; earlier++)
		if (earlier->id.first == section->id.first &&
		    earlier->id.second == section->id.second)
			return quirk_file_error(file, id->line,
						"%s already has a section, in line %u; join the two",
						id->value, earlier->line);
	return NULL;
}

static char *add_section(const struct quirk_file *file, const struct quirk_section *from)
{
	struct section *section;

	sections = grow_array(sections, nr_sections, sizeof(*sections));
	section = &sections[nr_sections++];
	*section = (struct section){ .line = from->line };
	/* Quirks are of no use while usb-storage has the adapter. */
	quirks_parse(&section->changes, "claim", "yes", from->line);
	for (size_t i = 0; i < from->nr_entries; i++) {
		const struct quirk_entry *entry = &from->entries[i];
		char *mistake, *error;

		if (same_name(entry->name, ID_NAME))
			continue;
		mistake = quirks_parse(&section->changes, entry->name, entry->value, entry->line);
		if (mistake) {
			error = quirk_file_error(file, entry->line, "%s", mistake);
			free(mistake);
			return error;
		}
	}
	return parse_id(file, from, section);
}

static void forget_sections(void)
{
	free(sections);
	sections = NULL;
	nr_sections = 0;
}

char *sections_load(void)
{
	struct quirk_file file;
	char *error = quirk_file_read(&file, quirk_file_path());

	forget_sections();
	for (size_t i = 0; i < file.nr_sections && !error; i++)
		if (file.sections[i].kind == QUIRK_BRIDGE)
			error = add_section(&file, &file.sections[i]);
	if (error)
		forget_sections();
	quirk_file_free(&file);
	return error;
}

bool sections_apply(const struct device *device, struct quirk_changes *changes)
{
	bool found = false;

	for (size_t i = 0; i < nr_sections; i++) {
		if (same_adapter(sections[i].id.first, sections[i].id.second, device)) {
			quirks_merge(changes, &sections[i].changes);
			found = true;
		}
	}
	return found;
}
