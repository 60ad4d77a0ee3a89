/* SPDX-License-Identifier: GPL-2.0-only */
/* Undoing the record formats of labelled tapes, block by block. */
#ifndef QSTIMG_MEMBERS_RECORDS_H
#define QSTIMG_MEMBERS_RECORDS_H

#include "member.h"

/* The format of Xerox CP-V's own labelled tapes, for which no standard has a letter. */
#define RECORDS_CPV	'\1'

/**
 * struct record_layout - what the labels say of a data set's blocks
 * @format: 'F', 'V', 'D', 'S' or RECORDS_CPV; with anything else, a block is a record
 * @ebcdic: the labels are in EBCDIC
 * @block_bytes: the longest block, or 0
 * @record_bytes: the longest record, or 0
 * @prefix_bytes: what precedes the first record of each block
 * @key_bytes: CP-V's longest key
 */
struct record_layout {
	char format;
	bool ebcdic;
	uint32_t block_bytes, record_bytes, prefix_bytes, key_bytes;
};

/**
 * struct records - a data set that is being read
 * @member: where its records go
 * @layout: its format
 * @as_text: each record becomes a line
 * @convert: and is converted from EBCDIC
 * @nr_blocks: the blocks so far
 * @last_bytes: the length of the last good block
 * @column: how much of the current record is written
 * @in_record: a record has begun and not ended
 * @unblocked: in CP-V, the next block is one segment of @unblocked_bytes
 * @unblocked_bytes: its length
 * @unblocked_ends: it ends its record
 */
struct records {
	struct member member;
	struct record_layout layout;
	bool as_text, convert;
	uint64_t nr_blocks;
	uint32_t last_bytes;
	uint64_t column;
	bool in_record, unblocked, unblocked_ends;
	uint32_t unblocked_bytes;
};

/* Honours --text and --code-page. The caller has filled in ->member and ->layout. */
void records_begin(struct records *records);
/* With @filled, the block is the zeros that --fill asked for. */
void records_add_block(struct records *records, const struct image_object *obj,
		       const uint8_t *data, bool filled);
void records_end(struct records *records);

#endif
