// SPDX-License-Identifier: GPL-2.0-only
/*
 * The manifest is replaced atomically, by rename(). It is also saved during a pass,
 * because the sense data of an error would otherwise be lost on SIGKILL. The image is
 * authoritative: all counts can be recomputed from it. The hash of the image file is null
 * in such a checkpoint, since the file is about to change.
 *
 * Every array that can grow with the tape is spooled, so that memory does not.
 */
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include <tools/lib/clock.h>
#include <tools/lib/path.h>
#include <tools/lib/spool.h>

#include "images.h"
#include "manifest.h"

/* The disk space that is reserved beyond the present size of the arrays. */
#define RESERVE_BYTES		(256 * 1024)
/* The reserve is enlarged after this many entries, which take less than RESERVE_BYTES. */
#define RESERVE_INTERVAL	256
/* The minimum interval between saves, as a multiple of the time that a save takes. */
#define SAVE_INTERVAL_FACTOR	20

void manifest_set_origin(struct manifest *manifest, struct origin origin)
{
	struct json_object *start = json_put_object(manifest->root, "start");

	json_put_count(start, "partition", origin.partition);
	json_put_count(start, "file", origin.file);
	json_put_count(start, "block", origin.block);
}

/* Reserve disk space, so that the manifest can be saved even if the image fills the disk. */
static void reserve_space(struct manifest *manifest)
{
	uint64_t bytes = RESERVE_BYTES + json_spooled_bytes(manifest->tally.bad.array);
	struct json_object_iter member;

	json_object_object_foreachC(manifest->root, member)
		if (member.val != manifest->tally.bad.array)
			bytes += json_spooled_bytes(member.val);
	if (manifest->reserve_fd >= 0)
		fallocate(manifest->reserve_fd, 0, 0, bytes);
}

static void release_space(struct manifest *manifest)
{
	if (manifest->reserve_fd >= 0)
		close(manifest->reserve_fd);
	manifest->reserve_fd = -1;
}

struct json_object *manifest_add(struct manifest *manifest, const char *array)
{
	if (!(manifest->nr_added++ % RESERVE_INTERVAL))
		reserve_space(manifest);
	manifest->changed = true;
	return json_put_object(json_object_object_get(manifest->root, array), NULL);
}

struct json_object *manifest_add_source(struct manifest *manifest, const char *name)
{
	struct json_object *entry = manifest_add(manifest, "sources");

	json_put_text(entry, "command", command_name());
	json_put_text(entry, "name", name);
	return entry;
}

static void add_file(struct tally *tally)
{
	/* The tally is the manifest's first member. */
	tally_put_file(tally, manifest_add((struct manifest *)tally, "files"));
}

static void check_may_replace(const struct manifest *manifest)
{
	char *compressed;
	struct stat st;

	if (!lstat(manifest->path, &st) && !S_ISREG(st.st_mode) && !S_ISLNK(st.st_mode))
		fail(EEXIST, "%s exists and is not a manifest, nor a regular file", manifest->path);
	if (option_text("force") || access(manifest->path, F_OK))
		return;
	if (!manifest_file_is_one(manifest->path))
		fail(EEXIST, "%s exists and is not a manifest; --force replaces it",
		     manifest->path);
	compressed = manifest_find_compressed_image(manifest->image_path);
	if (compressed && access(manifest->image_path, F_OK))
		fail(EEXIST, "%s is the manifest of %s; --force replaces it", manifest->path,
		     compressed);
	free(compressed);
}

static void put_description(struct json_object *root, const char *name)
{
	const char *text = option_text(name);

	json_put_utf8(root, name, text && *text ? text : NULL);
}

void manifest_start(struct manifest *manifest, const char *image, const char *format)
{
	struct json_object *root = json_root();
	char *directory = path_directory(image);

	*manifest = (struct manifest){
		.path = text_of("%s" MANIFEST_SUFFIX, image),
		.image_path = text_of("%s", image),
		.root = root,
	};
	declare_output(manifest->path, "the output's manifest");
	check_may_replace(manifest);
	spool_set_directory(directory);
	manifest->reserve_fd = open(directory, O_TMPFILE | O_WRONLY | O_CLOEXEC, 0600);
	free(directory);
	tally_start(&manifest->tally, add_file);

	json_put_text(root, "manifest", "qstimg");
	json_put_int(root, "version", MANIFEST_VERSION);
	json_put_text(root, "program", "qstimg " QST_VERSION);
	json_put_null(root, "written");
	put_description(root, "label");
	put_description(root, "operator");
	put_description(root, "notes");
	json_put_null(root, "image");
	json_put_text(root, "format", format);
	json_put_text(root, "state", "unfinished");
	json_put_null(root, "start");
	json_put_null(root, "totals");
	json_put_null(root, "bad_ranges");
	json_put_array(root, "passes");
	json_put_spool(root, "sources");
	json_put_spool(root, "files");
	json_put_spool(root, "errors");
	json_put_spool(root, "conflicts");
	json_put_spool(root, "repairs");
	json_put_spool(root, "unmarked");
	json_put_spool(root, "superseded");
	manifest_set_origin(manifest, (struct origin){ -1, -1, -1 });
	reserve_space(manifest);
}

/* New hashes must not hide that the image has changed since @old was written. */
static void check_unchanged(struct manifest *manifest, struct json_object *old)
{
	const char *was = manifest_text(json_object_object_get(old, "totals"), "sha256"), *is;

	tally_put_totals(&manifest->tally, manifest->root);
	is = manifest_text(json_object_object_get(manifest->root, "totals"), "sha256");
	if (was && !manifest_is_checkpoint(old) && strcasecmp(is, was))
		fail(EBADMSG, "%s does not match %s; see 'qstimg check', or move the manifest away",
		     manifest->image_path, manifest->path);
}

void manifest_update(struct manifest *manifest, const char *image)
{
	struct json_object *old = manifest_load(image);

	manifest_start(manifest, image, "SIMH");
	manifest_continue(manifest, old);
	manifest->state = manifest->state ?: "complete";
	json_put_text(manifest->root, "state", manifest->state);
	manifest_recount(manifest);
	check_unchanged(manifest, old);
	json_object_put(old);
}

void manifest_put(struct manifest *manifest, struct image *image, const struct image_object *obj,
		  const void *data)
{
	if (!image_size(image) && !manifest->image_hash && image_temp_path(image))
		manifest->image_hash = file_hash_start(image_temp_path(image));
	put_object(image, obj, data);
	if (manifest->image_hash)
		file_hash_advance(manifest->image_hash, image_size(image));
	tally_add(&manifest->tally, obj, data);
}

/* The count ends at any damage, as every command's reading does. */
void manifest_recount(struct manifest *manifest)
{
	struct image_object obj;
	const uint8_t *data;
	struct image *image;
	int ret;

	tally_free(&manifest->tally);
	tally_start(&manifest->tally, add_file);
	json_put_spool(manifest->root, "files");
	fail_on_image_error(image_open_as(&image, manifest->image_path, 0,
					  manifest_text(manifest->root, "format")));
	while (!(ret = image_read(image, &obj, &data)) && obj.kind != IMAGE_END)
		tally_add(&manifest->tally, &obj, data);
	if (ret != -EBADMSG)
		fail_on_image_error(ret);
	image_close(image);
	tally_end(&manifest->tally);
}

static void put_totals(struct manifest *manifest)
{
	json_put_time(manifest->root, "written", time(NULL));
	tally_put_totals(&manifest->tally, manifest->root);
}

/* Returns 0 or errno. The first save may replace an older manifest, so it is synced. */
static int save(struct manifest *manifest, bool durably)
{
	int err;

	put_totals(manifest);
	err = manifest_write(manifest->path, manifest->root, durably || !manifest->saved);
	manifest->saved |= !err;
	manifest->changed = err;
	return err;
}

void manifest_checkpoint(struct manifest *manifest)
{
	double start_s = manifest->changed ? monotonic_seconds() : 0;
	bool is_first = !manifest->saved;

	if (!manifest->changed || manifest->keeps_old || start_s < manifest->next_save_s)
		return;
	/* Keep reading after a failure. If it persists, manifest_save() reports it. */
	if (save(manifest, false) || !is_first)
		manifest->next_save_s =
			start_s + (monotonic_seconds() - start_s) * SAVE_INTERVAL_FACTOR;
}

void manifest_save_now(struct manifest *manifest)
{
	int err = save(manifest, true);

	if (err)
		fail(err, "%s: cannot write: %s", manifest->path, strerror(err));
}

/* Returns false if the image file cannot be read. */
static bool put_image(struct manifest *manifest)
{
	const char *path = manifest->image_path;
	struct file_digest digest;
	struct json_object *image;
	int err = file_hash_finish(manifest->image_hash, path, &digest);

	manifest->image_hash = NULL;
	if (err) {
		print_warning("%s: cannot read it back for its hash: %s", path, strerror(err));
		return false;
	}
	image = json_put_object(manifest->root, "image");
	json_put_text(image, "name", basename(path));
	json_put_int(image, "bytes", digest.bytes);
	json_put_text(image, "sha256", digest.sha256);
	return true;
}

static void warn_not_saved(const struct manifest *manifest, int err)
{
	print_warning("%s: cannot write: %s; the image is kept", manifest->path, strerror(err));
}

int manifest_save(struct manifest *manifest, int status)
{
	bool hashed = put_image(manifest);
	int err;

	tally_end(&manifest->tally);
	json_put_text(manifest->root, "state",
		      manifest->state ?: status == EXIT_INCOMPLETE ? "stopped" : "complete");
	release_space(manifest);
	err = save(manifest, true);
	if (err)
		warn_not_saved(manifest, err);
	if (err && !manifest->saved && !access(manifest->path, F_OK))
		print_warning("%s is still that of an earlier image", manifest->path);
	return status == EXIT_SUCCESS && (err || !hashed) ? EXIT_DAMAGED : status;
}

/* An inherited member must not take the place of one of the report's own. */
static void report_manifest(const struct manifest *manifest)
{
	json_object_object_foreach(manifest->root, name, value)
		if (!json_object_object_get_ex(report, name, NULL) && strcmp(name, "error") &&
		    strcmp(name, "warnings"))
			json_put_value(report, name, value);
}

int manifest_finish(struct manifest *manifest, int status)
{
	const char *hash;

	status = manifest_save(manifest, status);
	report_manifest(manifest);
	tally_print_totals(&manifest->tally);
	hash = manifest_text(json_object_object_get(manifest->root, "image"), "sha256");
	if (hash)
		print_text("SHA-256 of the image file: %s\n", hash);
	return status;
}

static void add_to_old_manifest(struct manifest *manifest)
{
	char *why;
	struct json_object *old = manifest_read(manifest->path, &why);
	int err;

	if (!old) {
		print_warning("%s %s, so this pass is not recorded", manifest->path, why);
		free(why);
		return;
	}
	manifest_append_passes(old, manifest->root);
	err = manifest_write(manifest->path, old, true);
	if (err)
		warn_not_saved(manifest, err);
	json_object_put(old);
}

/* An old image that has no manifest gets none: this pass says nothing about it. */
int manifest_finish_unread(struct manifest *manifest, int status)
{
	int err = 0;

	json_put_text(manifest->root, "state", "stopped");
	put_totals(manifest);
	release_space(manifest);
	if (!manifest->saved && !access(manifest->path, F_OK))
		add_to_old_manifest(manifest);
	else if (manifest->saved || access(manifest->image_path, F_OK))
		err = save(manifest, true);
	if (err)
		print_warning("%s: cannot write: %s", manifest->path, strerror(err));
	report_manifest(manifest);
	return status;
}
