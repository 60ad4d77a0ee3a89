// SPDX-License-Identifier: GPL-2.0-only
/*
 * qstimg extract: write each tape file to DIRECTORY/fileNNNN.bin, and with --members the files
 * inside it to DIRECTORY/fileNNNN/. The .bin file is then dropped only if the members hold all
 * that it does.
 */
#include <fcntl.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#include "images.h"
#include "members/code_page.h"
#include "members/members.h"
#include "members/staging.h"
#include "members/sums.h"
#include "members/tree.h"
#include "tally.h"

#define MAX_WARNINGS	100

static const char *directory;
static int staging_fd;
static bool with_members;

/* The current tape file. @path is where it will be in the end. */
static struct {
	FILE *out;
	char *path;
	struct content_head head;
} file;

static void begin_file(uint64_t number)
{
	int fd;

	file.path = text_of("%s/" TAPE_FILE_NAME ".bin", directory, number);
	fd = openat(staging_fd, basename(file.path), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
	file.out = fd < 0 ? NULL : fdopen(fd, "w+");
	if (!file.out)
		fail_errno("%s: cannot create", file.path);
	file.head.len = 0;
	if (with_members)
		members_begin_file(number, file.out, file.path);
}

static void add_record(const struct image_object *obj, const uint8_t *data, bool filled)
{
	if (with_members) {
		content_collect(&file.head, data, obj->len);
		members_add_record(obj, data, filled);
	} else if (obj->len && fwrite(data, obj->len, 1, file.out) != 1) {
		fail_errno("%s: cannot write", file.path);
	}
}

/* Returns false if the tape file itself is no longer needed. */
static bool extract_members(const struct tally *tally, struct json_object *entry)
{
	struct content content = { "labels" };
	struct label label;
	bool complete;

	if (!label_decode(&label, file.head.bytes, MIN(tally->file.min_bytes, file.head.len)))
		content_identify(&content, &file.head);
	members_identify(&content);
	content_put(&content, entry);
	complete = members_end_file(entry);
	if (content.reader || content.description[0]) {
		char *text = content_text(&content);

		print_text("%s: %s\n", basename(file.path), text);
		free(text);
	}
	return !complete;
}

static void end_file(struct tally *tally)
{
	struct json_object *entry = json_root();
	const char *name = basename(file.path);
	char hash[HASH_TEXT_BYTES];
	bool kept;

	tally_put_file(tally, entry);
	kept = !with_members || extract_members(tally, entry);
	if (fclose(file.out) || (!kept && unlinkat(staging_fd, name, 0)))
		fail_errno("%s: cannot write", file.path);
	if (kept)
		sums_add(name, hash_text(hash, &tally->file));
	json_put_text(entry, "name", kept ? name : NULL);
	stream_array_add(entry);
	free(file.path);
}

static void warn_of_bad_block(const struct tally *tally, uint32_t len, bool filled)
{
	if (tally->all.nr_bad < MAX_WARNINGS)
		print_warning("%s: block %" PRIu64 ", at byte %" PRIu64 ", is bad: %s%u bytes%s",
			      file.path, tally->file.nr_records, tally->file.bytes,
			      filled ? "filled with " : "the image has ", len,
			      filled ? " of zeros" : "");
	else if (tally->all.nr_bad == MAX_WARNINGS)
		print_warning("more blocks are bad");
}

static void read_options(void)
{
	with_members = option_text("members");
	if (option_text("text") && !with_members)
		fail_usage("--text needs --members");
	if (option_text("code-page") && !option_text("text"))
		fail_usage("--code-page needs --text");
	members_start(false);
}

static int run_extract(char **args, int nr_args)
{
	uint32_t fill_bytes = option_number("fill", 1, 1 << 24, 0);
	uint8_t *zeros = xcalloc(fill_bytes, 1);
	struct source source;
	struct tally tally;
	bool damaged;

	read_options();
	directory = args[1];
	source_open(&source, args[0], IMAGE_ONE_PASS);
	sums_create(staging_begin(directory, &staging_fd));
	member_extract_to(staging_fd, directory);
	tally_start(&tally, end_file);
	stream_array_begin("files");
	while (source_next(&source)) {
		struct image_object obj = source.obj;
		bool filled = obj.bad && !obj.len && fill_bytes;
		const uint8_t *data = filled ? zeros : source.data;

		obj.len = filled ? fill_bytes : obj.len;
		if (obj.kind == IMAGE_RECORD && !tally.file.nr_records)
			begin_file(tally.nr_marks);
		if (obj.bad)
			warn_of_bad_block(&tally, obj.len, filled);
		if (obj.kind == IMAGE_RECORD)
			add_record(&obj, data, filled);
		tally_add(&tally, &obj, data);
	}
	tally_end(&tally);
	free(zeros);
	damaged = (with_members && members_finish()) || tally.all.nr_bad;
	sums_close();
	staging_commit();
	tally_print_totals(&tally);
	tally_put_totals(&tally, report);
	return source_status(&source, damaged ? EXIT_DAMAGED : EXIT_SUCCESS);
}

const struct command extract_command = {
	"extract", "IMAGE DIRECTORY", "Write each file of an image to the directory.", 2, 2,
	(const struct command_option[]){
		{ "members", NULL, "write the files inside archives, and data sets by name" },
		{ "text", NULL, "make a line of each record, and convert EBCDIC to UTF-8" },
		{ "code-page", "NAME", "the code page to convert; by default " DEFAULT_CODE_PAGE },
		{ "fill", "BYTES", "write this many zeros for a bad record that has no data" },
		FORCE_OPTION, FORMAT_OPTION, {}
	}, run_extract,
};
