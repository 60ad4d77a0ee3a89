// SPDX-License-Identifier: GPL-2.0-only
/* qstusb: serve the tape drives behind USB adapters. The options and start-up checks. */
#include <errno.h>
#include <fcntl.h>
#include <getopt.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include <tools/lib/bridge.h>
#include <tools/lib/output.h>
#include <tools/lib/quirk_file.h>
#include <tools/lib/text.h>

#include "firmware.h"
#include "qstusb.h"

static const char help[] =
	"usage: qstusb [--list] [--device VID:PID|BUS/ADDRESS]... [--firmware FILE]\n"
	"              [--quirk NAME=VALUE]...\n"
	"Serve the tape drives behind USB adapters, until signalled.\n"
	"\n"
	"  --list              show adapters, what is behind them and their quirks, and exit\n"
	"  --device NAME       serve this adapter, in place of all known USB-SCSI adapters\n"
	"  --firmware FILE     Adaptec's firmware or driver, if not in " FIRMWARE_DIR "\n"
	"  --quirk NAME=VALUE  set a quirk for this run; " QUIRK_FILE_DEFAULT " keeps them\n"
	"  -h, --help          show this\n"
	"  --version           show the version\n"
	"\n"
	"Examples:\n"
	"  qstusb --list\n"
	"  qstusb --device 05e3:0702\n"
	"  qstusb --list --device 05e3:0702\n"
	"  qstusb --device 05e3:0702 --quirk max-transfer=16k\n"
	"  qstusb --firmware Adpusbld.sys\n";

static void add_quirk(struct options *options, const char *text)
{
	const char *equals = strchr(text, '=');
	char *name, *mistake;

	if (!equals)
		fail_usage("--quirk takes NAME=VALUE, as max-transfer=32k, not '%s'", text);
	name = text_of("%.*s", (int)(equals - text), text);
	mistake = quirks_parse(&options->quirks, name, equals + 1, 0);
	if (mistake)
		fail_usage("--quirk: %s", mistake);
	options->has_quirks = true;
	free(name);
}

/* Returns whether --list was given. */
static bool parse_options(struct options *options, int argc, char **argv)
{
	static const struct option known[] = {
		{ "list", no_argument, NULL, 'l' },
		{ "device", required_argument, NULL, 'd' },
		{ "firmware", required_argument, NULL, 'f' },
		{ "quirk", required_argument, NULL, 'q' },
		{ "help", no_argument, NULL, 'h' },
		{ "version", no_argument, NULL, 'v' },
		{}
	};
	bool listing = false;
	int option;

	while ((option = getopt_long(argc, argv, "h", known, NULL)) != -1) {
		switch (option) {
		case 'l':
			listing = true;
			break;
		case 'd':
			names_add(options, optarg);
			break;
		case 'f':
			options->firmware = optarg;
			break;
		case 'q':
			add_quirk(options, optarg);
			break;
		case 'h':
			fputs(help, stdout);
			finish_help();
		case 'v':
			finish_version("qstusb");
		default:
			finish_usage();
		}
	}
	if (optind < argc)
		fail_usage("unexpected argument '%s'", argv[optind]);
	/* These would apply to every USB disk. */
	if (!options->nr_names && (quirks_include(&options->quirks, "family") ||
				   quirks_include(&options->quirks, "claim")))
		fail_usage("family and claim are for one adapter; name it with --device");
	return listing;
}

/* The chip is not known until an adapter appears, so accept firmware for either. */
static void check_firmware(const char *path)
{
	struct firmware *firmware = xcalloc(1, sizeof(*firmware));

	if (firmware_read(firmware, path, CHIP_FX) && firmware_read(firmware, path, CHIP_FX2))
		fail(EINVAL, "%s: %s; --firmware takes a whole %s, %s or %s", path,
		     firmware->fault, firmware_names[CHIP_FX2], firmware_names[CHIP_FX],
		     FIRMWARE_DRIVER);
	free(firmware);
}

static void load_module(const char *name)
{
	const char *const argv[] = { "modprobe", name, NULL };
	char path[PATH_MAX];
	int status;
	pid_t pid;

	snprintf(path, sizeof(path), "/sys/module/%s", name);
	if (!access(path, F_OK))
		return;
	if (posix_spawnp(&pid, argv[0], NULL, NULL, (char **)argv, environ) ||
	    waitpid(pid, &status, 0) < 0 || status)
		fail(ENOENT, "cannot load the module %s; is qst installed for this kernel?", name);
}

/* Load the tape driver first, because udev would otherwise load st for a new drive. */
static void prepare_kernel(void)
{
	int fd;

	if (geteuid())
		fail(EPERM, "adding a SCSI host needs privilege; run qstusb as root");
	load_module(TAPE_MODULE);
	load_module(BRIDGE_MODULE);
	fd = open("/dev/" BRIDGE_DEVICE, O_RDWR | O_CLOEXEC);
	if (fd < 0)
		fail(errno, "/dev/%s: %m%s", BRIDGE_DEVICE,
		     errno == EPERM ? "; qstusb needs CAP_SYS_ADMIN" : "");
	close(fd);
}

int main(int argc, char **argv)
{
	static struct options options;
	bool listing;
	char *mistake;

	listing = parse_options(&options, argc, argv);
	if (options.firmware)
		check_firmware(options.firmware);
	mistake = sections_load();
	if (mistake)
		fail(EINVAL, "%s", mistake);
	names_resolve(&options);
	if (listing)
		finish(list(&options));
	prepare_kernel();
	finish(watch(&options));
}
