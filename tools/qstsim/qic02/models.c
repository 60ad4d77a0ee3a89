// SPDX-License-Identifier: GPL-2.0-only
/* The QIC-02 models, and the settings that change it. */
#include <stdlib.h>
#include <string.h>

#include <tools/lib/output.h>

#include "../loop.h"
#include "qic02.h"

#define QUIRK(name)		(1ULL << QST_SIM_##name)
#define MEGABYTES(n)		((n) * 1000000ULL)

/* Sidewinder 4.9. Every drive winds at 90 ips (4.3). */
#define BLOCK_NS_90_IPS		5910000
#define BLOCK_NS_30_IPS		17730000
/* Neither manual gives these two. */
#define START_NS		(300 * NSEC_PER_MSEC)
#define REPOSITION_NS		(600 * NSEC_PER_MSEC)
#define ISA_ACCESS_NS		1000
#define MAX_ACCESS_NS		100000

#define FIRST_DATA_PIN		2
#define LAST_DATA_PIN		9
#define LAST_PIN		17
#define CONTROL_PINS		(1U << 1 | 1U << 14 | 1U << 16 | 1U << 17)

struct handshake {
	struct qst_sim_timing quickest;
	struct qst_sim_timing slowest;
};

/*
 * QIC-02 3.6. The slowest stays just inside each limit. No manual limits
 * read_ack_ns or turn_ns: the first is taken from the write, and the second
 * is as short as the drive's other reactions.
 */
static const struct handshake standard_handshake = {
	.quickest = {
		.command_ns = 50000, .linger_ns = 20000, .reset_width_ns = 25000,
		.write_ack_ns = 500, .read_release_ns = 500,
	},
	.slowest = {
		.command_ns = 499000, .linger_ns = 99000, .reset_width_ns = 25000,
		.write_ack_ns = 99000, .write_release_ns = 2990,
		.read_ack_ns = 99000, .read_release_ns = 2990, .turn_ns = 20000,
	},
};

/* Sidewinder 4.1 to 4.8. */
static const struct handshake sidewinder_handshake = {
	.quickest = {
		.command_ns = 50000, .linger_ns = 20000, .reset_width_ns = 13000,
		.write_ack_ns = 560, .read_release_ns = 560,
	},
	.slowest = {
		.command_ns = 499000, .linger_ns = 99000, .reset_width_ns = 13000,
		.write_ack_ns = 4470, .write_release_ns = 1120,
		.read_ack_ns = 4470, .read_release_ns = 1120, .turn_ns = 20000,
	},
};

static const struct model {
	const char *name;
	const struct handshake *handshake;
	uint64_t capacity_bytes;
	uint32_t commands;
	uint32_t formats;
	uint32_t read_only_formats;
	uint64_t quirks;
} models[] = {
	{
		.name = "qic02",
		.handshake = &standard_handshake,
		.capacity_bytes = MEGABYTES(60),
	}, {
		.name = "qic02-full",
		.handshake = &standard_handshake,
		.capacity_bytes = MEGABYTES(60),
		.commands = QST_SIM_HAS_ALL & ~QST_SIM_HAS_ADDRESS,
		.formats = QST_SIM_ALL_FORMATS,
	}, {
		.name = "sidewinder",
		.handshake = &sidewinder_handshake,
		.capacity_bytes = MEGABYTES(20),
		.commands = QST_SIM_HAS_LOCK,
		.quirks = QUIRK(READY_BOUNCES) | QUIRK(READY_STICKS) | QUIRK(QUIET_OFFLINE) |
			  QUIRK(PROMPT_MARK) | QUIRK(REMOVAL_NEEDS_LIGHT) | QUIRK(EOM_REPEATS),
	}, {
		.name = "viper",
		.handshake = &standard_handshake,
		.capacity_bytes = MEGABYTES(150),
		.commands = QST_SIM_HAS_SPACE | QST_SIM_HAS_SEEK_END | QST_SIM_HAS_ADDRESS,
		.formats = QST_SIM_QIC24 | QST_SIM_QIC120 | QST_SIM_QIC150,
		.quirks = QUIRK(REWIND_IN_TRANSFER) | QUIRK(QUIET_REMOVAL) | QUIRK(END_EXCEPTION),
	}, {
		.name = "wangtek",
		.handshake = &standard_handshake,
		.capacity_bytes = MEGABYTES(150),
		.commands = QST_SIM_HAS_SEEK_END,
		.formats = QST_SIM_ALL_FORMATS,
		.read_only_formats = QST_SIM_QIC11 | QST_SIM_QIC24,
		.quirks = QUIRK(STATUS_ENDS_READ) | QUIRK(JUNK_STATUS) | QUIRK(EMPTY_UNSELECTED) |
			  QUIRK(READ_RESTARTS_FILE) | QUIRK(EOM_WITH_MARK) | QUIRK(END_NO_DATA) |
			  QUIRK(END_NEEDS_REWIND),
	},
};

static const char *const quirk_names[QST_SIM_NR_QUIRKS] = {
	[QST_SIM_READY_BOUNCES]		= "ready-bounces",
	[QST_SIM_READY_STICKS]		= "ready-sticks",
	[QST_SIM_QUIET_OFFLINE]		= "quiet-offline",
	[QST_SIM_PROMPT_MARK]		= "prompt-mark",
	[QST_SIM_SLOW_RESET]		= "slow-reset",
	[QST_SIM_STATUS_INTERRUPTED]	= "status-interrupted",
	[QST_SIM_STATUS_IN_TRANSFER]	= "status-in-transfer",
	[QST_SIM_STATUS_ENDS_READ]	= "status-ends-read",
	[QST_SIM_JUNK_STATUS]		= "junk-status",
	[QST_SIM_EMPTY_UNSELECTED]	= "empty-unselected",
	[QST_SIM_REMOVAL_NEEDS_LIGHT]	= "removal-needs-light",
	[QST_SIM_QUIET_REMOVAL]		= "quiet-removal",
	[QST_SIM_REWIND_IN_TRANSFER]	= "rewind-in-transfer",
	[QST_SIM_READ_RESTARTS_FILE]	= "read-restarts-file",
	[QST_SIM_EARLY_MARK_FAILS]	= "early-mark-fails",
	[QST_SIM_APPEND_ONLY]		= "append-only",
	[QST_SIM_EOM_REPEATS]		= "eom-repeats",
	[QST_SIM_EOM_WITH_MARK]		= "eom-with-mark",
	[QST_SIM_END_EXCEPTION]		= "end-exception",
	[QST_SIM_END_NO_DATA]		= "end-no-data",
	[QST_SIM_END_NEEDS_REWIND]	= "end-needs-rewind",
	[QST_SIM_BAD_IS_FILLER]		= "bad-is-filler",
	[QST_SIM_BAD_ABORTS]		= "bad-aborts",
	[QST_SIM_BAD_STOPS_SPACING]	= "bad-stops-spacing",
	[QST_SIM_MARGINAL]		= "marginal",
	[QST_SIM_ADDRESS_FROM_1]	= "address-from-1",
	[QST_SIM_TEST_IN_STATUS]	= "test-in-status",
	[QST_SIM_TEST_FAILS]		= "test-fails",
};

const struct sim_setting qic02_settings[] = {
	{ "speed", "90|30", "inches a second, with --timed" },
	{ "handshake", "quickest|slowest", "the drive's timing, within the manual's ranges" },
	{ "access-ns", "N", "the cost of a port access (0; 1000 with --timed)" },
	{ "quirks", "LIST", "quirks to add, or with no- in front to remove" },
	{ "soft-errors", "N", "one block in N needs a retry" },
	{ "garble", "N", "a random seed; corrupts one status in six" },
	{ "cable", "good|no-adapter|no-drive", "what is missing" },
	{ "stuck-low", "PINS", "DB-25 pins that stay low" },
	{ "stuck-high", "PINS", "DB-25 pins that stay high" },
	{ "crossed", "PIN,PIN", "two DB-25 pins that are swapped" },
	{ "driver", "none|qic02|qic02-full|sidewinder|viper|wangtek",
	  "the profile for qst_qic02 (the model's), or no driver" },
	{ "units", "LIST", "the units for qst_qic02 (one for each IMAGE)" },
	{ }
};

const char *qic02_model_name(unsigned int i)
{
	return i < ARRAY_SIZE(models) ? models[i].name : NULL;
}

static const struct model *find_model(const char *name)
{
	const struct model *model = models;

	while (strcmp(model->name, name))
		model++;
	return model;
}

uint64_t qic02_model_capacity(const char *name)
{
	return find_model(name)->capacity_bytes;
}

static int change_quirk(__u64 *quirks, const char *word, size_t len)
{
	size_t skip = strncmp(word, "no-", strlen("no-")) ? 0 : strlen("no-");

	for (unsigned int i = 0; i < QST_SIM_NR_QUIRKS; i++) {
		if (strlen(quirk_names[i]) != len - skip ||
		    strncmp(quirk_names[i], word + skip, len - skip))
			continue;
		*quirks = skip ? *quirks & ~(1ULL << i) : *quirks | 1ULL << i;
		return 0;
	}
	print_message("--set quirks: there is no quirk '%.*s'", (int)len, word);
	return -1;
}

static int parse_quirks(__u64 *quirks, const char *list)
{
	for (size_t len; *list; list += len + (list[len] == ',')) {
		len = strcspn(list, ",");
		if (change_quirk(quirks, list, len))
			return -1;
	}
	return 0;
}

static int parse_pins(__u32 *pins, const struct sim_drive *drive, const char *name)
{
	const char *list = drive_setting(drive, name, "");

	for (char *end; *list; list = end + (*end == ',')) {
		unsigned long pin = strtoul(list, &end, 10);

		if (pin < 1 || pin > LAST_PIN || (*end && *end != ',')) {
			print_message("--set %s: give DB-25 pins from 1 to %d, with commas between",
				      name, LAST_PIN);
			return -1;
		}
		*pins |= 1U << pin;
	}
	return 0;
}

static bool can_cross(uint32_t pins)
{
	uint32_t data = (2U << LAST_DATA_PIN) - (1U << FIRST_DATA_PIN);

	return __builtin_popcount(pins) == 2 &&
	       (!(pins & ~data) || !(pins & ~CONTROL_PINS) || !(pins & (data | CONTROL_PINS)));
}

static int configure_cable(struct qst_sim_cable *cable, const struct sim_drive *drive)
{
	const char *missing = drive_setting(drive, "cable", "good");

	if (!strcmp(missing, "no-adapter"))
		cable->flags = QST_SIM_NO_ADAPTER;
	if (!strcmp(missing, "no-drive"))
		cable->flags = QST_SIM_NO_DRIVE;
	if (parse_pins(&cable->stuck_low, drive, "stuck-low") ||
	    parse_pins(&cable->stuck_high, drive, "stuck-high") ||
	    parse_pins(&cable->crossed, drive, "crossed"))
		return -1;

	if (cable->stuck_low & cable->stuck_high) {
		print_message("--set: a pin cannot be stuck both low and high");
		return -1;
	}
	if (cable->crossed && !can_cross(cable->crossed)) {
		print_message("--set crossed: give two data, two control or two status pins");
		return -1;
	}
	return 0;
}

static int configure_timing(struct qst_sim_timing *timing, const struct sim_drive *drive)
{
	const struct handshake *handshake = find_model(drive->model)->handshake;
	uint64_t access_ns = drive_setting_number(drive, "access-ns",
						  drive->timed ? ISA_ACCESS_NS : 0);

	if (access_ns > MAX_ACCESS_NS) {
		print_message("--set access-ns: at most %d", MAX_ACCESS_NS);
		return -1;
	}
	*timing = strcmp(drive_setting(drive, "handshake", ""), "slowest") ?
		  handshake->quickest : handshake->slowest;
	timing->access_ns = access_ns;
	if (drive->timed) {
		timing->block_ns = strcmp(drive_setting(drive, "speed", ""), "30") ?
				   BLOCK_NS_90_IPS : BLOCK_NS_30_IPS;
		timing->wind_ns = BLOCK_NS_90_IPS;
		timing->start_ns = START_NS;
		timing->reposition_ns = REPOSITION_NS;
	}
	return 0;
}

/* @drive is the last on the cable, which has all the settings. Returns 0 or -1. */
int qic02_configure(struct qst_sim_config *config, const struct sim_drive *drive)
{
	const struct model *model = find_model(drive->model);
	uint64_t soft_error_blocks = drive_setting_number(drive, "soft-errors", 0);

	if (soft_error_blocks > QST_SIM_MAX_BLOCKS) {
		print_message("--set soft-errors: at most %u", QST_SIM_MAX_BLOCKS);
		return -1;
	}
	*config = (struct qst_sim_config) {
		.quirks = model->quirks,
		.nr_units = drive->index + 1,
		.commands = model->commands,
		.formats = model->formats,
		.read_only_formats = model->read_only_formats,
		.soft_error_blocks = soft_error_blocks,
		.garble_seed = drive_setting_number(drive, "garble", 0),
	};
	if (parse_quirks(&config->quirks, drive_setting(drive, "quirks", "")) ||
	    configure_timing(&config->timing, drive) || configure_cable(&config->cable, drive))
		return -1;
	return 0;
}
