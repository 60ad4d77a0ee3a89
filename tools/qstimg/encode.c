// SPDX-License-Identifier: GPL-2.0-only
/* qstimg encode: convert an image to a synthetic capture of its read signal. */
#include "flux/options.h"
#include "flux/waveform.h"
#include "images.h"

#define DEFAULT_RATE_HZ		24e6
#define MIN_CELL_SAMPLES	4

static double option_fraction(const char *name, double min_percent, double max_percent)
{
	return option_real(name, "%", min_percent, max_percent, 0) / 100;
}

static struct waveform_setup option_setup(const struct qic_spec *spec)
{
	static const char *const signals[] = { "pulse", "level" };
	struct waveform_setup setup = {
		.speed_ips = option_speed_ips(spec->speed_ips),
		.rate_hz = option_rate_hz(DEFAULT_RATE_HZ),
		.pulses = option_choice("signal", signals, ARRAY_SIZE(signals)) <= 0,
		.speed_error = option_fraction("speed-error", -50, 50),
		.flutter = option_fraction("flutter", 0, 50),
		.bit_shift = option_fraction("bit-shift", 0, 100),
		.jitter = option_fraction("jitter", 0, 100),
		.dropouts = option_fraction("dropouts", 0, 100),
		.seed = option_number("seed", 0, UINT32_MAX, 0),
	};

	if (setup.rate_hz < MIN_CELL_SAMPLES * setup.speed_ips * spec->cells_per_inch)
		fail_usage("%g ips needs a --rate of at least %gMHz", setup.speed_ips,
			   MIN_CELL_SAMPLES * setup.speed_ips * spec->cells_per_inch / 1e6);
	return setup;
}

/* Lay out the whole image once, so that an error is found before the slow part begins. */
static void check_layout(struct layout layout, const char *path)
{
	struct recorded recorded;

	while (layout_next(&layout, &recorded))
		;
	if (!layout.nr_written)
		fail(ENODATA, "%s %s", path,
		     layout.nr_blocks ? "does not reach that track" : "is a blank tape");
	image_rewind(layout.image);
}

static void report_encoding(const struct layout *layout, double seconds)
{
	int nr_tracks = (layout->nr_blocks + layout->track_blocks - 1) / layout->track_blocks;

	json_put_text(report, "format", qic_name(layout->format));
	json_put_int(report, "blocks", layout->nr_written);
	json_put_int(report, "tracks", nr_tracks);
	json_object_object_add(report, "seconds", json_object_new_double(seconds));
	print_text("%s: %d block%s in %.3f s of signal; the image takes %d track%s\n",
		   qic_name(layout->format), layout->nr_written, plural(layout->nr_written),
		   seconds, nr_tracks, plural(nr_tracks));
	if (nr_tracks > qic_spec(layout->format)->nr_tracks)
		print_warning("a real %s tape has only %d tracks", qic_name(layout->format),
			      qic_spec(layout->format)->nr_tracks);
	if (layout->nr_split)
		print_warning("%d record%s of more than 512 bytes will decode as several",
			      layout->nr_split, plural(layout->nr_split));
	if (layout->nr_bad)
		print_warning("%d bad record%s got a wrong CRC", layout->nr_bad,
			      plural(layout->nr_bad));
}

static int run_encode(char **args, int nr_args)
{
	enum qic_format format = option_recording(QIC_24);
	struct waveform_setup setup = option_setup(qic_spec(format));
	struct layout layout = {
		.format = format,
		.track_blocks = option_number("track-blocks", 1, MAX_BLOCK_NUMBER,
					      qic_spec(format)->track_blocks),
		.only_track = option_number("track", 0, UINT8_MAX, -1),
	};
	const char *out = args[1];
	struct waveform *waveform;
	struct staged_file *capture;
	uint64_t nr_samples;

	if (!export_supports(out))
		fail_usage("the name of the capture, %s, must end in .sr, .vcd, .csv or .bin", out);
	layout.image = open_image(args[0], 0);
	capture = create_output(out, "the capture");
	check_layout(layout, args[0]);
	waveform = waveform_create(&setup, &layout);

	nr_samples = export_waveform(waveform, setup.rate_hz, out, staged_stream(capture));
	close_output(capture);
	free(waveform);
	image_close(layout.image);
	report_encoding(&layout, nr_samples / setup.rate_hz);
	return layout.nr_bad ? EXIT_DAMAGED : EXIT_SUCCESS;
}

const struct command encode_command = {
	.name = "encode",
	.arguments = "IMAGE CAPTURE",
	.help = "Write the read signal of an image as .sr, .vcd, .csv or .bin.",
	.min_args = 2,
	.max_args = 2,
	.options = (const struct command_option[]){
		{ "recording", "FORMAT", "qic-11, qic-24 (the default), qic-120 or qic-150" },
		{ "signal", "KIND", "pulse (the default) or level" },
		{ "speed", "IPS", "the tape speed; by default 90, or 72 for QIC-120 and QIC-150" },
		{ "rate", "HZ", "the sample rate; by default 24MHz" },
		{ "track-blocks", "N", "the blocks on a track; by default 13000 or 16000" },
		{ "track", "N", "write only this track" },
		{ "speed-error", "PERCENT", "constant speed error; QIC-24 allows 4 either way" },
		{ "flutter", "PERCENT", "peak variation of speed; QIC-24 allows 7" },
		{ "bit-shift", "PERCENT", "peak shift, in percent of a cell; QIC-24 allows 35" },
		{ "jitter", "PERCENT", "standard deviation, in percent of a cell" },
		{ "dropouts", "PERCENT", "the percentage of blocks with a dropout" },
		{ "seed", "N", "the random seed; by default 0" },
		FORMAT_OPTION,
		FORCE_OPTION,
		{}
	},
	.run = run_encode,
};
