/* SPDX-License-Identifier: GPL-2.0-only */
/* Finding, reading and replacing the file IMAGE.json. */
#ifndef QSTIMG_MANIFEST_FILE_H
#define QSTIMG_MANIFEST_FILE_H

#include "qstimg.h"

#define MANIFEST_VERSION	1

/* Where on the tape an image begins. A number that is not known is -1. */
struct origin {
	int64_t partition, file, block;
};

/*
 * The allocated name of the manifest of @image, or NULL if there is none. An image that has
 * been compressed since, old.tap.gz, may still have old.tap.json.
 */
char *manifest_find(const char *image);
/* The allocated name of a compressed copy of @image that has no manifest of its own, or NULL. */
char *manifest_find_compressed_image(const char *image);

/*
 * Read the manifest file @path. Every array but "passes" is spooled. If the file is invalid,
 * this returns NULL, and an allocated message in *@why that continues a sentence after @path.
 */
struct json_object *manifest_read(const char *path, char **why);
/* Whether @path is a manifest of any version. */
bool manifest_file_is_one(const char *path);

/*
 * Returns the manifest of @image, or NULL if it has none. Fails if it is invalid. "files"
 * and "bad_ranges", which the image itself gives, are left out.
 */
struct json_object *manifest_load(const char *image);

/* Replace @path atomically, and if @durably, on the disk. Returns 0 or errno. */
int manifest_write(const char *path, struct json_object *root, bool durably);

/* A member of a manifest's @object: NULL, or -1, if it is missing or is something else. */
struct json_object *manifest_member(struct json_object *object, const char *name,
				    enum json_type type);
const char *manifest_text(struct json_object *object, const char *name);
int64_t manifest_count(struct json_object *object, const char *name);
struct origin manifest_origin(struct json_object *root);
/* Whether the manifest was saved before its image was complete, and so may lag behind it. */
bool manifest_is_checkpoint(struct json_object *root);

#endif
