// SPDX-License-Identifier: GPL-2.0-only
/*
 * Finding a tape's files in a directory, and their order.
 *
 * Numbers in names are compared by value, so 2 comes before 10. Hidden files, a README and
 * checksum lists are never part of the tape. Beside numbered files, neither are notes and
 * pictures that are not numbered in the same way.
 */
#include <ctype.h>
#include <dirent.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <string.h>
#include <sys/stat.h>

#include <tools/lib/declare.h>

#include "directory.h"
#include "hash.h"
#include "members/sums.h"

#define DIGITS		"0123456789"
#define UTF8_BOM	"\xef\xbb\xbf"
#define HASH_DIGITS	(HASH_TEXT_BYTES - 1)
/* A greater jump in extract's numbers is not believed. */
#define MAX_EMPTY_FILES	65536

static const char *const never_on_tape[] = {
	".*", "readme", "readme[-_.]*", "read.me", "read_me*", "00readme*", "md5sum*", "sha*sum*",
	"b2sum*", "checksum*", "*.md5", "*.md5sum", "*.sha1", "*.sha256", "*.sha256sum", "*.sha512",
	"*.sfv", "thumbs.db", NULL
};

static const char *const documents[] = {
	"*.txt", "*.md", "*.nfo", "*.log", "*.json", "*.xml", "*.htm", "*.html", "*.pdf", "*.jpg",
	"*.jpeg", "*.png", "*.gif", "*.tif", "*.tiff", "notes", "licen[cs]e", "copying", NULL
};

static bool matches(const char *const *patterns, const char *name)
{
	while (*patterns && fnmatch(*patterns, name, FNM_CASEFOLD))
		patterns++;
	return *patterns;
}

/* strverscmp() takes a number with a leading zero for a fraction, and puts 02 before 1. */
static int compare_naturally(const char *a, const char *b)
{
	while (*a || *b) {
		size_t a_len = 1, b_len = 1;
		int order;

		if (isdigit((unsigned char)*a) && isdigit((unsigned char)*b)) {
			a += strspn(a, "0");
			b += strspn(b, "0");
			a_len = strspn(a, DIGITS);
			b_len = strspn(b, DIGITS);
		}
		if (a_len != b_len)
			return a_len < b_len ? -1 : 1;
		order = memcmp(a, b, a_len);
		if (order)
			return order;
		a += a_len;
		b += b_len;
	}
	return 0;
}

static int compare_files(const void *left, const void *right)
{
	const struct directory_file *a = left, *b = right;

	return compare_naturally(a->name, b->name) ?: strcmp(a->name, b->name);
}

/* The length of what comes before the first number in @name. */
static size_t prefix_len(const char *name)
{
	return strcspn(name, DIGITS);
}

static bool is_numbered(const char *name)
{
	return name[prefix_len(name)];
}

static bool are_numbered_alike(const char *a, const char *b)
{
	return is_numbered(a) && is_numbered(b) && prefix_len(a) == prefix_len(b) &&
	       !strncmp(a, b, prefix_len(a));
}

static uint64_t number_in(const char *name)
{
	return strtoull(name + prefix_len(name), NULL, 10);
}

static bool is_extracted_name(const char *name)
{
	char *expected = text_of("file%04" PRIu64 ".bin", number_in(name));
	bool same = !strcmp(name, expected);

	free(expected);
	return same;
}

char *directory_path(const struct directory *directory, const char *name)
{
	const char *path = directory->path;

	return text_of("%s%s%s", path, path[strlen(path) - 1] == '/' ? "" : "/", name);
}

static void leave_out(const struct directory *directory, const char *name, const char *reason,
		      struct json_object *left_out)
{
	char *path = directory_path(directory, name);

	print_warning("%s is left out: %s", path, reason);
	json_put_text(left_out, NULL, path);
	free(path);
}

static void add_entry(struct directory *directory, DIR *dir, const char *name,
		      struct json_object *left_out)
{
	struct stat st;

	if (matches(never_on_tape, name)) {
		leave_out(directory, name, "it is not taken for a tape file", left_out);
		return;
	}
	if (fstatat(dirfd(dir), name, &st, 0))
		fail_errno("%s", directory_path(directory, name));
	if (!S_ISREG(st.st_mode)) {
		leave_out(directory, name, "it is not a regular file", left_out);
		directory->is_incomplete = true;
		return;
	}
	directory->files = grow_array(directory->files, directory->nr_files,
				      sizeof(*directory->files));
	directory->files[directory->nr_files++] = (struct directory_file){ text_of("%s", name) };
}

static void list_files(struct directory *directory, struct json_object *left_out)
{
	DIR *dir = opendir(directory->path);
	struct dirent *entry;

	if (!dir)
		fail_errno("%s", directory->path);
	for (errno = 0; (entry = readdir(dir)); errno = 0)
		if (strcmp(entry->d_name, ".") && strcmp(entry->d_name, ".."))
			add_entry(directory, dir, entry->d_name, left_out);
	if (errno)
		fail_errno("%s", directory->path);
	closedir(dir);
	if (!directory->nr_files)
		fail(EINVAL, "%s: the directory holds no tape files", directory->path);
	qsort(directory->files, directory->nr_files, sizeof(*directory->files), compare_files);
}

static void leave_out_documents(struct directory *directory, struct json_object *left_out)
{
	const char *numbered = NULL;
	size_t nr_kept = 0;

	for (size_t i = 0; i < directory->nr_files; i++) {
		const char *name = directory->files[i].name;

		if (matches(documents, name))
			continue;
		if (!is_numbered(name) || (numbered && !are_numbered_alike(name, numbered)))
			return;
		numbered = name;
	}
	if (!numbered)
		return;
	for (size_t i = 0; i < directory->nr_files; i++) {
		char *name = directory->files[i].name;

		if (are_numbered_alike(name, numbered)) {
			directory->files[nr_kept++] = directory->files[i];
			continue;
		}
		leave_out(directory, name, "it is not numbered like the tape's files", left_out);
		free(name);
	}
	directory->nr_files = nr_kept;
}

static uint64_t numbers_missing_before(const struct directory *directory, size_t index)
{
	uint64_t number = number_in(directory->files[index].name);
	uint64_t expected = index ? number_in(directory->files[index - 1].name) + 1 : 0;

	return number > expected ? number - expected : 0;
}

uint64_t directory_empty_files_before(const struct directory *directory, size_t index)
{
	return directory->is_extracted ? numbers_missing_before(directory, index) : 0;
}

static void check_numbers(struct directory *directory)
{
	const struct directory_file *files = directory->files;

	directory->is_extracted = true;
	for (size_t i = 0; i < directory->nr_files; i++)
		directory->is_extracted &= is_extracted_name(files[i].name) &&
					   numbers_missing_before(directory, i) <= MAX_EMPTY_FILES;
	for (size_t i = 1; i < directory->nr_files && !directory->is_extracted; i++) {
		if (!are_numbered_alike(files[i - 1].name, files[i].name) ||
		    !numbers_missing_before(directory, i))
			continue;
		print_warning("%s: the numbers jump from %s to %s; is a file missing?",
			      directory->path, files[i - 1].name, files[i].name);
		break;
	}
}

/* A line is a hash, a space, a space or an asterisk, and a name. Returns false if it is not. */
static bool take_checksum(struct directory *directory, char *line)
{
	struct directory_file key, *file;

	line[strcspn(line, "\r\n")] = '\0';
	if (!strncmp(line, UTF8_BOM, strlen(UTF8_BOM)))
		line += strlen(UTF8_BOM);
	if (strspn(line, DIGITS "abcdefABCDEF") != HASH_DIGITS || strlen(line) <= HASH_DIGITS + 1)
		return !*line || *line == '#';
	key.name = line + HASH_DIGITS + 1;
	key.name += *key.name == ' ' || *key.name == '*';
	key.name += strncmp(key.name, "./", 2) ? 0 : 2;
	file = bsearch(&key, directory->files, directory->nr_files, sizeof(key), compare_files);
	if (file) {
		free(file->sha256);
		file->sha256 = text_of("%.*s", HASH_DIGITS, line);
	} else if (is_extracted_name(key.name)) {
		print_warning("%s: %s is in SHA256SUMS, but is missing", directory->path, key.name);
		directory->is_incomplete = true;
	}
	return true;
}

static void read_checksums(struct directory *directory)
{
	char *path = directory_path(directory, SPARE_SUMS_NAME), *line = NULL;
	size_t size = 0, nr_unused = 0;
	struct stat st;
	FILE *list;

	if (stat(path, &st)) {
		free(path);
		path = directory_path(directory, SUMS_NAME);
	}
	if (!stat(path, &st) && S_ISREG(st.st_mode)) {
		declare_input(path, "the checksums");
		list = fopen(path, "re");
		while (list && getline(&line, &size, list) > 0)
			nr_unused += !take_checksum(directory, line);
		if (!list || ferror(list))
			fail_errno("%s", path);
		fclose(list);
	}
	if (nr_unused)
		print_warning("%s: cannot use %zu line%s; the form must be sha256sum's", path,
			      nr_unused, plural(nr_unused));
	free(line);
	free(path);
}

void directory_read(struct directory *directory, const char *path, struct json_object *left_out)
{
	*directory = (struct directory){ .path = path };
	list_files(directory, left_out);
	leave_out_documents(directory, left_out);
	check_numbers(directory);
	read_checksums(directory);
}

void directory_free(struct directory *directory)
{
	for (size_t i = 0; i < directory->nr_files; i++) {
		free(directory->files[i].name);
		free(directory->files[i].sha256);
	}
	free(directory->files);
}
