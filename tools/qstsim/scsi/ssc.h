/* SPDX-License-Identifier: GPL-2.0-only */
/* What the files of the plain SCSI-2 drive share. */
#ifndef QSTSIM_SCSI_SSC_H
#define QSTSIM_SCSI_SSC_H

#include "unit.h"

#define SSC_PAGE_BYTES		16
#define SSC_ECHO_BYTES		65536

enum ssc_page {
	SSC_RECOVERY,
	SSC_COMPRESSION,
	SSC_CONFIGURATION,
	SSC_PARTITIONS,
	SSC_NR_PAGES
};

enum ssc_cleaning {
	SSC_CLEAN,
	SSC_CLEANING_IN_SENSE,		/* only sense data shows the request */
	SSC_CLEANING_REPORTED,		/* a command ends in CHECK CONDITION for it, too */
};

/**
 * struct ssc_design - what a drive that is built on ssc may choose
 * @vendor: for INQUIRY
 * @product: for INQUIRY
 * @level: the standard that it claims
 * @deck: its mechanism
 * @density: the default
 * @accepts: whether MODE SELECT may set these; NULL for the rules of ssc
 * @missing_pages: a bit for each enum ssc_page that it lacks
 * @vendor_mode_bytes: how many follow the block descriptor, in place of pages
 * @no_capacity_log: it lacks log page 31h
 * @tape_alert: it has log page 2Eh even if no setting raises a flag
 */
struct ssc_design {
	const char *vendor;
	const char *product;
	uint8_t level;
	struct deck_spec deck;
	uint8_t density;
	bool (*accepts)(struct unit *unit, uint8_t density, uint32_t block_bytes);
	unsigned int missing_pages;
	uint8_t vendor_mode_bytes;
	bool no_capacity_log;
	bool tape_alert;
};

struct ssc {
	struct unit unit;
	struct ssc_design design;
	bool forward_only;
	bool locked;
	enum ssc_cleaning cleaning;
	uint64_t alerts;
	uint8_t density;
	uint32_t capacity_unit_bytes;
	uint8_t pages[SSC_NR_PAGES][SSC_PAGE_BYTES];
	uint8_t echo[SSC_ECHO_BYTES];
};

static inline struct ssc *to_ssc(struct unit *unit)
{
	return (struct ssc *)unit;
}

extern const struct unit_spec ssc_spec;
extern const struct ssc_design ssc_plain;

/* As unit_create(), for a drive whose state begins with struct ssc. */
void *ssc_power_on(const struct unit_spec *spec, const struct ssc_design *design, size_t size,
		   struct sim_drive *drive);

/* ssc_health.c. As struct target_model's set(), for "alert" and "cleaning". */
bool ssc_owns_setting(const char *setting);
const char *ssc_set(struct target *target, const char *setting);

void ssc_set_compression(struct ssc *ssc, bool enabled);
void ssc_set_defaults(struct unit *unit);
void ssc_mode_sense(struct unit *unit, struct target_cmd *cmd);
void ssc_mode_select(struct unit *unit, struct target_cmd *cmd);
void ssc_ata_command(struct target *target, struct target_ata *ata);
uint8_t ssc_ata_status(struct target *target, uint64_t when_ns);

#endif
