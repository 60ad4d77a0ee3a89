// SPDX-License-Identifier: GPL-2.0-only
/* A code page has one byte to a character, so iconv is asked once for each byte. */
#include <iconv.h>
#include <string.h>

#include "code_page.h"

#define MAX_UTF8_BYTES	4
#define REPLACEMENT	"\xef\xbf\xbd"

static struct {
	char text[MAX_UTF8_BYTES];
	uint8_t len;
} characters[256];

void code_page_choose(const char *name)
{
	iconv_t converter = iconv_open("UTF-8", name);

	if (converter == (iconv_t)-1)
		fail_usage("there is no code page '%s'; 'iconv --list' shows them", name);
	for (size_t i = 0; i < ARRAY_SIZE(characters); i++) {
		char code = i, *in = &code, *out = characters[i].text;
		size_t in_left = 1, out_left = MAX_UTF8_BYTES;

		if (iconv(converter, &in, &in_left, &out, &out_left) == (size_t)-1 ||
		    out == characters[i].text)
			out = mempcpy(characters[i].text, REPLACEMENT, strlen(REPLACEMENT));
		characters[i].len = out - characters[i].text;
		iconv(converter, NULL, NULL, NULL, NULL);
	}
	iconv_close(converter);
}

void code_page_write(struct member *member, const uint8_t *data, size_t len)
{
	char text[4096];
	size_t used = 0;

	for (size_t i = 0; i < len; i++) {
		memcpy(text + used, characters[data[i]].text, MAX_UTF8_BYTES);
		used += characters[data[i]].len;
		if (used > sizeof(text) - MAX_UTF8_BYTES || i == len - 1) {
			member_write(member, text, used);
			used = 0;
		}
	}
}
