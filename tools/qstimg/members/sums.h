/* SPDX-License-Identifier: GPL-2.0-only */
/* SHA256SUMS, which also tells a later extraction what this one made. */
#ifndef QSTIMG_MEMBERS_SUMS_H
#define QSTIMG_MEMBERS_SUMS_H

#include "../qstimg.h"

#define SUMS_NAME	"SHA256SUMS"
/* The list's name in a directory whose SHA256SUMS must be kept. */
#define SPARE_SUMS_NAME	"SHA256SUMS.qstimg"
/* Symbolic links and empty directories have no hash, so they are listed here, if there are any. */
#define UNHASHED_NAME	".qstimg-unhashed"

/* Begin the lists in @directory. Names are relative to it. */
void sums_create(const char *directory);
void sums_add(const char *name, const char *hash);
/* Add all that is in the directory @name. */
void sums_add_tree(const char *name);
void sums_close(void);

/* Call @take with each name in @list and in UNHASHED_NAME. Returns false if a line has none. */
bool sums_read_names(const char *directory, const char *list, void (*take)(const char *name));

#endif
