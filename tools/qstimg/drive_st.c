// SPDX-License-Identifier: GPL-2.0-only
/*
 * Classify a failed read under st. st returns EIO for a bad block, for blank tape that
 * does not follow a filemark, and for a reset that has rewound the tape.
 *
 * There are two sources of evidence, and either may be unavailable. The kernel log has the
 * sense key of every failure except BLANK CHECK. READ POSITION shows whether the tape
 * advanced, stayed or moved back. If neither decides, the result is GOT_AMBIGUOUS, which
 * drive_read.c resolves.
 */
#include <string.h>
#include <unistd.h>

#include "drive.h"

#define LOG_RECORD_BYTES	8192
/* Lower priorities belong to the kernel facility, which user space cannot log to. */
#define FIRST_USER_PRIORITY	8
/* The block address at BOT is 0 or 1, depending on the drive. */
#define MAX_FIRST_ADDRESS	1

/* What st has logged, from the least to the most severe. */
enum sense_class {
	SENSE_NONE,
	SENSE_BLANK_CHECK,
	SENSE_ILLEGAL_REQUEST,
	SENSE_MEDIUM_ERROR,
	SENSE_FATAL
};

/* The kernel logs a sense key by name, or by number without CONFIG_SCSI_CONSTANTS. */
static const struct {
	const char *text;
	enum sense_class sense;
	const char *cause;
} log_phrases[] = {
	{ "Sense Key : Recovered Error", SENSE_NONE },
	{ "Sense Key : 0x1", SENSE_NONE },
	{ "Sense Key : No Sense", SENSE_NONE },
	{ "Sense Key : 0x0", SENSE_NONE },
	{ "Sense Key : Blank Check", SENSE_BLANK_CHECK },
	{ "Sense Key : 0x8", SENSE_BLANK_CHECK },
	{ "Sense Key : Illegal Request", SENSE_ILLEGAL_REQUEST },
	{ "Sense Key : 0x5", SENSE_ILLEGAL_REQUEST },
	{ "Sense Key : Medium Error", SENSE_MEDIUM_ERROR },
	{ "Sense Key : 0x3", SENSE_MEDIUM_ERROR },
	/* In a read, this is an encrypted block. */
	{ "Sense Key : Data Protect", SENSE_MEDIUM_ERROR },
	{ "Sense Key : 0x7", SENSE_MEDIUM_ERROR },
	{ "Sense Key : Not Ready", SENSE_FATAL, "cartridge" },
	{ "Sense Key : 0x2", SENSE_FATAL, "cartridge" },
	{ "Sense Key : Unit Attention", SENSE_FATAL, "reset" },
	{ "Sense Key : 0x6", SENSE_FATAL, "reset" },
	{ "Sense Key", SENSE_FATAL, "fault" },
	{ "host bt", SENSE_FATAL, "fault" },
	{ "Incorrect block size", SENSE_FATAL, "refused" },
};

void st_skip_log(struct drive *drive)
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

/*
 * Return the most severe sense key that st has logged. Set @result to GOT_FATAL, with st's
 * messages as its text if there are any.
 */
static enum sense_class read_logged_sense(struct drive *drive, struct read_result *result, int err)
{
	enum sense_class worst = SENSE_NONE;
	char record[LOG_RECORD_BYTES];
	bool quoted = false;
	const char *line;

	set_failure(result, GOT_FATAL, "fault", "%s", strerror(err));
	while ((line = next_line(drive, record))) {
		size_t i = 0;

		while (i < ARRAY_SIZE(log_phrases) && !strstr(line, log_phrases[i].text))
			i++;
		if (i < ARRAY_SIZE(log_phrases) && log_phrases[i].sense > worst) {
			worst = log_phrases[i].sense;
			result->cause = log_phrases[i].cause ?: "fault";
		}
		set_failure(result, GOT_FATAL, result->cause, "%s%s%s", quoted ? result->text : "",
			    quoted ? "; " : "", line);
		quoted = true;
	}
	return worst;
}

static void set_position_lost(struct read_result *result)
{
	set_failure(result, GOT_FATAL, "position-lost",
		    "%s; the drive was reset or has lost its position", result->text);
}

static void classify_by_position(struct drive *drive, struct read_result *result,
				 enum sense_class sense)
{
	int64_t expected = drive->expected_address, address = expected < 0 ? -1 : drive_tell(drive);

	if (expected >= 0 && (address < drive->reported_address ||
			      (address <= MAX_FIRST_ADDRESS && address < expected))) {
		set_position_lost(result);
		return;
	}
	if (expected >= 0 && address == expected) {
		if (sense == SENSE_NONE && drive->log_fd >= 0) {
			result->outcome = GOT_EOD;
			return;
		}
		/* Without the log, a rejected transfer length looks the same. */
		if (sense == SENSE_NONE && !drive->has_read && !drive->block_size &&
		    drive->max_block > UINT16_MAX) {
			result->outcome = GOT_WRONG_LENGTH;
			return;
		}
		drive_skip_block(drive, result);
		address = drive_tell(drive);
	} else if (sense == SENSE_MEDIUM_ERROR && drive->block_size && expected >= 0 &&
		   address > expected + 1) {
		/* st reads ahead if it was loaded with try_direct_io=0. */
		set_failure(result, GOT_BAD_BLOCK, "tape-error",
			    "%s; st may have dropped blocks that it read ahead", result->text);
	} else if (sense == SENSE_MEDIUM_ERROR || (expected >= 0 && address == expected + 1)) {
		set_failure(result, GOT_BAD_BLOCK, "bad-block", "%s", result->text);
		result->maybe_not_passed = expected < 0;
	} else {
		set_failure(result, GOT_AMBIGUOUS, "bad-block", "%s", result->text);
	}
	/* Stop using the addresses if they do not advance by one for each block. */
	drive->expected_address = address == expected + 1 ? address : -1;
	drive->reported_address = address;
}

void st_diagnose(struct drive *drive, struct read_result *result, int err)
{
	enum sense_class sense = read_logged_sense(drive, result, err);

	if (err == EINVAL || err == EOVERFLOW || err == EBUSY || sense == SENSE_ILLEGAL_REQUEST) {
		result->outcome = GOT_WRONG_LENGTH;
	} else if (err == ENOMEM) {
		set_failure(result, GOT_BAD_BLOCK, "too-long",
			    "a block is longer than the %u bytes that can be read",
			    drive->max_block);
		drive->expected_address += drive->expected_address >= 0;
	} else if (sense == SENSE_BLANK_CHECK) {
		result->outcome = GOT_EOD;
	} else if (err == EIO && sense != SENSE_FATAL) {
		if (drive_position_lost(drive))
			set_position_lost(result);
		else
			classify_by_position(drive, result, sense);
	}
	st_skip_log(drive);
}

void st_check_filemark(struct drive *drive, struct read_result *result, const struct mtget *status)
{
	int64_t address;

	/* MEDIUM ERROR with the ILI bit set also makes st return 0 bytes. */
	if (!GMT_SM(status->mt_gstat) &&
	    (status->mt_blkno || (drive->file >= 0 && status->mt_fileno == drive->file))) {
		read_logged_sense(drive, result, EIO);
		classify_by_position(drive, result, SENSE_MEDIUM_ERROR);
		st_skip_log(drive);
		return;
	}
	drive->file = status->mt_fileno;
	if (drive->expected_address < 0)
		return;
	/* Find out now whether filemarks have addresses, before a failure depends on it. */
	address = drive_tell(drive);
	if (address >= 0 && address < drive->reported_address)
		set_failure(result, GOT_FATAL, "position-lost",
			    "the tape moved back unexpectedly; the last file read may be wrong");
	drive->expected_address = address == drive->expected_address + 1 ? address : -1;
	drive->reported_address = address;
	st_skip_log(drive);
}
