// SPDX-License-Identifier: GPL-2.0-only
#include <stdio.h>

#include <tools/lib/array.h>

#include "draw.h"
#include "families.h"

#define BSR		OP_BIT(MTBSR)
#define BSF		(OP_BIT(MTBSF) | OP_BIT(MTBSFM))
#define SEEK		OP_BIT(MTSEEK)
#define BY_BLOCKS	(BSR | OP_BIT(MTFSR))

/* The most that a CDB can ask for. */
#define ANY_LENGTH	0xffffff

#define NO_ADDRESSES	(COUNTS_RECORDS | DOUBTS_BAD_BLOCKS)
#define VIPER		(NO_ADDRESSES | LEARNS_DENSITY)

#define QIC(bytes, more_habits)								\
	.habits = APPENDS_ONLY | (more_habits), .lacks = OLD_DRIVE,			\
	.only_block_bytes = (bytes), .max_block_bytes = 1024, .typical_bytes = 10240

#define TRAVAN										\
	.habits = APPENDS_ONLY | COMPLETES_LATE, .lacks = OLD_DRIVE | LOCKING,		\
	.refuses = BY_BLOCKS,								\
	.only_block_bytes = 512, .max_block_bytes = 1024, .typical_bytes = 10240

#define VARIABLE(max_bytes)	.max_block_bytes = (max_bytes), .typical_bytes = 10240

#define REEL										\
	.options = MT_ST_TWO_FM, .lacks = OLD_DRIVE

const struct drive family_drives[] = {
	{ "viper-scsi", QIC(512, VIPER), .refuses = BSR | BSF | SEEK },
	{ "viper-scsi", { "backward=all" }, QIC(512, VIPER), .refuses = SEEK },
	{ "viper2525", QIC(1024, VIPER), .other_block_bytes = 512, .refuses = SEEK },
	{ "wangtek-es", QIC(512, NO_ADDRESSES), .refuses = BSR | BSF | SEEK },
	{ "wangtek5525", QIC(512, 0), .other_block_bytes = 1024, .refuses = BSR },
	{ "tdc3660-scsi2", QIC(512, NO_READ_AFTER_WRITE), .first_address = 1 },
	{ "tdc4100", QIC(512, 0), .other_block_bytes = 1024, .refuses = BSR },
	{ "slr5", VARIABLE(256 << 10), .habits = APPENDS_ONLY, .lacks = SETMARKS },
	{ "mt02", { "ready-after=0" }, QIC(512, NO_ADDRESSES), .refuses = BSR | BSF | SEEK },
	{ "mt02", { "format=qic11", "ready-after=0" }, QIC(512, NO_ADDRESSES | NEEDS_DENSITY),
	  .refuses = BSR | BSF | SEEK },
	{ "t4000s", QIC(512, 0) },
	{ "stt8000a", { "settle=2" }, TRAVAN },
	{ "stt3401a", { "settle=2" }, TRAVAN, .other_block_bytes = 1024 },
	{ "colorado", { "settle=2", "speed=zero" }, TRAVAN },
	{ "dds", VARIABLE(ANY_LENGTH), .themes = WITH_SETMARKS | WITH_PARTITIONS },
	{ "ait", VARIABLE(ANY_LENGTH), .themes = WITH_SETMARKS | WITH_PARTITIONS },
	{ "exb8200", VARIABLE(240 << 10), .habits = NO_ADDRESSES, .lacks = OLD_DRIVE,
	  .refuses = SEEK },
	{ "exb8505", VARIABLE(240 << 10), .habits = NO_READ_AFTER_WRITE, .lacks = SETMARKS },
	{ "dlt", VARIABLE(ANY_LENGTH), .lacks = SETMARKS },
	{ "hp88780", VARIABLE(256 << 10), REEL, .habits = NO_ADDRESSES | ENDS_AT_DOUBLE_MARK,
	  .refuses = SEEK },
	{ "m4", VARIABLE(64 << 10), REEL, .habits = ENDS_AT_DOUBLE_MARK | WRITES_UNBUFFERED },
	{ "lto", VARIABLE(8 << 20), .lacks = SETMARKS, .themes = WITH_PARTITIONS },
	{ "lto-hp", VARIABLE(ANY_LENGTH), .lacks = SETMARKS, .habits = BAD_BLOCKS_STOP_MOVES },
};

const size_t nr_family_drives = ARRAY_SIZE(family_drives);

const char *drive_label(const struct drive *drive)
{
	static char label[64];

	snprintf(label, sizeof(label), "%s%s%s", drive->model, drive->settings[0] ? " " : "",
		 drive->settings[0] ?: "");
	return label;
}
