// SPDX-License-Identifier: GPL-2.0-only
/*
 * Why a read failed under st, which gives EIO alike for a bad block, for blank
 * tape that follows no filemark, and for a reset that has rewound the tape.
 *
 * There are two witnesses, and either may be missing. The kernel's log has the
 * sense key of every failure but blank tape. The drive's block address shows
 * whether the tape went on, stayed or went back. Where neither tells, the
 * failure is left in doubt for drive_read.c to settle.
 */
#include <string.h>
#include <unistd.h>

#include "drive.h"

#define LOG_RECORD_BYTES	8192
/* Lower numbers are the kernel's own facility, which no program can write as. */
#define FIRST_USER_PRIORITY	8
/* Drives number the first block 0 or 1. */
#define MAX_FIRST_ADDRESS	1

enum witness { SILENT, BLANK, REFUSAL, MEDIUM, MISHAP };

/* The kernel names a sense key, or gives its number if it was built without the names. */
static const struct {
	const char *text;
	enum witness witness;
	const char *cause;
} log_phrases[] = {
	{ "Sense Key : Recovered Error", SILENT }, { "Sense Key : 0x1", SILENT },
	{ "Sense Key : No Sense", SILENT }, { "Sense Key : 0x0", SILENT },
	{ "Sense Key : Blank Check", BLANK }, { "Sense Key : 0x8", BLANK },
	{ "Sense Key : Illegal Request", REFUSAL }, { "Sense Key : 0x5", REFUSAL },
	{ "Sense Key : Medium Error", MEDIUM }, { "Sense Key : 0x3", MEDIUM },
	{ "Sense Key : Not Ready", MISHAP, "cartridge" },
	{ "Sense Key : 0x2", MISHAP, "cartridge" },
	{ "Sense Key : Unit Attention", MISHAP, "reset" }, { "Sense Key : 0x6", MISHAP, "reset" },
	{ "Sense Key", MISHAP, "fault" },
	{ "host bt", MISHAP, "fault" },
	{ "Incorrect block size", MISHAP, "refused" },
};

void st_forget_log(struct drive *drive)
{
	if (drive->log_fd >= 0)
		lseek(drive->log_fd, 0, SEEK_END);
}

/* The next line that st has logged for this drive, or NULL. */
static char *next_line(struct drive *drive, char record[LOG_RECORD_BYTES])
{
	while (drive->log_fd >= 0) {
		ssize_t len = read(drive->log_fd, record, LOG_RECORD_BYTES - 1);
		char *text;

		/* EPIPE: older lines have been overwritten. */
		if (len < 0 && errno == EPIPE)
			continue;
		if (len <= 0)
			break;
		record[len] = '\0';
		len = strcspn(record, "\n");
		while (len && record[len - 1] == ' ')
			len--;
		record[len] = '\0';
		text = strstr(record, drive->log_tag);
		if (text && atoi(record) < FIRST_USER_PRIORITY)
			return text + strlen(drive->log_tag);
	}
	return NULL;
}

/* Leaves the failure in @reading as a stop, in the log's words if it has any. */
static enum witness hear_log(struct drive *drive, struct reading *reading, int err)
{
	enum witness gravest = SILENT;
	char record[LOG_RECORD_BYTES];
	bool quoted = false;
	const char *line;

	reading_fails(reading, GOT_STOP, "fault", "%s", strerror(err));
	while ((line = next_line(drive, record))) {
		size_t i = 0;

		while (i < ARRAY_SIZE(log_phrases) && !strstr(line, log_phrases[i].text))
			i++;
		if (i < ARRAY_SIZE(log_phrases) && log_phrases[i].witness > gravest) {
			gravest = log_phrases[i].witness;
			reading->cause = log_phrases[i].cause ?: "fault";
		}
		reading_fails(reading, GOT_STOP, reading->cause, "%s%s%s",
			      quoted ? reading->text : "", quoted ? "; " : "", line);
		quoted = true;
	}
	return gravest;
}

static void lose_position(struct reading *reading)
{
	reading_fails(reading, GOT_STOP, "position-lost",
		      "%s; the drive was reset or has lost its place", reading->text);
}

static void judge(struct drive *drive, struct reading *reading, enum witness witness)
{
	int64_t expected = drive->address, address = expected < 0 ? -1 : drive_tell(drive);

	if (expected >= 0 && (address < drive->told_address ||
			      (address <= MAX_FIRST_ADDRESS && address < expected))) {
		lose_position(reading);
		return;
	}
	if (expected >= 0 && address == expected) {
		if (witness == SILENT && drive->log_fd >= 0) {
			reading->outcome = GOT_END;
			return;
		}
		/* With no log, a drive that will not take so long a read looks the same. */
		if (witness == SILENT && !drive->has_read && !drive->block_size &&
		    drive->max_block > UINT16_MAX) {
			reading->outcome = GOT_REFUSAL;
			return;
		}
		drive_step_over(drive, reading);
		address = drive_tell(drive);
	} else if (witness == MEDIUM && drive->block_size && expected >= 0 &&
		   address > expected + 1) {
		/* It does that if it was loaded with try_direct_io=0. */
		reading_fails(reading, GOT_BAD, "tape-error",
			      "%s; st may have dropped blocks that it read ahead", reading->text);
	} else if (witness == MEDIUM || (expected >= 0 && address == expected + 1)) {
		reading_fails(reading, GOT_BAD, "bad-block", "%s", reading->text);
	} else {
		reading_fails(reading, GOT_DOUBT, "bad-block", "%s", reading->text);
	}
	/* Addresses that do not count blocks prove nothing. */
	drive->address = address == expected + 1 ? address : -1;
	drive->told_address = address;
}

void st_diagnose(struct drive *drive, struct reading *reading, int err)
{
	enum witness witness = hear_log(drive, reading, err);

	if (err == EINVAL || err == EOVERFLOW || err == EBUSY || witness == REFUSAL) {
		reading->outcome = GOT_REFUSAL;
	} else if (err == ENOMEM) {
		reading_fails(reading, GOT_BAD, "too-long",
			      "a block is longer than the %u bytes that can be read",
			      drive->max_block);
		drive->address += drive->address >= 0;
	} else if (witness == BLANK) {
		reading->outcome = GOT_END;
	} else if (err == EIO && witness != MISHAP) {
		if (drive_position_lost(drive))
			lose_position(reading);
		else
			judge(drive, reading, witness);
	}
	st_forget_log(drive);
}

void st_check_mark(struct drive *drive, struct reading *reading, const struct mtget *status)
{
	int64_t address;

	/* A medium error that comes with "incorrect length" reads as 0 bytes too. */
	if (!GMT_SM(status->mt_gstat) &&
	    (status->mt_blkno || (drive->file >= 0 && status->mt_fileno == drive->file))) {
		hear_log(drive, reading, EIO);
		judge(drive, reading, MEDIUM);
		st_forget_log(drive);
		return;
	}
	drive->file = status->mt_fileno;
	if (drive->address < 0)
		return;
	/* Learn whether the addresses count filemarks, before a failure depends on it. */
	address = drive_tell(drive);
	if (address >= 0 && address < drive->told_address)
		reading_fails(reading, GOT_STOP, "position-lost",
			      "the tape has gone back unseen, so the last file read may be wrong");
	drive->address = address == drive->address + 1 ? address : -1;
	drive->told_address = address;
	st_forget_log(drive);
}
