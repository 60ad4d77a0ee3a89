/* SPDX-License-Identifier: GPL-2.0-only */
/* Helpers for the terminal: escaping text, formatting sizes, and asking for confirmation. */
#ifndef QST_TERMINAL_H
#define QST_TERMINAL_H

#include <stddef.h>
#include <stdint.h>

/* Return an allocated copy with all but printable ASCII as \xNN. Exits if there is no memory. */
char *escape_text(const char *text);
/* The same, but the characters in @kept are not escaped. */
char *escape_text_except(const char *text, const char *kept);

/* Bytes as "70 00 05". @text needs 3 * @len + 1 bytes, and is returned. */
char *format_hex(char *text, const uint8_t *bytes, size_t len);

#define FORMAT_BYTES_MAX	32

/* A size as "512 bytes" or "60.0 MB", in powers of 1000. Returns @text. */
char *format_bytes(char text[FORMAT_BYTES_MAX], uint64_t bytes);

enum answer {
	ANSWER_NO,
	ANSWER_YES,
	ANSWER_NO_TERMINAL,
};

/* Ask at the terminal on standard input. Only "y" and "yes", in any case, are yes. */
enum answer ask_yes_no(const char *question);

#endif
