/* SPDX-License-Identifier: GPL-2.0-only */
/* Reading the members of an archive through libarchive, and going on after damage. */
#ifndef QSTIMG_MEMBERS_WALK_H
#define QSTIMG_MEMBERS_WALK_H

#include "stream.h"

/**
 * struct archive_start - where and how to begin
 * @type: "tar", "cpio", "zip" and so on
 * @kind: the enum header_kind that finds its headers, or 0 if only libarchive can
 * @offset: of the first header
 */
struct archive_start {
	const char *type;
	unsigned int kind;
	uint64_t offset;
};

/* Returns false if it is no archive. With @search, it need not begin with a header. */
bool walk_find_start(struct archive_start *start, struct stream *stream, bool search);

/* @file is the number of the tape file. */
void walk_archive(const struct archive_start *start, const struct stream *stream, uint64_t file);

#endif
