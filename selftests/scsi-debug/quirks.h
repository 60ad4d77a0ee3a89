/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef SCSI_DEBUG_QUIRKS_H
#define SCSI_DEBUG_QUIRKS_H

#include <selftests/lib/play/oracle.h>

/* Does scsi_debug carry out @step as a tape drive does? */
bool step_is_sound(const struct oracle *oracle, const struct step *step);

#endif
