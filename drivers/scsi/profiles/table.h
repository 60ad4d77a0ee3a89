/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_SCSI_PROFILES_TABLE_H
#define QST_SCSI_PROFILES_TABLE_H

#include <drivers/scsi/device.h>

extern const struct qst_scsi_profile qst_ctt8000_profile;
extern const struct qst_scsi_profile qst_ssc_profile;
extern const struct qst_scsi_profile qst_tdc3600_profile;
extern const struct qst_scsi_profile qst_tgt_profile;
extern const struct qst_scsi_profile qst_tsz05_profile;

const struct qst_scsi_profile *qst_scsi_find_profile(const struct scsi_device *sdev);

#endif
