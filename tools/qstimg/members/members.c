// SPDX-License-Identifier: GPL-2.0-only
/*
 * A data set is read as its blocks arrive. Any other tape file is first written to disk, because
 * finding headers after damage needs to go back, and the image may be a pipe.
 */
#include <string.h>

#include "code_page.h"
#include "dart.h"
#include "dataset.h"
#include "decompress.h"
#include "findings.h"
#include "members.h"
#include "mpe.h"
#include "tree.h"
#include "walk.h"

#define MAGIC_BYTES	8
/* How much is decompressed to see whether it is an archive. */
#define TRIAL_BYTES	(1 << 20)

/* The current tape file. @archive is @stream, @plain, or NULL if it is no archive. */
static struct {
	uint64_t number;
	bool is_data_set, is_stored;
	struct stream stream, plain;
	const struct stream *archive;
	struct archive_start start;
	char *decompress_error;
} file;

void members_start(bool listing)
{
	if (option_text("text"))
		code_page_choose(option_text("code-page") ?: DEFAULT_CODE_PAGE);
	findings_start(listing);
}

void members_begin_file(uint64_t number, FILE *raw, const char *raw_name)
{
	memset(&file, 0, sizeof(file));
	file.number = number;
	file.is_data_set = dataset_begin_file(number);
	file.is_stored = raw || !file.is_data_set;
	if (raw)
		stream_start(&file.stream, raw, raw_name);
	else if (file.is_stored)
		stream_start_scratch(&file.stream, SCRATCH_TAPE_FILE);
}

void members_add_record(const struct image_object *obj, const uint8_t *data, bool filled)
{
	dataset_add_record(obj, data, filled);
	if (file.is_stored)
		stream_add_record(&file.stream, obj, data, filled);
}

static const char *find_compression(struct stream *stream)
{
	for (int swapped = 0; swapped < 2; swapped++) {
		uint8_t magic[MAGIC_BYTES];
		const char *method;

		stream->swapped = swapped;
		method = compression_of(magic, stream_read(stream, 0, magic, sizeof(magic)));
		if (*method)
			return method;
	}
	stream->swapped = false;
	return NULL;
}

static bool find_compressed_archive(const char *method)
{
	file.decompress_error = decompress(&file.plain, &file.stream, method, TRIAL_BYTES);
	if (!walk_find_start(&file.start, &file.plain, false))
		return false;
	if (file.plain.bytes >= TRIAL_BYTES) {
		bool swapped = file.plain.swapped;

		free(file.decompress_error);
		file.decompress_error = decompress(&file.plain, &file.stream, method, UINT64_MAX);
		file.plain.swapped = swapped;
	}
	return true;
}

/* A compressed dump is still for restore. */
static void describe_decompressed(struct content *content)
{
	static struct content_head head;
	struct content inner;

	head.len = stream_read(&file.plain, 0, head.bytes, sizeof(head.bytes));
	content_identify(&inner, &head);
	if (inner.reader && !inner.compression[0]) {
		strcpy(inner.compression, content->compression);
		*content = inner;
	}
}

void members_identify(struct content *content)
{
	const char *method;

	if (file.is_stored)
		stream_complete(&file.stream);
	/* Descriptors and keys in a data set's blocks mislead libmagic. */
	if (file.is_data_set && !content->reader)
		content->description[0] = '\0';
	if (file.is_data_set)
		return;
	method = find_compression(&file.stream);
	/* What another program reads, such as a dump, is not searched: it may hold archives. */
	if (method && find_compressed_archive(method)) {
		file.archive = &file.plain;
		snprintf(content->compression, sizeof(content->compression), "%s", method);
	} else if (walk_find_start(&file.start, &file.stream, !method && !content->reader)) {
		file.archive = &file.stream;
	} else {
		if (method)
			describe_decompressed(content);
		return;
	}
	content->type = file.start.type;
	content->swapped = file.stream.swapped || file.archive->swapped;
	content->description[0] = '\0';
	content->reader = NULL;
}

static void report_decompression(void)
{
	struct ranges bad = {};
	char *blocks;

	stream_bad_blocks(&file.stream, 0, file.stream.bytes, &bad, file.number);
	blocks = ranges_blocks_text(&bad);
	if (file.decompress_error)
		findings_add_loss("decompression failed after %" PRIu64 " bytes: %s; %s%s",
				  file.plain.bytes, file.decompress_error,
				  *blocks ? "bad blocks: " : "any member may be wrong", blocks);
	else if (*blocks)
		findings_add_note("the compressed data has bad blocks: %s", blocks);
	free(blocks);
	ranges_clear(&bad);
}

bool members_end_file(struct json_object *entry)
{
	bool is_labelled;

	findings_begin_file(file.number, entry);
	is_labelled = dataset_end_file();
	if (file.archive) {
		walk_archive(&file.start, file.archive, file.number);
	} else if (!is_labelled) {
		mpe_take_file(&file.stream, file.number);
		dart_take_file(&file.stream, file.number);
	}
	if (file.archive == &file.plain)
		report_decompression();
	tree_close();
	stream_free(&file.stream);
	stream_free(&file.plain);
	free(file.decompress_error);
	/* Only the tape file tells where a data set's records end. */
	return findings_end_file() && file.archive && !is_labelled;
}

bool members_finish(void)
{
	findings_begin_file(file.number, NULL);
	dataset_end_tape();
	findings_end_file();
	return findings_finish();
}
