// SPDX-License-Identifier: GPL-2.0-only
/*
 * The generic profile: any drive that follows SCSI-1, SCSI-2 or SSC. It assumes
 * every optional command until the drive refuses it, and no room after the
 * early warning, for which the standards give no figure.
 */
#include <linux/module.h>
#include <linux/sizes.h>

#include "scsi.h"

static bool any_drive(const struct scsi_device *sdev)
{
	return true;
}

static const struct qst_drive_ops ssc_ops = {
	.owner			= THIS_MODULE,
	.check			= qst_scsi_check,
	.read			= qst_scsi_read,
	.write			= qst_scsi_write,
	.write_marks		= qst_scsi_write_marks,
	.flush			= qst_scsi_flush,
	.space			= qst_scsi_space,
	.wind			= qst_scsi_wind,
	.locate			= qst_scsi_locate,
	.tell			= qst_scsi_tell,
	.set_format		= qst_scsi_set_format,
	.set_compression	= qst_scsi_set_compression,
	.lock			= qst_scsi_lock,
	.count_partitions	= qst_scsi_count_partitions,
	.make_partitions	= qst_scsi_make_partitions,
	.room			= qst_scsi_room,
	.bearing		= qst_scsi_bearing,
	.ioctl			= qst_scsi_ioctl,
};

const struct qst_scsi_profile qst_ssc_profile = {
	.name = "ssc",
	.matches = any_drive,
	.ops = &ssc_ops,
	.traits = {
		.flags = QST_REVERSES | QST_PARTITIONS,
		.best_transfer_bytes = SZ_256K,
		.load_wait_s = 120,
	},
	/* As long as st allows, since users have come to rely on that. */
	.timeout_s = {
		[QST_SCSI_QUICK] = 900,
		[QST_SCSI_SHORT] = 900,
		[QST_SCSI_LONG] = 14000,
		[QST_SCSI_ERASING] = 8 * 14000,
	},
};
