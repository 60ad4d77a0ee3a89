// SPDX-License-Identifier: GPL-2.0-only
/*
 * qstctl's command line. Options may appear anywhere. An option that the command does
 * not use is an error, so that --dry-run is never accepted and then ignored.
 */
#include <getopt.h>
#include <stdlib.h>
#include <string.h>

#include "qstctl.h"

#define TAKES(option)	(1U << (option))

enum { OPT_JSON = NR_OPTIONS, OPT_VERSION };

struct request request;

static const struct option options[] = {
	[OPT_ALL]		= { "all", no_argument, NULL, OPT_ALL },
	[OPT_ANY_SIZE]		= { "any-size", no_argument, NULL, OPT_ANY_SIZE },
	[OPT_APPLY]		= { "apply", no_argument, NULL, OPT_APPLY },
	[OPT_AT_END]		= { "at-end", no_argument, NULL, OPT_AT_END },
	[OPT_BAD_BLOCK]		= { "bad-block", no_argument, NULL, OPT_BAD_BLOCK },
	[OPT_BUFFER]		= { "buffer", required_argument, NULL, OPT_BUFFER },
	[OPT_DISK_BLOCK]	= { "disk-block", required_argument, NULL, OPT_DISK_BLOCK },
	[OPT_DRY_RUN]		= { "dry-run", no_argument, NULL, OPT_DRY_RUN },
	[OPT_KEEP]		= { "keep", no_argument, NULL, OPT_KEEP },
	[OPT_LIST]		= { "list", no_argument, NULL, OPT_LIST },
	[OPT_OUTPUT]		= { "output", required_argument, NULL, OPT_OUTPUT },
	[OPT_PAGE]		= { "page", required_argument, NULL, OPT_PAGE },
	[OPT_RETENSION]		= { "retension", no_argument, NULL, OPT_RETENSION },
	[OPT_SAVE]		= { "save", no_argument, NULL, OPT_SAVE },
	[OPT_TO_END]		= { "to-end", no_argument, NULL, OPT_TO_END },
	[OPT_VALUES]		= { "values", required_argument, NULL, OPT_VALUES },
	{ "json", no_argument, NULL, OPT_JSON },
	{ "version", no_argument, NULL, OPT_VERSION },
	{ "help", no_argument, NULL, 'h' },
	{ "yes", no_argument, NULL, 'y' },
	{}
};

static const struct command {
	const char *name;
	void (*run)(struct drive *drive);
	int min_args, max_args;
	unsigned int options;
	const char *arguments;
	const char *help;
	const char *examples;
} commands[] = {
	{
		"list", run_list, 0, 0, 0, "",
		"Show every drive, with its transport, profile and capabilities.",
	}, {
		"status", run_status, 0, 0, 0, "",
		"Show the cartridge, format, position and recent errors, even during a backup.",
		"  qstctl -f /dev/nst1 status\n",
	}, {
		"mode", run_mode, 0, INT_MAX, TAKES(OPT_SAVE) | TAKES(OPT_PAGE) | TAKES(OPT_VALUES),
		" [--save] [NAME[=VALUE]]... | --page CODE [--values WHICH | [--save] HEX...]",
		"Show or change settings, or a raw mode page. --save makes a change permanent.",
		"  qstctl mode density=QIC-150 block-size=512\n"
		"  qstctl mode --page 0x10 --values changeable\n",
	}, {
		"quirks", run_quirks, 0, INT_MAX,
		TAKES(OPT_ALL) | TAKES(OPT_KEEP) | TAKES(OPT_APPLY) | TAKES(OPT_DRY_RUN),
		" [--all] [--keep] [NAME[=VALUE]]... | --apply [--dry-run]",
		"Show or change what qst assumes about the drive. --keep stores it under /etc.",
		"  qstctl quirks --keep space-back-blocks=no timeout=30min\n",
	}, {
		"log", run_log, 0, 0, 0, "",
		"Show retries per megabyte, the room left, error counters and TapeAlert flags.",
		"  qstctl --json log | jq .rewrites.per_megabyte\n",
	}, {
		"watch", run_watch, 0, 0, 0, "",
		"Show a running job on one screen, or with --json print one event a line.",
		"  qstctl --json watch | grep -m 1 cartridge-in\n",
	}, {
		"diag", run_diag, 0, INT_MAX, TAKES(OPT_LIST), " [--list | TEST...]",
		"Run the tests named, or all that do not move the tape. 'port' tests the adapter.",
		"  qstctl diag port\n",
	}, {
		"report", run_report, 0, 0, 0, "",
		"Collect the facts for a bug report, on every drive unless -f names one.",
		"  qstctl report >report.txt\n",
	}, {
		"trace", run_trace, 1, INT_MAX, TAKES(OPT_OUTPUT) | TAKES(OPT_BUFFER),
		" [--output FILE] [--buffer SIZE] -- COMMAND [ARGUMENT]...",
		"Run COMMAND, and record what the drive is sent and answers, but no user data.",
		"  qstctl trace --output trace.txt -- tar t\n",
	}, {
		"selftest", run_selftest, 0, 1, TAKES(OPT_TO_END), " [--to-end] [BYTES]",
		"Overwrite a spare tape to test drive, cable and driver, and propose quirks.",
		"  qstctl selftest | tee result.txt\n",
	}, {
		"recover", run_recover, 0, 1, TAKES(OPT_BAD_BLOCK), " [--bad-block] [FILE]",
		"Save data that never reached the tape, or the data of the last bad block read.",
		"  qstctl recover unwritten.bin\n",
	}, {
		"verify", run_verify, 0, 1, TAKES(OPT_ALL), " [--all] [BLOCKS]",
		"Have the drive check the tape from here to a filemark, or with --all to the end.",
		"  mt rewind && qstctl verify --all\n",
	}, {
		"read-reverse", run_read_reverse, 0, 1, TAKES(OPT_OUTPUT),
		" [--output FILE] [BLOCKS]",
		"Read backward, the last block first, as far as a filemark or BOT.",
		"  qstctl read-reverse --output last-blocks.bin 10\n",
	}, {
		"space-sequential", run_space_sequential, 1, 1, 0, " FILEMARKS",
		"Go forward past the first place that has so many filemarks in a row.",
		"  qstctl space-sequential 2\n",
	}, {
		"copy", run_copy, 3, 3, TAKES(OPT_DISK_BLOCK),
		" to-disk|from-disk|to-tape|from-tape ID[:LUN] BLOCKS [--disk-block FIRST]",
		"Have the drive copy between its tape and another device on its SCSI bus.",
		"  qstctl copy from-disk 5 40960\n",
	}, {
		"firmware", run_firmware, 1, 1, TAKES(OPT_DRY_RUN) | TAKES(OPT_ANY_SIZE),
		" [--dry-run] [--any-size] FILE",
		"Download firmware. --dry-run makes every check and sends nothing.",
		"  qstctl firmware --dry-run ctt8000.bin\n",
	}, {
		"reserve", run_reserve, 0, 0, 0, "", "Reserve the drive for this SCSI host.",
	}, {
		"release", run_release, 0, 0, 0, "", "Release the reservation.",
	}, {
		"unload", run_unload, 0, 0, TAKES(OPT_RETENSION) | TAKES(OPT_AT_END),
		" [--retension] [--at-end]",
		"Unload the tape, after a retension pass or at its far end if asked.",
	}, {
		"unload-at-end", run_unload_at_end, 0, 0, 0, "",
		"Wind to the far end of the tape, and unload there.",
	},
};

/* Show the help for @only, or for all commands if it is NULL. */
static void NORETURN show_usage(const struct command *only)
{
	const struct command *first = only ?: commands;
	const struct command *end = only ? only + 1 : commands + ARRAY_SIZE(commands);

	puts("Usage: qstctl [-f DEVICE] [--json] [--yes] COMMAND [ARGUMENT]...\n");
	for (const struct command *command = first; command < end; command++)
		printf("  %s%s\n      %s\n", command->name, command->arguments, command->help);
	puts("\nOptions:\n"
	     "  -f DEVICE   any node of the drive; by default $TAPE, then /dev/nst0\n"
	     "  --json      print one JSON object; with watch, one a line\n"
	     "  -y, --yes   do not ask before destroying data or firmware\n"
	     "  -h, --help  show this help\n"
	     "  --version   show the version");
	if (!only || only->examples)
		puts("\nExamples:");
	for (const struct command *command = first; command < end; command++)
		fputs(command->examples ?: "", stdout);
	finish_help();
}

int64_t number_argument(const char *text, const char *what, const char *unit, int64_t min,
			int64_t max)
{
	int64_t value;

	if (!parse_amount(text, unit, &value) || value < min || value > max)
		fail_usage("%s must be from %" PRId64 " to %" PRId64 ", not '%s'", what, min, max,
			   text);
	return value;
}

static const struct command *find_command(const char *name)
{
	char *names = NULL;

	for (size_t i = 0; i < ARRAY_SIZE(commands); i++) {
		if (name && same_name(name, commands[i].name))
			return &commands[i];
		text_append(&names, ", ", commands[i].name);
	}
	if (name)
		fail_usage("there is no command '%s'; there are: %s", name, names);
	fail_usage("name a command: %s", names);
}

/* Returns whether --help was given. Errors are reported last, because --json may follow them. */
static bool parse_options(int argc, char **argv)
{
	const char *usage_error = NULL, *word;
	bool wants_help = false;
	int option;

	while ((option = getopt_long(argc, argv, ":f:ho:y", options, NULL)) != -1) {
		switch (option) {
		case 'f':
			request.device = optarg;
			break;
		case 'h':
			wants_help = true;
			break;
		case 'o':
			request.option[OPT_OUTPUT] = optarg;
			break;
		case 'y':
			request.yes = true;
			break;
		case OPT_JSON:
			json_output = true;
			break;
		case OPT_VERSION:
			finish_version("qstctl");
		case ':':
			usage_error = usage_error ?: text_of("%s needs a value", argv[optind - 1]);
			break;
		case '?':
			word = argv[optind - 1];
			if (optopt > ' ' && !strchr("hy", optopt))
				word = text_of("-%c", optopt);
			usage_error = usage_error ?: text_of("there is no option '%s'", word);
			break;
		default:
			request.option[option] = optarg ?: "";
		}
	}
	if (usage_error)
		fail_usage("%s", usage_error);
	return wants_help;
}

/* Call this before getopt_long() has reordered the words. */
static int count_literal_args(int argc, char **argv)
{
	for (int i = 1; i < argc; i++)
		if (!strcmp(argv[i], "--"))
			return argc - i - 1;
	return 0;
}

int main(int argc, char **argv)
{
	struct drive drive = {};
	const struct command *command;

	report = json_root();
	request.nr_literal_args = count_literal_args(argc, argv);
	if (parse_options(argc, argv))
		show_usage(argv[optind] ? find_command(argv[optind]) : NULL);
	command = find_command(argv[optind]);
	if (command->run == run_watch)
		watch_begin_report();
	request.args = argv + optind + 1;
	request.nr_args = argc - optind - 1;
	for (int i = 0; i < NR_OPTIONS; i++)
		if (request.option[i] && !(command->options & TAKES(i)))
			fail_usage("%s does not take --%s", command->name, options[i].name);
	if (request.nr_args < command->min_args || request.nr_args > command->max_args)
		fail_usage("usage: qstctl %s%s", command->name, command->arguments);

	command->run(&drive);
	drive_close(&drive);
	finish(EXIT_SUCCESS);
}
