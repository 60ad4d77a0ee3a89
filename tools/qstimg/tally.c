// SPDX-License-Identifier: GPL-2.0-only
/* A bad record counts as a record, with whatever bytes it holds. Extras do not count. */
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

void tally_free(struct tally *tally)
{
	data_hash_free(tally->all_hash);
	ranges_clear(&tally->bad);
	tally->all_hash = NULL;
}

static void count(struct counts *counts, const struct image_object *obj)
{
	counts->min_bytes = counts->nr_records ? MIN(counts->min_bytes, obj->len) : obj->len;
	counts->max_bytes = MAX(counts->max_bytes, obj->len);
	counts->nr_records++;
	counts->nr_bad += obj->bad;
	counts->bytes += obj->len;
}

static void add_record(struct tally *tally, const struct image_object *obj, const void *data)
{
	if (obj->bad)
		ranges_add(&tally->bad, tally->nr_marks, tally->file.nr_records);
	tally->nr_files += !tally->file.nr_records;
	count(&tally->file, obj);
	if (obj->len)
		sha256_update(&tally->file.hash, obj->len, data);
	/* Many tapes are one long file, which need not be hashed twice. */
	if (tally->nr_files == 1) {
		tally->all = tally->file;
		return;
	}
	count(&tally->all, obj);
	tally->all_hash = tally->all_hash ?: data_hash_start(&tally->all.hash);
	data_hash_add(tally->all_hash, data, obj->len);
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
		add_record(tally, obj, data);
	}
}

char *hash_text(char text[HASH_TEXT_BYTES], const struct counts *counts)
{
	return hash_digest_text(text, &counts->hash);
}

static char *all_hash_text(char text[HASH_TEXT_BYTES], const struct tally *tally)
{
	if (tally->all_hash)
		return data_hash_text(text, tally->all_hash);
	return hash_text(text, &tally->all);
}

static void put_counts(const struct counts *counts, const char *hash, struct json_object *to)
{
	json_put_int(to, "records", counts->nr_records);
	json_put_int(to, "bad", counts->nr_bad);
	json_put_int(to, "bytes", counts->bytes);
	json_put_int(to, "min", counts->min_bytes);
	json_put_int(to, "max", counts->max_bytes);
	json_put_text(to, "sha256", hash);
}

void tally_put_file(const struct tally *tally, struct json_object *to)
{
	char text[HASH_TEXT_BYTES];

	json_put_int(to, "file", tally->nr_marks);
	json_put_int(to, "marks_before", tally->marks_before);
	put_counts(&tally->file, hash_text(text, &tally->file), to);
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
	char text[HASH_TEXT_BYTES];

	json_put_int(totals, "files", tally->nr_files);
	json_put_int(totals, "marks", tally->nr_marks);
	put_counts(&tally->all, all_hash_text(text, tally), totals);
	ranges_put(&tally->bad, to, "bad_ranges");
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
		   all_hash_text(text, tally));
	if (all->nr_bad) {
		char *places = ranges_text(&tally->bad);

		print_text("Bad: %s\n", places);
		free(places);
	}
}
