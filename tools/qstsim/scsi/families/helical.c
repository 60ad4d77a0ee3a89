// SPDX-License-Identifier: GPL-2.0-only
/*
 * Helical-scan drives: DDS, AIT and Exabyte's 8 mm. A long erase runs at the
 * speed of writing, and so takes hours.
 */
#include "rows.h"

#define HELICAL_DECK(capacity, rate, wind_s) \
	FAMILY_DECK(capacity, rate, 1, wind_s), \
	.bus_bytes_per_s = 20000000, .room_bytes = 4 << 20, .buffer_bytes = 256 << 10

const struct family_row dds_row = {
	.model = FAMILY_MODEL("dds"),
	.design = {
		.vendor = "HP",
		.product = "C1537A",
		.level = 2,
		.deck = { HELICAL_DECK(12000000000, 1000000, 80), .records_end = true },
		.density = 0x25,
		.tape_alert = true,
	},
	.densities = { 0x13, 0x24, 0x25, 0x26, 0x47 },
	.max_block_bytes = DECK_MAX_RECORD,
	.quirks = HAS_SETMARKS,
	.erase_s = 12000,
};

const struct family_row ait_row = {
	.model = FAMILY_MODEL("ait"),
	.design = {
		.vendor = "SONY",
		.product = "TSL-A500C",
		.level = 2,
		.deck = { HELICAL_DECK(50000000000, 6000000, 90), .records_end = true },
		.density = 0x31,
		.tape_alert = true,
	},
	.densities = { 0x30, 0x31, 0x32 },
	.max_block_bytes = DECK_MAX_RECORD,
	.quirks = HAS_SETMARKS,
	.erase_s = 8300,
};

/* Only blank tape ends its data, and spacing can pass that. */
const struct family_row exb8200_row = {
	.model = FAMILY_MODEL("exb8200"),
	.design = {
		.vendor = "EXABYTE",
		.product = "EXB-8200",
		.level = 1,
		.deck = { HELICAL_DECK(2300000000, 246000, 135) },
		.density = 0x00,
		.vendor_mode_bytes = 5,
	},
	.revision = "263H",
	.densities = { DENSITY_EXB8200 },
	.max_block_bytes = 240 << 10,
	.quirks = NO_SPACE_TO_END,
	.sense = SENSE_EXABYTE,
	.erase_s = 9300,
};

const struct family_row exb8505_row = {
	.model = FAMILY_MODEL("exb8505"),
	.design = {
		.vendor = "EXABYTE",
		.product = "EXB-8505",
		.level = 2,
		.deck = { HELICAL_DECK(5000000000, 500000, 135), .records_end = true },
		.density = 0x15,
		.missing_pages = PAGE(SSC_PARTITIONS),
		.no_capacity_log = true,
	},
	.densities = { DENSITY_EXB8200, 0x15, 0x8c, 0x90 },
	.max_block_bytes = 240 << 10,
	.quirks = NO_READ_AFTER_WRITE,
	.traits = NEGATIVE_BACK_RESIDUE,
	.sense = SENSE_EXABYTE,
	.oddities = { "bt=refused", "warning=deferred", "bad-sense=4/11/00" },
	.erase_s = 10000,
};
