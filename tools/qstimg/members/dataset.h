/* SPDX-License-Identifier: GPL-2.0-only */
/* Following the labels of a tape, and making a member of each data set. */
#ifndef QSTIMG_MEMBERS_DATASET_H
#define QSTIMG_MEMBERS_DATASET_H

#include "../qstimg.h"

/* Returns true if labels have announced the tape file @file as a data set. */
bool dataset_begin_file(uint64_t file);
/* Every record of the tape comes here, for it may be a label. */
void dataset_add_record(const struct image_object *obj, const uint8_t *data, bool filled);
/* Returns true if the file was a data set, or its labels. */
bool dataset_end_file(void);
void dataset_end_tape(void);

#endif
