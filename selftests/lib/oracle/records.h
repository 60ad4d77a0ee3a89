/* SPDX-License-Identifier: GPL-2.0-only */
/* A partition as a plain array of records, with a position in it. */
#ifndef LIB_ORACLE_RECORDS_H
#define LIB_ORACLE_RECORDS_H

#include <stdbool.h>
#include <stdint.h>

enum kind {
	KIND_DATA,
	KIND_BAD,
	KIND_FILEMARK,
	KIND_SETMARK,
	KIND_NOTHING,	/* before the first record, or after the last */
};

/* The data is @len bytes of the pool, from @offset. */
struct record {
	enum kind kind;
	uint32_t len;
	uint32_t offset;
};

struct records {
	struct record *at;
	long nr;
	long pos;
};

/* What lies before the position. As in st, a setmark ends a file. */
struct place {
	long file;
	long block;
	long bytes;
};

static inline bool is_mark(enum kind kind)
{
	return kind == KIND_FILEMARK || kind == KIND_SETMARK;
}

/* The record that is @distance after the next one. */
struct record records_peek(const struct records *records, long distance);
struct place records_place(const struct records *records);

/* Drop all that follows the position, then add and pass @record. */
void records_write(struct records *records, struct record record);

/* Pass @count of @unit as SCSI's SPACE does. Returns false if it is stopped. */
bool records_space(struct records *records, enum kind unit, long count);

void records_save(const struct records *records, const char *path);
long image_length(const char *path);
bool records_match_image(const struct records *records, const char *path);

#endif
