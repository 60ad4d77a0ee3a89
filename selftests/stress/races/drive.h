/* SPDX-License-Identifier: GPL-2.0-only */
/* A simulated drive on each transport, and records that name their writer. */
#ifndef STRESS_RACES_DRIVE_H
#define STRESS_RACES_DRIVE_H

#include <stdbool.h>
#include <stdint.h>
#include <linux/mtio.h>

#include <selftests/lib/oracle/rig.h>

/* One block on every model. */
#define RECORD_BYTES	512
#define MAX_DRIVES	8
/* A test waits for conditions, never for a time. These only end one that hangs. */
#define PATIENCE_S	300
#define TIMEOUT_S	600

enum transport {
	BRIDGE,
	ATA,
	QSTUSB,
	USB_STORAGE,
	QIC02,
};

/**
 * struct deck - a drive under test
 * @transport: how it is attached
 * @pid: qstsim's, which it may share with others
 * @name: its no-rewind node's
 * @node: that node
 * @image: the tape's file
 */
struct deck {
	enum transport transport;
	pid_t pid;
	char name[40];
	char node[48];
	char image[32];
};

struct numbered {
	uint32_t writer;
	uint32_t number;
	uint8_t fill[RECORD_BYTES - 2 * sizeof(uint32_t)];
};

/* Start one qstsim with @count drives, each with a blank tape. */
void drive_start(struct deck *drives, int count, enum transport transport);
/* Returns false, having said why, if qstsim failed or saw its protocol broken. */
bool drive_stop(struct deck *drive);
/* End qstsim with no warning to the driver. */
void drive_kill(struct deck *drive);
/* Wait until the drive's node is there, or has gone. */
void drive_await(const struct deck *drive, bool present);
/* Call this in a loop that waits: it pauses, and exits after PATIENCE_S from @since. */
void be_patient(time_t since, const char *what);

int tape_op(int fd, int op, int count);
bool record_write(int fd, uint32_t writer, uint32_t number);
/* Returns what read() did. A record that is not whole and sound ends the test. */
ssize_t record_read(int fd, struct numbered *record);

/*
 * Check that the image starts with records whose numbers count up from 0 for each
 * writer below @nr_writers, and count those. Returns the number of filemarks
 * that follow, or -1 if the image holds anything else.
 */
int drive_census(const struct deck *drive, uint32_t *counts, uint32_t nr_writers);

#endif
