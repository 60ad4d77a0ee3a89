// SPDX-License-Identifier: GPL-2.0-only
/*
 * qstimg convert. Anything that the output format cannot store is counted and reported.
 * Data is never dropped: if a record is too long for the format, the conversion fails.
 * The output's manifest continues the input's, and says what was lost.
 */
#include <string.h>

#include "images.h"
#include "manifest.h"

enum loss { BAD_FLAGS, EMPTY_RECORDS, GAPS, EXTRA_RECORDS, EXTRA_MARKERS, NR_LOSSES };

static const struct {
	const char *member, *noun, *consequence;
} losses[NR_LOSSES] = {
	[BAD_FLAGS]	= { "bad_flags", "bad record", "kept, but no longer marked bad" },
	[EMPTY_RECORDS]	= { "empty_bad_records", "empty bad record", "left out" },
	[GAPS]		= { "gaps", "erase gap", "left out" },
	[EXTRA_RECORDS]	= { "extra_records", "private, reserved or description record",
			    "left out" },
	[EXTRA_MARKERS]	= { "extra_markers", "private or reserved marker", "left out" },
};

/**
 * struct conversion - an image that is being converted
 * @manifest: the output's manifest
 * @source: the input
 * @out: the output
 * @lost: what the output's format cannot store
 * @unmarked: the input's bad records, if the output cannot mark them
 * @expected_hash: the hash of the data according to the input's manifest, or NULL
 * @has_long_records: some records take more than one AWS chunk
 * @status: the exit status
 */
struct conversion {
	struct manifest manifest;
	struct source source;
	struct image *out;
	uint64_t lost[NR_LOSSES];
	struct ranges unmarked;
	char *expected_hash;
	bool has_long_records;
	int status;
};

/* Reduce @obj to a plain record or filemark. Returns false if it must be omitted. */
static bool strip_extras(struct image_object *obj, uint64_t lost[NR_LOSSES])
{
	lost[GAPS] += obj->kind == IMAGE_GAP;
	lost[EXTRA_RECORDS] += obj->kind == IMAGE_EXTRA_RECORD;
	lost[EXTRA_MARKERS] += obj->kind == IMAGE_EXTRA_MARKER;
	lost[obj->len ? BAD_FLAGS : EMPTY_RECORDS] += obj->bad;
	obj->bad = false;
	return obj->kind == IMAGE_MARK || (obj->kind == IMAGE_RECORD && obj->len);
}

static void copy_objects(struct conversion *c)
{
	bool has_extras = image_supports_extras(c->out);
	struct image_object *obj = &c->source.obj;
	uint64_t file = 0, block = 0;

	while (source_next(&c->source)) {
		if (obj->corrupt)
			c->status = EXIT_DAMAGED;
		if (obj->bad && !has_extras)
			ranges_add(&c->unmarked, file, block);
		file += obj->kind == IMAGE_MARK;
		block = obj->kind == IMAGE_MARK ? 0 : block + (obj->kind == IMAGE_RECORD);
		if (!has_extras && !strip_extras(obj, c->lost))
			continue;
		c->has_long_records |= !has_extras && obj->len > UINT16_MAX;
		manifest_put(&c->manifest, c->out, obj, c->source.data);
	}
	if (obj->code && has_extras)
		put_object(c->out, obj, NULL);
}

static void report_losses(struct conversion *c, const char *format)
{
	struct json_object *members = json_put_object(report, "lost");
	char *places = ranges_text(&c->unmarked);

	for (int i = 0; i < NR_LOSSES; i++) {
		json_put_int(members, losses[i].member, c->lost[i]);
		if (!c->lost[i])
			continue;
		print_warning("%s cannot keep %" PRIu64 " %s%s: %s", format, c->lost[i],
			      losses[i].noun, plural(c->lost[i]), losses[i].consequence);
		c->status = EXIT_DAMAGED;
	}
	if (*places)
		print_warning("the input's bad records, which the manifest lists: %s", places);
	free(places);
}

static const char *data_hash_in(struct json_object *manifest)
{
	return manifest_text(manifest_member(manifest, "totals", json_type_object), "sha256");
}

/* The tape's past is in the input's manifest, so one that cannot be read is a loss. */
static void continue_manifest(struct conversion *c)
{
	char *path = manifest_find(c->source.path), *why = NULL;
	struct json_object *old = path ? manifest_read(path, &why) : NULL;
	const char *state = manifest_text(old, "state");

	if (path && !old) {
		print_warning("%s %s, so it is not carried over", path, why);
		c->status = EXIT_DAMAGED;
	}
	/* An unfinished manifest may lag behind its image. */
	if (state && strcmp(state, "unfinished") && data_hash_in(old))
		c->expected_hash = text_of("%s", data_hash_in(old));
	manifest_continue(&c->manifest, old);
	json_object_put(old);
	free(why);
	free(path);
}

/* A new hash in the new manifest must not hide that the input has changed. */
static void check_against_manifest(struct conversion *c, struct json_object *entry)
{
	struct json_object *counts;
	bool matches;

	if (!c->expected_hash) {
		json_put_null(entry, "matches_manifest");
		return;
	}
	counts = json_root();
	tally_end(&c->manifest.tally);
	tally_put_totals(&c->manifest.tally, counts);
	matches = !strcmp(c->expected_hash, data_hash_in(counts));
	json_object_put(counts);
	json_put_bool(entry, "matches_manifest", matches);
	if (matches)
		return;
	print_warning("%s: the data is not what its manifest describes", c->source.path);
	c->status = EXIT_DAMAGED;
}

static void describe_input(struct conversion *c)
{
	struct json_object *entry = manifest_add_source(&c->manifest, c->source.path);

	json_put_text(entry, "format", image_format_name(c->source.image));
	json_put_text(entry, "compression", image_compression(c->source.image));
	json_put_text(entry, "damage", c->source.damage);
	json_put_value(entry, "lost", json_object_object_get(report, "lost"));
	json_for_each(range, c->unmarked.array)
		json_put_value(json_object_object_get(c->manifest.root, "unmarked"), NULL, range);
	check_against_manifest(c, entry);
}

static int run_convert(char **args, int nr_args)
{
	static struct conversion c;
	const char *format;

	source_open(&c.source, args[0], IMAGE_EXTRAS | IMAGE_ONE_PASS);
	c.out = create_image(args[1]);
	format = image_format_name(c.out);
	manifest_start(&c.manifest, args[1], format);
	continue_manifest(&c);
	copy_objects(&c);
	close_image(c.out);

	if (c.has_long_records)
		print_warning("%s has records of more than %u bytes, which some %s readers reject",
			      args[1], UINT16_MAX, format);
	json_put_text(report, "from", image_format_name(c.source.image));
	json_put_text(report, "to", format);
	report_losses(&c, format);
	describe_input(&c);
	return manifest_save(&c.manifest, source_status(&c.source, c.status));
}

const struct command convert_command = {
	"convert", "IN OUT", "Rewrite an image as OUT.tap, .e11, .tpc, .aws or .het.", 2, 2,
	(const struct command_option[]){ MANIFEST_OPTIONS, FORCE_OPTION, FORMAT_OPTION, {} },
	run_convert,
};
