// SPDX-License-Identifier: GPL-2.0-only
/* test: guest=none */
/* Timed drives keep their manuals' figures, on a clock that only the rig moves. */
#include <tools/qstsim/loop.h>

#include "scsi_fixture.h"

#define RECORD_BYTES	10240
#define NR_RECORDS	400
#define WRITE_RECORD	"0a 01 00 00 14 00"
#define READ_RECORD	"08 01 00 00 14 00"

/* A record is one block where the drive allows that, and 20 of 512 bytes elsewhere. */
#define BIG_BLOCKS	"00 00 10 08 00 00 00 00 00 00 28 00"

struct figures {
	const char *model;
	uint64_t bytes_per_s;
	uint64_t start_ms;
};

static const struct figures drives[] = {
	{ "ssc", 500000, 200 },
	{ "tdc3620", 90 * 1000 * 512 / 531.5, 200 },
	{ "tdc3660", 72 * 1250 * 512 / 535.5, 250 },
	{ "tsz05", 160000ULL * RECORD_BYTES / (RECORD_BYTES + 960), 260 },
	{ "ctt8000", 600000, 200 },
};

static bool big_blocks;

static uint8_t ata_status(void)
{
	return target->model->ata_status(target, loop_now_ns());
}

static void power_on_timed(const char *model)
{
	DRIVE(model, .timed = true);
	big_blocks = !strcmp(model, "ssc") || !strcmp(model, "tsz05");
	if (big_blocks)
		out("15 00 00 00 0c 00", BIG_BLOCKS);
}

static const char *transfer(bool writing)
{
	if (writing)
		return out_fill(big_blocks ? WRITE_BLOCK : WRITE_RECORD, 'a', RECORD_BYTES);
	return in(big_blocks ? READ_BLOCK : READ_RECORD, RECORD_BYTES);
}

/* The milliseconds that it takes, or 0 on failure. */
static uint64_t stream(bool writing, unsigned int stall_every)
{
	uint64_t start_ms = elapsed_ms();

	for (unsigned int i = 1; i <= NR_RECORDS; i++) {
		if (strcmp(transfer(writing), "good"))
			return 0;
		if (stall_every && i % stall_every == 0 && i < NR_RECORDS)
			wait_ms(3000);
	}
	if (writing)
		run(FLUSH);
	in("1a 00 00 00 04 00", 4);
	return elapsed_ms() - start_ms;
}

static void rewind_and_wait(void)
{
	run(REWIND);
	in("1a 00 00 00 04 00", 4);
}

TEST_F(rig, a_quick_host_gets_the_tapes_speed)
{
	for (size_t i = 0; i < ARRAY_SIZE(drives); i++) {
		uint64_t ideal_ms = 1000ULL * NR_RECORDS * RECORD_BYTES / drives[i].bytes_per_s +
				    drives[i].start_ms;

		power_on_timed(drives[i].model);
		for (int writing = 1; writing >= 0; writing--) {
			uint64_t ms = stream(writing, 0);

			ASSERT_GT(ms, ideal_ms * 995 / 1000);
			ASSERT_LT(ms, ideal_ms * 1005 / 1000);
			rewind_and_wait();
		}
		ASSERT_EQ(0, counted("repositions"));
	}
}

TEST_F(rig, each_stall_is_one_reposition)
{
	for (size_t i = 0; i < ARRAY_SIZE(drives); i++) {
		power_on_timed(drives[i].model);
		for (int writing = 1; writing >= 0; writing--) {
			uint64_t before = counted("repositions");

			ASSERT_NE(0, stream(writing, NR_RECORDS / 4));
			ASSERT_EQ(3, counted("repositions") - before);
			rewind_and_wait();
		}
	}
}

TEST_F(rig, untimed_takes_no_time)
{
	DRIVE("tdc3660");
	ASSERT_EQ(9000, stream(true, NR_RECORDS / 4));
	ASSERT_EQ(0, counted("repositions"));
}

TEST_F(rig, tdc_counts_underruns_and_forced_streaming_avoids_them)
{
	power_on_timed("tdc3660");
	ASSERT_NE(0, stream(true, NR_RECORDS / 4));
	GOOD(in("03 00 00 00 19 00", 25));
	IS(got_at(21, 2), "00 03");
	GOOD(run(REWIND));
	GOOD(out("15 00 00 00 10 00", "00 00 10 00 00 02 02 78 02 00 08 08 00 04 00 00"));
	ASSERT_NE(0, stream(true, NR_RECORDS / 4));
	ASSERT_EQ(3, counted("repositions"));
}

TEST_F(rig, a_timed_warning_comes_late)
{
	unsigned int nr_blocks = 1;

	DRIVE("tdc3660", .timed = true, .capacity = 200 * 512);
	while (!strcmp(out_fill(WRITE_BLOCK, 'a', 512), "good"))
		nr_blocks++;
	IS(sense_at(2, 1), "40");
	ASSERT_EQ(200 + 117, nr_blocks);
}

TEST_F(rig, tsz05_slows_down_after_six_underruns)
{
	DRIVE("tsz05", .timed = true);
	GOOD(out("15 00 00 00 04 00", "00 00 13 00"));
	for (int underruns = 0; underruns <= 6; underruns++) {
		GOOD(out_fill(WRITE_BLOCK, 'a', 512));
		GOOD(in("03 00 00 00 3d 00", 61));
		IS(got_at(24, 1), underruns < 6 ? "b0" : "90");
		wait_ms(2000);
	}
	GOOD(run(WRITE_FILEMARK));
	GOOD(in("03 00 00 00 3d 00", 61));
	IS(got_at(24, 1), "b0");
}

TEST_F(rig, tsz05_rewinds_at_175_ips)
{
	uint64_t start_ms;

	power_on_timed("tsz05");
	ASSERT_NE(0, stream(true, 0));
	start_ms = elapsed_ms();
	GOOD(run(REWIND));
	/* 400 records of 7 inches, and one reposition. */
	ASSERT_EQ(1000 * 400 * 7 / 175 + 780 + 260, elapsed_ms() - start_ms);
}

TEST_F(rig, ctt8000_dsc_follows_the_buffer)
{
	DRIVE("ctt8000", .timed = true);
	for (int frames = 1; frames <= 6; frames++) {
		GOOD(out_fill("0a 01 00 00 34 00", 'a', 52 * 512));
		ASSERT_EQ(frames < 6 ? 0x50 : 0x40, ata_status());
	}
	wait_ms(250);
	ASSERT_EQ(0x50, ata_status());
	rewind_and_wait();
	GOOD(run("08 01 00 00 00 00"));
	wait_ms(240);
	ASSERT_EQ(0x40, ata_status());
	wait_ms(5);
	ASSERT_EQ(0x50, ata_status());
}

TEST_HARNESS_MAIN
