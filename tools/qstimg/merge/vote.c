// SPDX-License-Identifier: GPL-2.0-only
/*
 * Of different good records the majority's is kept, and then that of the pass named first.
 * What only some passes have is kept too, unless it is a second copy of its neighbour and
 * no majority has it. All of these are reported as conflicts.
 */
#include "repeats.h"
#include "vote.h"

#define MAX_CONFLICTS_KEPT	1000
#define MAX_CONFLICTS_SHOWN	20

/**
 * struct voter - a pass at the current entry
 * @vote: what it has there
 * @last_kind: the kind of its vote on the entry before
 * @interrupted: it has not read all of the present run of repeating entries
 * @next_unplaced: the position in its list of unplaced records
 * @has_begun: it has had a known entry
 */
struct voter {
	struct entry vote;
	enum entry_kind last_kind;
	bool interrupted;
	int64_t next_unplaced;
	bool has_begun;
};

/**
 * struct writer - the merged image as it is written
 * @image: the image
 * @manifest: its manifest
 * @outcome: the counts so far
 * @repair: the manifest's entry for the present run of mended records, or NULL
 * @repair_start: the count of mended records before that run
 * @last: the entry that was written last
 * @voters: one for each pass
 */
struct writer {
	struct image *image;
	struct manifest *manifest;
	struct outcome outcome;
	struct json_object *repair;
	uint64_t repair_start;
	struct entry last;
	struct voter voters[MAX_PASSES];
};

static void note_conflict(struct writer *w, int kept, int other, const char *text)
{
	const char *kept_path = passes[kept].source.path, *path = passes[other].source.path;
	struct json_object *entry;

	if (w->outcome.nr_conflicts++ >= MAX_CONFLICTS_KEPT)
		return;
	entry = manifest_add(w->manifest, "conflicts");
	tally_put_position(&w->manifest->tally, entry);
	json_put_text(entry, "kept", kept_path);
	json_put_text(entry, "other", path);
	json_put_text(entry, "text", text);
	if (w->outcome.nr_conflicts <= MAX_CONFLICTS_SHOWN)
		print_warning("conflict at %s: %s %s; kept that of %s",
			      tally_position(&w->manifest->tally), path, text, kept_path);
}

static void end_repair(struct writer *w)
{
	if (w->repair)
		json_put_int(w->repair, "count", w->outcome.nr_mended - w->repair_start);
	w->repair = NULL;
}

static void note_repair(struct writer *w)
{
	if (!w->repair) {
		w->repair = manifest_add(w->manifest, "repairs");
		w->repair_start = w->outcome.nr_mended;
		tally_put_position(&w->manifest->tally, w->repair);
		json_put_text(w->repair, "method", "merge");
		json_put_text(w->repair, "text", "bad in one pass, and taken from another");
	}
	w->outcome.nr_mended++;
}

static void put_entry(struct writer *w, struct entry chosen, bool is_mended)
{
	struct image_object obj = {
		.kind = chosen.kind == ENTRY_MARK ? IMAGE_MARK : IMAGE_RECORD,
		.bad = chosen.kind == ENTRY_BAD,
		.len = chosen.len,
	};

	if (is_mended)
		note_repair(w);
	if (!is_mended || chosen.kind == ENTRY_MARK)
		end_repair(w);
	manifest_put(w->manifest, w->image, &obj, entry_data(chosen));
	w->last = chosen;
}

/* Some other pass that has a known entry here, for a conflict to name. */
static int other_than(const struct writer *w, int pass)
{
	for (int i = 0; i < nr_passes; i++)
		if (i != pass && is_known(w->voters[i].vote))
			return i;
	return !pass;
}

static struct entry next_unplaced(const struct writer *w, int pass, int k)
{
	return index_get(passes[pass].unplaced, w->voters[pass].next_unplaced + k);
}

/* Keep the data of the records that lie near @at, as bad records. */
static void put_unplaced_records(struct writer *w, int64_t at)
{
	for (;;) {
		struct entry entry = {};
		int pass = -1;

		/* Going by the hash makes the result independent of the order of the passes. */
		for (int i = 0; i < nr_passes; i++) {
			if (w->voters[i].next_unplaced == passes[i].unplaced->len ||
			    next_unplaced(w, i, 1).number > at ||
			    (pass >= 0 && next_unplaced(w, i, 0).hash >= entry.hash))
				continue;
			pass = i;
			entry = next_unplaced(w, i, 0);
		}
		if (pass < 0)
			return;
		for (int i = 0; i < nr_passes; i++) {
			if (i != pass && !entries_match(next_unplaced(w, i, 0), entry))
				continue;
			if (next_unplaced(w, i, 1).kind == ENTRY_LACKING)
				note_conflict(w, other_than(w, i), i,
					      "has records that do not fit");
			w->voters[i].next_unplaced += 2;
		}
		if (!entry.len)
			continue;
		entry.kind = ENTRY_BAD;
		put_entry(w, entry, false);
		w->outcome.nr_unplaced++;
	}
}

/* The pass whose known entry has the most votes, or -1. */
static int winner(const struct writer *w)
{
	int best = -1, most = 0;

	for (int i = 0; i < nr_passes && most <= nr_passes / 2; i++) {
		int nr = 0;

		for (int k = i; k < nr_passes; k++)
			nr += entries_match(w->voters[i].vote, w->voters[k].vote);
		if (nr > most) {
			best = i;
			most = nr;
		}
	}
	return best;
}

/* If the entry is a block that came twice, a pass that has it once; otherwise -1. */
static int single_reader(const struct writer *w, struct entry entry)
{
	int single = -1, balance = 0;

	for (int i = nr_passes - 1; i >= 0; i--) {
		const struct voter *voter = &w->voters[i];

		if (voter->vote.kind == ENTRY_NOT_DOUBLED) {
			single = i;
			balance--;
		}
		balance += is_known(voter->vote) && !voter->interrupted;
	}
	/* Drives miss filemarks more often than they double them. */
	if (entry.kind == ENTRY_MARK)
		balance++;
	return balance <= 0 ? single : -1;
}

static const char *objection(const struct voter *voter, struct entry kept)
{
	switch (voter->vote.kind) {
	case ENTRY_GOOD:
	case ENTRY_MARK:
		return entries_match(voter->vote, kept) ? NULL : "has a different record";
	case ENTRY_EARLY_MARK:
		return voter->last_kind == ENTRY_EARLY_MARK ? NULL : "ends the file early";
	case ENTRY_LACKING:
	case ENTRY_NOT_DOUBLED:
		if (voter->last_kind == voter->vote.kind)
			return NULL;
		return kept.kind == ENTRY_MARK ? "lacks a filemark" : "lacks a record";
	default:
		return NULL;
	}
}

static void decide(struct writer *w, struct index *combined, int64_t at)
{
	struct entry entry = index_get(combined, at), next = index_get(combined, at + 1);
	int best = is_known(entry) ? winner(w) : -1, single = single_reader(w, entry);
	bool is_mended = false;

	/* Passes may disagree on which of two copies is the second, but one must stay. */
	if (entry.repeat == 1 && !entries_match(entry, w->last) && !entries_match(entry, next))
		single = -1;
	if (single >= 0 && best >= 0) {
		for (int i = 0; i < nr_passes; i++)
			if (is_known(w->voters[i].vote) && !w->voters[i].interrupted)
				note_conflict(w, single, i, "has a record twice");
		if (w->voters[best].interrupted)
			note_conflict(w, single, best, "has a record twice");
		return;
	}
	if (best >= 0)
		entry = w->voters[best].vote;
	for (int i = 0; i < nr_passes; i++) {
		const char *text = is_known(entry) ? objection(&w->voters[i], entry) : NULL;

		if (text)
			note_conflict(w, best >= 0 ? best : other_than(w, i), i, text);
		is_mended |= is_known(entry) && w->voters[i].vote.kind == ENTRY_BAD;
	}
	put_entry(w, entry, is_mended);
}

static void take_vote(struct writer *w, int pass, int64_t at, struct entry entry)
{
	struct voter *voter = &w->voters[pass];

	voter->last_kind = voter->vote.kind;
	voter->vote = index_get(passes[pass].votes, at);
	if (!is_known(voter->vote))
		voter->interrupted = true;
	else if (entry.repeat > MAX_DOUBLED)
		voter->interrupted = false;
}

static void note_beginning(struct writer *w, int pass)
{
	struct voter *voter = &w->voters[pass];

	if (voter->has_begun || !is_known(voter->vote))
		return;
	voter->has_begun = true;
	if (passes[pass].misplaced)
		note_conflict(w, other_than(w, pass), pass,
			      "lies in another file than its manifest says");
	if (passes[pass].follows_gap)
		print_warning("%s does not join the other passes; the gap before %s is marked bad",
			      passes[pass].source.path, tally_position(&w->manifest->tally));
}

struct outcome write_merged(struct index *combined, struct image *image, struct manifest *manifest)
{
	struct writer w = { image, manifest };

	for (int64_t at = 0; at < combined->len; at++) {
		struct entry entry = index_get(combined, at);

		put_unplaced_records(&w, at);
		for (int i = 0; i < nr_passes; i++)
			take_vote(&w, i, at, entry);
		for (int i = 0; i < nr_passes; i++)
			note_beginning(&w, i);
		decide(&w, combined, at);
	}
	put_unplaced_records(&w, combined->len);
	end_repair(&w);
	return w.outcome;
}
