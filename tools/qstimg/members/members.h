/* SPDX-License-Identifier: GPL-2.0-only */
/* --members, for list and extract: finding the named files inside each tape file. */
#ifndef QSTIMG_MEMBERS_MEMBERS_H
#define QSTIMG_MEMBERS_MEMBERS_H

#include <stdio.h>

#include "../content.h"

/* Check --text and --code-page. Unless member_extract_to() follows, members are only listed. */
void members_start(bool listing);

/* @raw is the empty file that the tape file is to be written to, or NULL for a temporary one. */
void members_begin_file(uint64_t file, FILE *raw, const char *raw_name);
/* With @filled, the data is the zeros that --fill asked for. */
void members_add_record(const struct image_object *obj, const uint8_t *data, bool filled);

/* Call this after the last record. It corrects @content with what the whole file shows. */
void members_identify(struct content *content);
/*
 * Then this lists or extracts the members, and adds them to the file's JSON object @entry.
 * Returns true if they hold all that the tape file does.
 */
bool members_end_file(struct json_object *entry);

/* Report the totals. Returns true if anything was damaged, lost or left out. */
bool members_finish(void);

#endif
