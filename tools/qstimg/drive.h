/* SPDX-License-Identifier: GPL-2.0-only */
/* A tape drive under qst or st. st's interface is enough; qst's ioctls only add detail. */
#ifndef QSTIMG_DRIVE_H
#define QSTIMG_DRIVE_H

#include <sys/mtio.h>

#include <tools/lib/tape_nodes.h>
#include <uapi/qst.h>

#include "manifest.h"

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
 * @GOT_AMBIGUOUS: internal to drive_*.c: the read failed at either a bad block or blank tape
 */
enum read_outcome {
	GOT_RECORD,
	GOT_FILEMARK,
	GOT_BAD_BLOCK,
	GOT_EOD,
	GOT_FATAL,
	GOT_WRONG_LENGTH,
	GOT_AMBIGUOUS,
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
 */
struct read_result {
	enum read_outcome outcome;
	const uint8_t *data;
	uint32_t len;
	const char *cause;
	char text[QST_TEXT_BYTES];
	uint32_t sense_len;
	uint8_t sense[QST_RAW_BYTES];
};

/**
 * struct drive - an open drive
 * @nodes: its device nodes
 * @fd: the open no-rewind node
 * @is_qst: the driver supports qst's ioctls
 * @info: the drive's identity; under st, only what sysfs has
 * @block_size: the current block size, or 0 in variable-block mode
 * @original_block_size: the block size at open, which drive_close() restores
 * @min_block: the shortest record that the drive accepts, as far as is known
 * @max_block: the longest record that the drive and the host adapter accept
 * @preferred_bytes: the length to read if it is below @max_block, until a longer record is found
 * @max_errors: the number of consecutive bad blocks at which to stop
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
 * @nr_deferred: ambiguous failures that proved to be bad blocks, to be returned before @lookahead
 * @deferred: the result to return for each of those
 * @lookahead: the result of the read that followed them
 * @has_lookahead: @lookahead has not yet been returned
 * @has_read: at least one read has returned data
 * @saw_setmark: the warning about setmarks has been printed
 */
struct drive {
	struct tape_nodes nodes;
	int fd;
	bool is_qst;
	struct qst_info info;
	uint32_t block_size, original_block_size;
	uint32_t min_block, max_block, preferred_bytes;
	unsigned int max_errors;
	uint8_t *buffer;
	const uint8_t *unread;
	size_t unread_bytes;
	int64_t expected_address, reported_address;
	int file;
	uint64_t nr_errors_seen;
	int log_fd;
	char log_tag[24];
	unsigned int nr_deferred;
	struct read_result deferred, lookahead;
	bool has_lookahead;
	bool has_read;
	bool saw_setmark;
};

/* drive.c. There is one drive, which is closed at exit if not before. */
struct drive *drive_open(int mode);
/* Restore the block size and close the drive. Returns 0 or errno. */
int drive_close(void);
/* Whether SIGINT, SIGTERM or SIGHUP has arrived. The first such signal has no other effect. */
bool interrupted(void);

/* These return 0 or errno. */
int drive_mtop(struct drive *drive, short op, int count);
int drive_set_block_size(struct drive *drive, uint32_t size);
/* Select variable-block mode if the drive supports it. */
void drive_select_variable_mode(struct drive *drive);

/* Why the last call failed with @err; valid until the next call. */
const char *drive_reason(struct drive *drive, int err);
/* MTIOCGET. If that fails, the partition, file and block numbers are -1. */
struct mtget drive_status(struct drive *drive);
/* The block address of the current position, as from READ POSITION, or -1. */
int64_t drive_tell(struct drive *drive);
bool drive_position_lost(struct drive *drive);
struct origin drive_origin(struct drive *drive);
void drive_describe(struct drive *drive, struct json_object *to);

/* drive_read.c. Call drive_start_reading() again after any other tape motion. */
void drive_start_reading(struct drive *drive);
void drive_read(struct drive *drive, struct read_result *result);
/* After GOT_BAD_BLOCK, space back and reread the block. Returns false if that is not possible. */
bool drive_retry(struct drive *drive, struct read_result *result);

void set_failure(struct read_result *result, enum read_outcome outcome, const char *cause,
		 const char *format, ...) PRINTF(4, 5);
void set_interrupted(struct read_result *result);
/* Space over a block after a failed read has left the tape in front of it. */
void drive_skip_block(struct drive *drive, struct read_result *result);

/* drive_qst.c and drive_st.c: classify a read that failed with @err. */
void qst_diagnose(struct drive *drive, struct read_result *result, int err);
void st_diagnose(struct drive *drive, struct read_result *result, int err);
/* Check that a read of 0 bytes, which was not at EOD, really was a filemark. */
void st_check_filemark(struct drive *drive, struct read_result *result, const struct mtget *status);
/* Skip the errors logged so far, so that they are not attributed to the next read. */
void qst_skip_errors(struct drive *drive);
void st_skip_log(struct drive *drive);

/* resume.c: read the tape up to the end of @image, which it must match, and update @tally. */
void resume(struct drive *drive, struct image *image, const char *path, struct origin origin,
	    struct tally *tally);

#endif
