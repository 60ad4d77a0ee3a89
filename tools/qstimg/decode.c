// SPDX-License-Identifier: GPL-2.0-only
/* qstimg decode: convert captures of a drive's read signal to an image. */
#include <string.h>

#include "flux/options.h"
#include "flux/report.h"
#include "images.h"

#define MAX_CAPTURES	1000

static unsigned int option_edges(void)
{
	static const char *const names[] = { "pulse", "rising", "falling", "level" };
	static const unsigned int sets[] = {
		1 << EDGES_RISING | 1 << EDGES_FALLING,
		1 << EDGES_RISING,
		1 << EDGES_FALLING,
		1 << EDGES_BOTH,
	};
	int choice = option_choice("signal", names, ARRAY_SIZE(names));

	return choice < 0 ? 0 : sets[choice];
}

/* The recording format, which must be the same in all captures that contain blocks. */
static enum qic_format common_format(const struct findings *findings)
{
	const struct scan *first = NULL;

	for (int i = 0; i < findings->nr_scans; i++) {
		const struct scan *scan = &findings->scans[i];

		if (!scan->channel)
			continue;
		first = first ?: scan;
		if (scan->format != first->format)
			fail(EINVAL, "%s is %s but %s is %s: decode each, or use --recording",
			     first->path, qic_name(first->format), scan->path,
			     qic_name(scan->format));
	}
	if (!first)
		fail(ENODATA, "found no block of QIC-24 or QIC-11; %s",
		     "check the probe, the sample rate, and any --channel, --signal or --speed");
	return first->format;
}

static void write_svg(const struct findings *findings, const char *path)
{
	FILE *file = fopen(path, "we");

	if (file)
		draw_findings(findings, file);
	if (!file || ferror(file) || fclose(file))
		fail_errno("cannot write %s", path);
}

static int run_decode(char **args, int nr_args)
{
	const char *out = args[nr_args - 1], *svg = option_text("svg");
	struct scan_options options = {
		.channel = option_text("channel"),
		.edges = option_edges(),
		.format = option_recording(QIC_UNKNOWN),
		.speed_ips = option_speed_ips(0),
		.rate_hz = option_rate_hz(0),
	};
	static struct findings findings;
	struct catalogue catalogue;
	struct image *image;
	bool damaged = false;

	for (int i = 0; i < nr_args - 1; i++)
		check_not_same_file(args[i], out);
	if (svg && !strcmp(svg, out))
		fail_usage("--svg must not name the same file as IMAGE");
	if (svg)
		check_output(svg, args, nr_args);
	image = create_image(out);

	findings.nr_scans = nr_args - 1;
	findings.scans = xcalloc(findings.nr_scans, sizeof(*findings.scans));
	catalogue_open(&catalogue);
	for (int i = 0; i < findings.nr_scans; i++) {
		struct scan *scan = &findings.scans[i];

		scan_capture(scan, args[i], i, &options, &catalogue, findings.histogram);
		if (!scan->channel)
			print_warning("%s, read as %s, holds no block", scan->path, scan->kind);
		damaged |= scan->truncated;
	}
	assemble(&findings.assembly, &catalogue, common_format(&findings),
		 !option_text("no-repair"), image);
	if (!findings.assembly.nr_blocks)
		fail(ENODATA, "found blocks, but none whose address can be read");
	close_image(image);
	catalogue_close(&catalogue);
	damaged |= report_findings(&findings) > 0;
	if (svg)
		write_svg(&findings, svg);
	return damaged ? EXIT_DAMAGED : EXIT_SUCCESS;
}

const struct command decode_command = {
	.name = "decode",
	.arguments = "CAPTURE... IMAGE",
	.help = "Recover a QIC-24 or QIC-11 tape from a logic analyser's captures.",
	.min_args = 2,
	.max_args = MAX_CAPTURES + 1,
	.options = (const struct command_option[]){
		{ "channel", "NAME", "the read signal, by name or number" },
		{ "signal", "KIND", "pulse, rising, falling or level" },
		{ "recording", "FORMAT", "qic-24 or qic-11" },
		{ "speed", "IPS", "accept only blocks read at about this tape speed" },
		{ "rate", "HZ", "the sample rate, if the file has no time scale" },
		{ "no-repair", NULL, "leave a block with no good copy as a bad record" },
		{ "svg", "FILE", "draw the map of the tape and the histogram" },
		FORCE_OPTION,
		{}
	},
	.run = run_decode,
};
