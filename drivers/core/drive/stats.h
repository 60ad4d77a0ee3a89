/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_DRIVE_STATS_H
#define QST_DRIVE_STATS_H

#include "tape.h"

void qst_stats_new_cartridge(struct qst_tape *tape);
void qst_stats_count_command(struct qst_tape *tape, enum qst_traffic kind, u32 bytes, u64 ns);
void qst_stats_keep_sample(struct qst_tape *tape, const struct qst_counters *counters);
void qst_stats_count_bad_block(struct qst_tape *tape);

#endif
