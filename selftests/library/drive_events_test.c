// SPDX-License-Identifier: GPL-2.0-only
/* test: guest=icount kernels=first group=drive sanitize=yes */
/* Events and waiting, which under st come from looking at the status. */
#include <poll.h>
#include <pthread.h>

#include "drive/fixture.h"

#define PATIENCE_MS	600000
/* Longer than the time between two looks at the drive. */
#define QUIET_MS	2500
#define NO_EVENT	0

/* Returns its kind, or a negative errno. It passes over errors, which only qst reports. */
static int next_event(struct qst_listener *listener, int timeout_ms)
{
	struct qst_event_record event;
	int ret;

	do
		ret = qst_listener_wait(listener, timeout_ms, &event);
	while (ret == 1 && event.kind == QST_EVENT_ERROR);
	return ret == 1 ? event.kind : result(ret);
}

/* The same, as a program with a main loop of its own does it. */
static int next_event_by_poll(struct qst_listener *listener)
{
	struct pollfd pollfd = { .fd = qst_listener_get_fd(listener), .events = POLLIN };
	int kind = NO_EVENT;

	while (kind == NO_EVENT && poll(&pollfd, 1, PATIENCE_MS) == 1)
		kind = next_event(listener, 0);
	return kind;
}

CASE(each_listener_sees_a_change_of_cartridge_and_the_removal)
{
	struct qst_listener *first, *second;

	ASSERT_EQ(1, qst_drive_wait_ready(self->drive, 0));
	first = qst_drive_listen(self->drive);
	second = qst_drive_listen(self->drive);
	ASSERT_NE(NULL, first);
	ASSERT_NE(NULL, second);
	ASSERT_EQ(0, qst_drive_close(self->drive));
	self->drive = NULL;
	EXPECT_EQ(NO_EVENT, next_event(first, QUIET_MS));

	ASSERT_EQ(0, bench_change(&self->bench, "--fault eject"));
	EXPECT_EQ(QST_EVENT_CARTRIDGE_OUT, next_event(first, PATIENCE_MS));
	EXPECT_EQ(QST_EVENT_CARTRIDGE_OUT, next_event_by_poll(second));
	ASSERT_EQ(0, bench_change(&self->bench, "second.tap"));
	EXPECT_EQ(QST_EVENT_CARTRIDGE_IN, next_event(first, PATIENCE_MS));
	EXPECT_EQ(QST_EVENT_CARTRIDGE_IN, next_event_by_poll(second));
	qst_listener_close(second);

	ASSERT_TRUE(bench_stop(&self->bench));
	EXPECT_EQ(QST_EVENT_DRIVE_REMOVED, next_event(first, PATIENCE_MS));
	EXPECT_EQ(-ENODEV, next_event(first, PATIENCE_MS));
	qst_listener_close(first);
}

static void *insert_later(void *bench)
{
	poll(NULL, 0, QUIET_MS);
	return bench_change(bench, "second.tap") ? NULL : bench;
}

CASE(a_wait_ends_with_a_cartridge_or_on_time)
{
	struct qst_status status;
	pthread_t operator;
	void *inserted;

	ASSERT_EQ(0, bench_change(&self->bench, "--fault eject"));
	EXPECT_EQ(0, qst_drive_wait_ready(self->drive, QUIET_MS));
	EXPECT_EQ(QST_STATUS_EMPTY, status_of(self->drive).flags & QST_STATUS_EMPTY);
	ASSERT_LE(0, qst_drive_open_tape(self->drive, O_RDONLY | O_NONBLOCK));
	EXPECT_FAILURE(EBUSY, "close the tape node", qst_drive_wait_ready(self->drive, -1));
	ASSERT_EQ(0, qst_drive_close_tape(self->drive));

	ASSERT_EQ(0, pthread_create(&operator, NULL, insert_later, &self->bench));
	EXPECT_EQ(1, qst_drive_wait_ready(self->drive, -1));
	pthread_join(operator, &inserted);
	EXPECT_NE(NULL, inserted);

	ASSERT_TRUE(bench_stop(&self->bench));
	EXPECT_EQ(ENODEV, errno_of(qst_drive_get_status(self->drive, &status)));
}

TEST_HARNESS_MAIN
