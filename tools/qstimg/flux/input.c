// SPDX-License-Identifier: GPL-2.0-only
/* A buffered input file. Text may be UTF-16, and its lines may end in LF, CR LF or CR. */
#include <ctype.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "../qstimg.h"
#include "input.h"

#define TEXT_SAMPLE	512
#define MAX_STRAY_BYTES	8
#define MIN_LINES	4

/* Convert UTF-16 to ASCII in place. Other characters occur only in channel names. */
static size_t utf16_to_ascii(const struct input *input, char *text, size_t len)
{
	for (size_t i = 0; i < len / 2; i++) {
		char low = text[2 * i + input->low_byte], high = text[2 * i + !input->low_byte];

		text[i] = high || low & 0x80 ? '?' : low;
	}
	return len / 2;
}

static bool refill(struct input *input)
{
	size_t left = input_left(input);
	ssize_t got;

	memmove(input->window, input->at, left);
	input->at = input->window;
	input->end = input->window + left;
	got = read(input->fd, input->end, (INPUT_BYTES - left) & ~1UL);
	if (got < 0)
		fail_errno("cannot read %s", input->path);
	input->end += input->wide ? utf16_to_ascii(input, input->end, got) : (size_t)got;
	return got;
}

struct input *input_open(const char *path)
{
	struct input *input = xcalloc(1, sizeof(*input));
	struct stat st;

	if (!strcmp(path, "-"))
		fail(ESPIPE, "a capture is read twice, so it cannot come from standard input");
	input->path = path;
	input->fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
	if (input->fd < 0 || fstat(input->fd, &st))
		fail_errno("cannot open %s", path);
	if (S_ISDIR(st.st_mode))
		fail(EISDIR, "%s is a directory: name the captures in it", path);
	if (!S_ISREG(st.st_mode))
		fail(ESPIPE, "%s is not a regular file, and a capture is read twice", path);
	input_rewind(input);
	return input;
}

void input_rewind(struct input *input)
{
	if (lseek(input->fd, 0, SEEK_SET))
		fail_errno("cannot read %s", input->path);
	input->at = input->window;
	input->end = input->window;
	refill(input);
}

void input_close(struct input *input)
{
	close(input->fd);
	free(input);
}

bool input_need(struct input *input, size_t len)
{
	while (input_left(input) < len)
		if (!refill(input))
			return false;
	return true;
}

static bool is_control(uint8_t c)
{
	return c < ' ' && (!c || !strchr("\t\n\r\f\x1a", c));
}

/* Raw samples can be letters too, but they use few different values and have no lines. */
static bool looks_like_text(const char *text, size_t len)
{
	bool seen[UINT8_MAX + 1] = {};
	int nr_distinct = 0, nr_non_ascii = 0;

	len = len < TEXT_SAMPLE ? len : TEXT_SAMPLE;
	for (size_t i = 0; i < len; i++) {
		uint8_t c = text[i];

		if (is_control(c))
			return false;
		nr_non_ascii += c > '~';
		nr_distinct += !seen[c];
		seen[c] = true;
	}
	return nr_non_ascii * 2 < (int)len &&
	       (seen['\n'] || seen['\r'] ? nr_distinct > 4 : nr_distinct > 8);
}

/* Lines of numbers with a few control characters must not be taken for raw samples. */
static void refuse_damaged_text(const struct input *input, size_t len)
{
	int nr_stray = 0, nr_lines = 0, nr_digits = 0;
	const char *first = NULL;

	for (const char *at = input->at; at < input->at + len; at++) {
		nr_stray += is_control(*at);
		first = nr_stray && !first ? at : first;
		nr_digits += isdigit((unsigned char)*at) != 0;
		nr_lines += (*at == '\n' || *at == '\r') && at > input->at &&
			    isgraph((unsigned char)at[-1]);
	}
	if (first && nr_stray <= MAX_STRAY_BYTES && nr_lines >= MIN_LINES && nr_digits >= nr_lines)
		fail(EBADMSG, "%s is text with a stray byte, 0x%02x, at offset %td: remove it",
		     input->path, *first, first - input->at);
}

bool input_as_text(struct input *input)
{
	size_t len = input_left(input) < TEXT_SAMPLE ? input_left(input) : TEXT_SAMPLE;
	bool big = !strncmp(input->at, "\xfe\xff", 2), little = !strncmp(input->at, "\xff\xfe", 2);
	size_t mark = big || little ? 2 : 0;
	char sample[TEXT_SAMPLE];

	if (mark || !looks_like_text(input->at, len)) {
		input->low_byte = big || !input->at[0];
		memcpy(sample, input->at + mark, len - mark);
		if (!looks_like_text(sample, utf16_to_ascii(input, sample, len - mark))) {
			refuse_damaged_text(input, len);
			return false;
		}
		input->wide = true;
		input->at += mark;
		input->end = input->at + utf16_to_ascii(input, input->at, input_left(input));
	}
	while (input_left(input) >= 3 && !memcmp(input->at, "\xef\xbb\xbf", 3))
		input->at += 3;
	input->newline = '\n';
	if (!memchr(input->at, '\n', input_left(input)))
		input->newline = '\r';
	return true;
}

char *input_line(struct input *input)
{
	char *line, *end;

	while (!(end = memchr(input->at, input->newline, input_left(input)))) {
		if (input_left(input) > INPUT_BYTES / 2)
			fail(EBADMSG, "%s: line %" PRIu64 " is too long for a capture", input->path,
			     input->line + 1);
		if (refill(input))
			continue;
		if (!input_left(input))
			return NULL;
		input->unfinished = true;
		*input->end++ = input->newline;
	}
	line = input->at;
	input->at = end + 1;
	input->line++;
	while (end > line && (end[-1] == '\r' || end[-1] == '\x1a'))
		end--;
	*end = '\0';
	return line;
}
