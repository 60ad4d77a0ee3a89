/* SPDX-License-Identifier: GPL-2.0-only */
/* Reading what the labels around a data set say of it. */
#ifndef QSTIMG_MEMBERS_HEADING_H
#define QSTIMG_MEMBERS_HEADING_H

#include "records.h"

/**
 * struct heading - what one tape file's labels say
 * @has_header: they announce a data set in the next tape file
 * @name: its name, or empty
 * @sequence: its number in the set of tapes
 * @layout: its blocks and records
 * @format_name: such as "FB" or "VBS"
 * @created: its date, or 0
 * @is_vms: VMS wrote it
 * @has_trailer: they end the data set before them
 * @continues: which goes on in another volume
 * @nr_blocks: and has this many blocks, or 0 if they do not say
 * @is_padded: a drive with fixed blocks wrote them
 */
struct heading {
	bool has_header;
	char name[256];
	unsigned int sequence;
	struct record_layout layout;
	char format_name[8];
	time_t created;
	bool is_vms, has_trailer, continues;
	uint32_t nr_blocks;
	bool is_padded;
};

/* Add a record to @heading, which starts as zeros. Returns false if it is no label. */
bool heading_add(struct heading *heading, const uint8_t *record, size_t len);

#endif
