// SPDX-License-Identifier: GPL-2.0-only
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include <tools/lib/json_load.h>
#include <tools/lib/path.h>
#include <tools/lib/staged.h>

#include "manifest_file.h"

/* More files or blocks than any tape has, but small enough that sums cannot overflow. */
#define MAX_COUNT	(1LL << 48)

static const char *const compression_suffixes[] = { ".gz", ".bz2", ".xz", ".zst", ".zip" };

struct json_object *manifest_member(struct json_object *object, const char *name,
				    enum json_type type)
{
	struct json_object *value = json_object_object_get(object, name);

	return json_object_is_type(value, type) ? value : NULL;
}

const char *manifest_text(struct json_object *object, const char *name)
{
	return json_object_get_string(manifest_member(object, name, json_type_string));
}

int64_t manifest_count(struct json_object *object, const char *name)
{
	struct json_object *value = manifest_member(object, name, json_type_int);

	return value && json_object_get_int64(value) >= 0 ? json_object_get_int64(value) : -1;
}

struct origin manifest_origin(struct json_object *root)
{
	struct json_object *start = manifest_member(root, "start", json_type_object);

	return (struct origin){
		manifest_count(start, "partition"), manifest_count(start, "file"),
		manifest_count(start, "block")
	};
}

bool manifest_is_checkpoint(struct json_object *root)
{
	struct json_object *image;

	return !strcmp(manifest_text(root, "state") ?: "", "unfinished") ||
	       (json_object_object_get_ex(root, "image", &image) && !image);
}

/* Returns @path, or frees it and returns NULL. */
static char *if_exists(char *path)
{
	if (!access(path, F_OK))
		return path;
	free(path);
	return NULL;
}

char *manifest_find(const char *image)
{
	const char *suffix = strrchr(image, '.');
	char *path;

	if (!strcmp(image, "-"))
		return NULL;
	path = if_exists(text_of("%s" MANIFEST_SUFFIX, image));
	for (size_t i = 0; !path && suffix && i < ARRAY_SIZE(compression_suffixes); i++)
		if (!strcasecmp(suffix, compression_suffixes[i]))
			path = if_exists(text_of("%.*s" MANIFEST_SUFFIX, (int)(suffix - image),
						 image));
	return path;
}

char *manifest_find_compressed_image(const char *image)
{
	for (size_t i = 0; i < ARRAY_SIZE(compression_suffixes); i++) {
		const char *suffix = compression_suffixes[i];
		char *own = if_exists(text_of("%s%s" MANIFEST_SUFFIX, image, suffix));
		char *path = own ? NULL : if_exists(text_of("%s%s", image, suffix));

		free(own);
		if (path)
			return path;
	}
	return NULL;
}

static bool is_manifest(struct json_object *root)
{
	return !strcmp(manifest_text(root, "manifest") ?: "", "qstimg");
}

static char *find_invalid_count(struct json_object *object)
{
	static const char *const names[] = { "pass", "partition", "file", "block" };

	for (size_t i = 0; i < ARRAY_SIZE(names); i++)
		if (manifest_count(object, names[i]) > MAX_COUNT)
			return text_of("has an invalid %s number", names[i]);
	return NULL;
}

static char *find_fault(struct json_object *root)
{
	int64_t version = manifest_count(root, "version");
	char *why;

	if (!is_manifest(root))
		return text_of("cannot be read as a manifest: it lacks \"manifest\": \"qstimg\"");
	if (version < 0)
		return text_of("cannot be read as a manifest: it lacks an integer \"version\"");
	if (version != MANIFEST_VERSION)
		return text_of("has version %" PRId64 ", but this qstimg knows only version %d",
			       version, MANIFEST_VERSION);
	why = find_invalid_count(manifest_member(root, "start", json_type_object));
	if (why)
		return why;
	json_object_object_foreach(root, name, value) {
		/* No sums are made of the numbers in these, and they are the longest. */
		if (!strcmp(name, "files") || !strcmp(name, "bad_ranges"))
			continue;
		json_for_each(element, value) {
			why = find_invalid_count(element);
			if (why)
				return why;
		}
	}
	return NULL;
}

static enum json_keeping keep_all(const char *name)
{
	return strcmp(name, "passes") ? JSON_SPOOLED : JSON_IN_MEMORY;
}

static enum json_keeping keep_history(const char *name)
{
	return strcmp(name, "files") && strcmp(name, "bad_ranges") ? keep_all(name) : JSON_LEFT_OUT;
}

static enum json_keeping keep_none(const char *name)
{
	return JSON_LEFT_OUT;
}

static struct json_object *read_valid(const char *path, enum json_keeping (*keeping)(const char *),
				      char **why)
{
	char *syntax;
	struct json_object *root = json_load(path, keeping, &syntax);

	*why = root ? find_fault(root) : text_of("cannot be read as a manifest: %s", syntax);
	free(syntax);
	if (!*why)
		return root;
	json_object_put(root);
	return NULL;
}

struct json_object *manifest_read(const char *path, char **why)
{
	return read_valid(path, keep_all, why);
}

bool manifest_file_is_one(const char *path)
{
	char *why;
	struct json_object *root = json_load(path, keep_none, &why);
	bool is_one = is_manifest(root);

	json_object_put(root);
	free(why);
	return is_one;
}

struct json_object *manifest_load(const char *image)
{
	char *path = manifest_find(image), *why;
	struct json_object *root;

	if (!path)
		return NULL;
	root = read_valid(path, keep_history, &why);
	if (!root)
		fail(EBADMSG, "%s %s; move it away to ignore it", path, why);
	free(path);
	return root;
}

/* Some file systems cannot sync a directory, so a failure is not reported. */
static void sync_directory_of(const char *path)
{
	char *directory = path_directory(path);
	int fd = open(directory, O_RDONLY | O_DIRECTORY | O_CLOEXEC);

	if (fd >= 0) {
		fsync(fd);
		close(fd);
	}
	free(directory);
}

int manifest_write(const char *path, struct json_object *root, bool durably)
{
	struct staged_file *file = staged_open(AT_FDCWD, path,
					       STAGED_REPLACE | (durably ? STAGED_SYNC : 0));

	if (!file)
		return errno;
	json_print(staged_stream(file), root);
	if (staged_commit(file))
		return errno;
	if (durably)
		sync_directory_of(path);
	return 0;
}
