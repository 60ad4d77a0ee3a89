/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_SCSI_PROFILES_SSC_H
#define QST_SCSI_PROFILES_SSC_H

#include <linux/sizes.h>

#include <drivers/scsi/profile.h>

extern const struct qst_controls qst_ssc_controls;

enum qst_event qst_ssc_run(struct qst_drive *drive, const struct qst_scsi_command *command,
			   struct qst_scsi_reply *reply);
enum qst_event qst_ssc_after_unknown_ua(struct qst_drive *drive);

/*
 * The members of the generic profile, for profiles that only add to it. The timeouts are as
 * long as st's, since users have come to rely on those.
 */
#define QST_SSC_PROFILE									\
	.name = "ssc",									\
	.traits = {									\
		.flags = QST_GENERIC | QST_CAN_BACKSPACE | QST_PARTITIONS | QST_MAPS_PAGES, \
		.best_transfer_bytes = SZ_256K,						\
		.load_wait_s = 120,							\
		.controls = &qst_ssc_controls,						\
	},										\
	.timeout_s = {									\
		[QST_SCSI_QUICK] = 900,							\
		[QST_SCSI_SHORT] = 900,							\
		[QST_SCSI_LONG] = 14000,						\
		[QST_SCSI_ERASING] = 8 * 14000,						\
	},										\
	.run = qst_ssc_run,								\
	.after_unknown_ua = qst_ssc_after_unknown_ua

#endif
