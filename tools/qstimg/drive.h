/* SPDX-License-Identifier: GPL-2.0-only */
/* A tape drive under qst or st. st's interface is enough; qst's ioctls only add detail. */
#ifndef QSTIMG_DRIVE_H
#define QSTIMG_DRIVE_H

#include <limits.h>
#include <sys/mtio.h>

#include <qst/libqst.h>

#include "manifest.h"

#define FIXED_READ_BYTES	32768
#define LAST_START_BYTES	512
#define DEFAULT_MAX_ERRORS	32
#define MAX_ERRORS_OPTION	{ "max-errors", "N", "stop after N bad blocks in a row (32)" }

/**
 * enum read_outcome - the result of a read
 * @GOT_RECORD: a good record
 * @GOT_FILEMARK: a filemark
 * @GOT_BAD_BLOCK: an unreadable block; the tape is now past it
 * @GOT_EOD: end of data
 * @GOT_FATAL: reading cannot continue, or its data could not be trusted
 * @GOT_WRONG_LENGTH: internal to drive_*.c: repeat the read with another transfer length
 * @GOT_NOTHING: internal to drive_*.c: the tape has not moved, so repeat the read
 * @GOT_AMBIGUOUS: internal to drive_*.c: the read failed at either a bad block or blank tape
 */
enum read_outcome {
	GOT_RECORD,
	GOT_FILEMARK,
	GOT_BAD_BLOCK,
	GOT_EOD,
	GOT_FATAL,
	GOT_WRONG_LENGTH,
	GOT_NOTHING,
	GOT_AMBIGUOUS,
};

/* Where a read that fails leaves the tape, on a drive that has no block addresses. */
enum failed_read {
	FAILED_READ_UNKNOWN,
	FAILED_READ_PASSES,
	FAILED_READ_STAYS,
};

/**
 * struct read_result - the result of reading one block
 * @outcome: what was found
 * @data: the record's data, good or bad; valid until the next read
 * @len: the length of @data
 * @cause: after a failure, its "cause" in the manifest
 * @text: after a failure, the message for the user
 * @sense_len: the length of @sense
 * @sense: the SCSI sense data or QIC-02 status bytes
 * @behind_end: the drive reported the end of the data before it found this
 * @maybe_not_passed: internal to drive_*.c: the tape may still be in front of the bad block
 */
struct read_result {
	enum read_outcome outcome;
	const uint8_t *data;
	uint32_t len;
	const char *cause;
	char text[QST_TEXT_BYTES];
	uint32_t sense_len;
	uint8_t sense[QST_RAW_BYTES];
	bool behind_end, maybe_not_passed;
};

/**
 * struct drive - an open drive
 * @handle: libqst's, with the no-rewind node open
 * @is_qst: the driver supports qst's ioctls
 * @info: the drive's identity; under st, only what sysfs has
 * @block_size: the current block size, or 0 in variable-block mode
 * @original_block_size: the block size at open, which drive_close() restores
 * @min_block: the shortest record that the drive accepts, as far as is known
 * @max_block: the longest record that the drive and the host adapter accept
 * @preferred_bytes: the length to read if it is below @max_block, until a longer record is found
 * @max_errors: the number of consecutive bad blocks at which to stop
 * @fixed_read_bytes: the length to read in fixed-block mode
 * @reads_past_end: drive_read() does not stop where the drive first reports EOD
 * @retries: the caller will use drive_retry()
 * @buffer: the read buffer
 * @unread: fixed-size blocks in @buffer that drive_read() has not yet returned
 * @unread_bytes: their length
 * @expected_address: what drive_tell() should return now, or -1 if that cannot be
 *	predicted
 * @reported_address: what drive_tell() last returned
 * @file: the driver's file number at the last filemark, or -1
 * @nr_errors_seen: the sequence number of the last entry examined in qst's error history
 * @log_fd: /dev/kmsg, where st logs the sense data, or -1
 * @log_tag: the prefix of st's messages about this drive
 * @fault_address: the address at which a read last failed for a fault of the drive, or -1
 * @failed_read: what is known of the drive's way with a bad block
 * @last_len: the length of the last good record
 * @last_start: its first bytes
 * @nr_deferred: failures that proved to be bad blocks, to be returned before @lookahead
 * @deferred: the result to return for each of those
 * @deferred_data: its data
 * @lookahead: the result of the read that followed them
 * @has_lookahead: @lookahead has not yet been returned
 * @has_read: at least one read has returned data
 * @at_end: drive_read() has returned GOT_EOD, and the tape has not moved since
 * @saw_setmark: the warning about setmarks has been printed
 */
struct drive {
	struct qst_drive *handle;
	bool is_qst;
	struct qst_info info;
	uint32_t block_size, original_block_size;
	uint32_t min_block, max_block, preferred_bytes;
	unsigned int max_errors;
	uint32_t fixed_read_bytes;
	bool reads_past_end, retries;
	uint8_t *buffer;
	const uint8_t *unread;
	size_t unread_bytes;
	int64_t expected_address, reported_address;
	int file;
	uint64_t nr_errors_seen;
	int log_fd;
	char log_tag[24];
	int64_t fault_address;
	enum failed_read failed_read;
	uint32_t last_len;
	uint8_t last_start[LAST_START_BYTES];
	unsigned int nr_deferred;
	struct read_result deferred, lookahead;
	uint8_t *deferred_data;
	bool has_lookahead;
	bool has_read;
	bool at_end;
	bool saw_setmark;
};

/* drive.c. There is one drive, which is closed at exit if not before. It must have a tape. */
struct drive *drive_open(int mode);
/* Restore the block size and close the drive. Returns 0 or errno. */
int drive_close(void);
/* Whether SIGINT, SIGTERM or SIGHUP has arrived. The first such signal has no other effect. */
bool interrupted(void);

/* These return 0 or errno, and leave the reason for qst_last_error(). */
int drive_mtop(struct drive *drive, short op, int count);
int drive_set_block_size(struct drive *drive, uint32_t size);
/* Select variable-block mode if the drive supports it. */
void drive_select_variable_mode(struct drive *drive);
/* Have the drive send what it can read of a bad block until it is closed, if it is able to. */
void drive_deliver_bad_blocks(struct drive *drive);

/* MTIOCGET. If that fails, the partition, file and block numbers are -1. */
struct mtget drive_status(struct drive *drive);
/* The block address of the current position, as from READ POSITION, or -1. */
int64_t drive_tell(struct drive *drive);
bool drive_position_lost(struct drive *drive);
struct origin drive_origin(struct drive *drive);
/* Whether the driver holds data that it has read ahead. */
bool drive_has_read_ahead(struct drive *drive);

/* drive_describe.c: add "drive" and "medium" to a pass of the manifest. */
void drive_describe(struct drive *drive, struct json_object *to);
/* Add the serial number, asking the drive if necessary. This is left until after the pass. */
void drive_ask_serial(struct drive *drive, struct json_object *to);
/* Add the format that the drive has found. Call this after drive_close(). */
void drive_ask_format(struct drive *drive, struct json_object *to);

/* drive_read.c. Call drive_start_reading() again after any other tape motion. */
void drive_start_reading(struct drive *drive);
void drive_read(struct drive *drive, struct read_result *result);
/* Whether drive_read() has results that it has yet to return. */
bool drive_holds_results(const struct drive *drive);
/* After GOT_BAD_BLOCK, space back and reread the block. Returns false if that is not possible. */
bool drive_retry(struct drive *drive, struct read_result *result);

void set_failure(struct read_result *result, enum read_outcome outcome, const char *cause,
		 const char *format, ...) PRINTF(4, 5);
void set_interrupted(struct read_result *result);
/* Space over a block after a failed read has left the tape in front of it. */
void drive_skip_block(struct drive *drive, struct read_result *result);

/* One read, whose outcome may be GOT_AMBIGUOUS. */
void drive_read_once(struct drive *drive, struct read_result *result);

/* drive_stall.c: after a bad block that is @maybe_not_passed, set @deferred and @lookahead. */
void drive_get_past(struct drive *drive, struct read_result *result);

/* drive_qst.c and drive_st.c: classify a read that failed with @err. */
void qst_diagnose(struct drive *drive, struct read_result *result, int err);
void st_diagnose(struct drive *drive, struct read_result *result, int err);
/* Check that a read of 0 bytes, which was not at EOD, really was a filemark. */
void st_check_filemark(struct drive *drive, struct read_result *result, const struct mtget *status);
/* Skip the errors logged so far, so that they are not attributed to the next read. */
void qst_skip_errors(struct drive *drive);
void st_skip_log(struct drive *drive);

#endif
