// SPDX-License-Identifier: GPL-2.0-only
/* test: guest=smp kernels=first group=races needs=dummy_hcd,usb_f_fs */
/* test: debug=only long=yes timeout=1800 */
/*
 * System suspend is refused while a drive is open. The position of a closed one is
 * checked afterwards. A program listens for its events throughout.
 *
 * The guest's root would not survive a suspend. So a later drive, which is asked
 * after the one under test, is held open to refuse whatever that one allows.
 */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <kselftest_harness.h>
#include <sys/ioctl.h>

#include <uapi/qst.h>

#include "races/drive.h"

#define IS_OPEN		"cannot suspend while the drive is open"
#define NO_OBJECTION	""

FIXTURE(suspend) {
	struct deck drive, backstop;
	int backstop_fd, listener;
};

FIXTURE_VARIANT(suspend) {
	enum transport transport;
};

FIXTURE_VARIANT_ADD(suspend, bridge) { BRIDGE };
FIXTURE_VARIANT_ADD(suspend, ata) { ATA };
FIXTURE_VARIANT_ADD(suspend, qic02) { QIC02 };

FIXTURE_SETUP(suspend)
{
	char control[64];

	drive_start(&self->drive, 1, variant->transport);
	snprintf(control, sizeof(control), "/dev/qstctl%s", self->drive.name + strlen("nst"));
	self->listener = open(control, O_RDONLY | O_CLOEXEC);
	ASSERT_EQ(0, ioctl(self->listener, QSTIOC_LISTEN));
	drive_start(&self->backstop, 1, BRIDGE);
	self->backstop_fd = open(self->backstop.node, O_RDONLY);
	ASSERT_LE(0, self->backstop_fd);
}

FIXTURE_TEARDOWN(suspend)
{
	close(self->listener);
	close(self->backstop_fd);
	EXPECT_TRUE(drive_stop(&self->backstop));
	EXPECT_TRUE(drive_stop(&self->drive));
}

/* What @drive has logged since @log was last read, or "". */
static const char *words_of(const struct deck *drive, int log)
{
	static char line[1024];
	char prefix[64];
	ssize_t len;

	snprintf(prefix, sizeof(prefix), ";%s: ", drive->name);
	while ((len = read(log, line, sizeof(line) - 1)) > 0) {
		line[len] = '\0';
		line[strcspn(line, "\n")] = '\0';
		if (strstr(line, prefix))
			return strstr(line, prefix) + strlen(prefix);
	}
	return "";
}

static int open_log(void)
{
	int log = open("/dev/kmsg", O_RDONLY | O_NONBLOCK);

	if (log < 0 || lseek(log, 0, SEEK_END) < 0)
		err(1, "/dev/kmsg");
	return log;
}

/* Try to suspend, and return the objection of the drive under test. */
static const char *objection(FIXTURE_DATA(suspend) * self)
{
	int logs[] = { open_log(), open_log() }, state = open("/sys/power/state", O_WRONLY);
	bool reached_backstop;
	const char *words;

	if (write(state, "freeze", strlen("freeze")) >= 0 || errno != EBUSY)
		err(1, "suspend was not refused as busy");
	reached_backstop = *words_of(&self->backstop, logs[0]);
	words = words_of(&self->drive, logs[1]);
	if (reached_backstop == !!*words)
		errx(1, "one drive, and only one, should have refused");
	close(state);
	close(logs[0]);
	close(logs[1]);
	return words;
}

TEST_F_TIMEOUT(suspend, only_when_closed, TIMEOUT_S)
{
	struct numbered record;
	uint32_t count;
	int fd;

	EXPECT_STREQ(NO_OBJECTION, objection(self));

	fd = open(self->drive.node, O_RDWR);
	EXPECT_STREQ(IS_OPEN, objection(self));
	EXPECT_TRUE(record_write(fd, 0, 0));
	EXPECT_TRUE(record_write(fd, 0, 1));
	EXPECT_STREQ(IS_OPEN, objection(self));
	EXPECT_TRUE(record_write(fd, 0, 2));
	EXPECT_EQ(0, close(fd));
	EXPECT_STREQ(NO_OBJECTION, objection(self));

	fd = open(self->drive.node, O_RDONLY);
	EXPECT_EQ(0, tape_op(fd, MTREW, 1));
	EXPECT_EQ(RECORD_BYTES, record_read(fd, &record));
	EXPECT_EQ(0, close(fd));
	EXPECT_STREQ(NO_OBJECTION, objection(self));

	fd = open(self->drive.node, O_RDONLY);
	EXPECT_EQ(RECORD_BYTES, record_read(fd, &record));
	EXPECT_EQ(1, record.number);
	EXPECT_EQ(0, tape_op(fd, MTREW, 1));
	EXPECT_EQ(0, close(fd));
	EXPECT_STREQ(NO_OBJECTION, objection(self));
	EXPECT_EQ(1, drive_census(&self->drive, &count, 1));
	EXPECT_EQ(3, count);
}

int main(int argc, char **argv)
{
	rig_prepare();
	return test_harness_run(argc, argv);
}
