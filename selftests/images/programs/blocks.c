// SPDX-License-Identifier: GPL-2.0-only
/*
 * blocks LENGTH [DAMAGE]...: print standard input as SIMH records of that length, and a filemark.
 * A DAMAGE applies to block N, from 0:
 *
 *	N:BYTES		it is bad, and has only its first BYTES
 *	N/BYTES		the same, and the rest follows as a good record
 *	N-		it is missing
 */
#include <endian.h>
#include <err.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#define BAD_CLASS	0x80000000U

static void put_record(const uint8_t *data, uint32_t len, uint32_t class)
{
	uint32_t word = htole32(len | class);

	fwrite(&word, sizeof(word), 1, stdout);
	fwrite(data, 1, len, stdout);
	if (len % 2)
		putchar(0);
	fwrite(&word, sizeof(word), 1, stdout);
}

static void put_block(const uint8_t *data, size_t len, unsigned long number, char **damage)
{
	for (; *damage; damage++) {
		size_t kept;
		char *kind;

		if (strtoul(*damage, &kind, 10) != number)
			continue;
		if (*kind == '-')
			return;
		kept = strtoul(kind + 1, NULL, 10);
		if (kept > len)
			errx(2, "%s: the block has only %zu bytes", *damage, len);
		put_record(data, kept, BAD_CLASS);
		if (*kind == '/')
			put_record(data + kept, len - kept, 0);
		return;
	}
	put_record(data, len, 0);
}

int main(int argc, char **argv)
{
	static uint8_t data[1 << 20];
	size_t block_bytes = argc > 1 ? strtoul(argv[1], NULL, 10) : 0, len;

	if (!block_bytes || block_bytes > sizeof(data))
		errx(2, "usage: blocks LENGTH [DAMAGE]...");
	for (unsigned long number = 0; (len = fread(data, 1, block_bytes, stdin)); number++)
		put_block(data, len, number, argv + 2);
	fwrite(&(uint32_t){ 0 }, sizeof(uint32_t), 1, stdout);
	return fflush(stdout) != 0;
}
