// SPDX-License-Identifier: GPL-2.0-only
/* How every tool prints, fails and exits; see output.h. */
#include <err.h>
#include <errno.h>
#include <stdarg.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "json_put.h"
#include "output.h"
#include "terminal.h"
#include "text.h"

#define MAX_JSON_WARNINGS	1000
#define ERASE_TO_END_OF_LINE	"\033[K"

struct json_object *report;
bool json_output, json_lines;
void (*failure_hook)(int err, const char *message);

static bool text_to_stderr, progress_visible, array_open, array_has_elements;

void print_progress(const char *line)
{
	struct winsize size = {};

	ioctl(STDERR_FILENO, TIOCGWINSZ, &size);
	fprintf(stderr, "\r%.*s" ERASE_TO_END_OF_LINE, size.ws_col ? size.ws_col - 1 : -1, line);
	progress_visible = true;
}

bool progress_is_visible(void)
{
	return progress_visible;
}

static void erase_progress(void)
{
	if (!progress_visible)
		return;
	fputs("\r" ERASE_TO_END_OF_LINE, stderr);
	progress_visible = false;
}

void print_text(const char *format, ...)
{
	char *text, *escaped;
	va_list args;

	if (json_output)
		return;
	erase_progress();
	va_start(args, format);
	text = vtext_of(format, args);
	va_end(args);
	escaped = escape_text_except(text, "\n\t");
	fputs(escaped, text_to_stderr ? stderr : stdout);
	free(escaped);
	free(text);
}

void redirect_text_to_stderr(void)
{
	text_to_stderr = true;
}

/*
 * Frees @message. warnx() would write the line in pieces, and qstusb's
 * processes share one standard error.
 */
static void write_message(char *message)
{
	char *escaped = escape_text(message);
	char *line = text_of("%s: %s\n", program_invocation_short_name, escaped);

	erase_progress();
	fflush(stdout);
	fputs(line, stderr);
	free(line);
	free(escaped);
	free(message);
}

void print_message(const char *format, ...)
{
	int saved_errno = errno;
	va_list args;

	va_start(args, format);
	write_message(vtext_of(format, args));
	va_end(args);
	errno = saved_errno;
}

void print_warning(const char *format, ...)
{
	static unsigned int nr_warnings;
	int saved_errno = errno;
	va_list args;
	char *message;

	va_start(args, format);
	message = vtext_of(format, args);
	va_end(args);
	if (json_output && nr_warnings++ < MAX_JSON_WARNINGS) {
		struct json_object *warnings = json_object_object_get(report, "warnings");

		if (!warnings)
			warnings = json_put_array(report, "warnings");
		json_put_text(warnings, NULL, message);
	}
	write_message(message);
	errno = saved_errno;
}

void stream_array_begin(const char *name)
{
	array_open = json_output;
	if (array_open)
		printf("{\n  \"%s\": [", name);
}

void stream_array_add(struct json_object *element)
{
	if (array_open) {
		printf("%s\n    ", array_has_elements ? "," : "");
		json_print_line(stdout, element);
	}
	array_has_elements = true;
	json_object_put(element);
}

void finish(int status)
{
	erase_progress();
	/* stream_array_begin() has printed the report's opening brace, so skip it. */
	if (array_open) {
		printf("\n  ]%s", json_object_object_length(report) ? "," : "");
		json_print_members(stdout, report);
	} else if (json_output && json_lines) {
		json_print_line(stdout, report);
		putchar('\n');
	} else if (json_output) {
		json_print(stdout, report);
	}
	if (fflush(stdout) || ferror(stdout))
		err(status ?: EXIT_FAILURE, "standard output");
	exit(status);
}

void finish_help(void)
{
	json_output = false;
	finish(EXIT_SUCCESS);
}

void finish_version(const char *program)
{
	printf("%s %s\n", program, QST_VERSION);
	finish_help();
}

/* Frees @message. */
static void record_failure(int error_number, char *message)
{
	if (report) {
		struct json_object *error = json_put_object(report, "error");

		json_put_text(error, "errno", strerrorname_np(error_number));
		json_put_text(error, "text", message);
	}
	if (failure_hook)
		failure_hook(error_number, escape_text(message));
	write_message(message);
}

void fail(int error_number, const char *format, ...)
{
	va_list args;
	char *message;

	va_start(args, format);
	message = vtext_of(format, args);
	va_end(args);
	record_failure(error_number, message);
	finish(EXIT_FAILURE);
}

void fail_errno(const char *format, ...)
{
	int error_number = errno;
	va_list args;
	char *what;

	va_start(args, format);
	what = vtext_of(format, args);
	va_end(args);
	fail(error_number, "%s: %s", what, strerror(error_number));
}

void fail_usage(const char *format, ...)
{
	va_list args;
	char *message;

	va_start(args, format);
	message = vtext_of(format, args);
	va_end(args);
	record_failure(EINVAL, message);
	finish_usage();
}

void finish_usage(void)
{
	fprintf(stderr, "See '%s --help'.\n", program_invocation_short_name);
	finish(EXIT_USAGE);
}

void fail_out_of_memory(void)
{
	errx(EXIT_FAILURE, "out of memory");
}

static void *check_allocation(void *memory)
{
	if (!memory)
		fail(ENOMEM, "out of memory");
	return memory;
}

void *xrealloc(void *old, size_t size)
{
	return check_allocation(realloc(old, size ?: 1));
}

void *xcalloc(size_t count, size_t size)
{
	return check_allocation(calloc(count ?: 1, size ?: 1));
}
