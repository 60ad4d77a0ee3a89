/* SPDX-License-Identifier: GPL-2.0-only */
/* A buffered input file, read as bytes or as lines of text. */
#ifndef QST_FLUX_INPUT_H
#define QST_FLUX_INPUT_H

#include <endian.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define INPUT_BYTES	(256 * 1024)

/**
 * struct input - an open file
 * @path: its name
 * @fd: its descriptor
 * @at: the next byte in @window; the caller advances it
 * @end: the end of the valid data in @window
 * @wide: the text is UTF-16
 * @low_byte: the index of the low byte in each UTF-16 code unit
 * @newline: the character that ends a line
 * @line: the number of the last line returned
 * @unfinished: that line ended at the end of the file, without a newline
 * @window: the buffer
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

/* Open the file and fill the buffer. */
struct input *input_open(const char *path);
void input_rewind(struct input *input);
void input_close(struct input *input);

static inline size_t input_left(const struct input *input)
{
	return input->end - input->at;
}

/* Load a little-endian integer of up to 8 bytes. */
static inline uint64_t load_le(const void *bytes, size_t size)
{
	uint64_t word = 0;

	memcpy(&word, bytes, size);
	return le64toh(word);
}

/* Make at least @len bytes available. Returns false if the file has fewer left. */
bool input_need(struct input *input, size_t len);

/* Call at offset 0. If the file is text, skip its byte-order mark and convert any UTF-16. */
bool input_as_text(struct input *input);

/* The next line without its newline, valid until the next call, or NULL at the end. */
char *input_line(struct input *input);

#endif
