// SPDX-License-Identifier: GPL-2.0-only
/*
 * A manifest that lacks something that every qstimg has written is refused, so that deleting
 * a member cannot make a check pass.
 */
#include <string.h>

#include "check_counts.h"
#include "manifest.h"

/* A count, and what a message calls it. */
struct member {
	const char *name, *noun;
};

#define COUNT_MEMBERS OPTION_LIST(					\
	{ "records", "records" }, { "bytes", "bytes" }, { "bad", "bad records" },	\
	{ "min", "bytes in the shortest record" }, { "max", "bytes in the longest record" })

static const struct member file_members[] = {
	COUNT_MEMBERS, { "marks_before", "filemarks before it" }, {}
};

static const struct member total_members[] = {
	{ "files", "files" }, { "marks", "filemarks" }, COUNT_MEMBERS, {}
};

static const struct member range_members[] = { { "block" }, { "count" }, {} };

static bool has_hash(struct json_object *object)
{
	const char *hash = manifest_text(object, "sha256") ?: "";

	return strlen(hash) == HASH_TEXT_BYTES - 1 && !hash[strspn(hash, "0123456789abcdefABCDEF")];
}

/* The first of @members that @object lacks, or NULL. */
static const char *missing_count(struct json_object *object, const struct member *members)
{
	for (; members->name; members++)
		if (manifest_count(object, members->name) < 0)
			return members->name;
	return NULL;
}

static const char *missing_member(struct json_object *object, const struct member *members)
{
	return missing_count(object, members) ?: has_hash(object) ? NULL : "sha256";
}

static char *find_fault_in_files(struct json_object *files)
{
	int64_t previous = -1;

	if (!json_object_is_type(files, json_type_array))
		return text_of("has no list of \"files\"");
	json_for_each(entry, files) {
		int64_t file = manifest_count(entry, "file");
		const char *missing = missing_member(entry, file_members);

		if (file < 0)
			return text_of("has an entry in \"files\" with no valid \"file\"");
		if (missing)
			return text_of("has no valid \"%s\" for file %" PRId64, missing, file);
		if (file <= previous)
			return text_of("lists file %" PRId64 " after file %" PRId64, file,
				       previous);
		previous = file;
	}
	return NULL;
}

struct range listed_range(struct json_object *entry)
{
	return (struct range){
		manifest_count(entry, "file"), manifest_count(entry, "block"),
		manifest_count(entry, "count")
	};
}

static char *find_fault_in_ranges(struct json_object *ranges, uint64_t *nr_blocks)
{
	struct range previous = {};

	if (ranges && !json_object_is_type(ranges, json_type_array))
		return text_of("has \"bad_ranges\" that are not a list");
	json_for_each(entry, ranges) {
		struct range range = listed_range(entry);

		if (manifest_count(entry, "file") < 0 || missing_count(entry, range_members) ||
		    !range.count)
			return text_of("has an invalid entry in \"bad_ranges\"");
		if (!range_ends_before(&previous, range.file, range.block))
			return text_of("has \"bad_ranges\" that are out of order");
		*nr_blocks += range.count;
		previous = range;
	}
	return NULL;
}

char *find_fault_in_counts(struct json_object *manifest, uint64_t *nr_bad_listed)
{
	struct json_object *image = json_object_object_get(manifest, "image");
	struct json_object *totals = json_object_object_get(manifest, "totals");
	const char *missing = missing_member(totals, total_members);
	char *why;

	if (missing)
		return text_of("has no valid \"%s\" in \"totals\"", missing);
	if (image && (manifest_count(image, "bytes") < 0 || !has_hash(image)))
		return text_of("has no valid \"bytes\" and \"sha256\" in \"image\"");
	why = find_fault_in_files(json_object_object_get(manifest, "files"));
	if (why)
		return why;
	return find_fault_in_ranges(json_object_object_get(manifest, "bad_ranges"), nr_bad_listed);
}

static char *compare_counts(struct json_object *found, struct json_object *listed,
			    const struct member *members)
{
	char *how = NULL;

	for (; members->name; members++) {
		int64_t is = manifest_count(found, members->name);
		int64_t was = manifest_count(listed, members->name);
		char *item;

		if (is == was)
			continue;
		item = text_of("%s: %" PRId64 ", not %" PRId64, members->noun, is, was);
		text_append(&how, "; ", item);
		free(item);
	}
	if (strcasecmp(manifest_text(found, "sha256"), manifest_text(listed, "sha256")))
		text_append(&how, "; ", "the data has another SHA-256");
	return how;
}

char *compare_file_counts(struct json_object *found, struct json_object *listed)
{
	return compare_counts(found, listed, file_members);
}

char *compare_total_counts(struct json_object *found, struct json_object *listed)
{
	return compare_counts(found, listed, total_members);
}
