// SPDX-License-Identifier: GPL-2.0-only
/*
 * Log pages, for the drives that have them. A counter has four bytes, and stops
 * at its largest value. A TapeAlert flag has one.
 */
#include "commands.h"

#define LOG_HEADER_BYTES	4
#define LOG_RESET		0x02	/* PCR, in byte 1 of LOG SELECT */
#define LOG_NOT_SAVED		0x40	/* DS, in a parameter's control byte */

enum { REMAINING_0 = 1, REMAINING_1, MAXIMUM_0, MAXIMUM_1 };

void log_begin(struct log_page *page, uint8_t code)
{
	*page = (struct log_page){ .data = { code }, .len = LOG_HEADER_BYTES };
}

void log_add_byte(struct log_page *page, uint8_t byte)
{
	page->data[page->len++] = byte;
}

void log_add_counter(struct log_page *page, uint16_t code, uint64_t value)
{
	uint8_t *parameter = page->data + page->len;

	put_be(parameter, 2, code);
	parameter[2] = LOG_NOT_SAVED;
	parameter[3] = 4;
	put_be(parameter + 4, 4, MIN(value, UINT32_MAX));
	page->len += 8;
}

/* What remains is counted from the head; the other partition counts as empty. */
void log_add_capacity(struct log_page *page, const struct deck *deck, uint32_t unit_bytes)
{
	struct cart_position at = deck_tell(deck);
	uint64_t bytes[DECK_PARTITIONS] = {};

	for (unsigned int i = 0; i < cart_nr_partitions(deck->cart); i++)
		bytes[i] = deck_warning_bytes(deck, i);
	for (unsigned int i = 0; i < DECK_PARTITIONS; i++) {
		uint64_t used = i == at.partition ? MIN(at.bytes, bytes[i]) : 0;

		log_add_counter(page, REMAINING_0 + i, (bytes[i] - used) / unit_bytes);
	}
	for (unsigned int i = 0; i < DECK_PARTITIONS; i++)
		log_add_counter(page, MAXIMUM_0 + i, bytes[i] / unit_bytes);
}

/* Bit 0 of @alerts is flag 1. */
void log_add_alerts(struct log_page *page, uint64_t alerts)
{
	for (unsigned int i = 0; i < LOG_NR_ALERTS; i++) {
		uint8_t parameter[] = { 0, i + 1, LOG_NOT_SAVED, 1, alerts >> i & 1 };

		for (size_t at = 0; at < sizeof(parameter); at++)
			log_add_byte(page, parameter[at]);
	}
}

void log_send(struct target_cmd *cmd, struct log_page *page)
{
	put_be(page->data + 2, 2, page->len - LOG_HEADER_BYTES);
	unit_data_in(cmd, page->data, MIN(page->len, get_be(cmd->cdb + 7, 2)));
}

void do_log_select(struct unit *unit, struct target_cmd *cmd)
{
	if (!(cmd->cdb[1] & LOG_RESET) || get_be(cmd->cdb + 7, 2)) {
		unit_fail(unit, COND_BAD_CDB);
		return;
	}
	unit->deck.read = (struct tally){};
	unit->deck.written = (struct tally){};
	unit->soft_errors_reported = 0;
}
