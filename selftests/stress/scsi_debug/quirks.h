/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef STRESS_SCSI_DEBUG_QUIRKS_H
#define STRESS_SCSI_DEBUG_QUIRKS_H

#include <selftests/lib/oracle/oracle.h>

/* Does scsi_debug carry out @step as a tape drive does? */
bool step_is_sound(const struct oracle *oracle, const struct step *step);

#endif
