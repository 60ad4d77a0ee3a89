/* SPDX-License-Identifier: GPL-2.0-only */
/* Identifying the content of a tape file from its first bytes. */
#ifndef QSTIMG_CONTENT_H
#define QSTIMG_CONTENT_H

#include "qstimg.h"

#define CONTENT_HEAD_BYTES	65536
#define LABEL_BYTES		80

/**
 * struct content - the type of a file's content
 * @type: "tar", "cpio", "dump", "text", "data" and so on
 * @compression: "gzip" and so on, or empty
 * @first: the name of an archive's first member, not escaped, or empty
 */
struct content {
	const char *type;
	char compression[16];
	char first[256];
};

void content_identify(struct content *content, const uint8_t *head, size_t len);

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

/* Returns 0 if @code is not a printable character. */
char from_ebcdic(uint8_t code);

#endif
