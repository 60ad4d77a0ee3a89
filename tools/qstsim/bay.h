/* SPDX-License-Identifier: GPL-2.0-only */
/* The operator's side of a struct cartridge; cartridge.h is the drive's. */
#ifndef QSTSIM_BAY_H
#define QSTSIM_BAY_H

#include <limits.h>

#include "cartridge.h"

#define BAY_MAX_FAULTS	64
#define BAY_SETTINGS_BYTES	1024
#define FAULT_NOW	UINT64_MAX

enum fault_kind {
	FAULT_WRITE_ERROR,
	FAULT_RESET,
	FAULT_HANG,
	FAULT_EJECT,
	FAULT_STALL,
	FAULT_BUSY,
	FAULT_DROP,
	FAULT_NR_KINDS
};

struct fault {
	enum fault_kind kind;
	uint64_t object;
};

/**
 * struct bay_order - what the operator wants done; it holds no pointer, so
 *	that it can cross a socket
 * @path: the image to put in; if empty, @faults go to the one that is there
 * @read_only: the write-protect tab
 * @capacity_bytes: 0 leaves it to the model
 * @nr_faults: entries in @faults
 * @faults: they leave with the cartridge
 * @settings: for a running drive, not for its bay: "NAME=VALUE", one a line
 */
struct bay_order {
	char path[PATH_MAX];
	bool read_only;
	uint64_t capacity_bytes;
	unsigned int nr_faults;
	struct fault faults[BAY_MAX_FAULTS];
	char settings[BAY_SETTINGS_BYTES];
};

/**
 * struct bay_view - what an operator who watches the drive has seen
 * @motion: of the tape
 * @nr_fired: how often a fault has fired on this cartridge, or the last one
 * @present: a cartridge is in
 */
struct bay_view {
	struct cart_motion motion;
	uint64_t nr_fired;
	bool present;
};

struct cartridge *bay_create(void);

/* Returns false if an image that was ever in the bay could not be written. */
bool bay_destroy(struct cartridge *cart);

/* Returns NULL, or why @order was refused; the cartridge is then still there. */
const char *bay_change(struct cartridge *cart, const struct bay_order *order);

struct bay_view bay_look(struct cartridge *cart);

/* Whether @path is a name of the image in the bay. */
bool bay_holds(const struct cartridge *cart, const char *path);

#endif
