// SPDX-License-Identifier: GPL-2.0-only
/* test: guest=none */
/* Each model of a family does what the manual's page on them says. */
#include <tools/qstsim/loop.h>

#include "scsi_fixture.h"

#define BAD_OPCODE	"70 05 0 20/00"
#define BAD_CDB		"70 05 0 24/00"
#define REFUSED		"70 05 0 00/00"		/* at level 1, with no ASC */
#define INQUIRY		"12 00 00 00 24 00"
#define MODE_SENSE	"1a 00 00 00 ff 00"
#define CAPABILITIES	"1a 08 2a 00 ff 00"
#define READ_VARIABLE	"08 00 00 02 00 00"
#define WRITE_VARIABLE	"0a 00 00 02 00 00"
#define NEXT_BLOCK	"11 00 00 00 01 00"
#define NEXT_FILE	"11 01 00 00 01 00"
#define BACK_BLOCK	"11 00 ff ff ff 00"
#define BACK_FILE	"11 01 ff ff ff 00"
#define SPACE_TO_EOD	"11 03 00 00 00 00"
#define LONG_ERASE	"19 01 00 00 00 00"
#define PREVENT		"1e 00 00 00 01 00"
#define DSC		0x10

static const char *select_mode(uint8_t density, uint32_t block_bytes)
{
	char list[64];

	sprintf(list, "00 00 10 08 %02x 00 00 00 00 00 %02x %02x", density, block_bytes >> 8,
		block_bytes & 0xff);
	return out("15 00 00 00 0c 00", list);
}

static const char *density(void)
{
	return strcmp(in(MODE_SENSE, 255), "good") ? "failed" : got_at(4, 1);
}

static bool works(const char *answer)
{
	return !strcmp(answer, "good");
}

static bool dsc(void)
{
	return target->model->ata_status(target, loop_now_ns()) & DSC;
}

static const struct expected {
	const char *model;
	const char *names;
	int level;
	const char *descriptor;		/* density and block size at power-on */
	const char *sizes;		/* of 512, 1024 and variable, those that it takes */
	const char *back;		/* Blocks, Filemarks */
	bool overwrites;
} models[] = {
	{ "viper-scsi",    "ARCHIVE VIPER 150  21247", 1, "00 512",  "5--", "--", false },
	{ "viper2525",     "ARCHIVE VIPER 2525 25462", 1, "00 1024", "51-", "BF", false },
	{ "wangtek-es",    "WANGTEK 5150ES SCSI FA23", 1, "10 512",  "5--", "--", false },
	{ "wangtek5525",   "WANGTEK 5525ES SCSI     ", 2, "11 512",  "51-", "-F", false },
	{ "tdc3660-scsi2", "TANDBERG TDC 3600       ", 2, "10 512",  "5--", "BF", false },
	{ "tdc4100",       "TANDBERG TDC 4100       ", 2, "11 512",  "51-", "-F", false },
	{ "slr5",          "TANDBERG SLR5 4/8GB     ", 2, "26 0",    "51v", "BF", false },
	{ "mt02",          "EMULEX  MT02/S1 +CCS INQ", 1, "05 512",  "5--", "--", false },
	{ "stt8000a",      "Seagate STT8000A        ", 2, "45 512",  "5--", "-F", false },
	{ "stt3401a",      "Seagate STT3401A        ", 2, "00 512",  "51-", "-F", false },
	{ "colorado",      "HP      COLORADO 20GB   ", 2, "47 512",  "5--", "-F", false },
	{ "t4000s",        "HP      T4000s          ", 2, "45 512",  "5--", "BF", false },
	{ "dds",           "HP      C1537A          ", 2, "25 0",    "51v", "BF", true },
	{ "ait",           "SONY    TSL-A500C       ", 2, "31 0",    "51v", "BF", true },
	{ "exb8200",       "EXABYTE EXB-8200        ", 1, "00 0",    "51v", "BF", true },
	{ "exb8505",       "EXABYTE EXB-8505        ", 2, "15 0",    "51v", "BF", true },
	{ "dlt",           "QUANTUM DLT7000         ", 2, "1b 0",    "51v", "BF", true },
	{ "hp88780",       "HP      88780           ", 1, "03 0",    "51v", "BF", true },
	{ "m4",            "M4 DATA 123107 SCSI     ", 2, "02 0",    "51v", "BF", true },
	{ "lto",           "IBM     ULT3580-TD5     ", 6, "58 0",    "51v", "BF", true },
	{ "lto-hp",        "HP      Ultrium 5-SCSI  ", 6, "58 0",    "51v", "BF", true },
};

static void switch_to(const char *name, const char *tape)
{
	const struct target_model *const *model = target_models;

	while (strcmp((*model)->name, name))
		model++;
	replace_drive(*model);
	change_tape(tape);
	run(TEST_UNIT_READY);
}

TEST_F(rig, names_levels_and_block_sizes)
{
	DRIVE("ssc");
	for (const struct expected *row = models; row < models + ARRAY_SIZE(models); row++) {
		char found[16];

		switch_to(row->model, "");
		GOOD(in(INQUIRY, 36));
		IS(got_text(8, 24), row->names);
		ASSERT_EQ(row->level, data[2]);
		GOOD(in(MODE_SENSE, 255));
		sprintf(found, "%02x %d", data[4], data[10] << 8 | data[11]);
		IS(found, row->descriptor);
		sprintf(found, "%c%c%c", works(select_mode(0, 512)) ? '5' : '-',
			works(select_mode(0, 1024)) ? '1' : '-',
			works(select_mode(0, 0)) ? 'v' : '-');
		IS(found, row->sizes);
		ASSERT_FALSE(works(select_mode(0x7e, 512)));
		ASSERT_EQ(row->level > 1, works(in(READ_POSITION, 20)));
	}
}

TEST_F(rig, backward_spacing_and_overwriting)
{
	DRIVE("ssc");
	for (const struct expected *row = models; row < models + ARRAY_SIZE(models); row++) {
		switch_to(row->model, "a512 M b512 c512 M");
		GOOD(select_mode(0, 512));
		GOOD(run(NEXT_FILE));
		GOOD(in(READ_BLOCK, 512));
		ASSERT_EQ(row->back[0] == 'B', works(run(BACK_BLOCK)))
			TH_LOG("%s", row->model);
		ASSERT_EQ(row->back[1] == 'F', works(run(BACK_FILE)))
			TH_LOG("%s", row->model);
		ASSERT_EQ(row->overwrites, works(out_fill(WRITE_BLOCK, 'd', 512)))
			TH_LOG("%s", row->model);
	}
}

TEST_F(rig, every_model_takes_other_names)
{
	DRIVE("ssc", .set = { "vendor=ACME", "product=REEL 9" });
	for (const struct target_model *const *model = target_models; *model; model++) {
		replace_drive(*model);
		GOOD(in(INQUIRY, 36));
		IS(got_text(8, 24), "ACME    REEL 9          ");
	}
}

TEST_F(rig, a_viper_knows_the_density_only_after_a_read)
{
	DRIVE("viper-scsi", "a512 M", .set = { "format=qic24" });
	GOOD(select_mode(0, 512));
	IS(density(), "00");
	ASSERT_EQ(4 + 8 + 12, last.done);
	GOOD(in(READ_BLOCK, 512));
	IS(density(), "05");
	GOOD(run(REWIND));
	IS(run("19 03 00 00 00 00"), REFUSED);
	GOOD(run(LONG_ERASE));
	IS(image(), "");
	DRIVE("wangtek-es", "a512", .set = { "format=qic120" });
	IS(density(), "0f");
}

TEST_F(rig, level_1_lacks_what_scsi_2_added)
{
	DRIVE("wangtek-es", "a512");
	IS(in("12 01 80 00 ff 00", 255), REFUSED);
	ASSERT_EQ(8, last.sense_len);
	IS(in("1a 00 0f 00 ff 00", 255), REFUSED);
	IS(out("15 10 00 00 04 00", "00 00 10 00"), REFUSED);
	IS(in("4d 00 40 00 00 00 00 00 ff 00", 255), REFUSED);
	IS(run("10 01 00 00 01 00"), REFUSED);
	IS(in("02 00 00 00 00 00", 3), REFUSED);
}

TEST_F(rig, settings_give_a_viper_more_commands)
{
	DRIVE("viper-scsi", "a512 b512 M", .set = { "backward=all", "block-address=from-1" });
	GOOD(run(NEXT_FILE));
	GOOD(run(BACK_FILE));
	GOOD(run(BACK_BLOCK));
	GOOD(in("02 00 00 00 00 00", 3));
	IS(got(), "00 00 02");
	GOOD(run("0c 00 00 00 01 00"));
	GOOD(in(READ_BLOCK, 512));
	IS(got_text(0, 1), "a");
}

TEST_F(rig, the_scsi_2_tdc_has_fixed_blocks_and_counts_from_1)
{
	DRIVE("tdc3660-scsi2", "a512");
	run(READ_VARIABLE);
	IS(sense_at(12, 2), "24 00");
	GOOD(in(READ_POSITION, 20));
	IS(got_at(4, 4), "00 00 00 01");
	GOOD(out_fill(WRITE_BLOCK, 'b', 512));
	in(READ_BLOCK, 512);
	IS(sense_at(12, 2), "2c 00");
	in("1a 00 0f 00 ff 00", 255);
	IS(sense_at(12, 2), "24 00");
}

TEST_F(rig, an_mt02_sees_only_the_selected_format)
{
	DRIVE("mt02", "a512 M", .set = { "format=qic11" });
	IS(in(READ_BLOCK, 512), "f0 08 1 00/00");
	IS(sense_at(8, 1), "34");
	IS(run(NEXT_FILE), "f0 08 1 00/00");
	GOOD(select_mode(0x84, 512));
	GOOD(in(READ_BLOCK, 512));
	GOOD(run(REWIND));
	GOOD(select_mode(0x05, 512));
	GOOD(out_fill(WRITE_BLOCK, 'b', 512));
	GOOD(run(REWIND));
	GOOD(in(READ_BLOCK, 512));
	IS(got_text(0, 1), "b");
}

TEST_F(rig, an_mt02_takes_ten_seconds_to_become_ready)
{
	DRIVE("mt02", .timed = true);
	wait_ms(9999);
	IS(run(TEST_UNIT_READY), "70 02 0 00/00");
	wait_ms(1);
	GOOD(run(TEST_UNIT_READY));
	DRIVE("lto", .set = { "ready-after=20" });
	IS(run(REWIND), "70 02 0 04/01");
}

TEST_F(rig, an_stt8000a_waits_for_dsc_in_test_unit_ready)
{
	DRIVE("stt8000a", "a512 M", .set = { "settle=500" });
	GOOD(run(FLUSH));
	ASSERT_FALSE(dsc());
	GOOD(run(TEST_UNIT_READY));
	ASSERT_EQ(500, elapsed_ms());
	GOOD(in(READ_BLOCK, 512));
	ASSERT_EQ(0, counted("unprimed"));
	IS(run(NEXT_BLOCK), BAD_CDB);
	GOOD(run(SPACE_TO_EOD));
	GOOD(in(READ_POSITION, 20));
	ASSERT_EQ(1000, elapsed_ms());
	GOOD(run("10 00 00 00 02 00"));
	ASSERT_FALSE(dsc());
	IS(image(), "a512 M M M");
	GOOD(in("1a 08 2b 00 ff 00", 255));
	IS(got_at(4, 1), "2b");
	GOOD(run(PREVENT));
}

TEST_F(rig, an_stt3401a_holds_the_bus_to_the_end)
{
	DRIVE("stt3401a", .timed = true);
	IS(run("08 01 00 00 00 00"), BAD_CDB);
	IS(run("0a 01 00 00 00 00"), BAD_CDB);
	GOOD(run("1b 00 00 00 03 00"));
	ASSERT_EQ(600, elapsed_ms() / 1000);
	ASSERT_TRUE(dsc());
	GOOD(in(CAPABILITIES, 255));
	IS(got_at(11, 1), "06");
	GOOD(select_mode(0, 1024));
	GOOD(out_fill(WRITE_BLOCK, 'a', 1024));
	GOOD(run(WRITE_FILEMARK));
	IS(image(), "a1024 M");
}

TEST_F(rig, a_colorado_is_ready_while_it_works)
{
	DRIVE("colorado", .set = { "speed=zero" });
	GOOD(run(REWIND));
	GOOD(run(TEST_UNIT_READY));
	ASSERT_FALSE(dsc());
	IS(run(PREVENT), BAD_OPCODE);
	GOOD(in(CAPABILITIES, 255));
	IS(got_at(12, 8), "00 00 00 00 00 34 00 00");
	DRIVE("colorado", .set = { "prevent=accept" });
	GOOD(run(PREVENT));
	GOOD(in(CAPABILITIES, 255));
	IS(got_at(12, 2), "03 e8");
}

TEST_F(rig, only_some_drives_pass_the_end_of_data)
{
	DRIVE("exb8200", "a512 b512", .set = { "old-data=1" });
	IS(run(SPACE_TO_EOD), REFUSED);
	IS(run("11 00 00 00 02 00"), "f0 08 1 00/00");
	GOOD(run(NEXT_BLOCK));
	DRIVE("exb8505", "a512", .set = { "old-data=0" });
	IS(run(NEXT_BLOCK), "f0 08 1 00/05");
	IS(run(NEXT_BLOCK), "f0 08 1 00/05");
	DRIVE("exb8505", "a512", .set = { "old-data=0", "end-mark=passes" });
	IS(run(NEXT_BLOCK), "f0 08 1 00/05");
	GOOD(run(NEXT_BLOCK));
}

TEST_F(rig, an_exb8505_departs_from_the_standard)
{
	DRIVE("exb8505", "a512 !b512", .capacity = 1536);
	IS(in("34 01 00 00 00 00 00 00 00 00", 20), BAD_CDB);
	GOOD(in(READ_VARIABLE, 512));
	IS(run("11 00 ff ff fd 00"), "f0 40 -2 00/04");
	GOOD(run(NEXT_BLOCK));
	IS(in(READ_VARIABLE, 512), "f0 04 512 11/00");
	GOOD(out_fill(WRITE_VARIABLE, 'c', 512));
	IS(out_fill(WRITE_VARIABLE, 'd', 512), "f1 40 512 00/02");
	IS(in(READ_VARIABLE, 512), "70 05 0 2c/00");
	GOOD(in(READ_POSITION, 20));
	IS(got_at(4, 4), "00 00 00 03");
}

TEST_F(rig, an_8200_tape_has_no_addresses)
{
	DRIVE("exb8505", "a512", .set = { "format=8200" });
	IS(density(), "14");
	IS(in(READ_POSITION, 20), BAD_OPCODE);
	IS(run(SPACE_TO_EOD), BAD_CDB);
	GOOD(select_mode(0x15, 0));
	GOOD(out_fill(WRITE_VARIABLE, 'b', 512));
	GOOD(in(READ_POSITION, 20));
}

TEST_F(rig, dlt_densities_choose_compression)
{
	DRIVE("dlt");
	GOOD(select_mode(0x85, 0));
	GOOD(in("1a 08 0f 00 ff 00", 255));
	IS(got_at(6, 1), "c0");
	GOOD(select_mode(0x84, 0));
	GOOD(in("1a 08 0f 00 ff 00", 255));
	IS(got_at(6, 1), "40");
	IS(run("10 02 00 00 01 00"), BAD_CDB);
}

TEST_F(rig, a_reel_has_no_end_mark)
{
	DRIVE("hp88780", .set = { "reel=reused" });
	IS(run(SPACE_TO_EOD), REFUSED);
	GOOD(run(WRITE_FILEMARK));
	GOOD(run(REWIND));
	GOOD(run(NEXT_FILE));
	GOOD(in(READ_VARIABLE, 512));
	IS(got_text(0, 8), "OLD DATA");
}

TEST_F(rig, an_m4_keeps_its_buffer_at_early_warning)
{
	DRIVE("m4", .capacity = 512);
	IS(out_fill(WRITE_VARIABLE, 'a', 512), "f0 40 0 00/02");
	IS(image(), "");
	GOOD(out("15 00 00 00 04 00", "00 00 00 00"));
	IS(out_fill(WRITE_VARIABLE, 'b', 512), "f0 40 0 00/02");
	IS(image(), "a512 b512");
}

TEST_F(rig, an_hp_lto_cannot_search_past_a_bad_block)
{
	DRIVE("lto-hp", "a512 !b512 M");
	IS(run(NEXT_FILE), "f0 04 1 3b/00");
	IS(run("2b 00 00 00 00 00 03 00 00 00"), "70 04 0 3b/00");
	IS(in(READ_VARIABLE, 512), "f0 03 512 11/00");
	GOOD(run(NEXT_FILE));
	DRIVE("lto", "a512 !b512 M");
	GOOD(run(NEXT_FILE));
}

TEST_F(rig, long_operations_take_their_time)
{
	DRIVE("lto", "a512 b512", .set = { "slow=08:2340:2,01:100" });
	GOOD(in(READ_VARIABLE, 512));
	ASSERT_EQ(0, elapsed_ms());
	GOOD(in(READ_VARIABLE, 512));
	ASSERT_EQ(2340, elapsed_ms() / 1000);
	GOOD(run("01 01 00 00 00 00"));
	ASSERT_EQ(2340, elapsed_ms() / 1000);
	GOOD(run(TEST_UNIT_READY));
	ASSERT_EQ(2440, elapsed_ms() / 1000);
	DRIVE("lto", .timed = true);
	GOOD(run(LONG_ERASE));
	ASSERT_EQ(2440 + 16380, elapsed_ms() / 1000);
}

TEST_F(rig, an_onstream_must_get_no_tape_command)
{
	DRIVE("onstream");
	GOOD(in(INQUIRY, 36));
	IS(got_text(8, 13), "OnStreamSC-30");
	GOOD(run(TEST_UNIT_READY));
	ASSERT_EQ(0, violated("adr-1"));
	IS(run(REWIND), BAD_OPCODE);
	ASSERT_EQ(1, violated("adr-1"));
}

TEST_HARNESS_MAIN
