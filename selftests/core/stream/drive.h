/* SPDX-License-Identifier: GPL-2.0-only */
/* A simulated drive, its files in sysfs, and records that show their own numbers. */
#ifndef CORE_STREAM_DRIVE_H
#define CORE_STREAM_DRIVE_H

#include <stdbool.h>
#include <sys/mtio.h>
#include <sys/types.h>

#define KIB		1024L
#define MIB		(1024 * KIB)
/* The guest's virtual clock leaps while it waits for a file of the host's. */
#define TIMEOUT_S	100000
/* Long enough for the driver to write out the ring, and then to free it. */
#define QUIET_S		20

/* Not in the C library's header. */
#define MT_ST_SETBOOLEANS	0x30000000
#define MT_ST_CLEARBOOLEANS	0x40000000

/**
 * struct deck - a drive under test
 * @model: as qstsim names it
 * @record_bytes: what the program reads or writes at a time
 * @block_bytes: the length of a block on the tape
 * @pid: qstsim's
 * @fd: the no-rewind node, open
 * @name: its name
 * @image: the tape's file
 * @record: a buffer of @record_bytes, aligned to a page
 */
struct deck {
	const char *model;
	long record_bytes;
	long block_bytes;
	pid_t pid;
	int fd;
	char name[32];
	char image[256];
	char *record;
};

void deck_init(struct deck *deck, const char *model, long record_bytes, long block_bytes);
/* Record two files of @nr_records, numbered throughout. Number @bad begins with a bad block. */
void deck_record(struct deck *deck, long nr_records, long bad);
/* Start the drive, with one more option of qstsim's unless that is NULL, and open it. */
void deck_start(struct deck *deck, const char *option);
/* Returns qstsim's wait status. */
int deck_stop(struct deck *deck);

long deck_get(const struct deck *deck, const char *file);
void deck_set(const struct deck *deck, const char *file, long value);
int deck_op(const struct deck *deck, int op, int count);
/* Wait until the driver has stopped reading ahead. */
void deck_settle(const struct deck *deck);

/* Read records @first up to @end. Returns the number of the first that was not right. */
long deck_read(struct deck *deck, long first, long end);
ssize_t deck_write_one(struct deck *deck, long number);
/* Likewise, in writing. */
long deck_write(struct deck *deck, long first, long end);
/* How many bytes of the records from 0 up are in the image, before anything else. */
long deck_bytes_on_tape(struct deck *deck);

#endif
