/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What qstimg's commands share. A command is one file that defines a struct
 * command, and one line in main.c's table.
 */
#ifndef QSTIMG_H
#define QSTIMG_H

#include <errno.h>
#include <inttypes.h>
#include <stdbool.h>
#include <stdlib.h>

#include <tools/lib/image.h>
#include <tools/lib/json_put.h>
#include <tools/lib/text.h>

#define NORETURN	__attribute__((noreturn))
#define PRINTF(n, m)	__attribute__((format(printf, n, m)))
#define COUNT_OF(array)	(sizeof(array) / sizeof(*(array)))

/**
 * enum status - the exit status; of the last two, the greater wins
 * @STATUS_COMPLETE: all was done
 * @STATUS_FAILED: it was refused or failed, or a comparison found a difference
 * @STATUS_USAGE: the command line is wrong
 * @STATUS_FLAWED: all was done, but there are bad records or something was lost
 * @STATUS_STOPPED: it ended early, and what came before is kept
 */
enum status {
	STATUS_COMPLETE,
	STATUS_FAILED,
	STATUS_USAGE,
	STATUS_FLAWED,
	STATUS_STOPPED,
};

/**
 * struct command_option - a long option; a name means the same in every command
 * @name: without its dashes
 * @value: what the help calls its value, or NULL if it takes none
 * @help: a phrase
 */
struct command_option {
	const char *name;
	const char *value;
	const char *help;
};

/**
 * struct command - a subcommand
 * @name: as it is typed
 * @arguments: for the help, such as "IN OUT"
 * @help: one sentence
 * @min_args: the fewest arguments
 * @max_args: the most
 * @options: ended by an empty one, or NULL
 * @run: does it
 */
struct command {
	const char *name;
	const char *arguments;
	const char *help;
	int min_args, max_args;
	const struct command_option *options;
	enum status (*run)(char **args, int nr_args);
};

extern const struct command read_command, write_command, verify_command, list_command;
extern const struct command extract_command, convert_command, merge_command;
extern const struct command decode_command, encode_command;

/* main.c */
extern const char *named_device;
extern bool json_wanted;

/* Its value, "" if it takes none, or NULL if it was not given. */
const char *option_text(const char *name);
/* The same as a whole number, such as 64k; one out of range is a usage error. */
int64_t option_number(const char *name, int64_t min, int64_t max, int64_t fallback);

/* output.c. With --json, @report is printed at the end, and say() prints nothing. */
extern struct json_object *report;

void say(const char *format, ...) PRINTF(1, 2);
/* To standard error, and to the report's "warnings". */
void caution(const char *format, ...) PRINTF(1, 2);
void NORETURN fail(int err, const char *format, ...) PRINTF(2, 3);
void NORETURN misuse(const char *format, ...) PRINTF(1, 2);
void NORETURN finish(enum status status);

/* Start the report with an array that is printed as it grows, and so takes no memory. */
void report_array(const char *name);
/* Frees @element. */
void report_element(struct json_object *element);

/* Exits if memory is short. */
void *allocate(void *old, size_t size);

/* "s", unless @count is 1. */
const char *plural(uint64_t count);

/* progress.c */
struct tally;

void progress_show(const char *doing, const struct tally *tally);
void progress_clear(void);

#endif
