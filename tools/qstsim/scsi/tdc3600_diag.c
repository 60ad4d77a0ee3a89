// SPDX-License-Identifier: GPL-2.0-only
/*
 * The self tests (9.3.18, 10.1) and the buffer test (9.3.10, 9.3.23) of the
 * TDC 3600. Each of them overwrites the data buffer, and self test 2 the tape.
 * It writes one file for each track that it is to test, not the whole track.
 */
#include <string.h>

#include "../report.h"
#include "commands.h"
#include "tdc3600.h"

#define BUFFER_HEADER_BYTES	4
#define SELF_TEST_1_MS		35000
#define TOO_MANY_REWRITES	0x32	/* E$SRWR */
#define LOW_LEVEL_DEBUGGING	0x80

struct acceptance_test {
	uint8_t operation;
	uint8_t tracks;
	uint8_t blocks_per_file[2];
	uint8_t file_rewrite_percent;
	uint8_t total_rewrite_percent;
	uint8_t file_rereads;
	uint8_t total_rereads;
};

static const struct acceptance_test default_test = { 0, 2, { 700 >> 8, 700 & 0xff }, 10, 2 };

static bool self_test_1(struct unit *unit)
{
	if (!unit_sync(unit))
		return false;
	report_count("self_tests", 1);
	memset(to_tdc(unit)->memory, 0, sizeof(to_tdc(unit)->memory));
	pace_spend_ms(&unit->deck.pace, SELF_TEST_1_MS);
	return !unit_is_set(unit, "self-test", "fail") || unit_fail(unit, COND_SELF_TEST);
}

static void write_test_file(struct deck *deck, uint32_t nr_blocks)
{
	uint8_t block[TDC_BLOCK_BYTES];

	for (uint32_t i = 0; i < nr_blocks && !deck->stall; i++) {
		const uint8_t patterns[] = { i, 0x29, 0x60 };

		memset(block, patterns[i % sizeof(patterns)], sizeof(block));
		buffer_put(deck, COND_NONE, block, sizeof(block));
	}
	buffer_put(deck, COND_FILEMARK, NULL, 0);
	buffer_flush(deck);
}

static void self_test_2(struct unit *unit, const struct acceptance_test *test)
{
	unsigned int percent = MIN(test->file_rewrite_percent, test->total_rewrite_percent);
	struct deck *deck = &unit->deck;
	struct tdc *tdc = to_tdc(unit);

	if (!cart_present(deck->cart))
		unit_fail(unit, COND_NO_CARTRIDGE);
	else if (!deck->loaded)
		unit_fail(unit, COND_UNLOADED);
	else if (cart_protected(deck->cart))
		unit_fail(unit, COND_PROTECTED);
	if (unit->result.what || !self_test_1(unit))
		return;

	deck_rewind(deck);
	tdc->format = tdc->settings.density ?: tdc->native;
	for (int i = 0; i < test->tracks && !deck->stall && !deck_past_warning(deck); i++)
		write_test_file(deck, get_be(test->blocks_per_file, 2));
	if (unit_fail(unit, deck->stall) &&
	    deck->run.soft_errors * 100 > deck->run.blocks * percent)
		unit_fail_code(unit, KEY_HARDWARE, TDC_ERROR_HARDWARE, TOO_MANY_REWRITES);
	buffer_withdraw(deck);
	deck_rewind(deck);
	deck_wind(deck, 2 * test->tracks);
}

static void self_test_with_parameters(struct unit *unit, struct target_cmd *cmd)
{
	const struct acceptance_test *test = (const void *)unit_data_out(cmd, sizeof(*test));

	if (!test)
		return;
	if (test->operation & LOW_LEVEL_DEBUGGING)
		report_violation("factory-only", "SEND DIAGNOSTIC with the LLD bit set");
	if (test->operation || !test->tracks || !get_be(test->blocks_per_file, 2) ||
	    test->file_rewrite_percent > 100 || test->total_rewrite_percent > 100)
		unit_fail(unit, COND_BAD_PARAMETER);
	else
		self_test_2(unit, test);
}

void tdc_send_diagnostic(struct unit *unit, struct target_cmd *cmd)
{
	bool off_line = (cmd->cdb[1] & CDB_OFF_LINE) == CDB_OFF_LINE;
	bool by_default = cmd->cdb[1] & CDB_SELF_TEST;
	size_t len = get_be(cmd->cdb + 3, 2);

	if (!by_default && !off_line)
		unit_fail(unit, COND_BAD_CDB);
	else if (len && (by_default || len != sizeof(struct acceptance_test)))
		unit_fail(unit, COND_BAD_LIST_LENGTH);
	else if (len)
		self_test_with_parameters(unit, cmd);
	else if (by_default && off_line)
		self_test_2(unit, &default_test);
	else if (by_default)
		self_test_1(unit);
}

void tdc_receive_diagnostic(struct unit *unit, struct target_cmd *cmd)
{
	report_violation("factory-only", "RECEIVE DIAGNOSTIC RESULTS is for Tandberg's own use");
	unit_fail(unit, COND_BAD_OPCODE);
}

void tdc_read_data_buffer(struct unit *unit, struct target_cmd *cmd)
{
	uint8_t header[BUFFER_HEADER_BYTES] = {};
	size_t len = get_be(cmd->cdb + 7, 2);
	struct tdc *tdc = to_tdc(unit);

	put_be(header + 2, 2, sizeof(tdc->memory));
	if (unit_data_in(cmd, header, MIN(len, sizeof(header))))
		unit_data_in(cmd, tdc->memory, MIN(len - cmd->done, sizeof(tdc->memory)));
}

void tdc_write_data_buffer(struct unit *unit, struct target_cmd *cmd)
{
	size_t len = get_be(cmd->cdb + 7, 2);
	struct tdc *tdc = to_tdc(unit);
	const uint8_t *data;

	if (len > BUFFER_HEADER_BYTES + sizeof(tdc->memory)) {
		unit_fail(unit, COND_BAD_LIST_LENGTH);
		return;
	}
	if (!unit_sync(unit))
		return;
	data = unit_data_out(cmd, len);
	if (!data || len <= BUFFER_HEADER_BYTES)
		return;
	memcpy(tdc->memory, data + BUFFER_HEADER_BYTES, len - BUFFER_HEADER_BYTES);
	if (unit_is_set(unit, "self-test", "fail"))
		tdc->memory[0] ^= 1;
}
