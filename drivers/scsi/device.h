/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * One SCSI or ATAPI drive. The back end has no lock, because the core calls one operation
 * of a drive at a time. Only qst_trust_saw_foreign_command() runs beside an operation.
 */
#ifndef QST_SCSI_DEVICE_H
#define QST_SCSI_DEVICE_H

#include <scsi/scsi_device.h>

#include "profile.h"
#include "reset_detect.h"

/* Enough for any mode page or log page that the back end asks for. */
#define QST_SCSI_PAGE_BYTES	252

/**
 * struct qst_scsi_motion - what the back end's own commands have done with the tape
 * @immediate: a command with the Immed bit may still be running
 * @in_transfer: the last command that moved the tape read or wrote data
 * @writing: it was a WRITE, and no filemark has followed
 * @warning_pending: the early warning came as a notice, and no write has reported it yet
 * @past_warning: a write has met the early warning, and only SPACE has moved the tape since
 */
struct qst_scsi_motion {
	bool immediate;
	bool in_transfer;
	bool writing;
	bool warning_pending;
	bool past_warning;
};

/**
 * struct qst_scsi_capacity_unit - the measurement of the tape capacity log page's unit
 * @written_bytes: the bytes written on this cartridge
 * @start_bytes: @written_bytes when the present measurement began
 * @start_units: the remaining capacity at that time, or 0 if none has begun
 * @unit_bytes: the smallest result
 * @nr_results: the number of measurements that have ended
 */
struct qst_scsi_capacity_unit {
	u64 written_bytes;
	u64 start_bytes;
	u32 start_units;
	u32 unit_bytes;
	unsigned int nr_results;
};

/**
 * struct qst_scsi - one drive
 * @sdev: the mid-layer's device
 * @drive: the core's drive; an operation uses the one that it is given
 * @profile: the drive's family
 * @state: private to the profile, and zeroed at probe
 * @lacks: from &enum qst_scsi_lack
 * @learnt_lacks: those of @lacks that are forgotten when the cartridge is changed
 * @speed: the speed field of the mode parameter header, which MODE SELECT must keep
 * @density: the density code that was last selected
 * @hides_resets: the host resets the drive without telling the mid-layer, as libata does
 * @reports_resid: the host adapter has been seen to report a residual byte count
 * @trust: how far the drive's position and settings can be trusted
 * @__trust: the same, for reset_detect.c, which alone writes it
 * @motion: what the last commands have done with the tape
 * @__motion: the same, for execute.c, which alone writes it
 * @measured: the unit of the tape capacity log page
 * @page: a page for DMA; commands use the first %QST_SCSI_PAGE_BYTES for their parameters
 * @sense_text: the last sense data, decoded for the log
 */
struct qst_scsi {
	struct scsi_device *sdev;
	struct qst_drive *drive;
	const struct qst_scsi_profile *profile;
	void *state;
	u32 lacks;
	u32 learnt_lacks;
	u8 speed;
	u8 density;
	bool hides_resets;
	bool reports_resid;
	union {
		const struct qst_scsi_trust trust;
		struct qst_scsi_trust __private __trust;
	};
	union {
		const struct qst_scsi_motion motion;
		struct qst_scsi_motion __private __motion;
	};
	struct qst_scsi_capacity_unit measured;
	u8 *page;
	char sense_text[128];
};

static inline struct qst_scsi *to_scsi(const struct qst_drive *drive)
{
	return drive->priv;
}

static inline bool qst_scsi_is_scsi1(const struct qst_scsi *scsi)
{
	return scsi->sdev->scsi_level < SCSI_2;
}

/* Does the drive use a profile that was written from the standards, and not from its manual? */
static inline bool qst_scsi_is_generic(const struct qst_drive *drive)
{
	return drive->traits.flags & QST_GENERIC;
}

#endif
