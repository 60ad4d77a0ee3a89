// SPDX-License-Identifier: GPL-2.0-only
/* The report of qstimg decode. The text lists the first few repairs and gaps, the JSON all. */
#include <tools/lib/terminal.h>

#include "../qstimg.h"
#include "report.h"

#define MAX_LISTED	20

const char *const status_names[NR_BLOCK_STATUSES] = { "good", "rewritten", "repaired", "missing" };

int count_by_status(const struct assembly *assembly, int track, int counts[NR_BLOCK_STATUSES])
{
	int total = 0;

	for (int status = 0; status < NR_BLOCK_STATUSES; status++)
		counts[status] = 0;
	for (int i = 0; i < assembly->nr_blocks; i++) {
		if (track < 0 || assembly->results[i].track == track) {
			counts[assembly->results[i].status]++;
			total++;
		}
	}
	return total;
}

/* Negative if it is not known. If decoding failed, @format is QIC_UNKNOWN. */
static double speed_ips(const struct scan *scan, enum qic_format format)
{
	if (!scan->cells_per_s)
		return -1;
	return scan->cells_per_s / qic_spec(format ?: scan->format)->cells_per_inch;
}

void put_scan(struct json_object *json, const struct scan *scan, enum qic_format format)
{
	json_put_text(json, "kind", scan->kind);
	json_put_text(json, "channel", scan->channel);
	json_put_text(json, "signal", scan->channel ? edges_name(scan->edges) : NULL);
	json_put_rate(json, "speed_ips", speed_ips(scan, format));
	json_put_rate(json, "shift_percent", scan->channel ? 100 * scan->shift : -1);
	json_put_int(json, "good_readings", scan->nr_good);
	json_put_int(json, "damaged_readings", scan->nr_damaged);
}

static void report_scan(struct json_object *list, const struct scan *scan, enum qic_format format)
{
	struct json_object *json = json_put_object(list, NULL);
	char *channel, *path;

	json_put_text(json, "file", scan->path);
	put_scan(json, scan, format);
	if (!scan->channel)
		return;

	path = escape_text(scan->path);
	channel = escape_text(scan->channel);
	print_text("%s: %s, channel %s, %s\n", path, scan->kind, channel, edges_text(scan->edges));
	print_text("  %s%.1f%% rms bit shift, %" PRIu64 " good and %" PRIu64 " damaged readings\n",
		   scan->cells_per_s ? text_of("%.1f ips, ", speed_ips(scan, format)) : "",
		   100 * scan->shift, scan->nr_good, scan->nr_damaged);
	free(channel);
	free(path);
}

void report_captures(const struct findings *findings)
{
	struct json_object *list = json_put_array(report, "captures");

	for (int i = 0; i < findings->nr_scans; i++)
		report_scan(list, &findings->scans[i], findings->assembly.format);
}

/* A rewritten block is a good one too. */
static void report_counts(struct json_object *json, const char *name, int total, int *counts)
{
	counts[BLOCK_GOOD] += counts[BLOCK_REWRITTEN];
	json_put_int(json, "blocks", total);
	for (int status = 0; status < NR_BLOCK_STATUSES; status++)
		json_put_int(json, status_names[status], counts[status]);
	print_text("%-7s %8d %8d %10d %9d %8d\n", name, total, counts[BLOCK_GOOD],
		   counts[BLOCK_REWRITTEN], counts[BLOCK_REPAIRED], counts[BLOCK_MISSING]);
}

static int report_tracks(const struct assembly *assembly)
{
	struct json_object *list = json_put_array(report, "tracks"), *json;
	int counts[NR_BLOCK_STATUSES], total;

	print_text("\n");
	print_text("%-7s %8s %8s %10s %9s %8s\n", "track", "blocks", "good", "rewritten",
		   "repaired", "missing");
	for (int track = 0; track <= NO_TRACK; track++) {
		total = count_by_status(assembly, track, counts);
		if (!total)
			continue;
		json = json_put_object(list, NULL);
		json_put_count(json, "track", track == NO_TRACK ? -1 : track);
		report_counts(json, track == NO_TRACK ? "unknown" : text_of("%d", track), total,
			      counts);
	}
	total = count_by_status(assembly, -1, counts);
	report_counts(report, "all", total, counts);
	print_text("\n");
	return counts[BLOCK_MISSING];
}

char *repair_text(const struct block_result *result)
{
	if (result->nr_copies == 1)
		return text_of("repaired by retiming; chance of error below 1 in %.0f",
			       1 / result->risk);
	return text_of("repaired by a vote of %d copies; chance of error below 1 in %.0f",
		       result->nr_copies, 1 / result->risk);
}

void put_repair(struct json_object *json, const struct block_result *result)
{
	json_put_text(json, "method", result->nr_copies == 1 ? "retiming" : "voting");
	json_put_int(json, "copies", result->nr_copies);
	json_object_object_add(json, "risk", json_object_new_double(result->risk));
}

static void report_repairs(const struct assembly *assembly)
{
	struct json_object *list = json_put_spool(report, "repairs");
	double risk = 0;
	int nr = 0;

	for (int i = 0; i < assembly->nr_blocks; i++) {
		const struct block_result *result = &assembly->results[i];
		struct json_object *json;

		if (result->status != BLOCK_REPAIRED)
			continue;
		risk += result->risk;
		if (nr++ < MAX_LISTED)
			print_text("block %d: %s\n", assembly->first + i, repair_text(result));
		if (!json_output)
			continue;
		json = json_put_object(list, NULL);
		json_put_int(json, "block", assembly->first + i);
		json_put_count(json, "record", result->record);
		put_repair(json, result);
	}
	if (nr > MAX_LISTED)
		print_text("%d more repairs, which --json lists; expect at most %.2g wrong in %d\n",
			   nr - MAX_LISTED, risk, nr);
}

const char *missing_cause(const struct block_result *result)
{
	if (result->status != BLOCK_MISSING)
		return NULL;
	return result->conflict ? "conflicting" : result->nr_copies ? "damaged" : "unseen";
}

int gap_blocks(const struct assembly *assembly, int at)
{
	const char *cause = missing_cause(&assembly->results[at]);
	int end = at + 1;

	while (end < assembly->nr_blocks && missing_cause(&assembly->results[end]) == cause)
		end++;
	return end - at;
}

static void report_gaps(const struct assembly *assembly)
{
	struct json_object *list = json_put_spool(report, "gaps");
	int nr = 0;

	for (int i = 0, end; i < assembly->nr_blocks; i = end) {
		const char *cause = missing_cause(&assembly->results[i]);
		struct json_object *json;

		end = i + gap_blocks(assembly, i);
		if (!cause)
			continue;
		if (nr++ < MAX_LISTED)
			print_text("block%s %d%s: missing (%s), from record %d of the image\n",
				   plural(end - i), assembly->first + i,
				   end - i > 1 ? text_of(" to %d", assembly->first + end - 1) : "",
				   cause, assembly->results[i].record);
		if (!json_output)
			continue;
		json = json_put_object(list, NULL);
		json_put_int(json, "block", assembly->first + i);
		json_put_int(json, "record", assembly->results[i].record);
		json_put_int(json, "count", end - i);
		json_put_text(json, "cause", cause);
	}
	if (nr > MAX_LISTED)
		print_text("%d more gaps, which --json lists\n", nr - MAX_LISTED);
}

static void report_warnings(const struct assembly *assembly)
{
	int unverified = 0, conflicts = 0;

	for (int i = 0; i < assembly->nr_blocks; i++) {
		unverified += assembly->results[i].unverified;
		conflicts += assembly->results[i].conflict;
	}
	json_put_int(report, "unverified_filemarks", unverified);
	if (unverified)
		print_warning("%d filemark%s went unverified: Archive filemarks have no documented CRC",
			      unverified, plural(unverified));
	if (conflicts)
		print_warning("good copies of %d block%s differ: are the captures all of one recording?",
			      conflicts, plural(conflicts));
	if (assembly->nr_reserved)
		print_warning("%d block%s with a reserved control nibble, left out of the image",
			      assembly->nr_reserved, plural(assembly->nr_reserved));
	if (assembly->nr_strays)
		print_warning("%d reading%s with a doubtful address, far beyond block %d, left out of the image",
			      assembly->nr_strays, plural(assembly->nr_strays),
			      assembly->first + assembly->nr_blocks - 1);
	if (assembly->nr_empty)
		print_warning("the captures hold very little of the tape, so %d bad record%s left empty",
			      assembly->nr_empty, assembly->nr_empty == 1 ? " is" : "s are");
	if (assembly->format == QIC_120 && !assembly->certain &&
	    assembly->results[0].status == BLOCK_MISSING)
		print_warning("if the tape is QIC-150, the missing block 1 held no data: use --recording qic-150");
	if (assembly->format != QIC_11 && !assembly->ends_in_filemark)
		print_warning("the last block is not a filemark, so the captures end before the tape");
}

void report_findings(const struct findings *findings, const struct ranges *bad)
{
	const struct assembly *assembly = &findings->assembly;
	int missing;

	json_put_text(report, "format", qic_name(assembly->format));
	json_put_bool(report, "format_certain", assembly->certain);
	report_captures(findings);
	missing = report_tracks(assembly);
	report_repairs(assembly);
	report_gaps(assembly);
	json_put_int(report, "records", assembly->nr_records);
	json_put_int(report, "filemarks", assembly->nr_filemarks);
	json_put_int(report, "control_blocks", assembly->nr_controls);
	print_text("%s: %d record%s (%d bad), %d filemark%s, %d control block%s\n",
		   qic_name(assembly->format), assembly->nr_records, plural(assembly->nr_records),
		   missing, assembly->nr_filemarks, plural(assembly->nr_filemarks),
		   assembly->nr_controls, plural(assembly->nr_controls));
	ranges_put(bad, report, "bad_ranges");
	if (bad->nr_blocks)
		print_text("Bad: %s\n", ranges_text(bad));
	if (!assembly->certain)
		print_text("The captures fit another format too; --recording chooses one.\n");
	report_warnings(assembly);
}
