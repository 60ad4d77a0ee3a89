// SPDX-License-Identifier: GPL-2.0-only
/*
 * The command line.
 *
 * Each IMAGE ends the description of one drive. --drive and --set stay in force
 * for later images; the cartridge's options do not. Options after the last
 * IMAGE also apply to it, so with a single drive their order does not matter.
 */
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <tools/lib/output.h>
#include <tools/lib/size.h>

#include "options.h"

#define DEFAULT_MODEL	"ssc"
#define DEFAULT_NODE	"/dev/nst0"

enum {
	OPT_IMAGE = 1,		/* what getopt returns for an operand */
	OPT_CAPACITY = 256,
	OPT_CHANGE,
	OPT_DRIVE,
	OPT_FAULT,
	OPT_READ_ONLY,
	OPT_REPORT,
	OPT_SET,
	OPT_TIMED,
	OPT_VERSION,
};

static const char short_options[] = "-f:h";

static const struct option long_options[] = {
	{ "capacity",	required_argument,	NULL, OPT_CAPACITY },
	{ "change",	no_argument,		NULL, OPT_CHANGE },
	{ "drive",	required_argument,	NULL, OPT_DRIVE },
	{ "fault",	required_argument,	NULL, OPT_FAULT },
	{ "help",	no_argument,		NULL, 'h' },
	{ "read-only",	no_argument,		NULL, OPT_READ_ONLY },
	{ "report",	required_argument,	NULL, OPT_REPORT },
	{ "set",	required_argument,	NULL, OPT_SET },
	{ "timed",	no_argument,		NULL, OPT_TIMED },
	{ "version",	no_argument,		NULL, OPT_VERSION },
	{}
};

static const char *const fault_names[] = {
	[FAULT_WRITE_ERROR]	= "write-error",
	[FAULT_RESET]		= "reset",
	[FAULT_HANG]		= "hang",
	[FAULT_EJECT]		= "eject",
	[FAULT_STALL]		= "stall",
	[FAULT_BUSY]		= "busy",
	[FAULT_DROP]		= "drop",
};

static const char help[] =
	"Usage: qstsim [OPTION]... IMAGE [[OPTION]... IMAGE]... [-- COMMAND [ARG]...]\n"
	"       qstsim --change [-f DEVICE] [--set NAME=VALUE]... [CARTRIDGE OPTION]...\n"
	"              [IMAGE]\n"
	"\n"
	"Load each IMAGE (SIMH .tap; a missing file is a blank tape) in a simulated\n"
	"drive. Run COMMAND with $TAPE set to the first drive's no-rewind node, or\n"
	"print the nodes and serve until signalled.\n"
	"\n"
	"  --drive MODEL           the model for the images that follow (" DEFAULT_MODEL ")\n"
	"  --set NAME=VALUE        a setting of that model, from the lists below\n"
	"  --timed                 simulate the manual's speed, buffer and delays\n"
	"  --report FILE           write counters to FILE as JSON\n"
	"  --change                give a running drive another IMAGE, faults or settings\n"
	"  -f DEVICE               that drive (default: $TAPE, then " DEFAULT_NODE ")\n"
	"  -h, --help, --version\n"
	"\n"
	"Cartridge options, for the next IMAGE:\n"
	"  --read-only             write-protect it\n"
	"  --capacity BYTES        give early warning after BYTES, such as 10k or 2M\n"
	"  --fault KIND=RECORD     write-error, reset, hang, eject, stall, busy or drop\n"
	"                          when the tape reaches RECORD (from 0, filemarks\n"
	"                          counted); with --change, KIND alone means now\n"
	"\n"
	"Exit status: COMMAND's; 1 on failure, 2 on a usage error, 3 if the host broke\n"
	"the drive's protocol.\n";

static const char examples[] =
	"\n"
	"Examples:\n"
	"  qstsim new.tap -- tar c /etc\n"
	"  qstsim --drive viper --read-only old.tap -- tar t\n"
	"  qstsim --drive tdc3660 --fault write-error=40 new.tap -- tar c /etc\n"
	"  qstsim --change --capacity 2M next.tap\n";

/**
 * struct parser - the state of a pass over the command line
 * @opts: the result
 * @nr_images: how many the whole line has
 * @nr_seen: how many of them have been parsed
 * @nr_inherited: settings that the drive being described inherits from the previous one
 * @change: --change
 * @timed: --timed
 * @node: -f
 * @serving_option: the last option that makes no sense with --change
 */
struct parser {
	struct options *opts;
	unsigned int nr_images;
	unsigned int nr_seen;
	unsigned int nr_inherited;
	bool change;
	bool timed;
	const char *node;
	const char *serving_option;
};

static unsigned int current_drive(const struct parser *p)
{
	return p->nr_seen - (p->nr_seen && p->nr_seen == p->nr_images);
}

static void parse_fault(struct bay_request *request, const char *text)
{
	size_t len = strcspn(text, "=");
	struct fault fault = { .object = FAULT_NOW };

	while (fault.kind < FAULT_NR_KINDS &&
	       (strncmp(fault_names[fault.kind], text, len) || fault_names[fault.kind][len]))
		fault.kind++;
	if (fault.kind == FAULT_NR_KINDS)
		fail_usage("--fault %s: KIND is %s", text,
			   "write-error, reset, hang, eject, stall, busy or drop");
	if (text[len] && (!parse_size(text + len + 1, &fault.object) || fault.object == FAULT_NOW))
		fail_usage("--fault %s: RECORD must be a number", text);
	if (request->nr_faults == BAY_MAX_FAULTS)
		fail_usage("a cartridge takes at most %d faults", BAY_MAX_FAULTS);
	request->faults[request->nr_faults++] = fault;
}

/* The path must mean the same to the qstsim that --change talks to. */
static void set_path(struct bay_request *request, const char *path)
{
	char cwd[PATH_MAX] = "";
	size_t len;

	if (!path[0])
		fail_usage("the name of an IMAGE is empty");
	if (path[0] != '/' && strcmp(path, "-") && !getcwd(cwd, sizeof(cwd)))
		fail_errno("cannot find the current directory");
	len = snprintf(request->path, sizeof(request->path), "%s%s%s", cwd, cwd[0] ? "/" : "",
		       path);
	if (len >= sizeof(request->path))
		fail_usage("the name of an IMAGE is too long");
}

static void parse_image(struct parser *p, const char *path)
{
	struct sim_drive *drive = &p->opts->drives[p->nr_seen];

	set_path(&p->opts->requests[p->nr_seen], path);
	if (++p->nr_seen < p->nr_images) {
		drive[1] = drive[0];
		p->nr_inherited = drive->nr_settings;
	}
}

/* Another model does not inherit the settings of the last. */
static void parse_model(struct parser *p, struct sim_drive *drive, const char *model)
{
	drive->model = model;
	drive->nr_settings -= p->nr_inherited;
	memmove(drive->settings, drive->settings + p->nr_inherited,
		drive->nr_settings * sizeof(*drive->settings));
	p->nr_inherited = 0;
}

static void parse_option(struct parser *p, int option)
{
	struct sim_drive *drive = &p->opts->drives[current_drive(p)];
	struct bay_request *request = &p->opts->requests[current_drive(p)];

	switch (option) {
	case OPT_IMAGE:
		parse_image(p, optarg);
		break;
	case OPT_DRIVE:
		parse_model(p, drive, optarg);
		p->serving_option = "--drive";
		break;
	case OPT_SET:
		if (drive->nr_settings == SIM_MAX_SETTINGS)
			fail_usage("a drive takes at most %d settings", SIM_MAX_SETTINGS);
		drive->settings[drive->nr_settings++] = optarg;
		break;
	case OPT_TIMED:
		p->timed = true;
		p->serving_option = "--timed";
		break;
	case OPT_REPORT:
		p->opts->report_path = optarg;
		p->serving_option = "--report";
		break;
	case OPT_READ_ONLY:
		request->read_only = true;
		break;
	case OPT_CAPACITY:
		if (!parse_size(optarg, &request->capacity_bytes) || !request->capacity_bytes)
			fail_usage("--capacity %s: give a size such as 10k or 2M", optarg);
		break;
	case OPT_FAULT:
		parse_fault(request, optarg);
		break;
	case OPT_CHANGE:
		p->change = true;
		break;
	case 'f':
		p->node = optarg;
		break;
	}
}

/* The first pass also deals with everything that ends the program at once. */
static unsigned int count_images(int argc, char **argv)
{
	unsigned int nr_images = 0;
	int option;

	while ((option = getopt_long(argc, argv, short_options, long_options, NULL)) != -1) {
		if (option == '?')
			finish_usage();
		if (option == 'h') {
			fputs(help, stdout);
			family_print_help();
			fputs(examples, stdout);
			finish_help();
		}
		if (option == OPT_VERSION)
			finish_version("qstsim");
		nr_images += option == OPT_IMAGE;
	}
	if (nr_images > SIM_MAX_DRIVES)
		fail_usage("more than %d images; is '--' missing before COMMAND?",
			   SIM_MAX_DRIVES);
	return nr_images;
}

static void pack_settings(struct bay_request *request, const struct sim_drive *drive)
{
	size_t len = 0;

	for (unsigned int i = 0; i < drive->nr_settings; i++) {
		len += snprintf(request->settings + len, sizeof(request->settings) - len, "%s\n",
				drive->settings[i]);
		if (len >= sizeof(request->settings))
			fail_usage("the settings are too long for one --change");
	}
}

static void finish_change(const struct parser *p)
{
	struct bay_request *request = &p->opts->requests[0];
	const char *tape = getenv("TAPE");

	if (p->serving_option)
		fail_usage("%s does not go with --change", p->serving_option);
	if (p->nr_images > 1 || p->opts->command)
		fail_usage("--change takes one IMAGE and no COMMAND");
	if (!strcmp(request->path, "-"))
		fail_usage("--change cannot take an IMAGE from standard input");
	if (!p->nr_images && (request->read_only || request->capacity_bytes))
		fail_usage("--read-only and --capacity need an IMAGE");
	pack_settings(request, &p->opts->drives[0]);
	if (!p->nr_images && !request->nr_faults && !request->settings[0])
		fail_usage("--change needs an IMAGE, a --fault or a --set");
	p->opts->change_node = p->node ?: tape && tape[0] ? tape : DEFAULT_NODE;
}

static void finish_drive(const struct parser *p, unsigned int index)
{
	const struct bay_request *request = &p->opts->requests[index];
	struct sim_drive *drive = &p->opts->drives[index];

	drive->index = index;
	drive->timed = p->timed;
	if (family_of(drive->model) != p->opts->family)
		fail_usage("%s and %s cannot share a cable; run a qstsim for each",
			   p->opts->drives[0].model, drive->model);
	for (unsigned int i = 0; i < drive->nr_settings; i++)
		family_check_setting(drive, p->opts->drives, drive->settings[i]);
	for (unsigned int i = 0; i < request->nr_faults; i++)
		if (request->faults[i].object == FAULT_NOW)
			fail_usage("--fault %s needs =RECORD, except with --change",
				   fault_names[request->faults[i].kind]);
}

static void finish_serving(const struct parser *p)
{
	struct options *opts = p->opts;

	if (p->node)
		fail_usage("-f goes only with --change");
	if (!p->nr_images)
		fail_usage("no IMAGE was given");
	opts->nr_drives = p->nr_images;
	opts->family = family_of(opts->drives[0].model);
	if (opts->nr_drives > opts->family->max_drives)
		fail_usage("at most %u drives fit on this cable", opts->family->max_drives);
	for (unsigned int i = 0; i < opts->nr_drives; i++)
		finish_drive(p, i);
}

void options_parse(struct options *opts, int argc, char **argv)
{
	struct parser p = { .opts = opts, .nr_images = count_images(argc, argv) };
	int option;

	opts->drives[0].model = DEFAULT_MODEL;
	optind = 0;
	while ((option = getopt_long(argc, argv, short_options, long_options, NULL)) != -1)
		parse_option(&p, option);
	if (optind < argc)
		opts->command = argv + optind;

	if (p.change)
		finish_change(&p);
	else
		finish_serving(&p);
}
