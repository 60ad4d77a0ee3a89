/* SPDX-License-Identifier: GPL-2.0-only */
/* The simulated families of drives, as Documentation/sim-families.rst describes them. */
#ifndef LIB_ORACLE_FAMILIES_H
#define LIB_ORACLE_FAMILIES_H

#include <stddef.h>

#include "oracle.h"

#define SETMARKS	(OP_BIT(MTWSM) | OP_BIT(MTFSS) | OP_BIT(MTBSS))
#define LOCKING		(OP_BIT(MTLOCK) | OP_BIT(MTUNLOCK))
#define OLD_DRIVE	(SETMARKS | OP_BIT(MTCOMPRESSION))

extern const struct drive family_drives[];
extern const size_t nr_family_drives;

/* The model and its first setting, for a test's name. Valid until the next call. */
const char *drive_label(const struct drive *drive);

#endif
