// SPDX-License-Identifier: GPL-2.0-only
/*
 * qstimg check: hold an image against its manifest, in one pass over both.
 *
 * The hash of the image file says whether anything has changed. The counts and hashes of
 * the tape files say where. They are compared even if the first matches, because the
 * manifest may be what has changed.
 */
#include <ctype.h>
#include <string.h>

#include <tools/lib/terminal.h>

#include "check_counts.h"
#include "images.h"
#include "manifest.h"
#include "map.h"

#define NO_FILE	-1

/**
 * struct check - a comparison in progress
 * @tally: the image's counts; the first member, so that its callback finds the rest
 * @manifest: the manifest
 * @files: the manifest's first file that has not been compared
 * @has_file: there is one
 * @bad_ranges: the manifest's list, at @range; its array is NULL if the manifest has none
 * @range: the first range that does not end before the current record; empty if none is left
 * @nr_bad_listed: the blocks in all of the manifest's ranges
 * @newly_bad: the bad records of the current file that the manifest does not list
 * @no_longer_bad: the good ones that it does
 * @nr_objects_listed: of an unfinished manifest, the records and filemarks that it covers
 * @past_listed: the image goes on behind those
 * @differences: the report's array
 * @changed_files: the files that differ, as blocks of file 0
 */
struct check {
	struct tally tally;
	struct json_object *manifest;
	struct json_cursor files;
	bool has_file;
	struct json_cursor bad_ranges;
	struct range range;
	uint64_t nr_bad_listed;
	struct ranges newly_bad, no_longer_bad;
	uint64_t nr_objects_listed;
	bool past_listed;
	struct json_object *differences;
	struct ranges changed_files;
};

static bool is_unfinished(struct json_object *manifest)
{
	return !strcmp(manifest_text(manifest, "state") ?: "", "unfinished");
}

/* Frees @text. */
static void note_difference(struct check *check, const char *kind, int64_t file, char *text)
{
	struct json_object *entry = json_put_object(check->differences, NULL);

	json_put_text(entry, "kind", kind);
	json_put_count(entry, "file", file);
	json_put_text(entry, "text", text);
	if (file == NO_FILE) {
		print_text("%s\n", manifest_text(entry, "text"));
	} else {
		print_text("File %" PRId64 ": %s\n", file, text);
		ranges_add(&check->changed_files, 0, file);
	}
	free(text);
}

static void append_blocks(char **how, struct ranges *ranges, const char *what)
{
	char *blocks, *item;

	if (!ranges->nr_blocks)
		return;
	blocks = ranges_blocks_text(ranges);
	item = text_of("%s: block%s %s", what, plural(ranges->nr_blocks), blocks);
	text_append(how, "; ", item);
	free(item);
	free(blocks);
	ranges_clear(ranges);
}

static int64_t next_listed_file(const struct check *check)
{
	return check->has_file ? manifest_count(check->files.element, "file") : NO_FILE;
}

static void note_missing_files(struct check *check, uint64_t before)
{
	while (check->has_file && (uint64_t)next_listed_file(check) < before) {
		note_difference(check, "missing", next_listed_file(check),
				text_of("the manifest lists it, but the image does not have it"));
		check->has_file = json_next(&check->files);
	}
}

static void compare_file(struct tally *tally)
{
	struct check *check = (struct check *)tally;
	int64_t file = tally->nr_marks;
	const char *kind = "changed";
	char *how = NULL;

	note_missing_files(check, file);
	if (next_listed_file(check) == file) {
		struct json_object *found = json_root();

		tally_put_file(tally, found);
		how = compare_file_counts(found, check->files.element);
		json_object_put(found);
		check->has_file = json_next(&check->files);
	} else if (check->has_file || !is_unfinished(check->manifest)) {
		kind = "extra";
		how = text_of("the image has it, but the manifest does not list it");
	}
	append_blocks(&how, &check->newly_bad, "bad, but not in the manifest");
	append_blocks(&how, &check->no_longer_bad, "bad only in the manifest");
	if (how)
		note_difference(check, kind, file, how);
}

static void next_range(struct check *check)
{
	check->range = json_next(&check->bad_ranges) ? listed_range(check->bad_ranges.element) :
						       (struct range){};
}

/* For the record that is about to be counted. */
static void compare_bad_flag(struct check *check, bool is_bad)
{
	uint64_t file = check->tally.nr_marks, block = check->tally.file.nr_records;
	const struct range *range = &check->range;
	bool is_listed;

	while (range->count && range_ends_before(range, file, block))
		next_range(check);
	is_listed = range_has(range, file, block);
	if (is_bad != is_listed)
		ranges_add(is_bad ? &check->newly_bad : &check->no_longer_bad, file, block);
}

static void compare_totals(struct check *check)
{
	struct json_object *found = json_root();
	char *how;

	tally_put_totals(&check->tally, found);
	how = compare_total_counts(json_object_object_get(found, "totals"),
				   json_object_object_get(check->manifest, "totals"));
	if (!how && check->bad_ranges.array && check->nr_bad_listed != check->tally.all.nr_bad)
		how = text_of("bad records: %" PRIu64 ", but \"bad_ranges\" lists %" PRIu64,
			      check->tally.all.nr_bad, check->nr_bad_listed);
	if (how)
		note_difference(check, "totals", NO_FILE, text_of("Totals: %s", how));
	free(how);
	json_object_put(found);
}

static void compare_object(struct check *check, const struct source *source)
{
	const struct tally *tally = &check->tally;

	if (!check->past_listed && tally->all.nr_records + tally->nr_marks ==
	    check->nr_objects_listed) {
		compare_totals(check);
		check->past_listed = true;
	}
	if (source->obj.kind == IMAGE_RECORD && check->bad_ranges.array && !check->past_listed)
		compare_bad_flag(check, source->obj.bad);
	tally_add(&check->tally, &source->obj, source->data);
}

/* Returns false if the file is not known to be the same. */
static bool compare_image_file(struct check *check, const struct file_digest *digest)
{
	struct json_object *listed = json_object_object_get(check->manifest, "image");
	struct json_object *found = json_put_object(report, "image");
	uint64_t listed_bytes = manifest_count(listed, "bytes");
	const char *remark = json_length(check->differences) ? "" :
			     ", though its records and filemarks match";

	json_put_int(found, "bytes", digest->bytes);
	json_put_text(found, "sha256", digest->sha256);
	if (!listed)
		return false;
	if (digest->bytes != listed_bytes)
		note_difference(check, "image", NO_FILE,
				text_of("The image file has %" PRIu64 " bytes, not %" PRIu64 "%s",
					digest->bytes, listed_bytes, remark));
	else if (strcasecmp(digest->sha256, manifest_text(listed, "sha256")))
		note_difference(check, "image", NO_FILE,
				text_of("The image file has another SHA-256%s", remark));
	else
		return true;
	return false;
}

static void start_check(struct check *check)
{
	struct json_object *totals = json_object_object_get(check->manifest, "totals");

	tally_start(&check->tally, compare_file);
	check->differences = json_put_spool(report, "differences");
	check->files.array = json_object_object_get(check->manifest, "files");
	check->has_file = json_next(&check->files);
	check->bad_ranges.array = json_object_object_get(check->manifest, "bad_ranges");
	next_range(check);
	check->nr_objects_listed = UINT64_MAX;
	if (is_unfinished(check->manifest))
		check->nr_objects_listed = (uint64_t)manifest_count(totals, "records") +
					   manifest_count(totals, "marks");
}

static void end_check(struct check *check, const struct source *source,
		      const struct file_digest *digest)
{
	bool damage_is_known;

	tally_end(&check->tally);
	note_missing_files(check, UINT64_MAX);
	if (!check->past_listed)
		compare_totals(check);
	/* SIGKILL or a power cut may have left part of a record behind an unfinished pass. */
	damage_is_known = compare_image_file(check, digest) || is_unfinished(check->manifest);
	if (source->damage && (!damage_is_known || image_stream_status(source->image)))
		note_difference(check, "damage", NO_FILE,
				text_of("The image is damaged: %s", source->damage));
}

static void report_description(const struct check *check)
{
	static const char *const names[] = { "label", "operator", "notes" };

	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		const char *text = manifest_text(check->manifest, names[i]);
		char *safe = text ? escape_text(text) : NULL;

		json_put_utf8(report, names[i], text);
		if (safe)
			print_text("%c%s: %s\n", toupper(*names[i]), names[i] + 1, safe);
		free(safe);
	}
	json_put_text(report, "state", manifest_text(check->manifest, "state"));
}

static void print_verdict(const struct check *check, const char *image, const char *manifest)
{
	uint64_t nr_changed = check->changed_files.nr_blocks;
	char *files = ranges_blocks_text(&check->changed_files);

	if (nr_changed)
		print_text("%s does not match %s: tape file%s %s differ%s\n", image, manifest,
			   plural(nr_changed), files, nr_changed == 1 ? "s" : "");
	else if (json_length(check->differences))
		print_text("%s does not match %s\n", image, manifest);
	else if (is_unfinished(check->manifest))
		print_text("%s matches %s as far as that goes\n", image, manifest);
	else if (!json_object_object_get(check->manifest, "image"))
		print_text("%s matches %s, which has no hash of the image file\n", image, manifest);
	else
		print_text("%s matches %s\n", image, manifest);
	free(files);
}

static int report_check(const struct check *check, const struct source *source, const char *path)
{
	struct json_object *compared = json_put_object(report, "compared");
	uint64_t nr_differences = json_length(check->differences);
	char *image_name = escape_text(source->path), *manifest_name = escape_text(path);
	bool unfinished = is_unfinished(check->manifest);

	json_put_bool(compared, "image", json_object_object_get(check->manifest, "image"));
	json_put_bool(compared, "bad_ranges", check->bad_ranges.array);
	json_put_int(report, "difference_count", nr_differences);
	json_put_bool(report, "matches", !nr_differences);
	json_put_text(report, "manifest_file", path);
	tally_put_totals(&check->tally, report);
	source_status(source, EXIT_SUCCESS);
	report_description(check);
	tally_print_totals(&check->tally);
	if (unfinished)
		print_warning("%s is of a pass that is running or was killed; it covers only the first %"
			      PRIu64 " records and filemarks", path, check->nr_objects_listed);
	else if (!strcmp(manifest_text(check->manifest, "state") ?: "", "stopped"))
		print_text("The image does not reach the end of the tape.\n");
	if (nr_differences && !unfinished && manifest_is_checkpoint(check->manifest))
		print_warning("%s has no hash of the image file; if 'read --mend' was killed, run it again",
			      path);
	print_verdict(check, image_name, manifest_name);
	free(image_name);
	free(manifest_name);
	return nr_differences ? EXIT_FAILURE : unfinished ? EXIT_INCOMPLETE : EXIT_SUCCESS;
}

/* The runs of repaired records, in the order of the tape, and the first that is not behind. */
static struct range *repairs;
static size_t nr_repairs, next_repair;

static int compare_ranges(const void *left, const void *right)
{
	const struct range *a = left, *b = right;

	if (a->file != b->file)
		return a->file < b->file ? -1 : 1;
	return (a->block > b->block) - (a->block < b->block);
}

static void collect_repairs(struct json_object *manifest)
{
	json_for_each(entry, json_object_object_get(manifest, "repairs")) {
		if (manifest_count(entry, "file") < 0 || manifest_count(entry, "block") < 0)
			continue;
		repairs = grow_array(repairs, nr_repairs, sizeof(*repairs));
		repairs[nr_repairs] = listed_range(entry);
		if (manifest_count(entry, "count") < 0)
			repairs[nr_repairs].count = 1;
		nr_repairs++;
	}
	if (nr_repairs)
		qsort(repairs, nr_repairs, sizeof(*repairs), compare_ranges);
}

/* For the object that is about to be counted. */
static void draw_object(const struct tally *tally, const struct image_object *obj)
{
	uint64_t file = tally->nr_marks, block = tally->file.nr_records;

	map_add(obj);
	while (next_repair < nr_repairs && range_ends_before(&repairs[next_repair], file, block))
		next_repair++;
	if (next_repair < nr_repairs && range_has(&repairs[next_repair], file, block) &&
	    obj->kind == IMAGE_RECORD)
		map_mark_repaired();
}

/* The map needs no manifest, so it is drawn before the check is refused. */
static void NORETURN refuse(struct source *source, int err, const char *message)
{
	if (option_text("svg")) {
		while (source_next(source))
			map_add(&source->obj);
		map_finish(source->damage);
	}
	fail(err, "%s", message);
}

/* With the manifest's @format, an image whose first record is damaged can be checked too. */
static void open_source(struct source *source, const char *path, const char *format)
{
	unsigned int flags = IMAGE_ONE_PASS | IMAGE_HASH;

	if (!format || !image_format_by_name(format) || option_text("format")) {
		source_open(source, path, flags);
		return;
	}
	*source = (struct source){ .path = path };
	declare_input(path, "the input");
	fail_on_image_error(image_open_as(&source->image, path, flags, format));
}

/* @hash is NULL for an image that is compressed or comes from a pipe. */
static void finish_digest(struct source *source, struct file_hash *hash, struct file_digest *digest)
{
	struct sha256_ctx state;
	int ret;

	if (hash) {
		errno = file_hash_finish(hash, source->path, digest);
		if (errno)
			fail_errno("%s: cannot read", source->path);
		return;
	}
	ret = image_sha256(source->image, &state);
	if (ret != -EBADMSG)
		fail_on_image_error(ret);
	if (ret && !source->damage)
		source->damage = text_of("%s", image_error());
	hash_digest_text(digest->sha256, &state);
	digest->bytes = image_size(source->image);
}

static int run_check(char **args, int nr_args)
{
	const char *path = option_text("manifest") ?: manifest_find(args[0]);
	static struct check check;
	struct file_digest digest;
	struct file_hash *hash = NULL;
	struct source source;
	char *why = NULL;

	if (path) {
		declare_input(path, "the manifest");
		check.manifest = manifest_read(path, &why);
	}
	if (check.manifest)
		why = find_fault_in_counts(check.manifest, &check.nr_bad_listed);
	open_source(&source, args[0], manifest_text(check.manifest, "format"));
	map_start(args[0]);
	if (!path)
		refuse(&source, ENOENT,
		       text_of("%s has no manifest; --manifest names one that is elsewhere",
			       args[0]));
	if (why)
		refuse(&source, EBADMSG, text_of("%s %s; the image is not checked", path, why));
	if (option_text("svg"))
		collect_repairs(check.manifest);

	if (!image_compression(source.image) && strcmp(args[0], "-"))
		hash = file_hash_start(args[0]);
	start_check(&check);
	while (source_next(&source)) {
		draw_object(&check.tally, &source.obj);
		compare_object(&check, &source);
		progress_show("Checking", &check.tally);
	}
	finish_digest(&source, hash, &digest);
	end_check(&check, &source, &digest);
	map_finish(source.damage);
	return report_check(&check, &source, path);
}

const struct command check_command = {
	"check", "IMAGE", "Compare an image with its manifest, and name the files that differ.",
	1, 1,
	(const struct command_option[]){
		{ "manifest", "FILE", "the manifest, if it is not IMAGE.json" },
		MAP_OPTION, FORCE_OPTION, FORMAT_OPTION, {}
	}, run_check,
};
