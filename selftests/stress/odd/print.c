// SPDX-License-Identifier: GPL-2.0-only
/*
 * Jobs and runs as TAP comments; see print.h. On a tape, 512x8@4096 is eight blocks
 * from that offset of the pattern, M a filemark and B a bad block. Of a long row of
 * calls or commands that are alike, only both ends are printed.
 */
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/mtio.h>

#include <tools/qstsim/scsi/wire.h>

#include "print.h"

#define ROW_ENDS	3

const char *const oddity_names[NR_ODDITIES] = {
	[ODDITY_QUERY_FAILS]		= "query-fails",
	[ODDITY_MODE_SENSE_FAILS]	= "mode-sense-fails",
	[ODDITY_NO_ADDRESSES]		= "no-addresses",
	[ODDITY_BACK_SPACE_FAILS]	= "back-space-fails",
	[ODDITY_ONLY_BLOCK_SPACING]	= "only-block-spacing",
	[ODDITY_LONG_READ_FAILS]	= "long-read-fails",
	[ODDITY_NO_READ_AFTER_WRITE]	= "no-read-after-write",
	[ODDITY_READ_FAULT]		= "read-fault",
	[ODDITY_WRITE_FAULT]		= "write-fault",
	[ODDITY_SPACE_FAULT]		= "space-fault",
	[ODDITY_RECOVERED_ERROR]	= "recovered-error",
	[ODDITY_SCSI_1]			= "scsi-1",
	[ODDITY_RETRY_COUNT]		= "retry-count",
	[ODDITY_NEGATIVE_RESIDUE]	= "negative-residue",
	[ODDITY_NO_VALID_BIT]		= "no-valid-bit",
	[ODDITY_OVERLONG_ZERO]		= "overlong-zero",
	[ODDITY_FILEMARK_WITH_DATA]	= "filemark-with-data",
	[ODDITY_NO_HOST_RESIDUE]	= "no-host-residue",
	[ODDITY_DATA_DROPPED]		= "data-dropped",
	[ODDITY_BLANK_SENSE]		= "blank-sense",
	[ODDITY_BOT_SENSE]		= "bot-sense",
	[ODDITY_BAD_SENSE]		= "bad-sense",
	[ODDITY_BAD_STOPS_READ]		= "bad-stops-read",
	[ODDITY_BAD_STOPS_SPACE]	= "bad-stops-space",
	[ODDITY_MISSING_ATTENTION]	= "missing-attention",
	[ODDITY_EXTRA_ATTENTION]	= "extra-attention",
	[ODDITY_ADDRESSES_FROM_1]	= "addresses-from-1",
	[ODDITY_BT]			= "bt-bit",
	[ODDITY_ONE_BLOCK_SIZE]		= "one-block-size",
	[ODDITY_CAPACITY_UNIT]		= "capacity-unit",
	[ODDITY_LITTLE_ROOM]		= "little-room",
	[ODDITY_DEFERRED_WARNING]	= "deferred-warning",
	[ODDITY_MONITOR]		= "monitor",
	[ODDITY_CARTRIDGE_CHANGE]	= "cartridge-change",
	[ODDITY_SG_MOVE]		= "sg-move",
};

const char *const task_names[NR_TASKS] = {
	[TASK_APPEND]		= "append",
	[TASK_OVERWRITE]	= "overwrite",
	[TASK_RESTORE]		= "restore",
	[TASK_READ_PART]	= "read-part",
	[TASK_READ_ALL]		= "read-all",
	[TASK_SPACE]		= "space",
	[TASK_SEEK]		= "seek",
	[TASK_RESCUE]		= "rescue",
	[TASK_READ_TO_ERROR]	= "read-to-error",
	[TASK_FILL]		= "fill",
	[TASK_VOLUMES]		= "volumes",
};

static const char *const action_names[NR_ACTIONS] = {
	[DO_OPEN]		= "open",
	[DO_OPEN_REWINDING]	= "open-rewinding",
	[DO_CLOSE]		= "close",
	[DO_MT]			= "mt",
	[DO_STATUS]		= "status",
	[DO_TELL]		= "tell",
	[DO_SEEK]		= "seek",
	[DO_READ]		= "read",
	[DO_READ_FILE]		= "read-file",
	[DO_READ_ALL]		= "read-all",
	[DO_READ_TO_ERROR]	= "read-to-error",
	[DO_RESCUE]		= "rescue",
	[DO_WRITE]		= "write",
	[DO_FILL]		= "fill",
	[DO_CHANGE]		= "change-to-tape",
	[DO_SG_REWIND]		= "sg-rewind",
	[DO_SG_SPACE]		= "sg-space-filemarks",
	[DO_SG_QUERY]		= "sg-query",
};

static const char *const mt_names[] = {
	[MTFSF] = "fsf", [MTBSF] = "bsf", [MTFSR] = "fsr", [MTBSR] = "bsr", [MTWEOF] = "weof",
	[MTREW] = "rewind", [MTOFFL] = "offline", [MTEOM] = "eod", [MTSETBLK] = "setblk",
};

static void print_action(enum action action, int op, int32_t count)
{
	static const char *const modes[] = { [O_RDONLY] = "r", [O_WRONLY] = "w", [O_RDWR] = "rw" };

	printf("%s", action_names[action]);
	if (action == DO_OPEN || action == DO_OPEN_REWINDING)
		printf(" %s%s", modes[op & O_ACCMODE], op & O_NONBLOCK ? " nonblock" : "");
	else if (action == DO_MT)
		printf(" %s", mt_names[op]);
	else if (action == DO_SG_QUERY)
		printf(" %02x", op);
	if (count || action == DO_MT || action == DO_CHANGE)
		printf(" %d", count);
}

static void print_tape(int number, const struct tape *tape)
{
	printf("#   tape %d:", number);
	for (uint32_t i = 0, nr; i < tape->nr; i += nr) {
		const struct object *first = &tape->objects[i];

		for (nr = 1; first->len && i + nr < tape->nr; nr++)
			if (first[nr].len != first->len || first[nr].bad != first->bad ||
			    first[nr].offset != first->offset + nr * first->len)
				break;
		if (first->len)
			printf(" %s%ux%u@%u", first->bad ? "B" : "", first->len, nr, first->offset);
		else
			printf(" M");
	}
	if (tape->capacity_bytes)
		printf("; early warning at %u bytes", tape->capacity_bytes);
	putchar('\n');
}

void print_oddities(const struct job *job)
{
	for (enum oddity oddity = 0; oddity < NR_ODDITIES; oddity++)
		if (job_has(job, oddity))
			printf(" %s", oddity_names[oddity]);
	if (!job->oddities)
		printf(" none");
}

void print_job(const struct job *job)
{
	printf("#   drive:");
	for (int i = 0; i < job->nr_settings; i++) {
		printf(" --set %s", job->settings[i].text);
		if (job->settings[i].step != AT_POWER_ON)
			printf(" (before step %d)", job->settings[i].step);
	}
	printf("\n#   just %s; block size %u; %u us a command, %u us between calls\n",
	       job->is_cold ? "switched on" : "loaded", job->block_bytes, job->command_us,
	       job->call_us);
	for (int i = 0; i < JOB_NR_TAPES; i++)
		print_tape(i, &job->tapes[i]);
	for (int i = 0; i < job->nr_steps; i++) {
		const struct job_step *step = &job->steps[i];

		if (!i || step[-1].action == DO_CLOSE)
			printf("%s#   %s:", i ? "\n" : "", task_names[step->task]);
		printf(" [%d] ", i);
		print_action(step->action, step->op, step->count);
		if (step->size)
			printf(" by %u", step->size);
	}
	putchar('\n');
}

static void print_call(const struct job_call *call)
{
	printf("#     [%d] ", call->step);
	print_action(call->action, call->op, call->count);
	if (call->ret < 0)
		printf(" = %s\n", strerrorname_np(-call->ret));
	else if (call->action == DO_STATUS)
		printf(" = file %ld, block %ld\n", call->file, call->block);
	else if (call->action == DO_TELL)
		printf(" = %ld\n", call->block);
	else if (call->ret)
		printf(" = %ld @%u\n", call->ret, call->offset);
	else
		printf(" = 0\n");
}

static void print_command(const struct traced_command *command)
{
	const uint8_t *sense = command->sense;

	printf("#          ");
	for (int i = 0; i < (command->cdb[0] < 0x20 ? 6 : 10); i++)
		printf(" %02x", command->cdb[i]);
	printf(": %u bytes, at %u", command->done, command->at);
	if (command->status)
		printf(", sense %x/%02x/%02x%s%s%s%s", sense[2] & 0x0f, sense[12], sense[13],
		       sense[2] & SENSE_MARK ? "+filemark" : "", sense[2] & SENSE_EOM ? "+eom" : "",
		       sense[2] & SENSE_ILI ? "+ili" : "",
		       (sense[0] & ~SENSE_VALID) == SENSE_DEFERRED ? "+deferred" : "");
	if (sense[0] & SENSE_VALID)
		printf(", information %d", (int32_t)get_be(sense + 3, 4));
	putchar('\n');
}

static bool call_is_routine(const struct run *run, uint32_t i, uint32_t nr_calls)
{
	if (i < ROW_ENDS || i + ROW_ENDS >= nr_calls)
		return false;
	for (uint32_t near = i - ROW_ENDS; near <= i + ROW_ENDS; near++)
		if (run->calls[near].step != run->calls[i].step ||
		    run->calls[near].ret != run->calls[i].ret)
			return false;
	return true;
}

static bool command_is_routine(const struct trace *trace, uint32_t i, uint32_t nr_commands)
{
	const struct traced_command *command = &trace->commands[i];

	if (i < ROW_ENDS || i + ROW_ENDS >= nr_commands)
		return false;
	for (int near = -ROW_ENDS; near <= ROW_ENDS; near++)
		if (memcmp(command[near].cdb, command->cdb, sizeof(command->cdb)) ||
		    memcmp(command[near].sense, command->sense, sizeof(command->sense)))
			return false;
	return true;
}

static bool show(bool is_routine, bool *in_gap)
{
	if (is_routine && !*in_gap)
		printf("#     ...\n");
	*in_gap = is_routine;
	return !is_routine;
}

void print_run(const struct run *run, const struct job *job, bool with_commands)
{
	uint32_t nr_commands = with_commands ? MIN(run->trace.nr_commands, TRACE_MAX_COMMANDS) : 0;
	uint32_t nr_calls = MIN(run->trace.nr_calls, RUN_MAX_CALLS), next = 0;
	const struct verdict *verdict = &run->verdict;
	bool in_gap = false;

	printf("#   under %s: %s; bytes lost %u, missed %u; invented %u; wrong positions %u\n",
	       run->driver, verdict->undone ?: "done", verdict->lost_bytes, verdict->missed_bytes,
	       verdict->nr_invented, verdict->nr_wrong_numbers);
	for (uint32_t i = 0; i <= nr_calls; i++) {
		if (i < nr_calls && show(call_is_routine(run, i, nr_calls), &in_gap))
			print_call(&run->calls[i]);
		for (; next < nr_commands && run->trace.commands[next].nr_calls == i; next++)
			if (show(command_is_routine(&run->trace, next, nr_commands), &in_gap))
				print_command(&run->trace.commands[next]);
	}
	for (int i = 0; i < JOB_NR_TAPES; i++)
		if (!tape_equal(&run->tapes[i], &job->tapes[i]))
			print_tape(i, &run->tapes[i]);
}
