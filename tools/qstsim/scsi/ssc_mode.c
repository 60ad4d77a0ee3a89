// SPDX-License-Identifier: GPL-2.0-only
/*
 * The mode parameters of the plain SCSI-2 drive (X3.131-1994 10.3.3).
 *
 * MODE SELECT checks the whole list before it changes anything, and refuses to
 * change a bit that is not changeable. Nothing can be saved. Compression is
 * only a flag: the image and the capacity stay the same.
 */
#include <string.h>

#include "commands.h"
#include "ssc.h"

#define LAST_DENSITY		0x2f

#define RECOVERY_SEND_BLOCK	0x20	/* TB, in byte 2 */
#define RECOVERY_POST_ERROR	0x04	/* PER */
#define COMPRESSION_ENABLED	0x80	/* DCE, in byte 2 */
#define CONFIG_ACTIVE_PARTITION	3
#define CONFIG_FLAGS		8
#define CONFIG_SETMARKS		0x20	/* RSmk */
#define CONFIG_WARN_ON_READ	0x01	/* REW */

#define PART_ADDITIONAL		3
#define PART_FLAGS		4
#define PART_FIXED		0x80	/* FDP */
#define PART_SELECT		0x40	/* SDP */
#define PART_INITIATOR		0x20	/* IDP */
#define PART_UNIT_SHIFT		3	/* PSUM: bytes, kilobytes or megabytes */
#define PART_SIZES		8
#define PART_REST		0xffff
#define MEGABYTE		1000000

enum page_control { CURRENT, CHANGEABLE, DEFAULT, SAVED };

static const uint8_t default_pages[SSC_NR_PAGES][SSC_PAGE_BYTES] = {
	[SSC_RECOVERY]		= { 0x01, 0x0a, 0x00, 16, [8] = 16 },
	[SSC_COMPRESSION]	= { 0x0f, 0x0e, 0x40, 0x80, [7] = 0x20, [11] = 0x20 },
	[SSC_CONFIGURATION]	= { 0x10, 0x0e, [7] = 10, [8] = 0x60, [10] = 0x18 },
	[SSC_PARTITIONS]	= { 0x11, 0x0a, 1, 0, 0x10, 0x03 },
};

static const uint8_t changeable_pages[SSC_NR_PAGES][SSC_PAGE_BYTES] = {
	[SSC_RECOVERY]		= { 0x01, 0x0a, RECOVERY_SEND_BLOCK | RECOVERY_POST_ERROR },
	[SSC_COMPRESSION]	= { 0x0f, 0x0e, 0x80, 0x80, [7] = 0xff },
	[SSC_CONFIGURATION]	= { 0x10, 0x0e, [8] = CONFIG_SETMARKS | CONFIG_WARN_ON_READ },
	[SSC_PARTITIONS]	= { 0x11, 0x0a, 0, 0x01, 0xf8, [8] = 0xff, 0xff, 0xff, 0xff },
};

static size_t page_bytes(enum ssc_page page)
{
	return default_pages[page][1] + 2;
}

static bool has_page(const struct ssc *ssc, enum ssc_page page)
{
	return !ssc->unit.minimal && !(ssc->design.missing_pages & 1 << page);
}

static void apply_pages(struct ssc *ssc)
{
	uint8_t recovery = ssc->pages[SSC_RECOVERY][2];
	uint8_t config = ssc->pages[SSC_CONFIGURATION][CONFIG_FLAGS];

	ssc->unit.sends_bad_blocks = recovery & RECOVERY_SEND_BLOCK;
	ssc->unit.posts_errors = recovery & RECOVERY_POST_ERROR;
	ssc->unit.sees_setmarks = config & CONFIG_SETMARKS;
	ssc->unit.warns_on_read = config & CONFIG_WARN_ON_READ;
}

void ssc_set_defaults(struct unit *unit)
{
	struct ssc *ssc = to_ssc(unit);

	unit->block_bytes = 0;
	unit->buffered = true;
	ssc->locked = false;
	ssc->density = ssc->design.density;
	memcpy(ssc->pages, default_pages, sizeof(ssc->pages));
	apply_pages(ssc);
}

void ssc_set_compression(struct ssc *ssc, bool enabled)
{
	uint8_t *flags = &ssc->pages[SSC_COMPRESSION][2];

	*flags = (*flags & ~COMPRESSION_ENABLED) | (enabled ? COMPRESSION_ENABLED : 0);
}

/* Fill in the fields that describe the tape. */
static void refresh_pages(struct ssc *ssc)
{
	const struct deck *deck = &ssc->unit.deck;
	unsigned int nr = unit_ready(&ssc->unit) ? cart_nr_partitions(deck->cart) : 0;
	uint8_t *page = ssc->pages[SSC_PARTITIONS];

	ssc->pages[SSC_CONFIGURATION][CONFIG_ACTIVE_PARTITION] = deck_tell(deck).partition;
	memcpy(page, default_pages[SSC_PARTITIONS], SSC_PAGE_BYTES);
	page[PART_ADDITIONAL] = nr > 1;
	for (unsigned int i = 0; i < nr; i++)
		put_be(page + PART_SIZES + 2 * i, 2,
		       MIN(howmany(deck_warning_bytes(deck, i), MEGABYTE), PART_REST));
}

void ssc_mode_sense(struct unit *unit, struct target_cmd *cmd)
{
	uint8_t data[MODE_HEADER_BYTES + MODE_DESCRIPTOR_BYTES + sizeof(default_pages)] = {};
	enum page_control control = cmd->cdb[2] >> 6;
	uint8_t code = cmd->cdb[2] & MODE_PAGE_MASK;
	struct ssc *ssc = to_ssc(unit);
	bool found = !code || code == MODE_ALL_PAGES;
	size_t len = MODE_HEADER_BYTES;

	if (control == SAVED) {
		unit_fail_code(unit, KEY_ILLEGAL, 0x39, 0x00);
		return;
	}
	if (unit_ready(unit) && cart_protected(unit->deck.cart))
		data[2] |= MODE_PROTECTED;
	if (unit->buffered)
		data[2] |= MODE_BUFFERED;
	if (!(cmd->cdb[1] & CDB_NO_DESCRIPTOR)) {
		data[3] = MODE_DESCRIPTOR_BYTES;
		data[len] = ssc->density;
		put_be(data + len + 5, 3, unit->block_bytes);
		len += MODE_DESCRIPTOR_BYTES;
	}
	refresh_pages(ssc);
	len += ssc->design.vendor_mode_bytes;
	for (enum ssc_page i = 0; i < SSC_NR_PAGES; i++) {
		if (!has_page(ssc, i) || (code != MODE_ALL_PAGES && code != default_pages[i][0]))
			continue;
		memcpy(data + len, control == CURRENT ? ssc->pages[i] :
		       control == DEFAULT ? default_pages[i] : changeable_pages[i], page_bytes(i));
		len += page_bytes(i);
		found = true;
	}
	data[0] = len - 1;
	if (found)
		unit_data_in(cmd, data, MIN(len, cmd->cdb[4]));
	else
		unit_fail(unit, COND_BAD_CDB);
}

static bool accepts(struct unit *unit, uint8_t density, uint32_t block_bytes)
{
	const struct ssc_design *design = &to_ssc(unit)->design;

	if (block_bytes > unit->spec->max_block_bytes)
		return false;
	if (design->accepts)
		return design->accepts(unit, density, block_bytes);
	return density <= LAST_DENSITY || density == MODE_SAME_DENSITY;
}

static enum condition check_header(struct unit *unit, const struct mode_list *list)
{
	const uint8_t *descriptor = list->descriptor;

	if (list->header[0] || list->header[1] ||
	    list->header[2] & ~(MODE_PROTECTED | MODE_BUFFERED))
		return COND_BAD_PARAMETER;
	if (descriptor && (get_be(descriptor + 1, 4) ||
			   !accepts(unit, descriptor[0], get_be(descriptor + 5, 3))))
		return COND_BAD_PARAMETER;
	return COND_NONE;
}

/* Copy the pages of @list over those in @pages. */
static enum condition merge_pages(const struct ssc *ssc, const struct mode_list *list,
				  uint8_t pages[][SSC_PAGE_BYTES])
{
	const uint8_t *page = list->pages, *end = page + list->pages_len;

	if (list->pages_len <= ssc->design.vendor_mode_bytes)
		return COND_NONE;
	while (page < end) {
		enum ssc_page i = 0;

		if (end - page < 2 || end - page < page[1] + 2)
			return COND_BAD_LIST_LENGTH;
		while (i < SSC_NR_PAGES && memcmp(page, default_pages[i], 2))
			i++;
		if (i == SSC_NR_PAGES || !has_page(ssc, i))
			return COND_BAD_PARAMETER;
		for (size_t at = 2; at < page_bytes(i); at++)
			if ((page[at] ^ pages[i][at]) & ~changeable_pages[i][at])
				return COND_BAD_PARAMETER;
		memcpy(pages[i], page, page_bytes(i));
		page += page_bytes(i);
	}
	return COND_NONE;
}

/* A size of 0 leaves the choice to the drive. */
static enum condition partition_sizes(const struct deck *deck, const uint8_t *page,
				      uint64_t bytes[DECK_PARTITIONS])
{
	static const uint64_t units[] = { 1, 1000, MEGABYTE, 0 };
	uint64_t unit = units[page[PART_FLAGS] >> PART_UNIT_SHIFT & 3];

	if (!(page[PART_FLAGS] & PART_INITIATOR) || !page[PART_ADDITIONAL])
		return COND_NONE;
	for (int i = 0; i < DECK_PARTITIONS; i++) {
		uint32_t size = get_be(page + PART_SIZES + 2 * i, 2);

		if (size == PART_REST)
			continue;
		bytes[i] = size * unit;
		if (!bytes[i])
			return COND_BAD_PARAMETER;
	}
	return bytes[0] + bytes[1] > deck->spec->capacity_bytes ? COND_BAD_PARAMETER : COND_NONE;
}

static enum condition partition(struct unit *unit, const uint8_t *page)
{
	uint8_t how = page[PART_FLAGS] & (PART_FIXED | PART_SELECT | PART_INITIATOR);
	uint64_t bytes[DECK_PARTITIONS] = {};
	struct deck *deck = &unit->deck;
	enum condition cond;

	if (!how)
		return COND_NONE;
	if (how & (how - 1) || partition_sizes(deck, page, bytes))
		return COND_BAD_PARAMETER;
	if (!unit_ready(unit))
		return COND_NO_CARTRIDGE;
	if (cart_protected(deck->cart))
		return COND_PROTECTED;
	cond = deck_format(deck, how == PART_FIXED ? 2 : 1 + page[PART_ADDITIONAL]);
	memcpy(deck->partition_bytes, bytes, sizeof(bytes));
	return cond;
}

void ssc_mode_select(struct unit *unit, struct target_cmd *cmd)
{
	uint8_t pages[SSC_NR_PAGES][SSC_PAGE_BYTES];
	struct ssc *ssc = to_ssc(unit);
	struct mode_list list;

	if (!receive_mode_list(unit, cmd, cmd->cdb[4], &list))
		return;
	refresh_pages(ssc);
	memcpy(pages, ssc->pages, sizeof(pages));
	if (!unit_fail(unit, check_header(unit, &list)) ||
	    !unit_fail(unit, merge_pages(ssc, &list, pages)) ||
	    !unit_fail(unit, partition(unit, pages[SSC_PARTITIONS])))
		return;

	memcpy(ssc->pages, pages, sizeof(pages));
	apply_pages(ssc);
	unit->buffered = list.header[2] & MODE_BUFFERED;
	if (!list.descriptor)
		return;
	if (list.descriptor[0] != MODE_SAME_DENSITY)
		ssc->density = list.descriptor[0] ?: ssc->design.density;
	unit->block_bytes = get_be(list.descriptor + 5, 3);
}
