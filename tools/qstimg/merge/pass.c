// SPDX-License-Identifier: GPL-2.0-only
/*
 * Reading a pass. Records are compared by their length and a 64-bit UMAC, which is several
 * times as fast as SHA-256. Its key is fixed, so that a merge can be repeated exactly.
 */
#include <nettle/umac.h>
#include <nettle/version.h>
#include <string.h>

#include "pass.h"
#include "pieces.h"
#include "repeats.h"

#define FILL_WORD_BYTES		4
#define LABEL_BYTES		80
#define LABEL_ID_BYTES		3
#define DIGEST_MULTIPLIER	0x9e3779b97f4a7c15

struct pass passes[MAX_PASSES];
int nr_passes;

static struct umac64_ctx umac;

static uint64_t hash_of(const uint8_t *data, uint32_t len)
{
	static const uint8_t nonce;
	uint64_t hash;

	if (!len)
		return 0;
	umac64_set_nonce(&umac, sizeof(nonce), &nonce);
	umac64_update(&umac, len, data);
#if NETTLE_VERSION_MAJOR >= 4
	umac64_digest(&umac, (uint8_t *)&hash);
#else
	umac64_digest(&umac, sizeof(hash), (uint8_t *)&hash);
#endif
	return hash;
}

static bool is_fill(const uint8_t *data, uint32_t len)
{
	return len <= FILL_WORD_BYTES ? !memcmp(data, data + 1, len - 1) :
	       !memcmp(data, data + FILL_WORD_BYTES, len - FILL_WORD_BYTES);
}

static bool is_label(const uint8_t *data, uint32_t len)
{
	static const char ids[][LABEL_ID_BYTES + 1] = {
		"VOL", "UVL", "HDR", "UHL", "EOF", "EOV", "UTL",
		/* The same in EBCDIC. */
		"\xe5\xd6\xd3", "\xe4\xe5\xd3", "\xc8\xc4\xd9", "\xe4\xc8\xd3", "\xc5\xd6\xc6",
		"\xc5\xd6\xe5", "\xe4\xe3\xd3",
	};

	for (size_t i = 0; len >= LABEL_BYTES && i < ARRAY_SIZE(ids); i++)
		if (!memcmp(data, ids[i], LABEL_ID_BYTES))
			return true;
	return false;
}

static struct entry current_entry(const struct pass *pass)
{
	const struct image_object *obj = &pass->source.obj;
	const uint8_t *data = pass->source.data;
	struct entry entry = {
		.kind = obj->kind == IMAGE_MARK ? ENTRY_MARK : obj->bad ? ENTRY_BAD : ENTRY_GOOD,
		.pass = pass - passes,
		.number = pass->position,
		.repeat = NO_REPEAT,
		.fill = true,
	};

	if (obj->kind == IMAGE_RECORD && obj->len) {
		entry.hash = hash_of(data, obj->len);
		entry.len = obj->len;
		entry.first = data[0];
		entry.last = data[obj->len - 1];
		entry.fill = is_fill(data, obj->len);
		entry.label = is_label(data, obj->len);
	}
	return entry;
}

void pass_open(const char *path)
{
	static const uint8_t key[UMAC_KEY_SIZE];
	struct pass *pass = &passes[nr_passes++];
	struct index *index = index_new();

	umac64_set_key(&umac, key);
	source_open(&pass->source, path, 0);
	pass->manifest = manifest_load(path);
	pass->index = index;
	index->origin = manifest_origin(pass->manifest);
	index->has_origin = index->origin.file >= 0 && index->origin.block >= 0;
	if (!index->has_origin)
		index->origin = (struct origin){ index->origin.partition };
}

static enum ending ending_of(const struct pass *pass)
{
	const char *state = manifest_text(pass->manifest, "state");

	if (pass->source.damage || (state && strcmp(state, "complete")))
		return ENDING_STOPPED;
	return state ? ENDING_COMPLETE : ENDING_ASSUMED;
}

void pass_index(struct pass *pass)
{
	bool has_bad = false;

	for (; source_next(&pass->source); pass->position++) {
		struct entry entry = current_entry(pass);

		index_append(pass->index, entry);
		pass->digest = (pass->digest + entry.hash + entry.kind + 1) * DIGEST_MULTIPLIER;
		pass->nr_known += is_known(entry);
		has_bad |= entry.kind == ENTRY_BAD;
	}
	pass->index->ending = ending_of(pass);
	image_rewind(pass->source.image);
	pass->position = 0;
	if (has_bad)
		mark_pieces_by_length(pass->index);
	measure_repeats(pass->index);
}

const uint8_t *entry_data(struct entry entry)
{
	struct image_object obj;
	const uint8_t *data;
	struct pass *pass;

	if (!entry.len)
		return NULL;
	pass = &passes[entry.pass];
	for (; pass->position > entry.number; pass->position--)
		fail_on_image_error(image_prev(pass->source.image, &obj));
	for (; pass->position < entry.number; pass->position++)
		fail_on_image_error(image_next(pass->source.image, &obj, NULL, 0));
	fail_on_image_error(image_read(pass->source.image, &obj, &data));
	pass->position++;
	if (obj.len != entry.len || hash_of(data, obj.len) != entry.hash)
		fail(EIO, "%s has changed during the merge", pass->source.path);
	return data;
}
