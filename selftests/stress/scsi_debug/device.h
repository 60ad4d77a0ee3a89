/* SPDX-License-Identifier: GPL-2.0-only */
/* A scsi_debug tape, and what another program can do to it through /dev/sg. */
#ifndef STRESS_SCSI_DEBUG_DEVICE_H
#define STRESS_SCSI_DEBUG_DEVICE_H

#include <selftests/lib/oracle/oracle.h>

/**
 * enum reset - how the drive is reset
 * @RESET_DEVICE: as by "sg_reset --device"
 * @RESET_TARGET: as by "sg_reset --target"
 * @RESET_UNANNOUNCED: as by another host, so that only the UNIT ATTENTION shows it
 */
enum reset { RESET_DEVICE, RESET_TARGET, RESET_UNANNOUNCED, NR_RESETS };

extern const struct drive scsi_debug;

void device_load_module(void);
/* Give each player a drive with a blank tape, under st and on a host of its own. */
void device_add(struct player *players, int nr_players);
void device_remove(int nr_players);

/* Tell @oracle how long the partitions are after an MTMKPART with @count. */
void device_measure(struct oracle *oracle, int count);

void device_reset(const struct player *player, enum reset reset);
/* Send TEST UNIT READY. Returns true if it had the UNIT ATTENTION of a reset. */
bool device_take_attention(const struct player *player);
/* Read the whole tape, without the tape driver. */
bool device_has_tape(const struct player *player, const struct oracle *oracle);

#endif
