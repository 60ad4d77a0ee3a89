// SPDX-License-Identifier: GPL-2.0-only
/*
 * qstctl watch. It uses the control node alone, so that it never keeps a job from opening the
 * drive, and the driver sends no command for it that would stop the tape.
 *
 * It runs until a signal ends it, the drive is removed, or nobody reads its output. It may run
 * for days, so nothing in its loop keeps memory.
 */
#include <math.h>
#include <poll.h>
#include <sys/param.h>
#include <unistd.h>

#include "watch.h"

#define SAMPLE_INTERVAL_S	1
#define SAMPLES_PER_COUNTERS	3
/* A drive takes data in bursts, so the rate is measured over this many samples. */
#define RATE_SAMPLES		5

struct sample {
	double time_s;
	uint64_t read_bytes, written_bytes;
};

struct watch {
	struct drive *drive;
	struct qst_listener *listener;
	bool on_screen;
	struct job job;
	struct sample samples[RATE_SAMPLES];
	uint64_t nr_samples;
	double counted_at_s;
	uint64_t age_then_ms;
};

/* A failure is the last line of the JSON, and has a name like every other. */
void watch_begin_report(void)
{
	json_lines = true;
	json_put_text(report, "event", "failure");
}

static void measure_rates(struct watch *watch, double now_s)
{
	struct sample *slot = &watch->samples[watch->nr_samples % RATE_SAMPLES];
	struct sample old = watch->nr_samples < RATE_SAMPLES ? watch->samples[0] : *slot;
	struct job *job = &watch->job;

	*slot = (struct sample){
		now_s, job->status.total_read_bytes, job->status.total_written_bytes
	};
	if (!watch->nr_samples++)
		return;
	job->read_rate = (slot->read_bytes - old.read_bytes) / (now_s - old.time_s);
	job->write_rate = (slot->written_bytes - old.written_bytes) / (now_s - old.time_s);
}

/* If the drive does not answer, the last counts stay and grow older. */
static void fetch_counters(struct watch *watch)
{
	struct qst_counters counters;

	if (qst_drive_get_counters(watch->drive->handle, &counters))
		return;
	watch->job.counters = counters;
	watch->age_then_ms = counters.age_ms;
	watch->counted_at_s = monotonic_seconds();
}

/* A call that fails is passed over. If the drive has gone, an event says so. */
static void take_sample(struct watch *watch)
{
	struct job *job = &watch->job;
	struct qst_status status;
	double now_s;

	if (!(watch->nr_samples % SAMPLES_PER_COUNTERS))
		fetch_counters(watch);
	if (qst_drive_get_status(watch->drive->handle, &status))
		return;
	now_s = monotonic_seconds();
	job->status = status;
	job->counters.age_ms = watch->age_then_ms + (now_s - watch->counted_at_s) * MSEC_PER_SEC;
	measure_rates(watch, now_s);
	if (!watch->on_screen)
		screen_print_summary(job);
}

static void show_event(struct watch *watch, const struct qst_event_record *event)
{
	struct qst_drive *handle = watch->drive->handle;
	struct job *job = &watch->job;
	char *line = job->events[job->nr_events++ % WATCH_NR_EVENTS];
	struct qst_status status;
	struct qst_error error;
	bool has_status;

	if (!event->error_sequence || qst_drive_get_error(handle, event->error_sequence, &error))
		error = (struct qst_error){};
	if (json_output) {
		has_status = event->kind == QST_EVENT_OVERFLOW &&
			     !qst_drive_get_status(handle, &status);
		event_print_json(watch->drive, event, &error, has_status ? &status : NULL);
		return;
	}
	event_describe(line, event, &error);
	if (!watch->on_screen)
		print_text("%s\n", line);
}

static void flush_output(struct watch *watch)
{
	if (watch->on_screen)
		screen_draw(watch->drive, &watch->job);
	if (fflush(stdout))
		finish(EXIT_FAILURE);
}

static void take_events(struct watch *watch)
{
	struct qst_event_record event;
	int ret;

	while ((ret = qst_listener_wait(watch->listener, 0, &event)) > 0) {
		show_event(watch, &event);
		flush_output(watch);
	}
	if (ret < 0)
		fail(errno, "%s: %s", watch->drive->info.name, qst_last_error());
}

/* Without the second descriptor, "watch | grep -m 1" would last until the event after its own. */
static void wait_for_event(struct watch *watch, int timeout_ms)
{
	struct pollfd fds[] = {
		{ .fd = qst_listener_get_fd(watch->listener), .events = POLLIN },
		{ .fd = STDOUT_FILENO },
	};

	if (poll(fds, ARRAY_SIZE(fds), timeout_ms) < 0 && errno != EINTR)
		fail_errno("poll");
	if (fds[1].revents)
		exit(EXIT_SUCCESS);
}

static void NORETURN follow_events(struct watch *watch)
{
	struct qst_status status = drive_status(watch->drive);

	event_print_listening(watch->drive, &status);
	flush_output(watch);
	for (;;) {
		wait_for_event(watch, -1);
		take_events(watch);
	}
}

static void NORETURN follow_job(struct watch *watch)
{
	static char buffer[BUFSIZ];
	double next_s = 0;

	/* A terminal gets each screen in one write, and not line by line. */
	setvbuf(stdout, buffer, _IOFBF, sizeof(buffer));
	for (;;) {
		if (monotonic_seconds() >= next_s) {
			take_sample(watch);
			flush_output(watch);
			next_s = monotonic_seconds() + SAMPLE_INTERVAL_S;
		}
		wait_for_event(watch, MAX(ceil((next_s - monotonic_seconds()) * MSEC_PER_SEC), 0));
		take_events(watch);
	}
}

void run_watch(struct drive *drive)
{
	struct watch watch = {
		.drive = drive,
		.on_screen = !json_output && screen_is_available(),
		.job.counters = { .rewrites = -1, .underruns = -1, .remaining_bytes = -1 },
		.job.read_rate = -1,
		.job.write_rate = -1,
	};

	drive_find_nodes(drive);
	if (control_is_denied(drive->control))
		fail_errno("%s", drive->control);
	drive_find(drive);
	/* Listen before asking for the status, so that no change falls between the two. */
	watch.listener = qst_drive_listen(drive->handle);
	if (!watch.listener)
		drive_fail(drive, errno, "listen for events");
	if (json_output)
		follow_events(&watch);
	follow_job(&watch);
}
