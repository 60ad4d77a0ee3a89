// SPDX-License-Identifier: GPL-2.0-only
/*
 * The programs of a job, as system calls. What happens before a call, a pause or
 * a monitor's query, is drawn from the seed, the step and the number of the call
 * in that step, so that it comes at the same point of the job under any driver.
 */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mtio.h>
#include <sys/param.h>
#include <unistd.h>

#include <selftests/lib/random.h>

#include "run.h"

#define PAUSE_US		2000
#define PAUSE_COMMANDS		30
#define LONG_PAUSE_US		500000
#define LONG_PAUSE_ODDS		300
#define PAUSE_ODDS		24
#define MAX_RESCUE_ERRORS	4
#define MAX_SG_TRIES		4

/* What smartctl, tapeinfo, sg_logs and stenc ask. The drive refuses some of it. */
static const struct query {
	uint8_t cdb[12];
	size_t cdb_len;
	size_t in_len;
} queries[] = {
	{ { 0x00 }, 6 },						/* TEST UNIT READY */
	{ { 0x03, [4] = 32 }, 6, 32 },					/* REQUEST SENSE */
	{ { 0x05 }, 6, 6 },						/* READ BLOCK LIMITS */
	{ { 0x12, [4] = 36 }, 6, 36 },					/* INQUIRY */
	{ { 0x12, 0x01, 0x83, [4] = 64 }, 6, 64 },			/* the same, for names */
	{ { 0x1a, [2] = 0x0f, [4] = 64 }, 6, 64 },			/* MODE SENSE */
	{ { 0x1a, [2] = 0x1c, [4] = 64 }, 6, 64 },			/* of a missing page */
	{ { 0x34 }, 10, 20 },						/* READ POSITION */
	{ { 0x4d, [2] = 0x42, [8] = 128 }, 10, 128 },			/* LOG SENSE */
	{ { 0x4d, [2] = 0x6e, [8] = 128 }, 10, 128 },			/* of TapeAlert */
	{ { 0xa2, 0x20, [3] = 0x20, [9] = 128 }, 12, 128 },		/* SECURITY PROTOCOL IN */
};

struct program {
	struct run *run;
	const struct job *job;
	struct judge *judge;
	const char *node;
	int fd;
	int step;
	uint32_t nr_step_calls;
	uint32_t next_offset;
	long address;
};

static uint8_t buffer[JOB_MAX_REQUEST_BYTES] __attribute__((aligned(4096)));

static long or_errno(long ret)
{
	return ret < 0 ? -errno : ret;
}

static bool record(struct program *program, struct job_call call)
{
	struct run *run = program->run;

	call.step = program->step;
	if (run->trace.nr_calls < RUN_MAX_CALLS)
		run->calls[run->trace.nr_calls] = call;
	run->trace.nr_calls++;
	return judge_call(program->judge, &call);
}

static void before_call(struct program *program)
{
	const struct job *job = program->job;
	const struct query *query;

	job_seed_dice(job->seed, (uint64_t)(program->step + 1) << 32 | program->nr_step_calls++);
	if (one_in(LONG_PAUSE_ODDS))
		usleep(LONG_PAUSE_US);
	else if (one_in(PAUSE_ODDS))
		usleep(PAUSE_US + PAUSE_COMMANDS * job->command_us);
	else if (job->call_us)
		usleep(job->call_us);
	if (!job->monitor_odds || !one_in(job->monitor_odds))
		return;
	query = &queries[below(sizeof(queries) / sizeof(*queries))];
	record(program, (struct job_call){
		DO_SG_QUERY, query->cdb[0],
		.ret = drive_send(query->cdb, query->cdb_len, query->in_len),
	});
}

static bool do_mt(struct program *program, enum action action, int op, int count)
{
	long ret;

	before_call(program);
	ret = or_errno(ioctl(program->fd, MTIOCTOP, &(struct mtop){ op, count }));
	return record(program, (struct job_call){ action, op, count, ret });
}

static bool read_once(struct program *program, enum action action, uint32_t size, long *ret)
{
	struct job_call call = { action, .count = size, .data = buffer };

	before_call(program);
	/* A read that brings nothing must not pass on the strength of an earlier one. */
	for (uint32_t at = 0; at < size; at += program->job->block_bytes ?: size)
		memset(buffer + at, 0, sizeof(call.offset));
	call.ret = or_errno(read(program->fd, buffer, size));
	memcpy(&call.offset, buffer, sizeof(call.offset));
	*ret = call.ret;
	return record(program, call);
}

static void read_bytes(struct program *program, const struct job_step *step)
{
	long ret = 1;

	for (long left = step->count; left > 0 && ret > 0; left -= ret) {
		uint32_t size = program->job->block_bytes ? MIN(step->size, left) : step->size;

		if (!read_once(program, DO_READ, size, &ret))
			return;
	}
}

static void read_to_end(struct program *program, const struct job_step *step)
{
	int nr_zeros = 0;
	long ret;

	while (nr_zeros < (step->action == DO_READ_ALL ? 2 : 1) &&
	       read_once(program, step->action, step->size, &ret) && ret >= 0)
		nr_zeros = ret ? 0 : nr_zeros + 1;
}

static void read_past_errors(struct program *program, const struct job_step *step)
{
	int nr_errors = 0;
	long ret;

	while (read_once(program, DO_RESCUE, step->size, &ret) && ret) {
		if (ret > 0)
			continue;
		if (++nr_errors > MAX_RESCUE_ERRORS) {
			judge_stop(program->judge, "the rescue did not get past the bad block");
			return;
		}
		if (step->op != MTNOP && !do_mt(program, DO_MT, step->op, 1))
			return;
	}
}

static void write_bytes(struct program *program, const struct job_step *step)
{
	for (long left = step->count; left > 0; left -= step->size) {
		struct job_call call = { step->action, .count = step->size };

		before_call(program);
		call.offset = program->next_offset;
		call.ret = or_errno(write(program->fd, pattern_at(call.offset), step->size));
		program->next_offset += MAX(call.ret, 0);
		if (!record(program, call) || call.ret != step->size)
			return;
	}
}

static long open_node(struct program *program, const struct job_step *step)
{
	char path[64];

	snprintf(path, sizeof(path), "/dev/%s%s", step->action == DO_OPEN ? "n" : "",
		 program->node);
	program->fd = open(path, step->op);
	return MIN(or_errno(program->fd), 0);
}

static long close_node(struct program *program)
{
	long ret = or_errno(close(program->fd));

	program->fd = -1;
	return ret;
}

/* A unit attention may take the place of the command. */
static long rewind_through_sg(void)
{
	static const uint8_t cdb[6] = { 0x01 };
	long ret = -EIO;

	for (int i = 0; i < MAX_SG_TRIES && ret; i++)
		ret = drive_send(cdb, sizeof(cdb), 0);
	return ret;
}

static long space_through_sg(int32_t count)
{
	const uint8_t cdb[6] = { 0x11, 0x01, count >> 16, count >> 8, count };

	return drive_send(cdb, sizeof(cdb), 0);
}

static void single_call(struct program *program, const struct job_step *step)
{
	struct job_call call = { step->action, step->op, step->count };
	struct mtget status = {};
	struct mtpos position = {};

	before_call(program);
	switch (step->action) {
	case DO_CLOSE:
		call.ret = close_node(program);
		break;
	case DO_STATUS:
		call.ret = or_errno(ioctl(program->fd, MTIOCGET, &status));
		call.file = status.mt_fileno;
		call.block = status.mt_blkno;
		break;
	case DO_TELL:
		call.ret = or_errno(ioctl(program->fd, MTIOCPOS, &position));
		call.block = position.mt_blkno;
		program->address = position.mt_blkno;
		break;
	case DO_CHANGE:
		drive_change_tape(&program->run->tapes[step->count]);
		break;
	case DO_SG_REWIND:
		call.ret = rewind_through_sg();
		break;
	case DO_SG_SPACE:
		call.ret = space_through_sg(step->count);
		break;
	default:
		call.ret = open_node(program, step);
	}
	record(program, call);
}

static void run_step(struct program *program, const struct job_step *step)
{
	for (int i = 0; i < program->job->nr_settings; i++)
		if (program->job->settings[i].step == program->step)
			drive_set(program->job->settings[i].text);
	program->nr_step_calls = 0;

	switch (step->action) {
	case DO_MT:
		do_mt(program, DO_MT, step->op, step->count);
		break;
	case DO_SEEK:
		do_mt(program, DO_SEEK, MTSEEK, program->address);
		break;
	case DO_READ:
		read_bytes(program, step);
		break;
	case DO_READ_FILE:
	case DO_READ_ALL:
	case DO_READ_TO_ERROR:
		read_to_end(program, step);
		break;
	case DO_RESCUE:
		read_past_errors(program, step);
		break;
	case DO_WRITE:
	case DO_FILL:
		write_bytes(program, step);
		break;
	default:
		single_call(program, step);
	}
}

void run_job(struct run *run, const struct job *job)
{
	static struct judge judge;
	struct program program = { run, job, &judge, .fd = -1, .next_offset = job->free_offset };

	for (int i = 0; i < JOB_NR_TAPES; i++)
		tape_copy(&run->tapes[i], &job->tapes[i]);
	judge_begin(&judge, job);
	program.node = drive_attach(job, run->driver, run->stays_bound,
				    &run->tapes[0], &run->trace);
	for (; program.step < job->nr_steps && !judge.verdict.undone; program.step++)
		run_step(&program, &job->steps[program.step]);
	if (program.fd >= 0) {
		program.step--;
		record(&program, (struct job_call){ DO_CLOSE, .ret = close_node(&program) });
	}
	drive_detach();
	run->verdict = judge_end(&judge, run->tapes);
}
