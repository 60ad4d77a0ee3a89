// SPDX-License-Identifier: GPL-2.0-only
/* test: guest=none */
/* The plain drive against SCSI-2, and with it the mechanism that all drives share. */
#include "scsi_fixture.h"

#define BAD_CDB		"70 05 0 24/00"
#define BAD_PARAMETER	"70 05 0 26/00"
#define WAS_RESET	"70 06 0 29/00"
#define SET_FIXED_512()	GOOD(out("15 10 00 00 0c 00", "00 00 10 08 00 00 00 00 00 00 02 00"))

static const char *position(void)
{
	return strcmp(in(READ_POSITION, 20), "good") ? "failed" : got_at(4, 4);
}

TEST_F(rig, attention_waits_for_a_command_other_than_inquiry)
{
	DRIVE("ssc", .cold = true);
	GOOD(in("12 00 00 00 ff 00", 255));
	IS(got_at(0, 5), "01 80 02 02 1f");
	IS(run(TEST_UNIT_READY), WAS_RESET);
	GOOD(run(TEST_UNIT_READY));
	change_tape("");
	IS(run(REWIND), "70 06 0 28/00");
	ASSERT_EQ(2, counted("op_00"));
	ASSERT_EQ(0, counted("op_15"));
}

TEST_F(rig, refusals)
{
	DRIVE("ssc", "a10", .read_only = true);
	IS(run("02 00 00 00 00 00"), "70 05 0 20/00");
	IS(run("00 00 00 01 00 00"), BAD_CDB);
	IS(run("01 00 00 00 00 01"), BAD_CDB);
	IS(in(READ_BLOCK, 512), BAD_CDB);
	IS(out_fill("0a 00 00 00 01 00", 'x', 1), "70 07 0 27/00");
	IS(run(WRITE_FILEMARK), "70 07 0 27/00");
	IS(run("19 01 00 00 00 00"), "70 07 0 27/00");
	IS(image(), "a10");
}

TEST_F(rig, another_lun_is_absent)
{
	struct target_cmd cmd = { .cdb = { 0x00, 0x20 }, .cdb_len = 6, .lun = 1 };

	DRIVE("ssc");
	target_execute(target, &cmd);
	ASSERT_EQ(0x25, cmd.sense[12]);
}

TEST_F(rig, variable_reads)
{
	DRIVE("ssc", "a100 b100 c100 d100 M !e100 f1048576");
	IS(in("08 00 00 00 c8 00", 200), "f0 20 100 00/00");
	ASSERT_EQ(100, last.done);
	IS(in("08 00 00 00 0a 00", 10), "f0 20 -90 00/00");
	IS(got_text(0, 10), "bbbbbbbbbb");
	GOOD(in("08 02 00 00 c8 00", 200));
	ASSERT_EQ(100, last.done);
	GOOD(in("08 00 00 00 64 00", 100));
	IS(in("08 00 00 00 64 00", 100), "f0 80 100 00/01");
	IS(in("08 00 00 00 64 00", 100), "f0 03 100 11/00");
	ASSERT_EQ(0, last.done);
	GOOD(in("08 00 10 00 00 00", 1 << 20));
	IS(got_text((1 << 20) - 1, 1), "f");
	IS(in("08 00 00 00 64 00", 100), "f0 08 100 00/05");
}

TEST_F(rig, fixed_reads)
{
	DRIVE("ssc", "a512 b512 M c512 d100 e512 !f512 g512");
	SET_FIXED_512();
	IS(in("08 01 00 00 05 00", 2560), "f0 80 3 00/01");
	IS(got_text(511, 2), "ab");
	IS(in("08 01 00 00 05 00", 2560), "f0 20 4 00/00");
	IS(in("08 01 00 00 05 00", 2560), "f0 03 4 11/00");
	IS(got_text(0, 1), "e");
	IS(in("08 01 00 00 05 00", 2560), "f0 08 4 00/05");
	IS(in("08 03 00 00 01 00", 512), BAD_CDB);
}

TEST_F(rig, read_reverse_and_verify)
{
	DRIVE("ssc");
	GOOD(out("0a 00 00 00 03 00", "01 02 03"));
	GOOD(in("0f 00 00 00 03 00", 3));
	IS(got(), "03 02 01");
	IS(in("0f 00 00 00 03 00", 3), "f0 40 3 00/04");
	IS(out("13 02 00 00 03 00", "01 02 04"), "f0 0e 0 1d/00");
	GOOD(run(REWIND));
	GOOD(out("13 02 00 00 03 00", "01 02 03"));
	IS(run("13 00 00 00 03 00"), "f0 08 3 00/05");
}

TEST_F(rig, spacing_residues_at_both_ends)
{
	DRIVE("ssc", "a1 !b1 M c1 M M d1");
	IS(run("11 00 00 00 05 00"), "f0 80 3 00/01");
	IS(position(), "00 00 00 03");
	IS(run("11 01 00 00 09 00"), "f0 08 7 00/05");
	IS(run("11 00 ff ff fb 00"), "f0 80 4 00/01");
	IS(position(), "00 00 00 05");
	IS(run("11 01 ff ff fb 00"), "f0 40 3 00/04");
	GOOD(run("11 02 00 00 02 00"));
	IS(position(), "00 00 00 06");
	GOOD(run("11 03 00 00 00 00"));
	IS(position(), "00 00 00 07");
	IS(run("11 05 00 00 01 00"), BAD_CDB);
}

TEST_F(rig, backward_residues_of_other_kinds)
{
	DRIVE("ssc", .set = { "back-residue=negative" });
	IS(run("11 01 ff ff fb 00"), "f0 40 -5 00/04");
	DRIVE("ssc", .set = { "back-residue=impossible" });
	IS(run("11 01 ff ff fb 00"), "f0 40 8388613 00/04");
}

TEST_F(rig, setmarks)
{
	DRIVE("ssc");
	GOOD(run(WRITE_FILEMARK));
	GOOD(run("10 02 00 00 01 00"));
	GOOD(run(WRITE_FILEMARK));
	GOOD(run(REWIND));
	IS(run("11 01 00 00 02 00"), "f0 80 1 00/03");
	GOOD(run("11 04 ff ff ff 00"));
	IS(position(), "00 00 00 01");
	GOOD(run(WRITE_FILEMARK));
	IS(run("11 04 ff ff ff 00"), "f0 40 1 00/04");
}

TEST_F(rig, early_warning_then_the_end)
{
	DRIVE("ssc", .capacity = 2000, .set = { "room=1600" });
	GOOD(out_fill("0a 00 00 03 e8 00", 'a', 1000));
	IS(out_fill("0a 00 00 03 e8 00", 'b', 1000), "f0 40 0 00/02");
	IS(image(), "a1000 b1000");
	IS(out_fill("0a 00 00 03 e8 00", 'c', 1000), "f0 40 0 00/02");
	IS(out_fill("0a 00 00 03 e8 00", 'd', 1000), "f0 4d 1000 00/02");
	IS(run(WRITE_FILEMARK), "f0 40 0 00/02");
	IS(run(WRITE_FILEMARK), "f0 4d 1 00/02");
	IS(image(), "a1000 b1000 c1000 M");
	IS(in("08 00 00 00 01 00", 1), "f0 48 1 00/05");
}

TEST_F(rig, write_error_is_deferred_and_the_data_recovered)
{
	DRIVE("ssc", .set = { "buffer=200" });
	fault(FAULT_WRITE_ERROR, 1);
	for (char fill = 'a'; fill <= 'c'; fill++)
		GOOD(out_fill("0a 00 00 00 64 00", fill, 100));
	IS(out_fill("0a 00 00 00 64 00", 'd', 100), "f1 03 200 0c/00");
	IS(out_fill("0a 00 00 00 64 00", 'd', 100), "f0 03 300 0c/00");
	IS(run(WRITE_FILEMARK), "f0 03 201 0c/00");
	GOOD(in(READ_POSITION, 20));
	IS(got_at(4, 16), "00 00 00 03 00 00 00 01 00 00 00 02 00 00 00 c8");
	GOOD(in("14 00 00 00 64 00", 100));
	IS(got_text(0, 1), "b");
	GOOD(in("14 00 00 00 64 00", 100));
	IS(got_text(0, 1), "c");
	IS(in("14 00 00 00 64 00", 100), "f0 40 100 00/00");
	GOOD(run(WRITE_FILEMARK));
	IS(image(), "a100 M");
}

TEST_F(rig, a_quiet_host_finds_its_data_written_or_an_error)
{
	DRIVE("ssc");
	fault(FAULT_WRITE_ERROR, 1);
	GOOD(out_fill("0a 00 00 00 0a 00", 'a', 10));
	GOOD(out_fill("0a 00 00 00 0a 00", 'b', 10));
	IS(image(), "");
	wait_ms(1000);
	IS(image(), "a10");
	IS(run(REWIND), "f1 03 10 0c/00");
	GOOD(run(REWIND));
	ASSERT_EQ(10, counted("bytes_lost"));
}

TEST_F(rig, reset_loses_buffer_settings_and_position)
{
	DRIVE("ssc");
	SET_FIXED_512();
	GOOD(run(WRITE_FILEMARK));
	GOOD(out_fill(WRITE_BLOCK, 'a', 512));
	reset(TARGET_RESET_BUS);
	IS(run(FLUSH), WAS_RESET);
	IS(position(), "00 00 00 00");
	IS(in(READ_BLOCK, 512), BAD_CDB);
	IS(image(), "M");
}

TEST_F(rig, faults)
{
	DRIVE("ssc", "a1 b1 c1 d1");
	fault(FAULT_RESET, 1);
	fault(FAULT_HANG, 2);
	fault(FAULT_EJECT, 3);
	IS(run("11 03 00 00 00 00"), "dropped");
	IS(run(TEST_UNIT_READY), WAS_RESET);
	IS(run("11 03 00 00 00 00"), "hang");
	ASSERT_FALSE(target->model->abort(target));
	IS(in("12 00 00 00 24 00", 36), "hang");
	reset(TARGET_RESET_DEVICE);
	IS(run(TEST_UNIT_READY), WAS_RESET);
	IS(run("11 00 00 00 04 00"), "f0 02 1 3a/00");
	IS(run(TEST_UNIT_READY), "70 02 0 3a/00");
}

TEST_F(rig, an_immediate_command_holds_the_next)
{
	DRIVE("ssc", .set = { "settle=70" });
	GOOD(run("01 01 00 00 00 00"));
	ASSERT_EQ(0, elapsed_ms());
	GOOD(run(TEST_UNIT_READY));
	ASSERT_EQ(70, elapsed_ms());
	GOOD(run("2b 01 00 00 00 00 05 00 00 00"));
	IS(run(TEST_UNIT_READY), "71 08 0 00/05");
}

TEST_F(rig, partitions)
{
	DRIVE("ssc", "a1");
	IS(run("2b 02 00 00 00 00 00 00 01 00"), BAD_CDB);
	GOOD(out("15 10 00 00 10 00", "00 00 10 00 11 0a 01 01 30 03 00 00 ff ff 00 0a"));
	GOOD(in("1a 08 11 00 ff 00", 255));
	IS(got(), "0f 00 10 00 11 0a 01 01 10 03 00 00 07 d0 00 0a");
	GOOD(run("2b 02 00 00 00 00 00 00 01 00"));
	GOOD(out_fill("0a 00 00 28 00 00", 'b', 10240));
	GOOD(in("4d 00 71 00 00 00 00 00 ff 00", 255));
	IS(got_at(12, 8), "00 02 40 04 00 00 26 1b");
	GOOD(run(REWIND));
	GOOD(in(READ_POSITION, 20));
	IS(got_at(0, 2), "80 01");
	IS(image(), "");
	IS(image_in("0.tap.p1"), "b10240");
}

TEST_F(rig, mode_select_is_all_or_nothing)
{
	DRIVE("ssc");
	IS(out("15 10 00 00 0c 00", "00 00 00 08 80 00 00 00 00 00 02 00"), BAD_PARAMETER);
	IS(out("15 10 00 00 06 00", "00 00 00 00 0f 0e"), "70 05 0 1a/00");
	IS(out("15 10 00 00 14 00", "00 00 00 00 0f 0e 80 80 0 0 0 20 0 0 0 20 0 0 0 0"),
	   BAD_PARAMETER);
	GOOD(in("1a 00 00 00 ff 00", 255));
	IS(got(), "0b 00 10 08 13 00 00 00 00 00 00 00");
	GOOD(out("15 10 00 00 14 00", "00 00 10 00 0f 0e c0 80 0 0 0 20 0 0 0 20 0 0 0 0"));
	GOOD(in("1a 08 0f 00 ff 00", 255));
	IS(got_at(4, 3), "0f 0e c0");
	IS(in("1a 00 cf 00 ff 00", 255), "70 05 0 39/00");
}

TEST_F(rig, lock_unload_and_reserve)
{
	DRIVE("ssc");
	GOOD(run("1e 00 00 00 01 00"));
	IS(run("1b 00 00 00 00 00"), "70 05 0 53/02");
	GOOD(run("1e 00 00 00 00 00"));
	GOOD(run("1b 00 00 00 00 00"));
	IS(run(REWIND), "70 02 0 3a/00");
	GOOD(run("1b 00 00 00 01 00"));
	GOOD(run("16 16 00 00 00 00"));
	IS(run(REWIND), "conflict");
	GOOD(run("17 16 00 00 00 00"));
	GOOD(run(REWIND));
}

TEST_F(rig, error_log_and_cleaning)
{
	DRIVE("ssc", "a1 b1 !c1", .set = { "soft-errors=2", "cleaning=yes" });
	IS(run(TEST_UNIT_READY), "70 01 0 00/17");
	GOOD(in("08 00 00 00 01 00", 1));
	GOOD(in("08 00 00 00 01 00", 1));
	IS(in("08 00 00 00 01 00", 1), "f0 03 1 11/00");
	GOOD(in("4d 00 43 00 00 00 00 00 ff 00", 255));
	IS(got_at(28, 8), "00 03 40 04 00 00 00 01");
	IS(got_at(44, 16), "00 05 40 04 00 00 00 02 00 06 40 04 00 00 00 01");
	GOOD(run("4c 02 40 00 00 00 00 00 00 00"));
	GOOD(in("4d 00 43 00 00 00 00 00 ff 00", 255));
	IS(got_at(48, 4), "00 00 00 00");
}

TEST_F(rig, microcode)
{
	/* The check value of CRC-32 is that of "123456789". */
	DRIVE("ssc", .set = { "firmware-crc=0xcbf43926", "self-test=fail" });
	IS(out("3b 05 00 00 00 00 00 00 04 00", "31 32 33 34"), BAD_PARAMETER);
	GOOD(out("3b 05 00 00 00 00 00 00 09 00", "31 32 33 34 35 36 37 38 39"));
	IS(run(TEST_UNIT_READY), "70 06 0 3f/01");
	GOOD(in("12 00 00 00 24 00", 36));
	IS(got_text(32, 4), "1234");
	IS(run("1d 04 00 00 00 00"), "70 04 0 40/80");
}

TEST_F(rig, minimal_drives)
{
	static const uint8_t optional[] = {
		0x0f, 0x13, 0x14, 0x18, 0x1b, 0x1c, 0x1e, 0x2b, 0x34, 0x3b, 0x3c, 0x4c, 0x4d,
	};

	DRIVE("ssc", "M", .set = { "commands=mandatory", "inquiry=short" });
	for (size_t i = 0; i < sizeof(optional); i++) {
		uint8_t cdb[TARGET_CDB_BYTES] = { optional[i] };

		IS(execute(cdb, TARGET_NO_DATA, 0), "70 05 0 20/00");
	}
	IS(run("11 03 00 00 00 00"), BAD_CDB);
	IS(in("1a 00 0f 00 ff 00", 255), BAD_CDB);
	GOOD(in("12 00 00 00 24 00", 36));
	IS(got(), "01 80 02 02 00");
	DRIVE("ssc", .set = { "commands=forward", "inquiry=blank" });
	IS(run("11 01 ff ff ff 00"), BAD_CDB);
	GOOD(in("12 00 00 00 24 00", 36));
	IS(got_text(8, 28), "                            ");
}

TEST_F(rig, copy_between_tapes)
{
	DRIVE("ssc", "a100 b100 c100 d100 M", .cold = true);
	DRIVE("ssc");
	IS(out("18 00 00 00 10 00", "18 0 0 0  00 20 0 0 00 64 00 c8 0 0 0 6"), "f0 0a 2 00/00");
	IS(sense_at(8, 2), "16 00");
	IS(sense_at(22, 4), "02 f0 00 80");
	GOOD(run(FLUSH));
	IS(image(), "a200 c200");
	IS(out("18 00 00 00 10 00", "18 0 0 0  60 20 0 0 00 64 00 64 0 0 0 1"), "f0 0a 1 45/00");
}

TEST_F(rig, data_phase_is_a_violation)
{
	DRIVE("ssc", "a100");
	IS(in("08 00 00 00 64 00", 99), "overrun");
	IS(in("0a 00 00 00 64 00", 100), "overrun");
	ASSERT_EQ(2, violated("data-phase"));
}

TEST_HARNESS_MAIN
