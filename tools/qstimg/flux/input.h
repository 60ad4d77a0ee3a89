/* SPDX-License-Identifier: GPL-2.0-only */
/* A file read through a window, as bytes or as lines of text. */
#ifndef QST_FLUX_INPUT_H
#define QST_FLUX_INPUT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define INPUT_BYTES	(256 * 1024)

/**
 * struct input - an open file
 * @path: its name
 * @fd: its descriptor
 * @at: the next byte; the user moves it
 * @end: the end of the window
 * @wide: the text is UTF-16
 * @low_byte: which byte of each of its pairs is the low one
 * @newline: what ends a line
 * @line: the number of the last line returned
 * @unfinished: that line ended with the file
 * @window: the bytes
 */
struct input {
	const char *path;
	int fd;
	char *at, *end;
	bool wide;
	int low_byte;
	char newline;
	uint64_t line;
	bool unfinished;
	char window[INPUT_BYTES + 1];
};

/* The window starts full. */
struct input *input_open(const char *path);
void input_rewind(struct input *input);
void input_close(struct input *input);

static inline size_t input_left(const struct input *input)
{
	return input->end - input->at;
}

/* Have at least @len bytes in the window. False if the file has fewer. */
bool input_need(struct input *input, size_t len);

/* At the start: if this is text, pass its byte-order mark and read on as UTF-8. */
bool input_as_text(struct input *input);

/* The next line without its end, valid until the next call, or NULL. */
char *input_line(struct input *input);

#endif
