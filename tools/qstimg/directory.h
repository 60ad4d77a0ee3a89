/* SPDX-License-Identifier: GPL-2.0-only */
/* A directory that holds a tape, with one file for each tape file. */
#ifndef QSTIMG_DIRECTORY_H
#define QSTIMG_DIRECTORY_H

#include "qstimg.h"

/**
 * struct directory_file - one of the tape's files
 * @name: its name in the directory
 * @sha256: the hash, in hex, that the directory's SHA256SUMS gives for it, or NULL
 */
struct directory_file {
	char *name;
	char *sha256;
};

/**
 * struct directory - the tape files that were found
 * @path: the directory's name
 * @files: the files, in the tape's order
 * @nr_files: their number, which is not 0
 * @is_extracted: they have the names that extract gives
 * @is_incomplete: something that may belong to the tape is missing or was left out
 */
struct directory {
	const char *path;
	struct directory_file *files;
	size_t nr_files;
	bool is_extracted, is_incomplete;
};

/* Whatever is left out is named in a warning, and added to the JSON array @left_out. */
void directory_read(struct directory *directory, const char *path, struct json_object *left_out);
void directory_free(struct directory *directory);

/* The allocated path of a file in it. */
char *directory_path(const struct directory *directory, const char *name);

/* How many empty tape files, for which extract writes nothing, come before file @index. */
uint64_t directory_empty_files_before(const struct directory *directory, size_t index);

#endif
