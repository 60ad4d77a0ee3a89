// SPDX-License-Identifier: GPL-2.0-only
/* test: guest=none */
/* The CTT8000 against the interface chapter of its manual. */
#include <tools/qstsim/loop.h>

#include "scsi_fixture.h"

#define BAD_CDB		"70 05 0 24/00"
#define BAD_PARAMETER	"70 05 0 26/00"
#define WAS_RESET	"70 06 0 29/00"
#define APPEND_ERROR	"70 05 0 50/00"
#define READ_NOTHING	"08 01 00 00 00 00"
#define UNLOAD		"1b 00 00 00 00 00"
#define DOWNLOAD	"3b 05 00 00 00 00 02 68 00"
#define FIRMWARE_BYTES	0x026800

static uint8_t status(void)
{
	return target->model->ata_status(target, loop_now_ns());
}

static struct target_ata ata(uint8_t command, uint8_t feature, uint8_t count)
{
	struct target_ata registers = { command, feature, count };

	target->model->ata_command(target, &registers);
	memcpy(data, registers.data, registers.done);
	last.done = registers.done;
	return registers;
}

/* As the manual has it: wait for DSC, then ask. */
static const char *finish(const char *cdb)
{
	const char *answer = run(cdb);

	if (strcmp(answer, "good"))
		return answer;
	while (!(status() & 0x10))
		wait_ms(1);
	return run(TEST_UNIT_READY);
}

TEST_F(rig, identity_and_pages)
{
	DRIVE("ctt8000", .read_only = true);
	GOOD(in("12 ff ff ff ff ff", 255));
	IS(got_at(0, 5), "01 80 02 02 20");
	IS(got_text(8, 28), "CONNER  CTT 8000        1.00");
	GOOD(in("1a 08 2a 00 ff 00", 255));
	IS(got(), "17 b6 90 00 2a 12 00 00 21 20 40 02 02 58 00 00 00 34 02 58 01 38 00 00");
	GOOD(in("1a 00 11 00 ff 00", 255));
	IS(got_at(8, 12), "00 00 02 00 11 06 00 00 80 03 00 00");
	IS(in("1a 00 0f 00 ff 00", 255), BAD_CDB);
	GOOD(in("4d 00 00 00 00 00 00 00 ff 00", 255));
	IS(got(), "00 00 00 04 00 03 31 00");
	GOOD(in("4d 00 03 00 00 00 00 00 ff 00", 255));
	IS(got_at(0, 8), "03 00 00 30 00 00 40 04");
	IS(got_at(44, 4), "80 23 40 04");
	GOOD(in("4d 00 31 00 00 00 00 00 ff 00", 255));
	IS(got_at(0, 12), "31 00 00 20 00 01 40 04 00 3b 9a ca");
	IS(in("4d 00 02 00 00 00 00 00 ff 00", 255), BAD_CDB);
	IS(run("4c 00 00 00 00 00 00 00 00 00"), BAD_CDB);
}

TEST_F(rig, only_the_speed_can_be_selected)
{
	DRIVE("ctt8000");
	GOOD(out("15 10 00 00 04 00", "00 00 11 00"));
	GOOD(in("1a 08 2a 00 ff 00", 255));
	IS(got_at(18, 2), "01 2c");
	GOOD(out("15 10 00 00 00 0c", "00 00 12 00 11 06 00 00 80 03 00 00"));
	IS(out("15 10 00 00 04 00", "00 00 14 00"), BAD_PARAMETER);
	IS(out("15 10 00 00 04 00", "00 00 00 00"), BAD_PARAMETER);
	IS(out("15 10 00 00 0c 00", "00 00 10 08 00 0 0 0 0 00 04 00"), BAD_PARAMETER);
	IS(out("15 10 00 00 06 00", "00 00 10 00 11 06"), "70 05 0 1a/00");
}

TEST_F(rig, what_it_lacks)
{
	DRIVE("ctt8000");
	IS(in("05 00 00 00 00 00", 6), "70 05 0 20/00");
	IS(run("1e 00 00 00 01 00"), "70 05 0 20/00");
	IS(run("11 00 00 00 01 00"), BAD_CDB);
	IS(run("10 00 00 00 02 00"), BAD_CDB);
	ASSERT_EQ(18, last.sense_len);
}

TEST_F(rig, motion_ends_by_dsc_and_fails_later)
{
	DRIVE("ctt8000", "a512 M");
	GOOD(run("11 01 00 00 03 00"));
	ASSERT_EQ(0x40, status());
	GOOD(run(TEST_UNIT_READY));
	GOOD(in("03 00 00 00 12 00", 18));
	IS(got_at(0, 3), "70 00 00");
	ASSERT_EQ(0, elapsed_ms());
	wait_ms(30);
	ASSERT_EQ(0x50, status());
	IS(run(TEST_UNIT_READY), "f1 08 2 00/05");

	GOOD(run("11 01 ff ff fd 00"));
	IS(in(READ_POSITION, 20), "f1 40 2 00/04");
	ASSERT_EQ(60, elapsed_ms());
	ASSERT_EQ(1, counted("bus_holds"));
}

TEST_F(rig, a_failed_flush_is_deferred)
{
	DRIVE("ctt8000");
	fault(FAULT_WRITE_ERROR, 1);
	GOOD(out_fill("0a 01 00 00 03 00", 'a', 1536));
	GOOD(run(WRITE_FILEMARK));
	wait_ms(30);
	GOOD(in("03 00 00 00 12 00", 18));
	IS(got_at(0, 7), "f1 00 03 00 00 00 03");
	IS(image(), "a512");
}

TEST_F(rig, writing_and_erasing_only_at_either_end)
{
	DRIVE("ctt8000", "a512 M b512 M");
	GOOD(finish("2b 02 00 00 00 00 00 00 01 00"));
	GOOD(out_fill(WRITE_BLOCK, 'd', 512));
	GOOD(finish("2b 02 00 00 00 00 02 00 00 00"));
	IS(image_in("0.tap.p1"), "d512");
	IS(out_fill(WRITE_BLOCK, 'x', 512), APPEND_ERROR);
	IS(run("19 01 00 00 00 00"), APPEND_ERROR);
	GOOD(finish("11 03 00 00 00 00"));
	GOOD(out_fill(WRITE_BLOCK, 'c', 512));
	GOOD(in(READ_POSITION, 20));
	IS(got(), "00 00 00 00 00 00 00 05 00 00 00 05 00 00 00 00 00 00 00 00");
	GOOD(finish("19 01 00 00 00 00"));
	IS(image(), "a512 M b512 M c512");
	GOOD(finish(REWIND));
	GOOD(finish("19 01 00 00 00 00"));
	IS(image(), "");
	IS(image_in("0.tap.p1"), "");
}

TEST_F(rig, a_record_of_another_length)
{
	DRIVE("ctt8000", "a512 b1024");
	IS(in("08 01 00 00 03 00", 1536), "f0 20 2 00/00");
	ASSERT_EQ(1, counted("unprimed"));
}

TEST_F(rig, unprimed_reads_hang)
{
	DRIVE("ctt8000", "a512", .set = { "unprimed=hang" });
	GOOD(finish(READ_NOTHING));
	GOOD(in(READ_POSITION, 20));
	GOOD(in(READ_BLOCK, 512));
	GOOD(finish(REWIND));
	IS(in(READ_BLOCK, 512), "hang");
	reset(TARGET_RESET_DEVICE);
	IS(run(TEST_UNIT_READY), WAS_RESET);
	IS(in(READ_POSITION, 20), "hang");
	ASSERT_EQ(2, violated("unprimed"));
}

TEST_F(rig, a_flush_at_the_beginning_erases)
{
	DRIVE("ctt8000", "a512");
	GOOD(finish(FLUSH));
	ASSERT_EQ(1, violated("flush-erases"));
	IS(image(), "");
	GOOD(finish(FLUSH));
}

TEST_F(rig, download)
{
	DRIVE("ctt8000");
	IS(out_fill(DOWNLOAD, '7', FIRMWARE_BYTES), "70 05 0 2c/00");
	IS(finish(UNLOAD), "70 02 0 3a/00");
	IS(out_fill("3b 04 00 00 00 00 02 68 00", '7', FIRMWARE_BYTES), BAD_CDB);
	IS(out_fill("3b 05 00 00 00 00 01 00 00", '7', 65536), BAD_CDB);
	GOOD(out_fill(DOWNLOAD, '7', FIRMWARE_BYTES));
	ASSERT_EQ(0x40, status());
	GOOD(run(TEST_UNIT_READY));
	wait_ms(30);
	ASSERT_EQ(0x00, status());
	IS(run(TEST_UNIT_READY), WAS_RESET);
	ASSERT_EQ(0x50, status());
	GOOD(in("12 00 00 00 24 00", 36));
	IS(got_text(32, 4), "7777");
	ASSERT_EQ(FIRMWARE_BYTES, counted("firmware_bytes"));
}

TEST_F(rig, download_goes_wrong)
{
	DRIVE("ctt8000", .set = { "firmware-crc=1" });
	finish(UNLOAD);
	GOOD(out_fill(DOWNLOAD, '7', FIRMWARE_BYTES));
	wait_ms(30);
	ASSERT_EQ(0x50, status());
	IS(run(TEST_UNIT_READY), "71 05 0 26/00");

	DRIVE("ctt8000");
	finish(UNLOAD);
	GOOD(out_fill(DOWNLOAD, '7', FIRMWARE_BYTES));
	reset(TARGET_RESET_BUS);
	ASSERT_EQ(1, violated("firmware-interrupted"));
}

TEST_F(rig, ata_commands)
{
	DRIVE("ctt8000");
	ASSERT_EQ(0x04, ata(0xec, 0, 0).error);
	ASSERT_EQ(0x40, status());
	ASSERT_EQ(0, ata(0xa1, 0, 0).error);
	IS(got_at(0, 2), "c0 81");
	IS(got_text(54, 16), "OCNNREC TT8 00 0");
	IS(got_at(124, 2), "07 01");
	ASSERT_EQ(0, ata(0xef, 0x03, 0x0a).error);
	ASSERT_EQ(0x04, ata(0xef, 0x03, 0x0b).error);
	ASSERT_EQ(0x00, status());
	ata(0xe0, 0, 0);
	ASSERT_EQ(0x00, ata(0xe5, 0, 1).count);
	ata(0xe6, 0, 0);
	ASSERT_EQ(0xff, ata(0xe5, 0, 1).count);
	ASSERT_EQ(0x01, ata(0x90, 0, 0).error);
	IS(run(TEST_UNIT_READY), WAS_RESET);
}

TEST_F(rig, resets)
{
	DRIVE("ctt8000");
	GOOD(finish("2b 02 00 00 00 00 00 00 01 00"));
	reset(TARGET_RESET_DEVICE);
	ASSERT_EQ(0x10, status());
	IS(run(TEST_UNIT_READY), WAS_RESET);
	GOOD(in(READ_POSITION, 20));
	IS(got_at(0, 2), "80 00");

	DRIVE("ctt8000", .set = { "srst=keep", "dsc=low" });
	reset(TARGET_RESET_ATA_SOFT);
	ASSERT_EQ(0x00, status());
	GOOD(run(TEST_UNIT_READY));
	ASSERT_EQ(0x50, status());
	ata(0xe5, 0, 0);
	ASSERT_EQ(0x40, status());
}

TEST_HARNESS_MAIN
