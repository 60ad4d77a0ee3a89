/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_SCSI_PROFILES_DENSITIES_H
#define QST_SCSI_PROFILES_DENSITIES_H

#include <drivers/core/backend.h>

extern const struct qst_choice qst_qic24_densities[], qst_qic_densities[], qst_slr_densities[];
extern const struct qst_choice qst_travan_densities[], qst_dds_densities[], qst_ait_densities[];
extern const struct qst_choice qst_exabyte_densities[], qst_dlt_densities[], qst_sdlt_densities[];
extern const struct qst_choice qst_reel_densities[], qst_lto_densities[];

#endif
