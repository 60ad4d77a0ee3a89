/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_SCSI_PROFILES_SSC_H
#define QST_SCSI_PROFILES_SSC_H

#include <linux/sizes.h>

#include <drivers/scsi/profile.h>

extern const struct qst_controls qst_ssc_controls;

enum qst_event qst_ssc_counters(struct qst_drive *drive, struct qst_counters *counters);
enum qst_event qst_ssc_run(struct qst_drive *drive, const struct qst_scsi_command *command,
			   struct qst_scsi_reply *reply);
enum qst_event qst_ssc_after_unknown_ua(struct qst_drive *drive);

/* The members of the generic profile, for profiles that only add to it. */
#define QST_SSC_PROFILE									\
	.traits = {									\
		.flags = QST_GENERIC | QST_CAN_BACKSPACE | QST_MAPS_PAGES,		\
		.best_transfer_bytes = SZ_256K,						\
		.controls = &qst_ssc_controls,						\
	},										\
	.run = qst_ssc_run,								\
	.after_unknown_ua = qst_ssc_after_unknown_ua

#endif
