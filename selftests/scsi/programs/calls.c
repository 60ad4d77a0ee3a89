// SPDX-License-Identifier: GPL-2.0-only
/*
 * Calls on the tape that is standard input, for a script that holds it open:
 *	calls mt OPERATION COUNT	MTIOCTOP, by number
 *	calls verify|reverse|sequential|copy	that ioctl, for one block
 *	calls refused			an ioctl that is refused before it gets to the drive
 *	calls threads COUNT		write records from a process with idle threads, and
 *					return from main() with the tape still open
 */
#include <err.h>
#include <fcntl.h>
#include <linux/mtio.h>
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <uapi/qst.h>

#define NR_THREADS	4
#define DISK_ID		5

static char record[10240];

static void *rest(void *unused)
{
	pause();
	return NULL;
}

static int write_among_threads(int count)
{
	int fd = open(getenv("TAPE") ?: "", O_WRONLY);
	pthread_t thread;

	for (int i = 0; i < NR_THREADS; i++)
		if (pthread_create(&thread, NULL, rest, NULL))
			errx(1, "cannot start a thread");
	while (count--)
		if (write(fd, record, sizeof(record)) != sizeof(record))
			return -1;
	return 0;
}

static int make_call(int argc, char **argv)
{
	struct qst_copy copy = { .way = QST_COPY_FROM_DISK, .id = DISK_ID, .count = 1 };
	struct qst_motion data = { .data = (uintptr_t)record, .size = 512 }, one = { .count = 1 };
	const char *name = argv[1];

	if (argc == 4 && !strcmp(name, "mt"))
		return ioctl(STDIN_FILENO, MTIOCTOP,
			     &(struct mtop){ atoi(argv[2]), atoi(argv[3]) });
	if (argc == 3 && !strcmp(name, "threads"))
		return write_among_threads(atoi(argv[2]));
	if (!strcmp(name, "verify"))
		return ioctl(STDIN_FILENO, QSTIOC_VERIFY, &one);
	if (!strcmp(name, "reverse"))
		return ioctl(STDIN_FILENO, QSTIOC_READ_REVERSE, &data);
	if (!strcmp(name, "sequential"))
		return ioctl(STDIN_FILENO, QSTIOC_SPACE_SEQUENTIAL, &one);
	if (!strcmp(name, "copy"))
		return ioctl(STDIN_FILENO, QSTIOC_COPY, &copy);
	if (!strcmp(name, "refused"))
		return ioctl(STDIN_FILENO, QSTIOC_VERIFY, &(struct qst_motion){});
	errx(2, "no such call: %s", name);
}

int main(int argc, char **argv)
{
	if (argc < 2)
		errx(2, "usage: calls NAME [NUMBER]... <TAPE");
	if (make_call(argc, argv))
		err(1, "%s", argv[1]);
	return 0;
}
