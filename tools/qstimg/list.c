// SPDX-License-Identifier: GPL-2.0-only
/* qstimg list: one pass over the image, printing each file as it ends. */
#include "images.h"
#include "map.h"
#include "members/members.h"
#include "tally.h"

#define MAX_LABELS	32

static bool with_members;

/* What has been collected from the current file. */
static struct {
	struct content_head head;
	struct label labels[MAX_LABELS];
	size_t nr_labels;
	struct ranges bad;
} file;

static void collect_record(const struct tally *tally, const struct source *source)
{
	content_collect(&file.head, source->data, source->obj.len);
	if (file.nr_labels == tally->file.nr_records && file.nr_labels < MAX_LABELS)
		file.nr_labels += label_decode(&file.labels[file.nr_labels], source->data,
					       source->obj.len);
	if (source->obj.bad)
		ranges_add(&file.bad, tally->nr_marks, tally->file.nr_records);
	if (with_members && !tally->file.nr_records)
		members_begin_file(tally->nr_marks, NULL, NULL);
	if (with_members)
		members_add_record(&source->obj, source->data, false);
}

static struct json_object *report_file(const struct tally *tally, const struct content *content)
{
	struct json_object *entry = json_root(), *labels;

	tally_put_file(tally, entry);
	content_put(content, entry);
	ranges_put(&file.bad, entry, "bad_ranges");
	labels = json_put_array(entry, "labels");
	for (const struct label *label = file.labels; label < file.labels + file.nr_labels;
	     label++) {
		struct json_object *one = json_put_object(labels, NULL);

		json_put_text(one, "code", label->ebcdic ? "EBCDIC" : "ASCII");
		json_put_text(one, "name", label->name[0] ? label->name : NULL);
		json_put_text(one, "text", label->text);
	}
	return entry;
}

static void print_file(const struct tally *tally, const struct content *content)
{
	const struct counts *counts = &tally->file;
	char *text = content_text(content);
	char sizes[32];

	if (tally->nr_files == 1)
		print_text(" File   Records         Bytes  Record sizes    Content\n");
	if (tally->marks_before > 1)
		print_text("       (%" PRIu64 " filemarks in a row)\n", tally->marks_before);
	snprintf(sizes, sizeof(sizes), counts->min_bytes == counts->max_bytes ? "%u" : "%u-%u",
		 counts->min_bytes, counts->max_bytes);
	print_text("%5" PRIu64 " %9" PRIu64 " %13" PRIu64 "  %-14s  %s%s\n",
		   tally->nr_marks, counts->nr_records, counts->bytes, sizes,
		   !file.nr_labels	 ? "" :
		   file.labels[0].ebcdic ? "EBCDIC " :
					   "ANSI ",
		   text);
	free(text);
	for (size_t i = 0; i < file.nr_labels; i++)
		print_text("       %s\n", file.labels[i].text);
	if (counts->nr_bad) {
		text = ranges_blocks_text(&file.bad);
		print_text("       bad blocks: %s\n", text);
		free(text);
	}
}

static void show_file(struct tally *tally)
{
	struct content content = { "labels" };
	struct json_object *entry = NULL;

	if (!file.nr_labels)
		content_identify(&content, &file.head);
	if (with_members)
		members_identify(&content);
	if (json_output)
		entry = report_file(tally, &content);
	else
		print_file(tally, &content);
	if (with_members)
		members_end_file(entry);
	if (entry)
		stream_array_add(entry);
	file.head.len = 0;
	file.nr_labels = 0;
	ranges_clear(&file.bad);
}

static int run_list(char **args, int nr_args)
{
	uint64_t nr_gaps = 0, nr_extras = 0, has_odd_length = 0;
	struct source source;
	struct tally tally;
	bool damaged;

	with_members = option_text("members");
	members_start(true);
	source_open(&source, args[0], IMAGE_EXTRAS | IMAGE_ONE_PASS);
	map_start(args[0]);
	tally_start(&tally, show_file);
	stream_array_begin("files");
	while (source_next(&source)) {
		enum image_kind kind = source.obj.kind;

		if (kind == IMAGE_RECORD)
			collect_record(&tally, &source);
		has_odd_length |= kind != IMAGE_GAP && source.obj.len % 2;
		nr_gaps += kind == IMAGE_GAP;
		nr_extras += kind == IMAGE_EXTRA_RECORD || kind == IMAGE_EXTRA_MARKER;
		map_add(&source.obj);
		tally_add(&tally, &source.obj, source.data);
	}
	tally_end(&tally);
	map_finish(source.damage);
	damaged = with_members && (members_finish() || tally.all.nr_bad);

	print_text("Format: %s%s\n", image_format_name(source.image),
		   image_supports_extras(source.image) && !has_odd_length ?
		   " (with no record of odd length, SIMH and E11 are the same)" : "");
	if (nr_gaps || nr_extras)
		print_text("%" PRIu64 " gap%s, %" PRIu64 " private or reserved object%s\n", nr_gaps,
			   plural(nr_gaps), nr_extras, plural(nr_extras));
	tally_print_totals(&tally);
	json_put_text(report, "format", image_format_name(source.image));
	json_put_int(report, "gaps", nr_gaps);
	json_put_int(report, "extras", nr_extras);
	tally_put_totals(&tally, report);
	return source_status(&source, damaged ? EXIT_DAMAGED : EXIT_SUCCESS);
}

const struct command list_command = {
	"list", "IMAGE", "Show an image's files, record sizes, labels and contents.", 1, 1,
	(const struct command_option[]){
		{ "members", NULL, "show the files inside archives, and data sets" },
		MAP_OPTION, FORCE_OPTION, FORMAT_OPTION, {}
	}, run_list,
};
