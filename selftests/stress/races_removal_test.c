// SPDX-License-Identifier: GPL-2.0-only
/* test: guest=smp kernels=first group=races needs=dummy_hcd,usb_f_fs */
/* test: debug=only long=yes timeout=1800 */
/*
 * A drive is taken away, in every way that there is, while it is in use. It must
 * work when it comes back. QST_ROUNDS is how often that is done in each way.
 */
#include <errno.h>
#include <fcntl.h>
#include <kselftest_harness.h>
#include <limits.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <time.h>

#include "races/binding.h"
#include "races/workers.h"

#define QUICK_ROUNDS	(on_debug_kernel() ? 1 : 2)
#define MAX_REFUSALS	20
#define NR_FIRST	20

static void unbind(struct deck *drive)
{
	struct binding binding = binding_of(drive);

	binding_break(&binding);
	drive_await(drive, false);
	binding_make(&binding);
}

static void remove_when_free(const char *module)
{
	time_t since = time(NULL);

	for (int refusals = 0; !module_remove(module); refusals++) {
		crowd_hold_back(refusals >= MAX_REFUSALS);
		be_patient(since, "a module to fall out of use");
	}
	crowd_hold_back(false);
}

static void unload(struct deck *drive)
{
	struct binding binding = binding_of(drive);

	remove_when_free(module_of(drive));
	remove_when_free("qst");
	module_insert("qst");
	module_insert(module_of(drive));
	if (drive->transport == QIC02)
		binding_make(&binding);
}

static void drop_device(struct deck *drive)
{
	struct binding binding = binding_of(drive);
	char path[PATH_MAX];

	snprintf(path, sizeof(path), "/sys/bus/scsi/devices/%s/delete", binding.address);
	rig_store(path, "1");
	drive_await(drive, false);
	snprintf(path, sizeof(path), "/sys/class/scsi_host/host%d/scan", atoi(binding.address));
	rig_store(path, "0 0 0");
}

static void unplug(struct deck *drive)
{
	if (drive->transport == QSTUSB || drive->transport == USB_STORAGE) {
		kill(drive->pid, SIGUSR1);
		drive_await(drive, false);
		kill(drive->pid, SIGUSR2);
	} else {
		drive_kill(drive);
		drive_await(drive, false);
		drive_start(drive, 1, drive->transport);
	}
}

static void race(struct deck *drive, const char *name, void (*go_and_come)(struct deck *drive))
{
	printf("# %s\n", name);
	for (long round = env_number("QST_ROUNDS", QUICK_ROUNDS); round > 0; round--) {
		crowd_dawdle();
		go_and_come(drive);
		drive_await(drive, true);
		crowd_await();
	}
}

FIXTURE(removal) {
	struct deck drive;
};

FIXTURE_VARIANT(removal) {
	enum transport transport;
};

FIXTURE_VARIANT_ADD(removal, bridge) { BRIDGE };
FIXTURE_VARIANT_ADD(removal, ata) { ATA };
FIXTURE_VARIANT_ADD(removal, qstusb) { QSTUSB };
FIXTURE_VARIANT_ADD(removal, usb_storage) { USB_STORAGE };
FIXTURE_VARIANT_ADD(removal, qic02) { QIC02 };

FIXTURE_SETUP(removal)
{
	/* Left by an earlier test, these would pin the core, or take qstusb's adapter. */
	ASSERT_EQ(0, system("modprobe -qr qst_scsi qst_qic02 usb-storage"));
	drive_start(&self->drive, 1, variant->transport);
}

FIXTURE_TEARDOWN(removal)
{
	EXPECT_TRUE(drive_stop(&self->drive));
}

TEST_F_TIMEOUT(removal, from_a_crowd, TIMEOUT_S)
{
	srandom(time(NULL));
	crowd_start(&self->drive);
	crowd_await();
	race(&self->drive, "unbind", unbind);
	race(&self->drive, "rmmod", unload);
	if (variant->transport != QIC02)
		race(&self->drive, "delete", drop_device);
	race(&self->drive, "unplug", unplug);
	crowd_stop();
}

struct writer {
	int fd;
	atomic_uint nr_records;
	int error;
};

static void *write_until_refused(void *arg)
{
	struct writer *writer = arg;

	while (record_write(writer->fd, 0, writer->nr_records))
		if (++writer->nr_records >= NR_FIRST)
			usleep(1000);
	writer->error = errno;
	return NULL;
}

/* The drive still answers, so the file is ended for the writer and nothing is lost. */
TEST_F_TIMEOUT(removal, from_a_writer, TIMEOUT_S)
{
	struct writer writer = { open(self->drive.node, O_WRONLY) };
	struct binding binding = binding_of(&self->drive);
	time_t since = time(NULL);
	uint32_t nr_on_tape;
	pthread_t thread;

	ASSERT_LE(0, writer.fd);
	ASSERT_EQ(0, pthread_create(&thread, NULL, write_until_refused, &writer));
	while (writer.nr_records < NR_FIRST)
		be_patient(since, "the first records");
	EXPECT_FALSE(module_remove(module_of(&self->drive)));
	binding_break(&binding);
	pthread_join(thread, NULL);
	EXPECT_EQ(ENODEV, writer.error);
	EXPECT_EQ(0, close(writer.fd));
	EXPECT_EQ(1, drive_census(&self->drive, &nr_on_tape, 1));
	EXPECT_EQ((uint32_t)writer.nr_records, nr_on_tape);
}

int main(int argc, char **argv)
{
	setlinebuf(stdout);
	rig_prepare();
	return test_harness_run(argc, argv);
}
