/* SPDX-License-Identifier: GPL-2.0-only */
/* A table of commands that starts as a copy of another drive's. */
#ifndef QSTSIM_SCSI_FAMILIES_TABLE_H
#define QSTSIM_SCSI_FAMILIES_TABLE_H

#include "../unit.h"

#define TABLE_MAX_COMMANDS	40

/* Make @unit use @spec, a copy of its present one, and @commands, a copy of that one's table. */
void table_adopt(struct unit *unit, struct unit_spec *spec, struct command *commands);

/* The row for @opcode. If there is none, an empty one is added, which needs a @run. */
struct command *table_row(struct command *commands, uint8_t opcode);
void table_remove(struct command *commands, uint8_t opcode);

#endif
