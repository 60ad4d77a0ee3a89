// SPDX-License-Identifier: GPL-2.0-only
/*
 * qstimg merge: combine several passes over one tape. Each pass is read once to make its
 * index. The indexes are aligned by content, and the records that are chosen are then read
 * again and written. Documentation/merging.rst gives the method.
 */
#include <string.h>

#include "merge/combine.h"
#include "merge/vote.h"

static void check_partitions(void)
{
	int64_t partition = -1;

	for (struct pass *pass = passes; pass < passes + nr_passes; pass++) {
		int64_t own = pass->index->origin.partition;

		if (own >= 0 && partition >= 0 && own != partition)
			fail(EINVAL, "%s is an image of another partition", pass->source.path);
		if (own >= 0)
			partition = own;
	}
}

static void report_outcome(struct outcome outcome)
{
	if (outcome.nr_unplaced)
		print_warning("the place of %" PRIu64
			      " good record%s is not certain; the data is kept, but marked bad",
			      outcome.nr_unplaced, plural(outcome.nr_unplaced));
	print_text("%" PRIu64 " bad record%s mended, %" PRIu64 " conflict%s\n", outcome.nr_mended,
		   plural(outcome.nr_mended), outcome.nr_conflicts, plural(outcome.nr_conflicts));
	json_put_int(report, "mended", outcome.nr_mended);
	json_put_int(report, "conflict_count", outcome.nr_conflicts);
	json_put_int(report, "unplaced", outcome.nr_unplaced);
}

static int run_merge(char **args, int nr_args)
{
	const char *path = args[nr_args - 1], *format = image_format_by_extension(path);
	static struct manifest manifest;
	struct outcome outcome;
	struct index *combined;
	struct image *out;
	int status;

	if (!format || strcmp(format, "SIMH"))
		fail_usage("%s: passes are merged to SIMH format; name it .tap", path);
	for (int i = 0; i < nr_args - 1; i++)
		pass_open(args[i]);
	check_partitions();
	out = create_image(path);
	manifest_start(&manifest, path, format);
	for (int i = 0; i < nr_passes; i++)
		pass_index(&passes[i]);

	combined = combine_passes();
	manifest_set_origin(&manifest, combined->origin);
	outcome = write_merged(combined, out, &manifest);
	for (int i = 0; i < nr_passes; i++) {
		manifest_inherit(&manifest, passes[i].manifest);
		manifest_add_source(&manifest, passes[i].source.path);
	}
	close_image(out);

	status = outcome.nr_conflicts || manifest.tally.all.nr_bad ? EXIT_DAMAGED : EXIT_SUCCESS;
	if (combined->ending == ENDING_STOPPED) {
		print_warning("no pass reached the end of the tape");
		status = EXIT_INCOMPLETE;
	}
	report_outcome(outcome);
	return manifest_finish(&manifest, status);
}

const struct command merge_command = {
	"merge", "PASS PASS... OUT.tap", "Make one image from the best records of several passes.",
	3, MAX_PASSES + 1,
	(const struct command_option[]){ FORCE_OPTION, FORMAT_OPTION, MANIFEST_OPTIONS, {} },
	run_merge,
};
