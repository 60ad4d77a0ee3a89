// SPDX-License-Identifier: GPL-2.0-only
/* test: guest=none */
/* The TSZ05 against chapter 2 of its manual. */
#include "scsi_fixture.h"

#define BAD_PARAMETER	"70 05 0 5f/00"
#define SET_VARIABLE()	GOOD(out("15 00 00 00 0c 00", "00 00 10 08 00 00 00 00 00 00 00 00"))
#define SET_PAGE(bits)	GOOD(out("15 00 00 00 07 00", "00 00 10 00 00 01 " bits))

TEST_F(rig, identities_and_defaults)
{
	DRIVE("tsz05", .cold = true);
	GOOD(in("12 00 00 00 ff 00", 255));
	IS(got_at(0, 6), "01 c5 01 00 27 c1");
	IS(got_text(8, 36), "DEC     TSZ05   (C) DEC 0101        ");
	IS(run(TEST_UNIT_READY), "70 06 0 29/00");
	GOOD(in("05 00 00 00 00 00", 6));
	IS(got(), "00 01 00 00 00 01");
	GOOD(in("1a 00 00 00 ff 00", 255));
	IS(got(), "0e 00 12 08 02 00 00 00 00 00 02 00 00 01 00");
	DRIVE("tsz05", .set = { "identity=ncr" });
	GOOD(in("12 00 00 00 24 00", 36));
	IS(got_text(8, 24), "NCR H6210-STD-03-46F880 ");
}

TEST_F(rig, refusals)
{
	DRIVE("tsz05");
	IS(run("1e 00 00 00 01 00"), "70 05 0 20/00");
	IS(in("08 00 00 02 00 00", 512), "70 05 0 55/00");
	IS(run("13 03 00 00 01 00"), "70 05 0 58/00");
	IS(run("11 03 00 00 00 00"), "70 05 0 59/00");
	IS(run("16 10 00 00 00 00"), BAD_PARAMETER);
	GOOD(out("15 00 00 00 0c 00", "00 00 00 08 00 00 00 00 00 00 00 00"));
	IS(run("10 01 00 00 01 00"), "70 05 0 00/85");
	IS(in(READ_BLOCK, 512), "70 05 0 55/00");
	IS(in("08 02 00 02 00 00", 512), BAD_PARAMETER);
	IS(in("08 00 01 00 01 00", 65537), "70 05 0 5d/00");
	IS(out_fill("0a 00 01 00 01 00", 'a', 65537), "70 05 0 5d/00");
	GOOD(out_fill("0a 00 01 00 00 00", 'a', 65536));
	IS(image(), "a65536");
}

TEST_F(rig, sense_repeats_what_was_refused)
{
	DRIVE("tsz05", .read_only = true);
	IS(out("15 00 00 00 0c 00", "00 00 10 08 03 00 00 00 00 00 02 00"), BAD_PARAMETER);
	ASSERT_EQ(61, last.sense_len);
	IS(sense_at(7, 1), "35");
	IS(sense_at(15, 12), "00 ff ff ff ff 00 00 ff 04 f0 00 00");
	IS(sense_at(27, 22), "15 00 00 00 0c 00 00 00 00 00 00 00 10 08 03 00 00 00 00 00 02 00");
	GOOD(in("03 00 00 00 00 00", 4));
	IS(got(), "70 00 00 00");
}

TEST_F(rig, reading_both_ways)
{
	DRIVE("tsz05", "a100 !b60 M");
	SET_VARIABLE();
	IS(in("08 00 00 00 0a 00", 10), "f0 20 -90 00/00");
	IS(in("08 00 00 00 64 00", 100), "f0 03 40 00/00");
	IS(sense_at(20, 4), "04 08 ff 80");
	IS(in("08 00 00 00 64 00", 100), "f0 80 100 00/00");
	IS(in("08 00 00 00 64 00", 100), "f0 08 100 50/00");
	IS(run("13 00 00 00 64 00"), "f0 28 100 50/00");
	GOOD(out("0a 00 00 00 03 00", "01 02 03"));
	GOOD(in("0f 00 00 00 03 00", 3));
	IS(got(), "01 02 03");
	IS(in("0f 00 00 00 03 00", 3), "f0 80 3 00/00");
	IS(run("11 00 ff ff fb 00"), "f0 40 3 00/04");
}

TEST_F(rig, residue_includes_the_buffer)
{
	DRIVE("tsz05");
	SET_VARIABLE();
	fault(FAULT_WRITE_ERROR, 0);
	GOOD(out_fill("0a 00 00 75 30 00", 'a', 30000));
	GOOD(out_fill("0a 00 00 75 30 00", 'b', 30000));
	IS(out_fill("0a 00 00 27 10 00", 'c', 10000), "f0 03 70000 00/00");
	IS(run("10 00 00 00 02 00"), "f0 03 60002 00/00");
	IS(in("14 00 01 00 00 00", 65536), "f0 20 35536 00/00");
	IS(got_text(0, 1), "a");
}

/* 18 feet hold 234 blocks of 512 bytes, each with a gap of 0.6 inches. */
TEST_F(rig, eighteen_feet_follow_the_reflector)
{
	DRIVE("tsz05", .capacity = 512);
	for (int i = 0; i <= 234; i++)
		IS(out_fill(WRITE_BLOCK, 'a', 512), "f0 40 0 00/00");
	IS(out_fill(WRITE_BLOCK, 'a', 512), "f0 4d 1 66/00");
	GOOD(run(REWIND));
	IS(run("11 01 00 00 01 00"), "f0 43 1 66/00");
}

TEST_F(rig, filemarks_past_the_reflector)
{
	DRIVE("tsz05", "a512", .capacity = 512);
	GOOD(in(READ_BLOCK, 512));
	IS(run(WRITE_FILEMARK), "f0 40 0 00/00");
	IS(image(), "a512 M");
	DRIVE("tsz05", "a512", .capacity = 512, .set = { "eot-marks=refuse" });
	GOOD(in(READ_BLOCK, 512));
	IS(run(WRITE_FILEMARK), "f0 40 1 00/00");
	IS(image(), "a512");
}

TEST_F(rig, error_reporting_bits)
{
	DRIVE("tsz05", "a512 b512 c512 d512", .capacity = 1536, .set = { "soft-errors=2" });
	SET_PAGE("03");
	GOOD(in(READ_BLOCK, 512));
	IS(in(READ_BLOCK, 512), "70 01 0 64/00");
	IS(in("08 01 00 00 02 00", 1024), "f0 40 1 00/00");
	GOOD(run(REWIND));
	GOOD(out_fill("0a 01 00 00 02 00", 'e', 1024));
	IS(run(WRITE_FILEMARK), "70 01 0 64/00");
}

TEST_F(rig, a_reused_reel)
{
	DRIVE("tsz05", .set = { "reel=reused" });
	GOOD(out_fill(WRITE_BLOCK, 'a', 512));
	GOOD(run("10 00 00 00 02 00"));
	GOOD(in(READ_BLOCK, 512));
	IS(got_text(0, 8), "OLD DATA");
	IS(image(), "a512 M M O512 O512 O512 M M");
	GOOD(run("19 01 00 00 00 00"));
	IS(image(), "a512 M M O512");
	GOOD(run("11 02 00 00 02 00"));
	GOOD(in(READ_BLOCK, 512));
}

TEST_F(rig, rewinding_and_unloading)
{
	DRIVE("tsz05");
	GOOD(run("01 01 00 00 00 00"));
	IS(run(TEST_UNIT_READY), "70 02 0 04/01");
	IS(sense_at(24, 1), "34");
	IS(in(READ_BLOCK, 512), "busy");
	GOOD(in("05 00 00 00 00 00", 6));
	wait_ms(30);
	GOOD(run("1b 00 00 00 02 00"));
	GOOD(run("1b 00 00 00 00 00"));
	IS(run("1b 00 00 00 01 00"), "70 02 0 00/00");
	change_tape("");
	IS(run(TEST_UNIT_READY), "70 06 0 84/00");
}

TEST_F(rig, diagnostics)
{
	DRIVE("tsz05");
	GOOD(run("1d 04 00 00 00 00"));
	IS(in("1c 00 00 00 ff 00", 255), "70 05 0 5b/00");
	GOOD(out("1d 00 00 00 0a 00", "00 0a 00 d0 0 0 0 0 0 0"));
	GOOD(in("1c 00 00 00 ff 00", 255));
	ASSERT_EQ(69, last.done);
	IS(got_at(0, 6), "00 00 00 40 ff ff");
	IS(in("1c 00 00 00 ff 00", 255), "70 05 0 5b/00");
	IS(out("1d 00 00 00 0c 00", "00 0c 00 d1 0 0 00 80 00 02 55 aa"), BAD_PARAMETER);
	GOOD(out_fill(WRITE_BLOCK, 'a', 512));
	IS(out("1d 00 00 00 0c 00", "00 0c 00 d1 0 0 00 7f 00 02 55 aa"), "70 05 0 54/00");
	GOOD(out("1d 01 00 00 0c 00", "00 0c 00 d1 0 0 00 7f 00 02 55 aa"));
	GOOD(in("1c 00 00 00 ff 00", 255));
	IS(got(), "00 00 00 02 55 aa 00");
	ASSERT_EQ(512, counted("bytes_lost"));
}

TEST_F(rig, copy_blocks_of_another_size)
{
	make_disk("disk", "abcd");
	DRIVE("tsz05", .set = { "disk=disk" });
	GOOD(out("18 00 00 00 10 00", "00 0 0 0  a0 00 04 00 0 0 0 4 0 0 0 0"));
	GOOD(run(REWIND));
	IS(image(), "a1024 c1024");
	GOOD(run("11 00 00 00 01 00"));
	out("18 00 00 00 10 00", "08 0 0 0  00 a0 04 00 0 0 0 4 0 0 0 0");
	IS(sense_at(0, 14), "f0 00 0a 00 00 00 02 25 0a 00 02 70 00 08");
	IS(sense_at(19, 6), "18 00 00 00 10 00");
	IS(sense_at(29, 6), "08 00 00 00 00 a0");
	IS(disk_blocks("disk"), "cdcd");
}

TEST_HARNESS_MAIN
