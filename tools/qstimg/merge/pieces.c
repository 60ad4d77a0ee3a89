// SPDX-License-Identifier: GPL-2.0-only
#include <string.h>

#include "pass.h"
#include "pieces.h"

#define MAX_PIECES	8
#define NR_LENGTHS	(1 << 18)
/* How many records on each side of a piece are to be of one length. */
#define NR_NEIGHBOURS	4
/* How far from the expected place the whole block is looked for. */
#define SEARCH_ENTRIES	64
/* The same for weak evidence: zeros within zeros, or a piece from the middle of a block. */
#define MAX_DRIFT	4

static void mark_piece(struct index *index, int64_t at)
{
	struct entry entry = index_get(index, at);
	struct index *own = passes[entry.pass].index;

	entry.kind = ENTRY_BAD;
	index_set(index, at, entry);
	index_set(own, entry.number, entry);
}

/* Count the file's nearest good records in one direction; -1 if any is not of *@len bytes. */
static int count_neighbours(struct index *index, int64_t at, int step, uint32_t *len)
{
	int nr = 0;

	for (int k = 1; k <= SEARCH_ENTRIES && nr < NR_NEIGHBOURS; k++) {
		struct entry entry = index_get(index, at + k * step);

		if (entry.kind == ENTRY_BAD)
			continue;
		if (entry.kind != ENTRY_GOOD)
			break;
		if (*len && entry.len != *len)
			return -1;
		*len = entry.len;
		nr++;
	}
	return nr;
}

/*
 * A file's first and last records are often short, so there the lengths must add up. They
 * must also before a bad record, which may stand for the filemark.
 */
static bool has_length_of_piece(struct index *index, int64_t at, struct entry bad)
{
	struct entry entry = index_get(index, at);
	uint32_t usual = 0;
	int before, after;

	if (entry.kind != ENTRY_GOOD || entry.label)
		return false;
	before = count_neighbours(index, at, -1, &usual);
	after = count_neighbours(index, at, 1, &usual);
	if (before < 0 || after < 0 || entry.len >= usual)
		return false;
	if (entry.len + bad.len == usual)
		return before + after >= (entry.len == bad.len ? NR_NEIGHBOURS : 2);
	return !bad.len && bad.number < entry.number && before + after >= NR_NEIGHBOURS + 2;
}

static bool is_next_to_bad(struct index *index, int64_t at)
{
	return index_get(index, at - 1).kind == ENTRY_BAD ||
	       index_get(index, at + 1).kind == ENTRY_BAD;
}

/* A length that also occurs away from any error is one that was written. */
void mark_pieces_by_length(struct index *index)
{
	bool *is_written = xcalloc(NR_LENGTHS, sizeof(*is_written));

	for (int64_t at = 0; at < index->len; at++)
		if (index_get(index, at).kind == ENTRY_GOOD && !is_next_to_bad(index, at))
			is_written[index_get(index, at).len % NR_LENGTHS] = true;
	for (int64_t at = 0; at < index->len; at++) {
		struct entry entry = index_get(index, at);

		for (int step = -1; step <= 1 && entry.kind == ENTRY_BAD; step += 2) {
			if (is_written[index_get(index, at + step).len % NR_LENGTHS] ||
			    !has_length_of_piece(index, at + step, entry))
				continue;
			mark_piece(index, at + step);
			at += step > 0;
		}
	}
	free(is_written);
}

/* Whether the data of @pieces, @len bytes in all, lies in @whole at @offset, or if -1 anywhere. */
static bool lies_in(struct span pieces, uint64_t len, struct entry whole, int64_t offset)
{
	uint8_t *joined = xrealloc(NULL, len), *end = joined;
	const uint8_t *data;
	bool found;

	for (int64_t k = 0; k < span_len(pieces); k++) {
		struct entry piece = span_head(pieces, k);

		end = mempcpy(end, entry_data(piece), piece.len);
	}
	data = entry_data(whole);
	found = offset < 0 ? !!memmem(data, whole.len, joined, len) :
			     !memcmp(data + offset, joined, len);
	free(joined);
	return found;
}

/* What the pieces lack of the block, a bad record before or after them must stand for. */
static bool are_pieces_of(struct span pieces, uint64_t len, struct entry whole, bool nearby)
{
	bool bad_before = span_head(pieces, -1).kind == ENTRY_BAD;
	bool bad_after = span_tail(pieces, -1).kind == ENTRY_BAD;
	bool may_start = span_head(pieces, 0).first == whole.first;
	bool may_end = span_tail(pieces, 0).last == whole.last;

	if (whole.fill && !nearby)
		return false;
	if (len == whole.len)
		return may_start && may_end && lies_in(pieces, len, whole, 0);
	return (bad_after && may_start && lies_in(pieces, len, whole, 0)) ||
	       (bad_before && may_end && lies_in(pieces, len, whole, whole.len - len)) ||
	       (bad_before && bad_after && nearby && !span_head(pieces, 0).fill &&
		lies_in(pieces, len, whole, -1));
}

/* The most records at the start of @span that are pieces of @whole. */
static int64_t count_pieces(struct span span, struct entry whole, bool nearby)
{
	struct span pieces = { span.index, span.from, span.from };
	int64_t nr = 0;
	uint64_t len = 0;

	while (whole.kind == ENTRY_GOOD && pieces.to < MIN(span.to, span.from + MAX_PIECES)) {
		struct entry piece = index_get(span.index, pieces.to++);

		len += piece.len;
		if (piece.kind != ENTRY_GOOD || piece.len >= whole.len || len > whole.len)
			break;
		if (are_pieces_of(pieces, len, whole, nearby))
			nr = span_len(pieces);
	}
	return nr;
}

static int64_t search_near(struct span span, struct span other, int64_t centre, bool in_step)
{
	int64_t end = MIN(centre + SEARCH_ENTRIES, other.to), nr = 0;

	for (int64_t at = MAX(centre - SEARCH_ENTRIES, other.from); at < end && !nr; at++)
		nr = count_pieces(span, index_get(other.index, at),
				  in_step && llabs(at - centre) <= MAX_DRIFT);
	return nr;
}

static bool is_near_bad(struct span span)
{
	for (int k = -1; k <= MAX_PIECES; k++)
		if (span_head(span, k).kind == ENTRY_BAD)
			return true;
	return false;
}

static uint32_t longest(struct span span)
{
	uint32_t len = 0;

	for (int64_t k = 0; k < span_len(span); k++)
		len = MAX(len, span_head(span, k).len);
	return len;
}

static void mark_pieces(struct span span, struct span other)
{
	bool in_step = llabs(span_len(span) - span_len(other)) <= MAX_DRIFT;
	uint32_t max_len = longest(other);

	for (struct span rest = span; rest.from < rest.to; rest.from++) {
		int64_t from_start = other.from + (rest.from - span.from);
		int64_t from_end = other.to - span_len(rest), nr;
		struct entry entry = span_head(rest, 0);

		if (entry.kind != ENTRY_GOOD || entry.len >= max_len ||
		    (rest.from - span.from > SEARCH_ENTRIES && !is_near_bad(rest)))
			continue;
		/* Spans that drift apart are still in step at their ends. */
		nr = search_near(rest, other, from_start,
				 in_step || (rest.from == span.from && other.from >= 0));
		if (!nr && !(in_step && from_end == from_start))
			nr = search_near(rest, other, from_end,
					 in_step || (span_len(rest) <= MAX_DRIFT &&
						     other.to <= other.index->len));
		/* A record that the other span has too is a block in its own right. */
		if (!nr || span_has_near(other, entry, from_start, SEARCH_ENTRIES) ||
		    span_has_near(other, entry, from_end, SEARCH_ENTRIES))
			continue;
		while (nr--)
			mark_piece(rest.index, rest.from + nr);
	}
}

void mark_pieces_by_content(const struct span spans[2])
{
	if (!span_len(spans[0]) || !span_len(spans[1]))
		return;
	mark_pieces(spans[0], spans[1]);
	mark_pieces(spans[1], spans[0]);
}
