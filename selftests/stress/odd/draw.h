/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What the files that draw a job share. The kinds of oddity come first, then
 * tapes and tasks that suit them, and last the settings, which can then aim at
 * places that the tasks reach.
 */
#ifndef STRESS_ODD_DRAW_H
#define STRESS_ODD_DRAW_H

#include <selftests/lib/random.h>

#include "job.h"

/* Objects from @first up to @end. */
struct span {
	uint32_t first;
	uint32_t end;
};

/**
 * struct plan - a job that is being drawn, and what it would do on a perfect drive
 * @job: the result
 * @tapes: as the steps so far leave them
 * @loaded: which of them is in the drive
 * @at: the position on it
 * @at_known: false where the next step must rewind or space to the end of data
 * @numbers_known: a driver can know the file and block numbers
 * @next_offset: the pattern that is still unused
 * @record_bytes: what the programs read and write at a time
 * @max_read_bytes: the longest read
 * @peak_bytes: the most data that any tape has held
 * @task: the one that is being drawn
 * @task_step: its first step
 * @is_open: a program has the drive open
 * @one_program: this task opens the drive once, and does not run mt for each move
 * @read: some objects that are read
 * @written: some that are written; a filemark follows
 */
struct plan {
	struct job *job;
	struct tape tapes[JOB_NR_TAPES];
	int loaded;
	uint32_t at;
	bool at_known;
	bool numbers_known;
	uint32_t next_offset;
	uint32_t record_bytes;
	uint32_t max_read_bytes;
	uint32_t peak_bytes;
	enum task task;
	int task_step;
	bool is_open;
	bool one_program;
	struct span read;
	struct span written;
};

static inline struct tape *plan_tape(struct plan *plan)
{
	return &plan->tapes[plan->loaded];
}

/* draw_oddities.c */
void draw_oddities(struct job *job);
void draw_settings(const struct plan *plan);
__attribute__((format(printf, 3, 4))) void add_setting(struct job *job, int step,
						       const char *format, ...);

/* Whether a SPACE that fails has certainly met a filemark or an end of the tape. */
bool spacing_is_sound(const struct job *job);

/* draw_steps.c */
void add_step(struct plan *plan, struct job_step step);
void open_drive(struct plan *plan, int flags);
void close_drive(struct plan *plan);
void add_mt(struct plan *plan, int op, uint32_t count);
void maybe_ask_status(struct plan *plan, uint32_t odds);
void go_to_file(struct plan *plan, uint32_t file);
void go_to_end(struct plan *plan);
void add_read(struct plan *plan, enum action action, uint32_t end);
void add_file(struct plan *plan);
void change_tape(struct plan *plan);
uint32_t draw_nr_records(const struct plan *plan);

/* draw_tasks.c */
void draw_task(struct plan *plan, enum task task);

#endif
