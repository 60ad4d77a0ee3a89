// SPDX-License-Identifier: GPL-2.0-only
/*
 * A data set is three tape files: header labels, data and trailer labels. Whatever follows
 * header labels is data, even if it looks like a label. A data set whose trailer is missing,
 * or counts other blocks than the image has, is reported as a loss.
 */
#include <string.h>

#include "dataset.h"
#include "findings.h"
#include "heading.h"

#define DATA_SET_MODE		(S_IFREG | 0666)
#define BLOCK_COUNT_MODULUS	1000000

/* The current tape file. It may be labels until a good record that is none begins it. */
static struct {
	uint64_t number;
	bool is_data, may_be_labels, has_labels, has_bad;
	struct heading labels;
} file;

/* The last data set that was announced. */
static struct {
	enum { ABSENT, ANNOUNCED, AWAITS_TRAILER } state;
	uint64_t file;
	struct heading heading;
	bool has_bad_label;
	struct records records;
} set;

static void begin_member(void)
{
	struct heading *heading = &set.heading;

	if (!heading->name[0])
		snprintf(heading->name, sizeof(heading->name), "dataset%04u", heading->sequence);
	set.records = (struct records){
		.member = {
			.file = set.file, .name = heading->name, .mode = DATA_SET_MODE,
			.has_time = heading->created, .time.tv_sec = heading->created,
			.record_format = heading->format_name[0] ? heading->format_name : "U",
		},
		.layout = heading->layout,
	};
	if (set.has_bad_label)
		member_damage(&set.records.member, "a block of its header labels is bad");
	records_begin(&set.records);
	set.state = AWAITS_TRAILER;
}

bool dataset_begin_file(uint64_t number)
{
	memset(&file, 0, sizeof(file));
	file.number = number;
	file.is_data = set.state == ANNOUNCED && set.file == number;
	file.may_be_labels = !file.is_data;
	if (file.is_data)
		begin_member();
	return file.is_data;
}

void dataset_add_record(const struct image_object *obj, const uint8_t *data, bool filled)
{
	file.has_bad |= obj->bad;
	if (file.is_data)
		records_add_block(&set.records, obj, data, filled);
	else if (file.may_be_labels && heading_add(&file.labels, data, obj->len))
		file.has_labels = true;
	else if (!obj->bad && !file.has_labels)
		file.may_be_labels = false;
}

static void check_trailer(const struct heading *trailer)
{
	uint64_t nr_blocks = set.records.nr_blocks % BLOCK_COUNT_MODULUS;
	const char *name = set.heading.name;

	/* A drive with fixed blocks may have made several of each that the label counts. */
	if (!trailer->has_trailer)
		findings_add_loss("%s has no trailer label, so it may be incomplete", name);
	else if (trailer->nr_blocks > nr_blocks ||
		 (trailer->nr_blocks && trailer->nr_blocks < nr_blocks && !trailer->is_padded))
		findings_add_loss("%s has %" PRIu64 " block%s, but its trailer label counts %u",
				  name, nr_blocks, plural(nr_blocks), trailer->nr_blocks);
	if (trailer->continues)
		findings_add_note("%s continues on another volume", name);
	set.state = ABSENT;
}

/* An empty data set has no tape file of its own to be reported with. */
static void close_data_set(const struct heading *trailer)
{
	if (set.state == ANNOUNCED) {
		begin_member();
		records_end(&set.records);
	}
	if (set.state == AWAITS_TRAILER)
		check_trailer(trailer);
}

bool dataset_end_file(void)
{
	if (file.is_data) {
		records_end(&set.records);
		return true;
	}
	close_data_set(&file.labels);
	if (file.labels.has_header) {
		set.state = ANNOUNCED;
		set.file = file.number + 1;
		set.heading = file.labels;
		set.has_bad_label = file.has_bad;
	}
	return file.labels.has_header || file.labels.has_trailer;
}

void dataset_end_tape(void)
{
	if (set.state == ANNOUNCED)
		findings_add_loss("the image ends after the header labels of %s", set.heading.name);
	else
		close_data_set(&(struct heading){});
}
