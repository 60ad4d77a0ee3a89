// SPDX-License-Identifier: GPL-2.0-only
/* qstctl log: each error counter, its rate per megabyte read or written, and the drive's health. */
#include "qstctl.h"

#define MEGABYTE	1e6
#define UNKNOWN		"not reported"

static void show_bytes(const char *member, const char *label, int64_t bytes)
{
	char size[FORMAT_BYTES_MAX];

	json_put_count(report, member, bytes);
	print_text(FIELD "%s\n", label, bytes < 0 ? UNKNOWN : format_bytes(size, bytes));
}

static void show_counter(const char *member, const char *label, int64_t count, int64_t bytes,
			 const char *direction)
{
	struct json_object *counter = json_put_object(report, member);
	double rate = count >= 0 && bytes > 0 ? count * MEGABYTE / bytes : -1;

	json_put_count(counter, "count", count);
	json_put_rate(counter, "per_megabyte", rate);
	if (count < 0)
		print_text(FIELD UNKNOWN "\n", label);
	else if (rate < 0)
		print_text(FIELD "%" PRId64 "\n", label, count);
	else
		print_text(FIELD "%-10" PRId64 " %.2f per MB %s\n", label, count, rate, direction);
}

void run_log(struct drive *drive)
{
	struct qst_counters log = {};
	struct qst_health health;
	struct qst_status status;

	drive_find(drive);
	drive_ioctl(drive, drive->control, QSTIOC_GET_COUNTERS, &log, "get its counters");
	fetch_health(drive, &health);
	status = drive_status(drive);
	print_text("%s, since the cartridge was loaded:\n", drive->info.name);
	show_bytes("bytes_read", "Read:", log.bytes_read);
	show_bytes("bytes_written", "Written:", log.bytes_written);
	show_counter("rewrites", "Rewrites:", log.rewrites, log.bytes_written, "written");
	show_counter("rereads", "Rereads:", log.rereads, log.bytes_read, "read");
	show_counter("corrected", "Corrected:", log.corrected, log.bytes_read, "read");
	show_counter("uncorrected", "Uncorrected:", log.uncorrected, log.bytes_read, "read");
	show_counter("underruns", "Underruns:", log.underruns, log.bytes_read + log.bytes_written,
		     "transferred");
	show_bytes("remaining_bytes", "Remaining:", log.remaining_bytes);
	show_bytes("capacity_bytes", "Capacity:", log.capacity_bytes);
	show_health(drive, &status, &health);
}
