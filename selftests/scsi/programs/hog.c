// SPDX-License-Identifier: GPL-2.0-only
/*
 * Run a command with the machine's memory in a poor state:
 *	hog short KIB COMMAND...	only that much is available
 *	hog scattered 0 COMMAND...	what is free lies in runs of at most 128 KiB
 *
 * The pages are those of pipes, which the kernel can neither move nor reclaim.
 */
#include <err.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#define PAGE_BYTES	4096
#define PIPE_BYTES	(1 << 20)
#define MAX_PIPES	4096
#define LAST_FREE_KIB	12288
#define LONG_RUN_PAGES	31

static long kib_of(const char *name)
{
	FILE *file = fopen("/proc/meminfo", "re");
	char line[128];
	long kib = 0;

	while (file && fgets(line, sizeof(line), file))
		if (!strncmp(line, name, strlen(name)))
			kib = atol(line + strlen(name));
	if (!file || !kib)
		errx(1, "/proc/meminfo has no %s", name);
	fclose(file);
	return kib;
}

/* A pipe that is open both ways, in one descriptor. */
static int new_pipe(void)
{
	char path[32];
	int ends[2], fd;

	if (pipe(ends))
		err(1, "pipe");
	snprintf(path, sizeof(path), "/proc/self/fd/%d", ends[1]);
	fd = open(path, O_RDWR);
	if (fd < 0 || fcntl(fd, F_SETPIPE_SZ, PIPE_BYTES) < 0)
		err(1, "pipe");
	close(ends[0]);
	close(ends[1]);
	return fd;
}

/* Add @nr_pages to the pipe. */
static void fill(int fd, int nr_pages)
{
	static char pages[PIPE_BYTES];

	if (write(fd, pages, nr_pages * PAGE_BYTES) < 0)
		err(1, "pipe");
}

/* Take all memory, and give back all but single pages that lie close together. */
static void scatter(void)
{
	static int spare[MAX_PIPES];
	int nr_spare = 0;

	while (kib_of("MemFree:") > LAST_FREE_KIB && nr_spare < MAX_PIPES) {
		int run = nr_spare % 2 ? LONG_RUN_PAGES : 1, kept = new_pipe();

		spare[nr_spare] = new_pipe();
		for (int i = 0; i + run <= PIPE_BYTES / PAGE_BYTES; i += run) {
			fill(kept, 1);
			fill(spare[nr_spare], run);
		}
		nr_spare++;
	}
	while (nr_spare--)
		close(spare[nr_spare]);
}

int main(int argc, char **argv)
{
	if (argc < 4)
		errx(2, "usage: hog short|scattered KIB COMMAND...");
	if (setrlimit(RLIMIT_NOFILE, &(struct rlimit){ 4 * MAX_PIPES, 4 * MAX_PIPES }))
		err(1, "setrlimit");
	if (!strcmp(argv[1], "scattered"))
		scatter();
	else
		while (kib_of("MemAvailable:") > atol(argv[2]))
			fill(new_pipe(), PIPE_BYTES / PAGE_BYTES);
	execvp(argv[3], &argv[3]);
	err(1, "%s", argv[3]);
}
