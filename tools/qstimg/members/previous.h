/* SPDX-License-Identifier: GPL-2.0-only */
/* What an earlier extraction has left in the directory. */
#ifndef QSTIMG_MEMBERS_PREVIOUS_H
#define QSTIMG_MEMBERS_PREVIOUS_H

#include <stdbool.h>

#define STAGING_NAME	".qstimg-partial"

/* Whether @name is fileNNNN or fileNNNN.bin. */
bool is_tape_file_name(const char *name);

/*
 * Fail if there is any, unless --force is given and qstimg made all of it. With @committing,
 * STAGING_NAME is this extraction's own. Returns the name that the new list of hashes must get.
 */
const char *previous_check(const char *directory, bool committing);

#endif
