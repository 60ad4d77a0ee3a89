// SPDX-License-Identifier: GPL-2.0-only
/* test: guest=icount kernels=first group=events */
/* read() and poll() on the control node, and the events that need a particular drive. */
#include <errno.h>
#include <fcntl.h>
#include <kselftest_harness.h>
#include <signal.h>
#include <sys/epoll.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <linux/mtio.h>
#include <linux/netlink.h>

#include <selftests/lib/oracle/rig.h>

#include "events/station.h"

#define QUEUE_RECORDS	64
#define NR_EXTRA	10
#define NO_DENSITY	0x7e
#define CLEAN_NOW	(1ULL << 19)
#define KERNEL_UEVENTS	1

#define EXPECT_EVENT(drive, name) EXPECT_EQ(QST_EVENT_##name, next_event((drive)->control).kind)

FIXTURE(node) {
	struct station drives[2];
};

FIXTURE_SETUP(node)
{
}

FIXTURE_TEARDOWN(node)
{
	EXPECT_TRUE(station_stop(&self->drives[0]));
}

static struct station *start(FIXTURE_DATA(node) * self, const char *options)
{
	station_start(self->drives, 1, options);
	return self->drives;
}

/* Have the drive refuse a command, which is one error. */
static bool make_error(int tape)
{
	return tape_op(tape, MTSETDENSITY, NO_DENSITY) && errno == EIO;
}

static bool is_polled(const struct station *drive)
{
	long before = station_get(drive, "stats/other_cnt");

	sleep(POLLS_S);
	return station_get(drive, "stats/other_cnt") != before;
}

TEST_F_TIMEOUT(node, polled_only_for_a_listener, TIMEOUT_S)
{
	struct station *drive = start(self, "--drive=ssc");
	int reader = station_open_control(drive, O_RDONLY | O_NONBLOCK);
	struct qst_event_record record;

	station_status(drive);
	EXPECT_FALSE(is_polled(drive));
	EXPECT_EQ(-1, read(reader, &record, sizeof(record)));
	EXPECT_EQ(EAGAIN, errno);
	EXPECT_TRUE(is_polled(drive));
	EXPECT_TRUE(stays_quiet(drive->control));
	close(reader);
	EXPECT_TRUE(is_polled(drive));
	close(drive->control);
	usleep(100000);
	EXPECT_FALSE(is_polled(drive));
}

TEST_F_TIMEOUT(node, whole_records_and_overflow, TIMEOUT_S)
{
	struct station *drive = start(self, "--drive=ssc");
	int tape = station_open(drive, O_RDWR), epoll = epoll_create1(0);
	int prompt = station_open_control(drive, O_RDONLY | O_NONBLOCK);
	struct qst_event_record records[QUEUE_RECORDS + NR_EXTRA];
	struct epoll_event ready = { EPOLLIN | EPOLLET };

	/* This error comes before anybody listens. */
	ASSERT_TRUE(make_error(tape));
	station_listen(drive);
	ASSERT_EQ(0, epoll_ctl(epoll, EPOLL_CTL_ADD, prompt, &ready));
	for (int i = 0; i < QUEUE_RECORDS + NR_EXTRA; i++) {
		ASSERT_EQ(0, epoll_wait(epoll, &ready, 1, 0));
		ASSERT_TRUE(make_error(tape));
		ASSERT_EQ(1, epoll_wait(epoll, &ready, 1, 0));
		ASSERT_EQ(sizeof(*records), read(prompt, records, sizeof(records)));
		ASSERT_EQ(i + 2, records[0].sequence);
		ASSERT_EQ(i + 2, records[0].error_sequence);
	}

	EXPECT_EQ(-1, read(drive->control, records, sizeof(*records) - 1));
	EXPECT_EQ(EINVAL, errno);
	EXPECT_EQ(-1, read(drive->control, (void *)(long)getpagesize(), sizeof(*records)));
	EXPECT_EQ(EFAULT, errno);
	ASSERT_EQ(sizeof(*records), read(drive->control, records, 2 * sizeof(*records) - 1));
	EXPECT_EQ(QST_EVENT_OVERFLOW, records[0].kind);
	EXPECT_EQ(2, records[0].sequence);
	EXPECT_EQ(NR_EXTRA, records[0].nr_lost);
	ASSERT_EQ(QUEUE_RECORDS * sizeof(*records), read(drive->control, records, sizeof(records)));
	for (int i = 0; i < QUEUE_RECORDS; i++) {
		EXPECT_EQ(QST_CAUSE_REFUSED, records[i].cause);
		EXPECT_EQ(2 + NR_EXTRA + i, records[i].sequence);
	}
	EXPECT_EQ(-1, ioctl(tape, QSTIOC_LISTEN));
	EXPECT_EQ(0, close(tape));
}

TEST_F_TIMEOUT(node, waiting_reader_holds_up_nothing, TIMEOUT_S)
{
	struct station *drive = start(self, "--drive=ssc");
	struct qst_event_record record;
	pid_t reader = fork();
	int status;

	if (!reader) {
		while (read(drive->control, &record, sizeof(record)) > 0)
			;
		_exit(record.kind);
	}
	sleep(POLLS_S);
	EXPECT_TRUE(station_status(drive).flags & QST_STATUS_READY);
	EXPECT_TRUE(station_stop(drive));
	ASSERT_EQ(reader, waitpid(reader, &status, 0));
	EXPECT_EQ(QST_EVENT_DRIVE_REMOVED, WEXITSTATUS(status));
}

/* Is the next uevent a change of the control node, with @variable? */
static bool next_uevent_has(int uevents, const char *variable)
{
	static const char subsystem[] = "SUBSYSTEM=qst_control";
	char text[1024];
	ssize_t len = recv(uevents, text, sizeof(text), MSG_DONTWAIT);

	return len > 0 && !strncmp(text, "change@", strlen("change@")) &&
	       memmem(text, len, subsystem, sizeof(subsystem)) &&
	       memmem(text, len, variable, strlen(variable) + 1);
}

TEST_F_TIMEOUT(node, uevents_come_from_the_control_node_only, TIMEOUT_S)
{
	struct sockaddr_nl address = { .nl_family = AF_NETLINK, .nl_groups = KERNEL_UEVENTS };
	int uevents = socket(AF_NETLINK, SOCK_DGRAM, NETLINK_KOBJECT_UEVENT);
	struct station *drive = start(self, "--drive=tdc3660");
	char byte;

	station_listen(drive);
	ASSERT_EQ(0, bind(uevents, (struct sockaddr *)&address, sizeof(address)));
	station_change(drive, "next.tap");
	EXPECT_EVENT(drive, CARTRIDGE_OUT);
	EXPECT_EVENT(drive, CARTRIDGE_IN);
	EXPECT_TRUE(stays_quiet(drive->control));
	EXPECT_TRUE(next_uevent_has(uevents, "QST_CARTRIDGE=out"));
	EXPECT_TRUE(next_uevent_has(uevents, "QST_CARTRIDGE=in"));
	EXPECT_EQ(-1, recv(uevents, &byte, 1, MSG_DONTWAIT));
}

TEST_F_TIMEOUT(node, cleaning_and_alerts, TIMEOUT_S)
{
	struct station *drive = start(self, "--drive=ssc --set=alert=20");
	struct qst_health health;

	station_listen(drive);
	EXPECT_TRUE(stays_quiet(drive->control));
	ASSERT_EQ(0, ioctl(drive->control, QSTIOC_GET_HEALTH, &health));
	EXPECT_EQ(CLEAN_NOW, health.alerts);
	EXPECT_EVENT(drive, CLEANING);

	station_change(drive, "--set cleaning=yes");
	EXPECT_EVENT(drive, CLEANING);
	EXPECT_TRUE(station_status(drive).flags & QST_STATUS_WANTS_CLEANING);
	EXPECT_TRUE(stays_quiet(drive->control));
}

TEST_F_TIMEOUT(node, deferred_error_reaches_the_next_program, TIMEOUT_S)
{
	struct station *drive = start(self, "--drive=ssc --timed --fault=write-error=1");
	int tape = station_open(drive, O_WRONLY);

	station_listen(drive);
	ASSERT_EQ(0, tape_op(tape, MTSETDRVBUFFER, MT_ST_SETBOOLEANS | MT_ST_NOWAIT_EOF));
	ASSERT_EQ(2, write_blocks(tape, 0, 2));
	ASSERT_EQ(0, close(tape));
	EXPECT_EQ(QST_CAUSE_WRITE_ERROR, next_event(drive->control).cause);
	tape = station_open(drive, O_WRONLY);
	ASSERT_LE(0, tape);
	EXPECT_EQ(-1, close(tape));
	EXPECT_EQ(EIO, errno);
}

TEST_F_TIMEOUT(node, lasting_failure_is_one_error, TIMEOUT_S)
{
	struct station *drive = start(self, "--drive=ssc --set=reserved=yes");

	EXPECT_TRUE(station_listen(drive) & QST_STATUS_FAULT);
	EXPECT_EVENT(drive, ERROR);
	EXPECT_TRUE(station_status(drive).flags & QST_STATUS_FAULT);
	EXPECT_TRUE(stays_quiet(drive->control));
	EXPECT_EQ(1, station_status(drive).nr_errors);
}

TEST_F_TIMEOUT(node, hung_drive_stalls_no_other, TIMEOUT_S)
{
	struct station *drive = start(self, "--drive=ssc"), *hung = drive + 1;

	station_start(hung, 1, "--drive=ssc");
	station_listen(drive);
	station_listen(hung);
	kill(hung->pid, SIGSTOP);
	sleep(POLLS_S);
	EXPECT_EQ(1, station_get(hung, "stats/in_flight"));
	EXPECT_TRUE(is_polled(drive));
	kill(hung->pid, SIGCONT);
	EXPECT_TRUE(stays_quiet(hung->control));
	EXPECT_TRUE(station_stop(hung));
}

TEST_F_TIMEOUT(node, two_drives_on_a_cable, TIMEOUT_S)
{
	struct station *busy = self->drives, *other = busy + 1;
	int tape;

	station_start(self->drives, 2, "--drive=viper");
	station_listen(busy);
	station_listen(other);
	station_change(other, "second.tap");
	EXPECT_EVENT(other, CARTRIDGE_OUT);
	EXPECT_EVENT(other, CARTRIDGE_IN);

	/* The other drive cannot be selected until this one has been rewound. */
	tape = station_open(busy, O_WRONLY);
	EXPECT_EQ(2, write_blocks(tape, 0, 2));
	station_change(other, "third.tap");
	EXPECT_TRUE(stays_quiet(other->control));
	EXPECT_EQ(4, write_blocks(tape, 2, 4));
	EXPECT_EQ(0, tape_op(tape, MTREW, 1));
	EXPECT_EVENT(other, CARTRIDGE_OUT);
	EXPECT_EVENT(other, CARTRIDGE_IN);
	EXPECT_TRUE(stays_quiet(busy->control));
	EXPECT_EQ(0, close(tape));
}

int main(int argc, char **argv)
{
	rig_prepare();
	return test_harness_run(argc, argv);
}
