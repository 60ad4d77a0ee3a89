// SPDX-License-Identifier: GPL-2.0-only
/* qstctl log: each error counter, its rate per megabyte read or written, and the drive's health. */
#include "qstctl.h"

#define UNKNOWN		"not reported"

static void show_bytes(const char *member, const char *label, int64_t bytes)
{
	char size[FORMAT_BYTES_MAX];

	json_put_count(report, member, bytes);
	print_text(FIELD "%s\n", label, bytes < 0 ? UNKNOWN : format_bytes(size, bytes));
}

static void show_counter(const char *member, const char *label, int64_t count, double rate,
			 const char *direction)
{
	struct json_object *counter = json_put_object(report, member);

	json_put_count(counter, "count", count);
	json_put_rate(counter, "per_megabyte", rate);
	if (count < 0)
		print_text(FIELD UNKNOWN "\n", label);
	else if (rate < 0)
		print_text(FIELD "%" PRId64 "\n", label, count);
	else
		print_text(FIELD "%-10" PRId64 " %.2f per MB %s\n", label, count, rate, direction);
}

static void show_counters(const struct qst_counters *log)
{
	show_counter("rewrites", "Rewrites:", log->rewrites,
		     qst_counters_per_megabyte(log, QST_RATE_REWRITES), "written");
	show_counter("rereads", "Rereads:", log->rereads,
		     qst_counters_per_megabyte(log, QST_RATE_REREADS), "read");
	show_counter("corrected", "Corrected:", log->corrected,
		     qst_counters_per_megabyte(log, QST_RATE_CORRECTED), "read");
	show_counter("uncorrected", "Uncorrected:", log->uncorrected,
		     qst_counters_per_megabyte(log, QST_RATE_UNCORRECTED), "read");
	show_counter("underruns", "Underruns:", log->underruns,
		     qst_counters_per_megabyte(log, QST_RATE_UNDERRUNS), "transferred");
}

/* Counts that the drive gave earlier must not pass for the present ones. */
static void show_age(const struct qst_counters *log, const struct qst_status *status)
{
	bool dated = log->flags & QST_COUNTERS_DATED, current = log->flags & QST_COUNTERS_CURRENT;
	char read[FORMAT_BYTES_MAX], written[FORMAT_BYTES_MAX];

	json_put_bool(report, "counters_are_current", current);
	json_put_count(report, "counters_age_ms", dated ? (int64_t)log->age_ms : -1);
	json_put_count(report, "sampled_bytes_read", dated ? log->sampled_bytes_read : -1);
	json_put_count(report, "sampled_bytes_written", dated ? log->sampled_bytes_written : -1);
	if (dated && !current)
		print_text(FIELD "the drive gave its counts %s ago, at %s read and %s written\n",
			   "Age:", age_text(log->age_ms),
			   format_bytes(read, log->sampled_bytes_read),
			   format_bytes(written, log->sampled_bytes_written));
	else if (!dated && status->flags & QST_STATUS_OPEN)
		print_text(FIELD "not known; the drive cannot be asked just now\n", "Age:");
}

void run_log(struct drive *drive)
{
	struct qst_counters log;
	struct qst_health health;
	struct qst_status status;

	drive_find(drive);
	drive_check(drive, qst_drive_get_counters(drive->handle, &log), "get its counters");
	fetch_health(drive, &health);
	status = drive_status(drive);
	print_text("%s, since the cartridge was loaded:\n", drive->info.name);
	show_bytes("bytes_read", "Read:", log.bytes_read);
	show_bytes("bytes_written", "Written:", log.bytes_written);
	show_counters(&log);
	show_bytes("remaining_bytes", "Remaining:", log.remaining_bytes);
	show_bytes("capacity_bytes", "Capacity:", log.capacity_bytes);
	show_age(&log, &status);
	show_health(drive, &status, &health);
}
