// SPDX-License-Identifier: GPL-2.0-only
#include <stdio.h>
#include <stdlib.h>

#include "output.h"
#include "text.h"

char *vtext_of(const char *format, va_list args)
{
	char *text;

	if (vasprintf(&text, format, args) < 0)
		fail_out_of_memory();
	return text;
}

char *text_of(const char *format, ...)
{
	va_list args;
	char *text;

	va_start(args, format);
	text = vtext_of(format, args);
	va_end(args);
	return text;
}

void text_append(char **list, const char *separator, const char *item)
{
	char *old = *list;

	*list = text_of("%s%s%s", old ?: "", old ? separator : "", item);
	free(old);
}
