// SPDX-License-Identifier: GPL-2.0-only
/* The file is not mapped, because its pages would then count as the program's memory. */
#include <unistd.h>

#include <tools/lib/spool.h>

#include "index.h"

#define PAGE_BYTES	(INDEX_PAGE_ENTRIES * sizeof(struct entry))

struct index *index_new(void)
{
	struct index *index = xcalloc(1, sizeof(*index));

	index->fd = -1;
	for (int i = 0; i < INDEX_PAGES; i++)
		index->pages[i].number = -1;
	return index;
}

void index_free(struct index *index)
{
	if (!index)
		return;
	if (index->fd >= 0)
		close(index->fd);
	for (int i = 0; i < INDEX_PAGES; i++)
		free(index->pages[i].entries);
	free(index);
}

static void write_page(struct index *index, struct index_page *page)
{
	if (index->fd < 0)
		index->fd = spool_open_temp_file();
	if (index->fd < 0)
		fail_errno("cannot create a temporary file");
	/* A short write sets no errno. */
	errno = ENOSPC;
	if (pwrite(index->fd, page->entries, PAGE_BYTES, page->number * PAGE_BYTES) != PAGE_BYTES)
		fail_errno("cannot write a temporary file");
	page->dirty = false;
}

static void load_page(struct index *index, struct index_page *page, int64_t number)
{
	if (!page->entries)
		page->entries = xcalloc(1, PAGE_BYTES);
	if (page->dirty)
		write_page(index, page);
	page->number = number;
	if (number * INDEX_PAGE_ENTRIES >= index->len)
		return;
	errno = EIO;
	if (pread(index->fd, page->entries, PAGE_BYTES, number * PAGE_BYTES) != PAGE_BYTES)
		fail_errno("cannot read a temporary file");
}

static inline struct index_page *page_of(struct index *index, uint64_t at)
{
	int64_t number = at / INDEX_PAGE_ENTRIES;
	struct index_page *page = &index->pages[number % INDEX_PAGES];

	if (page->number != number)
		load_page(index, page, number);
	return page;
}

struct entry index_get(struct index *index, int64_t at)
{
	if (at < 0 || at >= index->len)
		return entry_without_data(ENTRY_EDGE);
	return page_of(index, at)->entries[at % INDEX_PAGE_ENTRIES];
}

void index_set(struct index *index, int64_t at, struct entry entry)
{
	struct index_page *page = page_of(index, at);

	page->entries[at % INDEX_PAGE_ENTRIES] = entry;
	page->dirty = true;
}

void index_append(struct index *index, struct entry entry)
{
	if (index->len == UINT32_MAX)
		fail(EFBIG, "cannot merge more than %u records", UINT32_MAX);
	index_set(index, index->len, entry);
	index->len++;
}

struct census span_census(struct span span)
{
	struct census census = {};

	for (int64_t at = span.from; at < span.to; at++) {
		struct entry entry = index_get(span.index, at);

		census.nr_known += is_known(entry);
		census.nr_marks += entry.kind == ENTRY_MARK;
		census.nr_telling += is_telling(entry);
		census.nr_unique += is_unique(entry);
		census.nr_bad += entry.kind == ENTRY_BAD;
		census.nr_edges += entry.kind == ENTRY_EDGE;
		census.bad_bytes += entry.kind == ENTRY_BAD ? entry.len : 0;
	}
	return census;
}

int64_t span_known_head(struct span span)
{
	int64_t nr = 0;

	while (nr < span_len(span) && is_known(span_head(span, nr)))
		nr++;
	return nr;
}

int64_t span_known_tail(struct span span)
{
	int64_t nr = 0;

	while (nr < span_len(span) && is_known(span_tail(span, nr)))
		nr++;
	return nr;
}

bool span_has_near(struct span span, struct entry entry, int64_t centre, int64_t reach)
{
	int64_t end = MIN(centre + reach, span.to);

	for (int64_t at = MAX(centre - reach + 1, span.from); at < end; at++)
		if (entries_match(entry, index_get(span.index, at)))
			return true;
	return false;
}

struct span span_without_edges(struct span span)
{
	span.from = MIN(MAX(span.from, 0), span.index->len);
	span.to = MAX(MIN(span.to, span.index->len), span.from);
	return span;
}

int64_t spans_matching_head(const struct span spans[2])
{
	int64_t nr = 0;

	while (nr < spans_shorter_len(spans) &&
	       entries_match(span_head(spans[0], nr), span_head(spans[1], nr)))
		nr++;
	return nr;
}

int64_t spans_matching_tail(const struct span spans[2])
{
	int64_t nr = 0;

	while (nr < spans_shorter_len(spans) &&
	       entries_match(span_tail(spans[0], nr), span_tail(spans[1], nr)))
		nr++;
	return nr;
}
