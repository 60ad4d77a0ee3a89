/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Declarations shared by qstimg's commands. To add a command, define a struct command in a
 * new file and list it in main.c.
 */
#ifndef QSTIMG_H
#define QSTIMG_H

#include <errno.h>
#include <inttypes.h>
#include <stdbool.h>
#include <stdlib.h>

#include <tools/lib/array.h>
#include <tools/lib/image.h>
#include <tools/lib/json_put.h>
#include <tools/lib/output.h>
#include <tools/lib/text.h>

/**
 * struct command_option - a long option; a name means the same in every command
 * @name: without its dashes
 * @value: what the help calls its value, or NULL if it takes none
 * @help: its description in the help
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
 * @max_args: the most arguments
 * @options: an array that ends with an empty entry, or NULL
 * @run: runs the command, and returns the exit status
 */
struct command {
	const char *name;
	const char *arguments;
	const char *help;
	int min_args, max_args;
	const struct command_option *options;
	int (*run)(char **args, int nr_args);
};

extern const struct command read_command, write_command, verify_command, list_command;
extern const struct command extract_command, convert_command, merge_command;
extern const struct command decode_command, encode_command, create_command, check_command;

/* main.c */
extern const char *named_device;

const char *command_name(void);

/* The option's value, "" if it takes none, or NULL if it was not given. */
const char *option_text(const char *name);
/*
 * The same for an option that applies to the arguments after it: its value for argument
 * @index. If it is given once, after all arguments, it applies to all.
 */
const char *option_text_for(const char *name, int index);
/* The option's value as an integer, such as 64k. A value out of range is a usage error. */
int64_t option_number(const char *name, int64_t min, int64_t max, int64_t fallback);

/* "s", unless @count is 1. */
static inline const char *plural(uint64_t count)
{
	return count == 1 ? "" : "s";
}

/* progress.c */
struct tally;

void progress_show(const char *doing, const struct tally *tally);

#endif
