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

struct ssc {
	struct unit unit;
	bool forward_only;
	bool locked;
	bool wants_cleaning;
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

/* As unit_create(), for a drive whose state begins with struct ssc. */
void *ssc_power_on(const struct unit_spec *spec, size_t size, struct sim_drive *drive);

void ssc_set_defaults(struct unit *unit);
void ssc_mode_sense(struct unit *unit, struct target_cmd *cmd);
void ssc_mode_select(struct unit *unit, struct target_cmd *cmd);
void ssc_ata_command(struct target *target, struct target_ata *ata);
uint8_t ssc_ata_status(struct target *target, uint64_t when_ns);

#endif
