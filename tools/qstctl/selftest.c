// SPDX-License-Identifier: GPL-2.0-only
/*
 * qstctl selftest: tests that are suitable for a real drive, with a result that the
 * user can send in. Nothing runs until the user has agreed to overwrite the tape.
 * After that the result is printed whatever fails, followed by the output of qstctl
 * report and the quirks that would suit the drive.
 */
#include "selftest.h"

/* More than a track of a 60 MB cartridge, and less than a 600-foot reel. */
#define DEFAULT_BYTES	"8M"
#define MAX_BYTES	(64LL << 30)

static int64_t stream_bytes;

static void stream(struct drive *drive)
{
	step_stream(drive, stream_bytes);
}

static bool wants_room(struct drive *drive)
{
	return request.option[OPT_TO_END];
}

static bool has_quirks(struct drive *drive)
{
	return findings_possible();
}

static void check_may_probe(struct drive *drive)
{
	const char *obstacle = probe_obstacle(drive);

	if (obstacle)
		fail(EPERM, "%s", obstacle);
}

/**
 * struct step - one test
 * @name: its name in the output, which must not change
 * @run: returns only if it passes
 * @capability: the step is omitted if the drive lacks this QST_CAP_* flag; 0 for none
 * @critical: if it fails, the later steps would be unsafe or meaningless, and are not run
 * @is_wanted: the step is omitted if this says no; or NULL
 * @check: if this fails with EPERM, the step is not run; or NULL
 */
static const struct step {
	const char *name;
	void (*run)(struct drive *drive);
	uint64_t capability;
	bool critical;
	bool (*is_wanted)(struct drive *drive);
	void (*check)(struct drive *drive);
} steps[] = {
	/* Test the cable first: a bad one can turn one command into another. */
	{ "adapter",		port_test,	QST_CAP_PORT_TEST, .critical = true },
	{ "diagnostics",	run_harmless_tests,	QST_CAP_TESTS },
	{ "write",		step_write,	.critical = true },
	{ "read",		step_read },
	{ "space-files",	step_space_files },
	{ "space-blocks",	step_space_blocks },
	{ "seek",		step_seek },
	{ "reopen",		step_reopen },
	{ "verify",		step_verify, QST_CAP_VERIFY },
	{ "append",		step_append },
	{ "probe",		step_probe,	.is_wanted = has_quirks, .check = check_may_probe },
	{ "stream",		stream },
	{ "room",		step_room,	.is_wanted = wants_room },
	{ "rewind",		step_rewind },
};

struct results {
	struct json_object *steps;
	const char *stopped_by;
	char *failed;
	int nr_passed;
	int nr_failed;
	int nr_not_run;
};

static void check_tape_and_confirm(struct drive *drive)
{
	uint32_t flags = drive_status(drive).flags;
	const char *name = drive->info.name;

	if (flags & QST_STATUS_OPEN)
		fail(EBUSY, "%s: " DRIVE_IN_USE, name);
	if (flags & QST_STATUS_EMPTY)
		fail(ENOMEDIUM, "%s is empty; put in a tape that may be overwritten", name);
	if (flags & QST_STATUS_PROTECTED)
		fail(EROFS, "%s: the tape is write-protected; put in one that may be overwritten",
		     name);
	if (flags & QST_STATUS_WRITE_FAILED)
		fail(EIO, "%s: some data did not reach the tape; %s", name,
		     "save it with 'qstctl recover', and then rewind");
	confirm("this destroys everything on the tape in %s (%s)", name, model_name(&drive->info));
}

static void skip_step(const struct step *step, struct json_object *entry, struct results *results,
		      const char *why)
{
	json_put_text(entry, "verdict", "not-run");
	print_text("NOT RUN  %s, since %s\n", step->name, why);
	results->nr_not_run++;
}

static void run_step(struct drive *drive, const struct step *step, struct results *results)
{
	struct json_object *entry = json_put_object(results->steps, step->name);
	double start = monotonic_seconds(), seconds;
	const char *failure;

	if (results->stopped_by) {
		skip_step(step, entry, results, text_of("%s failed", results->stopped_by));
		return;
	}
	failure = step->check ? attempt(step->check, drive, json_root()) : NULL;
	if (failure && attempt_errno() == EPERM) {
		skip_step(step, entry, results, failure);
		return;
	}
	fflush(stdout);
	failure = attempt(step->run, drive, entry);
	/* The generic profile advertises a command until the drive has rejected it. */
	if (failure && step->capability && !step->critical && attempt_errno() == EOPNOTSUPP) {
		skip_step(step, entry, results, "the drive does not support it");
		return;
	}
	seconds = monotonic_seconds() - start;
	json_put_text(entry, "verdict", failure ? "failed" : "passed");
	json_put_rate(entry, "seconds", seconds);
	if (!failure) {
		print_text("PASSED   %s, %.1f s\n", step->name, seconds);
		results->nr_passed++;
		return;
	}
	print_text("FAILED   %s, %.1f s: %s\n", step->name, seconds, failure);
	results->nr_failed++;
	text_append(&results->failed, ", ", step->name);
	results->stopped_by = step->critical ? step->name : NULL;
	/* A failed write fails the close as well, which must not count against the next step. */
	attempt(drive_close, drive, json_root());
}

void run_selftest(struct drive *drive)
{
	struct results results = {};

	stream_bytes = number_argument(request.nr_args ? request.args[0] : DEFAULT_BYTES, "BYTES",
				       "bytes", 1, MAX_BYTES);
	drive_find(drive);
	check_tape_and_confirm(drive);
	findings_begin(drive);

	print_text("qstctl selftest of %s (%s)\n\n", drive->info.name, model_name(&drive->info));
	results.steps = json_put_object(report, "steps");
	for (const struct step *step = steps; step < steps + ARRAY_SIZE(steps); step++)
		if ((drive->info.capabilities & step->capability) == step->capability &&
		    (!step->is_wanted || step->is_wanted(drive)))
			run_step(drive, step, &results);

	drive_close(drive);
	show_report(json_put_object(report, "report"), drive);
	show_findings(drive);
	print_text("\nResult: %d passed, %d failed, %d not run.\n", results.nr_passed,
		   results.nr_failed, results.nr_not_run);
	if (results.failed)
		fail(EIO, "%s: %s failed", drive->info.name, results.failed);
}
