// SPDX-License-Identifier: GPL-2.0-only
/*
 * The calls that carry an address or move the tape, on a full QIC-02 drive.
 * The tape has four files: blocks 0 to 9, of which 5 is bad; 10 and 11; an empty
 * one; and 12. Its record 30 cannot be written. A block starts with its number,
 * and the number after.
 */
#include "drive.h"

static unsigned char block[BLOCK_BYTES];

FIXTURE(drive) {
	int fd;
};

FIXTURE_SETUP(drive)
{
	self->fd = open_tape(O_RDWR);
	ASSERT_EQ(0, mt(self->fd, MTREW, 1));
}

FIXTURE_TEARDOWN(drive)
{
	close(self->fd);
}

static int next_block(int fd)
{
	return read(fd, block, sizeof(block)) == sizeof(block) ? block[0] : -errno;
}

TEST_F(drive, bad_block)
{
	struct qst_salvage bad = { ADDRESS(block), sizeof(block) };

	for (int i = 0; i < 5; i++)
		ASSERT_EQ(i, next_block(self->fd));
	EXPECT_EQ(ENODATA, error_of(self->fd, QSTIOC_GET_BAD_BLOCK, &bad));
	ASSERT_EQ(-EIO, next_block(self->fd));
	EXPECT_EQ(ENOMEM, error_of(self->fd, QSTIOC_GET_BAD_BLOCK,
				   &(struct qst_salvage){ ADDRESS(block), sizeof(block) - 1 }));
	EXPECT_EQ(EFAULT, error_of(self->fd, QSTIOC_GET_BAD_BLOCK,
				   &(struct qst_salvage){ 0, sizeof(block) }));
	ASSERT_EQ(0, error_of(self->fd, QSTIOC_GET_BAD_BLOCK, &bad));
	EXPECT_EQ(sizeof(block), bad.len);
	EXPECT_EQ(5, block[0]);
	EXPECT_EQ(5, bad.place.block);
	EXPECT_FALSE(bad.flags & QST_SALVAGE_FILLER);
	EXPECT_EQ(6, next_block(self->fd));
	EXPECT_EQ(ENODATA, error_of(self->fd, QSTIOC_GET_BAD_BLOCK, &bad));
}

TEST_F(drive, read_reverse)
{
	struct qst_motion motion = { ADDRESS(block), sizeof(block) };

	ASSERT_EQ(0, mt(self->fd, MTFSR, 2));
	for (int i = 1; i >= 0; i--) {
		ASSERT_EQ(0, error_of(self->fd, QSTIOC_READ_REVERSE, &motion));
		EXPECT_EQ(sizeof(block), motion.done);
		EXPECT_NE(NULL, memmem(block, sizeof(block), (char []){ i + 1, i }, 2));
		EXPECT_EQ(i, status_of(self->fd).position.block);
	}
	ASSERT_EQ(0, error_of(self->fd, QSTIOC_READ_REVERSE, &motion));
	EXPECT_EQ(0, motion.done);
	EXPECT_EQ(QST_CAUSE_BEGINNING, motion.cause);
	EXPECT_EQ(0, next_block(self->fd));
}

TEST_F(drive, write_partial)
{
	static const char text[] = "short";
	struct qst_motion motion = { ADDRESS(text), sizeof(text) };

	ASSERT_EQ(0, mt(self->fd, MTFSF, 4));
	EXPECT_EQ(EINVAL, error_of(self->fd, QSTIOC_WRITE_PARTIAL,
				   &(struct qst_motion){ ADDRESS(block), sizeof(block) }));
	ASSERT_EQ(0, error_of(self->fd, QSTIOC_WRITE_PARTIAL, &motion));
	EXPECT_EQ(sizeof(text), motion.done);
	memset(block, 'w', sizeof(block));
	ASSERT_EQ(sizeof(block), write(self->fd, block, sizeof(block)));
	ASSERT_EQ(0, mt(self->fd, MTWEOF, 1));
	ASSERT_EQ(0, mt(self->fd, MTREW, 1));
	ASSERT_EQ(0, mt(self->fd, MTFSF, 4));
	ASSERT_EQ('s', next_block(self->fd));
	EXPECT_STREQ(text, (char *)block);
	EXPECT_EQ('w', next_block(self->fd));
}

/* The caller finds these bytes in the drive's report. */
TEST_F(drive, set_parameters)
{
	static const unsigned char bytes[] = { 0, 0, 1, 2, 3, 4 };
	struct qst_motion motion = { ADDRESS(bytes), sizeof(bytes) };

	EXPECT_EQ(0, error_of(self->fd, QSTIOC_SET_PARAMETERS, &motion));
}

TEST_F(drive, recover)
{
	struct qst_salvage salvage = { ADDRESS(block), sizeof(block) };
	int nr_accepted = 0, next = -1;

	ASSERT_EQ(0, mt(self->fd, MTEOM, 1));
	do
		memset(block, nr_accepted, sizeof(block));
	while (write(self->fd, block, sizeof(block)) > 0 && ++nr_accepted < 40);
	ASSERT_EQ(EIO, mt(self->fd, MTWEOF, 1));

	/* A block that could not be delivered is still there. */
	EXPECT_EQ(EFAULT, error_of(self->fd, QSTIOC_RECOVER,
				   &(struct qst_salvage){ 0, sizeof(block) }));
	EXPECT_EQ(ENOMEM, error_of(self->fd, QSTIOC_RECOVER,
				   &(struct qst_salvage){ ADDRESS(block), 1 }));
	while (!ioctl(self->fd, QSTIOC_RECOVER, &salvage)) {
		if (next < 0) {
			EXPECT_GE(30, salvage.place.record);
			next = block[0];
		}
		EXPECT_EQ(next, salvage.place.block);
		ASSERT_EQ(next++, block[sizeof(block) - 1]);
	}
	EXPECT_EQ(ENODATA, errno);
	EXPECT_EQ(nr_accepted, next);
}

TEST_HARNESS_MAIN
