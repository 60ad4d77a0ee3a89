// SPDX-License-Identifier: GPL-2.0-only
/* Prints Documentation/st-comparison.rst. Each cell comes from a freshly started drive. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>

#include <selftests/lib/oracle/rig.h>

#include "trials.h"

#define TITLE_WIDTH	28
#define CELL_WIDTH	15
#define CAPACITY_BYTES	1000000

static const struct drive scsi_drives[] = {
	{ "ssc" }, { "tdc3620" }, { "tdc3640" }, { "tdc3660" }, { "tsz05" }, { "ctt8000" }, {}
};

static const struct drive qic02_drives[] = {
	{ "qic02" }, { "qic02-full" }, { "sidewinder" }, { "viper" }, { "wangtek" }, {}
};

enum driver { STOCK_ST, QST_SCSI, QST_QIC02 };

static const char *try(const struct drive *drive, const struct trial *trial, enum driver driver)
{
	static const char *const verdicts[] = { "yes", "no", "unknown", "wrong" };
	static const char *const images[] = { "tape.tap", NULL };
	static struct player player;
	struct oracle oracle;
	pid_t pid;
	int ret;

	oracle_init(&oracle, drive, images[0]);
	oracle.now->warning_bytes = CAPACITY_BYTES;
	trial_make_tape(trial, &oracle.now->records);
	pid = rig_start(&oracle, images, &player);
	if (driver == QST_SCSI)
		rig_move_to_qst(&player);
	ret = trial_run(trial, &player, images[0]);
	oracle_free(&oracle);
	if (rig_stop(pid))
		return "violation";
	return ret < 0 ? strerrorname_np(-ret) : verdicts[ret];
}

static void print_rule(const struct drive *drives)
{
	static const char rule[] = "================================";

	printf("%.*s", TITLE_WIDTH, rule);
	for (; drives->model; drives++)
		printf(" %.*s", CELL_WIDTH, rule);
	printf("\n");
}

static void print_cell(const struct drive *drive, const char *text)
{
	printf(" %-*s", drive[1].model ? CELL_WIDTH : 0, text);
}

static void print_result(const struct drive *drive, const struct trial *trial, bool st_too)
{
	const char *st = st_too ? try(drive, trial, STOCK_ST) : NULL;
	const char *qst = try(drive, trial, st_too ? QST_SCSI : QST_QIC02);
	char both[64];

	if (st && strcmp(st, qst)) {
		snprintf(both, sizeof(both), "%s / %s", st, qst);
		print_cell(drive, both);
	} else {
		print_cell(drive, qst);
	}
}

static void print_table(const struct drive *drives, bool st_too)
{
	print_rule(drives);
	printf("%-*s", TITLE_WIDTH, "Operation");
	for (const struct drive *drive = drives; drive->model; drive++)
		print_cell(drive, drive->model);
	printf("\n");
	print_rule(drives);
	for (const struct trial *trial = trials; trial->title; trial++) {
		printf("%-*s", TITLE_WIDTH, trial->title);
		for (const struct drive *drive = drives; drive->model; drive++)
			print_result(drive, trial, st_too);
		printf("\n");
	}
	print_rule(drives);
}

int main(void)
{
	struct utsname kernel;

	rig_load_both_drivers();
	rig_prepare();
	uname(&kernel);
	printf("========================\n"
	       "st and qst on each drive\n"
	       "========================\n\n"
	       "``selftests/compare-st`` wrote this page, with the simulated drives and the\n"
	       "stock ``st`` of Linux %s, both drivers at their defaults.\n\n"
	       "*yes* means that the next read, the image or the status showed the right\n"
	       "result. Otherwise a cell has the errno of the call that failed, *unknown* for\n"
	       "a number given as -1, or *wrong* for a wrong result with no error. A drive\n"
	       "with fixed blocks has *no* where it splits a write.\n\n"
	       "SCSI and ATAPI drives\n"
	       "=====================\n\n"
	       "Where the drivers differ, a cell reads *st / qst*.\n\n", kernel.release);
	print_table(scsi_drives, true);
	printf("\nQIC-02 drives\n"
	       "=============\n\n"
	       "``st`` cannot drive these, so the results are qst's alone.\n\n");
	print_table(qic02_drives, false);
	return 0;
}
