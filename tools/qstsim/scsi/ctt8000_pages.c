// SPDX-License-Identifier: GPL-2.0-only
/*
 * The mode and log pages of the CTT8000. Only the speed can be changed, and
 * the block size on a drive that has two. The tape always has two partitions,
 * so selecting their page changes nothing.
 */
#include <string.h>

#include "commands.h"
#include "ctt8000.h"

/* The manual refers to a table of medium types, and has none. */
#define MEDIUM_TR4		0xb6
#define SPEED_MASK		0x0f
#define BUFFERING_MASK		0x70
#define MAX_NR_BLOCKS		0xffffff

#define PAGE_PARTITIONS		0x11
#define PAGE_CAPABILITIES	0x2a
#define PAGE_VENDOR		0x2b
#define PARTITION_FLAGS		4
#define PARTITIONS_BY_HOST	0x60	/* SDP and IDP */
#define CAPABILITIES_BYTES	20
#define CAPABLE_READ_ONLY	0x01	/* byte 4 */
#define CAPABLE_LOCK		0x01	/* byte 6 */
#define CAPABLE_LARGE_BLOCKS	0x04	/* byte 7 */

enum log_parameter {
	CORRECTED		= 0x0000,
	RETRIES			= 0x0001,
	CORRECTED_ON_EVEN	= 0x8020,
	CORRECTED_ON_ODD	= 0x8021,
	RETRIES_ON_EVEN		= 0x8022,
	RETRIES_ON_ODD		= 0x8023,
};

/* The manual does not say when automatic speed slows down, so it never does. */
static const uint8_t percent_of_top_speed[] = { 100, 50, 75, 100 };

static const uint8_t partition_page[] = { PAGE_PARTITIONS, 6, 0, 0, 0x80, 0x03, 0, 0 };

/* Only the existence of this page is known, so it is empty. */
static const uint8_t vendor_page[] = { PAGE_VENDOR, 6, 0, 0, 0, 0, 0, 0 };

static uint32_t bytes_per_s(const struct ctt *ctt, uint8_t speed)
{
	return ctt->design.deck->speed.bytes_per_s / 100 * percent_of_top_speed[speed];
}

static bool protected(const struct unit *unit)
{
	return cart_present(unit->deck.cart) && cart_protected(unit->deck.cart);
}

static size_t put_descriptor(struct unit *unit, uint8_t *descriptor)
{
	uint64_t kibibytes = 0;

	for (unsigned int i = 0; i < DECK_PARTITIONS && unit_ready(unit); i++)
		kibibytes += deck_warning_bytes(&unit->deck, i) / 1024;
	descriptor[0] = to_ctt(unit)->design.densities[0];
	put_be(descriptor + 1, 3, MIN(kibibytes * 1024 / unit->block_bytes, MAX_NR_BLOCKS));
	put_be(descriptor + 5, 3, unit->block_bytes);
	return MODE_DESCRIPTOR_BYTES;
}

static size_t put_capabilities(const struct ctt *ctt, uint8_t *page)
{
	/* Spacing in reverse, quick file access, ECC, and blocks of 512 bytes. */
	static const uint8_t head[] = {
		PAGE_CAPABILITIES, CAPABILITIES_BYTES - 2, 0, 0, 0x20, 0x20, 0x40, 0x02,
	};

	memcpy(page, head, sizeof(head));
	if (protected(&ctt->unit))
		page[4] |= CAPABLE_READ_ONLY;
	if (ctt->design.locks)
		page[6] |= CAPABLE_LOCK;
	if (ctt->design.large_blocks)
		page[7] |= CAPABLE_LARGE_BLOCKS;
	if (!ctt->design.hides_speed) {
		put_be(page + 8, 2, bytes_per_s(ctt, 0) / 1000);
		put_be(page + 14, 2, bytes_per_s(ctt, ctt->speed) / 1000);
	}
	put_be(page + 12, 2, CTT_FRAME_BLOCKS);
	put_be(page + 16, 2, CTT_BUFFER_BLOCKS);
	return CAPABILITIES_BYTES;
}

void ctt_mode_sense(struct unit *unit, struct target_cmd *cmd)
{
	uint8_t data[MODE_HEADER_BYTES + MODE_DESCRIPTOR_BYTES + sizeof(partition_page) +
		     CAPABILITIES_BYTES + sizeof(vendor_page)] = {};
	uint8_t code = cmd->cdb[2] & MODE_PAGE_MASK;
	bool sends_vendor_page = to_ctt(unit)->design.vendor_page &&
				 (code == PAGE_VENDOR || code == MODE_ALL_PAGES);
	size_t len = MODE_HEADER_BYTES;

	if (code && code != PAGE_PARTITIONS && code != PAGE_CAPABILITIES &&
	    code != MODE_ALL_PAGES && !sends_vendor_page) {
		unit_fail(unit, COND_BAD_CDB);
		return;
	}
	data[1] = unit_ready(unit) ? MEDIUM_TR4 : 0;
	data[2] = (protected(unit) ? MODE_PROTECTED : 0) | MODE_BUFFERED | to_ctt(unit)->speed;
	if (!(cmd->cdb[1] & CDB_NO_DESCRIPTOR))
		data[3] = put_descriptor(unit, data + len);
	len += data[3];
	if (code == PAGE_PARTITIONS || code == MODE_ALL_PAGES) {
		memcpy(data + len, partition_page, sizeof(partition_page));
		len += sizeof(partition_page);
	}
	if (code == PAGE_CAPABILITIES || code == MODE_ALL_PAGES)
		len += put_capabilities(to_ctt(unit), data + len);
	if (sends_vendor_page) {
		memcpy(data + len, vendor_page, sizeof(vendor_page));
		len += sizeof(vendor_page);
	}
	data[0] = len - 1;
	unit_data_in(cmd, data, MIN(len, get_be(cmd->cdb + 3, 2)));
}

static bool accepts(const struct ctt_design *design, uint8_t density, uint32_t block_bytes)
{
	if (density && !memchr(design->densities, density, sizeof(design->densities)))
		return false;
	return block_bytes == CTT_BLOCK_BYTES ||
	       (block_bytes == CTT_LARGE_BLOCK_BYTES && design->large_blocks);
}

static enum condition check_mode_list(const struct ctt *ctt, const struct mode_list *list)
{
	const uint8_t *descriptor = list->descriptor, *page = list->pages;

	if ((list->header[2] & BUFFERING_MASK) != MODE_BUFFERED ||
	    (list->header[2] & SPEED_MASK) >= ARRAY_SIZE(percent_of_top_speed))
		return COND_BAD_PARAMETER;
	if (descriptor && !accepts(&ctt->design, descriptor[0], get_be(descriptor + 5, 3)))
		return COND_BAD_PARAMETER;
	if (!list->pages_len)
		return COND_NONE;
	if (list->pages_len < 2 || list->pages_len < page[1] + 2U)
		return COND_BAD_LIST_LENGTH;
	if ((page[0] & MODE_PAGE_MASK) != PAGE_PARTITIONS || page[1] != partition_page[1] ||
	    list->pages_len != sizeof(partition_page) || page[PARTITION_FLAGS] & PARTITIONS_BY_HOST)
		return COND_BAD_PARAMETER;
	return COND_NONE;
}

/* The manual's figure has the length in bytes 3 to 5; other drives have it in 3 and 4. */
void ctt_mode_select(struct unit *unit, struct target_cmd *cmd)
{
	size_t len = get_be(cmd->cdb + 3, cmd->cdb[5] ? 3 : 2);
	struct ctt *ctt = to_ctt(unit);
	struct mode_list list;

	if (!receive_mode_list(unit, cmd, len, &list) ||
	    !unit_fail(unit, check_mode_list(ctt, &list)))
		return;
	if (list.descriptor)
		unit->block_bytes = get_be(list.descriptor + 5, 3);
	ctt->speed = list.header[2] & SPEED_MASK;
	unit->deck.pace.speed.bytes_per_s = bytes_per_s(ctt, ctt->speed);
}

/* The count is not kept by track; all of it is attributed to the even tracks. */
static void add_read_errors(struct log_page *page, uint64_t soft_errors)
{
	log_add_counter(page, CORRECTED, soft_errors);
	log_add_counter(page, RETRIES, soft_errors);
	log_add_counter(page, CORRECTED_ON_EVEN, soft_errors);
	log_add_counter(page, CORRECTED_ON_ODD, 0);
	log_add_counter(page, RETRIES_ON_EVEN, soft_errors);
	log_add_counter(page, RETRIES_ON_ODD, 0);
}

void ctt_log_sense(struct unit *unit, struct target_cmd *cmd)
{
	/* The last is a filler. */
	static const uint8_t supported[] = {
		LOG_SUPPORTED_PAGES, LOG_READ_ERRORS, LOG_TAPE_CAPACITY, 0,
	};
	uint8_t code = cmd->cdb[2] & MODE_PAGE_MASK;
	struct log_page page;

	log_begin(&page, code);
	switch (code) {
	case LOG_SUPPORTED_PAGES:
		for (size_t i = 0; i < sizeof(supported); i++)
			log_add_byte(&page, supported[i]);
		break;
	case LOG_READ_ERRORS:
		add_read_errors(&page, unit->deck.read.soft_errors);
		break;
	case LOG_TAPE_CAPACITY:
		if (unit_ready(unit))
			log_add_capacity(&page, &unit->deck, LOG_CAPACITY_UNIT);
		else
			unit_fail(unit, COND_NO_CARTRIDGE);
		break;
	default:
		unit_fail(unit, COND_BAD_CDB);
	}
	if (!unit->result.what)
		log_send(cmd, &page);
}
