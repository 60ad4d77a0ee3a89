// SPDX-License-Identifier: GPL-2.0-only
/* The input is a quirk file. Each section's bytes must by themselves give that section. */
#include <stdlib.h>
#include <string.h>

#include <tools/lib/quirk_file.h>

#include "fuzzer.h"

static void parse_alone(const struct quirk_file *file, const struct quirk_section *section)
{
	struct quirk_file part;

	hold(section->start < section->end && section->end <= file->size);
	hold(!quirk_file_parse(&part, "q", file->text + section->start,
			       section->end - section->start));
	hold(part.nr_sections == 1 && part.sections->nr_entries == section->nr_entries);
	for (size_t i = 0; i < section->nr_entries; i++)
		hold(!strcmp(part.sections->entries[i].value, section->entries[i].value));
	quirk_file_free(&part);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct quirk_file file;
	char *error = quirk_file_parse(&file, "q", (const char *)data, size);

	hold(!error || (!strncmp(error, "q:", 2) && !file.nr_sections));
	for (size_t i = 0; i < file.nr_sections; i++)
		parse_alone(&file, &file.sections[i]);
	quirk_file_free(&file);
	free(error);
	return 0;
}
