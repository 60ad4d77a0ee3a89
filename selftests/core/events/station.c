// SPDX-License-Identifier: GPL-2.0-only
#include <err.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>
#include <linux/mtio.h>

#include <selftests/lib/oracle/rig.h>

#include "station.h"

#define MAX_ARGUMENTS	16
#define MAX_STATIONS	2
#define PATIENCE_MS	(600 * 1000)

void station_start(struct station *stations, int count, const char *options)
{
	const char *argv[MAX_ARGUMENTS] = { "qstsim" }, **arg = argv + 1;
	struct player players[MAX_STATIONS];
	char images[MAX_STATIONS][32];
	char *words = strdupa(options);
	static int nr_images;
	pid_t pid;

	/* So that no page fault makes the clock leap. */
	if (mlockall(MCL_CURRENT))
		err(1, "mlockall");
	rig_remove_images();
	while (words)
		*arg++ = strsep(&words, " ");
	for (int i = 0; i < count; i++) {
		snprintf(images[i], sizeof(images[i]), "%d-%d.tap", getpid(), nr_images++);
		*arg++ = images[i];
	}
	pid = rig_spawn(argv, players, count);
	for (int i = 0; i < count; i++) {
		stations[i].pid = pid;
		snprintf(stations[i].name, sizeof(stations[i].name), "n%.31s", players[i].name);
		stations[i].control = station_open_control(&stations[i], O_RDONLY);
	}
}

bool station_stop(struct station *station)
{
	const char *complaint = station->pid ? rig_stop(station->pid) : NULL;

	station->pid = 0;
	if (complaint)
		warnx("%s", complaint);
	return !complaint;
}

void station_change(const struct station *station, const char *arguments)
{
	char command[PATH_MAX];

	snprintf(command, sizeof(command), "qstsim --change -f /dev/%s %s", station->name,
		 arguments);
	if (system(command))
		errx(1, "%s has failed", command);
}

int station_open(const struct station *station, int flags)
{
	char path[PATH_MAX];

	snprintf(path, sizeof(path), "/dev/%s", station->name);
	return open(path, flags | O_CLOEXEC);
}

int station_open_control(const struct station *station, int flags)
{
	char path[PATH_MAX];
	int fd;

	snprintf(path, sizeof(path), "/dev/qstctl%s", strpbrk(station->name, "0123456789"));
	fd = open(path, flags | O_CLOEXEC);
	if (fd < 0)
		err(1, "%s", path);
	return fd;
}

long station_get(const struct station *station, const char *sysfs_file)
{
	char path[PATH_MAX];
	FILE *stream;
	long value;

	snprintf(path, sizeof(path), "/sys/class/scsi_tape/%s/%s", station->name, sysfs_file);
	stream = fopen(path, "r");
	if (!stream || fscanf(stream, "%ld", &value) != 1)
		err(1, "%s", path);
	fclose(stream);
	return value;
}

struct qst_status station_status(const struct station *station)
{
	struct qst_status status;

	if (ioctl(station->control, QSTIOC_GET_STATUS, &status))
		err(1, "QSTIOC_GET_STATUS");
	return status;
}

__u32 station_listen(const struct station *station)
{
	if (ioctl(station->control, QSTIOC_LISTEN))
		err(1, "QSTIOC_LISTEN");
	return station_status(station).flags;
}

static struct qst_event_record event_within(int control, int timeout_ms)
{
	struct qst_event_record record = {};

	if (poll(&(struct pollfd){ control, POLLIN }, 1, timeout_ms) &&
	    read(control, &record, sizeof(record)) < 0)
		err(1, "reading an event");
	return record;
}

struct qst_event_record next_event(int control)
{
	return event_within(control, PATIENCE_MS);
}

bool stays_quiet(int control)
{
	struct qst_event_record record = event_within(control, POLLS_S * 1000);

	if (record.kind)
		warnx("an event of kind %u, with cause %u", record.kind, record.cause);
	return !record.kind;
}

int tape_op(int tape, int op, int count)
{
	return ioctl(tape, MTIOCTOP, &(struct mtop){ op, count });
}

int write_blocks(int tape, int first, int end)
{
	int block[BLOCK_BYTES / sizeof(int)] = { first };

	while (block[0] < end && write(tape, block, sizeof(block)) == sizeof(block))
		block[0]++;
	return block[0];
}

int read_block(int tape)
{
	int block[BLOCK_BYTES / sizeof(int)];

	return read(tape, block, sizeof(block)) == sizeof(block) ? block[0] : -1;
}
