/* SPDX-License-Identifier: GPL-2.0-only */
/* What a tape's file holds, told from how it begins. */
#ifndef QSTIMG_CONTENT_H
#define QSTIMG_CONTENT_H

#include "qstimg.h"

#define CONTENT_HEAD_BYTES	65536
#define LABEL_BYTES		80

/**
 * struct content - a kind of file
 * @type: "tar", "cpio", "dump", "text", "data" and so on
 * @compression: "gzip" and so on, or empty
 * @first: an archive's first member, as it is stored, or empty
 */
struct content {
	const char *type;
	char compression[16];
	char first[256];
};

void content_identify(struct content *content, const uint8_t *head, size_t len);

/**
 * struct label - a standard label
 * @ebcdic: it is IBM's, not ANSI's
 * @text: in ASCII, without trailing blanks
 * @name: the volume's or the file's name, if this label gives one
 */
struct label {
	bool ebcdic;
	char text[LABEL_BYTES + 1];
	char name[LABEL_BYTES + 1];
};

bool label_decode(struct label *label, const uint8_t *record, size_t len);

/* 0 for a code that is no printable character. */
char from_ebcdic(uint8_t code);

#endif
