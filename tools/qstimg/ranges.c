// SPDX-License-Identifier: GPL-2.0-only
#include <sys/param.h>

#include "ranges.h"

static void begin_range(struct ranges *ranges, uint64_t file, uint64_t block)
{
	struct json_object *entry;

	ranges->array = ranges->array ?: json_new_spool();
	entry = json_put_object(ranges->array, NULL);
	json_put_int(entry, "file", file);
	json_put_int(entry, "block", block);
	json_put_int(entry, "count", 0);
	ranges->last_count = json_object_object_get(entry, "count");
	ranges->last = (struct range){ file, block };
	ranges->nr_ranges++;
}

void ranges_add_run(struct ranges *ranges, uint64_t file, uint64_t block, uint64_t count)
{
	struct range *last = &ranges->last;

	if (!count)
		return;
	if (!ranges->nr_ranges || file != last->file || block != last->block + last->count)
		begin_range(ranges, file, block);
	last->count += count;
	ranges->nr_blocks += count;
	json_object_set_int64(ranges->last_count, last->count);
	if (ranges->nr_ranges <= MAX_RANGES_SHOWN)
		ranges->shown[ranges->nr_ranges - 1] = *last;
}

void ranges_add(struct ranges *ranges, uint64_t file, uint64_t block)
{
	ranges_add_run(ranges, file, block, 1);
}

static char *describe(const struct ranges *ranges, bool with_files)
{
	size_t nr_shown = MIN(ranges->nr_ranges, MAX_RANGES_SHOWN), size;
	uint64_t nr_more = ranges->nr_ranges - nr_shown;
	char *text;
	FILE *out = open_memstream(&text, &size);

	if (!out)
		fail_out_of_memory();
	for (size_t i = 0; i < nr_shown; i++) {
		const struct range *range = &ranges->shown[i];
		bool file_goes_on = i + 1 < nr_shown && range[1].file == range->file;

		if (with_files && (!i || range[-1].file != range->file))
			fprintf(out, "%sfile %" PRIu64 ", block%s ", i ? "; " : "", range->file,
				plural(range->count + file_goes_on));
		else if (i)
			fputs(", ", out);
		fprintf(out, "%" PRIu64, range->block);
		if (range->count > 1)
			fprintf(out, "-%" PRIu64, range->block + range->count - 1);
	}
	if (nr_more)
		fprintf(out, " and %" PRIu64 " more range%s", nr_more, plural(nr_more));
	if (fclose(out))
		fail_out_of_memory();
	return text;
}

char *ranges_text(const struct ranges *ranges)
{
	return describe(ranges, true);
}

char *ranges_blocks_text(const struct ranges *ranges)
{
	return describe(ranges, false);
}

void ranges_put(const struct ranges *ranges, struct json_object *to, const char *name)
{
	if (ranges->array)
		json_put_value(to, name, ranges->array);
	else
		json_put_spool(to, name);
}

void ranges_clear(struct ranges *ranges)
{
	json_object_put(ranges->array);
	*ranges = (struct ranges){};
}
