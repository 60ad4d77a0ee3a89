// SPDX-License-Identifier: GPL-2.0-only
/*
 * What a resumed, mended, merged or converted image takes over from earlier manifests:
 * everything but what describes the earlier image itself. That includes members that this
 * program does not know, which a user or a later qstimg has added.
 */
#include <string.h>

#include "manifest.h"

/* Arrays whose elements may have a place and a "pass". */
static const char *const histories[] = {
	"passes", "errors", "conflicts", "repairs", "sources", "unmarked", "superseded",
};

static const char *const descriptions[] = { "label", "operator", "notes" };

static void move_place(struct json_object *element, struct origin from, struct origin to)
{
	int64_t file = manifest_count(element, "file"), block = manifest_count(element, "block");

	if (file < 0 || from.file < 0 || from.block < 0 ||
	    (from.file == to.file && from.block == to.block))
		return;
	json_put_count(element, "file", file + from.file - to.file);
	if (block < 0)
		return;
	block += file ? 0 : from.block;
	json_put_count(element, "block", block - (file + from.file - to.file ? 0 : to.block));
	json_put_null(element, "record");
}

static void append_history(struct json_object *to, struct json_object *from, const char *name,
			   uint64_t nr_earlier_passes, bool moves_places)
{
	struct json_object *array = manifest_member(to, name, json_type_array);
	struct origin ours = manifest_origin(to), theirs = manifest_origin(from);

	array = array ?: json_put_spool(to, name);
	json_for_each(element, json_object_object_get(from, name)) {
		int64_t pass = manifest_count(element, "pass");

		if (pass >= 0)
			json_put_int(element, "pass", pass + nr_earlier_passes);
		if (moves_places)
			move_place(element, theirs, ours);
		json_put_value(array, NULL, element);
	}
}

void manifest_append_passes(struct json_object *to, struct json_object *from)
{
	uint64_t nr_earlier = json_length(json_object_object_get(to, "passes"));

	append_history(to, from, "passes", nr_earlier, false);
	append_history(to, from, "errors", nr_earlier, false);
}

/* An option, or else the first manifest, gives the value. A different one is not dropped. */
static void inherit_description(struct manifest *manifest, struct json_object *other,
				const char *name)
{
	struct json_object *ours = json_object_object_get(manifest->root, name);
	struct json_object *theirs = json_object_object_get(other, name);
	struct json_object *to = manifest->root;

	if (!theirs || json_object_equal(ours, theirs))
		return;
	if (ours || option_text(name))
		to = manifest_add(manifest, "superseded");
	/* An editor may have saved it in another encoding. */
	json_put_utf8(to, name, json_object_get_string(theirs));
}

void manifest_inherit(struct manifest *manifest, struct json_object *other)
{
	uint64_t nr_earlier = json_length(json_object_object_get(manifest->root, "passes"));

	if (!other)
		return;
	for (size_t i = 0; i < ARRAY_SIZE(histories); i++)
		append_history(manifest->root, other, histories[i], nr_earlier, true);
	for (size_t i = 0; i < ARRAY_SIZE(descriptions); i++)
		inherit_description(manifest, other, descriptions[i]);
	json_object_object_foreach(other, name, value)
		if (!json_object_object_get_ex(manifest->root, name, NULL))
			json_put_value(manifest->root, name, value);
	manifest->changed = true;
}

void manifest_continue(struct manifest *manifest, struct json_object *other)
{
	const char *state = manifest_text(other, "state");

	manifest_set_origin(manifest, manifest_origin(other));
	manifest_inherit(manifest, other);
	if (state && strcmp(state, "complete"))
		manifest->state = "stopped";
}
