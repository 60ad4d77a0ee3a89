/* SPDX-License-Identifier: GPL-2.0-only */
/* Converting EBCDIC to UTF-8. */
#ifndef QSTIMG_MEMBERS_CODE_PAGE_H
#define QSTIMG_MEMBERS_CODE_PAGE_H

#include "member.h"

#define DEFAULT_CODE_PAGE	"IBM037"

/* @name is one of iconv's. One that it does not know is a usage error. */
void code_page_choose(const char *name);
void code_page_write(struct member *member, const uint8_t *data, size_t len);

#endif
