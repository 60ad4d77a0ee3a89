/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef SELFTESTS_SIM_SCSI_WORLD_H
#define SELFTESTS_SIM_SCSI_WORLD_H

#include <stdint.h>

/* Move the clock, and fire the timers on the way. */
void wait_until(uint64_t when_ns);

#endif
