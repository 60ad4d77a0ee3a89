// SPDX-License-Identifier: GPL-2.0-only
/* The catalogue of copies: an index in memory, and their content in a temporary file. */
#include <string.h>
#include <unistd.h>
#include <zlib.h>

#include "../qstimg.h"
#include "catalogue.h"
#include "repair.h"

#define HEAD_BYTES	32
#define TRUNCATED_BY	100	/* cells */

/* Prefer /var/tmp, because /tmp is often in memory. */
static const char *temp_directory(void)
{
	const char *named = getenv("TMPDIR");

	if (named && *named)
		return named;
	return access("/var/tmp", W_OK) ? "/tmp" : "/var/tmp";
}

static void NORETURN fail_temp_file(void)
{
	fail(errno, "cannot keep a temporary file in %s: %m (set $TMPDIR to use another directory)",
	     temp_directory());
}

void catalogue_open(struct catalogue *catalogue)
{
	char *path = text_of("%s/qstimg.XXXXXX", temp_directory());
	int fd = mkstemp(path);

	*catalogue = (struct catalogue){ .file = fd < 0 ? NULL : fdopen(fd, "w+") };
	if (!catalogue->file)
		fail_temp_file();
	unlink(path);
	free(path);
}

static void store(struct catalogue *catalogue, const void *content, size_t size)
{
	if (fwrite(content, size, 1, catalogue->file) != 1)
		fail_temp_file();
	catalogue->size += size;
}

static void load(struct catalogue *catalogue, const struct copy *copy, void *content, size_t size)
{
	if (fflush(catalogue->file) ||
	    pread(fileno(catalogue->file), content, size, copy->offset) != (ssize_t)size)
		fail_temp_file();
}

static bool address_is_readable(const struct soft_block *soft, const uint8_t *groups,
				enum qic_format format)
{
	int end = qic_groups(format) - 2 * CRC_BYTES;

	for (int i = DATA_GROUPS; i < end; i++)
		if (gcr_decode(groups[i]) < 0)
			return false;
	for (int i = DATA_GROUPS * GROUP_CELLS; i < end * GROUP_CELLS; i++)
		if (!soft->cells[i].weight)
			return false;
	return true;
}

void catalogue_add(struct catalogue *catalogue, int capture, const struct reading *reading)
{
	struct copy copy = {
		.offset = catalogue->size,
		.capture = capture,
		.good = reading->good,
		.crc_ok = reading->crc_ok,
	};
	enum qic_format format = reading->format;
	struct block block = reading->block;
	bool readable = true;

	if (reading->good) {
		store(catalogue, &block, sizeof(block));
	} else {
		struct soft_block soft = reading->soft;
		uint8_t groups[MAX_GROUPS];

		if (!reading->crc_ok) {
			align_end(&soft, format);
			soft_groups(&soft, groups);
			block_from_groups(&block, &format, groups);
			readable = reading->nr_intact_cells >= LIKELY_CELLS &&
				   address_is_readable(&soft, groups, format);
			copy.truncated = soft.end &&
					 soft.end < qic_groups(format) * GROUP_CELLS - TRUNCATED_BY;
		}
		store(catalogue, &soft, sizeof(soft));
	}
	copy.hash = crc32(block.control << 1 | block.filemark, block.data, BLOCK_BYTES);
	copy.head_hash = crc32(0, block.data, HEAD_BYTES);
	copy.uniform = !memcmp(block.data, block.data + 1, HEAD_BYTES - 1);
	copy.unverified = block.unverified;
	copy.address = readable ? (int32_t)block.address : NO_NUMBER;
	copy.track = block.track;
	catalogue->copies = grow_array(catalogue->copies, catalogue->nr, sizeof(copy));
	catalogue->copies[catalogue->nr++] = copy;
}

void catalogue_block(struct catalogue *catalogue, const struct copy *copy, struct block *block)
{
	load(catalogue, copy, block, sizeof(*block));
}

void catalogue_soft(struct catalogue *catalogue, const struct copy *copy, struct soft_block *soft)
{
	load(catalogue, copy, soft, sizeof(*soft));
}

void catalogue_close(struct catalogue *catalogue)
{
	fclose(catalogue->file);
	free(catalogue->copies);
}
