// SPDX-License-Identifier: GPL-2.0-only
/*
 * qstimg create: make an image from files. Each becomes one tape file, cut into blocks and
 * ended by a filemark. No byte is added or changed unless an option asks for it.
 */
#include <fcntl.h>
#include <string.h>
#include <sys/param.h>
#include <sys/stat.h>
#include <unistd.h>

#include <tools/lib/size.h>
#include <tools/lib/terminal.h>
#include <tools/lib/unpack.h>

#include "directory.h"
#include "hash.h"
#include "images.h"
#include "manifest.h"

#define QIC_BLOCK_BYTES	512
/* The most that a SCSI WRITE can transfer as one block. */
#define MAX_BLOCK_BYTES	0xffffff

/**
 * struct creation - an image that is being made
 * @manifest: its manifest
 * @image: the image
 * @sizes_option: the value of --block-size that is in force, or NULL
 * @next_sizes: what is left of it
 * @block_bytes: the present block size
 * @block: the block that is being filled
 * @fill_bytes: how much it holds
 * @nr_unaligned: the files whose short last block is no multiple of QIC_BLOCK_BYTES
 * @nr_compressed: the compressed files that were stored as they are
 * @padding_bytes: the zeros that --pad has added
 * @status: the exit status
 */
struct creation {
	struct manifest manifest;
	struct image *image;
	const char *sizes_option, *next_sizes;
	uint32_t block_bytes;
	uint8_t *block;
	uint32_t fill_bytes;
	uint64_t nr_unaligned, nr_compressed, padding_bytes;
	int status;
};

/* Parse the first size in *@list, and move on to the next, or to NULL. */
static uint32_t take_size(const char **list)
{
	const char *end = strchrnul(*list, ',');
	char *text = text_of("%.*s", (int)(end - *list), *list);
	uint64_t bytes;

	if (!parse_size(text, &bytes) || !bytes || bytes > MAX_BLOCK_BYTES)
		fail_usage("--block-size must be from 1 to %u, not '%s'", MAX_BLOCK_BYTES, text);
	free(text);
	*list = *end ? end + 1 : NULL;
	return bytes;
}

static void select_sizes(struct creation *c, const char *option)
{
	if (option == c->sizes_option)
		return;
	if (c->next_sizes)
		fail_usage("--block-size %s has more sizes than there are files", c->sizes_option);
	c->sizes_option = option;
	c->next_sizes = option;
}

static void put_block(struct creation *c)
{
	struct image_object obj = { .kind = IMAGE_RECORD, .len = c->fill_bytes };

	manifest_put(&c->manifest, c->image, &obj, c->block);
	progress_show("Creating", &c->manifest.tally);
	c->fill_bytes = 0;
}

static void put_filemark(struct creation *c)
{
	manifest_put(&c->manifest, c->image, &(struct image_object){ .kind = IMAGE_MARK }, NULL);
}

/* Copy all but the last short block. Returns the file's length. */
static uint64_t copy_data(struct creation *c, const char *path, struct unpacker *input,
			  struct sha256_ctx *hash)
{
	const uint8_t *data;
	uint64_t bytes = 0;
	ssize_t len;

	while ((len = unpack_read(input, &data)) > 0) {
		bytes += len;
		if (hash)
			sha256_update(hash, len, data);
		for (size_t part; len; data += part, len -= part) {
			part = MIN((size_t)len, c->block_bytes - c->fill_bytes);
			memcpy(c->block + c->fill_bytes, data, part);
			c->fill_bytes += part;
			if (c->fill_bytes == c->block_bytes)
				put_block(c);
		}
	}
	if (len)
		fail(-len, "%s: %s", path, unpack_error(input));
	return bytes;
}

/* Returns the number of zeros that were added. */
static uint32_t put_last_block(struct creation *c, const char *path)
{
	uint32_t padding = option_text("pad") ? c->block_bytes - c->fill_bytes : 0;

	if (!c->fill_bytes)
		return 0;
	if (padding)
		print_warning("%s: the last block is padded with %u zero byte%s", path, padding,
			      plural(padding));
	memset(c->block + c->fill_bytes, 0, padding);
	c->fill_bytes += padding;
	c->padding_bytes += padding;
	c->nr_unaligned += c->fill_bytes % QIC_BLOCK_BYTES && !(c->block_bytes % QIC_BLOCK_BYTES);
	put_block(c);
	return padding;
}

static void check_hash(struct creation *c, const char *path, const struct sha256_ctx *hash,
		       const char *expected)
{
	char text[HASH_TEXT_BYTES];

	if (!strcasecmp(hash_digest_text(text, hash), expected))
		return;
	print_warning("%s does not match SHA256SUMS", path);
	c->status = EXIT_DAMAGED;
}

static void describe_file(struct creation *c, const char *path, uint64_t bytes, uint32_t padding,
			  const char *compression)
{
	struct json_object *entry = manifest_add_source(&c->manifest, path);
	uint64_t number = c->manifest.tally.nr_marks;
	char *name = escape_text(path);

	json_put_int(entry, "file", number);
	json_put_int(entry, "bytes", bytes);
	json_put_int(entry, "block_size", c->block_bytes);
	json_put_int(entry, "padding", padding);
	json_put_text(entry, "compression", compression);
	if (json_length(json_object_object_get(c->manifest.root, "sources")) == 1)
		print_text("%5s %12s %10s  %s\n", "File", "Bytes", "Block size", "From");
	print_text("%5" PRIu64 " %12" PRIu64 " %10u  %s\n", number, bytes, c->block_bytes, name);
	free(name);
}

/* @sha256 is what the file's hash should be, or NULL. */
static void add_file(struct creation *c, const char *path, const char *sha256)
{
	int fd = strcmp(path, "-") ? open(path, O_RDONLY | O_NOCTTY) : dup(STDIN_FILENO);
	struct sha256_ctx hash;
	struct unpacker *input;
	uint64_t bytes;

	if (fd < 0)
		fail_errno("%s: cannot open", path);
	if (c->next_sizes)
		c->block_bytes = take_size(&c->next_sizes);
	c->block = xrealloc(c->block, c->block_bytes);
	input = option_text("decompress") ? unpack_open(fd) : unpack_open_plain(fd);
	if (unpack_method(input))
		sha256 = NULL;
	else if (path[unpack_stem_len(path)] && unpack_detect(fd))
		c->nr_compressed++;

	sha256_init(&hash);
	bytes = copy_data(c, path, input, sha256 ? &hash : NULL);
	if (sha256)
		check_hash(c, path, &hash, sha256);
	if (!bytes)
		print_warning("%s is empty, so it is only a filemark, which may end the tape %s",
			      path, "for programs that stop at two in a row");
	describe_file(c, path, bytes, put_last_block(c, path), unpack_method(input));
	put_filemark(c);
	unpack_close(input);
	close(fd);
}

static void add_directory(struct creation *c, const char *path, struct json_object *left_out)
{
	struct directory directory;

	directory_read(&directory, path, left_out);
	if (directory.is_incomplete)
		c->status = EXIT_DAMAGED;
	for (size_t i = 0; i < directory.nr_files; i++) {
		char *file = directory_path(&directory, directory.files[i].name);
		uint64_t nr_empty = directory_empty_files_before(&directory, i);

		check_input(file, "an input");
		if (nr_empty)
			print_warning("%s keeps its number: %" PRIu64 " empty file%s put before it",
				      file, nr_empty, nr_empty == 1 ? " is" : "s are");
		while (nr_empty--)
			put_filemark(c);
		add_file(c, file, directory.files[i].sha256);
		free(file);
	}
	directory_free(&directory);
}

static bool is_directory(const char *path)
{
	struct stat st;

	if (!strcmp(path, "-"))
		return false;
	if (stat(path, &st))
		fail_errno("%s: cannot open", path);
	return S_ISDIR(st.st_mode);
}

static void give_advice(const struct creation *c)
{
	if (c->nr_unaligned)
		print_warning("%" PRIu64 " file%s in a short block, which a drive with %s",
			      c->nr_unaligned, c->nr_unaligned == 1 ? " ends" : "s end",
			      "fixed blocks cannot write; --pad fills it with zeros");
	if (c->nr_compressed)
		print_warning("%" PRIu64 " compressed file%s stored unchanged; %s",
			      c->nr_compressed, c->nr_compressed == 1 ? " is" : "s are",
			      "if the tape held the plain data, use --decompress");
}

static int run_create(char **args, int nr_args)
{
	static struct creation c = { .block_bytes = QIC_BLOCK_BYTES };
	struct json_object *left_out;

	for (int i = 1; i < nr_args; i++) {
		for (const char *sizes = option_text_for("block-size", i); sizes;)
			take_size(&sizes);
		declare_input(args[i], "an input");
	}
	c.image = create_image(args[0]);
	manifest_start(&c.manifest, args[0], image_format_name(c.image));
	left_out = json_put_spool(report, "left_out");
	for (int i = 1; i < nr_args; i++) {
		select_sizes(&c, option_text_for("block-size", i));
		if (is_directory(args[i]))
			add_directory(&c, args[i], left_out);
		else
			add_file(&c, args[i], NULL);
	}
	select_sizes(&c, NULL);
	close_image(c.image);
	give_advice(&c);
	json_put_int(report, "padding", c.padding_bytes);
	return manifest_finish(&c.manifest, c.status);
}

const struct command create_command = {
	"create", "OUT FILE|DIRECTORY...", "Make an image with one tape file for each file.",
	2, INT_MAX,
	(const struct command_option[]){
		{ "block-size", "N[,N]...", "for each file that follows, in turn (512)" },
		{ "pad", NULL, "fill a short last block with zeros, for fixed-block drives" },
		{ "decompress", NULL, "decompress files that are gzip, bzip2, xz, zstd or zip" },
		MANIFEST_OPTIONS, FORCE_OPTION, {}
	}, run_create,
};
