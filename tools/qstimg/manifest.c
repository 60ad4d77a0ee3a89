// SPDX-License-Identifier: GPL-2.0-only
/*
 * The manifest is replaced atomically, by rename(). It is also saved during a pass,
 * because the sense data of an error would otherwise be lost on SIGKILL. The image is
 * authoritative: all counts can be recomputed from it.
 */
#include <fcntl.h>
#include <libgen.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include <tools/lib/clock.h>

#include "manifest.h"

#define MANIFEST_VERSION	1
#define MANIFEST_SUFFIX		".json"
#define RESERVE_BYTES		(256 * 1024)
/* The minimum interval between saves, as a multiple of the time that a save takes. */
#define SAVE_INTERVAL_FACTOR		20
/* More files or blocks than any tape has, but small enough that sums cannot overflow. */
#define MAX_COUNT		(1LL << 48)

/* The arrays that a resumed or merged image takes over from earlier manifests. */
static const char *const inherited[] = { "passes", "errors", "conflicts" };

static struct json_object *member(struct json_object *object, const char *name, enum json_type type)
{
	struct json_object *value = json_object_object_get(object, name);

	return json_object_is_type(value, type) ? value : NULL;
}

static bool is_manifest(struct json_object *root)
{
	struct json_object *kind = member(root, "manifest", json_type_string);

	return kind && !strcmp(json_object_get_string(kind), "qstimg");
}

static int version_of(struct json_object *root)
{
	return json_object_get_int(member(root, "version", json_type_int));
}

static int64_t count_in(struct json_object *object, const char *name)
{
	struct json_object *value = member(object, name, json_type_int);

	return value && json_object_get_int64(value) >= 0 ? json_object_get_int64(value) : -1;
}

static size_t length_of(struct json_object *array)
{
	return array ? json_object_array_length(array) : 0;
}

static void check_counts(const char *path, struct json_object *object)
{
	static const char *const names[] = { "pass", "partition", "file", "block" };

	for (size_t i = 0; i < ARRAY_SIZE(names); i++)
		if (count_in(object, names[i]) > MAX_COUNT)
			fail(EBADMSG, "%s has an invalid %s number; move it away to ignore it",
			     path, names[i]);
}

/* Accept only a regular file: a FIFO could block, and a device might never end. */
static struct json_object *parse(const char *path)
{
	struct stat st;

	return !stat(path, &st) && S_ISREG(st.st_mode) ? json_object_from_file(path) : NULL;
}

struct json_object *manifest_load(const char *image)
{
	char *path = text_of("%s" MANIFEST_SUFFIX, image);
	struct json_object *root = NULL;

	if (!access(path, F_OK)) {
		root = parse(path);
		if (!is_manifest(root))
			fail(EBADMSG, "%s cannot be read as a manifest; move it away to ignore it",
			     path);
		if (version_of(root) != MANIFEST_VERSION)
			fail(EBADMSG, "%s has version %d, but this qstimg knows only version %d",
			     path, version_of(root), MANIFEST_VERSION);
		check_counts(path, member(root, "start", json_type_object));
		for (size_t i = 0; i < ARRAY_SIZE(inherited); i++) {
			struct json_object *array = member(root, inherited[i], json_type_array);

			for (size_t k = 0; k < length_of(array); k++)
				check_counts(path, json_object_array_get_idx(array, k));
		}
	}
	free(path);
	return root;
}

struct origin manifest_origin(struct json_object *root)
{
	struct json_object *start = member(root, "start", json_type_object);

	return (struct origin){
		count_in(start, "partition"), count_in(start, "file"), count_in(start, "block")
	};
}

void manifest_set_origin(struct manifest *manifest, struct origin origin)
{
	struct json_object *start = json_put_object(manifest->root, "start");

	json_put_count(start, "partition", origin.partition);
	json_put_count(start, "file", origin.file);
	json_put_count(start, "block", origin.block);
}

struct json_object *manifest_add(struct manifest *manifest, const char *array)
{
	manifest->changed = true;
	return json_put_object(json_object_object_get(manifest->root, array), NULL);
}

static void add_file(struct tally *tally)
{
	/* The tally is the manifest's first member. */
	tally_put_file(tally, manifest_add((struct manifest *)tally, "files"));
}

void manifest_inherit(struct manifest *manifest, struct json_object *other)
{
	size_t nr_earlier = length_of(json_object_object_get(manifest->root, "passes"));
	struct origin ours = manifest_origin(manifest->root), theirs = manifest_origin(other);
	bool same_origin = ours.file == theirs.file && ours.block == theirs.block;

	for (size_t i = 0; i < ARRAY_SIZE(inherited); i++) {
		struct json_object *from = member(other, inherited[i], json_type_array);
		struct json_object *to = json_object_object_get(manifest->root, inherited[i]);

		for (size_t k = 0; k < length_of(from); k++) {
			struct json_object *element = json_object_array_get_idx(from, k);
			int64_t pass = count_in(element, "pass");
			int64_t file = count_in(element, "file");
			int64_t block = count_in(element, "block");

			if (pass >= 0)
				json_put_int(element, "pass", pass + nr_earlier);
			if (!same_origin && file >= 0 && theirs.file >= 0 && theirs.block >= 0) {
				block += file ? 0 : theirs.block;
				file += theirs.file - ours.file;
				json_put_count(element, "file", file);
				json_put_count(element, "block", block - (file ? 0 : ours.block));
				json_put_null(element, "record");
			}
			if (json_object_array_add(to, json_object_get(element)))
				fail(ENOMEM, "out of memory");
		}
	}
}

/* Reserve disk space, so that the manifest can be saved even if the image fills the disk. */
static int reserve_space(const char *path)
{
	char *copy = text_of("%s", path);
	int fd = open(dirname(copy), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0600);

	free(copy);
	if (fd >= 0 && fallocate(fd, 0, 0, RESERVE_BYTES)) {
		close(fd);
		return -1;
	}
	return fd;
}

void manifest_start(struct manifest *manifest, const char *image, const char *format)
{
	struct json_object *root = json_root(), *old;

	*manifest = (struct manifest){ .path = text_of("%s" MANIFEST_SUFFIX, image), .root = root };
	if (!option_text("force") && !access(manifest->path, F_OK)) {
		old = parse(manifest->path);
		if (!is_manifest(old))
			fail(EEXIST, "%s exists and is not a manifest; --force replaces it",
			     manifest->path);
		json_object_put(old);
	}
	manifest->reserve_fd = reserve_space(manifest->path);
	tally_start(&manifest->tally, add_file);
	json_put_text(root, "manifest", "qstimg");
	json_put_int(root, "version", MANIFEST_VERSION);
	json_put_text(root, "format", format);
	json_put_text(root, "state", "unfinished");
	json_put_null(root, "start");
	json_put_null(root, "totals");
	json_put_array(root, "passes");
	json_put_array(root, "files");
	json_put_array(root, "errors");
	json_put_array(root, "conflicts");
}

/* Returns 0 or errno. */
static int save(struct manifest *manifest, bool durably)
{
	char *temp_path = text_of("%s.part", manifest->path);
	FILE *file;
	int err = 0;

	tally_put_totals(&manifest->tally, manifest->root);
	unlink(temp_path);
	file = fopen(temp_path, "wxe");
	if (file) {
		json_print(file, manifest->root);
		if (fflush(file) || ferror(file) || (durably && fsync(fileno(file))))
			err = errno;
	}
	if (!file || fclose(file) || (!err && rename(temp_path, manifest->path)))
		err = errno;
	if (err)
		unlink(temp_path);
	free(temp_path);
	return err;
}

void manifest_checkpoint(struct manifest *manifest)
{
	double start_s = manifest->changed ? monotonic_seconds() : 0;

	if (!manifest->changed || start_s < manifest->next_save_s)
		return;
	/* Keep reading after a failure. If it persists, manifest_finish() reports it. */
	manifest->changed = save(manifest, false);
	manifest->next_save_s = start_s + (monotonic_seconds() - start_s) * SAVE_INTERVAL_FACTOR;
}

int manifest_finish(struct manifest *manifest, int status)
{
	int err;

	tally_end(&manifest->tally);
	json_put_text(manifest->root, "state", status == EXIT_INCOMPLETE ? "stopped" : "complete");
	if (manifest->reserve_fd >= 0)
		close(manifest->reserve_fd);
	err = save(manifest, true);
	if (err)
		print_warning("%s: cannot write: %s; the image is kept", manifest->path,
			      strerror(err));
	json_object_object_foreach(manifest->root, name, value)
		if (json_object_object_add(report, name, json_object_get(value)))
			fail(ENOMEM, "out of memory");
	tally_print_totals(&manifest->tally);
	return status == EXIT_SUCCESS && err ? EXIT_DAMAGED : status;
}
