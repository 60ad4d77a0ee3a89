/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * How every tool prints, fails and exits.
 *
 * Results go to standard output. Errors and warnings go to standard error as
 * "PROGRAM: message", with all but printable ASCII escaped, because they repeat
 * file names and text from a drive. With --json, standard output is exactly one
 * JSON object, even after a failure, unless @json_lines is set.
 *
 * Every format may use %m. A message ends without a newline.
 */
#ifndef QST_OUTPUT_H
#define QST_OUTPUT_H

#include <stdbool.h>
#include <stdlib.h>

/* The exit statuses besides EXIT_SUCCESS and EXIT_FAILURE. The manual pages list them. */
#define EXIT_USAGE		2
#define EXIT_DAMAGED		3	/* qstimg: finished, but with bad records or losses */
#define EXIT_INCOMPLETE		4	/* qstimg: stopped early, and kept what it had */
#define EXIT_VIOLATION		3	/* qstsim: the host broke the drive's protocol */
#define EXIT_CANNOT_RUN		126	/* qstsim: these three as in the shell */
#define EXIT_NOT_FOUND		127
#define EXIT_SIGNALLED		128	/* plus the signal's number */

#define PRINTF(string, first)	__attribute__((format(printf, string, first)))
#define NORETURN		__attribute__((noreturn))

struct json_object;

/* A tool that has --json creates @report at once, and sets @json_output if it is given. */
extern struct json_object *report;
extern bool json_output;
/* Set by a command that prints a line of JSON at a time. The report of a failure is one too. */
extern bool json_lines;

/* Like printf(), but silent with --json, and escaped except for newlines and tabs. */
void print_text(const char *format, ...) PRINTF(1, 2);
/* Send print_text() to standard error, because standard output carries tape data. */
void redirect_text_to_stderr(void);

/* Print a message on standard error, in one write. errno is preserved. */
void print_message(const char *format, ...) PRINTF(1, 2);
/* The same, and with --json add it to the report's "warnings". */
void print_warning(const char *format, ...) PRINTF(1, 2);

/* Redraw the progress line on standard error, a terminal. Any other output erases it. */
void print_progress(const char *line);
bool progress_is_visible(void);

/* Begin the report with an array that is printed element by element, and not kept in memory. */
void stream_array_begin(const char *name);
/* Frees @element. */
void stream_array_add(struct json_object *element);

/* With --json, print the report. Then exit; a write error on standard output is a failure. */
void NORETURN finish(int status);
/* Exit after printing the help, which is plain text even with --json. */
void NORETURN finish_help(void);
void NORETURN finish_version(const char *program);

/* Print the message, put it and the name of @err in the report, and exit with EXIT_FAILURE. */
void NORETURN fail(int err, const char *format, ...) PRINTF(2, 3);
/* The same for errno, whose description is appended to the message. */
void NORETURN fail_errno(const char *format, ...) PRINTF(1, 2);
/* Print the message, point to --help, and exit with EXIT_USAGE. */
void NORETURN fail_usage(const char *format, ...) PRINTF(1, 2);
/* The same when the mistake has been printed already, as getopt_long() does. */
void NORETURN finish_usage(void);
/* Prints no report, because that would take memory. */
void NORETURN fail_out_of_memory(void);

/*
 * If set, this is called with the escaped message before a failure is printed.
 * It may longjmp() away, so that the program continues.
 */
extern void (*failure_hook)(int err, const char *message);

/* Like realloc(), but calls fail() instead of returning NULL. */
void *xrealloc(void *old, size_t size);
/* The same for calloc(). */
void *xcalloc(size_t count, size_t size);

#endif
