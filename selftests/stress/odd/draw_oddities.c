// SPDX-License-Identifier: GPL-2.0-only
/*
 * The oddities, and the settings of the odd drive that play them.
 *
 * The drivers send different commands, so nothing here counts commands. A fault
 * of a command that the job needs is tied to a place on the tape. Any other is
 * always there, or comes once from a given step on.
 *
 * No drive tells a lie that a driver cannot find: none reports a false reset or
 * false blank tape in a read, or takes away both ways to learn a block's length.
 */
#include <assert.h>
#include <stdarg.h>
#include <stdio.h>

#include "draw.h"

#define MARK_BYTES	512

#define ONE_OF(...) ({							\
	const char *const _texts[] = { __VA_ARGS__ };			\
	_texts[below(sizeof(_texts) / sizeof(*_texts))];		\
})

#define BIT_OF(name)	(1ULL << ODDITY_##name)

/* A drive has at most one of each set. At level 1 no unit attention can be told from a reset. */
static const uint64_t exclusive[] = {
	BIT_OF(SCSI_1) | BIT_OF(RETRY_COUNT) | BIT_OF(EXTRA_ATTENTION),
	BIT_OF(NO_VALID_BIT) | BIT_OF(NO_HOST_RESIDUE) | BIT_OF(DATA_DROPPED),
};

static bool is_possible(uint64_t oddities)
{
	for (size_t i = 0; i < sizeof(exclusive) / sizeof(*exclusive); i++)
		if (__builtin_popcountll(oddities & exclusive[i]) > 1)
			return false;
	return true;
}

void draw_oddities(struct job *job)
{
	for (int nr = PICK(0, 1, 1, 1, 2, 2, 2, 3, 3, 4); nr; nr--) {
		/* These stand for several commands or codes each. */
		enum oddity oddity = one_in(6) ? PICK(ODDITY_QUERY_FAILS, ODDITY_BACK_SPACE_FAILS,
						      ODDITY_NO_ADDRESSES, ODDITY_EXTRA_ATTENTION) :
						 below(NR_DRIVE_ODDITIES);

		if (is_possible(job->oddities | 1ULL << oddity))
			job->oddities |= 1ULL << oddity;
	}
	job->level = job->oddities & (BIT_OF(SCSI_1) | BIT_OF(RETRY_COUNT)) ? 1 : PICK(2, 2, 3);
	if (one_in(4)) {
		job->oddities |= BIT_OF(MONITOR);
		job->monitor_odds = PICK(2, 6, 12);
	}
}

bool spacing_is_sound(const struct job *job)
{
	return !(job->oddities & (BIT_OF(BACK_SPACE_FAILS) | BIT_OF(ONLY_BLOCK_SPACING) |
				  BIT_OF(SPACE_FAULT) | BIT_OF(EXTRA_ATTENTION)));
}

void add_setting(struct job *job, int step, const char *format, ...)
{
	struct job_setting *setting = &job->settings[job->nr_settings++];
	va_list args;

	assert(job->nr_settings <= JOB_MAX_SETTINGS);
	setting->step = step;
	va_start(args, format);
	vsnprintf(setting->text, sizeof(setting->text), format, args);
	va_end(args);
}

static const char *error_sense(void)
{
	return ONE_OF("3/11/00", "3/31/00", "3/3b/00", "4/44/00", "4/00/00", "b/47/00", "b/00/00");
}

static const char *harmless_attention(void)
{
	return ONE_OF("6/3f/0e", "6/3f/03", "6/5d/00", "6/5d/ff", "6/5b/01", "6/2a/01", "6/82/83",
		      "6/ee/12");
}

static const char *any_sense(const struct job *job)
{
	if (job->level > 1 && one_in(10))
		return harmless_attention();
	if (one_in(3))
		return error_sense();
	return ONE_OF("5/20/00", "5/20/00", "5/24/00", "5/24/00", "5/00/00", "2/04/00", "7/00/00",
		      "8/00/00", "9/80/00");
}

static void fail_optional(struct job *job, const char *opcode, const char *conditions)
{
	const char *sense = any_sense(job);

	if (one_in(2))
		add_setting(job, AT_POWER_ON, "fail=%s:%s%s", opcode, sense, conditions);
	else
		add_setting(job, one_in(2) ? AT_POWER_ON : (int)below(job->nr_steps),
			    "fail=%s:%s%s:once", opcode, sense, conditions);
}

static uint32_t place_in(struct span span)
{
	return span.first + below(span.end - span.first + 1);
}

static void fail_addresses(struct job *job)
{
	const char *sense = one_in(2) ? "5/20/00" : any_sense(job);

	add_setting(job, AT_POWER_ON, "fail=34:%s", sense);
	add_setting(job, AT_POWER_ON, "fail=2b:%s", sense);
}

/* Half of these lie beyond what the programs read, where only reading ahead meets them. */
static void fail_read(const struct plan *plan)
{
	uint32_t at = one_in(2) ? place_in(plan->read) : plan->read.end + below(4);
	const char *sense = error_sense();

	add_setting(plan->job, AT_POWER_ON, "fail=08:%s:at=%u:once", sense, at);
}

static void fail_write(const struct plan *plan)
{
	const char *sense = ONE_OF("3/0c/00", "4/44/00", "b/47/00");
	uint32_t at = one_in(4) ? plan->written.end : place_in(plan->written);

	add_setting(plan->job, AT_POWER_ON, "fail=%s:%s:at=%u:once%s",
		    at == plan->written.end ? "10" : "0a", sense, at, one_in(4) ? ":after" : "");
}

/*
 * st gets over one such fault in MTEOM, where another driver need not pass the
 * place at all and would meet it in a later task. So it waits for the last task.
 */
static void fail_space(const struct plan *plan)
{
	uint32_t at = below(plan->job->tapes[plan->loaded].nr + 1);
	const char *sense = error_sense();

	add_setting(plan->job, plan->task_step, "fail=11:%s:at=%u:once", sense, at);
}

static void report_recovery(const struct plan *plan)
{
	bool writes = plan->written.end && (!plan->read.end || one_in(2));
	uint32_t at = place_in(writes ? plan->written : plan->read);
	const char *sense = ONE_OF("1/17/01", "1/18/00", "1/00/17", "1/5d/00");
	const char *opcode = !writes ? "08" : at == plan->written.end ? "10" : "0a";

	if (one_in(4))
		add_setting(plan->job, AT_POWER_ON, "fail=%s:%s:after",
			    ONE_OF("01", "05", "11", "1a", "34", "4d"), sense);
	else
		add_setting(plan->job, AT_POWER_ON, "fail=%s:%s:at=%u:after", opcode, sense, at);
}

/* The oddities that are one setting, or NULL. */
static const char *simple_setting(enum oddity oddity)
{
	switch (oddity) {
	case ODDITY_NO_READ_AFTER_WRITE:
		return ONE_OF("fail=08:5/2c/00:writing", "fail=08:5/00/00:writing");
	case ODDITY_NEGATIVE_RESIDUE:
		return "back-residue=negative";
	case ODDITY_NO_VALID_BIT:
		return ONE_OF("valid-bit=clear", "valid-bit=clear-in-space");
	case ODDITY_OVERLONG_ZERO:
		return "overlong=zero";
	case ODDITY_FILEMARK_WITH_DATA:
		return "filemark=with-data";
	case ODDITY_NO_HOST_RESIDUE:
		return "host-residue=zero";
	case ODDITY_DATA_DROPPED:
		return "check-data=dropped";
	case ODDITY_BLANK_SENSE:
		return ONE_OF("blank-sense=8/00/00", "blank-sense=8/14/03", "blank-sense=3/14/00",
			      "blank-sense=8/00/02+eom", "blank-sense=3/00/02+eom",
			      "blank-sense=0/00/02+eom");
	case ODDITY_BOT_SENSE:
		return ONE_OF("bot-sense=0/00/00+eom", "bot-sense=0/00/04", "bot-sense=3/3b/00",
			      "bot-sense=0/3b/0c+eom", "bot-sense=5/24/00");
	case ODDITY_BAD_SENSE:
		return ONE_OF("bad-sense=4/44/00", "bad-sense=4/11/00", "bad-sense=b/00/00",
			      "bad-sense=3/11/00+ili", "bad-sense=3/14/00", "bad-sense=7/74/01");
	case ODDITY_BAD_STOPS_READ:
		return "bad-read=stops";
	case ODDITY_BAD_STOPS_SPACE:
		return "bad-space=stops";
	case ODDITY_MISSING_ATTENTION:
		return ONE_OF("attentions=none", "attentions=no-cartridge", "attentions=no-reset");
	case ODDITY_ADDRESSES_FROM_1:
		return "first-address=1";
	case ODDITY_BT:
		return ONE_OF("bt=refused", "bt=no-filemarks");
	case ODDITY_ONE_BLOCK_SIZE:
		return "block-sizes=one";
	case ODDITY_CAPACITY_UNIT:
		return ONE_OF("capacity-unit=bytes", "capacity-unit=bytes", "capacity-unit=MiB");
	case ODDITY_DEFERRED_WARNING:
		return "warning=deferred";
	default:
		return NULL;
	}
}

static void draw_setting(const struct plan *plan, enum oddity oddity)
{
	const char *text = simple_setting(oddity);
	struct job *job = plan->job;

	switch (oddity) {
	case ODDITY_QUERY_FAILS:
		text = ONE_OF("05", "34", "34", "4d", "4d", "1e");
		fail_optional(job, text, one_in(6) ? ":after" : "");
		break;
	case ODDITY_MODE_SENSE_FAILS:
		fail_optional(job, "1a", "");
		break;
	case ODDITY_NO_ADDRESSES:
		fail_addresses(job);
		break;
	case ODDITY_BACK_SPACE_FAILS:
		fail_optional(job, "11", ONE_OF(":back", ":back:code=0"));
		break;
	case ODDITY_ONLY_BLOCK_SPACING:
		add_setting(job, AT_POWER_ON, "fail=11:8/00/00:code=1");
		add_setting(job, AT_POWER_ON, "fail=11:8/00/00:code=3");
		break;
	case ODDITY_LONG_READ_FAILS:
		add_setting(job, AT_POWER_ON, "fail=08:%s:over=%u",
			    ONE_OF("5/24/00", "5/24/00", "5/00/00", "4/44/00", "b/4b/00"),
			    plan->max_read_bytes ?: plan->record_bytes);
		break;
	case ODDITY_READ_FAULT:
		fail_read(plan);
		break;
	case ODDITY_WRITE_FAULT:
		fail_write(plan);
		break;
	case ODDITY_SPACE_FAULT:
		fail_space(plan);
		break;
	case ODDITY_RECOVERED_ERROR:
		report_recovery(plan);
		break;
	case ODDITY_RETRY_COUNT:
		add_setting(job, AT_POWER_ON, "retries=%d", (int)PICK(1, 2, 3, 4, 5, 23, 1025));
		break;
	case ODDITY_EXTRA_ATTENTION:
		text = harmless_attention();
		add_setting(job, below(job->nr_steps), "attention=%s", text);
		break;
	default:
		if (text)
			add_setting(job, AT_POWER_ON, "%s", text);
	}
}

/* The room holds the record that reaches the warning, a filemark, and a little more. */
static void draw_room(const struct plan *plan)
{
	add_setting(plan->job, AT_POWER_ON, "room=%u",
		    plan->record_bytes * (1 + below(8)) + 2 * MARK_BYTES);
}

void draw_settings(const struct plan *plan)
{
	struct job *job = plan->job;

	add_setting(job, AT_POWER_ON, "level=%d", job->level);
	for (enum oddity oddity = 0; oddity < NR_DRIVE_ODDITIES; oddity++)
		if (job_has(job, oddity))
			draw_setting(plan, oddity);
	if (job_has(job, ODDITY_LITTLE_ROOM) || (job_has(job, ODDITY_CAPACITY_UNIT) && !one_in(4)))
		draw_room(plan);
}
