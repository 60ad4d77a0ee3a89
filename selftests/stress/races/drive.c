// SPDX-License-Identifier: GPL-2.0-only
#include <err.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include <tools/lib/image.h>

#include "drive.h"

#define MAX_OPTIONS	4
#define PAUSE_US	2000

static const char *const options[][MAX_OPTIONS] = {
	[BRIDGE]	= { "--drive=ssc" },
	[ATA]		= { "--drive=ctt8000" },
	[QSTUSB]	= { "--drive=ssc", "--set=adapter=usb-bot" },
	[USB_STORAGE]	= { "--drive=ssc", "--set=adapter=usb-bot", "--set=usb-host=usb-storage" },
	[QIC02]		= { "--drive=qic02" },
};

void drive_start(struct deck *drives, int count, enum transport transport)
{
	const char *argv[1 + MAX_OPTIONS + MAX_DRIVES] = { "qstsim" }, **arg = argv + 1;
	struct player players[MAX_DRIVES];
	static int nr_images;
	pid_t pid;

	if (transport == USB_STORAGE && system("modprobe usb-storage delay_use=0"))
		errx(1, "cannot load usb-storage");
	for (const char *const *option = options[transport]; *option; option++)
		*arg++ = *option;
	for (int i = 0; i < count; i++) {
		snprintf(drives[i].image, sizeof(drives[i].image), "%d-%d.tap", getpid(),
			 nr_images++);
		*arg++ = drives[i].image;
	}
	pid = rig_spawn(argv, players, count);
	for (int i = 0; i < count; i++) {
		drives[i].transport = transport;
		drives[i].pid = pid;
		snprintf(drives[i].name, sizeof(drives[i].name), "n%.31s", players[i].name);
		snprintf(drives[i].node, sizeof(drives[i].node), "/dev/n%.31s", players[i].name);
	}
}

bool drive_stop(struct deck *drive)
{
	const char *complaint = rig_stop(drive->pid);

	if (complaint)
		warnx("%s", complaint);
	return !complaint;
}

void drive_kill(struct deck *drive)
{
	if (kill(drive->pid, SIGKILL) || waitpid(drive->pid, NULL, 0) < 0)
		err(1, "qstsim");
}

void be_patient(time_t since, const char *what)
{
	if (time(NULL) - since > PATIENCE_S)
		errx(1, "waited in vain for %s", what);
	usleep(PAUSE_US);
}

void drive_await(const struct deck *drive, bool present)
{
	time_t since = time(NULL);

	while (!access(drive->node, F_OK) != present)
		be_patient(since, present ? "the drive to come" : "the drive to go");
}

int tape_op(int fd, int op, int count)
{
	return ioctl(fd, MTIOCTOP, &(struct mtop){ op, count });
}

static struct numbered record_of(uint32_t writer, uint32_t number)
{
	struct numbered record = { writer, number };

	memset(record.fill, writer * 31 + number, sizeof(record.fill));
	return record;
}

static bool is_sound(const struct numbered *record)
{
	struct numbered right = record_of(record->writer, record->number);

	return !memcmp(record, &right, sizeof(right));
}

bool record_write(int fd, uint32_t writer, uint32_t number)
{
	struct numbered record = record_of(writer, number);
	ssize_t len = write(fd, &record, sizeof(record));

	if (len >= 0 && len != sizeof(record))
		errx(1, "a write gave %zd", len);
	return len > 0;
}

ssize_t record_read(int fd, struct numbered *record)
{
	ssize_t len = read(fd, record, sizeof(*record));

	if (len > 0 && (len != sizeof(*record) || !is_sound(record)))
		errx(1, "a read gave %zd bytes that nobody wrote", len);
	return len;
}

int drive_census(const struct deck *drive, uint32_t *counts, uint32_t nr_writers)
{
	struct image_object object;
	struct numbered record;
	struct image *image;
	int nr_marks = 0;

	memset(counts, 0, nr_writers * sizeof(*counts));
	if (image_open(&image, drive->image, IMAGE_BLANK_IF_MISSING))
		errx(1, "%s", image_error());
	while (nr_marks >= 0) {
		if (image_next(image, &object, &record, sizeof(record)))
			errx(1, "%s", image_error());
		if (object.kind == IMAGE_END)
			break;
		if (object.kind == IMAGE_MARK)
			nr_marks++;
		else if (nr_marks || object.len != sizeof(record) || !is_sound(&record) ||
			 record.writer >= nr_writers || record.number != counts[record.writer]++)
			nr_marks = -1;
	}
	image_close(image);
	return nr_marks;
}
