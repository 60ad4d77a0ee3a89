/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the kernel's st driver can give in place of qst's ioctls. */
#ifndef LIBQST_ST_H
#define LIBQST_ST_H

#include "drive.h"

int libqst_st_get_info(struct qst_drive *drive, struct qst_info *info);
int libqst_st_get_status(struct qst_drive *drive, struct qst_status *status);
int libqst_st_get_counters(struct qst_drive *drive, struct qst_counters *counters);

/* These two take and give the same as the ioctls. */
int libqst_st_get_setting(struct qst_drive *drive, struct qst_setting *setting);
int libqst_st_set_setting(struct qst_drive *drive, const struct qst_change *change);

/* The name of a standard density code, or "". */
const char *libqst_st_density_name(uint32_t code);

#endif
