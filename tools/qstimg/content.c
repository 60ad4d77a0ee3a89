// SPDX-License-Identifier: GPL-2.0-only
/*
 * Identify what a tape file contains. Only its first bytes are examined; they are not
 * trusted, and nothing is unpacked to disk. libarchive is given no filter that would run
 * an external program.
 */
#include <archive.h>
#include <archive_entry.h>
#include <ctype.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#include <tools/lib/terminal.h>

#include "content.h"

/* The old binary cpio header, which is the shortest of all. */
#define MIN_ARCHIVE_BYTES	26
/* Swapped archives are rare, so the many tiny files of some tapes are not tried twice. */
#define MIN_SWAPPED_BYTES	512
#define DUMP_HEADER_BYTES	512
#define DUMP_TYPE_VOLUME	1
#define DUMP_MAGIC_AT		24
#define DUMP_V7_MAGIC_AT	18
#define DUMP_OLD_MAGIC		60011
#define DUMP_NEW_MAGIC		60012
#define DUMP_UFS2_MAGIC		0x19540119

static uint32_t read_uint(const uint8_t *bytes, size_t len, bool big_endian)
{
	uint32_t value = 0;

	for (size_t i = 0; i < len; i++)
		value = value << 8 | bytes[big_endian ? i : len - 1 - i];
	return value;
}

/* dump uses the byte order of the machine that ran it; see <protocols/dumprestore.h>. */
static bool is_dump(const uint8_t *head, size_t len)
{
	for (int big = 0; big < 2 && len >= DUMP_HEADER_BYTES; big++) {
		uint32_t magic = read_uint(head + DUMP_MAGIC_AT, 4, big);

		if (magic == DUMP_OLD_MAGIC || magic == DUMP_NEW_MAGIC || magic == DUMP_UFS2_MAGIC)
			return true;
		if (read_uint(head, 2, big) == DUMP_TYPE_VOLUME &&
		    read_uint(head + DUMP_V7_MAGIC_AT, 2, big) == DUMP_OLD_MAGIC)
			return true;
	}
	return false;
}

const char *archive_type(struct archive *archive)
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
	case ARCHIVE_FORMAT_7ZIP:
		return "7z";
	case ARCHIVE_FORMAT_CAB:
		return "cab";
	case ARCHIVE_FORMAT_ISO9660:
		return "iso9660";
	case ARCHIVE_FORMAT_LHA:
		return "lha";
	case ARCHIVE_FORMAT_XAR:
		return "xar";
	case ARCHIVE_FORMAT_RAR:
	case ARCHIVE_FORMAT_RAR_V5:
		return "rar";
	default:
		return NULL;
	}
}

/* libarchive reports no compression if the first compressed block extends beyond @head. */
const char *compression_of(const uint8_t *head, size_t len)
{
	static const char *const magics[][2] = {
		{ "\x1f\x8b\x08", "gzip" }, { "\x1f\x9d", "compress" }, { "BZh", "bzip2" },
		{ "\3757zXZ", "xz" }, { "\x28\xb5\x2f\xfd", "zstd" }, { "LZIP", "lzip" },
		{ "\x04\x22\x4d\x18", "lz4" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(magics); i++)
		if (len > strlen(magics[i][0]) && !memcmp(head, magics[i][0], strlen(magics[i][0])))
			return magics[i][1];
	return "";
}

static void identify_archive(struct content *content, const uint8_t *head, size_t len)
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
	/* A filter that would need an external program returns ARCHIVE_WARN. */
	if (!archive_read_support_filter_compress(archive) &&
	    !archive_read_support_filter_gzip(archive) &&
	    !archive_read_support_filter_bzip2(archive) &&
	    !archive_read_open_memory(archive, head, len)) {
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

	/* The last block is often padded with zeros. */
	while (len && !head[len - 1])
		len--;
	for (i = 0; i < len && (ascii || ebcdic); i++) {
		ascii = ascii && (isprint(head[i]) || isspace(head[i]));
		ebcdic = ebcdic && from_ebcdic(head[i]);
	}
	return !len ? "data" : ascii ? "text" : ebcdic ? "ebcdic-text" : "data";
}

static void identify_swapped_archive(struct content *content, const struct content_head *head)
{
	static uint8_t swapped[CONTENT_HEAD_BYTES];
	size_t len = head->len & ~1;

	swab(head->bytes, swapped, len);
	identify_archive(content, swapped, len);
	content->swapped = content->type;
	if (content->swapped)
		strcpy(content->compression, compression_of(swapped, len));
}

void content_collect(struct content_head *head, const uint8_t *data, size_t len)
{
	len = MIN(len, sizeof(head->bytes) - head->len);
	if (len)
		memcpy(head->bytes + head->len, data, len);
	head->len += len;
}

void content_identify(struct content *content, const struct content_head *head)
{
	*content = (struct content){};
	if (cpv_sentinel(head->bytes, head->len)) {
		content->type = "labels";
		return;
	}
	strcpy(content->compression, compression_of(head->bytes, head->len));
	if (head->len >= MIN_ARCHIVE_BYTES)
		identify_archive(content, head->bytes, head->len);
	if (!content->type && head->len >= MIN_SWAPPED_BYTES)
		identify_swapped_archive(content, head);
	if (content->type)
		return;
	content->type = is_dump(head->bytes, head->len) ? "dump" :
							  plain_type(head->bytes, head->len);
	content_describe(content, head->bytes, head->len);
}

static void put_unless_empty(struct json_object *to, const char *name, const char *text)
{
	json_put_text(to, name, *text ? text : NULL);
}

void content_put(const struct content *content, struct json_object *to)
{
	json_put_text(to, "content", content->type);
	put_unless_empty(to, "compression", content->compression);
	put_unless_empty(to, "first_member", content->first);
	json_put_bool(to, "byte_swapped", content->swapped);
	put_unless_empty(to, "description", content->description);
	json_put_text(to, "reader", content->reader);
}

char *content_text(const struct content *content)
{
	const char *detail = content->description[0] ? content->description : content->first;
	char *text = text_of("%s%s%s%s%s%s%s%s", content->type, content->compression[0] ? ", " : "",
			     content->compression, content->swapped ? ", byte-swapped" : "",
			     *detail ? ": " : "", detail, content->reader ? "; read it with " : "",
			     content->reader ?: "");
	char *escaped = escape_text(text);

	free(text);
	return escaped;
}
