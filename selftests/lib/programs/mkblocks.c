// SPDX-License-Identifier: GPL-2.0-only
/*
 * usage: mkblocks OBJECT... >IMAGE
 *
 * Writes a SIMH image, with no code of qst's. An OBJECT is "mark"; "N" or
 * "N-M", a record for each of those test blocks; "N+COUNT", one record of
 * several; "badN"; "lost", a bad record with no data; or "N/BYTES", a record
 * of the start of block N.
 */
#include <err.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#include <selftests/lib/pattern.h>

#define SIMH_BAD	0x80000000U

static void put_word(uint32_t word)
{
	for (int shift = 0; shift < 32; shift += 8)
		putchar(word >> shift);
}

static void put_record(unsigned int first, uint32_t len, uint32_t flags)
{
	put_word(len | flags);
	for (uint32_t i = 0; i < len; i++)
		putchar(pattern(first + i / BLOCK_BYTES, i % BLOCK_BYTES));
	if (len % 2)
		putchar(0);
	put_word(len | flags);
}

int main(int argc, char **argv)
{
	unsigned int n, m;

	while (*++argv) {
		if (!strcmp(*argv, "mark"))
			put_word(0);
		else if (!strcmp(*argv, "lost"))
			put_record(0, 0, SIMH_BAD);
		else if (sscanf(*argv, "bad%u", &n) == 1)
			put_record(n, BLOCK_BYTES, SIMH_BAD);
		else if (sscanf(*argv, "%u+%u", &n, &m) == 2)
			put_record(n, m * BLOCK_BYTES, 0);
		else if (sscanf(*argv, "%u/%u", &n, &m) == 2)
			put_record(n, m, 0);
		else if (sscanf(*argv, "%u-%u", &n, &m) == 2)
			while (n <= m)
				put_record(n++, BLOCK_BYTES, 0);
		else if (sscanf(*argv, "%u", &n) == 1)
			put_record(n, BLOCK_BYTES, 0);
		else
			errx(2, "what is '%s'?", *argv);
	}
	return 0;
}
