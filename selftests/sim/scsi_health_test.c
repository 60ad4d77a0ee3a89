// SPDX-License-Identifier: GPL-2.0-only
/* test: guest=none */
/* How the models report TapeAlert flags, dirty heads, soft errors and a missing key. */
#include "scsi_fixture.h"

#define SET(setting)	IS(target->model->set(target, setting) ?: "taken", "taken")
#define REFUSED(setting)	ASSERT_NE(NULL, target->model->set(target, setting))

#define REQUEST_SENSE	"03 00 00 00 ff 00"
#define READ_VARIABLE	"08 00 00 02 00 00"
#define LOG_PAGES	"4d 00 40 00 00 00 00 00 ff 00"
#define LOG_READ_ERRORS	"4d 00 43 00 00 00 00 00 ff 00"
#define LOG_ALERTS	"4d 00 6e 00 00 00 00 02 00 00"
#define LOG_CAPACITY	"4d 00 71 00 00 00 00 00 ff 00"

/* The flags that are set, as in "3 20 ". */
static const char *alerts(void)
{
	static char flags[256];
	char *end = flags;

	if (strcmp(in(LOG_ALERTS, 512), "good") || last.done != 4 + 64 * 5)
		return "failed";
	*end = '\0';
	for (const uint8_t *parameter = data + 4; parameter < data + last.done; parameter += 5)
		if (parameter[4])
			end += sprintf(end, "%d ", parameter[1]);
	return flags;
}

TEST_F(rig, reading_the_alerts_clears_them)
{
	DRIVE("lto", .set = { "alert=1,20,64" });
	GOOD(in(LOG_PAGES, 255));
	IS(got(), "00 00 00 05 00 02 03 2e 31");
	IS(alerts(), "1 20 64 ");
	IS(alerts(), "");
	SET("alert=0x14");
	REFUSED("alert=0");
	REFUSED("alert=3,");
	REFUSED("alert=65");
	IS(alerts(), "20 ");
}

TEST_F(rig, ssc_has_the_alert_page_only_with_the_setting)
{
	DRIVE("ssc");
	IS(alerts(), "failed");
	SET("alert=3");
	IS(alerts(), "3 ");
	DRIVE("dds");
	IS(alerts(), "");
}

TEST_F(rig, most_drives_ask_for_cleaning_with_00_17)
{
	DRIVE("dds", .set = { "cleaning=yes" });
	IS(run(TEST_UNIT_READY), "70 01 0 00/17");
	SET("cleaning=sense");
	GOOD(run(TEST_UNIT_READY));
	GOOD(in(REQUEST_SENSE, 255));
	IS(got_at(12, 2), "00 17");
	change_tape("");
	run(TEST_UNIT_READY);
	GOOD(in(REQUEST_SENSE, 255));
	IS(got_at(12, 2), "00 00");
}

TEST_F(rig, ibm_gives_one_notice_with_a_transfer)
{
	DRIVE("lto", "a512 b512", .set = { "cleaning=yes" });
	GOOD(run(TEST_UNIT_READY));
	IS(in(READ_VARIABLE, 512), "70 00 0 82/82");
	IS(got_text(511, 1), "a");
	GOOD(in(READ_VARIABLE, 512));
	GOOD(in(REQUEST_SENSE, 255));
	IS(got_at(12, 2), "82 82");
}

TEST_F(rig, exabyte_sense_has_a_cleaning_bit_and_a_count)
{
	DRIVE("exb8505", "a512 b512", .set = { "cleaning=yes", "soft-errors=1" });
	GOOD(run(TEST_UNIT_READY));
	GOOD(in(READ_VARIABLE, 512));
	GOOD(in(READ_VARIABLE, 512));
	GOOD(in(REQUEST_SENSE, 255));
	IS(got_at(12, 10), "00 00 00 00 00 00 02 00 00 08");
}

TEST_F(rig, archive_sense_counts_retries_in_place_of_an_asc)
{
	DRIVE("viper-scsi", "a512 b512 M", .set = { "soft-errors=1" });
	IS(in("08 01 00 00 03 00", 1536), "f0 80 1 00/02");
}

TEST_F(rig, a_dlt_reports_a_log_threshold_once)
{
	DRIVE("dlt", "a512 b512", .set = { "soft-errors=1", "rlec=yes" });
	GOOD(in(READ_VARIABLE, 512));
	IS(in(READ_VARIABLE, 512), "70 06 0 5b/01");
	GOOD(in(READ_VARIABLE, 512));
	GOOD(in(LOG_READ_ERRORS, 255));
	IS(got_at(28, 8), "00 03 40 04 00 00 00 02");
}

TEST_F(rig, the_capacity_log_has_no_one_unit)
{
	DRIVE("lto", .capacity = 3 << 20);
	GOOD(in(LOG_CAPACITY, 255));
	IS(got_at(8, 4), "00 00 00 03");
	DRIVE("ait", .capacity = 3 << 20);
	GOOD(in(LOG_CAPACITY, 255));
	IS(got_at(8, 4), "00 00 0c 00");
	DRIVE("slr5");
	IS(in(LOG_CAPACITY, 255), "70 05 0 24/00");
}

TEST_F(rig, a_block_without_its_key_is_not_passed)
{
	DRIVE("lto-hp", "M a512 b512", .set = { "key=missing" });
	IS(in(READ_VARIABLE, 512), "f0 80 512 00/01");
	IS(in(READ_VARIABLE, 512), "f0 07 512 74/01");
	IS(in(READ_VARIABLE, 512), "f0 07 512 74/01");
	GOOD(run("11 00 00 00 01 00"));
	SET("key=present");
	GOOD(in(READ_VARIABLE, 512));
	IS(got_text(0, 1), "b");
}

TEST_HARNESS_MAIN
