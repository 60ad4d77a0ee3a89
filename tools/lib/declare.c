// SPDX-License-Identifier: GPL-2.0-only
/*
 * Keeping outputs apart from inputs and from each other; see declare.h.
 *
 * A file is known by two keys. Its inode finds hard links and redirections. Its location,
 * which is the nearest directory that exists and the rest of the path after all symbolic
 * links, finds a file that does not exist yet.
 */
#include <errno.h>
#include <fcntl.h>
#include <search.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "declare.h"
#include "output.h"
#include "path.h"
#include "text.h"

/* Locking a byte that no file has leaves the data free where locks are mandatory. */
#define PLAYED_LOCK_OFFSET	(1LL << 62)
#define MAX_MISSING_DIRECTORIES	64

enum { BY_INODE, BY_LOCATION, NR_KEYS };

/* @rest is "" in an inode's key, and NULL in a key that the file does not have. */
struct key {
	dev_t dev;
	ino_t ino;
	char *rest;
	const struct file *file;
};

struct file {
	struct key keys[NR_KEYS];
	const char *path, *role;
	bool is_output;
};

static const char standard_output[] = "standard output";
static void *declared_keys;

static int compare_keys(const void *left, const void *right)
{
	const struct key *a = left, *b = right;

	if (a->dev != b->dev)
		return a->dev < b->dev ? -1 : 1;
	if (a->ino != b->ino)
		return a->ino < b->ino ? -1 : 1;
	return strcmp(a->rest, b->rest);
}

/* Where @path is, or will be once the missing directories on the way have been made. */
static struct key locate(int dir_fd, const char *path, unsigned int depth)
{
	char *target = path_follow_links(dir_fd, path), *directory = path_directory(target);
	const char *name = basename(target);
	struct key key = {};
	struct stat st;

	if (!fstatat(dir_fd, directory, &st, 0)) {
		key = (struct key){ st.st_dev, st.st_ino, text_of("/%s", name) };
	} else if (errno == ENOENT && depth < MAX_MISSING_DIRECTORIES) {
		key = locate(dir_fd, directory, depth + 1);
		if (key.rest && *name && strcmp(name, "."))
			text_append(&key.rest, "/", name);
	}
	free(directory);
	free(target);
	return key;
}

static void identify_by_inode(struct file *file, const struct stat *st)
{
	file->keys[BY_INODE] = (struct key){ st->st_dev, st->st_ino, text_of("%s", "") };
}

/* A terminal, a pipe or /dev/null gets no key, since writing there replaces nothing. */
static void identify(struct file *file, int dir_fd)
{
	struct stat st;

	if (!fstatat(dir_fd, file->path, &st, 0)) {
		if (S_ISCHR(st.st_mode) || S_ISFIFO(st.st_mode) || S_ISSOCK(st.st_mode))
			return;
		identify_by_inode(file, &st);
	}
	file->keys[BY_LOCATION] = locate(dir_fd, file->path, 0);
}

static void identify_stream(struct file *file, int fd)
{
	struct stat st;

	if (!fstat(fd, &st) && S_ISREG(st.st_mode))
		identify_by_inode(file, &st);
}

static const struct file *find_declared(const struct file *file)
{
	for (int i = 0; i < NR_KEYS; i++) {
		struct key **found = NULL;

		if (file->keys[i].rest)
			found = tfind(&file->keys[i], &declared_keys, compare_keys);
		if (found)
			return (*found)->file;
	}
	return NULL;
}

static void free_keys(struct file *file)
{
	for (int i = 0; i < NR_KEYS; i++)
		free(file->keys[i].rest);
}

static char *describe(const struct file *file)
{
	if (!file->path || !file->role)
		return text_of("%s", file->path ?: file->role);
	return text_of("%s (%s)", file->path, file->role);
}

static void NORETURN fail_same_file(const struct file *first, const struct file *second)
{
	fail(EINVAL, "%s and %s are the same file", describe(first), describe(second));
}

static bool may_be_the_same(const struct file *old, const struct file *new)
{
	if (!old->is_output || !new->is_output)
		return old->is_output == new->is_output;
	if (old->role == standard_output)
		return !strcmp(new->path, "/dev/stdout") || !strcmp(new->path, "/dev/stderr");
	return !strcmp(old->path, new->path) && !strcmp(old->role, new->role);
}

/* Returns false if the file had been declared before, or has no key. */
static bool declare(struct file *file)
{
	const struct file *old = find_declared(file);
	struct file *kept;

	if (old && !may_be_the_same(old, file))
		fail_same_file(old, file);
	if (old || (!file->keys[BY_INODE].rest && !file->keys[BY_LOCATION].rest)) {
		free_keys(file);
		return false;
	}
	kept = memcpy(xcalloc(1, sizeof(*kept)), file, sizeof(*kept));
	kept->path = file->path ? text_of("%s", file->path) : NULL;
	for (int i = 0; i < NR_KEYS; i++) {
		kept->keys[i].file = kept;
		if (kept->keys[i].rest && !tsearch(&kept->keys[i], &declared_keys, compare_keys))
			fail_out_of_memory();
	}
	return true;
}

void mark_as_played(int fd)
{
	struct flock lock = { .l_type = F_RDLCK, .l_start = PLAYED_LOCK_OFFSET, .l_len = 1 };

	fcntl(fd, F_OFD_SETLK, &lock);
}

bool is_being_played(int fd)
{
	struct flock lock = { .l_type = F_WRLCK, .l_start = PLAYED_LOCK_OFFSET, .l_len = 1 };

	return !fcntl(fd, F_OFD_GETLK, &lock) && lock.l_type != F_UNLCK;
}

static void check_not_in_use(int dir_fd, const char *path)
{
	bool played, written;
	struct stat st;
	int fd;

	/* Opening a tape drive could move its tape. */
	if (fstatat(dir_fd, path, &st, 0) || !S_ISREG(st.st_mode))
		return;
	fd = openat(dir_fd, path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
	if (fd < 0)
		return;
	played = is_being_played(fd);
	written = flock(fd, LOCK_SH | LOCK_NB) && errno == EWOULDBLOCK;
	close(fd);
	if (played)
		fail(EBUSY, "%s: qstsim is playing this image", path);
	if (written)
		fail(EBUSY, "%s: already open for writing", path);
}

void declare_input(const char *path, const char *role)
{
	struct file file = { .path = path, .role = role };

	if (strcmp(path, "-")) {
		identify(&file, AT_FDCWD);
	} else {
		file.path = "standard input";
		identify_stream(&file, STDIN_FILENO);
	}
	declare(&file);
}

void declare_output(const char *path, const char *role)
{
	struct file file = { .path = path, .role = role, .is_output = true };

	identify(&file, AT_FDCWD);
	if (declare(&file))
		check_not_in_use(AT_FDCWD, path);
}

void declare_standard_output(void)
{
	struct file file = { .role = standard_output, .is_output = true };

	identify_stream(&file, STDOUT_FILENO);
	declare(&file);
}

void check_output_at(int dir_fd, const char *path)
{
	struct file file = { .path = path };
	const struct file *old;

	identify(&file, dir_fd);
	old = find_declared(&file);
	if (old)
		fail_same_file(old, &file);
	if (file.keys[BY_INODE].rest)
		check_not_in_use(dir_fd, path);
	free_keys(&file);
}

static const struct file *find_output(const char *path)
{
	struct file file = { .path = path };
	const struct file *old;

	identify(&file, AT_FDCWD);
	old = find_declared(&file);
	free_keys(&file);
	return old && old->is_output ? old : NULL;
}

void check_input(const char *path, const char *role)
{
	const struct file *output = find_output(path);

	if (output)
		fail_same_file(&(struct file){ .path = path, .role = role }, output);
}

bool is_declared_output(const char *path)
{
	return find_output(path);
}
