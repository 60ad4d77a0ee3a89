/* SPDX-License-Identifier: GPL-2.0-only */
/* DEC TSZ05. Sections are of the TSZ05 Tape Drive Technical Manual. */
#ifndef QST_TSZ05_H
#define QST_TSZ05_H

#include <drivers/scsi/device.h>

/* profile.c */
struct qst_result qst_tsz_copy(struct qst_drive *drive, const struct qst_copy *copy);

/* controls.c */
extern const struct qst_controls qst_tsz_controls;

#endif
