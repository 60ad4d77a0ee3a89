// SPDX-License-Identifier: GPL-2.0-only
/* What forge puts in a block, and a reader of SIMH images that looks for it. */
#include <endian.h>
#include <err.h>
#include <stdio.h>
#include <string.h>

#include "forge.h"

#define MAX_RECORD	512
#define BAD_CLASS	0x80000000u

void block_content(unsigned int number, unsigned int salt, uint8_t data[512])
{
	uint64_t state = (number + ((uint64_t)salt << 32)) * 0x9e3779b97f4a7c15;

	for (int i = 0; i < 512; i++) {
		state = state * 6364136223846793005 + 1442695040888963407;
		data[i] = state >> 56;
	}
	data[0] = number >> 16;
	data[1] = number >> 8;
	data[2] = number;
}

/* Returns the number of a whole block, or else 0 and what the record is in @name. */
static unsigned int identify(const uint8_t *data, uint32_t word, char *name)
{
	unsigned int number = data[0] << 16 | data[1] << 8 | data[2], len = word & ~BAD_CLASS;
	uint8_t expected[512];

	block_content(number, 0, expected);
	if (!word)
		strcpy(name, "mark");
	else if (word & BAD_CLASS)
		strcpy(name, len == 512 ? "bad" : len ? "bad-short" : "bad-empty");
	else if (!memcmp(data, data + 1, len - 1))
		sprintf(name, "fill=%02x", data[0]);
	else if (memcmp(data, expected, len))
		strcpy(name, "WRONG");
	else if (len < 512)
		sprintf(name, "%u/%u", number, len);
	else
		return number;
	return 0;
}

/* A line for each record or filemark: its block's number, or what else it is. */
void list_image(const char *path)
{
	FILE *file = fopen(path, "r");
	uint8_t data[MAX_RECORD + 1 + 4] = {};
	uint32_t word;

	if (!file)
		err(1, "%s", path);
	while (fread(&word, 4, 1, file) == 1) {
		uint32_t len = le32toh(word) & ~BAD_CLASS;
		unsigned int number;
		char name[32];

		if (len > MAX_RECORD || (word && fread(data, len + len % 2 + 4, 1, file) != 1))
			errx(1, "%s is damaged", path);
		number = identify(data, le32toh(word), name);
		if (number)
			printf("%u\n", number);
		else
			puts(name);
	}
}
