// SPDX-License-Identifier: GPL-2.0-only
/* Standard input that is a pipe or a file carries data, so it is never read as an answer. */
#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "output.h"
#include "terminal.h"

char *escape_text_except(const char *text, const char *kept)
{
	char *safe = malloc(strlen(text) * strlen("\\xNN") + 1), *end = safe;

	if (!safe)
		fail_out_of_memory();
	for (; *text; text++) {
		if ((*text >= ' ' && *text <= '~') || strchr(kept, *text))
			*end++ = *text;
		else
			end += sprintf(end, "\\x%02x", (unsigned char)*text);
	}
	*end = '\0';
	return safe;
}

char *escape_text(const char *text)
{
	return escape_text_except(text, "");
}

char *format_hex(char *text, const uint8_t *bytes, size_t len)
{
	char *end = text;

	*end = '\0';
	for (size_t i = 0; i < len; i++)
		end += sprintf(end, i ? " %02x" : "%02x", bytes[i]);
	return text;
}

char *format_bytes(char text[FORMAT_BYTES_MAX], uint64_t bytes)
{
	const char *prefix = "kMGTPE";
	double scaled = bytes / 1000.0;

	for (; scaled >= 999.95; scaled /= 1000)
		prefix++;
	if (bytes < 10000)
		snprintf(text, FORMAT_BYTES_MAX, "%" PRIu64 " bytes", bytes);
	else
		snprintf(text, FORMAT_BYTES_MAX, "%.1f %cB", scaled, *prefix);
	return text;
}

enum answer ask_yes_no(const char *question)
{
	/* The question must be seen even if errors go to a file. */
	int screen = isatty(STDERR_FILENO) ? STDERR_FILENO : STDIN_FILENO;
	char *line = NULL;
	size_t size = 0;
	bool yes;

	fflush(stdout);
	if (!isatty(STDIN_FILENO) || dprintf(screen, "%s [y/N] ", question) < 0)
		return ANSWER_NO_TERMINAL;
	yes = getline(&line, &size, stdin) > 0 &&
	      (!strcasecmp(line, "y\n") || !strcasecmp(line, "yes\n"));
	free(line);
	return yes ? ANSWER_YES : ANSWER_NO;
}
