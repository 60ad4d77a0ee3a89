// SPDX-License-Identifier: GPL-2.0-only
/*
 * The passes are added one by one, in an order that depends only on their contents. A pass
 * that has no anchor in those added so far waits, since another may bridge the gap. With
 * more than two, each is aligned again afterwards, since a later pass may give a place to
 * records of an earlier one.
 *
 * All this is done without relying on the count of bad records. That shows which passes keep
 * count. If counting would place more blocks, it is done once more, with that knowledge.
 */
#include "combine.h"
#include "start.h"

#define MAX_REPEATS	4

/**
 * struct combination - the passes that have been added so far
 * @order: all passes, those first
 * @nr_added: their number
 * @index: their combined index
 * @may_count: see struct alignment
 * @would_count: likewise
 */
struct combination {
	struct pass *order[MAX_PASSES];
	int nr_added;
	struct index *index;
	bool may_count, would_count;
};

enum fit { FIT_BY_CONTENT, FIT_BY_NUMBER, FIT_BY_GAP, FIT_NONE };

static int compare(uint64_t a, uint64_t b)
{
	return (a > b) - (a < b);
}

static int compare_passes(const void *left, const void *right)
{
	const struct pass *a = *(struct pass *const *)left, *b = *(struct pass *const *)right;

	return compare(!a->index->len, !b->index->len) ?:
	       compare_origins(a->index->origin, b->index->origin) ?:
	       compare(!!a->nr_miscounted, !!b->nr_miscounted) ?:
	       compare(b->nr_known, a->nr_known) ?: compare(a->digest, b->digest) ?:
	       compare(b->index->ending, a->index->ending) ?:
	       compare(b->index->has_origin, a->index->has_origin) ?:
	       compare(a - passes, b - passes);
}

static void take_ends(struct index *to, const struct index *first, const struct index *other)
{
	to->origin = first->origin;
	to->origin.partition = MAX(first->origin.partition, other->origin.partition);
	to->has_origin = first->has_origin;
	to->ending = MAX(first->ending, other->ending);
}

static struct index *copy_of(struct index *index)
{
	struct index *copy = index_new();

	for (int64_t at = 0; at < index->len; at++)
		index_append(copy, index_get(index, at));
	take_ends(copy, index, index);
	return copy;
}

static struct alignment add_to_copy(struct combination *all, struct pass *pass, enum start *start)
{
	struct alignment al = {
		.index = { all->index, pass->index },
		.pass = pass,
		.combined = index_new(),
		.may_count = all->may_count,
		.first_side = -1,
	};
	int first, order = compare_origins(pass->index->origin, all->index->origin);

	*start = align_sides(&al);
	first = order ? order < 0 : pass->index->has_origin;
	if (al.first_side >= 0)
		first = al.first_side;
	take_ends(al.combined, al.index[first], al.index[!first]);
	return al;
}

static void keep(struct combination *all, struct alignment *al)
{
	index_free(all->index);
	all->index = al->combined;
	all->would_count |= al->would_count;
}

static bool overrules_manifest(enum start start)
{
	return start == START_AFTER_MANY_MARKS || start == START_IN_OTHER_FILE;
}

static enum fit fit_of(const struct alignment *al, enum start start)
{
	struct census a, b;

	if (start == START_UNKNOWN || al->nr_different > al->nr_shared)
		return FIT_NONE;
	/* One record does not outweigh a manifest. */
	if (overrules_manifest(start))
		return al->nr_shared > 1 ? FIT_BY_CONTENT : FIT_NONE;
	if (al->nr_shared)
		return FIT_BY_CONTENT;
	if (start == START_AFTER_GAP)
		return FIT_BY_GAP;
	if (!al->nr_unmatched || (al->would_count && !al->may_count))
		return FIT_BY_NUMBER;
	/* If there is nothing by which to tell the tapes apart, they are taken to be one. */
	a = span_census(span_of(al->index[0]));
	b = span_census(span_of(al->index[1]));
	return !a.nr_known || !b.nr_known || !(a.nr_telling + b.nr_telling) ? FIT_BY_NUMBER :
									      FIT_NONE;
}

static void admit(struct combination *all, int i)
{
	struct pass *pass = all->order[i];

	for (; i > all->nr_added; i--)
		all->order[i] = all->order[i - 1];
	all->order[all->nr_added++] = pass;
}

/* Add the first waiting pass that fits at least as well as @worst. */
static bool add_one(struct combination *all, enum fit worst, enum fit *best)
{
	for (int i = all->nr_added; i < nr_passes; i++) {
		struct pass *pass = all->order[i];
		enum start start;
		struct alignment al = add_to_copy(all, pass, &start);
		enum fit fit = pass->index->len ? fit_of(&al, start) : FIT_BY_CONTENT;

		*best = MIN(*best, fit);
		if (fit > worst && (fit == FIT_NONE || all->nr_added < nr_passes - 1)) {
			index_free(al.combined);
			continue;
		}
		keep(all, &al);
		pass->follows_gap = start == START_AFTER_GAP;
		pass->misplaced = start == START_IN_OTHER_FILE;
		admit(all, i);
		return true;
	}
	return false;
}

/* A pass may share only such records with another as have no place in the combined index. */
static bool admit_adrift(struct combination *all)
{
	for (int i = all->nr_added; i < nr_passes; i++) {
		for (int k = 0; k < all->nr_added; k++) {
			struct combination one = { .index = all->order[k]->index };
			enum start start;
			struct alignment al = add_to_copy(&one, all->order[i], &start);

			index_free(al.combined);
			if (fit_of(&al, start) != FIT_BY_CONTENT)
				continue;
			all->order[i]->adrift = true;
			admit(all, i);
			return true;
		}
	}
	return false;
}

static void NORETURN refuse(struct combination *all)
{
	struct pass *pass = all->order[all->nr_added];
	const char *path = pass->source.path, *other = all->order[0]->source.path;
	enum start start;
	struct alignment al = add_to_copy(all, pass, &start);

	if (al.nr_different)
		fail(EINVAL, "%s and %s are not passes over one tape: %" PRId64
		     " record%s, and %" PRId64 " agree%s", other, path, al.nr_different,
		     al.nr_different == 1 ? " differs" : "s differ", al.nr_shared,
		     al.nr_shared == 1 ? "s" : "");
	if (overrules_manifest(start))
		fail(EINVAL, "%s shares one record with %s, but not where its manifest says; %s",
		     path, other, "move the manifest away to ignore it");
	fail(EINVAL, "%s and %s have no data in common, and no manifest joins them; %s", other,
	     path, "they may be of different tapes");
}

static void add_all(struct combination *all)
{
	for (int i = 0; i < nr_passes; i++) {
		passes[i].follows_gap = false;
		passes[i].misplaced = false;
		passes[i].adrift = false;
	}
	qsort(all->order, nr_passes, sizeof(*all->order), compare_passes);
	index_free(all->index);
	all->index = copy_of(all->order[0]->index);
	for (all->nr_added = 1; all->nr_added < nr_passes;) {
		enum fit best = FIT_NONE;

		if (!add_one(all, FIT_BY_CONTENT, &best) &&
		    (best == FIT_NONE || !add_one(all, best, &best)) && !admit_adrift(all))
			refuse(all);
	}
}

static bool is_better(struct census a, struct census b)
{
	return (compare(a.nr_telling, b.nr_telling) ?: compare(a.nr_known, b.nr_known) ?:
		compare(b.nr_bad, a.nr_bad)) > 0;
}

static void add_again(struct combination *all)
{
	struct census before = span_census(span_of(all->index));

	for (int round = 0; round < MAX_REPEATS && before.nr_bad; round++) {
		struct census first = before;

		for (int i = 0; i < nr_passes; i++) {
			enum start start;
			struct alignment al = add_to_copy(all, all->order[i], &start);
			struct census after = span_census(span_of(al.combined));

			all->would_count |= al.would_count;
			if (fit_of(&al, start) <= FIT_BY_NUMBER && is_better(after, before)) {
				keep(all, &al);
				all->order[i]->adrift = false;
				before = after;
			} else {
				index_free(al.combined);
			}
		}
		if (!is_better(before, first))
			break;
	}
}

static void take_votes(struct index *combined, struct pass *pass)
{
	struct alignment al = { .index = { combined, pass->index }, .pass = pass };

	index_free(pass->votes);
	index_free(pass->unplaced);
	pass->votes = index_new();
	pass->unplaced = index_new();
	if (!pass->adrift) {
		align_sides(&al);
		return;
	}
	put_span(&al, span_of(combined), ENTRY_UNREAD);
	put_unplaced(&al, span_of(pass->index), false);
}

static void combine(struct combination *all)
{
	add_all(all);
	if (nr_passes > 2)
		add_again(all);
	for (int i = 0; i < nr_passes; i++)
		take_votes(all->index, all->order[i]);
}

struct index *combine_passes(void)
{
	struct combination all = {};

	for (int i = 0; i < nr_passes; i++)
		all.order[i] = &passes[i];
	combine(&all);
	if (all.would_count) {
		all.may_count = true;
		combine(&all);
	}
	return all.index;
}
