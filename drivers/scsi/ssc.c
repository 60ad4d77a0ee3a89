// SPDX-License-Identifier: GPL-2.0-only
/*
 * The generic profile: any drive that follows SCSI-1, SCSI-2 or SSC. It assumes
 * every optional command until the drive refuses it, and no room after the
 * early warning, for which the standards give no figure.
 */
#include <linux/sizes.h>

#include "scsi.h"

static bool any_drive(const struct scsi_device *sdev)
{
	return true;
}

const struct qst_scsi_profile qst_ssc_profile = {
	.name = "ssc",
	.matches = any_drive,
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
