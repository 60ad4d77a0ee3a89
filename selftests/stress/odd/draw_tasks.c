// SPDX-License-Identifier: GPL-2.0-only
/*
 * The tasks, as mt, tar, dd or a backup program would do them. One that finds
 * nothing on the tape to work on returns false, and a file is appended instead.
 */
#include <fcntl.h>
#include <sys/mtio.h>
#include <sys/param.h>

#include "draw.h"

#define FILL_SPARE_RECORDS	24

static uint32_t nr_files(struct plan *plan)
{
	return tape_file_number(plan_tape(plan), plan_tape(plan)->nr);
}

/* The first bad block from @at on, or the end of data. */
static uint32_t find_bad_block(const struct tape *tape, uint32_t at)
{
	while (at < tape->nr && !tape->objects[at].bad)
		at++;
	return at;
}

/* The end of the blocks that can be read from here. */
static uint32_t readable_end(struct plan *plan)
{
	const struct tape *tape = plan_tape(plan);

	return MIN(tape_file_end(tape, plan->at), find_bad_block(tape, plan->at));
}

static bool go_to_any_file(struct plan *plan)
{
	uint32_t here = plan->at_known ? tape_file_number(plan_tape(plan), plan->at) : 0;

	if (!nr_files(plan))
		return false;
	go_to_file(plan, here < nr_files(plan) && one_in(2) ? here : below(nr_files(plan)));
	return true;
}

/* Some of the blocks that can be read. Labels are read apart from what follows them. */
static void read_some(struct plan *plan)
{
	const struct tape *tape = plan_tape(plan);
	uint32_t end = readable_end(plan), same = plan->at;

	if (end == plan->at)
		return;
	while (same < end && tape->objects[same].len == tape->objects[plan->at].len)
		same++;
	add_read(plan, DO_READ, same < end ? same : plan->at + 1 + below(end - plan->at));
}

/* dd reads the filemark, and tar stops in front of it. */
static void read_rest(struct plan *plan)
{
	uint32_t end = readable_end(plan);

	if (tape_has_mark(plan_tape(plan), end) && (end == plan->at || !one_in(3)))
		add_read(plan, DO_READ_FILE, end + 1);
	else if (end > plan->at)
		add_read(plan, DO_READ, end);
}

static void end_program(struct plan *plan)
{
	if (!plan->one_program)
		close_drive(plan);
	maybe_ask_status(plan, 4);
}

static bool append(struct plan *plan)
{
	go_to_end(plan);
	add_file(plan);
	if (one_in(4))
		add_file(plan);
	/* Bacula reads its last block back. */
	if (plan->one_program && one_in(2)) {
		add_mt(plan, MTBSF, 1);
		add_mt(plan, MTBSR, 1);
		read_rest(plan);
	}
	return true;
}

static bool overwrite(struct plan *plan)
{
	if (!go_to_any_file(plan))
		return false;
	if (one_in(3)) {
		read_some(plan);
		end_program(plan);
	}
	add_file(plan);
	return true;
}

static bool restore(struct plan *plan)
{
	if (!go_to_any_file(plan))
		return false;
	if (one_in(3))
		read_some(plan);
	read_rest(plan);
	return true;
}

/* A program stops in the middle of a file, and another may read on from there. */
static bool read_part(struct plan *plan)
{
	if (!go_to_any_file(plan))
		return false;
	read_some(plan);
	if (one_in(2)) {
		close_drive(plan);
		maybe_ask_status(plan, 4);
		read_rest(plan);
	}
	return true;
}

static bool read_all(struct plan *plan)
{
	const struct tape *tape = plan_tape(plan);

	if (find_bad_block(tape, 0) < tape->nr)
		return false;
	go_to_file(plan, 0);
	add_read(plan, DO_READ_ALL, tape->nr);
	return true;
}

/* Counts that are too large bring out the residues; the program expects those to fail. */
static bool space(struct plan *plan)
{
	const struct tape *tape = plan_tape(plan);

	if (!go_to_any_file(plan))
		return false;
	if (one_in(2))
		read_some(plan);
	end_program(plan);
	for (int i = 1 + below(2); i; i--) {
		int op = PICK(MTFSR, MTFSR, MTBSR, MTBSR, MTFSF, MTBSF);
		uint32_t count = 1 + below(one_in(3) ? 12 : 2), at = plan->at;

		if (tape_move(tape, &at, op, count) ||
		    (spacing_is_sound(plan->job) && find_bad_block(tape, 0) == tape->nr))
			add_mt(plan, op, count);
		maybe_ask_status(plan, 2);
	}
	read_some(plan);
	return true;
}

static bool seek(struct plan *plan)
{
	uint32_t at;

	if (plan->job->level == 1 || !go_to_any_file(plan))
		return false;
	if (one_in(2))
		read_some(plan);
	at = plan->at;
	if (readable_end(plan) == at)
		return true;
	open_drive(plan, O_RDONLY);
	add_step(plan, (struct job_step){ DO_TELL });
	if (one_in(2))
		read_rest(plan);
	else
		add_mt(plan, MTREW, 1);
	end_program(plan);
	open_drive(plan, O_RDONLY);
	add_step(plan, (struct job_step){ DO_SEEK });
	plan->at = at;
	end_program(plan);
	read_some(plan);
	return true;
}

static bool read_bad_file(struct plan *plan)
{
	const struct tape *tape = plan_tape(plan);
	uint32_t bad = find_bad_block(tape, 0);

	if (bad == tape->nr)
		return false;
	go_to_file(plan, tape_file_number(tape, bad));
	if (plan->task == TASK_RESCUE) {
		add_read(plan, DO_RESCUE, tape_file_end(tape, bad) + 1);
	} else {
		add_read(plan, DO_READ_TO_ERROR, tape_file_end(tape, bad));
		plan->at_known = false;
	}
	return true;
}

/* Drivers differ in how much they fit on the tape, so no task can follow this one. */
static bool fill(struct plan *plan)
{
	uint32_t size = plan->record_bytes, first_tape = plan->loaded, file, capacity, bytes;
	struct tape *tape = plan_tape(plan);

	plan->one_program = false;
	if (one_in(2))
		go_to_end(plan);
	else
		go_to_file(plan, 0);
	file = tape_file_number(tape, plan->at);
	capacity = plan->peak_bytes + size + 1 + below(draw_nr_records(plan) * 2 * size);
	plan->job->tapes[plan->loaded].capacity_bytes = capacity;
	bytes = roundup(capacity - tape_bytes(tape, plan->at), size) + FILL_SPARE_RECORDS * size;
	open_drive(plan, O_WRONLY);
	add_step(plan, (struct job_step){ DO_FILL, .count = bytes, .size = size });
	close_drive(plan);
	plan->written = (struct span){ plan->at, plan->at + 1 };

	if (plan->task == TASK_VOLUMES) {
		change_tape(plan);
		add_file(plan);
	}
	if (one_in(2))
		return true;
	if (plan->loaded != first_tape)
		change_tape(plan);
	add_mt(plan, MTREW, 1);
	if (file)
		add_mt(plan, MTFSF, file);
	open_drive(plan, O_RDONLY);
	add_step(plan, (struct job_step){ DO_READ_FILE, .size = size });
	plan->max_read_bytes = MAX(plan->max_read_bytes, size);
	return true;
}

void draw_task(struct plan *plan, enum task task)
{
	static bool (*const tasks[NR_TASKS])(struct plan *plan) = {
		[TASK_APPEND]		= append,
		[TASK_OVERWRITE]	= overwrite,
		[TASK_RESTORE]		= restore,
		[TASK_READ_PART]	= read_part,
		[TASK_READ_ALL]		= read_all,
		[TASK_SPACE]		= space,
		[TASK_SEEK]		= seek,
		[TASK_RESCUE]		= read_bad_file,
		[TASK_READ_TO_ERROR]	= read_bad_file,
		[TASK_FILL]		= fill,
		[TASK_VOLUMES]		= fill,
	};

	plan->task = task;
	plan->task_step = plan->job->nr_steps;
	plan->one_program = one_in(3);
	if (!tasks[task](plan)) {
		plan->task = TASK_APPEND;
		append(plan);
	}
	if (task != TASK_FILL && task != TASK_VOLUMES)
		end_program(plan);
	close_drive(plan);
	plan->one_program = false;
}
