// SPDX-License-Identifier: GPL-2.0-only
/*
 * qstimg's command line. The common options may appear anywhere, and a command's options
 * anywhere after its name. An option that the command does not use is an error.
 */
#include <getopt.h>
#include <signal.h>
#include <string.h>

#include <tools/lib/declare.h>
#include <tools/lib/size.h>

#include "qstimg.h"

#define MAX_OPTIONS	32

enum { OPT_ARGUMENT = 1, OPT_JSON = 256, OPT_VERSION, OPT_FIRST_OF_COMMAND };

/* One of the command's options, as it stands before argument @position. */
struct given_option {
	const char *name, *value;
	int position;
};

static const struct command *const commands[] = {
	&read_command,
	&write_command,
	&verify_command,
	&check_command,
	&list_command,
	&extract_command,
	&create_command,
	&convert_command,
	&merge_command,
	&decode_command,
	&encode_command,
	NULL
};

/* Each starts with its command's name. */
static const char *const examples[] = {
	"read old.tap",
	"read --retries 3 --resume old.tap",
	"read --mend old.tap",
	"write old.tap",
	"verify old.tap",
	"check old.tap",
	"list old.tap",
	"list --members old.tap.gz",
	"extract old.tap files",
	"extract --members old.tap files",
	"create boot.tap directory",
	"create boot.tap --block-size 512 boot --block-size 10k root.tar usr.tar",
	"convert old.tap old.aws",
	"merge old.tap again.tap best.tap",
	"decode --svg map.svg track0.sr track1.sr new.tap",
	"encode --bit-shift 30 --dropouts 5 old.tap signal.sr",
};

const char *named_device;

static const struct command *command;
static struct given_option *given;
static char **arguments;
static int nr_given, nr_arguments;
static char *usage_error;
static bool wants_help;

const char *command_name(void)
{
	return command->name;
}

static const struct given_option *last_given(const char *name, int max_position)
{
	for (int i = nr_given; i--;)
		if (given[i].position <= max_position && !strcmp(name, given[i].name))
			return &given[i];
	return NULL;
}

const char *option_text(const char *name)
{
	const struct given_option *option = last_given(name, nr_arguments);

	return option ? option->value : NULL;
}

const char *option_text_for(const char *name, int index)
{
	const struct given_option *option = last_given(name, nr_arguments);

	if (option && option->position < nr_arguments)
		option = last_given(name, index);
	else if (option && last_given(name, nr_arguments - 1))
		fail_usage("--%s applies to the arguments after it, and the last has none", name);
	return option ? option->value : NULL;
}

int64_t option_number(const char *name, int64_t min, int64_t max, int64_t fallback)
{
	const char *text = option_text(name);
	uint64_t value;

	if (!text)
		return fallback;
	if (!parse_size(text, &value) || value > (uint64_t)max || (int64_t)value < min)
		fail_usage("--%s must be from %" PRId64 " to %" PRId64 ", not '%s'", name, min, max,
			   text);
	return value;
}

static void show_command_help(const struct command *cmd, bool with_options)
{
	printf("  %s %s%s\n      %s\n", cmd->name, cmd->options ? "[OPTION]... " : "",
	       cmd->arguments, cmd->help);
	for (const struct command_option *opt = cmd->options; with_options && opt && opt->name;
	     opt++)
		printf("      --%-21s %s\n", text_of("%s %s", opt->name, opt->value ?: ""),
		       opt->help);
}

static void NORETURN show_usage(void)
{
	puts("Usage: qstimg [-f DEVICE] [--json] COMMAND [ARGUMENT]...\n");
	for (int i = 0; commands[i]; i++)
		if (!command || command == commands[i])
			show_command_help(commands[i], command);
	puts("\nOptions:\n"
	     "  -f DEVICE   any node of the drive; by default $TAPE, then /dev/nst0\n"
	     "  --json      print one JSON object\n"
	     "  -h, --help  show this help; after a command, show its options\n"
	     "  --version   show the version\n\n"
	     "An image may be compressed with gzip, bzip2, xz, zstd or zip, and - reads it\n"
	     "from standard input.\n\n"
	     "Exit status: 0 complete, 1 failed, 2 wrong usage, 3 complete but with bad\n"
	     "records or losses, 4 stopped early, with the partial result kept.\n\n"
	     "Examples:");
	for (size_t i = 0; i < ARRAY_SIZE(examples); i++)
		if (!command || !strncmp(examples[i], command->name, strlen(command->name)))
			printf("  qstimg %s\n", examples[i]);
	finish_help();
}

static void find_command(const char *name)
{
	char *names = NULL;

	for (int i = 0; commands[i]; i++) {
		if (name && !strcmp(name, commands[i]->name))
			command = commands[i];
		text_append(&names, ", ", commands[i]->name);
	}
	if (!command && !usage_error && name)
		usage_error = text_of("there is no command '%s'; there are: %s", name, names);
	if (!command && !usage_error && !wants_help)
		usage_error = text_of("name a command: %s", names);
}

static void take_option(int option, const char *word)
{
	switch (option) {
	case OPT_ARGUMENT:
		arguments[nr_arguments++] = optarg;
		break;
	case 'f':
		named_device = optarg;
		break;
	case 'h':
		wants_help = true;
		break;
	case OPT_JSON:
		json_output = true;
		break;
	case OPT_VERSION:
		finish_version("qstimg");
	case ':':
		usage_error = usage_error ?: text_of("%s needs a value", word);
		break;
	case '?':
		if (optopt > ' ' && optopt < OPT_JSON && optopt != 'h')
			word = text_of("-%c", optopt);
		if (!usage_error)
			usage_error = text_of("there is no option '%s' %s%s", word,
					      command ? "for " : "before the command",
					      command ? command->name : "");
		break;
	default:
		given[nr_given++] = (struct given_option){
			command->options[option - OPT_FIRST_OF_COMMAND].name, optarg ?: "",
			nr_arguments
		};
	}
}

/* A usage error is only recorded here, because --json may follow it. */
static void parse_options(int argc, char **argv, const char *letters)
{
	const struct command_option *opt = command ? command->options : NULL;
	struct option options[3 + MAX_OPTIONS + 1] = {
		{ "json", no_argument, NULL, OPT_JSON },
		{ "version", no_argument, NULL, OPT_VERSION },
		{ "help", no_argument, NULL, 'h' },
	};
	int option;

	for (int i = 0; opt && opt[i].name && i < MAX_OPTIONS; i++)
		options[3 + i] = (struct option){ opt[i].name, !!opt[i].value, NULL,
						  OPT_FIRST_OF_COMMAND + i };
	optind = 0;
	while ((option = getopt_long(argc, argv, letters, options, NULL)) != -1)
		take_option(option, argv[optind - 1]);
}

int main(int argc, char **argv)
{
	/* Make RLIMIT_FSIZE fail the write, as a full disk does, instead of killing us. */
	signal(SIGXFSZ, SIG_IGN);
	report = json_root();
	given = xcalloc(argc, sizeof(*given));
	arguments = xcalloc(argc, sizeof(*arguments));
	parse_options(argc, argv, "+:f:h");
	argc -= optind;
	argv += optind;
	find_command(argv[0]);
	if (argc)
		parse_options(argc, argv, "-:f:h");
	if (usage_error)
		fail_usage("%s", usage_error);
	if (wants_help)
		show_usage();
	while (optind < argc)
		arguments[nr_arguments++] = argv[optind++];
	if (nr_arguments < command->min_args || nr_arguments > command->max_args)
		fail_usage("usage: qstimg %s %s", command->name, command->arguments);
	declare_standard_output();
	finish(command->run(arguments, nr_arguments));
}
