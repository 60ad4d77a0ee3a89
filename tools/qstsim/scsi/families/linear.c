// SPDX-License-Identifier: GPL-2.0-only
/* Half-inch cartridge drives: DLT and LTO. Each takes every generation's densities. */
#include "rows.h"

#define LINEAR_DECK(capacity, rate, nr_tracks) \
	FAMILY_DECK(capacity, rate, nr_tracks, 100), .bus_bytes_per_s = 600000000, \
	.room_bytes = 16 << 20, .buffer_bytes = 1 << 20, .records_end = true

#define LTO5_DECK	LINEAR_DECK(1500000000000, 140000000, 80)
#define LTO5_DENSITY	0x58
#define LTO_DENSITIES	{ 0x40, 0x42, 0x44, 0x46, 0x58, 0x5a, 0x5c, 0x5d, 0x5e, 0x60 }
#define LTO5_ERASE_S	16380

const struct family_row dlt_row = {
	.model = FAMILY_MODEL("dlt"),
	.design = {
		.vendor = "QUANTUM",
		.product = "DLT7000",
		.level = 2,
		.deck = { LINEAR_DECK(35000000000, 5000000, 52) },
		.density = 0x1b,
		.missing_pages = PAGE(SSC_PARTITIONS),
		.tape_alert = true,
	},
	.densities = { 0x17, 0x18, 0x19, 0x1a, 0x1b, 0x40, 0x48, 0x49, 0x4a,
		       0x80, 0x81, 0x82, 0x83, 0x84, 0x85, 0x86, 0x87, 0x88, 0x89 },
	.max_block_bytes = DECK_MAX_RECORD,
	.quirks = DENSITY_COMPRESSES,
	.oddities = { "capacity-unit=MiB" },
	.erase_s = 7000,
};

const struct family_row lto_row = {
	.model = FAMILY_MODEL("lto"),
	.design = {
		.vendor = "IBM",
		.product = "ULT3580-TD5",
		.level = 6,
		.deck = { LTO5_DECK },
		.density = LTO5_DENSITY,
		.tape_alert = true,
	},
	.densities = LTO_DENSITIES,
	.max_block_bytes = 8 << 20,
	.quirks = ENCRYPTS,
	.sense = SENSE_IBM,
	.oddities = { "capacity-unit=MiB" },
	.erase_s = LTO5_ERASE_S,
};

const struct family_row lto_hp_row = {
	.model = FAMILY_MODEL("lto-hp"),
	.design = {
		.vendor = "HP",
		.product = "Ultrium 5-SCSI",
		.level = 6,
		.deck = { LTO5_DECK },
		.density = LTO5_DENSITY,
		.tape_alert = true,
	},
	.densities = LTO_DENSITIES,
	.max_block_bytes = DECK_MAX_RECORD,
	.quirks = ENCRYPTS | SEARCH_STOPS_AT_BAD,
	.oddities = { "capacity-unit=MiB" },
	.erase_s = LTO5_ERASE_S,
};
