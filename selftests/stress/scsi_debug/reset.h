/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef STRESS_SCSI_DEBUG_RESET_H
#define STRESS_SCSI_DEBUG_RESET_H

#include "match.h"

/* st has run a command at BOT, because it did not see the UNIT ATTENTION. */
extern struct difference unseen_reset;

bool reset_suits(const struct match *match);
/*
 * Reset both drives, and play on until they have their position again, or have
 * parted, which only @may_part allows. Returns NULL, or what is wrong.
 */
const char *reset_play(struct match *match, bool may_part);

#endif
