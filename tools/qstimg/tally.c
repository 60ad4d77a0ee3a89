// SPDX-License-Identifier: GPL-2.0-only
/* A bad record counts as a record, with whatever bytes it holds. Extras do not count. */
#include <nettle/base16.h>
#include <nettle/version.h>
#include <sys/param.h>

#include "tally.h"

static void reset(struct counts *counts)
{
	*counts = (struct counts){};
	sha256_init(&counts->hash);
}

void tally_start(struct tally *tally, void (*file_done)(struct tally *tally))
{
	*tally = (struct tally){ .file_done = file_done };
	reset(&tally->all);
	reset(&tally->file);
}

static void count(struct counts *counts, const struct image_object *obj, const void *data)
{
	counts->min_bytes = counts->nr_records ? MIN(counts->min_bytes, obj->len) : obj->len;
	counts->max_bytes = MAX(counts->max_bytes, obj->len);
	counts->nr_records++;
	counts->nr_bad += obj->bad;
	counts->bytes += obj->len;
	if (obj->len)
		sha256_update(&counts->hash, obj->len, data);
}

void tally_end(struct tally *tally)
{
	if (!tally->file.nr_records)
		return;
	if (tally->file_done)
		tally->file_done(tally);
	reset(&tally->file);
	tally->marks_before = 0;
}

void tally_add(struct tally *tally, const struct image_object *obj, const void *data)
{
	if (obj->kind == IMAGE_MARK) {
		tally_end(tally);
		tally->nr_marks++;
		tally->marks_before++;
	} else if (obj->kind == IMAGE_RECORD) {
		tally->nr_files += !tally->file.nr_records;
		count(&tally->file, obj, data);
		/* Many tapes are one long file, which need not be hashed twice. */
		if (tally->nr_files == 1)
			tally->all = tally->file;
		else
			count(&tally->all, obj, data);
	}
}

char *hash_text(char text[HASH_TEXT_BYTES], const struct counts *counts)
{
	struct sha256_ctx copy = counts->hash;
	uint8_t digest[SHA256_DIGEST_SIZE];

#if NETTLE_VERSION_MAJOR >= 4
	sha256_digest(&copy, digest);
#else
	sha256_digest(&copy, sizeof(digest), digest);
#endif
	base16_encode_update(text, sizeof(digest), digest);
	text[HASH_TEXT_BYTES - 1] = '\0';
	return text;
}

static void put_counts(const struct counts *counts, struct json_object *to)
{
	char text[HASH_TEXT_BYTES];

	json_put_int(to, "records", counts->nr_records);
	json_put_int(to, "bad", counts->nr_bad);
	json_put_int(to, "bytes", counts->bytes);
	json_put_int(to, "min", counts->min_bytes);
	json_put_int(to, "max", counts->max_bytes);
	json_put_text(to, "sha256", hash_text(text, counts));
}

void tally_put_file(const struct tally *tally, struct json_object *to)
{
	json_put_int(to, "file", tally->nr_marks);
	json_put_int(to, "marks_before", tally->marks_before);
	put_counts(&tally->file, to);
}

void tally_put_position(const struct tally *tally, struct json_object *to)
{
	json_put_int(to, "file", tally->nr_marks);
	json_put_int(to, "block", tally->file.nr_records);
	json_put_int(to, "record", tally->all.nr_records + tally->nr_marks);
}

void tally_put_totals(const struct tally *tally, struct json_object *to)
{
	struct json_object *totals = json_put_object(to, "totals");

	json_put_int(totals, "files", tally->nr_files);
	json_put_int(totals, "marks", tally->nr_marks);
	put_counts(&tally->all, totals);
}

const char *tally_position(const struct tally *tally)
{
	static char text[64];

	snprintf(text, sizeof(text), "file %" PRIu64 ", block %" PRIu64, tally->nr_marks,
		 tally->file.nr_records);
	return text;
}

void tally_print_totals(const struct tally *tally)
{
	const struct counts *all = &tally->all;
	char text[HASH_TEXT_BYTES];

	print_text("%" PRIu64 " file%s, %" PRIu64 " record%s, %" PRIu64 " byte%s, %" PRIu64
		   " filemark%s, %" PRIu64
		   " bad; records of %u to %u bytes\nSHA-256 of the data: %s\n",
		   tally->nr_files, plural(tally->nr_files), all->nr_records,
		   plural(all->nr_records), all->bytes, plural(all->bytes), tally->nr_marks,
		   plural(tally->nr_marks), all->nr_bad, all->min_bytes, all->max_bytes,
		   hash_text(text, all));
}
