// SPDX-License-Identifier: GPL-2.0-only
/* test: guest=none */
/* Each setting of the odd drive does what the manual says. */
#include "scsi_fixture.h"

#define SET(setting)	IS(target->model->set(target, setting) ?: "taken", "taken")
#define REFUSED(setting, words) \
	ASSERT_NE(NULL, strstr(target->model->set(target, setting) ?: "", words))

#define SPACE_TO_EOD	"11 03 00 00 00 00"
#define LOG_CAPACITY	"4d 00 71 00 00 00 00 00 40 00"
#define READ_POSITION_BT "34 01 00 00 00 00 00 00 00 00"

static const char *address(const char *cdb)
{
	return strcmp(in(cdb, 20), "good") ? "failed" : got_at(7, 1);
}

TEST_F(rig, a_command_fails_always_once_or_the_nth_time)
{
	DRIVE("odd", "a512", .set = { "fail=05:4/44/00", "fail=01:b/47/00:nth=2" });
	IS(in("05 00 00 00 00 00", 6), "70 04 0 44/00");
	IS(in("05 00 00 00 00 00", 6), "70 04 0 44/00");
	GOOD(run(REWIND));
	GOOD(run(SPACE_TO_EOD));
	IS(run(REWIND), "70 0b 0 47/00");
	IS(address(READ_POSITION), "01");
	SET("fail=01:3/31/00+eom+deferred:once:after:info=748");
	IS(run(REWIND), "f1 43 748 31/00");
	IS(address(READ_POSITION), "00");
	GOOD(run(REWIND));
	SET("fail=a2:5/24/00");
	IS(run("a2 00 00 00 00 00"), "70 05 0 24/00");
	SET("fail=none");
	GOOD(in("05 00 00 00 00 00", 6));
}

TEST_F(rig, a_rule_can_be_narrowed)
{
	DRIVE("odd", "a512 M b512",
	      .set = { "block=512", "fail=11:8/00/00:code=0:back", "fail=4d:4/00/00:page=31" });
	SET("fail=08:5/24/00:over=512");
	SET("fail=08:5/2c/00:writing");
	IS(in("08 01 00 00 02 00", 1024), "70 05 0 24/00");
	GOOD(in(READ_BLOCK, 512));
	IS(run("11 00 ff ff ff 00"), "70 08 0 00/00");
	GOOD(run("11 01 00 00 01 00"));
	GOOD(run("11 00 00 00 01 00"));
	GOOD(run("11 01 ff ff ff 00"));
	IS(in(LOG_CAPACITY, 64), "70 04 0 00/00");
	GOOD(in("4d 00 42 00 00 00 00 00 40 00", 64));
	GOOD(out_fill(WRITE_BLOCK, 'c', 512));
	IS(in(READ_BLOCK, 512), "70 05 0 2c/00");
}

TEST_F(rig, a_failure_can_wait_at_a_record)
{
	DRIVE("odd", "a512 b512 c512 M",
	      .set = { "block=512", "fail=08:4/44/00:at=1:once", "fail=08:1/17/01:at=2:after" });
	IS(in("08 01 00 00 03 00", 1536), "f0 04 2 44/00");
	ASSERT_EQ(512, last.done);
	IS(in("08 01 00 00 03 00", 1536), "f0 81 1 17/01");
	IS(got_text(511, 2), "bc");
	SET("fail=0a:3/0c/00:at=5");
	IS(out_fill("0a 01 00 00 03 00", 'd', 1536), "f0 03 2 0c/00");
	SET("fail=11:b/00/00:at=2");
	GOOD(run(REWIND));
	IS(image(), "a512 b512 c512 M d512");
	IS(run("11 01 00 00 01 00"), "f0 0b 1 00/00");
	IS(address(READ_POSITION), "02");
}

TEST_F(rig, level_1_has_no_asc)
{
	DRIVE("odd", "M M", .set = { "level=1" });
	GOOD(in("12 00 00 00 24 00", 36));
	IS(got_at(2, 2), "01 01");
	IS(in("08 00 00 00 10 00", 16), "f0 80 16 00/00");
	ASSERT_EQ(8, last.sense_len);
	IS(sense_at(7, 1), "00");
	SET("retries=3");
	IS(in("08 00 00 00 10 00", 16), "f0 80 16 00/03");
}

TEST_F(rig, residues)
{
	DRIVE("odd", "a512 M b100 c10 d10 e10",
	      .set = { "block=512", "filemark=with-data", "overlong=zero" });
	IS(in(READ_BLOCK, 512), "f0 80 0 00/01");
	ASSERT_EQ(512, last.done);
	IS(in("08 00 00 00 10 00", 16), "f0 20 0 00/00");
	SET("check-data=dropped");
	IS(in("08 00 00 00 10 00", 16), "f0 20 6 00/00");
	ASSERT_EQ(0, last.done);
	SET("check-data=kept");
	SET("host-residue=zero");
	SET("valid-bit=clear-in-space");
	IS(in("08 00 00 00 0c 00", 12), "f0 20 2 00/00");
	IS(got_at(9, 3), "64 00 00");
	SET("valid-bit=clear");
	IS(in("08 00 00 00 10 00", 16), "70 20 0 00/00");
	SET("valid-bit=clear-in-space");
	IS(run("11 01 00 00 05 00"), "70 08 0 00/05");
}

TEST_F(rig, bad_blocks_and_both_ends)
{
	DRIVE("odd", "!a16 M",
	      .set = { "bad-sense=7/74/01", "bad-read=stops", "bad-space=stops" });
	SET("blank-sense=3/00/02+eom");
	SET("bot-sense=3/3b/00");
	IS(in("08 00 00 00 10 00", 16), "f0 07 16 74/01");
	IS(run("11 01 00 00 02 00"), "f0 07 2 74/01");
	IS(address(READ_POSITION), "00");
	GOOD(run("11 00 00 00 01 00"));
	IS(run("11 00 ff ff fd 00"), "f0 03 2 3b/00");
	GOOD(run(SPACE_TO_EOD));
	IS(in("08 00 00 00 10 00", 16), "f0 43 16 00/02");
}

TEST_F(rig, attentions_are_missing_or_extra)
{
	DRIVE("odd", .cold = true, .set = { "attentions=none" });
	GOOD(run(TEST_UNIT_READY));
	change_tape("");
	GOOD(run(TEST_UNIT_READY));
	SET("attentions=no-reset");
	SET("attention=6/ee/12");
	GOOD(in("12 00 00 00 24 00", 36));
	change_tape("");
	IS(run(TEST_UNIT_READY), "70 06 0 28/00");
	IS(run(TEST_UNIT_READY), "70 06 0 ee/12");
	GOOD(run(TEST_UNIT_READY));
}

TEST_F(rig, addresses)
{
	DRIVE("odd", "a16 M b16 c16", .set = { "first-address=1", "bt=no-filemarks" });
	IS(address(READ_POSITION), "01");
	GOOD(run("2b 04 00 00 00 00 02 00 00 00"));
	IS(address(READ_POSITION), "03");
	IS(address(READ_POSITION_BT), "02");
	GOOD(run("2b 00 00 00 00 00 04 00 00 00"));
	GOOD(in("08 00 00 00 10 00", 16));
	IS(got_text(0, 1), "c");
	SET("bt=refused");
	IS(address(READ_POSITION_BT), "failed");
}

TEST_F(rig, one_block_size)
{
	DRIVE("odd", "a512", .set = { "block=512", "block-sizes=one" });
	GOOD(in("05 00 00 00 00 00", 6));
	IS(got(), "00 00 02 00 02 00");
	IS(out("15 10 00 00 0c 00", "00 00 10 08 00 00 00 00 00 00 00 00"), "70 05 0 26/00");
	GOOD(out("15 10 00 00 0c 00", "00 00 10 08 00 00 00 00 00 00 02 00"));
	IS(in("08 00 00 02 00 00", 512), "70 05 0 24/00");
	reset(TARGET_RESET_BUS);
	run(TEST_UNIT_READY);
	GOOD(in(READ_BLOCK, 512));
}

TEST_F(rig, the_end_of_the_tape)
{
	DRIVE("odd", .capacity = 1024,
	      .set = { "block=512", "warning=deferred", "capacity-unit=bytes" });
	GOOD(in(LOG_CAPACITY, 64));
	IS(got_at(8, 4), "00 00 04 00");
	GOOD(out_fill("0a 01 00 00 02 00", 'a', 1024));
	IS(out_fill(WRITE_BLOCK, 'b', 512), "f1 40 1 00/02");
	IS(out_fill(WRITE_BLOCK, 'c', 512), "f0 40 0 00/02");
	IS(image(), "a512 a512 c512");
}

TEST_F(rig, a_wrong_setting_is_refused)
{
	DRIVE("odd");
	REFUSED("fail=00", "OPCODE:SENSE");
	REFUSED("fail=00:13/00/00", "KEY/ASC/ASCQ");
	REFUSED("fail=00:3/00/00+eof", "+eom");
	REFUSED("fail=00:3/00/00:nth=0", "WHEN is");
	REFUSED("fail=00:3/00/00:back", "only with SPACE");
	REFUSED("attention=3/00/00", "key 6");
	REFUSED("level=4", "2|1|3");
	REFUSED("retries=3", "level=1");
	REFUSED("block-sizes=one", "block=N");
	REFUSED("room=1", "running drive");
	GOOD(run(TEST_UNIT_READY));
}

TEST_HARNESS_MAIN
