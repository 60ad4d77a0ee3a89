// SPDX-License-Identifier: GPL-2.0-only
/* usage: backup DEVICE <archive >unwritten */
#include <err.h>
#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <sys/mtio.h>
#include <unistd.h>

#include <qst/qst.h>

static char record[10240];

/* Say why, and save what write() accepted but the tape never got. */
static int rescue(int tape)
{
	struct qst_salvage block = { .data = (uintptr_t)record, .size = sizeof(record) };
	struct qst_error error = {};

	warn("writing");
	if (!ioctl(tape, QSTIOC_GET_ERROR, &error))
		warnx("%s", error.text);
	while (!ioctl(tape, QSTIOC_RECOVER, &block))
		if (fwrite(record, block.len, 1, stdout) != 1 || fflush(stdout))
			err(1, "saving");
	return 1;
}

int main(int argc, char **argv)
{
	struct mtop filemark = { MTWEOF, 1 };
	struct qst_counters health = {};
	int tape = open(argv[argc - 1], O_WRONLY);
	ssize_t len;

	if (tape < 0)
		err(1, "%s", argv[argc - 1]);
	while ((len = fread(record, 1, sizeof(record), stdin)) > 0)
		if (write(tape, record, len) != len)
			return rescue(tape);
	/* A filemark waits until all is on the tape. */
	if (ioctl(tape, MTIOCTOP, &filemark))
		return rescue(tape);

	if (!ioctl(tape, QSTIOC_GET_COUNTERS, &health) && health.rewrites > 0)
		warnx("%lld blocks were rewritten in %lld bytes", (long long)health.rewrites,
		      (long long)health.bytes_written);
	return ferror(stdin) || close(tape);
}
