/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef LIB_SIM_STUBS_H
#define LIB_SIM_STUBS_H

#include <stdint.h>

/* Move the clock, and fire the timers on the way. */
void wait_until(uint64_t when_ns);

#endif
