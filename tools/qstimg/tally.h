/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Counting and hashing a tape's records, file by file. A file's number is the
 * count of filemarks before it; one with no records is not reported.
 */
#ifndef QSTIMG_TALLY_H
#define QSTIMG_TALLY_H

#include "hash.h"
#include "ranges.h"

struct counts {
	uint64_t nr_records, nr_bad, bytes;
	uint32_t min_bytes, max_bytes;
	struct sha256_ctx hash;
};

/**
 * struct tally - the counts up to the current position
 * @all: the whole tape
 * @file: the current file
 * @nr_files: files that have records
 * @nr_marks: filemarks, which is the current file's number
 * @marks_before: the consecutive filemarks before the current file
 * @bad: the bad records
 * @all_hash: from the second file on, this takes the place of the hash in @all
 * @file_done: called at the end of each file that has records, if not NULL
 */
struct tally {
	struct counts all, file;
	uint64_t nr_files, nr_marks, marks_before;
	struct ranges bad;
	struct data_hash *all_hash;
	void (*file_done)(struct tally *tally);
};

void tally_start(struct tally *tally, void (*file_done)(struct tally *tally));
void tally_add(struct tally *tally, const struct image_object *obj, const void *data);
void tally_end(struct tally *tally);
void tally_free(struct tally *tally);

/* The hash of a tally's current file. */
char *hash_text(char text[HASH_TEXT_BYTES], const struct counts *counts);

/*
 * Add to @to the current file's counts, the next object's position, or the "totals" and
 * "bad_ranges".
 */
void tally_put_file(const struct tally *tally, struct json_object *to);
void tally_put_position(const struct tally *tally, struct json_object *to);
void tally_put_totals(const struct tally *tally, struct json_object *to);

/* "file 2, block 7" for the next object; valid until the next call. */
const char *tally_position(const struct tally *tally);
void tally_print_totals(const struct tally *tally);

#endif
