// SPDX-License-Identifier: GPL-2.0-only
/* test: guest=smp kernels=first group=races needs=dummy_hcd,usb_f_fs */
/* test: debug=only long=yes timeout=1800 */
/* Eight drives at once, and a hundred loads of the modules. */
#include <fcntl.h>
#include <kselftest_harness.h>
#include <pthread.h>
#include <sys/ioctl.h>

#include "races/binding.h"

#define NR_RECORDS	20
#define NR_CYCLES	(on_debug_kernel() ? 3 : 100)

static struct deck drives[MAX_DRIVES];
static pthread_barrier_t all_there;

/* All write together, and all read together. Returns NULL, or the drive if it failed. */
static void *write_and_read(void *arg)
{
	struct deck *drive = arg;
	uint32_t writer = drive - drives;
	int fd = open(drive->node, O_RDWR);
	struct numbered record;
	bool ok = true;

	for (int i = 0; i < NR_RECORDS; i++) {
		pthread_barrier_wait(&all_there);
		ok = ok && record_write(fd, writer, i);
	}
	ok = ok && !tape_op(fd, MTWEOF, 1) && !tape_op(fd, MTREW, 1);
	for (int i = 0; i < NR_RECORDS; i++) {
		pthread_barrier_wait(&all_there);
		ok = ok && record_read(fd, &record) > 0 && record.writer == writer &&
		     record.number == i;
	}
	ok = ok && !record_read(fd, &record);
	return !close(fd) && ok ? NULL : drive;
}

static void use_all(struct __test_metadata *_metadata)
{
	pthread_t threads[MAX_DRIVES];
	uint32_t counts[MAX_DRIVES];
	void *failed;

	pthread_barrier_init(&all_there, NULL, MAX_DRIVES);
	for (int i = 0; i < MAX_DRIVES; i++)
		ASSERT_EQ(0, pthread_create(&threads[i], NULL, write_and_read, &drives[i]));
	for (int i = 0; i < MAX_DRIVES; i++) {
		pthread_join(threads[i], &failed);
		EXPECT_EQ(NULL, failed)
			TH_LOG("%s failed", drives[i].name);
	}
	for (int i = 0; i < MAX_DRIVES; i++)
		if (!i || drives[i].pid != drives[i - 1].pid)
			EXPECT_TRUE(drive_stop(&drives[i]));
	for (int i = 0; i < MAX_DRIVES; i++) {
		EXPECT_EQ(1, drive_census(&drives[i], counts, MAX_DRIVES));
		EXPECT_EQ(NR_RECORDS, counts[i]);
	}
}

FIXTURE(many) {
};

FIXTURE_SETUP(many)
{
}

FIXTURE_TEARDOWN(many)
{
}

TEST_F_TIMEOUT(many, drives_on_one_bus, TIMEOUT_S)
{
	drive_start(drives, MAX_DRIVES, BRIDGE);
	use_all(_metadata);
}

/* Each QIC-02 drive has a cable of its own, since those on one must take turns. */
TEST_F_TIMEOUT(many, drives_on_every_transport, TIMEOUT_S)
{
	drive_start(drives, 2, BRIDGE);
	drive_start(drives + 2, 2, ATA);
	drive_start(drives + 4, 1, QSTUSB);
	drive_start(drives + 5, 1, USB_STORAGE);
	drive_start(drives + 6, 1, QIC02);
	drive_start(drives + 7, 1, QIC02);
	use_all(_metadata);
}

static bool answers(const struct deck *drive)
{
	int fd = open(drive->node, O_RDONLY);
	struct mtget status;
	bool ok = !ioctl(fd, MTIOCGET, &status) && GMT_ONLINE(status.mt_gstat);

	return !close(fd) && ok;
}

TEST_F_TIMEOUT(many, loads_and_unloads, TIMEOUT_S)
{
	struct deck *scsi = &drives[0], *qic02 = &drives[1];
	struct binding port;

	drive_start(scsi, 1, BRIDGE);
	drive_start(qic02, 1, QIC02);
	port = binding_of(qic02);
	for (int cycle = 0; cycle < NR_CYCLES; cycle++) {
		ASSERT_TRUE(module_remove("qst_scsi"));
		ASSERT_TRUE(module_remove("qst_qic02"));
		ASSERT_TRUE(module_remove("qst"));
		ASSERT_NE(0, access(scsi->node, F_OK));
		ASSERT_NE(0, access(qic02->node, F_OK));
		module_insert("qst");
		module_insert("qst_scsi");
		module_insert("qst_qic02");
		binding_make(&port);
		ASSERT_TRUE(answers(scsi));
		ASSERT_TRUE(answers(qic02));
	}
	EXPECT_TRUE(drive_stop(qic02));
	EXPECT_TRUE(drive_stop(scsi));
}

int main(int argc, char **argv)
{
	rig_prepare();
	return test_harness_run(argc, argv);
}
