/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The odd drive, served through /dev/qst-bridge by a thread of the test. The
 * kernel reads a target's SCSI level only once, so one host has targets of each
 * level. For each run the drive is made anew, and the driver starts afresh too.
 */
#ifndef STRESS_ODD_DRIVES_H
#define STRESS_ODD_DRIVES_H

#include "job.h"

#define TRACE_MAX_COMMANDS	4096

/**
 * struct traced_command - a command and its answer
 * @cdb: its first bytes
 * @status: the status byte
 * @sense: its first bytes
 * @done: the bytes moved
 * @at: where the drive then stood, in objects
 * @nr_calls: how many calls of the run had returned when it came
 */
struct traced_command {
	uint8_t cdb[10];
	uint8_t status;
	uint8_t sense[14];
	uint32_t done;
	uint32_t at;
	uint32_t nr_calls;
};

/* @nr_commands goes on counting when @commands is full. The run keeps @nr_calls. */
struct trace {
	_Atomic uint32_t nr_calls;
	uint32_t nr_commands;
	struct traced_command commands[TRACE_MAX_COMMANDS];
};

/* @stuck is called, and must not return, if a run does not end. */
void drives_start(void (*stuck)(const char *why));

/*
 * Power @job's drive on with @tape in it, and bind @driver. Returns the rewinding
 * node's name. Binding takes as long as a job, so st may use a target on which it
 * @stays_bound; unless the job is cold, a new cartridge and a rewind then reset it.
 */
const char *drive_attach(const struct job *job, const char *driver, bool stays_bound,
			 struct tape *tape, struct trace *trace);

/* The tape comes out first, so a driver cannot make good at its removal what close() left. */
void drive_detach(void);

void drive_set(const char *setting);
void drive_change_tape(struct tape *tape);

/* Send a command through /dev/sg. Returns 0, or -EIO unless its status is GOOD. */
int drive_send(const uint8_t *cdb, size_t cdb_len, size_t in_len);

#endif
