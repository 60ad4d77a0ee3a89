// SPDX-License-Identifier: GPL-2.0-only
/* test: guest=smp kernels=first group=races needs=dummy_hcd,usb_f_fs */
/* test: debug=only long=yes timeout=1800 */
/* Processes that share a descriptor share one file, which the last of them ends. */
#include <errno.h>
#include <fcntl.h>
#include <kselftest_harness.h>
#include <signal.h>
#include <sys/mman.h>

#include "races/drive.h"

#define NR_CHILDREN	4
#define NR_RECORDS	25

FIXTURE(shared) {
	struct deck drive;
	int fd;
};

FIXTURE_VARIANT(shared) {
	enum transport transport;
};

FIXTURE_VARIANT_ADD(shared, bridge) { BRIDGE };
FIXTURE_VARIANT_ADD(shared, qic02) { QIC02 };

FIXTURE_SETUP(shared)
{
	drive_start(&self->drive, 1, variant->transport);
	self->fd = open(self->drive.node, O_RDWR);
	ASSERT_LE(0, self->fd);
}

FIXTURE_TEARDOWN(shared)
{
	EXPECT_TRUE(drive_stop(&self->drive));
}

static bool write_records(int fd, uint32_t writer, uint32_t first, uint32_t end)
{
	while (first < end && record_write(fd, writer, first))
		first++;
	return first == end;
}

static int status_of(pid_t pid)
{
	int status = -1;

	waitpid(pid, &status, 0);
	return status;
}

/* Read to the filemark. Only one reader gets it, and those after may meet blank tape. */
static void tally(int fd, uint8_t seen[NR_CHILDREN][NR_RECORDS])
{
	struct numbered record;

	while (record_read(fd, &record) > 0)
		__atomic_add_fetch(&seen[record.writer][record.number], 1, __ATOMIC_RELAXED);
}

TEST_F_TIMEOUT(shared, each_record_is_written_and_read_once, TIMEOUT_S)
{
	uint8_t (*seen)[NR_RECORDS] = mmap(NULL, NR_CHILDREN * NR_RECORDS, PROT_READ | PROT_WRITE,
					   MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	uint32_t counts[NR_CHILDREN];
	pid_t pids[NR_CHILDREN];

	for (int i = 0; i < NR_CHILDREN; i++) {
		pids[i] = fork();
		if (!pids[i])
			_exit(!write_records(self->fd, i, 0, NR_RECORDS) || close(self->fd));
	}
	EXPECT_EQ(0, close(self->fd));
	for (int i = 0; i < NR_CHILDREN; i++)
		EXPECT_EQ(0, status_of(pids[i]));

	self->fd = open(self->drive.node, O_RDONLY);
	ASSERT_EQ(0, tape_op(self->fd, MTREW, 1));
	ASSERT_EQ(1, drive_census(&self->drive, counts, NR_CHILDREN));
	for (int i = 0; i < NR_CHILDREN; i++) {
		pids[i] = fork();
		if (!pids[i]) {
			tally(self->fd, seen);
			_exit(0);
		}
	}
	for (int i = 0; i < NR_CHILDREN; i++)
		EXPECT_EQ(0, status_of(pids[i]));
	for (int i = 0; i < NR_CHILDREN * NR_RECORDS; i++)
		ASSERT_EQ(1, seen[i / NR_RECORDS][i % NR_RECORDS]);
	EXPECT_EQ(0, close(self->fd));
}

TEST_F_TIMEOUT(shared, only_the_last_to_be_killed_ends_the_file, TIMEOUT_S)
{
	uint32_t count;
	pid_t pid;

	for (int last = 0; last < 2; last++) {
		pid = fork();
		if (!pid) {
			write_records(self->fd, 0, last * NR_RECORDS, (last + 1) * NR_RECORDS);
			raise(SIGSTOP);
		}
		ASSERT_EQ(pid, waitpid(pid, NULL, WUNTRACED));
		if (last)
			EXPECT_EQ(0, close(self->fd));
		EXPECT_EQ(-1, open(self->drive.node, O_RDONLY));
		EXPECT_EQ(EBUSY, errno);
		kill(pid, SIGKILL);
		EXPECT_EQ(SIGKILL, status_of(pid));
	}
	self->fd = open(self->drive.node, O_RDONLY);
	ASSERT_EQ(0, tape_op(self->fd, MTREW, 1));
	EXPECT_EQ(1, drive_census(&self->drive, &count, 1));
	EXPECT_EQ(2 * NR_RECORDS, count);
	EXPECT_EQ(0, close(self->fd));
}

/* As in "{ tar c .; } >/dev/nst0": the shell closes last, and heeds no error. */
TEST_F_TIMEOUT(shared, a_writer_hears_of_its_loss_though_it_is_not_last, TIMEOUT_S)
{
	char command[128];
	pid_t pid;

	/* The first write waits for the drive. The ring takes the rest, and hides the reset. */
	ASSERT_TRUE(record_write(self->fd, 0, 0));
	snprintf(command, sizeof(command), "qstsim --change -f %s --fault reset", self->drive.node);
	ASSERT_EQ(0, system(command));
	pid = fork();
	if (!pid) {
		bool ok = write_records(self->fd, 0, 1, NR_RECORDS) && !close(self->fd);

		_exit(ok ? 0 : errno);
	}
	EXPECT_EQ(W_EXITCODE(EIO, 0), status_of(pid));
	EXPECT_EQ(-1, close(self->fd));
}

int main(int argc, char **argv)
{
	rig_prepare();
	return test_harness_run(argc, argv);
}
