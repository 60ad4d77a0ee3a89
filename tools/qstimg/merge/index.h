/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * An index: one small entry for each record and filemark of a pass, or of several passes
 * combined. Passes are aligned by their indexes, without their data. An index lies in a
 * temporary file, of which a few pages are in memory.
 */
#ifndef QSTIMG_MERGE_INDEX_H
#define QSTIMG_MERGE_INDEX_H

#include <sys/param.h>

#include "../manifest_file.h"

#define INDEX_PAGE_ENTRIES	512
#define INDEX_PAGES		8
#define NO_REPEAT		UINT16_MAX
#define NO_PASS			UINT8_MAX

/**
 * enum entry_kind - what an entry stands for; the last four occur only in a pass's votes
 * @ENTRY_GOOD: a good record
 * @ENTRY_MARK: a filemark
 * @ENTRY_BAD: a bad record, which may stand for any number of records and filemarks
 * @ENTRY_EDGE: the unknown tape before an index's first entry, or after its last
 * @ENTRY_UNREAD: the pass did not read this part of the tape
 * @ENTRY_LACKING: the pass read this part without an error, and has nothing here
 * @ENTRY_EARLY_MARK: the same, and its next entry is a filemark
 * @ENTRY_NOT_DOUBLED: the same, and what it lacks is a copy of the neighbouring entries
 */
enum entry_kind {
	ENTRY_GOOD,
	ENTRY_MARK,
	ENTRY_BAD,
	ENTRY_EDGE,
	ENTRY_UNREAD,
	ENTRY_LACKING,
	ENTRY_EARLY_MARK,
	ENTRY_NOT_DOUBLED,
};

/**
 * struct entry - a record or filemark
 * @hash: of the record's data
 * @len: its length in bytes
 * @number: the records and filemarks before it in its pass
 * @repeat: the distance to the nearest equal entry, at most NO_REPEAT - 1; NO_REPEAT if none
 * @kind: an enum entry_kind
 * @pass: where the data is, or NO_PASS if there is none
 * @first: the first byte of the data
 * @last: the last byte
 * @fill: a filemark, or a record of one repeated word, such as zeros
 * @label: a standard label
 * @suspect: it may be part of periodic data, although it does not repeat
 * @uncounted: a bad record in a place where the passes do not agree on the number of blocks
 */
struct entry {
	uint64_t hash;
	uint32_t len, number;
	uint16_t repeat;
	uint8_t kind, pass, first, last;
	bool fill : 1, label : 1, suspect : 1, uncounted : 1;
};

/**
 * enum ending - whether the last entry is the last on the tape
 * @ENDING_STOPPED: the pass stopped early, or its image is cut off
 * @ENDING_ASSUMED: there is no manifest to say
 * @ENDING_COMPLETE: the pass reached the end of the data
 */
enum ending { ENDING_STOPPED, ENDING_ASSUMED, ENDING_COMPLETE };

struct index_page {
	int64_t number;
	bool dirty;
	struct entry *entries;
};

/**
 * struct index - a sequence of entries
 * @len: their number
 * @origin: where the first lies on the tape; the beginning, unless @has_origin
 * @has_origin: a manifest gave @origin
 * @ending: how the sequence ends
 * @fd: the temporary file, or -1 while all fits in @pages
 * @pages: a direct-mapped cache
 */
struct index {
	int64_t len;
	struct origin origin;
	bool has_origin;
	enum ending ending;
	int fd;
	struct index_page pages[INDEX_PAGES];
};

/* The entries from @from up to, but without, @to. It may include the edges, -1 and len. */
struct span {
	struct index *index;
	int64_t from, to;
};

/**
 * struct census - what a span holds
 * @nr_known: good records and filemarks
 * @nr_marks: filemarks
 * @nr_telling: good records that are neither fill nor a label
 * @nr_unique: good records that are not fill and do not repeat
 * @nr_bad: bad records
 * @nr_edges: edges
 * @bad_bytes: the data in the bad records
 */
struct census {
	int64_t nr_known, nr_marks, nr_telling, nr_unique, nr_bad, nr_edges, bad_bytes;
};

struct index *index_new(void);
void index_free(struct index *index);
void index_append(struct index *index, struct entry entry);
void index_set(struct index *index, int64_t at, struct entry entry);
/* Outside the index, this returns an ENTRY_EDGE. */
struct entry index_get(struct index *index, int64_t at);

struct census span_census(struct span span);
/* How many entries at its start, or at its end, are known. */
int64_t span_known_head(struct span span);
int64_t span_known_tail(struct span span);
/* Whether an entry that matches @entry lies in @span, less than @reach from @centre. */
bool span_has_near(struct span span, struct entry entry, int64_t centre, int64_t reach);
struct span span_without_edges(struct span span);
/* How many entries match at the start, or at the end, of two spans. */
int64_t spans_matching_head(const struct span spans[2]);
int64_t spans_matching_tail(const struct span spans[2]);

static inline bool is_stopped(struct span span)
{
	return span.index->ending == ENDING_STOPPED;
}

static inline struct span span_of(struct index *index)
{
	return (struct span){ index, 0, index->len };
}

static inline int64_t span_len(struct span span)
{
	return span.to - span.from;
}

static inline int64_t spans_shorter_len(const struct span spans[2])
{
	return MIN(span_len(spans[0]), span_len(spans[1]));
}

static inline bool span_is_known(struct span span)
{
	return span_known_head(span) == span_len(span);
}

/* Entry @k from the start, and from the end. */
static inline struct entry span_head(struct span span, int64_t k)
{
	return index_get(span.index, span.from + k);
}

static inline struct entry span_tail(struct span span, int64_t k)
{
	return index_get(span.index, span.to - 1 - k);
}

static inline struct entry entry_without_data(enum entry_kind kind)
{
	return (struct entry){
		.kind = kind, .pass = NO_PASS, .fill = kind == ENTRY_MARK, .uncounted = true,
	};
}

static inline bool is_known(struct entry entry)
{
	return entry.kind == ENTRY_GOOD || entry.kind == ENTRY_MARK;
}

/* Whether two tapes would hardly have this record in common by chance. */
static inline bool is_telling(struct entry entry)
{
	return entry.kind == ENTRY_GOOD && !entry.fill && !entry.label;
}

static inline bool is_unique(struct entry entry)
{
	return entry.kind == ENTRY_GOOD && !entry.fill && entry.repeat == NO_REPEAT;
}

static inline bool entries_match(struct entry a, struct entry b)
{
	return is_known(a) && a.kind == b.kind && a.hash == b.hash && a.len == b.len;
}

static inline bool entries_differ(struct entry a, struct entry b)
{
	return is_known(a) && is_known(b) && !entries_match(a, b);
}

#endif
