// SPDX-License-Identifier: GPL-2.0-only
/*
 * qstimg merge: combine several passes over one tape, record by record.
 *
 * A good record is preferred to a bad one. Good records that differ are a conflict, which
 * is decided by majority, and then in favour of the earlier pass. The passes are
 * resynchronised at each filemark, so an extra or missing record affects only one file. A
 * pass that began further along the tape joins at the position in its manifest.
 */
#include <string.h>

#include "images.h"
#include "manifest.h"

#define MAX_PASSES		64
#define MAX_CONFLICTS_KEPT	1000
#define MAX_CONFLICTS_SHOWN	20

enum pass_state { PASS_NOT_STARTED, PASS_ACTIVE, PASS_ENDED };

struct pass {
	struct source source;
	struct json_object *manifest;
	struct origin origin;
	enum pass_state state;
	bool waits_at_mark;
};

static struct pass passes[MAX_PASSES], *passes_end;
static struct manifest manifest;
static struct origin origin;
static uint64_t nr_conflicts, nr_repaired;

static bool is_before(struct origin a, struct origin b)
{
	return a.file < b.file || (a.file == b.file && a.block < b.block);
}

static bool at_mark(const struct pass *pass)
{
	return pass->state == PASS_ACTIVE && pass->source.obj.kind == IMAGE_MARK;
}

static bool at_record(const struct pass *pass)
{
	return pass->state == PASS_ACTIVE && pass->source.obj.kind == IMAGE_RECORD;
}

static bool at_good_record(const struct pass *pass)
{
	return at_record(pass) && !pass->source.obj.bad;
}

static void advance(struct pass *pass)
{
	pass->state = source_next(&pass->source) ? PASS_ACTIVE : PASS_ENDED;
	pass->waits_at_mark = false;
}

static void note_conflict(const struct pass *kept, const struct pass *other, const char *text)
{
	struct json_object *entry;

	if (nr_conflicts++ >= MAX_CONFLICTS_KEPT)
		return;
	entry = manifest_add(&manifest, "conflicts");
	tally_put_position(&manifest.tally, entry);
	json_put_text(entry, "kept", kept->source.path);
	json_put_text(entry, "other", other->source.path);
	json_put_text(entry, "text", text);
	if (nr_conflicts <= MAX_CONFLICTS_SHOWN)
		print_warning("conflict at %s: %s %s; kept that of %s",
			      tally_position(&manifest.tally), other->source.path, text,
			      kept->source.path);
}

static bool same_record(const struct source *a, const struct source *b)
{
	return a->obj.len == b->obj.len && !memcmp(a->data, b->data, a->obj.len);
}

/* The pass whose record is to be kept, or NULL if no pass is at a record. */
static struct pass *best_record(void)
{
	struct pass *best = NULL;
	int most_votes = -1;

	for (struct pass *pass = passes; pass < passes_end; pass++) {
		int votes = 0;

		if (!at_record(pass))
			continue;
		for (struct pass *other = passes; other < passes_end; other++)
			votes += at_good_record(pass) && at_good_record(other) &&
				 (other == pass || same_record(&pass->source, &other->source));
		if (votes > most_votes ||
		    (!most_votes && pass->source.obj.len > best->source.obj.len)) {
			best = pass;
			most_votes = votes;
		}
	}
	return best;
}

static bool mark_follows(const struct pass *pass)
{
	struct image_object obj;

	return !image_peek(pass->source.image, &obj) && obj.kind == IMAGE_MARK;
}

/*
 * Where one pass has a bad record and another a filemark, the bad record is taken to be
 * that filemark, unless the filemark comes after it.
 */
static struct pass *choose_pass(void)
{
	struct pass *record = best_record();

	for (struct pass *pass = passes; pass < passes_end; pass++)
		if (at_mark(pass) && (!record || (record->source.obj.bad && !pass->waits_at_mark &&
						  (mark_follows(pass) || !mark_follows(record)))))
			return pass;
	return record;
}

static void copy_object(struct image *out, struct pass *chosen)
{
	const struct source *source = &chosen->source;
	bool is_mark = at_mark(chosen), repairs = false;

	for (struct pass *pass = passes; pass < passes_end; pass++) {
		repairs |= at_record(pass) && pass->source.obj.bad && !source->obj.bad;
		if (at_good_record(pass) && pass != chosen && !same_record(source, &pass->source))
			note_conflict(chosen, pass, "has a different record");
		if (at_mark(pass) && !is_mark && !pass->waits_at_mark)
			note_conflict(chosen, pass, "ends the file early");
		pass->waits_at_mark = at_mark(pass) && !is_mark;
	}
	nr_repaired += repairs;
	put_object(out, &source->obj, source->data);
	tally_add(&manifest.tally, &source->obj, source->data);
	for (struct pass *pass = passes; pass < passes_end; pass++)
		if (pass->state == PASS_ACTIVE && !pass->waits_at_mark)
			advance(pass);
}

static void start_due_passes(void)
{
	const struct tally *tally = &manifest.tally;
	struct origin here = {
		.file = origin.file + tally->nr_marks,
		.block = tally->file.nr_records + (tally->nr_marks ? 0 : origin.block),
	};

	for (struct pass *pass = passes; pass < passes_end; pass++) {
		if (pass->state != PASS_NOT_STARTED || is_before(here, pass->origin))
			continue;
		if (is_before(pass->origin, here))
			fail(EINVAL, "%s begins at a block that the other passes do not have",
			     pass->source.path);
		advance(pass);
	}
}

static void open_passes(char **paths, int nr, const char *out_path)
{
	passes_end = passes + nr;
	for (struct pass *pass = passes; pass < passes_end; pass++) {
		const char *path = paths[pass - passes];

		check_not_same_file(path, out_path);
		source_open(&pass->source, path, 0);
		pass->manifest = manifest_load(path);
		pass->origin = manifest_origin(pass->manifest);
		if (pass->origin.file < 0 || pass->origin.block < 0)
			pass->origin = (struct origin){ pass->origin.partition };
		if (pass > passes && pass->origin.partition >= 0 && origin.partition >= 0 &&
		    pass->origin.partition != origin.partition)
			fail(EINVAL, "%s is an image of another partition", path);
		if (pass == passes || is_before(pass->origin, origin))
			origin = pass->origin;
	}
}

/* An undamaged image without a manifest is assumed to cover the whole tape. */
static bool reached_end(const struct pass *pass)
{
	const char *state = json_object_get_string(json_object_object_get(pass->manifest, "state"));

	return !pass->source.damage && (!state || !strcmp(state, "complete"));
}

static int run_merge(char **args, int nr_args)
{
	const char *path = args[nr_args - 1], *format = image_format_by_extension(path);
	bool complete = false;
	struct pass *chosen;
	struct image *out;

	if (!format || strcmp(format, "SIMH"))
		fail_usage("%s: passes are merged to SIMH format; name it .tap", path);
	open_passes(args, nr_args - 1, path);
	out = create_image(path);
	manifest_start(&manifest, path, format);
	manifest_set_origin(&manifest, origin);
	for (start_due_passes(); (chosen = choose_pass()); start_due_passes())
		copy_object(out, chosen);
	for (struct pass *pass = passes; pass < passes_end; pass++) {
		if (pass->state == PASS_NOT_STARTED)
			fail(EINVAL, "%s begins beyond the end of the other passes",
			     pass->source.path);
		manifest_inherit(&manifest, pass->manifest);
		complete |= reached_end(pass);
	}
	close_image(out);

	if (!complete)
		print_warning("no pass reached the end of the tape");
	print_text("%" PRIu64 " bad record%s mended, %" PRIu64 " conflict%s\n", nr_repaired,
		   plural(nr_repaired), nr_conflicts, plural(nr_conflicts));
	json_put_int(report, "mended", nr_repaired);
	json_put_int(report, "conflict_count", nr_conflicts);
	return manifest_finish(&manifest, !complete ? EXIT_INCOMPLETE :
			       nr_conflicts || manifest.tally.all.nr_bad ? EXIT_DAMAGED :
			       EXIT_SUCCESS);
}

const struct command merge_command = {
	"merge", "PASS PASS... OUT.tap", "Make one image from the best records of several passes.",
	3, MAX_PASSES + 1, (const struct command_option[]){ FORCE_OPTION, FORMAT_OPTION, {} },
	run_merge,
};
