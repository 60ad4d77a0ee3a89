// SPDX-License-Identifier: GPL-2.0-only
/* The progress line, redrawn a few times a second. It is shown only on a terminal. */
#include <unistd.h>

#include <tools/lib/clock.h>
#include <tools/lib/terminal.h>

#include "tally.h"

#define REDRAW_S	0.25
/* Longer than a stop and restart of the tape, so that the displayed rate is steady. */
#define RATE_SPAN_S	4.0

void progress_show(const char *doing, const struct tally *tally)
{
	static double drawn_s, span_start_s, rate;
	static uint64_t span_start_bytes;
	static int is_terminal = -1;
	char amount[FORMAT_BYTES_MAX], speed[FORMAT_BYTES_MAX], *line;
	double at_s;

	if (is_terminal < 0) {
		is_terminal = isatty(STDERR_FILENO);
		span_start_s = monotonic_seconds();
	}
	at_s = is_terminal ? monotonic_seconds() : 0;
	if (!is_terminal || (progress_is_visible() && at_s - drawn_s < REDRAW_S))
		return;
	drawn_s = at_s;
	if (at_s - span_start_s >= (span_start_bytes ? RATE_SPAN_S : REDRAW_S))
		rate = (tally->all.bytes - span_start_bytes) / (at_s - span_start_s);
	if (at_s - span_start_s >= RATE_SPAN_S) {
		span_start_s = at_s;
		span_start_bytes = tally->all.bytes;
	}

	line = text_of("%s %s: %s, %s/s, %" PRIu64 " error%s", doing, tally_position(tally),
		       format_bytes(amount, tally->all.bytes), format_bytes(speed, rate),
		       tally->all.nr_bad, plural(tally->all.nr_bad));
	print_progress(line);
	free(line);
}
