/* SPDX-License-Identifier: GPL-2.0-only */
/* The files on a tape from STORE, the backup command of the HP 3000's MPE. */
#ifndef QSTIMG_MEMBERS_MPE_H
#define QSTIMG_MEMBERS_MPE_H

#include "stream.h"

/* Give this every tape file in turn. It makes a member of those that are stored files. */
void mpe_take_file(const struct stream *stream, uint64_t file);

#endif
