// SPDX-License-Identifier: GPL-2.0-only
/*
 * A job as a screen, or as one line for a pipe.
 *
 * Each screen is drawn from the top left corner, and is cut to the terminal's present size.
 * No mode of the terminal is changed, and the cursor is left below the text. So a signal may
 * end or stop the program at any time, with nothing to restore.
 */
#include <string.h>
#include <sys/ioctl.h>
#include <sys/param.h>
#include <time.h>
#include <unistd.h>

#include "watch.h"

#define CURSOR_HOME	"\033[H"
#define ERASE_LINE_END	"\033[K"
#define ERASE_BELOW	"\033[J"
#define DEFAULT_COLUMNS	80
#define DEFAULT_ROWS	24
#define LABEL		"%-11s"
#define UNKNOWN		"not reported"
/* watch asks for the counters more often than this, so older ones could not be renewed. */
#define STALE_MS	10000

enum item { STATE, POSITION, RATE, RING, UNDERRUNS, REWRITES, ROOM, NR_ITEMS };

static const struct {
	const char *label;
	const char *word;
} item_names[NR_ITEMS] = {
	[STATE]		= { "State:", "" },
	[POSITION]	= { "Position:", "at " },
	[RATE]		= { "Rate:", "" },
	[RING]		= { "Ring:", "ring " },
	[UNDERRUNS]	= { "Underruns:", "underruns " },
	[REWRITES]	= { "Rewrites:", "rewrites " },
	[ROOM]		= { "Room left:", "room " },
};

/* All of these return allocated text, or NULL for what is not known. */

static char *rate_text(const struct job *job)
{
	bool reading = job->read_rate > job->write_rate;
	double rate = MAX(job->read_rate, job->write_rate);
	char size[FORMAT_BYTES_MAX];

	if (rate < 0)
		return text_of("measuring");
	if (!rate || !(job->status.flags & QST_STATUS_OPEN))
		return text_of("no data is moving");
	return text_of("%s %s/s", reading ? "reading" : "writing", format_bytes(size, rate));
}

static char *ring_text(const struct qst_status *status)
{
	char fill[FORMAT_BYTES_MAX], size[FORMAT_BYTES_MAX];

	format_bytes(fill, status->ring_fill_bytes);
	if (!status->ring_size_bytes)
		return text_of("%s", fill);
	return text_of("%s of %s (%llu%%)", fill, format_bytes(size, status->ring_size_bytes),
		       100 * status->ring_fill_bytes / status->ring_size_bytes);
}

static bool is_stale(const struct qst_counters *counters)
{
	return !(counters->flags & QST_COUNTERS_DATED) || counters->age_ms >= STALE_MS;
}

/* Frees @text. */
static char *with_age(char *text, const struct qst_counters *counters)
{
	char *age, *dated;

	if (!is_stale(counters))
		return text;
	age = counters->flags & QST_COUNTERS_DATED ? age_text(counters->age_ms) : NULL;
	dated = text_of("%s, %s ago", text, age ?: "some time");
	free(age);
	free(text);
	return dated;
}

static char *count_text(const struct qst_counters *counters, int64_t count, enum qst_rate which)
{
	double rate = qst_counters_per_megabyte(counters, which);

	if (count < 0)
		return NULL;
	return with_age(rate <= 0 ? text_of("%" PRId64, count) :
			text_of("%" PRId64 " (%.2f per MB)", count, rate), counters);
}

static char *room_text(const struct job *job)
{
	const struct qst_counters *counters = &job->counters;
	bool has_fresh = counters->remaining_bytes >= 0 && !is_stale(counters);
	char size[FORMAT_BYTES_MAX];

	if (job->status.flags & QST_STATUS_EARLY_WARNING)
		return text_of("none");
	if (job->status.room_bytes && !has_fresh)
		return text_of("at least %s", format_bytes(size, job->status.room_bytes));
	if (counters->remaining_bytes < 0)
		return NULL;
	return with_age(text_of("%s", format_bytes(size, counters->remaining_bytes)), counters);
}

static void describe_job(char *items[NR_ITEMS], const struct job *job)
{
	const struct qst_counters *counters = &job->counters;
	const struct qst_status *status = &job->status;

	items[STATE] = state_text(status->flags) ?: text_of("not ready");
	items[POSITION] = place_text(&status->position);
	items[RATE] = rate_text(job);
	items[RING] = ring_text(status);
	items[UNDERRUNS] = count_text(counters, counters->underruns, QST_RATE_UNDERRUNS);
	items[REWRITES] = count_text(counters, counters->rewrites, QST_RATE_REWRITES);
	items[ROOM] = room_text(job);
}

bool screen_is_available(void)
{
	return isatty(STDOUT_FILENO) && strcmp(getenv("TERM") ?: "dumb", "dumb");
}

/* Frees @text. The last row and column stay empty, so that nothing scrolls or wraps. */
static void draw_line(struct winsize *left, char *text)
{
	if (left->ws_row > 1) {
		printf("%.*s" ERASE_LINE_END "\n", left->ws_col - 1, text);
		left->ws_row--;
	}
	free(text);
}

static void draw_events(struct winsize *left, const struct job *job)
{
	draw_line(left, text_of(LABEL "%s", "Events:", job->nr_events ? "newest first" : "none"));
	for (uint64_t i = 1; i <= MIN(job->nr_events, WATCH_NR_EVENTS); i++)
		draw_line(left, text_of("  %s",
					job->events[(job->nr_events - i) % WATCH_NR_EVENTS]));
}

void screen_draw(const struct drive *drive, const struct job *job)
{
	struct winsize left = {};
	char *items[NR_ITEMS];

	ioctl(STDOUT_FILENO, TIOCGWINSZ, &left);
	left.ws_col = left.ws_col ?: DEFAULT_COLUMNS;
	left.ws_row = left.ws_row ?: DEFAULT_ROWS;
	describe_job(items, job);
	fputs(CURSOR_HOME, stdout);
	draw_line(&left, text_of(LABEL "%s, profile %s", "Drive:", drive->info.name,
				 drive->info.profile));
	for (int i = 0; i < NR_ITEMS; i++) {
		draw_line(&left, text_of(LABEL "%s", item_names[i].label, items[i] ?: UNKNOWN));
		free(items[i]);
	}
	draw_events(&left, job);
	fputs(ERASE_BELOW, stdout);
}

/* Prints nothing if the line would be the same as the last. */
void screen_print_summary(const struct job *job)
{
	char *items[NR_ITEMS], *line = NULL, when[sizeof("hh:mm:ss")];
	time_t now = time(NULL);
	static char *last;

	describe_job(items, job);
	for (int i = 0; i < NR_ITEMS; i++) {
		char *part = items[i] ? text_of("%s%s", item_names[i].word, items[i]) : NULL;

		if (part)
			text_append(&line, "; ", part);
		free(part);
		free(items[i]);
	}
	strftime(when, sizeof(when), "%T", localtime(&now));
	if (!last || strcmp(line, last))
		print_text("%s %s\n", when, line);
	free(last);
	last = line;
}
