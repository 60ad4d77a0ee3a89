// SPDX-License-Identifier: GPL-2.0-only
/*
 * Only the head of a file is looked at, and nothing in it is trusted or
 * unpacked to disk. libarchive is given no filter that would run a program.
 */
#include <archive.h>
#include <archive_entry.h>
#include <ctype.h>
#include <string.h>

#include "content.h"

/* The old binary cpio header, which is the shortest of all. */
#define MIN_ARCHIVE_BYTES	26
#define DUMP_HEADER_BYTES	512
#define DUMP_TYPE_VOLUME	1
#define DUMP_MAGIC_AT		24
#define DUMP_V7_MAGIC_AT	18
#define DUMP_OLD_MAGIC		60011
#define DUMP_NEW_MAGIC		60012
#define DUMP_UFS2_MAGIC		0x19540119

static uint32_t number_at(const uint8_t *bytes, size_t len, bool big_endian)
{
	uint32_t value = 0;

	for (size_t i = 0; i < len; i++)
		value = value << 8 | bytes[big_endian ? i : len - 1 - i];
	return value;
}

/* dump writes in its machine's byte order; see <protocols/dumprestore.h>. */
static bool is_dump(const uint8_t *head, size_t len)
{
	for (int big = 0; big < 2 && len >= DUMP_HEADER_BYTES; big++) {
		uint32_t magic = number_at(head + DUMP_MAGIC_AT, 4, big);

		if (magic == DUMP_OLD_MAGIC || magic == DUMP_NEW_MAGIC || magic == DUMP_UFS2_MAGIC)
			return true;
		if (number_at(head, 2, big) == DUMP_TYPE_VOLUME &&
		    number_at(head + DUMP_V7_MAGIC_AT, 2, big) == DUMP_OLD_MAGIC)
			return true;
	}
	return false;
}

static const char *archive_type(struct archive *archive)
{
	switch (archive_format(archive) & ARCHIVE_FORMAT_BASE_MASK) {
	case ARCHIVE_FORMAT_TAR:
		return "tar";
	case ARCHIVE_FORMAT_CPIO:
		return "cpio";
	case ARCHIVE_FORMAT_AR:
		return "ar";
	case ARCHIVE_FORMAT_ZIP:
		return "zip";
	default:
		return NULL;
	}
}

/* Told here, since libarchive can say nothing of a stream whose first block is long. */
static const char *compression_of(const uint8_t *head, size_t len)
{
	static const char *const magics[][2] = {
		{ "\x1f\x8b\x08", "gzip" }, { "\x1f\x9d", "compress" }, { "BZh", "bzip2" },
		{ "\3757zXZ", "xz" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(magics); i++)
		if (len > strlen(magics[i][0]) && !memcmp(head, magics[i][0], strlen(magics[i][0])))
			return magics[i][1];
	return "";
}

static void ask_libarchive(struct content *content, const uint8_t *head, size_t len)
{
	struct archive *archive = archive_read_new();
	struct archive_entry *entry;
	int ret;

	if (!archive)
		fail(ENOMEM, "out of memory");
	archive_read_support_format_tar(archive);
	archive_read_support_format_cpio(archive);
	archive_read_support_format_ar(archive);
	archive_read_support_format_zip_streamable(archive);
	/* A filter that is not built in is announced by a warning. */
	ret = archive_read_support_filter_compress(archive) ?:
	      archive_read_support_filter_gzip(archive) ?:
	      archive_read_support_filter_bzip2(archive) ?:
	      archive_read_open_memory(archive, head, len);
	if (!ret) {
		ret = archive_read_next_header(archive, &entry);
		if (ret == ARCHIVE_OK || ret == ARCHIVE_WARN)
			content->type = archive_type(archive);
	}
	if (content->type)
		snprintf(content->first, sizeof(content->first), "%s",
			 archive_entry_pathname(entry) ?: "");
	archive_read_free(archive);
}

static const char *plain_type(const uint8_t *head, size_t len)
{
	bool ascii = true, ebcdic = true;
	size_t i;

	/* A last block is often filled up with zeros. */
	while (len && !head[len - 1])
		len--;
	for (i = 0; i < len && (ascii || ebcdic); i++) {
		ascii = ascii && (isprint(head[i]) || isspace(head[i]));
		ebcdic = ebcdic && from_ebcdic(head[i]);
	}
	return !len ? "data" : ascii ? "text" : ebcdic ? "ebcdic-text" : "data";
}

void content_identify(struct content *content, const uint8_t *head, size_t len)
{
	*content = (struct content){};
	strcpy(content->compression, compression_of(head, len));
	if (len >= MIN_ARCHIVE_BYTES)
		ask_libarchive(content, head, len);
	if (!content->type)
		content->type = is_dump(head, len) ? "dump" : plain_type(head, len);
}
