// SPDX-License-Identifier: GPL-2.0-only
/* test: guest=smp kernels=first group=races needs=dummy_hcd,usb_f_fs */
/* test: debug=only long=yes timeout=1800 */
/*
 * Many threads read a drive's events, each in its own way, while a program makes errors and
 * the drive is taken away. Every event must be read once or counted as lost, in order, and
 * the removal must come last. QST_ROUNDS is how often the drive is removed in each way.
 */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <kselftest_harness.h>
#include <limits.h>
#include <poll.h>
#include <pthread.h>
#include <stdatomic.h>
#include <sys/epoll.h>
#include <sys/ioctl.h>
#include <time.h>

#include <uapi/qst.h>

#include "races/binding.h"

#define NR_READERS	16
#define NR_SHARERS	3
/* More than a queue holds. */
#define NR_ERRORS	100
#define ERRORS_PER_OPEN	10
#define NO_DENSITY	0x7e
#define MAX_PAUSE_US	20000

enum manner {
	BLOCKS,
	POLLS,
	EPOLLS,
	READS_LATE,
	NR_MANNERS
};

/* @nr_events includes @nr_lost. */
struct reader {
	pthread_t thread;
	enum manner manner;
	int fd;
	bool shares;
	uint64_t nr_events, nr_lost;
	uint32_t last_kind;
};

static char control[PATH_MAX];
static atomic_uint nr_errors;
static atomic_bool removed;

static int listen_to_drive(int flags)
{
	int fd = open(control, O_RDONLY | O_CLOEXEC | flags);

	if (fd < 0 || ioctl(fd, QSTIOC_LISTEN))
		err(1, "%s", control);
	return fd;
}

static void await_events(const struct reader *reader, int epoll)
{
	if (reader->manner == POLLS)
		poll(&(struct pollfd){ reader->fd, POLLIN }, 1, -1);
	else if (reader->manner == EPOLLS)
		epoll_wait(epoll, &(struct epoll_event){}, 1, -1);
	else if (reader->manner == READS_LATE)
		poll(&(struct pollfd){ reader->fd }, 1, -1);
}

static void count_record(struct reader *reader, const struct qst_event_record *record)
{
	if (!reader->shares && record->sequence != reader->nr_events + 1)
		errx(1, "event %llu came after %llu", record->sequence,
		     (unsigned long long)reader->nr_events);
	reader->nr_events += record->kind == QST_EVENT_OVERFLOW ? record->nr_lost : 1;
	reader->nr_lost += record->nr_lost;
	reader->last_kind = record->kind;
}

static void *read_to_the_end(void *arg)
{
	struct qst_event_record records[3];
	int epoll = epoll_create1(EPOLL_CLOEXEC);
	struct reader *reader = arg;
	ssize_t len;

	if (reader->manner == EPOLLS &&
	    epoll_ctl(epoll, EPOLL_CTL_ADD, reader->fd, &(struct epoll_event){ EPOLLIN }))
		err(1, "epoll_ctl");
	do {
		await_events(reader, epoll);
		len = read(reader->fd, records, sizeof(records));
		if (len < 0 || len % sizeof(*records))
			err(1, "a read gave %zd", len);
		for (size_t i = 0; i < len / sizeof(*records); i++)
			count_record(reader, &records[i]);
	} while (len);
	close(epoll);
	return NULL;
}

/* It pauses with the node open and closed, so that the driver's own work gets the drive. */
static void *make_errors(void *node)
{
	while (!removed) {
		int fd = open(node, O_RDWR | O_CLOEXEC);

		for (int i = 0; fd >= 0 && i < ERRORS_PER_OPEN; i++)
			nr_errors += tape_op(fd, MTSETDENSITY, NO_DENSITY) && errno == EIO;
		record_write(fd, 0, 0);
		usleep(random() % MAX_PAUSE_US);
		tape_op(fd, MTREW, 1);
		close(fd);
		usleep(random() % MAX_PAUSE_US);
	}
	return NULL;
}

static void *come_and_go(void *unused)
{
	while (!removed) {
		int fd = open(control, O_RDONLY | O_CLOEXEC);

		ioctl(fd, QSTIOC_LISTEN);
		ioctl(fd, QSTIOC_GET_COUNTERS, &(struct qst_counters){});
		close(fd);
		usleep(random() % MAX_PAUSE_US);
	}
	return NULL;
}

static void start_thread(pthread_t *thread, void *(*work)(void *arg), void *arg)
{
	if (pthread_create(thread, NULL, work, arg))
		errx(1, "cannot start a thread");
}

/* The first NR_SHARERS wait in read() on one descriptor. */
static void start_readers(struct reader *readers)
{
	for (int i = 0; i < NR_READERS; i++) {
		struct reader *reader = &readers[i];

		*reader = (struct reader){ .shares = i < NR_SHARERS };
		reader->manner = reader->shares ? BLOCKS : i % NR_MANNERS;
		if (i && reader->shares)
			reader->fd = readers[0].fd;
		else
			reader->fd = listen_to_drive(reader->manner == BLOCKS ? 0 : O_NONBLOCK);
		start_thread(&reader->thread, read_to_the_end, reader);
	}
}

static void check_readers(struct reader *readers)
{
	uint64_t nr_shared = 0;

	for (int i = 0; i < NR_READERS; i++)
		pthread_join(readers[i].thread, NULL);
	for (int i = 0; i < NR_SHARERS; i++)
		nr_shared += readers[i].nr_events;
	close(readers[0].fd);
	if (nr_shared <= NR_ERRORS)
		errx(1, "too few events came");
	for (const struct reader *one = readers + NR_SHARERS; one < readers + NR_READERS; one++) {
		if (one->nr_events != nr_shared || one->last_kind != QST_EVENT_DRIVE_REMOVED)
			errx(1, "a reader has missed events, or the removal");
		if (one->manner == READS_LATE && !one->nr_lost)
			errx(1, "a queue that was not read has not overflowed");
		close(one->fd);
	}
}

static void race(struct deck *drive, bool unplug)
{
	struct binding binding = binding_of(drive);
	struct reader readers[NR_READERS];
	pthread_t program, visitor;
	time_t since = time(NULL);

	snprintf(control, sizeof(control), "/dev/qstctl%s", drive->name + strlen("nst"));
	removed = false;
	nr_errors = 0;
	start_readers(readers);
	start_thread(&program, make_errors, drive->node);
	start_thread(&visitor, come_and_go, NULL);
	while (nr_errors < NR_ERRORS)
		be_patient(since, "errors");
	usleep(random() % MAX_PAUSE_US);
	if (unplug)
		drive_kill(drive);
	else
		binding_break(&binding);
	drive_await(drive, false);
	removed = true;
	pthread_join(program, NULL);
	pthread_join(visitor, NULL);
	check_readers(readers);
	if (unplug)
		drive_start(drive, 1, drive->transport);
	else
		binding_make(&binding);
	drive_await(drive, true);
}

FIXTURE(events) {
	struct deck drive;
};

FIXTURE_VARIANT(events) {
	enum transport transport;
};

FIXTURE_VARIANT_ADD(events, bridge) { BRIDGE };
FIXTURE_VARIANT_ADD(events, ata) { ATA };
FIXTURE_VARIANT_ADD(events, qic02) { QIC02 };

FIXTURE_SETUP(events)
{
	drive_start(&self->drive, 1, variant->transport);
}

FIXTURE_TEARDOWN(events)
{
	EXPECT_TRUE(drive_stop(&self->drive));
}

TEST_F_TIMEOUT(events, many_readers_under_removal, TIMEOUT_S)
{
	srandom(time(NULL));
	for (long round = env_number("QST_ROUNDS", 1); round > 0; round--) {
		race(&self->drive, false);
		race(&self->drive, true);
	}
}

int main(int argc, char **argv)
{
	setlinebuf(stdout);
	rig_prepare();
	return test_harness_run(argc, argv);
}
