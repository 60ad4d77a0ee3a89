// SPDX-License-Identifier: GPL-2.0-only
/* qstimg list: one pass over the image, printing each file as it ends. */
#include <string.h>
#include <sys/param.h>

#include <tools/lib/terminal.h>

#include "content.h"
#include "images.h"
#include "tally.h"

#define MAX_LABELS	32
#define MAX_BAD_SHOWN	16

/* What has been collected from the current file. */
static struct {
	uint8_t head[CONTENT_HEAD_BYTES];
	size_t head_len;
	struct label labels[MAX_LABELS];
	size_t nr_labels;
	uint64_t bad_blocks[MAX_BAD_SHOWN];
} file;

static void collect_record(const struct tally *tally, const struct source *source)
{
	size_t len = MIN(source->obj.len, sizeof(file.head) - file.head_len);

	memcpy(file.head + file.head_len, source->data, len);
	file.head_len += len;
	if (file.nr_labels == tally->file.nr_records && file.nr_labels < MAX_LABELS)
		file.nr_labels += label_decode(&file.labels[file.nr_labels], source->data,
					       source->obj.len);
	if (source->obj.bad && tally->file.nr_bad < MAX_BAD_SHOWN)
		file.bad_blocks[tally->file.nr_bad] = tally->file.nr_records;
}

static void report_file(const struct tally *tally, const struct content *content)
{
	struct json_object *entry = json_root(), *labels;

	tally_put_file(tally, entry);
	json_put_text(entry, "content", content->type);
	json_put_text(entry, "compression", content->compression[0] ? content->compression : NULL);
	json_put_text(entry, "first_member", content->first[0] ? content->first : NULL);
	labels = json_put_array(entry, "labels");
	for (const struct label *label = file.labels; label < file.labels + file.nr_labels;
	     label++) {
		struct json_object *one = json_put_object(labels, NULL);

		json_put_text(one, "code", label->ebcdic ? "EBCDIC" : "ASCII");
		json_put_text(one, "name", label->name[0] ? label->name : NULL);
		json_put_text(one, "text", label->text);
	}
	stream_array_add(entry);
}

static void print_file(const struct tally *tally, const struct content *content)
{
	const struct counts *counts = &tally->file;
	char *first = escape_text(content->first);
	char sizes[32];

	if (tally->nr_files == 1)
		print_text(" File   Records         Bytes  Record sizes    Content\n");
	if (tally->marks_before > 1)
		print_text("       (%" PRIu64 " filemarks in a row)\n", tally->marks_before);
	snprintf(sizes, sizeof(sizes), counts->min_bytes == counts->max_bytes ? "%u" : "%u-%u",
		 counts->min_bytes, counts->max_bytes);
	print_text("%5" PRIu64 " %9" PRIu64 " %13" PRIu64 "  %-14s  %s%s%s%s%s%s\n",
		   tally->nr_marks, counts->nr_records, counts->bytes, sizes,
		   !file.nr_labels	 ? "" :
		   file.labels[0].ebcdic ? "EBCDIC " :
					   "ANSI ",
		   content->type, content->compression[0] ? ", " : "", content->compression,
		   *first ? ": " : "", first);
	for (size_t i = 0; i < file.nr_labels; i++)
		print_text("       %s\n", file.labels[i].text);
	for (size_t i = 0; i < MIN(counts->nr_bad, MAX_BAD_SHOWN); i++)
		print_text("%s%" PRIu64, i ? ", " : "       bad blocks: ", file.bad_blocks[i]);
	if (counts->nr_bad > MAX_BAD_SHOWN)
		print_text(" and %" PRIu64 " more", counts->nr_bad - MAX_BAD_SHOWN);
	if (counts->nr_bad)
		print_text("\n");
	free(first);
}

static void show_file(struct tally *tally)
{
	struct content content = { "labels" };

	if (!file.nr_labels)
		content_identify(&content, file.head, file.head_len);
	if (json_output)
		report_file(tally, &content);
	else
		print_file(tally, &content);
	file.head_len = 0;
	file.nr_labels = 0;
}

static int run_list(char **args, int nr_args)
{
	uint64_t nr_gaps = 0, nr_extras = 0, has_odd_length = 0;
	struct source source;
	struct tally tally;

	source_open(&source, args[0], IMAGE_EXTRAS);
	tally_start(&tally, show_file);
	stream_array_begin("files");
	while (source_next(&source)) {
		enum image_kind kind = source.obj.kind;

		if (kind == IMAGE_RECORD)
			collect_record(&tally, &source);
		has_odd_length |= kind != IMAGE_GAP && source.obj.len % 2;
		nr_gaps += kind == IMAGE_GAP;
		nr_extras += kind == IMAGE_EXTRA_RECORD || kind == IMAGE_EXTRA_MARKER;
		tally_add(&tally, &source.obj, source.data);
	}
	tally_end(&tally);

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
	return source_status(&source, EXIT_SUCCESS);
}

const struct command list_command = {
	"list", "IMAGE", "Show an image's files, record sizes, labels and contents.", 1, 1,
	(const struct command_option[]){ FORMAT_OPTION, {} }, run_list,
};
