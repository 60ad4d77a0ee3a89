// SPDX-License-Identifier: GPL-2.0-only
/* test: guest=none */
/*
 * Seeded random commands and faults. Whatever the host sends, a model stays
 * within the host's buffer, explains every CHECK CONDITION, and works again
 * after a reset.
 */
#include "scsi_fixture.h"

#define NR_COMMANDS	20000
#define MAX_BYTES	4096
#define READY_MS	10000

static const uint8_t opcodes[] = {
	0x00, 0x01, 0x02, 0x03, 0x05, 0x08, 0x08, 0x0a, 0x0a, 0x0a, 0x0c, 0x0f, 0x10, 0x11, 0x11,
	0x12, 0x13, 0x14, 0x15, 0x17, 0x18, 0x19, 0x1a, 0x1b, 0x1c, 0x1d, 0x1e, 0x2b, 0x34, 0x3b,
	0x3c, 0x4c, 0x4d,
};

/* Mostly zero, or else few commands would get past the reserved bits. */
static uint8_t random_byte(void)
{
	static const uint8_t likely[] = { 1, 1, 2, 3, 4, 8, 0x0c, 0x10, 0x11, 0xa0, 0xd1, 0xff };

	return random() % 4 ? 0 : likely[random() % sizeof(likely)];
}

static const char *random_command(void)
{
	uint8_t cdb[TARGET_CDB_BYTES] = { opcodes[random() % sizeof(opcodes)] };
	bool sends = memchr("\x0a\x13\x15\x18\x1d\x3b\x3c", cdb[0], 7);

	cdb[1] = random() % 2 ?: random_byte();
	cdb[4] = random() % 2 ? random() % 17 : random_byte();
	cdb[random() % 10 ?: 8] |= random_byte();
	if (cdb[0] == 0x10)
		cdb[2] = 0;
	for (int i = 0; i < 32; i++)
		data[i] = random_byte();
	return execute(cdb, sends && random() % 8 ? TARGET_DATA_OUT : TARGET_DATA_IN,
		       random() % 8 ? MAX_BYTES : random() % 32);
}

static void random_event(void)
{
	int event = random() % 200;

	if (event == 0)
		change_tape("a512 b512 M !c512 d7 M M e1024");
	else if (event == 1)
		reset(random() % 3);
	else if (event < 12)
		wait_ms(random() % 3000);
	else if (event < 14 && cart_present(target->drive->cart))
		fault(random() % FAULT_NR_KINDS, FAULT_NOW);
}

static void torment(struct __test_metadata *_metadata, bool timed)
{
	make_disk("disk", "abcdefgh");
	for (const struct target_model *const *model = target_models; *model; model++) {
		if ((*model)->no_node)
			continue;
		if (model - target_models >= SIM_MAX_DRIVES)
			replace_drive(*model);
		else
			DRIVE((*model)->name, .timed = timed, .capacity = 8192,
			      .set = { "room=8192", "disk=disk", "reel=reused", "soft-errors=3" });
		for (int i = 0; i < NR_COMMANDS; i++) {
			const char *answer = random_command();

			ASSERT_LE(last.done, last.len);
			ASSERT_STRNE("70 00 0 00/00", answer);
			ASSERT_STRNE("f0 00 0 00/00", answer);
			if (!strcmp(answer, "hang"))
				reset(TARGET_RESET_BUS);
			random_event();
		}
		change_tape("M");
		reset(TARGET_RESET_BUS);
		run(TEST_UNIT_READY);
		IS(sense_at(2, 1), "06");
		wait_ms(READY_MS);
		GOOD(run("11 01 00 00 01 00"));
	}
	ASSERT_NE(0, counted("bytes"));
	violated("data-phase");
	violated("factory-only");
	violated("flush-erases");
	violated("threshold-deadlock");
	violated("firmware-interrupted");
}

TEST_F(rig, untimed)
{
	srandom(1);
	torment(_metadata, false);
}

TEST_F(rig, timed)
{
	srandom(2);
	torment(_metadata, true);
}

TEST_HARNESS_MAIN
