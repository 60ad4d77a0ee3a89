/* SPDX-License-Identifier: GPL-2.0-only */
/* Creating members in a directory fileNNNN for each tape file. */
#ifndef QSTIMG_MEMBERS_TREE_H
#define QSTIMG_MEMBERS_TREE_H

#include "member.h"

#define TAPE_FILE_NAME	"file%04" PRIu64

/* The trees are made in @fd, a private directory, which messages call @name. */
void tree_start(int fd, const char *name);

/* Sets ->path or ->left_out. Returns the file to write the data to, or -1 if there is none. */
int tree_create(struct member *member);
void tree_set_attributes(int fd, const struct member *member);

/* Complete the current tree, if there is one, and add it to SHA256SUMS. */
void tree_close(void);

#endif
