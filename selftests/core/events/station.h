/* SPDX-License-Identifier: GPL-2.0-only */
/* A simulated drive with its control node open, and an operator who changes its cartridges. */
#ifndef CORE_EVENTS_STATION_H
#define CORE_EVENTS_STATION_H

#include <stdbool.h>
#include <sys/types.h>

#include <uapi/qst.h>

/* One block on every model. */
#define BLOCK_BYTES	512
/* The guest's virtual clock leaps while it waits for a file of the host's. */
#define TIMEOUT_S	100000
/* Several intervals of the driver's polling. */
#define POLLS_S		4

/**
 * struct station - a drive under test
 * @pid: qstsim's, which it may share with others
 * @name: its no-rewind node's
 * @control: its control node, open but not listening
 */
struct station {
	pid_t pid;
	char name[40];
	int control;
};

/* Start @count drives with blank tapes. @options are qstsim's, with spaces between them. */
void station_start(struct station *stations, int count, const char *options);
/* Returns false, having said why, if qstsim failed or saw its protocol broken. */
bool station_stop(struct station *station);
/* Run "qstsim --change" with @arguments. */
void station_change(const struct station *station, const char *arguments);
int station_open(const struct station *station, int flags);
int station_open_control(const struct station *station, int flags);
long station_get(const struct station *station, const char *sysfs_file);
struct qst_status station_status(const struct station *station);
/* Begin to listen, and then ask for the status. Returns its flags. */
__u32 station_listen(const struct station *station);

/* The next event on @control. Its kind is 0 if none comes. */
struct qst_event_record next_event(int control);
/* Is there no event on @control after the drive has been polled several times? */
bool stays_quiet(int control);

int tape_op(int tape, int op, int count);
/* Write blocks that begin with the numbers from @first up to @end. Returns the next number. */
int write_blocks(int tape, int first, int end);
/* Returns the number of the next block, or -1. */
int read_block(int tape);

#endif
