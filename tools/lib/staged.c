// SPDX-License-Identifier: GPL-2.0-only
/*
 * Writing a file before it has its name; see staged.h.
 *
 * Signals are blocked while a temporary name is made or removed, so the list of such
 * names is always right when a handler reads it.
 */
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "array.h"
#include "output.h"
#include "path.h"
#include "staged.h"
#include "text.h"

#define MAX_TEMP_NAMES	1000

struct staged_file {
	int dir_fd, fd;
	unsigned int flags;
	bool direct;
	FILE *stream;
	char *path, *temp_path;
	char proc_path[32];
	struct staged_file *next_named;
};

static struct staged_file *named_files;

static void remove_temp_names(void)
{
	for (struct staged_file *file = named_files; file; file = file->next_named)
		unlinkat(file->dir_fd, file->temp_path, 0);
}

static void remove_temp_names_and_die(int number)
{
	remove_temp_names();
	signal(number, SIG_DFL);
	raise(number);
}

/* A program that handles one of these signals itself ends with exit(). */
static void arrange_removal(void)
{
	static const int signals[] = { SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGPIPE, SIGXFSZ };
	static bool arranged;
	struct sigaction old;

	if (arranged)
		return;
	arranged = true;
	atexit(remove_temp_names);
	for (size_t i = 0; i < ARRAY_SIZE(signals); i++)
		if (!sigaction(signals[i], NULL, &old) && old.sa_handler == SIG_DFL)
			signal(signals[i], remove_temp_names_and_die);
}

static sigset_t block_signals(void)
{
	sigset_t all, old;

	sigfillset(&all);
	sigprocmask(SIG_BLOCK, &all, &old);
	return old;
}

static int link_nameless(const struct staged_file *file, const char *path)
{
	return linkat(AT_FDCWD, file->proc_path, file->dir_fd, path, AT_SYMLINK_FOLLOW);
}

static int create_named(struct staged_file *file, const char *path)
{
	file->fd = openat(file->dir_fd, path, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
	return file->fd < 0 ? -1 : 0;
}

/* Give the file a temporary name, and create it if it is not open yet. */
static int take_temp_name(struct staged_file *file)
{
	static unsigned int serial;
	char *directory = path_directory(file->path);
	int err = EEXIST;

	for (unsigned int i = 0; i < MAX_TEMP_NAMES && err == EEXIST; i++) {
		char *path = text_of("%s/.qst-%d-%u.part", directory, getpid(), serial++);

		err = (file->fd < 0 ? create_named(file, path) : link_nameless(file, path)) ?
			      errno : 0;
		if (err) {
			free(path);
			continue;
		}
		file->temp_path = path;
		file->next_named = named_files;
		named_files = file;
	}
	free(directory);
	errno = err;
	return err ? -1 : 0;
}

static void forget_temp_name(struct staged_file *file)
{
	struct staged_file **link = &named_files;

	while (*link != file)
		link = &(*link)->next_named;
	*link = file->next_named;
	free(file->temp_path);
	file->temp_path = NULL;
}

static int check_destination(const struct staged_file *file)
{
	struct stat st;

	if (fstatat(file->dir_fd, file->path, &st, AT_SYMLINK_NOFOLLOW))
		return errno == ENOENT && *basename(file->path) ? 0 : -1;
	if (!(file->flags & STAGED_REPLACE)) {
		errno = EEXIST;
		return -1;
	}
	if (S_ISREG(st.st_mode) || S_ISLNK(st.st_mode))
		return 0;
	errno = S_ISDIR(st.st_mode) ? EISDIR : EINVAL;
	return -1;
}

static int open_temporary(struct staged_file *file)
{
	static int has_proc = -1;
	char *directory = path_directory(file->path);
	sigset_t signals;
	int ret;

	if (has_proc < 0)
		has_proc = !access("/proc/self/fd", X_OK);
	if (has_proc)
		file->fd = openat(file->dir_fd, directory, O_TMPFILE | O_RDWR | O_CLOEXEC, 0666);
	free(directory);
	if (file->fd >= 0) {
		snprintf(file->proc_path, sizeof(file->proc_path), "/proc/self/fd/%d", file->fd);
		return 0;
	}
	signals = block_signals();
	arrange_removal();
	ret = take_temp_name(file);
	sigprocmask(SIG_SETMASK, &signals, NULL);
	return ret;
}

static bool is_open_as(const struct stat *st, int fd)
{
	struct stat other;

	return !fstat(fd, &other) && st->st_dev == other.st_dev && st->st_ino == other.st_ino;
}

/* Returns false if @path is an ordinary file or is missing, and so must be staged. */
static bool open_directly(struct staged_file *file, const char *path)
{
	struct stat st;

	if (fstatat(file->dir_fd, path, &st, 0))
		return false;
	if (is_open_as(&st, STDOUT_FILENO))
		file->fd = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0);
	else if (is_open_as(&st, STDERR_FILENO))
		file->fd = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, 0);
	else if (S_ISCHR(st.st_mode) || S_ISFIFO(st.st_mode))
		file->fd = openat(file->dir_fd, path, O_WRONLY | O_CLOEXEC | O_NOCTTY);
	else
		return false;
	return true;
}

struct staged_file *staged_open(int dir_fd, const char *path, unsigned int flags)
{
	struct staged_file *file = xcalloc(1, sizeof(*file));
	bool follow = flags & STAGED_FOLLOW;

	*file = (struct staged_file){ .dir_fd = dir_fd, .fd = -1, .flags = flags };
	file->direct = follow && open_directly(file, path);
	file->path = follow && !file->direct ? path_follow_links(dir_fd, path) :
					       text_of("%s", path);
	if (file->direct ? file->fd >= 0 : !check_destination(file) && !open_temporary(file))
		return file;
	staged_discard(file);
	return NULL;
}

int staged_fd(const struct staged_file *file)
{
	return file->fd;
}

FILE *staged_stream(struct staged_file *file)
{
	if (!file->stream)
		file->stream = fdopen(file->fd, "w");
	if (!file->stream)
		fail_out_of_memory();
	return file->stream;
}

const char *staged_path(const struct staged_file *file)
{
	return file->path;
}

const char *staged_temp_path(const struct staged_file *file)
{
	return file->temp_path ?: file->proc_path;
}

bool staged_is_direct(const struct staged_file *file)
{
	return file->direct;
}

static int flush(struct staged_file *file)
{
	if (file->stream && fflush(file->stream))
		return -1;
	if (file->stream && ferror(file->stream)) {
		errno = errno == ENOSPC || errno == EFBIG || errno == EDQUOT ? errno : EIO;
		return -1;
	}
	if ((file->flags & STAGED_SYNC) && !file->direct && fsync(file->fd))
		return -1;
	/* NFS reports a failed write when any descriptor of the file is closed. */
	return file->temp_path ? close(dup(file->fd)) : 0;
}

static int rename_to_destination(const struct staged_file *file)
{
	if (!(file->flags & STAGED_REPLACE) &&
	    !renameat2(file->dir_fd, file->temp_path, file->dir_fd, file->path, RENAME_NOREPLACE))
		return 0;
	/* Some file systems do not support RENAME_NOREPLACE. */
	if (check_destination(file))
		return -1;
	return renameat(file->dir_fd, file->temp_path, file->dir_fd, file->path);
}

static int give_name(struct staged_file *file)
{
	sigset_t signals;
	int ret;

	if (!file->temp_path && !link_nameless(file, file->path))
		return 0;
	/* linkat() cannot replace a file, so that takes a temporary name and rename(). */
	signals = block_signals();
	ret = file->temp_path ? 0 : take_temp_name(file);
	if (!ret)
		ret = rename_to_destination(file);
	if (file->temp_path) {
		int err = errno;

		if (ret)
			unlinkat(file->dir_fd, file->temp_path, 0);
		forget_temp_name(file);
		errno = err;
	}
	sigprocmask(SIG_SETMASK, &signals, NULL);
	return ret;
}

int staged_commit(struct staged_file *file)
{
	int ret = flush(file);

	if (!ret && !file->direct)
		ret = give_name(file);
	staged_discard(file);
	return ret;
}

void staged_discard(struct staged_file *file)
{
	int err = errno;

	if (file->stream)
		fclose(file->stream);
	else if (file->fd >= 0)
		close(file->fd);
	if (file->temp_path) {
		sigset_t signals = block_signals();

		unlinkat(file->dir_fd, file->temp_path, 0);
		forget_temp_name(file);
		sigprocmask(SIG_SETMASK, &signals, NULL);
	}
	free(file->path);
	free(file);
	errno = err;
}
