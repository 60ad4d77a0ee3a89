// SPDX-License-Identifier: GPL-2.0-only
/*
 * Saying what a tape file is when qstimg cannot unpack it, and which program can. libmagic
 * describes it, unless it is one of a few formats that exist only on tape.
 */
#include <magic.h>
#include <string.h>

#include "../content.h"

/* libmagic takes up to milliseconds for a file, and a tape may have a million small ones. */
#define MAX_SMALL_FILES	2000

/* "DART" in SIXBIT, as the second 36-bit word, in five bytes to a word. */
#define DART_NAME_AT	5
#define DART_NAME	"\x92\x1c\xb4"

static const struct {
	size_t offset;
	const char *magic, *description, *reader;
} tape_formats[] = {
	{ 0, MPE_STORE_LABEL, "HP 3000 STORE label", NULL },
	{ 0, "AMANDA: ", "Amanda header", "amrestore" },
	{ 12, "BB02", "Bacula volume", "bextract" },
	{ 12, "BB01", "Bacula volume", "bextract" },
	/* The first text unit of a file from TRANSMIT is INMR01, in EBCDIC. */
	{ 2, "\xc9\xd5\xd4\xd9\xf0\xf1", "IBM NETDATA (XMIT) file", "TSO RECEIVE" },
	/* This follows the block and record descriptors, and a byte of flags. */
	{ 9, "\xca\x6d\x0f", "partitioned data set, unloaded", "IEBCOPY" },
};

/* The first entry whose words are in libmagic's description applies. */
static const char *const readers[][2] = {
	{ "xfsdump", "xfsrestore" },
	{ "dump file", "restore" },
	{ "dump format", "restore" },
	{ "AIX backup", "AIX's restore" },
	{ "NTbackup", "mtftar or NTBackup" },
	{ "VMS backup", "vmsbackup" },
	{ "BRU", "bru" },
	{ "pkg Datastream", "pkgtrans" },
	{ "gzip compressed", "gzip -d" },
	{ "compress'd", "gzip -d" },
	{ "packed data", "gzip -d" },
	{ "SCO compress", "gzip -d" },
	{ "bzip2 compressed", "bzip2 -d" },
	{ "XZ compressed", "xz -d" },
	{ "LZMA compressed", "xz -d" },
	{ "Zstandard", "zstd -d" },
	{ "lzip compressed", "lzip -d" },
	{ "lzop compressed", "lzop -d" },
	{ "LZ4 compressed", "lz4 -d" },
	{ "frozen file", "melt" },
	{ "ARC archive", "arc" },
	{ "ARJ archive", "arj" },
	{ "Zoo archive", "zoo" },
	{ "StuffIt", "unar" },
	{ "7-zip archive", "7z" },
	{ "RAR archive", "unrar" },
	{ "LHa", "lha" },
	{ "Microsoft Cabinet", "cabextract" },
	{ "RPM v", "rpm2cpio" },
	{ "shell archive", "unshar" },
	{ "uuencoded", "uudecode" },
	{ "ISO 9660", "bsdtar" },
	{ "Squashfs", "unsquashfs" },
	{ "filesystem", "mount -o loop,ro" },
	{ "file system", "mount -o loop,ro" },
	{ "FAT (", "mtools" },
	{ "FITS image", "fitsinfo or ds9" },
};

bool is_dart_header(const uint8_t *head, size_t len)
{
	return len > DART_NAME_AT + strlen(DART_NAME) && !head[0] &&
	       !memcmp(head + DART_NAME_AT, DART_NAME, strlen(DART_NAME) + 1);
}

/* OpenVMS BACKUP: a block header of 256 bytes, from operating system 0x0400, subsystem 1. */
static bool is_vms_backup(const uint8_t *head, size_t len)
{
	return len > 256 && !memcmp(head, "\0\1\0\4\1\0\1\0", 8);
}

static const char *ask_libmagic(const uint8_t *head, size_t len)
{
	static unsigned int nr_small_files;
	static magic_t magic;
	static bool tried;

	if (!tried) {
		tried = true;
		magic = magic_open(MAGIC_NO_CHECK_COMPRESS | MAGIC_NO_CHECK_CDF);
		if (!magic || magic_load(magic, NULL)) {
			print_warning("libmagic has no database, so files are not described");
			magic = NULL;
		}
	}
	if (!magic || (len < CONTENT_HEAD_BYTES && nr_small_files >= MAX_SMALL_FILES))
		return NULL;
	nr_small_files += len < CONTENT_HEAD_BYTES;
	return magic_buffer(magic, head, len);
}

void content_describe(struct content *content, const uint8_t *head, size_t len)
{
	const char *text = NULL;

	for (size_t i = 0; i < ARRAY_SIZE(tape_formats) && !text; i++) {
		size_t offset = tape_formats[i].offset, magic_bytes = strlen(tape_formats[i].magic);

		if (len >= offset + magic_bytes &&
		    !memcmp(head + offset, tape_formats[i].magic, magic_bytes)) {
			text = tape_formats[i].description;
			content->reader = tape_formats[i].reader;
		}
	}
	if (is_dart_header(head, len))
		text = "DART backup label";
	else if (is_vms_backup(head, len))
		text = "VMS backup save set";
	else if (!strcmp(content->type, "dump"))
		content->reader = "restore";
	/* libmagic would take EBCDIC for some other code. */
	if (!text && strcmp(content->type, "ebcdic-text"))
		text = ask_libmagic(head, len);
	if (!text || !strcmp(text, "data") || !strcmp(text, "empty"))
		return;
	snprintf(content->description, sizeof(content->description), "%s", text);
	for (size_t i = 0; i < ARRAY_SIZE(readers) && !content->reader; i++)
		if (strstr(text, readers[i][0]))
			content->reader = readers[i][1];
}
