// SPDX-License-Identifier: GPL-2.0-only
/* Count commands, bytes and retries, for sysfs and for QSTIOC_GET_COUNTERS. */
#include <linux/ktime.h>

#include "drive/stats.h"
#include "drive/trace.h"

static void keep_sample(struct qst_tape *tape, const struct qst_counters *counters)
{
	struct qst_sample *sample = &tape->sample;

	sample->counters = *counters;
	sample->counters.sampled_bytes_read = counters->bytes_read;
	sample->counters.sampled_bytes_written = counters->bytes_written;
	sample->counters.flags = QST_COUNTERS_DATED;
	sample->time_ns = ktime_get_boottime_ns();
}

/* The drive has just given @counters. */
void qst_stats_keep_sample(struct qst_tape *tape, const struct qst_counters *counters)
{
	spin_lock(&tape->report_lock);
	keep_sample(tape, counters);
	spin_unlock(&tape->report_lock);
}

/* Start the counts for a new cartridge. */
void qst_stats_new_cartridge(struct qst_tape *tape)
{
	s64 retries = qst_has(tape, QST_COUNTS_RETRIES) ? 0 : QST_UNKNOWN;

	tape->drive.nr_cartridges++;
	spin_lock(&tape->report_lock);
	tape->stats.cartridge = (struct qst_counters){
		.rewrites = retries,
		.rereads = retries,
		.underruns = retries,
		.corrected = QST_UNKNOWN,
		.remaining_bytes = QST_UNKNOWN,
		.capacity_bytes = QST_UNKNOWN,
	};
	tape->sample.counters = tape->stats.cartridge;
	/* No retries in no bytes is true without asking. */
	if (!retries)
		keep_sample(tape, &tape->stats.cartridge);
	spin_unlock(&tape->report_lock);
	WRITE_ONCE(tape->sample.useless, false);
}

/*
 * Count a command that has ended. A drive reports its retries some time after the
 * transfer that needed them, so they are attributed to the last read or write.
 */
void qst_stats_count_command(struct qst_tape *tape, enum qst_traffic kind, u32 bytes, u64 ns)
{
	u64 soft_errors = atomic64_read(&tape->drive.soft_errors);
	u64 underruns = atomic64_read(&tape->drive.underruns);
	struct qst_stats *stats = &tape->stats;
	struct qst_counters *counters = &stats->cartridge;

	atomic64_inc(&stats->count[kind]);
	atomic64_add(bytes, &stats->bytes[kind]);
	atomic64_add(ns, &stats->ns[kind]);
	atomic64_dec(&stats->in_flight);
	if (bytes)
		stats->wrote_last = kind == QST_TRAFFIC_WRITE;

	spin_lock(&tape->report_lock);
	if (qst_has(tape, QST_COUNTS_RETRIES)) {
		*(stats->wrote_last ? &counters->rewrites : &counters->rereads) +=
			soft_errors - stats->soft_errors_seen;
		counters->underruns += underruns - stats->underruns_seen;
		/* The drive may have given them before this command's transfer. */
		if (tape->drive.counts_fetched)
			keep_sample(tape, counters);
	}
	*(stats->wrote_last ? &counters->bytes_written : &counters->bytes_read) += bytes;
	spin_unlock(&tape->report_lock);

	if (underruns != stats->underruns_seen)
		trace_qst_underrun(tape->index, underruns - stats->underruns_seen);
	stats->soft_errors_seen = soft_errors;
	stats->underruns_seen = underruns;
}

void qst_stats_count_bad_block(struct qst_tape *tape)
{
	spin_lock(&tape->report_lock);
	tape->stats.cartridge.uncorrected++;
	spin_unlock(&tape->report_lock);
}
