// SPDX-License-Identifier: GPL-2.0-only
/* test: guest=none */
/* The Tandberg models against chapter 9 and the appendices of their manual. */
#include "scsi_fixture.h"

#define BAD_CDB		"70 05 0 20/02"
#define BAD_PARAMETER	"70 05 0 20/03"
#define ATTENTION	"70 06 0 30/1c"
#define APPEND_ERROR	"70 05 0 33/01"
#define HEADER		"00 00 10 00 "
#define SPACE_TO_END	"11 03 00 00 00 00"

static const char *select_density(unsigned int density)
{
	char list[64];

	sprintf(list, "00 00 10 08 %02x 00 00 00 00 00 02 00", density);
	return out("15 00 00 00 0c 00", list);
}

static const char *address(void)
{
	return strcmp(in("02 00 00 00 00 00", 3), "good") ? "failed" : got();
}

TEST_F(rig, identity_and_defaults)
{
	DRIVE("tdc3660");
	GOOD(in("12 01 80 00 ff 00", 255));
	ASSERT_EQ(51, last.done);
	IS(got_at(0, 5), "01 80 01 00 2e");
	IS(got_text(8, 24), "TANDBERG TDC 3600       ");
	IS(got_text(38, 7), "CREATED");
	GOOD(in("05 00 00 00 00 00", 6));
	IS(got(), "00 00 02 00 02 00");
	GOOD(in("1a 00 00 00 ff 00", 255));
	IS(got(), "17 00 10 08 00 00 00 00 00 00 02 00 00 02 02 78 00 00 08 08 00 04 00 00");
}

TEST_F(rig, what_scsi_2_would_send_is_refused)
{
	DRIVE("tdc3660");
	IS(in("1a 00 3f 00 ff 00", 255), BAD_CDB);
	IS(out("15 10 00 00 04 00", HEADER), BAD_CDB);
	IS(run("10 01 00 00 01 00"), BAD_CDB);
	IS(run("19 00 00 00 00 00"), BAD_CDB);
	IS(in("08 00 00 02 00 00", 512), BAD_CDB);
	IS(run("11 02 ff ff ff 00"), BAD_CDB);
	IS(in(READ_POSITION, 20), "70 05 0 20/0d");
	IS(out("15 00 00 00 0c 00", "00 00 10 08 0 0 0 0 0 0 0 0"), BAD_PARAMETER);
	GOOD(run("00 00 00 00 00 c0"));
}

TEST_F(rig, densities_by_model)
{
	static const struct {
		const char *model, *setting, *written;
	} drives[] = {
		{ "tdc3620", NULL, "\x05\x84" },
		{ "tdc3620", "qic11=refuse", "\x05" },
		{ "tdc3640", NULL, "\x0f" },
		{ "tdc3660", NULL, "\x0f\x10" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(drives); i++) {
		DRIVE(drives[i].model, .set = { drives[i].setting });
		for (int code = 0; code < 256; code++)
			IS(select_density(code),
			   strchr(drives[i].written, code) ? "good" : BAD_PARAMETER);
	}
}

TEST_F(rig, formats_on_the_cartridge)
{
	DRIVE("tdc3620", "a512", .set = { "format=qic120" });
	IS(in(READ_BLOCK, 512), "f0 03 1 14/15");
	DRIVE("tdc3660", "a512", .set = { "format=qic24" });
	GOOD(in(READ_BLOCK, 512));
	GOOD(in("1a 00 00 00 ff 00", 255));
	IS(got_at(4, 1), "05");
	IS(out_fill(WRITE_BLOCK, 'b', 512), APPEND_ERROR);
	DRIVE("tdc3660", .set = { "blank=no-data" });
	IS(in(READ_BLOCK, 512), "f0 03 1 14/15");
}

TEST_F(rig, sense_has_counters_where_scsi_2_has_codes)
{
	DRIVE("tdc3660", "a512 b512 c512 M !d512 e100 f512", .set = { "soft-errors=1" });
	IS(in("08 01 00 00 05 00", 2560), "f0 80 2 1c/0b");
	ASSERT_EQ(25, last.sense_len);
	IS(sense_at(7, 18), "11 00 00 00 00 00 03 1c 0b 00 00 03 00 01 00 00 00 00");
	IS(in("08 01 00 00 05 00", 2560), "f0 03 5 11/21");
	IS(in(READ_BLOCK, 512), "f0 03 1 11/21");
	IS(in("08 01 00 00 05 00", 2560), "f0 08 4 34/17");
	GOOD(out_fill(WRITE_BLOCK, 'g', 512));
	GOOD(in("03 00 00 00 ff 00", 255));
	IS(got_at(12, 9), "00 01 00 00 00 00 01 00 00");
}

TEST_F(rig, saved_settings_and_normal_sense)
{
	DRIVE("tdc3660", "M");
	GOOD(out("15 00 00 00 10 40", HEADER "00 02 02 ff 00 00 08 08 60 04 00 00"));
	GOOD(out("15 00 00 00 10 00", HEADER "00 02 02 01 00 00 08 08 60 04 00 00"));
	IS(in("08 01 00 00 02 00", 1024), "9c 00 00 02");
	GOOD(in("1a 00 00 00 ff 00", 255));
	IS(got_at(15, 1), "06");
	reset(TARGET_RESET_BUS);
	IS(run(TEST_UNIT_READY), "30 00 00 00");
	GOOD(in("1a 00 00 00 ff 00", 255));
	IS(got_at(15, 1), "78");
}

TEST_F(rig, writes_only_at_either_end)
{
	DRIVE("tdc3660", "a512 M b512 M");
	GOOD(run("11 01 00 00 01 00"));
	IS(out_fill(WRITE_BLOCK, 'x', 512), APPEND_ERROR);
	IS(run(WRITE_FILEMARK), APPEND_ERROR);
	GOOD(run("11 01 00 00 01 00"));
	GOOD(out_fill(WRITE_BLOCK, 'c', 512));
	IS(in(READ_BLOCK, 512), "70 05 0 34/16");
	IS(run("13 01 00 00 01 00"), "70 05 0 20/16");
	GOOD(run("10 00 00 00 01 40"));
	IS(image(), "a512 M b512 M");
	GOOD(run(REWIND));
	IS(image(), "a512 M b512 M c512 M");
	GOOD(run("11 01 00 00 01 00"));
	GOOD(run("19 01 00 00 00 00"));
	IS(image(), "");
}

TEST_F(rig, appending_only_after_blank_tape_was_met)
{
	DRIVE("tdc3660", "a512 M", .set = { "append=end-seen" });
	GOOD(run("11 01 00 00 01 00"));
	IS(run(WRITE_FILEMARK), APPEND_ERROR);
	IS(in(READ_BLOCK, 512), "f0 08 1 34/17");
	GOOD(run(WRITE_FILEMARK));
	GOOD(run(REWIND));
	GOOD(run(SPACE_TO_END));
	GOOD(run(WRITE_FILEMARK));
}

TEST_F(rig, the_end_of_the_tape)
{
	DRIVE("tdc3660", .capacity = 1024, .set = { "room=1024" });
	IS(out_fill("0a 01 00 00 05 00", 'a', 2560), "f0 40 3 0a/1d");
	ASSERT_EQ(1024, last.done);
	IS(out_fill(WRITE_BLOCK, 'b', 512), "f0 40 0 0a/1d");
	IS(out_fill("0a 01 00 00 03 00", 'c', 1536), "f0 4d 2 0a/1e");
	IS(sense_at(24, 1), "02");
	IS(in("14 01 00 00 03 00", 1536), "f0 40 1 00/00");
	IS(image(), "a512 a512 b512 c512");
	GOOD(run(REWIND));
	IS(in("08 01 00 00 05 00", 2560), "f0 40 1 34/18");
	IS(run("11 01 00 00 01 00"), "f0 43 1 34/18");
	DRIVE("tdc3660", .capacity = 512, .set = { "room=0", "physical-end=medium-error" });
	IS(out_fill(WRITE_BLOCK, 'a', 512), "f0 40 0 0a/1d");
	IS(out_fill(WRITE_BLOCK, 'a', 512), "f0 43 1 0a/1e");
}

TEST_F(rig, a_write_error_stays)
{
	DRIVE("tdc3660");
	fault(FAULT_WRITE_ERROR, 1);
	GOOD(out_fill("0a 01 00 00 03 00", 'a', 1536));
	IS(run(FLUSH), "f0 03 0 11/20");
	IS(sense_at(24, 1), "02");
	GOOD(in("14 01 00 00 02 00", 1024));
	IS(out_fill(WRITE_BLOCK, 'b', 512), "f0 03 1 11/20");
	GOOD(run(REWIND));
	IS(image(), "a512");
	GOOD(out_fill(WRITE_BLOCK, 'b', 512));
}

TEST_F(rig, spacing_and_seeking)
{
	DRIVE("tdc3660", "a512 !b512 M c512 M M");
	IS(address(), "00 00 01");
	IS(run("11 01 00 00 02 00"), "f0 03 2 11/21");
	IS(address(), "00 00 03");
	IS(run("11 01 00 00 09 00"), "f0 08 6 34/17");
	GOOD(run("0c 00 00 00 04 00"));
	IS(run("11 02 00 00 03 00"), "70 48 0 34/17");
	IS(run("0c 00 00 00 00 00"), BAD_CDB);
	IS(run("0c 00 00 00 09 00"), "70 08 0 14/17");
	GOOD(run(REWIND));
	IS(run("11 00 ff ff fe 00"), "f0 40 2 00/00");
	GOOD(run(SPACE_TO_END));
	DRIVE("tdc3660", "M", .set = { "space-info=done" });
	IS(run("11 01 00 00 09 00"), "f0 08 1 34/17");
}

TEST_F(rig, commands_during_a_rewind)
{
	DRIVE("tdc3660");
	GOOD(run("01 01 00 00 00 00"));
	IS(run(TEST_UNIT_READY), "busy");
	wait_ms(30);
	GOOD(run(TEST_UNIT_READY));
	DRIVE("tdc3660", .set = { "rewinding=queue" });
	GOOD(run("01 01 00 00 00 00"));
	GOOD(run(TEST_UNIT_READY));
	ASSERT_EQ(60, elapsed_ms());
}

TEST_F(rig, cartridge_states)
{
	DRIVE("tdc3660", "a512", .read_only = true);
	IS(run(WRITE_FILEMARK), "70 07 0 17/1f");
	GOOD(run("1b 00 00 00 00 80"));
	IS(run(TEST_UNIT_READY), "70 02 0 09/13");
	GOOD(run("1b 00 00 00 03 00"));
	fault(FAULT_EJECT, 0);
	IS(in(READ_BLOCK, 512), "f0 0b 1 09/07");
	IS(run(TEST_UNIT_READY), "70 02 0 09/12");
	change_tape("");
	IS(run(TEST_UNIT_READY), ATTENTION);
}

TEST_F(rig, verify_compares)
{
	DRIVE("tdc3660", "a512 b512 c512");
	IS(out_fill("13 03 00 00 03 00", 'a', 1536), "f0 0e 2 1d/08");
	IS(address(), "00 00 03");
}

TEST_F(rig, buffer_test_has_its_opcodes_reversed)
{
	DRIVE("tdc3660");
	GOOD(out("3c 00 00 00 00 00 00 00 06 00", "00 00 00 00 55 aa"));
	GOOD(in("3b 00 00 00 00 00 00 00 06 00", 6));
	IS(got(), "00 00 f0 00 55 aa");
	IS(out_fill("3c 00 00 00 00 00 00 f0 05 00", 0, 0xf005), "70 05 0 20/0f");
	IS(out_fill("3b 05 00 00 00 00 00 00 08 00", 0, 8), BAD_CDB);
	IS(out_fill("3b 00 00 00 00 00 00 00 08 00", 0, 8), "overrun");
	ASSERT_EQ(1, violated("data-phase"));
}

TEST_F(rig, self_tests)
{
	DRIVE("tdc3660", "a512");
	GOOD(run("1d 05 00 00 00 00"));
	IS(image(), "a512");
	IS(run("1d 01 00 00 00 00"), BAD_CDB);
	GOOD(run("1d 07 00 00 00 00"));
	GOOD(run("11 01 00 00 02 00"));
	IS(address(), "00 05 7b");
	DRIVE("tdc3660", .set = { "soft-errors=10" });
	IS(out("1d 03 00 00 08 00", "00 01 00 64 0a 02 00 00"), "70 04 0 04/32");
	GOOD(out("1d 03 00 00 08 00", "00 01 00 64 0a 0a 00 00"));
	DRIVE("tdc3660", .set = { "self-test=fail" }, .read_only = true);
	IS(run("1d 04 00 00 00 00"), "70 04 0 04/37");
	IS(run("1d 07 00 00 00 00"), "70 07 0 17/1f");
}

TEST_F(rig, copy_to_and_from_a_disk)
{
	make_disk("disk", "abcd....");
	DRIVE("tdc3660", .set = { "disk=disk" });
	GOOD(out("18 00 00 00 10 00", "00 0 0 0  a0 00 02 00 0 0 0 3 0 0 0 1"));
	GOOD(run(WRITE_FILEMARK));
	IS(image(), "b512 c512 d512 M");
	GOOD(run(REWIND));
	IS(out("18 00 00 00 10 00", "08 0 0 0  00 a0 02 00 0 0 0 4 0 0 0 4"), "f0 0a 1 00/09");
	IS(sense_at(7, 3), "16 19 00");
	IS(sense_at(25, 5), "02 1c 00 00 0b");
	IS(disk_blocks("disk"), "abcdbcd.");
	GOOD(run(SPACE_TO_END));
	IS(out("18 00 00 00 10 00", "00 0 0 0  a0 00 02 00 0 0 0 2 0 0 0 7"), "f0 0a 1 00/2a");
	IS(sense_at(25, 5), "02 70 00 05 00");
}

TEST_F(rig, copy_management_errors)
{
	make_disk("disk", "....");
	DRIVE("tdc3660", "a512 b512 c512 M", .set = { "disk=disk", "disk-block=1024" });
	IS(out("18 00 00 00 04 00", "18 0 0 0"), "70 05 0 20/23");
	IS(out("18 00 00 00 04 00", "00 0 0 1"), "70 05 0 20/24");
	IS(out("18 00 00 00 03 00", "00 0 0"), "70 05 0 20/25");
	IS(out("18 00 00 00 05 00", "00 0 0 0 0"), "70 05 0 20/28");
	IS(out("18 00 00 00 10 00", "08 0 0 0  00 a0 02 00 0 0 0 1 0 20 0 0"), "f0 05 1 20/26");
	IS(out("18 00 00 00 10 00", "08 0 0 0  20 a0 02 00 0 0 0 1 0 0 0 0"), "f0 05 1 20/27");
	IS(out("18 00 00 00 10 00", "08 0 0 0  00 80 02 00 0 0 0 1 0 0 0 0"), "f0 04 1 00/2c");
	IS(out("18 00 00 00 10 00", "08 0 0 0  00 a0 02 00 0 0 0 2 0 0 0 0"), "f0 05 1 20/48");
	IS(address(), "00 00 03");
	IS(disk_blocks("disk"), "ab..");
}

TEST_F(rig, violations)
{
	DRIVE("tdc3660", .set = { "revision=U07:" });
	IS(in("1c 00 00 00 08 00", 8), "70 05 0 20/0d");
	IS(out("1d 03 00 00 08 00", "80 01 00 01 0a 02 00 00"), BAD_PARAMETER);
	ASSERT_EQ(2, violated("factory-only"));

	/* The advice of appendix C, then the example of appendix D. */
	GOOD(out("15 00 00 00 10 00", HEADER "00 78 02 78 00 00 08 08 00 04 00 00"));
	GOOD(out_fill(WRITE_BLOCK, 'a', 512));
	GOOD(out("15 00 00 00 10 00", HEADER "00 64 02 78 00 00 50 08 00 04 00 00"));
	IS(out_fill("0a 01 00 00 c8 00", 'a', 102400), "hang");
	ASSERT_EQ(1, violated("threshold-deadlock"));

	reset(TARGET_RESET_BUS);
	GOOD(in("12 00 00 00 24 00", 36));
	IS(in("12 01 80 00 24 00", 36), "hang");
	ASSERT_EQ(1, violated("serial-number"));
}

TEST_HARNESS_MAIN
