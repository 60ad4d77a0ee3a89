// SPDX-License-Identifier: GPL-2.0-only
/*
 * The medium type of the mode parameter header. The standards define no values for tape, so
 * what a code means depends on the drive.
 */
#include <string.h>

#include "qstctl.h"

#define UNKNOWN_LENGTH	(-1)

static const struct medium {
	const char *profile;
	int code;
	const char *name;
	int length_feet;
} media[] = {
	/* 9.3.6: the MDTY bit. */
	{ "tdc3600", 0x00, "600-foot cartridge", 600 },
	{ "tdc3600", 0x01, "450-foot or unknown cartridge", UNKNOWN_LENGTH },
	/* The length is from chapter 2. The code is assumed: the manual lacks its table. */
	{ "ctt8000", 0xb6, "Travan TR-4, 740 feet", 740 },
};

/* @code is negative if the drive gives none. */
void show_medium_type(const struct qst_info *info, int code)
{
	struct medium found = { .length_feet = UNKNOWN_LENGTH };

	for (size_t i = 0; i < ARRAY_SIZE(media); i++)
		if (media[i].code == code && !strcmp(media[i].profile, info->profile))
			found = media[i];
	json_put_count(report, "medium_type", code);
	json_put_text(report, "medium_type_name", found.name);
	json_put_count(report, "length_feet", found.length_feet);
	if (found.name)
		print_text(FIELD "%s (0x%02x)\n", "Medium type:", found.name, code);
	else if (code >= 0)
		print_text(FIELD "0x%02x%s\n", "Medium type:", code,
			   code ? "" : " (the drive's default)");
}
