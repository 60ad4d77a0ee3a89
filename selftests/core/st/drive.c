// SPDX-License-Identifier: GPL-2.0-only
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mount.h>
#include <unistd.h>
#include <scsi/sg.h>

#include <selftests/lib/syscall.h>
#include <tools/lib/image.h>

#include "drive.h"

#define TRACING		"/sys/kernel/tracing"
#define MAX_BYTES	65536
#define POLL_US		10000
#define MAX_POLLS	2000

static unsigned char buf[MAX_BYTES] __attribute__((aligned(4096)));

void deck_prepare(void)
{
	rig_load_both_drivers();
	if (access(TRACING "/trace", F_OK) && mount("tracefs", TRACING, "tracefs", 0, NULL))
		err(1, TRACING);
	rig_store(TRACING "/events/scsi/scsi_dispatch_cmd_start/enable", "1");
	rig_prepare();
}

static void make_tape(const char *path)
{
	struct image *image;
	int failed = image_open(&image, path, IMAGE_WRITE | IMAGE_BLANK_IF_MISSING);

	for (int i = 0; i < NR_FILES * (FILE_BLOCKS + 1) && !failed; i++) {
		struct image_object block = { IMAGE_RECORD, .len = BLOCK_BYTES };
		struct image_object mark = { IMAGE_MARK };

		memset(buf, i, BLOCK_BYTES);
		failed = image_write(image, (i + 1) % (FILE_BLOCKS + 1) ? &block : &mark, buf);
	}
	if (failed || image_close(image))
		errx(1, "%s", image_error());
}

void deck_start(struct deck *deck, bool qst, const char *setting)
{
	const char *value = setting ?: "commands=all";
	const char *argv[5] = { "qstsim", "--set", value, "tape.tap" };

	rig_remove_images();
	make_tape("tape.tap");
	*deck = (struct deck){ .qst = qst, .fd = -1 };
	deck->pid = rig_spawn(argv, &deck->player, 1);
	if (qst)
		rig_move_to_qst(&deck->player);
	if (deck_reopen(deck, "n", "", O_RDWR))
		err(1, "%s", deck->player.name);
	/* Newer versions of st know no file number until they have rewound the tape. */
	if (!qst && mt(deck, MTREW, 1))
		errx(1, "st cannot rewind %s", deck->player.name);
	close(open(TRACING "/trace", O_WRONLY | O_TRUNC));
}

const char *deck_stop(struct deck *deck)
{
	deck_close(deck);
	return rig_stop(deck->pid);
}

int deck_close(struct deck *deck)
{
	int ret = deck->fd < 0 ? 0 : result(close(deck->fd));

	deck->fd = -1;
	return ret;
}

int deck_reopen(struct deck *deck, const char *prefix, const char *suffix, int flags)
{
	int ret = deck_close(deck);
	char path[64];

	if (ret)
		return ret;
	snprintf(path, sizeof(path), "/dev/%s%s%s", prefix, deck->player.name, suffix);
	deck->fd = open(path, flags);
	return deck->fd < 0 ? -errno : 0;
}

int deck_ioctl(struct deck *deck, unsigned long request, void *arg)
{
	return result(ioctl(deck->fd, request, arg));
}

int mt(struct deck *deck, int op, int count)
{
	return deck_ioctl(deck, MTIOCTOP, &(struct mtop){ op, count });
}

int mt_set(struct deck *deck, int request)
{
	return mt(deck, MTSETDRVBUFFER, request);
}

int mt_tell(struct deck *deck)
{
	struct mtpos pos;

	return deck_ioctl(deck, MTIOCPOS, &pos) ?: pos.mt_blkno;
}

struct mtget mt_status(struct deck *deck)
{
	struct mtget status;

	if (ioctl(deck->fd, MTIOCGET, &status))
		err(1, "MTIOCGET");
	return status;
}

int put(struct deck *deck, int len)
{
	return result(write(deck->fd, buf, len));
}

int get(struct deck *deck, int len)
{
	return result(read(deck->fd, buf, len));
}

int next_block(struct deck *deck)
{
	int len = get(deck, BLOCK_BYTES);

	return len == BLOCK_BYTES ? buf[0] : len < 0 ? len : -ENODATA;
}

int scsi(struct deck *deck, const unsigned char *cdb, void *data, int len)
{
	unsigned char sense[32] = {};
	struct sg_io_hdr header = {
		.interface_id = 'S',
		.dxfer_direction = !len ? SG_DXFER_NONE :
				   len < 0 ? SG_DXFER_TO_DEV : SG_DXFER_FROM_DEV,
		.cmd_len = cdb[0] < 0x20 ? 6 : 10,
		.cmdp = (unsigned char *)cdb,
		.dxfer_len = abs(len),
		.dxferp = data,
		.mx_sb_len = sizeof(sense),
		.sbp = sense,
	};

	return deck_ioctl(deck, SG_IO, &header) ?: header.host_status ? -EIO : sense[2] & 0x0f;
}

int deck_change(struct deck *deck, const char *arguments)
{
	char command[128];

	snprintf(command, sizeof(command), "exec qstsim --change -f /dev/n%s %s",
		 deck->player.name, arguments);
	return system(command);
}

const char *sysfs(struct deck *deck, const char *suffix, const char *name)
{
	static char text[64];
	char path[PATH_MAX];
	FILE *file;

	snprintf(path, sizeof(path), "/sys/class/%s/n%s%s/%s", deck->qst ? "qst" : "scsi_tape",
		 deck->player.name, suffix, name);
	file = fopen(path, "r");
	if (!file)
		return "missing";
	if (fscanf(file, "%63s", text) != 1)
		strcpy(text, "empty");
	fclose(file);
	return text;
}

long statistic(struct deck *deck, const char *name)
{
	char path[64], *end;
	long value;

	snprintf(path, sizeof(path), "stats/%s", name);
	value = strtol(sysfs(deck, "", path), &end, 10);
	return *end ? -1 : value;
}

bool reads_ahead(struct deck *deck)
{
	for (int i = 0; i < MAX_POLLS; i++) {
		if (statistic(deck, "ring_fill_bytes") > 0)
			return true;
		usleep(POLL_US);
	}
	return false;
}

const char *shape(const char *path)
{
	static char text[1024];
	struct image_object object;
	struct image *image;
	size_t len = 0;

	if (image_open(&image, path, 0))
		return image_error();
	text[0] = '\0';
	while (len < sizeof(text) && !image_next(image, &object, NULL, 0) &&
	       object.kind != IMAGE_END)
		len += snprintf(text + len, sizeof(text) - len,
				object.kind == IMAGE_MARK ? "%s|" : "%s%u", len ? " " : "",
				object.len);
	image_close(image);
	return text;
}

bool was_sent(const char *bytes)
{
	FILE *trace = fopen(TRACING "/trace", "r");
	char line[1024], wanted[64];
	bool found = false;

	if (!trace)
		err(1, TRACING);
	snprintf(wanted, sizeof(wanted), "raw=%s", bytes);
	while (!found && fgets(line, sizeof(line), trace))
		found = strstr(line, wanted);
	fclose(trace);
	return found;
}
