/* SPDX-License-Identifier: GPL-2.0-only */
/* printf() into allocated strings. These exit with status 1 if there is no memory. */
#ifndef QST_LIB_TEXT_H
#define QST_LIB_TEXT_H

#include <stdarg.h>

char *vtext_of(const char *format, va_list args) __attribute__((format(printf, 1, 0)));
char *text_of(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Add @item to *@list, after @separator unless it is the first. *@list starts as NULL. */
void text_append(char **list, const char *separator, const char *item);

#endif
