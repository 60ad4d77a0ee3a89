// SPDX-License-Identifier: GPL-2.0-only
/* Count commands, bytes and retries, for sysfs and for QSTIOC_GET_COUNTERS. */
#include "drive/stats.h"
#include "drive/trace.h"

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
	spin_unlock(&tape->report_lock);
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
	*(stats->wrote_last ? &counters->bytes_written : &counters->bytes_read) += bytes;
	if (qst_has(tape, QST_COUNTS_RETRIES)) {
		*(stats->wrote_last ? &counters->rewrites : &counters->rereads) +=
			soft_errors - stats->soft_errors_seen;
		counters->underruns += underruns - stats->underruns_seen;
	}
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
