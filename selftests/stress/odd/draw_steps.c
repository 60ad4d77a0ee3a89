// SPDX-License-Identifier: GPL-2.0-only
/* The pieces of which tasks are made. Each adds steps, and keeps the plan's position. */
#include <assert.h>
#include <fcntl.h>
#include <sys/mtio.h>
#include <sys/param.h>

#include "draw.h"

#define MAX_FILE_BYTES	(768 << 10)

void add_step(struct plan *plan, struct job_step step)
{
	assert(plan->job->nr_steps < JOB_MAX_STEPS);
	plan->job->steps[plan->job->nr_steps++] = step;
}

void open_drive(struct plan *plan, int flags)
{
	if (!plan->is_open)
		add_step(plan, (struct job_step){ DO_OPEN, plan->one_program ? O_RDWR : flags });
	plan->is_open = true;
}

void close_drive(struct plan *plan)
{
	if (plan->is_open)
		add_step(plan, (struct job_step){ DO_CLOSE });
	plan->is_open = false;
}

/* In the program that has the drive open, or else as mt does it. */
static void add_ioctl(struct plan *plan, struct job_step step)
{
	bool stays_open = plan->is_open || plan->one_program;

	open_drive(plan, O_RDONLY | O_NONBLOCK);
	add_step(plan, step);
	if (!stays_open)
		close_drive(plan);
}

void add_mt(struct plan *plan, int op, uint32_t count)
{
	add_ioctl(plan, (struct job_step){ DO_MT, op, count });
	tape_move(plan_tape(plan), &plan->at, op, count);
	plan->at_known |= op == MTREW || op == MTEOM;
	plan->numbers_known |= op == MTREW;
}

void maybe_ask_status(struct plan *plan, uint32_t odds)
{
	if (plan->at_known && plan->numbers_known && one_in(odds))
		add_ioctl(plan, (struct job_step){ DO_STATUS });
}

static void rewind_tape(struct plan *plan)
{
	if (plan->is_open || !one_in(6)) {
		add_mt(plan, MTREW, 1);
		return;
	}
	add_step(plan, (struct job_step){ DO_OPEN_REWINDING, O_RDONLY });
	add_step(plan, (struct job_step){ DO_CLOSE });
	plan->at = 0;
	plan->at_known = true;
	plan->numbers_known = true;
}

static void space_to_file(struct plan *plan, uint32_t file)
{
	const struct tape *tape = plan_tape(plan);
	uint32_t here = tape_file_number(tape, plan->at);

	if (file > here) {
		add_mt(plan, MTFSF, file - here);
	} else if (file == here && !tape_block_number(tape, plan->at)) {
		return;
	} else if (file) {
		add_mt(plan, MTBSF, here - file + 1);
		add_mt(plan, MTFSF, 1);
	} else {
		rewind_tape(plan);
	}
}

void go_to_file(struct plan *plan, uint32_t file)
{
	if (file && spacing_is_sound(plan->job) && one_in(8))
		add_mt(plan, MTEOM, 1);
	else if (!plan->at_known || one_in(job_has(plan->job, ODDITY_BACK_SPACE_FAILS) ? 1 : 2))
		rewind_tape(plan);
	space_to_file(plan, file);
	maybe_ask_status(plan, 6);
}

/* A drive that gives BLANK CHECK for any such move has told a lie that no driver can find. */
void go_to_end(struct plan *plan)
{
	const struct tape *tape = plan_tape(plan);

	if (job_has(plan->job, ODDITY_ONLY_BLOCK_SPACING) || one_in(8))
		go_to_file(plan, tape_file_number(tape, tape->nr));
	else
		add_mt(plan, MTEOM, 1);
	maybe_ask_status(plan, 4);
}

static uint32_t draw_read_size(struct plan *plan, uint32_t end)
{
	const struct tape *tape = plan_tape(plan);
	uint32_t size = 0;

	if (plan->job->block_bytes)
		return plan->record_bytes;
	for (uint32_t at = plan->at; at < end; at++)
		size = MAX(size, tape->objects[at].len);
	if (!size || end > plan->at + 4 || one_in(2))
		size = plan->record_bytes;
	return one_in(4) ? MAX(size, 65536) : size;
}

/* The read ends in front of object @end. */
void add_read(struct plan *plan, enum action action, uint32_t end)
{
	const struct tape *tape = plan_tape(plan);
	struct job_step step = { action, MTNOP, .size = draw_read_size(plan, end) };

	if (action == DO_READ)
		step.count = tape_bytes(tape, end) - tape_bytes(tape, plan->at);
	if (action == DO_RESCUE && job_has(plan->job, ODDITY_BAD_STOPS_READ))
		step.op = MTFSR;
	open_drive(plan, O_RDONLY);
	add_step(plan, step);
	plan->max_read_bytes = MAX(plan->max_read_bytes, step.size);
	if (!plan->read.end || one_in(2))
		plan->read = (struct span){ plan->at, end };
	plan->at = end;
}

uint32_t draw_nr_records(const struct plan *plan)
{
	uint32_t limit = one_in(80) ? 400 : one_in(6) ? 40 : 8;

	return 1 + below(MIN(limit, MAX_FILE_BYTES / plan->record_bytes));
}

/* Data, and the filemark that MTWEOF or close() puts behind it. */
void add_file(struct plan *plan)
{
	uint32_t nr_records = draw_nr_records(plan), size = plan->record_bytes;
	struct tape *tape = plan_tape(plan);

	open_drive(plan, O_WRONLY);
	add_step(plan, (struct job_step){ DO_WRITE, .count = nr_records * size, .size = size });
	tape->nr = plan->at;
	for (; nr_records; nr_records--, plan->next_offset += size)
		tape_add_data(tape, plan->next_offset, size, plan->job->block_bytes);
	plan->written = (struct span){ plan->at, tape->nr };
	maybe_ask_status(plan, 8);
	tape_add_mark(tape);
	plan->at = tape->nr;
	plan->peak_bytes = MAX(plan->peak_bytes, tape_bytes(tape, tape->nr));
	if (plan->one_program)
		add_mt(plan, MTWEOF, 1);
	else
		close_drive(plan);
}

/* The drive or the monitor may keep the change from the driver, which then counts on. */
void change_tape(struct plan *plan)
{
	if (one_in(3))
		add_mt(plan, MTOFFL, 1);
	close_drive(plan);
	plan->job->oddities |= 1ULL << ODDITY_CARTRIDGE_CHANGE;
	plan->loaded = !plan->loaded;
	plan->at = 0;
	plan->at_known = true;
	plan->numbers_known = !job_has(plan->job, ODDITY_MISSING_ATTENTION) &&
			      !job_has(plan->job, ODDITY_MONITOR);
	add_step(plan, (struct job_step){ DO_CHANGE, .count = plan->loaded });
}
