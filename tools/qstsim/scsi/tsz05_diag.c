// SPDX-License-Identifier: GPL-2.0-only
/*
 * The diagnostics of the TSZ05 (2.5.11, 2.5.17). Results must be fetched by the
 * very next command. The self-test bit tests nothing.
 */
#include <string.h>

#include "commands.h"
#include "tsz05.h"

#define DIAGNOSTIC_INQUIRY	0xd0
#define TEST_BUFFER		0xd1
#define INQUIRY_FIELD_BYTES	64

/* Figure 2-29. */
enum field {
	FILE_LENGTH	= 0,
	FUNCTION	= 3,
	BLOCK_OFFSET	= 6,
	DATA_LENGTH	= 8,
	DATA		= 10,
};

static void test_buffer(struct tsz *tsz, const uint8_t *list, bool may_destroy)
{
	struct unit *unit = &tsz->unit;
	size_t offset = (size_t)get_be(list + BLOCK_OFFSET, 2) * unit->block_bytes;
	size_t len = get_be(list + DATA_LENGTH, 2);

	if (offset + len > sizeof(tsz->memory)) {
		unit_fail(unit, COND_BAD_PARAMETER);
		return;
	}
	if (buffer_entries(&unit->deck) && !may_destroy) {
		unit_fail_code(unit, KEY_ILLEGAL, TSZ_BUFFER_NOT_EMPTY, 0);
		return;
	}
	buffer_discard(&unit->deck);
	memcpy(tsz->memory + offset, list + DATA, len);
	if (len && unit_is_set(unit, "self-test", "fail"))
		tsz->memory[offset] ^= 1;
	tsz->tested_at = offset;
	tsz->tested_bytes = len;
	tsz->diagnostic = TEST_BUFFER;
}

/* The manual leaves open whether the file length counts its own two bytes. */
static bool well_formed(const uint8_t *list, size_t len)
{
	size_t file_len;

	if (len < DATA)
		return false;
	file_len = get_be(list + FILE_LENGTH, 2);
	return (file_len == len || file_len == len - 2) && !list[2] && !list[4] && !list[5] &&
	       (list[FUNCTION] != TEST_BUFFER || get_be(list + DATA_LENGTH, 2) == len - DATA);
}

void tsz_send_diagnostic(struct unit *unit, struct target_cmd *cmd)
{
	size_t len = get_be(cmd->cdb + 3, 2);
	struct tsz *tsz = to_tsz(unit);
	const uint8_t *list;

	tsz->diagnostic = 0;
	if (cmd->cdb[1] & CDB_SELF_TEST && len) {
		unit_fail_code(unit, KEY_ILLEGAL, TSZ_NO_SELF_TEST, 0);
		return;
	}
	list = unit_data_out(cmd, len);
	if (!list)
		return;
	if (well_formed(list, len) && list[FUNCTION] == DIAGNOSTIC_INQUIRY)
		tsz->diagnostic = DIAGNOSTIC_INQUIRY;
	else if (well_formed(list, len) && list[FUNCTION] == TEST_BUFFER)
		test_buffer(tsz, list, cmd->cdb[1] & CDB_OFF_LINE);
	else
		unit_fail(unit, COND_BAD_PARAMETER);
}

static void send_part(struct target_cmd *cmd, const void *data, size_t len)
{
	if (!cmd->overrun)
		unit_data_in(cmd, data, MIN(len, get_be(cmd->cdb + 3, 2) - cmd->done));
}

void tsz_receive_diagnostic(struct unit *unit, struct target_cmd *cmd)
{
	static const uint8_t buffer_size[INQUIRY_FIELD_BYTES] = { 0xff, 0xff };
	static const uint8_t no_sense_follows;
	const struct tsz *tsz = to_tsz(unit);
	bool tested = tsz->diagnostic == TEST_BUFFER;
	size_t len = tested ? tsz->tested_bytes : sizeof(buffer_size);
	uint8_t header[4] = {};

	if (!tsz->diagnostic) {
		unit_fail(unit, COND_SEQUENCE);
		return;
	}
	put_be(header + 2, 2, len);
	send_part(cmd, header, sizeof(header));
	send_part(cmd, tested ? tsz->memory + tsz->tested_at : buffer_size, len);
	send_part(cmd, &no_sense_follows, 1);
}
