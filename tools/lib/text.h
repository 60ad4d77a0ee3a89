/* SPDX-License-Identifier: GPL-2.0-only */
/* Formatted text in memory of its own. Without memory, the program exits with 1. */
#ifndef QST_LIB_TEXT_H
#define QST_LIB_TEXT_H

#include <stdarg.h>

char *vtext_of(const char *format, va_list args) __attribute__((format(printf, 1, 0)));
char *text_of(const char *format, ...) __attribute__((format(printf, 1, 2)));

#endif
