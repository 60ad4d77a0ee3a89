// SPDX-License-Identifier: GPL-2.0-only
/* What each quirk means. The driver has only their names and limits. */
#include <string.h>

#include "quirks.h"

static const struct description {
	const char *name;
	const char *help;
	const char *unit;
} descriptions[] = {
	{ "profile", "the family whose code and quirks the drive gets" },
	{ "atapi", "whether it is an ATAPI drive, whose commands end before their work does" },
	{ "space-blocks", "whether it spaces forward over blocks" },
	{ "space-back-blocks", "whether it spaces backward over blocks" },
	{ "space-back-filemarks", "whether it spaces backward over filemarks" },
	{ "space-to-end", "whether it spaces to the end of the data" },
	{ "space-residues", "whether the residue of a SPACE that stops early is right" },
	{ "can-bsr", "whether qst may space back over what it has read ahead, as with st" },
	{ "addresses", "whether it has READ POSITION and LOCATE, or their SCSI-1 forms" },
	{ "device-addresses", "whether those commands take the BT bit" },
	{ "verify-position", "whether qst may ask for the address when no program has" },
	{ "first-address", "the address of the beginning of the tape" },
	{ "end-mark", "whether it records the end of the data; if not, two filemarks end it" },
	{ "closing-filemarks", "how many filemarks close() writes" },
	{ "room-after-warning", "what is sure to fit after the early warning", "bytes" },
	{ "buffered-mode", "whether it keeps all that it has buffered at the end of the tape" },
	{ "block-size", "the block size to select if it reports 0; 0 leaves that", "bytes" },
	{ "max-transfer", "the most that it takes in one command; 0 for no limit", "bytes" },
	{ "block-limits", "whether it has READ BLOCK LIMITS" },
	{ "sili", "whether READ takes the SILI bit" },
	{ "detects-density", "whether it finds a tape's density; if not, qst tries each" },
	{ "reports-tape-density", "whether MODE SENSE gives a density that it may not accept" },
	{ "mode-sense", "whether it has MODE SENSE" },
	{ "page-format", "whether MODE SELECT takes the PF bit" },
	{ "page-values", "whether MODE SENSE gives changeable, default and saved values" },
	{ "saved-pages", "whether it can save its settings" },
	{ "vendor-mode-bytes", "what MODE SELECT may need after the block descriptor", "bytes" },
	{ "compression", "whether it has the compression mode page" },
	{ "partitions", "whether it has partitions" },
	{ "setmarks", "whether it has setmarks" },
	{ "lock", "whether it has PREVENT ALLOW MEDIUM REMOVAL" },
	{ "loader", "whether LOAD may name a slot" },
	{ "immediate-erase", "whether ERASE takes the Immed bit" },
	{ "tape-copy", "whether COPY works between two tapes" },
	{ "capacity-log", "whether it has log page 31h, the tape's capacity" },
	{ "capacity-unit", "the unit of that page; with 0, qst measures it", "bytes" },
	{ "sense-layout", "whose additions its sense data has" },
	{ "dsc", "ATAPI: whether it reports the end of a move with DSC" },
	{ "empty-read", "ATAPI: whether a READ of 0 blocks must start the tape" },
	{ "timeout", "for a command that moves a few blocks, or none", "seconds" },
	{ "long-timeout", "for a command that may run the length of the tape", "seconds" },
	{ "erase-timeout", "for ERASE", "seconds" },
	{ "load-wait", "how long open() waits for it to become ready", "seconds" },
};

/* A later driver may have quirks that are not here. */
static const struct description *describe(const char *name)
{
	static const struct description none = { .help = "" };

	for (size_t i = 0; i < ARRAY_SIZE(descriptions); i++)
		if (!strcmp(descriptions[i].name, name))
			return &descriptions[i];
	return &none;
}

const char *quirk_help(const char *name)
{
	return describe(name)->help;
}

const char *quirk_unit(const char *name)
{
	return describe(name)->unit ?: "";
}
