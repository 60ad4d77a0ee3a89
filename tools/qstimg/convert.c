// SPDX-License-Identifier: GPL-2.0-only
/*
 * qstimg convert. Anything that the output format cannot store is counted and reported.
 * Data is never dropped: if a record is too long for the format, the conversion fails.
 */
#include "images.h"

enum loss { BAD_FLAGS, EMPTY_RECORDS, GAPS, EXTRA_RECORDS, EXTRA_MARKERS, NR_LOSSES };

static const struct {
	const char *member, *noun, *consequence;
} losses[NR_LOSSES] = {
	[BAD_FLAGS]	= { "bad_flags", "bad record", "kept, but no longer marked bad" },
	[EMPTY_RECORDS]	= { "empty_bad_records", "empty bad record", "left out" },
	[GAPS]		= { "gaps", "erase gap", "left out" },
	[EXTRA_RECORDS]	= { "extra_records", "private, reserved or description record",
			    "left out" },
	[EXTRA_MARKERS]	= { "extra_markers", "private or reserved marker", "left out" },
};

/* Reduce @obj to a plain record or filemark. Returns false if it must be omitted. */
static bool strip_extras(struct image_object *obj, uint64_t lost[NR_LOSSES])
{
	lost[GAPS] += obj->kind == IMAGE_GAP;
	lost[EXTRA_RECORDS] += obj->kind == IMAGE_EXTRA_RECORD;
	lost[EXTRA_MARKERS] += obj->kind == IMAGE_EXTRA_MARKER;
	lost[obj->len ? BAD_FLAGS : EMPTY_RECORDS] += obj->bad;
	obj->bad = false;
	return obj->kind == IMAGE_MARK || (obj->kind == IMAGE_RECORD && obj->len);
}

static int report_losses(const char *format, const uint64_t lost[NR_LOSSES])
{
	struct json_object *members = json_put_object(report, "lost");
	int status = EXIT_SUCCESS;

	for (int i = 0; i < NR_LOSSES; i++) {
		json_put_int(members, losses[i].member, lost[i]);
		if (!lost[i])
			continue;
		print_warning("%s cannot keep %" PRIu64 " %s%s: %s", format, lost[i],
			      losses[i].noun, plural(lost[i]), losses[i].consequence);
		status = EXIT_DAMAGED;
	}
	return status;
}

static int run_convert(char **args, int nr_args)
{
	uint64_t lost[NR_LOSSES] = {};
	bool chunked = false, corrupt = false;
	struct source source;
	const char *format;
	struct image *out;

	source_open(&source, args[0], IMAGE_EXTRAS | IMAGE_ONE_PASS);
	out = create_image(args[1]);
	format = image_format_name(out);
	while (source_next(&source)) {
		corrupt |= source.obj.corrupt;
		if (!image_supports_extras(out) && !strip_extras(&source.obj, lost))
			continue;
		chunked |= !image_supports_extras(out) && source.obj.len > UINT16_MAX;
		put_object(out, &source.obj, source.data);
	}
	if (source.obj.code && image_supports_extras(out))
		put_object(out, &source.obj, NULL);
	close_image(out);

	if (chunked)
		print_warning("%s has records of more than %u bytes, which some %s readers reject",
			      args[1], UINT16_MAX, format);
	json_put_text(report, "from", image_format_name(source.image));
	json_put_text(report, "to", format);
	return source_status(&source, report_losses(format, lost) ?: corrupt ? EXIT_DAMAGED : 0);
}

const struct command convert_command = {
	"convert", "IN OUT", "Rewrite an image as OUT.tap, .e11, .tpc, .aws or .het.", 2, 2,
	(const struct command_option[]){ FORCE_OPTION, FORMAT_OPTION, {} }, run_convert,
};
