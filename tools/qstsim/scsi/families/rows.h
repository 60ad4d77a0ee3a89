/* SPDX-License-Identifier: GPL-2.0-only */
/* The models that each stand for a family of drives. No manual stands behind them. */
#ifndef QSTSIM_SCSI_FAMILIES_ROWS_H
#define QSTSIM_SCSI_FAMILIES_ROWS_H

#include "drive.h"
#include "travan.h"

extern const struct family_row viper_scsi_row;
extern const struct family_row viper2525_row;
extern const struct family_row wangtek_es_row;
extern const struct family_row wangtek5525_row;
extern const struct family_row tdc3660_scsi2_row;
extern const struct family_row tdc4100_row;
extern const struct family_row slr5_row;
extern const struct family_row mt02_row;
extern const struct travan_row stt8000a_row;
extern const struct travan_row stt3401a_row;
extern const struct travan_row colorado_row;
extern const struct family_row t4000s_row;
extern const struct family_row dds_row;
extern const struct family_row ait_row;
extern const struct family_row exb8200_row;
extern const struct family_row exb8505_row;
extern const struct family_row dlt_row;
extern const struct family_row hp88780_row;
extern const struct family_row m4_row;
extern const struct family_row lto_row;
extern const struct family_row lto_hp_row;
extern const struct target_model onstream_model;

#endif
