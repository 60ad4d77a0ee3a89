// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * A listener has a file of the control node to itself, since the driver keeps a queue for each
 * file. Where it cannot have that, its descriptor is a timer, and it makes events from the
 * changes in the drive's status at each tick.
 */
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/timerfd.h>
#include <time.h>
#include <unistd.h>

#include "call.h"
#include "failure.h"

#define LOOK_INTERVAL_S	1
#define NSEC_PER_MSEC	1000000LL
#define NSEC_PER_SEC	1000000000LL
#define NO_DEADLINE	INT64_MAX
#define NO_EVENT	0

enum presence { NOT_KNOWN, NO_CARTRIDGE, CARTRIDGE, DRIVE_REMOVED };

/**
 * struct qst_listener - a queue of events
 * @fd: the control node, or the timer
 * @drive: the drive to look at, or NULL if the driver gives the events
 * @presence: what the last look showed
 * @sequence: how many events the looks have given
 */
struct qst_listener {
	int fd;
	struct qst_drive *drive;
	enum presence presence;
	uint64_t sequence;
};

static const char * const event_names[] = {
	[QST_EVENT_OVERFLOW] = "overflow",
	[QST_EVENT_CARTRIDGE_IN] = "cartridge-in",
	[QST_EVENT_CARTRIDGE_OUT] = "cartridge-out",
	[QST_EVENT_ERROR] = "error",
	[QST_EVENT_EARLY_WARNING] = "early-warning",
	[QST_EVENT_POSITION_LOST] = "position-lost",
	[QST_EVENT_CLEANING] = "cleaning",
	[QST_EVENT_DRIVE_REMOVED] = "drive-removed",
};

const char *qst_event_name(uint32_t kind)
{
	return kind && kind <= QST_EVENT_DRIVE_REMOVED ? event_names[kind] : "unknown";
}

static int64_t now_ns(clockid_t clock)
{
	struct timespec now;

	clock_gettime(clock, &now);
	return now.tv_sec * NSEC_PER_SEC + now.tv_nsec;
}

static int64_t deadline_after(int timeout_ms)
{
	return timeout_ms < 0 ? NO_DEADLINE : now_ns(CLOCK_MONOTONIC) + timeout_ms * NSEC_PER_MSEC;
}

/* As a timeout for poll(), rounded up. */
static int ms_until(int64_t deadline_ns)
{
	int64_t left_ns = deadline_ns - now_ns(CLOCK_MONOTONIC);

	if (deadline_ns == NO_DEADLINE)
		return -1;
	return left_ns > 0 ? (left_ns + NSEC_PER_MSEC - 1) / NSEC_PER_MSEC : 0;
}

/* Returns what the status shows, with %NOT_KNOWN for a drive that is in use or at fault. */
static int look(struct qst_drive *drive)
{
	struct qst_status status;

	if (!qst_drive_get_status(drive, &status)) {
		if (status.flags & QST_STATUS_READY)
			return CARTRIDGE;
		if (status.flags & QST_STATUS_EMPTY)
			return NO_CARTRIDGE;
		return status.flags & (QST_STATUS_OPEN | QST_STATUS_FAULT) ? NOT_KNOWN :
									     NO_CARTRIDGE;
	}
	if (errno == ENODEV || errno == ENXIO || errno == ENOENT)
		return DRIVE_REMOVED;
	return errno == EBUSY || errno == EIO ? NOT_KNOWN : -1;
}

static int start_looking(struct qst_listener *listener, const struct nodes *nodes)
{
	const struct itimerspec ticks = { { LOOK_INTERVAL_S }, { LOOK_INTERVAL_S } };
	int presence;

	listener->drive = libqst_new_drive(nodes, -1);
	if (!listener->drive)
		return -1;
	presence = look(listener->drive);
	if (presence < 0 || presence == DRIVE_REMOVED)
		return -1;
	listener->presence = presence;
	listener->fd = timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK | TFD_CLOEXEC);
	if (listener->fd < 0 || timerfd_settime(listener->fd, 0, &ticks, NULL))
		return libqst_fail_errno(errno);
	return 0;
}

static int start(struct qst_listener *listener, struct qst_drive *drive)
{
	if (libqst_is_st(drive))
		return start_looking(listener, &drive->nodes);
	listener->fd = libqst_open_control(&drive->nodes, O_RDONLY | O_NONBLOCK);
	if (listener->fd < 0)
		return errno == EACCES ? start_looking(listener, &drive->nodes) : -1;
	if (!ioctl(listener->fd, QSTIOC_LISTEN))
		return 0;
	if (errno != ENOTTY)
		return libqst_fail_errno(errno);
	close(listener->fd);
	listener->fd = -1;
	return start_looking(listener, &drive->nodes);
}

struct qst_listener *qst_drive_listen(struct qst_drive *drive)
{
	struct qst_listener *listener = malloc(sizeof(*listener));

	if (!listener) {
		libqst_fail_errno(ENOMEM);
		return NULL;
	}
	*listener = (struct qst_listener){ .fd = -1 };
	if (!start(listener, drive))
		return listener;
	qst_listener_close(listener);
	return NULL;
}

void qst_listener_close(struct qst_listener *listener)
{
	int err = errno;

	if (!listener)
		return;
	if (listener->fd >= 0)
		close(listener->fd);
	qst_drive_close(listener->drive);
	free(listener);
	errno = err;
}

int qst_listener_get_fd(const struct qst_listener *listener)
{
	return listener->fd;
}

static uint32_t event_between(enum presence before, enum presence after)
{
	if (after == DRIVE_REMOVED)
		return QST_EVENT_DRIVE_REMOVED;
	if (before == NO_CARTRIDGE && after == CARTRIDGE)
		return QST_EVENT_CARTRIDGE_IN;
	return before == CARTRIDGE && after == NO_CARTRIDGE ? QST_EVENT_CARTRIDGE_OUT : NO_EVENT;
}

/* This and the next do not wait, and return as qst_listener_wait() does. */
static int take_from_status(struct qst_listener *listener, struct qst_event_record *event)
{
	uint64_t nr_ticks;
	uint32_t kind;
	int presence;

	if (listener->presence == DRIVE_REMOVED)
		return libqst_fail(ENODEV, DRIVE_GONE);
	if (read(listener->fd, &nr_ticks, sizeof(nr_ticks)) < 0)
		return errno == EAGAIN ? 0 : libqst_fail_errno(errno);
	presence = look(listener->drive);
	if (presence < 0)
		return -1;
	kind = event_between(listener->presence, presence);
	if (presence != NOT_KNOWN)
		listener->presence = presence;
	if (kind == NO_EVENT)
		return 0;
	*event = (struct qst_event_record){
		.sequence = ++listener->sequence,
		.time_ns = now_ns(CLOCK_REALTIME),
		.place = { .file = -1, .block = -1, .record = -1 },
		.kind = kind,
	};
	return 1;
}

static int take_from_driver(struct qst_listener *listener, struct qst_event_record *event)
{
	ssize_t len = read(listener->fd, event, sizeof(*event));

	if (len < 0)
		return errno == EAGAIN ? 0 : libqst_fail_errno(errno);
	return len ? 1 : libqst_fail(ENODEV, DRIVE_GONE);
}

static int wait_until(struct qst_listener *listener, int64_t deadline_ns,
		      struct qst_event_record *event)
{
	struct pollfd pollfd = { .fd = listener->fd, .events = POLLIN };
	int ret;

	do {
		ret = listener->drive ? take_from_status(listener, event) :
					take_from_driver(listener, event);
		if (ret || !ms_until(deadline_ns))
			return ret;
	} while (poll(&pollfd, 1, ms_until(deadline_ns)) >= 0);
	return libqst_fail_errno(errno);
}

int qst_listener_wait(struct qst_listener *listener, int timeout_ms,
		      struct qst_event_record *event)
{
	return wait_until(listener, deadline_after(timeout_ms), event);
}

/* Returns as qst_drive_wait_ready() does. */
static int is_ready(struct qst_drive *drive)
{
	struct qst_status status;

	if (qst_drive_get_status(drive, &status))
		return -1;
	return !!(status.flags & QST_STATUS_READY);
}

int qst_drive_wait_ready(struct qst_drive *drive, int timeout_ms)
{
	int64_t deadline_ns = deadline_after(timeout_ms);
	struct qst_listener *listener;
	struct qst_event_record event;
	int ret = is_ready(drive);

	if (ret || !timeout_ms)
		return ret;
	if (qst_drive_get_fd(drive) >= 0)
		return libqst_fail(EBUSY, "close the tape node before waiting for a cartridge");
	listener = qst_drive_listen(drive);
	if (!listener)
		return -1;
	/* Another program's close() is no event, so the status is also asked by the clock. */
	while (!(ret = is_ready(drive)) && ms_until(deadline_ns)) {
		int64_t next_ns = now_ns(CLOCK_MONOTONIC) + LOOK_INTERVAL_S * NSEC_PER_SEC;

		ret = wait_until(listener, next_ns < deadline_ns ? next_ns : deadline_ns, &event);
		if (ret < 0)
			break;
	}
	qst_listener_close(listener);
	return ret;
}
