// SPDX-License-Identifier: GPL-2.0-only
/*
 * The table of a trace, and its JSON. A trace may have millions of commands, so nothing
 * here keeps memory for one.
 */
#include <stdarg.h>
#include <time.h>

#include "trace.h"

#define NSEC_PER_MSEC	1e6
#define NAME_WIDTH	22
#define CODE_WIDTH	35
/* A detail is indented to just inside the name. */
#define DETAIL_INDENT	26

static struct json_object *commands;
static uint64_t first_ns;
static int64_t nr_commands, nr_lost;

void trace_begin_output(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	first_ns = (uint64_t)now.tv_sec * NSEC_PER_SEC + now.tv_nsec;
	commands = json_put_spool(report, "commands");
	print_text("\n%11s %11s %-*s %-*s %s\n", "start (s)", "took (ms)", NAME_WIDTH, "command",
		   CODE_WIDTH, "bytes sent", "result");
}

/* Begin the line of a command, whose @duration_ns is negative if it is not known. */
struct json_object *trace_put_command(uint64_t start_ns, int64_t duration_ns, const char *name)
{
	struct json_object *entry = json_output ? json_put_object(commands, NULL) : NULL;
	int64_t offset_ns = start_ns - first_ns;

	nr_commands++;
	if (entry) {
		json_put_text(entry, "name", name);
		json_put_int(entry, "start_ns", offset_ns);
		json_put_count(entry, "duration_ns", duration_ns);
	}
	print_text("%11.6f ", (double)offset_ns / NSEC_PER_SEC);
	if (duration_ns < 0)
		print_text("%11s", "-");
	else
		print_text("%11.3f", duration_ns / NSEC_PER_MSEC);
	print_text(" %-*s ", NAME_WIDTH, name);
	return entry;
}

/* Add the bytes to the JSON, as null if there are none. @entry is NULL without --json. */
void trace_put_bytes(struct json_object *entry, const char *member, const uint8_t *bytes,
		     size_t len)
{
	char hex[3 * TRACE_MAX_BYTES + 1];

	if (entry)
		json_put_text(entry, member, len ? format_hex(hex, bytes, len) : NULL);
	else if (len)
		trace_put_detail("%s %s", member, format_hex(hex, bytes, len));
}

/* The same for the bytes of the command itself, which have a column. */
void trace_put_code(struct json_object *entry, const char *member, const uint8_t *bytes, size_t len)
{
	char hex[3 * TRACE_MAX_BYTES + 1];

	if (entry)
		trace_put_bytes(entry, member, bytes, len);
	else
		print_text("%-*s ", CODE_WIDTH, len ? format_hex(hex, bytes, len) : "");
}

/* Print a further line about the last command. */
void trace_put_detail(const char *format, ...)
{
	va_list args;
	char *text;

	va_start(args, format);
	text = vtext_of(format, args);
	va_end(args);
	print_text("%*s%s\n", DETAIL_INDENT, "", text);
	free(text);
}

/* The last command was sent @count more times with the same answer, until @end_ns. */
void trace_put_repeats(int64_t count, uint64_t end_ns)
{
	nr_commands += count;
	trace_put_detail("and %" PRId64 " more with the same answer, until %.6f", count,
			 (double)(end_ns - first_ns) / NSEC_PER_SEC);
}

/* The kernel has dropped @nr_records at this point. */
void trace_put_loss(int64_t nr_records)
{
	nr_lost += nr_records;
	if (json_output)
		json_put_int(json_put_object(commands, NULL), "lost_records", nr_records);
	print_text("*** At least %" PRId64 " records were lost here. ***\n", nr_records);
}

void trace_end_output(void)
{
	json_put_int(report, "command_count", nr_commands);
	json_put_int(report, "lost_records", nr_lost);
	print_text("\n" FIELD "%" PRId64 "\n", "Commands:", nr_commands);
	print_text(FIELD "%" PRId64 "\n", "Lost records:", nr_lost);
	if (nr_lost)
		print_warning("at least %" PRId64 " records were lost; try a larger --buffer",
			      nr_lost);
	else if (!nr_commands)
		print_warning("the drive was sent no command; -f names the drive to trace");
}
