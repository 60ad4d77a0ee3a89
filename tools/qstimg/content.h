/* SPDX-License-Identifier: GPL-2.0-only */
/* Identifying the content of a tape file from its first bytes. */
#ifndef QSTIMG_CONTENT_H
#define QSTIMG_CONTENT_H

#include <archive.h>

#include "qstimg.h"

#define CONTENT_HEAD_BYTES	65536
#define LABEL_BYTES		80
#define MPE_STORE_LABEL		"STORE/RESTORE LABEL-HP/3000."

/**
 * struct content - the type of a file's content
 * @type: "tar", "cpio", "dump", "text", "data" and so on
 * @compression: "gzip" and so on, or empty
 * @first: the name of an archive's first member, not escaped, or empty
 * @swapped: the archive has each pair of bytes swapped
 * @description: for anything but an archive, what more is known of it, or empty
 * @reader: the program that reads it, or NULL
 */
struct content {
	const char *type;
	char compression[16];
	char first[256];
	bool swapped;
	char description[256];
	const char *reader;
};

/* The first bytes of a tape file. */
struct content_head {
	uint8_t bytes[CONTENT_HEAD_BYTES];
	size_t len;
};

void content_collect(struct content_head *head, const uint8_t *data, size_t len);
void content_identify(struct content *content, const struct content_head *head);

/* Add the content to a file's JSON object. */
void content_put(const struct content *content, struct json_object *to);
/* Such as "tar, gzip: README" or "dump; read it with restore". Escaped; the caller frees it. */
char *content_text(const struct content *content);

/* "gzip" and so on, or "". */
const char *compression_of(const uint8_t *head, size_t len);
/* "tar" and so on, once a header has been read, or NULL. */
const char *archive_type(struct archive *archive);

/* members/describe.c */
bool is_dart_header(const uint8_t *head, size_t len);
/* Set ->description and ->reader. */
void content_describe(struct content *content, const uint8_t *head, size_t len);

/**
 * struct label - a standard label
 * @ebcdic: it is an IBM label in EBCDIC, not an ANSI label in ASCII
 * @text: in ASCII, without trailing blanks
 * @name: the volume's or the file's name, if this label gives one
 */
struct label {
	bool ebcdic;
	char text[LABEL_BYTES + 1];
	char name[LABEL_BYTES + 1];
};

bool label_decode(struct label *label, const uint8_t *record, size_t len);

/* Returns ":BOF" and so on if the record is a label of CP-V, or else NULL. */
const char *cpv_sentinel(const uint8_t *record, size_t len);

/* Returns 0 if @code is not a printable character. */
char from_ebcdic(uint8_t code);

#endif
