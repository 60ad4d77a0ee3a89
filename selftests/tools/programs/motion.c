// SPDX-License-Identifier: GPL-2.0-only
/*
 * The two moves that only an ioctl offers, on $TAPE:
 *	motion reverse BYTES	prints the data, with the cause on stderr
 *	motion sequential COUNT	likewise, without data
 */
#include <err.h>
#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>

#include <uapi/qst.h>

static const char * const causes[] = {
	[QST_CAUSE_NONE] = "none",
	[QST_CAUSE_FILEMARK] = "filemark",
	[QST_CAUSE_END_OF_DATA] = "end-of-data",
	[QST_CAUSE_BEGINNING] = "beginning",
	[QST_CAUSE_REFUSED + 1] = NULL,
};

int main(int argc, char **argv)
{
	const char *device = getenv("TAPE");
	struct qst_motion motion = {};
	static char data[65536];
	int fd;

	if (argc != 3 || !device || strtoul(argv[2], NULL, 0) > sizeof(data))
		errx(2, "usage: TAPE=DEVICE motion reverse|sequential NUMBER");
	fd = open(device, O_RDONLY);
	if (fd < 0)
		err(1, "%s", device);

	if (!strcmp(argv[1], "reverse")) {
		motion.data = (uintptr_t)data;
		motion.size = strtoul(argv[2], NULL, 0);
		if (ioctl(fd, QSTIOC_READ_REVERSE, &motion))
			err(1, "reverse");
		fwrite(data, 1, motion.done, stdout);
	} else {
		motion.count = strtoul(argv[2], NULL, 0);
		if (ioctl(fd, QSTIOC_SPACE_SEQUENTIAL, &motion))
			err(1, "sequential");
	}
	fprintf(stderr, "%s\n",
		(motion.cause <= QST_CAUSE_REFUSED ? causes[motion.cause] : NULL) ?: "other");
	return 0;
}
