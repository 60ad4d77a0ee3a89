// SPDX-License-Identifier: GPL-2.0-only
/*
 * mktape WORD...: print a SIMH image, made without the image library.
 *
 *	[COUNTx]LENGTH	good records		[COUNTx]m	filemarks
 *	[COUNTx]bLENGTH	bad records		sSEED		other data from here
 *	@NUMBER		the next object's number
 *
 * A record's data depends on the seed and on its number, so two images that
 * differ in which records are bad are passes over one tape.
 */
#include <endian.h>
#include <err.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define BAD_CLASS	0x80000000U

static uint64_t seed, number;

static void put_word(uint32_t word)
{
	word = htole32(word);
	fwrite(&word, sizeof(word), 1, stdout);
}

static void put_record(uint32_t len, bool bad)
{
	uint64_t state = seed << 40 ^ number, piece[512];

	put_word(len | (bad ? BAD_CLASS : 0));
	for (uint32_t left = len, part; left; left -= part) {
		part = left < sizeof(piece) ? left : sizeof(piece);
		for (size_t i = 0; i * sizeof(*piece) < part; i++) {
			state = state * 6364136223846793005U + 1442695040888963407U;
			piece[i] = htole64(state ^ state >> 29);
		}
		fwrite(piece, 1, part, stdout);
	}
	if (len % 2)
		putchar(0);
	put_word(len | (bad ? BAD_CLASS : 0));
}

static void put(const char *word)
{
	const char *times = strchr(word, 'x'), *what = times ? times + 1 : word;
	bool bad = *what == 'b';

	for (long count = times ? atol(word) : 1; count > 0; count--, number++) {
		if (*what == 'm')
			put_word(0);
		else if (bad || atol(what) > 0)
			put_record(atol(what + bad), bad);
		else
			errx(2, "what is '%s'?", word);
	}
}

int main(int argc, char **argv)
{
	for (int i = 1; i < argc; i++) {
		if (argv[i][0] == 's')
			seed = atol(argv[i] + 1);
		else if (argv[i][0] == '@')
			number = atol(argv[i] + 1);
		else
			put(argv[i]);
	}
	return fclose(stdout) != 0;
}
