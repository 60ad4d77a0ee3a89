/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * qstsim's cartridge.h over a struct tape, in place of an image file. It costs
 * no system call, and the judge can look at it. It has one partition and no faults.
 */
#ifndef STRESS_ODD_CARTRIDGE_H
#define STRESS_ODD_CARTRIDGE_H

#include <tools/qstsim/cartridge.h>

#include "tape.h"

struct cartridge {
	struct tape *tape;
	struct cart_position at;
	void (*notify)(void *ctx, enum cart_event event);
	void *ctx;
};

/* Take out what is in @cart, and put in @tape unless it is NULL. */
void bay_put(struct cartridge *cart, struct tape *tape);

#endif
