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

#include <tools/lib/array.h>
#include <tools/lib/image.h>
#include <tools/lib/json_put.h>
#include <tools/lib/output.h>
#include <tools/lib/text.h>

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
	int (*run)(char **args, int nr_args);
};

extern const struct command read_command, write_command, verify_command, list_command;
extern const struct command extract_command, convert_command, merge_command;
extern const struct command decode_command, encode_command;

/* main.c */
extern const char *named_device;

/* Its value, "" if it takes none, or NULL if it was not given. */
const char *option_text(const char *name);
/* The same as a whole number, such as 64k; one out of range is a usage error. */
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
