// SPDX-License-Identifier: GPL-2.0-only
/*
 * qstctl selftest: the tests that suit a real drive, and a result to send in.
 * Nothing is tested until the user has given up the tape. Once that is so, the
 * result is printed whatever fails, and ends in the facts of a bug report.
 */
#include "qstctl.h"

/* More than a track of a 60 MB cartridge, and less than a 600-foot reel. */
#define DEFAULT_BYTES	"8M"
#define MAX_BYTES	(64LL << 30)

static int64_t stream_bytes;

static void stream(struct drive *drive)
{
	exercise_stream(drive, stream_bytes);
}

/**
 * struct step - one test
 * @name: its permanent name
 * @run: returns only if it passes
 * @needs: the capability without which it is left out, or 0
 * @vital: the later ones would be unsafe or mean nothing if it fails
 */
static const struct step {
	const char *name;
	void (*run)(struct drive *drive);
	uint64_t needs;
	bool vital;
} steps[] = {
	/* Over a bad cable, one command may arrive as another. */
	{ "adapter",		port_test,	QST_CAP_PORT_TEST, .vital = true },
	{ "diagnostics",	diag_harmless,	QST_CAP_TESTS },
	{ "write",		exercise_write,	.vital = true },
	{ "read",		exercise_read },
	{ "space-files",	exercise_space_files },
	{ "space-blocks",	exercise_space_blocks },
	{ "seek",		exercise_seek },
	{ "reopen",		exercise_reopen },
	{ "verify",		exercise_verify, QST_CAP_VERIFY },
	{ "append",		exercise_append },
	{ "stream",		stream },
	{ "rewind",		exercise_rewind },
};

struct outcome {
	struct json_object *steps;
	const char *stopped_by;
	char *failed;
	int nr_passed;
	int nr_failed;
	int nr_not_run;
};

static void get_consent(struct drive *drive)
{
	uint32_t flags = drive_status(drive).flags;
	const char *name = drive->info.name;

	if (flags & QST_STATUS_OPEN)
		fail(EBUSY, "%s: another program is using the drive", name);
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

static void pass_over(const struct step *step, struct json_object *entry, struct outcome *outcome,
		      const char *why)
{
	json_put_text(entry, "verdict", "not-run");
	print_text("NOT RUN  %s, since %s\n", step->name, why);
	outcome->nr_not_run++;
}

static void take_step(struct drive *drive, const struct step *step, struct outcome *outcome)
{
	struct json_object *entry = json_put_object(outcome->steps, step->name);
	double start = monotonic_seconds(), seconds;
	const char *failure;

	if (outcome->stopped_by) {
		pass_over(step, entry, outcome, text_of("%s failed", outcome->stopped_by));
		return;
	}
	fflush(stdout);
	failure = attempt(step->run, drive, entry);
	/* A drive of no known family is taken to have each command until it refuses it. */
	if (failure && step->needs && !step->vital && attempt_errno() == EOPNOTSUPP) {
		pass_over(step, entry, outcome, "the drive lacks it");
		return;
	}
	seconds = monotonic_seconds() - start;
	json_put_text(entry, "verdict", failure ? "failed" : "passed");
	json_put_rate(entry, "seconds", seconds);
	if (!failure) {
		print_text("PASSED   %s, %.1f s\n", step->name, seconds);
		outcome->nr_passed++;
		return;
	}
	print_text("FAILED   %s, %.1f s: %s\n", step->name, seconds, failure);
	outcome->nr_failed++;
	text_append(&outcome->failed, ", ", step->name);
	outcome->stopped_by = step->vital ? step->name : NULL;
	/* A failed write fails the close as well, which must not count against the next step. */
	attempt(drive_close, drive, json_root());
}

void run_selftest(struct drive *drive)
{
	struct outcome outcome = {};

	stream_bytes = number_argument(request.nr_args ? request.args[0] : DEFAULT_BYTES, "BYTES",
				       "bytes", 1, MAX_BYTES);
	drive_find(drive);
	get_consent(drive);

	print_text("qstctl selftest of %s (%s)\n\n", drive->info.name, model_name(&drive->info));
	outcome.steps = json_put_object(report, "steps");
	for (const struct step *step = steps; step < steps + ARRAY_SIZE(steps); step++)
		if ((drive->info.capabilities & step->needs) == step->needs)
			take_step(drive, step, &outcome);

	drive_close(drive);
	show_report(json_put_object(report, "report"), drive);
	print_text("\nResult: %d passed, %d failed, %d not run.\n", outcome.nr_passed,
		   outcome.nr_failed, outcome.nr_not_run);
	if (outcome.failed)
		fail(EIO, "%s: %s failed", drive->info.name, outcome.failed);
}
