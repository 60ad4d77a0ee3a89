// SPDX-License-Identifier: GPL-2.0-only
/*
 * qstctl diag: the adapter's test, then the drive's own. A test that moves the
 * tape runs only if it is named, and one that writes only if it is agreed to.
 */
#include <fcntl.h>

#include "qstctl.h"

#define PORT		"port"
#define BYTES_A_LINE	16
#define HARMFUL		(QST_TEST_MOVES_TAPE | QST_TEST_DESTROYS)

static const struct qst_test port_entry = {
	.name = PORT,
	.help = "Check the parallel adapter's lines, and time the port.",
};

static const struct flag_name effects[] = {
	{ QST_TEST_MOVES_TAPE, "moves-tape" },
	{ QST_TEST_DESTROYS, "erases-tape" },
	{}
};

static const char * const verdicts[] = {
	[QST_NOT_RUN]	= "not-run",
	[QST_PASSED]	= "passed",
	[QST_FAILED]	= "failed",
	[QST_REPORTED]	= "reported",
};

struct plan {
	struct qst_test *tests;
	bool *chosen;
	uint32_t count;
	bool by_name;
	bool has_port;
	bool port_chosen;
};

static struct plan fetch(struct drive *drive)
{
	struct plan plan = { .has_port = drive->info.capabilities & QST_CAP_PORT_TEST };

	for (; drive->info.capabilities & QST_CAP_TESTS; plan.count++) {
		struct qst_test test = { .index = plan.count };
		int err = drive_try(drive->control, QSTIOC_GET_TEST, &test);

		if (err == ENOENT)
			break;
		if (err)
			drive_fail(drive, err, "list its tests");
		plan.tests = xrealloc(plan.tests, (plan.count + 1) * sizeof(test));
		plan.chosen = xrealloc(plan.chosen, (plan.count + 1) * sizeof(bool));
		plan.tests[plan.count] = test;
		plan.chosen[plan.count] = false;
	}
	return plan;
}

static void choose(struct drive *drive, struct plan *plan, const char *name)
{
	char *names = NULL;

	plan->by_name = true;
	if (plan->has_port && same_name(name, PORT)) {
		plan->port_chosen = true;
		return;
	}
	if (plan->has_port)
		text_append(&names, ", ", PORT);
	for (uint32_t i = 0; i < plan->count; i++) {
		if (same_name(name, plan->tests[i].name)) {
			plan->chosen[i] = true;
			return;
		}
		text_append(&names, ", ", plan->tests[i].name);
	}
	fail(ENOENT, "%s: this drive has no test '%s'; it has: %s", drive->info.name, name,
	     names ?: "none");
}

static void choose_harmless(struct plan *plan)
{
	for (uint32_t i = 0; i < plan->count; i++)
		plan->chosen[i] = !(plan->tests[i].flags & HARMFUL);
}

static void show(struct json_object *tests, const struct qst_test *test)
{
	struct json_object *entry = json_put_object(tests, test->name);
	const char *verdict = verdicts[test->verdict < ARRAY_SIZE(verdicts) ? test->verdict :
									    QST_REPORTED];
	const char *effect, *raw;

	json_put_text(entry, "help", test->help);
	effect = put_flags(entry, "flags", effects, test->flags);
	json_put_text(entry, "verdict", verdict);
	json_put_text(entry, "text", test->text);
	raw = put_raw(entry, "raw", test->raw, test->raw_len);

	if (request.option[OPT_LIST])
		print_text("%s: %s%s\n", test->name, test->help,
			   effect ? text_of(" (%s)", effect) : "");
	else if (test->verdict == QST_NOT_RUN)
		print_text("%s: not run: %s\n", test->name,
			   test->text[0] ? test->text : text_of("name it to run it (%s)", effect));
	else
		print_text("%s: %s%s%s\n", test->name, verdict, test->text[0] ? ": " : "",
			   test->text);
	for (uint32_t i = 0; i < test->raw_len; i += BYTES_A_LINE)
		print_text("    %.*s\n", 3 * BYTES_A_LINE - 1, raw + 3 * i);
}

/* Open the tape node if a test needs it, and ask before the first test runs. */
static void prepare(struct drive *drive, const struct plan *plan)
{
	const char *eraser = NULL;
	bool any = false;

	for (uint32_t i = 0; i < plan->count; i++) {
		any |= plan->chosen[i];
		if (plan->chosen[i] && plan->tests[i].flags & QST_TEST_DESTROYS)
			eraser = plan->tests[i].name;
	}
	if (any)
		drive_open(drive, eraser ? O_RDWR : O_RDONLY);
	if (eraser)
		confirm("%s overwrites the tape in %s", eraser, drive->info.name);
}

/* Did the drive merely have no use for the test in its present state? */
static bool declined(struct drive *drive, int err, uint64_t nr_errors_before)
{
	struct qst_error error = drive_newest_error(drive);

	return err == EBUSY || err == EOPNOTSUPP || err == ENOMEDIUM ||
	       (error.sequence > nr_errors_before && error.cause == QST_CAUSE_REFUSED);
}

static void run_test(struct drive *drive, const struct plan *plan, struct qst_test *test)
{
	struct qst_test result = { .index = test->index };
	uint64_t nr_errors = drive_newest_error(drive).sequence;
	int err;

	fflush(stdout);
	err = drive_try(drive->tape, QSTIOC_RUN_TEST, &result);
	if (!err)
		*test = result;
	else if (!plan->by_name && declined(drive, err, nr_errors))
		snprintf(test->text, sizeof(test->text), "%s", drive_reason());
	else
		drive_fail(drive, err, text_of("run %s", test->name));
}

static void carry_out(struct drive *drive, struct plan *plan, struct json_object *tests)
{
	char *failed = NULL;

	prepare(drive, plan);
	for (uint32_t i = 0; i < plan->count; i++) {
		if (plan->chosen[i])
			run_test(drive, plan, &plan->tests[i]);
		if (plan->chosen[i] || !plan->by_name)
			show(tests, &plan->tests[i]);
		if (plan->tests[i].verdict == QST_FAILED)
			text_append(&failed, ", ", plan->tests[i].name);
	}
	if (failed)
		fail(EIO, "%s: %s failed", drive->info.name, failed);
}

/* Those of the drive's own tests that move no tape. */
void diag_harmless(struct drive *drive)
{
	struct plan plan = fetch(drive);

	choose_harmless(&plan);
	carry_out(drive, &plan, json_put_object(report, "tests"));
}

void run_diag(struct drive *drive)
{
	struct json_object *tests;
	struct plan plan;

	if (request.option[OPT_LIST] && request.nr_args)
		fail_usage("--list takes no test's name");
	drive_find(drive);
	drive_need(drive, QST_CAP_TESTS | QST_CAP_PORT_TEST, "tests");
	plan = fetch(drive);
	for (int i = 0; i < request.nr_args; i++)
		choose(drive, &plan, request.args[i]);
	if (!request.nr_args && !request.option[OPT_LIST]) {
		plan.port_chosen = plan.has_port;
		choose_harmless(&plan);
	}

	tests = json_put_object(report, "tests");
	if (request.option[OPT_LIST] && plan.has_port)
		show(tests, &port_entry);
	/* Over a bad cable, one command may arrive as another. */
	if (plan.port_chosen)
		port_test(drive);
	carry_out(drive, &plan, tests);
}
