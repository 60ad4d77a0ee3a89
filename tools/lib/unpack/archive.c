// SPDX-License-Identifier: GPL-2.0-only
/*
 * bzip2, xz, zstd and zip, through libarchive.
 *
 * A zip file is read through the directory at its end, so one from a pipe is spooled first.
 * It gives its only tape image, as told by the members' names, or else its only file. If
 * the directory is missing, the data that is there is returned before that is reported.
 */
#include <archive.h>
#include <archive_entry.h>
#include <dlfcn.h>
#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include <tools/lib/image.h>
#include <tools/lib/lazy_library.h>
#include <tools/lib/spool.h>
#include <tools/lib/text.h>

#include "method.h"

#define LIBARCHIVE(name)	LAZY_FUNCTION(library, archive_##name)

static void *library;

/**
 * struct reader - an unpacker's state
 * @archive: libarchive's
 * @is_empty: there is no data
 * @lacks_directory: the zip file has no directory
 * @spool: a zip file from a pipe; empty for a regular file
 * @offset: the position in the zip file
 * @size: its size
 */
struct reader {
	struct archive *archive;
	bool is_empty, lacks_directory;
	struct spool spool;
	int64_t offset, size;
};

/* The members of a zip file that are of one kind: how many, and the last one's number. */
struct members {
	size_t nr, last;
};

static void fail_archive(struct unpacker *unpacker)
{
	const struct reader *reader = unpacker->state;
	const char *reason = LIBARCHIVE(error_string)(reader->archive) ?: "no reason is given";

	/* The second is what liblzma says when its input ends. */
	if (strcasestr(reason, "truncated") || strstr(reason, "No progress is possible"))
		unpack_fail_cut_off(unpacker);
	else if (strcasestr(reason, "supported") || strcasestr(reason, "passphrase") ||
		 strcasestr(reason, "memory"))
		unpack_fail(unpacker, EBADMSG, "the %s data cannot be decompressed: %s",
			    unpacker->method->name, reason);
	else
		unpack_fail_corrupt(unpacker, reason);
}

static struct reader *new_reader(struct unpacker *unpacker)
{
	library = library ?: dlopen("libarchive.so.13", RTLD_LAZY);
	if (library)
		unpacker->state = xcalloc(1, sizeof(struct reader));
	else
		unpack_fail(unpacker, ELIBACC, "cannot decompress: %s", dlerror());
	return unpacker->state;
}

static void new_archive(struct reader *reader)
{
	LIBARCHIVE(read_free)(reader->archive);
	reader->archive = LIBARCHIVE(read_new)();
	if (!reader->archive)
		fail_out_of_memory();
}

static la_ssize_t read_input(struct archive *archive, void *context, const void **data)
{
	struct unpacker *unpacker = context;

	*data = unpacker->input;
	return unpack_input(unpacker);
}

static void open_filter(struct unpacker *unpacker)
{
	struct reader *reader = new_reader(unpacker);
	struct archive_entry *entry;
	int ret;

	if (!reader)
		return;
	new_archive(reader);
	if (unpacker->method == &unpack_bzip2)
		LIBARCHIVE(read_support_filter_bzip2)(reader->archive);
	else if (unpacker->method == &unpack_xz)
		LIBARCHIVE(read_support_filter_xz)(reader->archive);
	else
		LIBARCHIVE(read_support_filter_zstd)(reader->archive);
	LIBARCHIVE(read_support_format_empty)(reader->archive);
	LIBARCHIVE(read_support_format_raw)(reader->archive);
	ret = LIBARCHIVE(read_open)(reader->archive, unpacker, NULL, read_input, NULL);
	if (ret == ARCHIVE_OK)
		ret = LIBARCHIVE(read_next_header)(reader->archive, &entry);
	reader->is_empty = ret == ARCHIVE_EOF;
	if (ret != ARCHIVE_OK && !reader->is_empty)
		fail_archive(unpacker);
	else if (LIBARCHIVE(filter_code)(reader->archive, 0) == ARCHIVE_FILTER_NONE)
		unpack_fail(unpacker, EBADMSG, "the %s data is cut off or damaged in its header",
			    unpacker->method->name);
}

static la_ssize_t read_zip(struct archive *archive, void *context, const void **data)
{
	struct unpacker *unpacker = context;
	struct reader *reader = unpacker->state;
	size_t size = sizeof(unpacker->input);
	ssize_t len;

	if (spool_size(&reader->spool))
		len = spool_read(&reader->spool, reader->offset, unpacker->input, size);
	else
		len = pread(unpacker->fd, unpacker->input, size, reader->offset);
	if (len < 0)
		unpack_fail(unpacker, errno, "cannot read: %m");
	else
		reader->offset += len;
	*data = unpacker->input;
	return len;
}

static la_int64_t seek_zip(struct archive *archive, void *context, la_int64_t offset, int whence)
{
	struct reader *reader = ((struct unpacker *)context)->state;
	int64_t base = whence == SEEK_SET ? 0 : whence == SEEK_CUR ? reader->offset : reader->size;

	if (offset < -base || offset > reader->size - base)
		return ARCHIVE_FATAL;
	reader->offset = base + offset;
	return reader->offset;
}

static bool rewind_zip(struct unpacker *unpacker)
{
	struct reader *reader = unpacker->state;

	new_archive(reader);
	reader->offset = 0;
	if (reader->lacks_directory)
		LIBARCHIVE(read_support_format_zip_streamable)(reader->archive);
	else
		LIBARCHIVE(read_support_format_zip_seekable)(reader->archive);
	LIBARCHIVE(read_set_seek_callback)(reader->archive, seek_zip);
	return !LIBARCHIVE(read_open)(reader->archive, unpacker, NULL, read_zip, NULL);
}

/* Returns the next member's name, "" if it is not a file, or NULL if there is none. */
static const char *next_member(struct reader *reader)
{
	struct archive_entry *entry;
	int ret = LIBARCHIVE(read_next_header)(reader->archive, &entry);
	const char *name;

	/* A name that the locale cannot represent gives a warning. */
	if (ret != ARCHIVE_OK && ret != ARCHIVE_WARN)
		return NULL;
	name = LIBARCHIVE(entry_pathname)(entry) ?: "?";
	if (LIBARCHIVE(entry_filetype)(entry) != AE_IFREG || !strncmp(name, "__MACOSX/", 9))
		return "";
	return name;
}

static void choose_member(struct unpacker *unpacker)
{
	struct reader *reader = unpacker->state;
	struct members files = {}, images = {}, chosen;
	const char *name;

	for (size_t i = 0; (name = next_member(reader)); i++) {
		if (*name)
			files = (struct members){ files.nr + 1, i };
		if (image_format_by_extension(name))
			images = (struct members){ images.nr + 1, i };
	}
	chosen = images.nr ? images : files;
	if (chosen.nr > 1)
		unpack_fail(unpacker, EBADMSG, "the zip file holds %zu %s, not one; unzip it%s",
			    chosen.nr, images.nr ? "images" : "files", images.nr ? "" :
			    ", and if they are a tape's files, use 'qstimg create'");
	else if (!chosen.nr && reader->lacks_directory)
		unpack_fail_cut_off(unpacker);
	else if (!chosen.nr && !LIBARCHIVE(error_string)(reader->archive))
		unpack_fail(unpacker, EBADMSG, "the zip file holds no file");
	if (!unpacker->err && chosen.nr && rewind_zip(unpacker))
		for (size_t i = 0; i <= chosen.last; i++)
			name = next_member(reader);
	if (name)
		unpacker->member = text_of("%s", name);
	else
		fail_archive(unpacker);
}

static void open_zip(struct unpacker *unpacker)
{
	struct reader *reader = new_reader(unpacker);
	struct stat st;
	size_t len;

	if (!reader)
		return;
	if (!fstat(unpacker->fd, &st) && S_ISREG(st.st_mode) &&
	    lseek(unpacker->fd, 0, SEEK_CUR) == (off_t)unpacker->input_bytes) {
		reader->size = st.st_size;
	} else {
		while ((len = unpack_input(unpacker)))
			spool_append(&reader->spool, unpacker->input, len);
		reader->size = spool_size(&reader->spool);
	}
	reader->lacks_directory = !rewind_zip(unpacker);
	if (reader->lacks_directory && !rewind_zip(unpacker))
		unpack_fail_cut_off(unpacker);
	else
		choose_member(unpacker);
}

static size_t read_archive(struct unpacker *unpacker, const uint8_t **data)
{
	struct reader *reader = unpacker->state;
	int ret = reader->is_empty ? ARCHIVE_EOF : ARCHIVE_OK;
	const void *block = NULL;
	la_int64_t offset;
	size_t len = 0;

	while (ret == ARCHIVE_OK && !len)
		ret = LIBARCHIVE(read_data_block)(reader->archive, &block, &len, &offset);
	*data = block;
	if (ret == ARCHIVE_OK)
		return len;
	if (reader->lacks_directory)
		unpack_fail_cut_off(unpacker);
	else if (ret != ARCHIVE_EOF)
		fail_archive(unpacker);
	else if (unpacker->method != &unpack_zip)
		unpack_check_rest(unpacker, LIBARCHIVE(filter_bytes)(reader->archive, -1));
	return 0;
}

static void close_archive(struct unpacker *unpacker)
{
	struct reader *reader = unpacker->state;

	if (!reader)
		return;
	LIBARCHIVE(read_free)(reader->archive);
	spool_free(&reader->spool);
	free(reader);
}

const struct unpack_method unpack_bzip2 = { "bzip2", open_filter, read_archive, close_archive };
const struct unpack_method unpack_xz = { "xz", open_filter, read_archive, close_archive };
const struct unpack_method unpack_zstd = { "zstd", open_filter, read_archive, close_archive };
const struct unpack_method unpack_zip = { "zip", open_zip, read_archive, close_archive };
