// SPDX-License-Identifier: GPL-2.0-only
/*
 * Nothing has its final name, and nothing old is removed, until the whole image is extracted.
 * A failure or a signal removes the private directory; after SIGKILL the next extraction does.
 *
 * The old SHA256SUMS goes last and the new one comes first. So even SIGKILL during the commit
 * leaves whole files of one extraction, with the list that names them.
 */
#include <dirent.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "previous.h"
#include "staging.h"
#include "sums.h"

#define OPEN_DIRECTORY	(O_RDONLY | O_DIRECTORY | O_CLOEXEC)

static const int signals[] = { SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGPIPE };
static const char *final_name;
static int final_fd, staging_fd;

/* Like rm -r, and safe in a signal handler. Returns -1 with errno if @name is still there. */
static int remove_tree(int parent, const char *name)
{
	struct dirent64 buf[4];
	ssize_t len;
	int fd;

	if (!unlinkat(parent, name, 0) || errno == ENOENT)
		return 0;
	fd = openat(parent, name, OPEN_DIRECTORY | O_NOFOLLOW);
	if (fd < 0)
		return unlinkat(parent, name, 0);
	while ((len = getdents64(fd, buf, sizeof(buf))) > 0) {
		for (ssize_t at = 0; at < len;) {
			const struct dirent64 *entry = (void *)((char *)buf + at);

			if (strcmp(entry->d_name, ".") && strcmp(entry->d_name, ".."))
				remove_tree(fd, entry->d_name);
			at += entry->d_reclen;
		}
	}
	close(fd);
	return unlinkat(parent, name, AT_REMOVEDIR);
}

static void discard(void)
{
	remove_tree(final_fd, STAGING_NAME);
}

static void discard_and_die(int number)
{
	/* The main thread must stop making files first. */
	if (gettid() != getpid()) {
		tgkill(getpid(), getpid(), number);
		return;
	}
	discard();
	signal(number, SIG_DFL);
	raise(number);
}

const char *staging_begin(const char *directory, int *fd)
{
	final_name = directory;
	if (mkdir(directory, 0777) && errno != EEXIST)
		fail_errno("%s: cannot create", directory);
	final_fd = open(directory, OPEN_DIRECTORY);
	if (final_fd < 0)
		fail_errno("%s", directory);
	if (flock(final_fd, LOCK_EX | LOCK_NB) && errno == EWOULDBLOCK)
		fail(EBUSY, "%s: another qstimg is extracting into it", directory);
	previous_check(directory, false);

	atexit(discard);
	for (size_t i = 0; i < ARRAY_SIZE(signals); i++)
		if (signal(signals[i], discard_and_die) == SIG_IGN)
			signal(signals[i], SIG_IGN);
	if (remove_tree(final_fd, STAGING_NAME) || mkdirat(final_fd, STAGING_NAME, 0700))
		fail_errno("%s/" STAGING_NAME ": cannot create", directory);
	staging_fd = openat(final_fd, STAGING_NAME, OPEN_DIRECTORY | O_NOFOLLOW);
	if (staging_fd < 0)
		fail_errno("%s/" STAGING_NAME, directory);
	*fd = staging_fd;
	return text_of("%s/" STAGING_NAME, directory);
}

static void remove_old(const char *name)
{
	if (remove_tree(final_fd, name))
		fail_errno("%s/%s: cannot remove", final_name, name);
}

static void move_new_to(const char *name, const char *new_name)
{
	if (renameat(staging_fd, name, final_fd, new_name))
		fail_errno("%s/%s: cannot create", final_name, new_name);
}

static void move_new(const char *name)
{
	move_new_to(name, name);
}

static void visit_tape_files(int fd, void (*act)(const char *name))
{
	DIR *dir = fdopendir(openat(fd, ".", OPEN_DIRECTORY));
	struct dirent *entry;

	if (!dir)
		fail_errno("%s", final_name);
	while ((entry = readdir(dir)))
		if (is_tape_file_name(entry->d_name))
			act(entry->d_name);
	closedir(dir);
}

void staging_commit(void)
{
	/* Files may have been added while the image was read. */
	const char *list = previous_check(final_name, true);
	sigset_t blocked, old;

	if (strcmp(list, SUMS_NAME))
		print_warning("%s: " SUMS_NAME " is left as it was; the hashes are in %s",
			      final_name, list);
	sigemptyset(&blocked);
	for (size_t i = 0; i < ARRAY_SIZE(signals); i++)
		sigaddset(&blocked, signals[i]);
	sigprocmask(SIG_BLOCK, &blocked, &old);
	visit_tape_files(final_fd, remove_old);
	remove_old(UNHASHED_NAME);
	move_new_to(SUMS_NAME, list);
	if (!faccessat(staging_fd, UNHASHED_NAME, F_OK, 0))
		move_new(UNHASHED_NAME);
	visit_tape_files(staging_fd, move_new);
	discard();
	sigprocmask(SIG_SETMASK, &old, NULL);
}
