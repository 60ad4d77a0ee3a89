// SPDX-License-Identifier: GPL-2.0-only
/* test: guest=none */
/* The image library against images spelt out byte by byte. */
#include <fcntl.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include <kselftest_harness.h>

#include <tools/lib/image.h>

#include "library/scratch.h"

#define PRIVATE_RECORD	"\2\0\0\x30pp\2\0\0\x30"
#define DESCRIPTION	"\1\0\0\xe0t\0\1\0\0\xe0"
#define PRIVATE_MARKER	"\x12\0\0\x70"
#define RESERVED_MARKER	"\x34\0\0\xf0"

#define CREATE		(IMAGE_WRITE | IMAGE_BLANK_IF_MISSING)

static const char everything[] = GAP GAP REC_XYZ MARK PRIVATE_RECORD BAD_Q PRIVATE_MARKER
				 BAD_NIL DESCRIPTION RESERVED_MARKER REC_XY;

FIXTURE(simh) {
	struct image *image;
};

FIXTURE_SETUP(simh)
{
	ASSERT_TRUE(scratch_enter());
}

FIXTURE_TEARDOWN(simh)
{
	scratch_leave();
}

#define OPEN(literal, flags) \
	ASSERT_EQ(0, PUT(TAPE, literal) ? image_open(&self->image, TAPE, flags) : 1)

/* Goes as far as it can, and gives a word for each object, then any error. */
static const char *walk(struct image *image, bool forward)
{
	static char text[512];
	struct image_object obj;
	char *end = text;

	for (*end = '\0';;) {
		char data[8] = "";

		if (forward ? image_next(image, &obj, data, 7) : image_prev(image, &obj)) {
			strcpy(end, image_error());
			return text;
		}
		if (obj.kind == IMAGE_END)
			return text;
		if (obj.kind == IMAGE_MARK)
			end += sprintf(end, "mark ");
		else if (obj.kind == IMAGE_GAP)
			end += sprintf(end, "gap%u ", obj.len);
		else if (obj.kind == IMAGE_RECORD)
			end += sprintf(end, "%s%u%s ", obj.bad ? "bad" : "", obj.len, data);
		else
			end += sprintf(end, "[%x]%s ", obj.code, data);
	}
}

static int write_record(struct image *image, const void *data, uint32_t len)
{
	return image_write(image, &(struct image_object){ .kind = IMAGE_RECORD, .len = len }, data);
}

TEST_F(simh, a_drive_sees_records_and_marks)
{
	OPEN(everything, 0);
	EXPECT_STREQ("3xyz mark bad1q bad0 2xy ", walk(self->image, true));
	EXPECT_STREQ("2 bad0 bad1 mark 3 ", walk(self->image, false));
	EXPECT_EQ(0, image_offset(self->image));
}

TEST_F(simh, extras_are_shown_on_request)
{
	OPEN(everything, IMAGE_EXTRAS);
	EXPECT_STREQ("gap8 3xyz mark [3]pp bad1q [70000012] bad0 [e]t [f0000034] 2xy ",
		     walk(self->image, true));
	EXPECT_STREQ("2 [f0000034] [e] bad0 [70000012] bad1 [3] mark 3 gap8 ",
		     walk(self->image, false));
}

TEST_F(simh, every_object_is_written_as_it_was_read)
{
	struct image_object obj;
	struct image *copy;
	char data[8];

	OPEN(everything, IMAGE_EXTRAS);
	ASSERT_EQ(0, image_open(&copy, "copy", CREATE));
	while (!image_next(self->image, &obj, data, sizeof(data)) && obj.kind != IMAGE_END)
		ASSERT_EQ(0, image_write(copy, &obj, data));
	EXPECT_TRUE(HOLDS("copy", everything));
}

TEST_F(simh, half_gaps)
{
	OPEN(REC_XY HALF GAP GAP MARK HALF GAP BAD_Q HALF GAP REC_XYZ HALF, IMAGE_EXTRAS);
	EXPECT_STREQ("2xy gap10 mark gap6 bad1q gap6 3xyz ", walk(self->image, true));
	EXPECT_STREQ("3 gap6 bad1 gap6 mark gap10 2 ", walk(self->image, false));
}

TEST_F(simh, any_pad_byte_and_a_short_buffer)
{
	struct image_object obj;
	char data[4] = "";

	OPEN("\3\0\0\0xyz!\3\0\0\0" MARK, 0);
	ASSERT_EQ(0, image_peek(self->image, &obj));
	ASSERT_EQ(0, image_next(self->image, &obj, data, 2));
	EXPECT_EQ(3, obj.len);
	EXPECT_STREQ("xy", data);
	EXPECT_STREQ("mark ", walk(self->image, true));
}

TEST_F(simh, end_of_medium_stops_reading_until_overwritten)
{
	OPEN(REC_XY EOM "junk" REC_XY, IMAGE_WRITE);
	EXPECT_STREQ("2xy ", walk(self->image, true));
	EXPECT_STREQ("", walk(self->image, true));
	ASSERT_EQ(0, write_record(self->image, "xyz", 3));
	EXPECT_TRUE(HOLDS(TAPE, REC_XY REC_XYZ));
}

TEST_F(simh, writing_and_erasing_discard_the_rest)
{
	struct image_object obj;

	OPEN(REC_XY MARK REC_XY MARK MARK, IMAGE_WRITE);
	ASSERT_EQ(0, image_next(self->image, &obj, NULL, 0));
	ASSERT_EQ(0, write_record(self->image, "xyz", 3));
	EXPECT_TRUE(HOLDS(TAPE, REC_XY REC_XYZ));
	EXPECT_STREQ("3 2 ", walk(self->image, false));
	ASSERT_EQ(0, image_next(self->image, &obj, NULL, 0));
	ASSERT_EQ(0, image_erase(self->image));
	EXPECT_TRUE(HOLDS(TAPE, REC_XY));
}

TEST_F(simh, impossible_objects_are_refused_and_discard_nothing)
{
	const struct image_object bad[] = {
		{ .kind = IMAGE_END },
		{ .kind = IMAGE_RECORD },
		{ .kind = IMAGE_RECORD, .len = 1 << 28 },
		{ .kind = IMAGE_GAP },
		{ .kind = IMAGE_EXTRA_RECORD, .code = 8 },
		{ .kind = IMAGE_EXTRA_MARKER, .code = 0x10 },
		{ .kind = IMAGE_EXTRA_MARKER, .code = 0xfffe0000 },
	};

	OPEN(REC_XY, IMAGE_WRITE);
	for (size_t i = 0; i < ARRAY_SIZE(bad); i++)
		EXPECT_EQ(-EINVAL, image_write(self->image, &bad[i], ""));
	EXPECT_TRUE(HOLDS(TAPE, REC_XY));
}

TEST_F(simh, damage_is_named_by_offset)
{
	OPEN(REC_XY "\3\0\0\0xyz\0\3\0\0", 0);
	EXPECT_STREQ("2xy test.tap: offset 10: a record of 3 bytes is cut off",
		     walk(self->image, true));
	OPEN(REC_XY MARK "\3\0", 0);
	EXPECT_STREQ("2xy mark test.tap: offset 14: cut off within a length word",
		     walk(self->image, true));
	OPEN(REC_XY "\0\0\xfe\xff", 0);
	EXPECT_STREQ("2xy test.tap: offset 10: illegal marker fffe0000", walk(self->image, true));
	OPEN(REC_XY GAP "\2\0\0\0xy\2\0\0\x80", 0);
	EXPECT_STREQ("2xy test.tap: offset 14: a record starts as 00000002, ends as 80000002",
		     walk(self->image, true));
	EXPECT_EQ(10, image_offset(self->image));
	EXPECT_STREQ("2 ", walk(self->image, false));
}

TEST_F(simh, other_files_are_refused_untouched)
{
	ASSERT_TRUE(PUT(TAPE, "Dear diary, today..."));
	EXPECT_EQ(-EBADMSG, image_open(&self->image, TAPE, CREATE));
	EXPECT_NE(NULL, strstr(image_error(), "is this a tape image?"));
	EXPECT_TRUE(HOLDS(TAPE, "Dear diary, today..."));

	ASSERT_EQ(0, mkfifo("fifo", 0600));
	EXPECT_EQ(-EINVAL, image_open(&self->image, "fifo", 0));
	EXPECT_EQ(-EINVAL, image_open(&self->image, ".", 0));
}

TEST_F(simh, a_missing_file)
{
	EXPECT_EQ(-ENOENT, image_open(&self->image, TAPE, 0));
	EXPECT_EQ(-ENOENT, image_open(&self->image, "no/such", CREATE));
	ASSERT_EQ(0, image_open(&self->image, TAPE, IMAGE_BLANK_IF_MISSING));
	EXPECT_STREQ("", walk(self->image, true));
	EXPECT_STREQ("", walk(self->image, false));
	EXPECT_EQ(0, image_close(self->image));
	EXPECT_EQ(-1, access(TAPE, F_OK));
}

TEST_F(simh, reading_changes_nothing)
{
	const struct timespec long_ago[2] = { { 1 }, { 1 } };
	struct stat st;

	OPEN(REC_XY "\7", IMAGE_WRITE);
	ASSERT_EQ(0, utimensat(AT_FDCWD, TAPE, long_ago, 0));
	walk(self->image, true);
	walk(self->image, false);
	ASSERT_EQ(0, image_close(self->image));

	ASSERT_EQ(0, image_open(&self->image, TAPE, 0));
	EXPECT_EQ(-EBADF, write_record(self->image, "xyz", 3));
	EXPECT_EQ(-EBADF, image_erase(self->image));
	ASSERT_EQ(0, stat(TAPE, &st));
	EXPECT_EQ(1, st.st_mtime);
	EXPECT_TRUE(HOLDS(TAPE, REC_XY "\7"));
}

TEST_F(simh, one_writer_at_a_time)
{
	struct image *second;

	OPEN(REC_XY, IMAGE_WRITE);
	EXPECT_EQ(-EBUSY, image_open(&second, TAPE, IMAGE_WRITE));
	EXPECT_EQ(0, image_open(&second, TAPE, 0));
	ASSERT_EQ(0, image_close(self->image));
	EXPECT_EQ(0, image_open(&second, TAPE, IMAGE_WRITE));
}

TEST_F(simh, a_full_disk_leaves_whole_records)
{
	static const char big[100];
	struct rlimit usual;
	int ret;

	OPEN(REC_XY, IMAGE_WRITE);
	walk(self->image, true);
	signal(SIGXFSZ, SIG_IGN);
	ASSERT_EQ(0, getrlimit(RLIMIT_FSIZE, &usual));
	ASSERT_EQ(0, setrlimit(RLIMIT_FSIZE, &(struct rlimit){ 50, usual.rlim_max }));
	ret = write_record(self->image, big, sizeof(big));
	ASSERT_EQ(0, setrlimit(RLIMIT_FSIZE, &usual));

	EXPECT_EQ(-EFBIG, ret);
	EXPECT_TRUE(HOLDS(TAPE, REC_XY));
	EXPECT_EQ(0, write_record(self->image, "xyz", 3));
	EXPECT_TRUE(HOLDS(TAPE, REC_XY REC_XYZ));
}

/* Records of ten bytes put a length word across every fifth page boundary. */
TEST_F(simh, words_across_pages)
{
	static char expected[10 * 40000];
	struct image_object obj;
	size_t nr = 0;

	OPEN("", IMAGE_WRITE);
	for (size_t at = 0; at < sizeof(expected); at += 10) {
		memcpy(expected + at, REC_XY, 10);
		ASSERT_EQ(0, write_record(self->image, "xy", 2));
	}
	EXPECT_TRUE(file_holds(TAPE, expected, sizeof(expected)));
	while (!image_prev(self->image, &obj) && obj.len == 2)
		nr++;
	EXPECT_EQ(40000, nr);
}

static void write_until_killed(const uint8_t *data, uint32_t len, int progress_fd)
{
	struct image *image;

	if (!image_open(&image, TAPE, CREATE))
		while (!write_record(image, data, len) && write(progress_fd, "", 1) == 1)
			continue;
	_exit(1);
}

TEST_F(simh, sigkill_leaves_every_acknowledged_record_and_no_part_of_another)
{
	static uint8_t data[1024 * 1024 + 1], got[sizeof(data)];

	memset(data, 0xa5, sizeof(data));
	for (int round = 0; round < 40; round++) {
		int progress[2], nr_written = 0, nr_read = -1;
		struct image_object obj;
		pid_t pid;

		unlink(TAPE);
		ASSERT_EQ(0, pipe(progress));
		pid = fork();
		if (!pid)
			write_until_killed(data, sizeof(data), progress[1]);
		close(progress[1]);
		for (; read(progress[0], got, 1) == 1; nr_written++) {
			usleep(round * 25);
			kill(pid, SIGKILL);
		}
		close(progress[0]);
		waitpid(pid, NULL, 0);

		ASSERT_EQ(0, image_open(&self->image, TAPE, 0));
		do {
			ASSERT_EQ(0, image_next(self->image, &obj, got, sizeof(got)));
			ASSERT_EQ(0, memcmp(data, got, sizeof(data)));
			nr_read++;
		} while (obj.kind != IMAGE_END);
		EXPECT_GE(nr_read, nr_written);
		image_close(self->image);
	}
}

/* However far reading gets in a spoilt image, it finds the same way back. */
TEST_F(simh, every_cut_and_every_flipped_bit)
{
	for (size_t i = 0; i < (sizeof(everything) - 1) * 9; i++) {
		char bytes[sizeof(everything)];
		struct image_object obj;
		int depth = 0;

		memcpy(bytes, everything, sizeof(bytes));
		bytes[i / 9] ^= 1 << i % 9;
		ASSERT_TRUE(put_file(TAPE, bytes, i % 9 == 8 ? i / 9 : sizeof(bytes) - 1));
		if (image_open(&self->image, TAPE, 0)) {
			ASSERT_LT(i / 9, sizeof(GAP GAP REC_XYZ) - 1);
			continue;
		}
		while (!image_next(self->image, &obj, NULL, 0) && obj.kind != IMAGE_END)
			depth++;
		while (!image_prev(self->image, &obj) && obj.kind != IMAGE_END)
			depth--;
		ASSERT_EQ(0, depth);
		ASSERT_EQ(0, image_offset(self->image));
		image_close(self->image);
	}
}

TEST_HARNESS_MAIN
