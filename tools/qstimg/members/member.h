/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A member is a named file inside a tape file. Whatever finds one fills in a struct member,
 * and calls member_begin(), member_write() and member_end().
 */
#ifndef QSTIMG_MEMBERS_MEMBER_H
#define QSTIMG_MEMBERS_MEMBER_H

#include <stdio.h>
#include <sys/stat.h>

#include "../ranges.h"

/**
 * struct member - a file, directory or link
 * @file: the number of its tape file
 * @name: as the tape has it, which may be anything
 * @mode: its type and permissions
 * @target: what it is a link to, or NULL; a hard link has the type S_IFREG
 * @has_data: it is a hard link that comes with the file's data, as in cpio
 * @has_time: @time is known
 * @time: when it was last changed
 * @record_format: a data set's record format, or NULL
 * @bad: the bad blocks that touch it
 * @damage: what else is wrong with it, or NULL
 * @left_out: why it is not extracted, or NULL
 * @path: where it is extracted, below the directory, or NULL
 * @bytes: the data so far
 * @out: the open file, or NULL
 */
struct member {
	uint64_t file;
	const char *name;
	mode_t mode;
	const char *target;
	bool has_data, has_time;
	struct timespec time;
	const char *record_format;
	struct ranges bad;
	char *damage;
	const char *left_out;
	char *path;
	uint64_t bytes;
	FILE *out;
};

/* Extract members into the directory @fd, which messages call @name. Otherwise they are listed. */
void member_extract_to(int fd, const char *name);

void member_begin(struct member *member);
void member_write(struct member *member, const void *data, size_t len);
/* Leave a hole up to @offset. */
void member_seek(struct member *member, uint64_t offset);
/* Only the first damage of a member is kept. */
void member_damage(struct member *member, const char *format, ...) PRINTF(2, 3);
/* Close and report it, and free what it holds. */
void member_end(struct member *member);

#endif
