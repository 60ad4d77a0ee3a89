/* SPDX-License-Identifier: GPL-2.0-only */
/* A tape drive under any driver that has st's calls. qst's ioctls only add detail. */
#ifndef QSTIMG_DRIVE_H
#define QSTIMG_DRIVE_H

#include <sys/mtio.h>

#include <tools/lib/tape_nodes.h>
#include <uapi/qst.h>

#include "manifest.h"

#define DEFAULT_MAX_ERRORS	32
#define MAX_ERRORS_OPTION	{ "max-errors", "N", "stop after N bad blocks in a row (32)" }

/**
 * enum outcome - what a read came to
 * @GOT_RECORD: a good record
 * @GOT_MARK: a filemark
 * @GOT_BAD: a block that could not be read, and that the tape has passed
 * @GOT_END: the end of the data
 * @GOT_STOP: reading cannot go on, or could not be trusted if it did
 * @GOT_REFUSAL: within the drive's files only: read again, with another length
 * @GOT_DOUBT: likewise: it failed, at either a bad block or blank tape
 */
enum outcome { GOT_RECORD, GOT_MARK, GOT_BAD, GOT_END, GOT_STOP, GOT_REFUSAL, GOT_DOUBT };

/**
 * struct reading - one step along the tape
 * @outcome: what it came to
 * @data: a record's bytes, good or bad, until the next read
 * @len: how many
 * @cause: for the manifest, if it failed
 * @text: the failure in words
 * @sense_len: how much of @sense is filled
 * @sense: the drive's own bytes for it
 */
struct reading {
	enum outcome outcome;
	const uint8_t *data;
	uint32_t len;
	const char *cause;
	char text[QST_TEXT_BYTES];
	uint32_t sense_len;
	uint8_t sense[QST_RAW_BYTES];
};

/**
 * struct drive - an open drive
 * @nodes: its nodes
 * @fd: its no-rewind node
 * @is_qst: qst's ioctls work
 * @info: what it is; under another driver, as far as sysfs tells
 * @block_size: now, or 0 for any length
 * @own_block_size: what it was set to before
 * @min_block: the shortest record that it takes, as far as is known
 * @max_block: the longest, which is what a read asks for
 * @usual_bytes: what a read asks for instead, if less, until a record is longer
 * @max_errors: the longest run of failures to put up with
 * @buffer: for reading
 * @unread: fixed blocks in @buffer that have not been given out
 * @unread_bytes: their length
 * @address: what drive_tell() should give, or -1 if it is of no use
 * @told_address: what it last gave
 * @file: the driver's file number at the last filemark, or -1
 * @nr_errors_seen: the newest of qst's errors that has been looked at
 * @log_fd: the kernel's log, which is where st leaves the sense, or -1
 * @log_tag: st's name for the drive there
 * @nr_owed: failed reads that proved to be bad blocks, to be given before @held
 * @doubt: the last of those
 * @held: what proved it
 * @holding: @held has not been given out
 * @has_read: a read has given data
 * @saw_setmark: the user has been told of one
 */
struct drive {
	struct tape_nodes nodes;
	int fd;
	bool is_qst;
	struct qst_info info;
	uint32_t block_size, own_block_size;
	uint32_t min_block, max_block, usual_bytes;
	unsigned int max_errors;
	uint8_t *buffer;
	const uint8_t *unread;
	size_t unread_bytes;
	int64_t address, told_address;
	int file;
	uint64_t nr_errors_seen;
	int log_fd;
	char log_tag[24];
	unsigned int nr_owed;
	struct reading doubt, held;
	bool holding;
	bool has_read;
	bool saw_setmark;
};

/* drive.c. There is one drive, which is closed at exit if not before. */
struct drive *drive_open(int mode);
/* Puts the block size back. Returns 0 or errno. */
int drive_close(void);
/* The first SIGINT, SIGTERM or SIGHUP only makes this true. */
bool interrupted(void);

/* These return 0 or errno. */
int drive_do(struct drive *drive, short op, int count);
int drive_set_block_size(struct drive *drive, uint32_t size);
/* Blocks of any length, if the drive has them. */
void drive_choose_variable(struct drive *drive);

/* Why the last call failed with @err; valid until the next call. */
const char *drive_reason(struct drive *drive, int err);
/* All numbers are -1 if there is no status. */
struct mtget drive_status(struct drive *drive);
/* The drive's number for the next block, or -1. */
int64_t drive_tell(struct drive *drive);
bool drive_position_lost(struct drive *drive);
struct origin drive_origin(struct drive *drive);
void drive_describe(struct drive *drive, struct json_object *to);

/* drive_read.c. Start again after moving the tape in any other way. */
void drive_start_reading(struct drive *drive);
void drive_read(struct drive *drive, struct reading *reading);
/* After GOT_BAD: go back and read that block again. False if the drive will not. */
bool drive_retry(struct drive *drive, struct reading *reading);

void reading_fails(struct reading *reading, enum outcome outcome, const char *cause,
		   const char *format, ...) PRINTF(4, 5);
/* A read has failed and left the tape in front of the block: space over it. */
void drive_step_over(struct drive *drive, struct reading *reading);

/* drive_qst.c, drive_st.c: what a read that failed with @err came to. */
void qst_diagnose(struct drive *drive, struct reading *reading, int err);
void st_diagnose(struct drive *drive, struct reading *reading, int err);
/* A read has given 0 bytes and no end. */
void st_check_mark(struct drive *drive, struct reading *reading, const struct mtget *status);
/* What has been logged so far is not about the next read. */
void qst_forget_errors(struct drive *drive);
void st_forget_log(struct drive *drive);

/* resume.c: bring the tape to the end of @image, which it must match, adding that to @tally. */
void resume(struct drive *drive, struct image *image, const char *path, struct origin origin,
	    struct tally *tally);

#endif
