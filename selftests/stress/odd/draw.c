// SPDX-License-Identifier: GPL-2.0-only
/* A job from a seed: the block size, the tapes, which tasks, and what comes between them. */
#include <string.h>
#include <sys/mtio.h>
#include <sys/param.h>

#include "draw.h"

#define LABEL_BYTES	80

/* The finalizer of SplitMix64. */
void job_seed_dice(uint64_t a, uint64_t b)
{
	uint64_t x = (a + 1) * 0x9e3779b97f4a7c15 + b;

	x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9;
	x = (x ^ x >> 27) * 0x94d049bb133111eb;
	dice_seed(x ^ x >> 31);
}

static void draw_sizes(struct plan *plan)
{
	struct job *job = plan->job;

	if (job_has(job, ODDITY_ONE_BLOCK_SIZE) || job_has(job, ODDITY_FILEMARK_WITH_DATA) ||
	    (!job_has(job, ODDITY_OVERLONG_ZERO) && one_in(2)))
		job->block_bytes = PICK(512, 512, 1024);
	if (job->block_bytes)
		plan->record_bytes = PICK(job->block_bytes, job->block_bytes, 4096, 10240, 10240);
	else
		plan->record_bytes = PICK(512, 512, 2000, 10240, 10240, 10240, 32768);
	if (one_in(20))
		plan->record_bytes = PICK(65536, 65536, JOB_MAX_REQUEST_BYTES);
	/* A driver that cannot learn the block size then still writes the same tape. */
	if (job->block_bytes && job_has(job, ODDITY_MODE_SENSE_FAILS))
		plan->record_bytes = job->block_bytes;
}

static void put_records(struct plan *plan, struct tape *tape, uint32_t bytes, uint32_t count)
{
	for (; count; count--, plan->next_offset += bytes)
		tape_add_data(tape, plan->next_offset, bytes, plan->job->block_bytes);
}

/* A file may begin with labels, and may end in a short record as dd leaves it. */
static void draw_file(struct plan *plan, struct tape *tape, uint32_t min_records)
{
	uint32_t unit = plan->job->block_bytes ?: sizeof(uint32_t);
	uint32_t nr_records = draw_nr_records(plan);

	if (!plan->job->block_bytes && one_in(job_has(plan->job, ODDITY_OVERLONG_ZERO) ? 1 : 4))
		put_records(plan, tape, LABEL_BYTES, 1 + below(4));
	put_records(plan, tape, plan->record_bytes, MAX(nr_records, min_records));
	if (one_in(4))
		put_records(plan, tape, unit * (1 + below(plan->record_bytes / unit)), 1);
	tape_add_mark(tape);
}

/* The bad block is in the last file or the one before, with at least two blocks behind it. */
static void draw_tape(struct plan *plan, struct tape *tape, bool with_bad_block)
{
	uint32_t nr_files = one_in(12) ? 0 : 1 + below(4);

	tape->capacity_bytes = 0;
	tape->nr = 0;
	for (uint32_t i = with_bad_block; i < nr_files; i++)
		draw_file(plan, tape, 1);
	if (with_bad_block) {
		uint32_t first = tape->nr;

		draw_file(plan, tape, 3);
		tape->objects[first + below(tape->nr - first - 3)].bad = true;
		if (nr_files < 4 && one_in(2))
			draw_file(plan, tape, 1);
	}
	plan->peak_bytes = MAX(plan->peak_bytes, tape_bytes(tape, tape->nr));
}

static void draw_block_mode(struct plan *plan)
{
	struct job *job = plan->job;
	uint32_t at_power_on = job->block_bytes;

	if (!job_has(job, ODDITY_ONE_BLOCK_SIZE) && one_in(4))
		at_power_on = job->block_bytes ? 0 : 512;
	if (at_power_on)
		add_setting(job, AT_POWER_ON, "block=%u", at_power_on);
	if (at_power_on != job->block_bytes)
		add_mt(plan, MTSETBLK, job->block_bytes);
}

static void move_through_sg(struct plan *plan)
{
	plan->job->oddities |= 1ULL << ODDITY_SG_MOVE;
	plan->numbers_known = false;
	plan->at = 0;
	plan->at_known = !spacing_is_sound(plan->job) || one_in(2);
	if (plan->at_known)
		add_step(plan, (struct job_step){ DO_SG_REWIND });
	else
		add_step(plan, (struct job_step){ DO_SG_SPACE, .count = PICK(-2, -1, 1) });
}

static void draw_interlude(struct plan *plan)
{
	if (one_in(job_has(plan->job, ODDITY_MISSING_ATTENTION) ? 1 : 6))
		change_tape(plan);
	else if (one_in(6))
		move_through_sg(plan);
}

static enum task choose_task(const struct job *job, bool has_bad_block, bool is_last)
{
	bool is_about_the_end = job_has(job, ODDITY_CAPACITY_UNIT) ||
				job_has(job, ODDITY_LITTLE_ROOM) ||
				job_has(job, ODDITY_DEFERRED_WARNING);

	if (is_last && (is_about_the_end || one_in(20)))
		return PICK(TASK_FILL, TASK_VOLUMES);
	if (has_bad_block && !one_in(3))
		return PICK(TASK_RESCUE, TASK_RESCUE, TASK_READ_TO_ERROR, TASK_APPEND);
	if (job_has(job, ODDITY_WRITE_FAULT) && is_last)
		return PICK(TASK_APPEND, TASK_OVERWRITE);
	return PICK(TASK_APPEND, TASK_APPEND, TASK_OVERWRITE, TASK_RESTORE, TASK_RESTORE,
		    TASK_READ_PART, TASK_READ_PART, TASK_READ_ALL, TASK_SPACE, TASK_SEEK);
}

void job_draw(struct job *job, long seed)
{
	static struct plan plan;
	bool has_bad_block;
	int nr_tasks;

	memset(job, 0, offsetof(struct job, tapes));
	memset(&plan.loaded, 0, sizeof(plan) - offsetof(struct plan, loaded));
	job->seed = seed;
	job_seed_dice(seed, 0);
	draw_oddities(job);
	job->is_cold = job_has(job, ODDITY_MISSING_ATTENTION) || one_in(8);
	job->command_us = one_in(5) ? PICK(300, 300, 5000) : 0;
	job->call_us = one_in(4) ? 500 : 0;

	plan.job = job;
	plan.at_known = true;
	plan.numbers_known = true;
	plan.next_offset = PATTERN_FIRST;
	draw_sizes(&plan);
	has_bad_block = job_has(job, ODDITY_BAD_SENSE) || job_has(job, ODDITY_BAD_STOPS_READ) ||
			job_has(job, ODDITY_BAD_STOPS_SPACE) || one_in(16);
	for (int i = 0; i < JOB_NR_TAPES; i++) {
		draw_tape(&plan, &job->tapes[i], has_bad_block && !i);
		tape_copy(&plan.tapes[i], &job->tapes[i]);
	}
	job->free_offset = plan.next_offset;

	nr_tasks = PICK(1, 2, 2, 3);
	for (int i = 0; i < nr_tasks; i++) {
		int step = job->nr_steps;

		if (i)
			draw_interlude(&plan);
		else
			draw_block_mode(&plan);
		draw_task(&plan, choose_task(job, has_bad_block, i == nr_tasks - 1));
		for (; step < job->nr_steps; step++)
			job->steps[step].task = plan.task;
	}
	draw_settings(&plan);
}
