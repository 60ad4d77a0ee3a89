/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_SCSI_PROFILES_TABLE_H
#define QST_SCSI_PROFILES_TABLE_H

#include <drivers/scsi/device.h>

extern const struct qst_scsi_profile qst_atapi_profile;
extern const struct qst_scsi_profile qst_ctt8000_profile;
extern const struct qst_scsi_profile qst_ssc_profile;
extern const struct qst_scsi_profile qst_tdc3600_profile;
extern const struct qst_scsi_profile qst_tgt_profile;
extern const struct qst_scsi_profile qst_tsz05_profile;

const struct qst_scsi_family *qst_scsi_find_family(const struct scsi_device *sdev);
const struct qst_scsi_family *qst_scsi_family_at(unsigned int index);
const struct qst_scsi_family *qst_scsi_generic_family(bool atapi);
bool qst_scsi_is_onstream(const struct scsi_device *sdev);

#endif
