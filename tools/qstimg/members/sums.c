// SPDX-License-Identifier: GPL-2.0-only
/*
 * The format is that of coreutils: a line begins with a backslash if a backslash, newline or
 * carriage return in its name is escaped. Members are hashed from the disk, because a later
 * member may bring the data of an earlier hard link.
 */
#include <fcntl.h>
#include <fts.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "../hash.h"
#include "sums.h"

#define SEPARATOR	"  "

static const char specials[] = "\\\n\r", escapes[] = "\\nr";
static const char *top;
static FILE *sums, *unhashed;

static FILE *create_list(const char *name)
{
	char *path = text_of("%s/%s", top, name);
	FILE *list = fopen(path, "wxe");

	if (!list)
		fail_errno("%s: cannot create", path);
	free(path);
	return list;
}

static void close_list(FILE *list, const char *name)
{
	if (fflush(list) || ferror(list) || fclose(list))
		fail_errno("%s/%s: cannot write", top, name);
}

static void put_line(FILE *list, const char *first, const char *name)
{
	fprintf(list, "%s%s" SEPARATOR, strpbrk(name, specials) ? "\\" : "", first);
	for (; *name; name++) {
		const char *special = strchr(specials, *name);

		if (special)
			putc('\\', list);
		putc(special ? escapes[special - specials] : *name, list);
	}
	putc('\n', list);
}

void sums_create(const char *directory)
{
	top = directory;
	sums = create_list(SUMS_NAME);
}

void sums_add(const char *name, const char *hash)
{
	put_line(sums, hash, name);
}

static void add_file(const char *name)
{
	static uint8_t buf[1 << 16];
	char *path = text_of("%s/%s", top, name), text[HASH_TEXT_BYTES];
	int fd = open(path, O_RDONLY | O_NOFOLLOW | O_CLOEXEC);
	struct sha256_ctx hash;
	ssize_t len = -1;

	sha256_init(&hash);
	while (fd >= 0 && (len = read(fd, buf, sizeof(buf))) > 0)
		sha256_update(&hash, len, buf);
	if (len)
		fail_errno("%s: cannot read", path);
	close(fd);
	free(path);
	sums_add(name, hash_digest_text(text, &hash));
}

static int compare_entries(const FTSENT **a, const FTSENT **b)
{
	return strcmp((*a)->fts_name, (*b)->fts_name);
}

void sums_add_tree(const char *name)
{
	char *path = text_of("%s/%s", top, name);
	FTS *walk = fts_open((char *[]){ path, NULL }, FTS_PHYSICAL | FTS_NOCHDIR, compare_entries);
	FTSENT *entry;

	if (!walk)
		fail_errno("%s: cannot read", path);
	for (int last = 0; (entry = fts_read(walk)); last = entry->fts_info) {
		const char *relative = entry->fts_path + strlen(top) + 1;
		int info = entry->fts_info;

		if (info == FTS_DNR || info == FTS_ERR || info == FTS_NS)
			fail(entry->fts_errno, "%s: cannot read: %s", entry->fts_path,
			     strerror(entry->fts_errno));
		if (info == FTS_F) {
			add_file(relative);
		} else if (info == FTS_SL || (info == FTS_DP && last == FTS_D)) {
			unhashed = unhashed ?: create_list(UNHASHED_NAME);
			put_line(unhashed, info == FTS_SL ? "symlink" : "directory", relative);
		}
	}
	fts_close(walk);
	free(path);
}

void sums_close(void)
{
	if (unhashed) {
		close_list(unhashed, UNHASHED_NAME);
		add_file(UNHASHED_NAME);
	}
	close_list(sums, SUMS_NAME);
}

static void unescape(char *name)
{
	char *out = name;

	for (; *name; name++) {
		const char *escaped = *name == '\\' && name[1] ? strchr(escapes, name[1]) : NULL;

		name += !!escaped;
		*out++ = escaped ? specials[escaped - escapes] : *name;
	}
	*out = '\0';
}

static bool read_list(const char *directory, const char *list_name, void (*take)(const char *name))
{
	char *path = text_of("%s/%s", directory, list_name), *line = NULL;
	FILE *list = NULL;
	struct stat st;
	size_t size;
	bool valid = lstat(path, &st) || S_ISREG(st.st_mode);

	if (valid) {
		list = fopen(path, "re");
		if (!list && errno != ENOENT)
			fail_errno("%s", path);
	}
	while (list && valid && getline(&line, &size, list) > 0) {
		char *name = strstr(line, SEPARATOR);

		valid = name;
		if (!name)
			break;
		name += strlen(SEPARATOR);
		name[strcspn(name, "\n")] = '\0';
		if (*line == '\\')
			unescape(name);
		take(name);
	}
	if (list)
		fclose(list);
	free(line);
	free(path);
	return valid;
}

bool sums_read_names(const char *directory, const char *list, void (*take)(const char *name))
{
	return read_list(directory, list, take) && read_list(directory, UNHASHED_NAME, take);
}
