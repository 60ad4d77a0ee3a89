// SPDX-License-Identifier: GPL-2.0-only
/*
 * libarchive reads while each header is where the last member says. At anything else, an
 * end-of-archive marker included, the next header is searched for and libarchive starts
 * again there. So zeros in the place of a lost block do not end an archive, and an archive
 * that follows another in the same tape file is read too.
 */
#include <locale.h>
#include <string.h>
#include <sys/param.h>

#include "../content.h"
#include "findings.h"
#include "headers.h"
#include "reader.h"
#include "walk.h"

/* How far the first header is looked for if no bad block explains its absence. */
#define SEARCH_BYTES		(1 << 20)
#define MAX_TAR_RECORD_BYTES	(1 << 20)
#define TAR_BLOCK_BYTES		512
#define COMPARED_BYTES		128
#define TINY_BYTES		512

/**
 * struct walk - the progress through an archive
 * @stream: the tape file
 * @file: its number
 * @kind: the enum header_kind, or 0
 * @end: where the last member or cpio's trailer ended
 * @resume: where to search for the next header
 * @closed: the archive has ended, so that no header need follow
 * @error: why libarchive gave up at @end, or NULL
 */
struct walk {
	const struct stream *stream;
	uint64_t file;
	unsigned int kind;
	uint64_t end, resume;
	bool closed;
	char *error;
};

/* mtree is not among these, because it would make libarchive read the files that it names. */
static struct reader *new_reader(const struct stream *stream, uint64_t offset, unsigned int kind)
{
	struct reader *reader = reader_new(stream, offset, stream->bytes);
	struct archive *archive = reader->archive;

	if (kind == HEADER_TAR) {
		archive_read_support_format_tar(archive);
	} else if (kind == HEADER_CPIO) {
		archive_read_support_format_cpio(archive);
	} else if (kind == HEADER_ZIP) {
		archive_read_support_format_zip_streamable(archive);
	} else {
		archive_read_support_format_7zip(archive);
		archive_read_support_format_ar(archive);
		archive_read_support_format_cab(archive);
		archive_read_support_format_iso9660(archive);
		archive_read_support_format_lha(archive);
		archive_read_support_format_rar(archive);
		archive_read_support_format_rar5(archive);
		archive_read_support_format_xar(archive);
		archive_read_support_format_zip(archive);
	}
	return reader;
}

/*
 * In the C locale, libarchive passes the names of tar and cpio on unchanged. Other formats
 * may have names in Unicode, which it gives only in a locale that can hold them.
 */
static bool next_header(struct reader *reader, unsigned int kind, struct archive_entry **entry,
			int *ret)
{
	static locale_t utf8;

	if (kind != HEADER_TAR && kind != HEADER_CPIO) {
		utf8 = utf8 ?: newlocale(LC_CTYPE_MASK, "C.UTF-8", NULL);
		uselocale(utf8);
	}
	*ret = archive_read_next_header(reader->archive, entry);
	if (*ret == ARCHIVE_OK || *ret == ARCHIVE_WARN)
		archive_entry_pathname(*entry);
	uselocale(LC_GLOBAL_LOCALE);
	return *ret == ARCHIVE_OK || *ret == ARCHIVE_WARN;
}

static const char *type_at(const struct stream *stream, uint64_t offset, unsigned int kind)
{
	struct reader *reader = new_reader(stream, offset, kind);
	struct archive_entry *entry;
	const char *type = NULL;
	int ret;

	if (reader_open(reader) && next_header(reader, kind, &entry, &ret))
		type = archive_type(reader->archive);
	reader_free(reader);
	return type;
}

/* Starting libarchive is slow, so a tiny file must at least begin as one of its formats does. */
static bool may_be_other_archive(const struct stream *stream)
{
	static const char *const magics[] = { "!<arch>", "PK\3\4", "7z", "Rar!", "MSCF", "xar!" };

	for (size_t i = 0; i < ARRAY_SIZE(magics); i++)
		if (!memcmp(stream->head, magics[i], strlen(magics[i])))
			return true;
	return stream->bytes >= TINY_BYTES || !memcmp(stream->head + 2, "-l", 2);
}

bool walk_find_start(struct archive_start *start, struct stream *stream, bool search)
{
	unsigned int kinds = HEADER_TAR | HEADER_CPIO;
	bool starts_badly = stream_first_bad(stream, 0, TAR_BLOCK_BYTES) != NO_OFFSET;

	/* Only zip's central directory has permissions, but a damaged zip is read without it. */
	if (stream->nr_runs)
		kinds |= HEADER_ZIP;
	header_choose_byte_order(stream);
	*start = (struct archive_start){ .kind = header_at(stream, 0, kinds) };
	if (!start->kind && may_be_other_archive(stream)) {
		bool swapped = stream->swapped;

		stream->swapped = false;
		start->type = type_at(stream, 0, 0);
		if (start->type)
			return true;
		stream->swapped = swapped;
	}
	if (!start->kind && (search || starts_badly)) {
		start->offset = header_find(stream, 0, starts_badly ? NO_OFFSET : SEARCH_BYTES,
					    starts_badly ? kinds : kinds & ~HEADER_ZIP);
		start->kind = header_at(stream, start->offset, kinds);
	}
	start->type = start->kind == HEADER_TAR ? "tar" :
		      start->kind == HEADER_CPIO ? "cpio" : "zip";
	stream->swapped &= !!start->kind;
	return start->kind;
}

static void describe(struct member *member, struct archive_entry *entry)
{
	const char *hard_link = archive_entry_hardlink(entry);

	member->name = archive_entry_pathname(entry) ?: "";
	member->mode = archive_entry_mode(entry);
	if (hard_link && S_ISLNK(member->mode) && archive_entry_symlink(entry))
		hard_link = NULL;
	if (!(member->mode & S_IFMT))
		member->mode |= S_IFREG;
	member->target = S_ISLNK(member->mode) ? archive_entry_symlink(entry) :
			 S_ISREG(member->mode) ? hard_link :
						 NULL;
	member->has_data = archive_entry_size(entry) > 0;
	member->has_time = archive_entry_mtime_is_set(entry);
	member->time.tv_sec = archive_entry_mtime(entry);
	member->time.tv_nsec = archive_entry_mtime_nsec(entry);
}

/* Returns libarchive's last result. *@sum, if given, gets the sum of the bytes. */
static int copy_data(struct reader *reader, struct member *member, uint32_t *sum)
{
	for (;;) {
		la_int64_t offset = 0;
		const void *data;
		size_t len;
		int ret = archive_read_data_block(reader->archive, &data, &len, &offset);

		if (ret == ARCHIVE_EOF)
			return ret;
		if (ret != ARCHIVE_OK)
			member_damage(member, "%s", reader_error(reader));
		if (ret != ARCHIVE_OK && (ret != ARCHIVE_WARN || !len))
			return ret;
		member_seek(member, MAX(offset, 0));
		member_write(member, data, len);
		for (size_t i = 0; sum && i < len; i++)
			*sum += ((const uint8_t *)data)[i];
	}
}

/* Whether the archive's end marker is at the end of the last member. */
static bool is_at_marker(const struct walk *walk)
{
	uint64_t end = walk->end + TAR_BLOCK_BYTES;
	char magic[4] = {};

	if (walk->kind == HEADER_TAR)
		return walk->end < walk->stream->bytes &&
		       stream_is_zero(walk->stream, walk->end, end) &&
		       stream_first_bad(walk->stream, walk->end, end) == NO_OFFSET;
	stream_read(walk->stream, walk->end, magic, sizeof(magic));
	return walk->kind == HEADER_ZIP && !memcmp(magic, "PK\1\2", sizeof(magic));
}

/*
 * Move *@offset past the members that follow each other from there, up to the last member's
 * end. Returns true if they stop at an end marker, and good data other than zeros follows:
 * the sign of an archive inside that member.
 */
static bool skip_members(const struct walk *walk, uint64_t *offset)
{
	const struct stream *stream = walk->stream;
	struct reader *reader = new_reader(stream, *offset, walk->kind);
	struct archive_entry *entry;
	int ret = ARCHIVE_FATAL;
	bool more = reader_open(reader), nested;

	++*offset;
	while (more && next_header(reader, walk->kind, &entry, &ret) &&
	       archive_read_data_skip(reader->archive) != ARCHIVE_FATAL) {
		*offset = MAX(*offset, reader_offset(reader));
		more = *offset < walk->end &&
		       (walk->kind != HEADER_CPIO || header_at(stream, *offset, walk->kind));
	}
	nested = ret == ARCHIVE_EOF && walk->kind != HEADER_ZIP &&
		 stream_first_bad(stream, *offset, NO_OFFSET) == NO_OFFSET &&
		 !stream_is_zero(stream, reader_offset(reader), NO_OFFSET);
	reader_free(reader);
	return nested;
}

/*
 * A drive may skip blocks, or report several as one. A member's length then reaches into the
 * members after it. So they are looked for in its data, if it has a bad block or if no header
 * follows it.
 */
static void choose_resume(struct walk *walk, struct member *member, uint64_t start,
			  uint64_t data_at)
{
	const struct stream *stream = walk->stream;
	uint64_t bad = stream_first_bad(stream, start, walk->end);
	uint64_t from = bad == NO_OFFSET ? data_at : MAX(bad, data_at), found;
	bool is_followed = header_at(stream, walk->end, walk->kind);

	walk->resume = walk->end;
	if (!walk->kind || stream->packed ||
	    (bad == NO_OFFSET && (is_followed || is_at_marker(walk))))
		return;
	while ((found = header_find(stream, from, walk->end, walk->kind)) != NO_OFFSET) {
		bool nested;

		from = found;
		nested = skip_members(walk, &from);
		if (from >= walk->end || (bad != NO_OFFSET && !is_followed && !nested)) {
			walk->resume = found;
			member_damage(member, "it has lost more than the image shows");
			return;
		}
	}
}

/* Returns false if libarchive cannot go on. */
static bool take_member(struct walk *walk, struct reader *reader, struct archive_entry *entry)
{
	uint64_t start = walk->end, data_at = reader_offset(reader), data_end;
	struct member member = { .file = walk->file };
	uint32_t stored_sum, sum = 0;
	bool has_sum = walk->kind == HEADER_CPIO &&
		       header_cpio_sum(walk->stream, start, &stored_sum);
	int ret = ARCHIVE_EOF;

	describe(&member, entry);
	member_begin(&member);
	if (!S_ISDIR(member.mode))
		ret = copy_data(reader, &member, has_sum ? &sum : NULL);
	if (ret == ARCHIVE_EOF && archive_entry_sparse_count(entry))
		member_seek(&member, MAX(archive_entry_size(entry), 0));
	if (ret == ARCHIVE_EOF && has_sum && member.bytes && sum != stored_sum)
		member_damage(&member, "its checksum is wrong");
	if (walk->kind == HEADER_TAR && header_tar_is_continuation(walk->stream, data_at))
		member_damage(&member, "it begins on another volume");
	if (ret != ARCHIVE_FATAL && archive_read_data_skip(reader->archive) == ARCHIVE_FATAL)
		ret = ARCHIVE_FATAL;
	data_end = reader_offset(reader);
	/* Where libarchive seeks, the header is not just before the data. */
	if (!walk->kind)
		start = data_at;
	stream_bad_blocks(walk->stream, start, data_end + (ret == ARCHIVE_FATAL), &member.bad,
			  walk->file);
	walk->end = MAX(data_end, start + 1);
	choose_resume(walk, &member, start, data_at);
	if (ret == ARCHIVE_FATAL && !walk->kind)
		walk->error = text_of("%s", reader_error(reader));
	member_end(&member);
	return ret != ARCHIVE_FATAL && walk->resume == walk->end;
}

/* ar keeps its symbols and its long names in members of its own. */
static bool is_ar_table(struct archive *archive, struct archive_entry *entry)
{
	const char *name = archive_entry_pathname(entry) ?: "";

	return (archive_format(archive) & ARCHIVE_FORMAT_BASE_MASK) == ARCHIVE_FORMAT_AR &&
	       (!strcmp(name, "/") || !strcmp(name, "//"));
}

/* Read the members that follow each other from @offset. */
static void take_members(struct walk *walk, uint64_t offset)
{
	struct reader *reader = new_reader(walk->stream, offset, walk->kind);
	struct archive_entry *entry;
	int ret = ARCHIVE_FATAL;
	bool more = reader_open(reader);

	walk->end = offset;
	walk->closed = false;
	while (more && next_header(reader, walk->kind, &entry, &ret)) {
		if (is_ar_table(reader->archive, entry))
			continue;
		more = take_member(walk, reader, entry) &&
		       (!walk->kind || header_at(walk->stream, walk->end, walk->kind));
	}
	if (ret == ARCHIVE_EOF) {
		walk->closed = true;
		walk->end = MAX(reader_offset(reader), walk->end + 1);
		walk->resume = walk->end;
	} else if (ret != ARCHIVE_OK && ret != ARCHIVE_WARN) {
		walk->error = text_of("%s", reader_error(reader));
		walk->resume = walk->end + 1;
	}
	reader_free(reader);
}

/*
 * Old programs did not clear their buffer for the last record, so behind the end of the archive
 * it repeats the record before it, headers and all.
 */
static bool is_stale(const struct stream *stream, uint64_t offset)
{
	uint64_t left = stream->bytes - offset;
	uint8_t here[COMPARED_BYTES], before[COMPARED_BYTES];
	size_t len = stream_read(stream, offset, here, sizeof(here));

	for (uint64_t back = roundup(left + 1, TAR_BLOCK_BYTES);
	     back <= MIN(offset, MAX_TAR_RECORD_BYTES); back += TAR_BLOCK_BYTES)
		if (!(stream->bytes % back) && stream_read(stream, offset - back, before, len) &&
		    !memcmp(here, before, len))
			return true;
	return false;
}

/* Account for the bytes from the end of the last member up to @next. */
static void report_gap(struct walk *walk, uint64_t next)
{
	const struct stream *stream = walk->stream;
	uint64_t start = walk->end, end = MIN(next, stream->bytes);
	bool at_end = next == NO_OFFSET, zero = stream_is_zero(stream, start, end);
	struct ranges bad = {};
	char *why = walk->error;

	walk->error = NULL;
	stream_bad_blocks(stream, start, end, &bad, walk->file);
	if (bad.nr_blocks) {
		char *blocks = ranges_blocks_text(&bad);

		free(why);
		why = text_of("bad block%s %s", plural(bad.nr_blocks), blocks);
		free(blocks);
	}
	if (start < end && (why || (!walk->closed && !(zero && walk->kind == HEADER_TAR))))
		findings_add_loss("%" PRIu64 " bytes at offset %" PRIu64
				  " belong to no member that can be named: %s", end - start, start,
				  why ?: "there is no header");
	else if (at_end && !walk->closed)
		findings_add_loss("the archive has no end marker, so members may be missing");
	else if (!zero)
		findings_add_note("%" PRIu64 " bytes follow the end of the archive", end - start);
	ranges_clear(&bad);
	free(why);
}

void walk_archive(const struct archive_start *start, const struct stream *stream, uint64_t file)
{
	struct walk walk = { stream, file, start->kind };
	uint64_t next = start->offset;

	if (!walk.kind) {
		take_members(&walk, 0);
		if (walk.error)
			findings_add_loss("the rest of the archive cannot be read: %s", walk.error);
		free(walk.error);
		return;
	}
	report_gap(&walk, next);
	while (next != NO_OFFSET) {
		take_members(&walk, next);
		walk.closed |= is_at_marker(&walk);
		next = header_find(stream, walk.resume, NO_OFFSET, walk.kind);
		if (walk.closed && next != NO_OFFSET && next > walk.end && is_stale(stream, next))
			next = NO_OFFSET;
		report_gap(&walk, next);
	}
}
