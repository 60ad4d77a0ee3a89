/* SPDX-License-Identifier: GPL-2.0-only */
/* Taking a drive from its driver, or the driver from the kernel, and putting it back. */
#ifndef STRESS_RACES_BINDING_H
#define STRESS_RACES_BINDING_H

#include "drive.h"

/**
 * struct binding - where a drive is, which sysfs tells only while it is bound
 * @drive: the drive
 * @address: its SCSI address, or the number of its port
 */
struct binding {
	const struct deck *drive;
	char address[32];
};

struct binding binding_of(const struct deck *drive);
void binding_break(const struct binding *binding);
void binding_make(const struct binding *binding);
/* The file to which binding_make() writes the address. */
const char *binding_file(const struct binding *binding);

/* These run no program, so they are quick enough to race. */
void module_insert(const char *name);
/* Returns false if the module is in use. */
bool module_remove(const char *name);
const char *module_of(const struct deck *drive);

#endif
