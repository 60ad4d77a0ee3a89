/* SPDX-License-Identifier: GPL-2.0-only */
/* The parts of qstctl watch. watch.c asks the drive, and the other files only print. */
#ifndef QSTCTL_WATCH_H
#define QSTCTL_WATCH_H

#include "qstctl.h"

#define WATCH_NR_EVENTS		10
#define WATCH_LINE_BYTES	512

/**
 * struct job - what watch knows of the drive's work
 * @status: the latest status
 * @counters: the latest counters, whose age is kept up to date
 * @read_rate: bytes a second, over the last few seconds, or -1 if not yet known
 * @write_rate: likewise
 * @events: the latest events in words; the newest is at (@nr_events - 1) % %WATCH_NR_EVENTS
 * @nr_events: how many there have been
 */
struct job {
	struct qst_status status;
	struct qst_counters counters;
	double read_rate, write_rate;
	char events[WATCH_NR_EVENTS][WATCH_LINE_BYTES];
	uint64_t nr_events;
};

/* watch_event.c. @error is all zeros unless @event is an error that the driver still has. */
void event_describe(char line[WATCH_LINE_BYTES], const struct qst_event_record *event,
		    const struct qst_error *error);
/* @status may be NULL. */
void event_print_json(const struct drive *drive, const struct qst_event_record *event,
		      const struct qst_error *error, const struct qst_status *status);
void event_print_listening(const struct drive *drive, const struct qst_status *status);

/* watch_screen.c */
bool screen_is_available(void);
void screen_draw(const struct drive *drive, const struct job *job);
void screen_print_summary(const struct job *job);

#endif
