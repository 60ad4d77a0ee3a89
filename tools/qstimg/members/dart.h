/* SPDX-License-Identifier: GPL-2.0-only */
/* The files on a tape from DART, the backup program of the PDP-10 system WAITS. */
#ifndef QSTIMG_MEMBERS_DART_H
#define QSTIMG_MEMBERS_DART_H

#include "stream.h"

/* Give this every tape file in turn. It makes members of the files that it holds. */
void dart_take_file(const struct stream *stream, uint64_t file);

#endif
