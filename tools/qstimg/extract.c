// SPDX-License-Identifier: GPL-2.0-only
/*
 * qstimg extract: write each tape file to DIRECTORY/fileNNNN.bin. No file name is taken
 * from the tape, and no symbolic link in the directory is followed.
 */
#include <dirent.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "images.h"
#include "tally.h"

#define MAX_WARNINGS	100
#define NAME_PREFIX	"file"
#define NAME_SUFFIX	".bin"

static FILE *out;
static char *out_path;

static void NORETURN fail_write(void)
{
	int err = errno;

	/* Remove the partial file, so that it is not mistaken for a complete one. */
	unlink(out_path);
	fail(err, "%s: cannot write: %s", out_path, strerror(err));
}

/* Without --force, fail if the directory has extracted files, so that tapes are not mixed. */
static void prepare_directory(const char *directory)
{
	struct dirent *entry;
	DIR *dir;

	if (mkdir(directory, 0777) && errno != EEXIST)
		fail_errno("%s: cannot create", directory);
	dir = opendir(directory);
	if (!dir)
		fail_errno("%s", directory);
	while (!option_text("force") && (entry = readdir(dir))) {
		int len = 0;

		if (sscanf(entry->d_name, NAME_PREFIX "%*u" NAME_SUFFIX "%n", &len) != EOF && len &&
		    !entry->d_name[len])
			fail(EEXIST, "%s/%s: already exists; --force replaces it", directory,
			     entry->d_name);
	}
	closedir(dir);
}

static void begin_file(const char *image, const char *directory, uint64_t number)
{
	out_path = text_of("%s/" NAME_PREFIX "%04" PRIu64 NAME_SUFFIX, directory, number);
	check_not_same_file(image, out_path);
	if (option_text("force"))
		unlink(out_path);
	out = fopen(out_path, "wxe");
	if (!out)
		fail_errno("%s: cannot create", out_path);
}

static void end_file(struct tally *tally)
{
	struct json_object *entry = json_root();

	if (fclose(out))
		fail_write();
	tally_put_file(tally, entry);
	json_put_text(entry, "name", basename(out_path));
	stream_array_add(entry);
	free(out_path);
}

static void warn_of_bad_block(const struct tally *tally, uint32_t len, bool filled)
{
	if (tally->all.nr_bad < MAX_WARNINGS)
		print_warning("%s: block %" PRIu64 ", at byte %" PRIu64 ", is bad: %s%u bytes%s",
			      out_path, tally->file.nr_records, tally->file.bytes,
			      filled ? "filled with " : "the image has ", len,
			      filled ? " of zeros" : "");
	else if (tally->all.nr_bad == MAX_WARNINGS)
		print_warning("more blocks are bad");
}

static int run_extract(char **args, int nr_args)
{
	uint32_t fill_bytes = option_number("fill", 1, 1 << 24, 0);
	uint8_t *zeros = xcalloc(fill_bytes, 1);
	struct source source;
	struct tally tally;

	source_open(&source, args[0], 0);
	prepare_directory(args[1]);
	tally_start(&tally, end_file);
	stream_array_begin("files");
	while (source_next(&source)) {
		struct image_object obj = source.obj;
		bool filled = obj.bad && !obj.len && fill_bytes;
		const uint8_t *data = filled ? zeros : source.data;

		obj.len = filled ? fill_bytes : obj.len;
		if (obj.kind == IMAGE_RECORD && !tally.file.nr_records)
			begin_file(args[0], args[1], tally.nr_marks);
		if (obj.bad)
			warn_of_bad_block(&tally, obj.len, filled);
		if (obj.len && fwrite(data, obj.len, 1, out) != 1)
			fail_write();
		tally_add(&tally, &obj, data);
	}
	tally_end(&tally);
	free(zeros);
	tally_print_totals(&tally);
	tally_put_totals(&tally, report);
	return source_status(&source, tally.all.nr_bad ? EXIT_DAMAGED : EXIT_SUCCESS);
}

const struct command extract_command = {
	"extract", "IMAGE DIRECTORY", "Write each file of an image to the directory.", 2, 2,
	(const struct command_option[]){
		{ "fill", "BYTES", "write this many zeros for a bad record that has no data" },
		FORCE_OPTION, FORMAT_OPTION, {}
	}, run_extract,
};
