/* SPDX-License-Identifier: GPL-2.0-only */
/* The private directory in which an extraction grows until it is complete. */
#ifndef QSTIMG_MEMBERS_STAGING_H
#define QSTIMG_MEMBERS_STAGING_H

/* Create or check @directory, and return the private one in it. *@fd gets that, open. */
const char *staging_begin(const char *directory, int *fd);

/* Put the new files in the place of any earlier extraction. */
void staging_commit(void);

#endif
