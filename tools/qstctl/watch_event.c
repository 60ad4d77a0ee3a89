// SPDX-License-Identifier: GPL-2.0-only
/* An event in words, and as a line of JSON. The names in the JSON must not change. */
#include <time.h>

#include "watch.h"

static const char * const texts[] = {
	[QST_EVENT_OVERFLOW]		= "events were missed",
	[QST_EVENT_CARTRIDGE_IN]	= "a cartridge was loaded",
	[QST_EVENT_CARTRIDGE_OUT]	= "the cartridge was unloaded",
	[QST_EVENT_ERROR]		= "an error that the driver no longer lists",
	[QST_EVENT_EARLY_WARNING]	= "writing passed the early warning",
	[QST_EVENT_POSITION_LOST]	= "the position was lost",
	[QST_EVENT_CLEANING]		= "the drive asks for a cleaning cartridge",
	[QST_EVENT_DRIVE_REMOVED]	= "the drive was removed",
};

static const char *event_text(const struct qst_event_record *event, const struct qst_error *error)
{
	if (error->sequence)
		return error->text;
	if (event->kind < ARRAY_SIZE(texts) && texts[event->kind])
		return texts[event->kind];
	return "an event that this qstctl does not know";
}

void event_describe(char line[WATCH_LINE_BYTES], const struct qst_event_record *event,
		    const struct qst_error *error)
{
	time_t seconds = event->time_ns / NSEC_PER_SEC;
	size_t len = strftime(line, WATCH_LINE_BYTES, "%T ", localtime(&seconds));

	if (event->nr_lost)
		len += sprintf(line + len, "%llu ", event->nr_lost);
	snprintf(line + len, WATCH_LINE_BYTES - len, "%s", event_text(event, error));
}

static struct json_object *begin_line(const struct drive *drive, const char *name, time_t when)
{
	struct json_object *line = json_root();

	json_put_text(line, "event", name);
	json_put_text(line, "device", drive->no_rewind);
	json_put_time(line, "time", when);
	return line;
}

static void end_line(struct json_object *line, const struct qst_status *status)
{
	if (status) {
		free(put_state(line, status->flags));
		put_place(line, "position", &status->position);
	}
	json_print_line(stdout, line);
	putchar('\n');
	json_object_put(line);
}

void event_print_json(const struct drive *drive, const struct qst_event_record *event,
		      const struct qst_error *error, const struct qst_status *status)
{
	const char *name = qst_event_name(event->kind);
	struct json_object *line = begin_line(drive, name, event->time_ns / NSEC_PER_SEC);

	json_put_int(line, "sequence", event->sequence);
	put_place(line, "place", error->sequence ? &error->place : &event->place);
	json_put_text(line, "text", event_text(event, error));
	if (event->kind == QST_EVENT_ERROR) {
		put_cause(line, "cause", event->cause);
		free(put_hex(line, "raw", error->raw, error->raw_len));
	}
	if (event->kind == QST_EVENT_OVERFLOW)
		json_put_int(line, "lost_events", event->nr_lost);
	end_line(line, status);
}

void event_print_listening(const struct drive *drive, const struct qst_status *status)
{
	end_line(begin_line(drive, "listening", time(NULL)), status);
}
