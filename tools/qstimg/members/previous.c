// SPDX-License-Identifier: GPL-2.0-only
/*
 * A file called fileNNNN.bin is qstimg's by its name, since release 0.1.0 wrote no list. Inside
 * a directory fileNNNN, only what the lists name is. Other names at the top are never touched.
 * Release 0.1.0 also extracted into a directory that had a SHA256SUMS, so that is no obstacle.
 */
#include <dirent.h>
#include <fcntl.h>
#include <fts.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include <tools/lib/declare.h>

#include "previous.h"
#include "sums.h"

#define FNV_OFFSET	0xcbf29ce484222325
#define FNV_PRIME	0x100000001b3

/* The listed names as sorted hashes, so that a million take little memory. */
static struct {
	uint64_t *hashes;
	size_t nr;
	char *last;
	bool is_foreign;
} listed;

/* What follows fileNNNN at the start of @name, or NULL. */
static const char *after_number(const char *name)
{
	size_t nr_digits;

	if (strncmp(name, "file", strlen("file")))
		return NULL;
	name += strlen("file");
	nr_digits = strspn(name, "0123456789");
	return nr_digits >= 4 ? name + nr_digits : NULL;
}

bool is_tape_file_name(const char *name)
{
	const char *rest = after_number(name);

	return rest && (!*rest || !strcmp(rest, ".bin"));
}

static uint64_t hash_of(const char *name, size_t len)
{
	uint64_t hash = FNV_OFFSET;

	for (size_t i = 0; i < len; i++)
		hash = (hash ^ (uint8_t)name[i]) * FNV_PRIME;
	return hash;
}

/* A name vouches for the directories on its way, too. */
static void take_name(const char *name)
{
	const char *rest = after_number(name);

	if (!strcmp(name, UNHASHED_NAME) || (rest && !strcmp(rest, ".bin")))
		return;
	listed.is_foreign |= !rest || (*rest && *rest != '/');
	for (size_t len = 1; name[len - 1]; len++) {
		if (name[len] && (name[len] != '/' || !strncmp(name, listed.last ?: "", len + 1)))
			continue;
		listed.hashes = grow_array(listed.hashes, listed.nr, sizeof(*listed.hashes));
		listed.hashes[listed.nr++] = hash_of(name, len);
	}
	free(listed.last);
	listed.last = text_of("%s", name);
}

static int compare_hashes(const void *a, const void *b)
{
	uint64_t first = *(const uint64_t *)a, second = *(const uint64_t *)b;

	return (first > second) - (first < second);
}

static bool is_listed(const char *name)
{
	uint64_t hash = hash_of(name, strlen(name));

	return listed.nr && bsearch(&hash, listed.hashes, listed.nr, sizeof(hash), compare_hashes);
}

static void NORETURN refuse(const char *directory, const char *name)
{
	fail(EEXIST, "%s/%s: qstimg did not make this, so it is not replaced; move it away",
	     directory, name);
}

static void check_tree(const char *directory, const char *name, bool all_ours)
{
	char *path = text_of("%s/%s", directory, name);
	FTS *walk = fts_open((char *[]){ path, NULL }, FTS_PHYSICAL | FTS_NOCHDIR, NULL);
	FTSENT *entry;

	if (!walk)
		fail_errno("%s", path);
	while ((entry = fts_read(walk))) {
		const char *relative = entry->fts_path + strlen(directory) + 1;
		int info = entry->fts_info;

		if (info == FTS_DNR || info == FTS_ERR || info == FTS_NS)
			fail(entry->fts_errno, "%s: %s", entry->fts_path,
			     strerror(entry->fts_errno));
		if (info == FTS_F)
			check_output_at(AT_FDCWD, entry->fts_path);
		if (info != FTS_D && !all_ours && !is_listed(relative))
			refuse(directory, relative);
	}
	fts_close(walk);
	free(path);
}

static void check_entry(const char *directory, const char *name)
{
	char *path = text_of("%s/%s", directory, name);
	struct stat st;

	if (lstat(path, &st))
		fail_errno("%s", path);
	if (!S_ISDIR(st.st_mode))
		check_output_at(AT_FDCWD, path);
	if (!option_text("force") && is_tape_file_name(name))
		fail(EEXIST, "%s: already exists; --force replaces it", path);
	if (is_tape_file_name(name) && !*after_number(name))
		check_tree(directory, name, false);
	else if (!S_ISREG(st.st_mode) && !S_ISLNK(st.st_mode))
		refuse(directory, name);
	free(path);
}

static void forget_names(void)
{
	free(listed.hashes);
	free(listed.last);
	memset(&listed, 0, sizeof(listed));
}

/* Returns false if @list names anything that an extraction does not make. */
static bool take_names(const char *directory, const char *list)
{
	forget_names();
	return sums_read_names(directory, list, take_name) && !listed.is_foreign;
}

static bool has_entry(DIR *dir, const char *name)
{
	return !faccessat(dirfd(dir), name, F_OK, AT_SYMLINK_NOFOLLOW);
}

const char *previous_check(const char *directory, bool committing)
{
	const char *list = SUMS_NAME;
	DIR *dir = opendir(directory);
	struct dirent *entry;

	if (!dir)
		fail_errno("%s", directory);
	if (has_entry(dir, SPARE_SUMS_NAME) || (has_entry(dir, list) && !option_text("force")) ||
	    !take_names(directory, list)) {
		list = SPARE_SUMS_NAME;
		if (!take_names(directory, list))
			refuse(directory, list);
	}
	if (listed.nr)
		qsort(listed.hashes, listed.nr, sizeof(*listed.hashes), compare_hashes);
	while ((entry = readdir(dir))) {
		const char *name = entry->d_name;

		if (is_tape_file_name(name) || !strcmp(name, list) || !strcmp(name, UNHASHED_NAME))
			check_entry(directory, name);
		else if (!strcmp(name, STAGING_NAME) && !committing)
			check_tree(directory, name, true);
	}
	closedir(dir);
	forget_names();
	return list;
}
