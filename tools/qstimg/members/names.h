/* SPDX-License-Identifier: GPL-2.0-only */
/* Turning a name from a tape into a path that stays below a directory. */
#ifndef QSTIMG_MEMBERS_NAMES_H
#define QSTIMG_MEMBERS_NAMES_H

#include <stdbool.h>

/* This leaves room in NAME_MAX for a suffix that makes a name unique. */
#define MAX_COMPONENT_BYTES	230

/*
 * Returns an allocated relative path with no empty, "." or ".." component, which may be "".
 * *@changed tells whether more than "./" and doubled or trailing slashes was changed.
 */
char *name_make_safe(const char *name, bool *changed);

/* Whether a symbolic link to @target, made at @name's safe path, stays below the directory. */
bool name_link_stays_inside(const char *name, const char *target);

#endif
