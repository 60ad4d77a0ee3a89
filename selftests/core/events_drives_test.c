// SPDX-License-Identifier: GPL-2.0-only
/* test: guest=icount kernels=first group=events */
/* Each kind of event on each transport, and what polling an idle drive must leave alone. */
#include <errno.h>
#include <fcntl.h>
#include <kselftest_harness.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <linux/mtio.h>

#include <selftests/lib/oracle/rig.h>

#include "events/station.h"

#define NR_BLOCKS	6
#define TOO_MANY_BLOCKS	10000
#define STATE_FLAGS	(QST_STATUS_READY | QST_STATUS_EMPTY | QST_STATUS_POSITION_LOST)

#define EXPECT_EVENT(name) EXPECT_EQ(QST_EVENT_##name, next_event(self->drive.control).kind)
#define EXPECT_STATE(state) EXPECT_EQ(state, station_status(&self->drive).flags & STATE_FLAGS)

FIXTURE(drive) {
	struct station drive;
};

/* @unloads: MTOFFL leaves the drive empty. */
FIXTURE_VARIANT(drive) {
	const char *options;
	bool unloads;
};

FIXTURE_VARIANT_ADD(drive, ssc) { "--drive=ssc", true };
FIXTURE_VARIANT_ADD(drive, ctt8000) { "--drive=ctt8000", true };
FIXTURE_VARIANT_ADD(drive, viper) { "--drive=viper" };
FIXTURE_VARIANT_ADD(drive, qic02) { "--drive=qic02" };

FIXTURE_SETUP(drive)
{
	station_start(&self->drive, 1, variant->options);
	ASSERT_TRUE(station_listen(&self->drive) & QST_STATUS_READY);
}

FIXTURE_TEARDOWN(drive)
{
	EXPECT_TRUE(station_stop(&self->drive));
}

static bool write_file(struct station *drive)
{
	int tape = station_open(drive, O_WRONLY), nr_written = write_blocks(tape, 0, NR_BLOCKS);

	return !close(tape) && nr_written == NR_BLOCKS;
}

TEST_F_TIMEOUT(drive, cartridges_while_closed, TIMEOUT_S)
{
	ASSERT_TRUE(write_file(&self->drive));
	station_change(&self->drive, "--fault eject");
	EXPECT_EVENT(CARTRIDGE_OUT);
	EXPECT_STATE(QST_STATUS_EMPTY);
	EXPECT_TRUE(stays_quiet(self->drive.control));
	station_change(&self->drive, "second.tap");
	EXPECT_EVENT(CARTRIDGE_IN);
	EXPECT_STATE(QST_STATUS_READY);

	/* This one is swapped between two polls, with the tape at BOT. */
	station_change(&self->drive, "third.tap");
	EXPECT_EVENT(CARTRIDGE_OUT);
	EXPECT_EVENT(CARTRIDGE_IN);
	EXPECT_TRUE(write_file(&self->drive));
	EXPECT_TRUE(stays_quiet(self->drive.control));
	EXPECT_EQ(1, station_status(&self->drive).position.file);
	EXPECT_EQ(0, station_status(&self->drive).nr_errors);
}

TEST_F_TIMEOUT(drive, volumes_with_the_node_open, TIMEOUT_S)
{
	struct qst_event_record event;
	int tape, nr_written;

	station_change(&self->drive, "--capacity 8k small.tap");
	EXPECT_EVENT(CARTRIDGE_OUT);
	EXPECT_EVENT(CARTRIDGE_IN);
	tape = station_open(&self->drive, O_RDWR);
	nr_written = write_blocks(tape, 0, TOO_MANY_BLOCKS);
	EXPECT_EQ(ENOSPC, errno);
	event = next_event(self->drive.control);
	EXPECT_EQ(QST_EVENT_EARLY_WARNING, event.kind);
	EXPECT_LT(0, event.place.block);
	EXPECT_GE(nr_written, event.place.block);

	/* The cartridge that was just filled must not be taken for the next. */
	ASSERT_EQ(0, tape_op(tape, MTOFFL, 1));
	if (variant->unloads)
		EXPECT_EVENT(CARTRIDGE_OUT);
	EXPECT_TRUE(stays_quiet(self->drive.control));
	EXPECT_STATE(QST_STATUS_EMPTY);
	station_change(&self->drive, "second.tap");
	if (!variant->unloads)
		EXPECT_EVENT(CARTRIDGE_OUT);
	EXPECT_EVENT(CARTRIDGE_IN);
	EXPECT_STATE(QST_STATUS_READY);
	EXPECT_EQ(0, write_blocks(tape, 0, 1));
	ASSERT_EQ(0, tape_op(tape, MTLOAD, 1));
	EXPECT_EQ(NR_BLOCKS, write_blocks(tape, 0, NR_BLOCKS));
	EXPECT_EQ(0, tape_op(tape, MTWEOF, 1));
	EXPECT_TRUE(stays_quiet(self->drive.control));

	/* Without MTOFFL, the program must not write on a cartridge that it never saw. */
	station_change(&self->drive, "third.tap");
	EXPECT_EQ(QST_CAUSE_CARTRIDGE, next_event(self->drive.control).cause);
	EXPECT_EVENT(CARTRIDGE_OUT);
	EXPECT_EVENT(POSITION_LOST);
	EXPECT_EVENT(CARTRIDGE_IN);
	EXPECT_EQ(0, write_blocks(tape, 0, 1));
	EXPECT_EQ(0, tape_op(tape, MTREW, 1));
	EXPECT_EQ(NR_BLOCKS, write_blocks(tape, 0, NR_BLOCKS));
	EXPECT_EQ(0, close(tape));
	EXPECT_TRUE(stays_quiet(self->drive.control));
}

TEST_F_TIMEOUT(drive, polls_leave_the_tape_alone, TIMEOUT_S)
{
	long nr_commands, nr_bytes;
	int tape;

	ASSERT_TRUE(write_file(&self->drive));
	tape = station_open(&self->drive, O_RDONLY);
	ASSERT_EQ(0, tape_op(tape, MTREW, 1));
	for (int i = 0; i < NR_BLOCKS; i++) {
		nr_commands = station_get(&self->drive, "stats/other_cnt");
		ASSERT_TRUE(stays_quiet(self->drive.control));
		EXPECT_LT(nr_commands, station_get(&self->drive, "stats/other_cnt"));
		ASSERT_EQ(i, read_block(tape));
		if (i % 2)
			continue;
		ASSERT_EQ(0, close(tape));
		nr_bytes = station_get(&self->drive, "stats/read_byte_cnt");
		ASSERT_TRUE(stays_quiet(self->drive.control));
		EXPECT_EQ(nr_bytes, station_get(&self->drive, "stats/read_byte_cnt"));
		tape = station_open(&self->drive, O_RDONLY);
	}
	EXPECT_EQ(0, close(tape));
}

TEST_F_TIMEOUT(drive, write_error, TIMEOUT_S)
{
	int tape = station_open(&self->drive, O_WRONLY);
	struct qst_event_record event;
	struct qst_error error;

	station_change(&self->drive, "--fault write-error=3");
	write_blocks(tape, 0, NR_BLOCKS);
	EXPECT_EQ(-1, close(tape));
	event = next_event(self->drive.control);
	ASSERT_EQ(QST_EVENT_ERROR, event.kind);
	error = (struct qst_error){ .sequence = event.error_sequence };
	ASSERT_EQ(0, ioctl(self->drive.control, QSTIOC_GET_ERROR, &error));
	EXPECT_EQ(1, error.sequence);
	EXPECT_NE(QST_CAUSE_NONE, event.cause);
	EXPECT_EQ(error.cause, event.cause);
	EXPECT_EQ(0, memcmp(&error.place, &event.place, sizeof(event.place)));
	EXPECT_LE(error.time_ns, event.time_ns);
}

TEST_F_TIMEOUT(drive, reset_reaches_the_next_program, TIMEOUT_S)
{
	int tape;

	ASSERT_TRUE(write_file(&self->drive));
	station_change(&self->drive, "--fault reset");
	EXPECT_EQ(QST_CAUSE_RESET, next_event(self->drive.control).cause);
	EXPECT_EVENT(POSITION_LOST);
	EXPECT_TRUE(stays_quiet(self->drive.control));
	tape = station_open(&self->drive, O_RDWR);
	ASSERT_LE(0, tape);
	EXPECT_EQ(0, write_blocks(tape, 0, 1));
	EXPECT_EQ(EIO, errno);
	EXPECT_EQ(0, tape_op(tape, MTREW, 1));
	EXPECT_EQ(0, read_block(tape));
	EXPECT_EQ(0, close(tape));
}

TEST_F_TIMEOUT(drive, reset_outlasts_an_idle_program, TIMEOUT_S)
{
	int tape;

	ASSERT_TRUE(write_file(&self->drive));
	tape = station_open(&self->drive, O_RDONLY);
	station_change(&self->drive, "--fault reset");
	EXPECT_EQ(QST_CAUSE_RESET, next_event(self->drive.control).cause);
	EXPECT_EVENT(POSITION_LOST);
	EXPECT_TRUE(stays_quiet(self->drive.control));
	EXPECT_EQ(0, close(tape));
	EXPECT_FALSE(write_file(&self->drive));
}

TEST_F_TIMEOUT(drive, removal, TIMEOUT_S)
{
	int late = station_open_control(&self->drive, O_RDONLY);
	struct pollfd entry = { self->drive.control, POLLIN };
	struct qst_event_record event;

	ASSERT_TRUE(station_stop(&self->drive));
	/* Until the simulator has gone, it may leave a poll unanswered. */
	do {
		event = next_event(self->drive.control);
	} while (event.kind && event.kind != QST_EVENT_DRIVE_REMOVED);
	EXPECT_EQ(QST_EVENT_DRIVE_REMOVED, event.kind);
	EXPECT_EQ(1, poll(&entry, 1, 0));
	EXPECT_EQ(POLLHUP, entry.revents);
	EXPECT_EQ(0, read(self->drive.control, &event, sizeof(event)));

	entry.fd = late;
	EXPECT_EQ(1, poll(&entry, 1, 0));
	EXPECT_EQ(POLLIN | POLLHUP, entry.revents);
	EXPECT_EQ(QST_EVENT_DRIVE_REMOVED, next_event(late).kind);
}

int main(int argc, char **argv)
{
	rig_prepare();
	return test_harness_run(argc, argv);
}
