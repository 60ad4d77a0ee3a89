// SPDX-License-Identifier: GPL-2.0-only
/*
 * A call may fail because the drive is taken, going or gone. Any other error,
 * and any record that is not the one just written, ends the test.
 */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <kselftest.h>
#include <limits.h>
#include <poll.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

#include <uapi/qst.h>

#include "workers.h"

#define THREADS_PER_ROLE	2
#define NR_RECORDS		4
#define MAX_DAWDLE_CALLS	24
#define MAX_PAUSE_US		20000

static char node[PATH_MAX], control[PATH_MAX];
static glob_t attributes;
static atomic_bool stopping, held_back;
static atomic_int tape_fd = -1;
static atomic_uint nr_sessions, nr_calls;

static bool succeeded(bool success, const char *call)
{
	if (!success && errno != ENOENT && errno != ENXIO && errno != ENODEV && errno != EBUSY &&
	    errno != EIO && errno != ENOMEDIUM)
		err(1, "%s", call);
	return success;
}

static bool on_tape(bool success, const char *call)
{
	nr_calls++;
	return succeeded(success, call);
}

static bool write_and_read(int fd)
{
	uint32_t session = nr_sessions++;
	bool ok = on_tape(!tape_op(fd, MTREW, 1), "rewind");
	struct numbered record;

	for (int i = 0; ok && i < NR_RECORDS; i++)
		ok = on_tape(record_write(fd, session, i), "write");
	ok = ok && on_tape(!tape_op(fd, MTWEOF, 1), "filemark") &&
	     on_tape(!tape_op(fd, MTREW, 1), "rewind");
	/* The last record is left to be read ahead. */
	for (int i = 0; ok && i < NR_RECORDS - 1; i++) {
		ssize_t len = record_read(fd, &record);

		ok = on_tape(len >= 0, "read");
		if (ok && (!len || record.writer != session || record.number != i))
			errx(1, "record %d of session %u is not what was read", i, session);
	}
	return ok;
}

static bool use_tape(void)
{
	bool ok;
	int fd;

	if (held_back)
		return false;
	fd = open(node, O_RDWR);
	if (!succeeded(fd >= 0, "open"))
		return false;
	tape_fd = fd;
	ok = write_and_read(fd);
	tape_fd = -1;
	return on_tape(!close(fd), "close") && ok;
}

/* By now the descriptor may be closed, or be some other file's. */
static bool share_descriptor(void)
{
	struct mtget status;

	if (!ioctl(tape_fd, MTIOCGET, &status))
		return true;
	return errno != EBADF && errno != ENOTTY && succeeded(false, "MTIOCGET");
}

static bool look_on(void)
{
	struct qst_counters counters;
	struct qst_status status;
	struct qst_info info;
	bool ok;
	int fd;

	if (held_back)
		return false;
	fd = open(control, O_RDONLY);
	if (!succeeded(fd >= 0, "opening the control node"))
		return false;
	ok = succeeded(!ioctl(fd, QSTIOC_GET_INFO, &info), "QSTIOC_GET_INFO") &&
	     succeeded(!ioctl(fd, QSTIOC_GET_STATUS, &status), "QSTIOC_GET_STATUS") &&
	     succeeded(!ioctl(fd, QSTIOC_GET_COUNTERS, &counters), "QSTIOC_GET_COUNTERS");
	close(fd);
	return ok;
}

/* The first listener has the drive polled at once. */
static bool listen_briefly(void)
{
	struct qst_event_record record;
	struct pollfd entry = { .events = POLLIN };
	bool ok = true;

	if (held_back)
		return false;
	entry.fd = open(control, O_RDONLY | O_NONBLOCK);
	if (!succeeded(entry.fd >= 0, "opening the control node"))
		return false;
	if (poll(&entry, 1, random() % MAX_PAUSE_US / 1000))
		ok = succeeded(read(entry.fd, &record, sizeof(record)) > 0, "reading an event");
	close(entry.fd);
	return ok;
}

/* The file is read again after a pause, in which the drive may go. */
static bool read_attribute(void)
{
	const char *path = attributes.gl_pathv[random() % attributes.gl_pathc];
	int fd = open(path, O_RDONLY);
	bool ok = succeeded(fd >= 0, path);
	char text[64];

	if (!ok)
		return false;
	ok = succeeded(pread(fd, text, sizeof(text), 0) >= 0, path);
	usleep(random() % MAX_PAUSE_US);
	ok = succeeded(pread(fd, text, sizeof(text), 0) >= 0, path) && ok;
	close(fd);
	return ok;
}

static struct role {
	const char *name;
	bool (*act)(void);
	atomic_uint nr_successes;
	pthread_t threads[THREADS_PER_ROLE];
} roles[] = {
	{ "a program to write and read", use_tape },
	{ "a call on a shared descriptor", share_descriptor },
	{ "the control node to answer", look_on },
	{ "a program to listen", listen_briefly },
	{ "sysfs to answer", read_attribute },
};

#define NR_ROLES ARRAY_SIZE(roles)

static void *play(void *arg)
{
	struct role *role = arg;

	while (!stopping) {
		role->nr_successes += role->act();
		usleep(random() % MAX_PAUSE_US);
	}
	return NULL;
}

static void find_files(const struct deck *drive)
{
	char pattern[PATH_MAX];

	snprintf(node, sizeof(node), "%s", drive->node);
	snprintf(control, sizeof(control), "/dev/qstctl%s", drive->name + strlen("nst"));
	snprintf(pattern, sizeof(pattern),
		 "/sys/class/scsi_tape/%s/{*_*,options,profile,transport,stats/*}", drive->name);
	if (glob(pattern, GLOB_BRACE, NULL, &attributes))
		errx(1, "%s has no files in sysfs", drive->name);
}

void crowd_start(const struct deck *drive)
{
	find_files(drive);
	for (struct role *role = roles; role < roles + NR_ROLES; role++)
		for (int i = 0; i < THREADS_PER_ROLE; i++)
			if (pthread_create(&role->threads[i], NULL, play, role))
				errx(1, "cannot start a thread");
}

void crowd_await(void)
{
	unsigned int before[NR_ROLES];
	time_t since = time(NULL);

	for (struct role *role = roles; role < roles + NR_ROLES; role++)
		before[role - roles] = role->nr_successes;
	for (struct role *role = roles; role < roles + NR_ROLES; role++)
		while (role->nr_successes == before[role - roles])
			be_patient(since, role->name);
}

void crowd_dawdle(void)
{
	unsigned int end = nr_calls + random() % MAX_DAWDLE_CALLS;
	time_t since = time(NULL);

	while (nr_calls < end)
		be_patient(since, "more calls");
}

void crowd_hold_back(bool hold)
{
	held_back = hold;
}

void crowd_stop(void)
{
	stopping = true;
	for (struct role *role = roles; role < roles + NR_ROLES; role++)
		for (int i = 0; i < THREADS_PER_ROLE; i++)
			pthread_join(role->threads[i], NULL);
	globfree(&attributes);
}
