/* SPDX-License-Identifier: GPL-2.0-only */
/* What the files of the Conner CTT8000 share. */
#ifndef QSTSIM_SCSI_CTT8000_H
#define QSTSIM_SCSI_CTT8000_H

#include "unit.h"

#define CTT_BLOCK_BYTES		512
#define CTT_LARGE_BLOCK_BYTES	1024
#define CTT_FRAME_BLOCKS	52
#define CTT_BUFFER_BLOCKS	(6 * CTT_FRAME_BLOCKS)
#define CTT_FRAME_BYTES		(CTT_FRAME_BLOCKS * CTT_BLOCK_BYTES)

#define CTT_STATUS_BITS		(TARGET_ATA_DRDY | TARGET_ATA_DSC)

/**
 * struct ctt_design - what a drive that is built on the CTT8000 may choose
 * @vendor: for INQUIRY and IDENTIFY
 * @product: likewise
 * @deck: its mechanism
 * @densities: those that it accepts besides 0; MODE SENSE gives the first
 * @large_blocks: it has blocks of 1024 bytes too
 * @locks: it has PREVENT ALLOW MEDIUM REMOVAL
 * @vendor_page: it has mode page 2Bh
 * @hides_speed: mode page 2Ah gives speeds of 0
 */
struct ctt_design {
	const char *vendor;
	const char *product;
	const struct deck_spec *deck;
	uint8_t densities[2];
	bool large_blocks;
	bool locks;
	bool vendor_page;
	bool hides_speed;
};

/**
 * struct ctt - one drive
 * @unit: the state common to all drives
 * @design: what kind of drive it is
 * @speed: the code that MODE SELECT gave
 * @frame_ready_ns: when the buffer has a frame of data, or of room, for the host
 * @visible_status: the bits of CTT_STATUS_BITS that the host is allowed to see
 * @after_ata: the last command was not a packet
 * @standby: as CHECK POWER MODE will report
 * @dma_mode: the single-word DMA mode that is selected
 */
struct ctt {
	struct unit unit;
	struct ctt_design design;
	uint8_t speed;
	uint64_t frame_ready_ns;
	uint8_t visible_status;
	bool after_ata;
	bool standby;
	uint8_t dma_mode;
};

static inline struct ctt *to_ctt(struct unit *unit)
{
	return (struct ctt *)unit;
}

static inline bool ctt_dsc(const struct ctt *ctt, uint64_t when_ns)
{
	return !ctt->unit.hung && when_ns >= MAX(ctt->unit.busy_until_ns, ctt->frame_ready_ns);
}

/* ctt8000.c, for the drives that are built on this one. Their state begins with struct ctt. */
extern const struct unit_spec ctt_spec;
void *ctt_power_on(const struct ctt_design *design, size_t size, struct sim_drive *drive);
void ctt_execute(struct target *target, struct target_cmd *cmd);
bool ctt_may_write(struct unit *unit);

/* ctt8000_ata.c */
void ctt_reset(struct target *target, enum target_reset kind);
void ctt_ata_command(struct target *target, struct target_ata *ata);
uint8_t ctt_ata_status(struct target *target, uint64_t when_ns);

/* ctt8000_pages.c */
void ctt_mode_sense(struct unit *unit, struct target_cmd *cmd);
void ctt_mode_select(struct unit *unit, struct target_cmd *cmd);
void ctt_log_sense(struct unit *unit, struct target_cmd *cmd);

#endif
