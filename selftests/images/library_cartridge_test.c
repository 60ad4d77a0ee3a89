// SPDX-License-Identifier: GPL-2.0-only
/* test: guest=none */
/* The cartridge, as a drive model and as the operator see it. */
#include <sys/stat.h>
#include <zlib.h>

#include <kselftest_harness.h>

#include <tools/lib/declare.h>
#include <tools/lib/image.h>
#include <tools/lib/size.h>
#include <tools/qstsim/bay.h>

#include "library/scratch.h"

FIXTURE(cart) {
	struct cartridge *cart;
	char events[16];
};

static void note_event(void *ctx, enum cart_event event)
{
	static const char *const letters[] = {
		[CART_EJECTING] = "e", [CART_INSERTED] = "i",
		[CART_RESET_NOW] = "r", [CART_FAULT_ARMED] = "f",
	};

	strcat(ctx, letters[event]);
}

FIXTURE_SETUP(cart)
{
	ASSERT_TRUE(scratch_enter());
	ASSERT_TRUE(PUT(TAPE, REC_XY MARK BAD_Q REC_XYZ));
	self->cart = bay_create();
	cart_watch(self->cart, note_event, self->events);
}

FIXTURE_TEARDOWN(cart)
{
	bay_destroy(self->cart);
	scratch_leave();
}

#define CHANGE(...)	bay_change(self->cart, &(struct bay_request){ __VA_ARGS__ })
#define FAULT(kind, at)	.nr_faults = 1, .faults = { { kind, at } }
#define SPACE()		cart_read(self->cart, NULL, 0, NULL)

static const char *position(struct cartridge *cart)
{
	struct cart_position pos = cart_tell(cart);
	static char text[64];

	sprintf(text, "%u: %u objects, %u marks, %u bytes", pos.partition,
		(unsigned int)pos.objects, (unsigned int)pos.marks, (unsigned int)pos.bytes);
	return text;
}

static bool put_gzip(const char *path, const char *bytes, unsigned int len)
{
	gzFile file = gzopen(path, "w");

	return file && gzwrite(file, bytes, len) == (int)len && gzclose(file) == Z_OK;
}

TEST_F(cart, a_compressed_image_is_write_protected)
{
	static const char tape[] = REC_XY MARK;
	struct stat st;

	ASSERT_TRUE(put_gzip(TAPE, tape, sizeof(tape) - 1));
	ASSERT_EQ(NULL, CHANGE(TAPE));
	EXPECT_EQ(CART_PROTECTED, cart_write_mark(self->cart));
	EXPECT_EQ(CART_OK, SPACE());
	EXPECT_EQ(CART_MARK, SPACE());
	EXPECT_EQ(CART_END_OF_DATA, SPACE());
	EXPECT_EQ(CART_MARK, cart_back(self->cart, NULL));
	EXPECT_EQ(CART_OK, cart_back(self->cart, NULL));

	/* Without all of its checksum, the tape must not seem to end well. */
	ASSERT_EQ(0, stat(TAPE, &st));
	ASSERT_EQ(0, truncate(TAPE, st.st_size - 6));
	ASSERT_EQ(NULL, CHANGE(TAPE));
	EXPECT_EQ(CART_OK, SPACE());
	EXPECT_EQ(CART_MARK, SPACE());
	EXPECT_EQ(CART_BAD, SPACE());
}

TEST_F(cart, a_protected_image_cannot_be_written_until_it_is_ejected)
{
	struct image *image;

	ASSERT_EQ(NULL, CHANGE(TAPE, .read_only = true));
	EXPECT_EQ(-EBUSY, image_open(&image, TAPE, IMAGE_WRITE));
	cart_eject(self->cart);
	ASSERT_EQ(0, image_open(&image, TAPE, IMAGE_WRITE));
	image_close(image);
}

TEST_F(cart, the_report_cannot_be_inserted)
{
	declare_output("./new.tap.p1", "the report");
	ASSERT_EQ(0, symlink("new.tap.p1", "dangling"));
	EXPECT_NE(NULL, CHANGE("dangling"));
	EXPECT_NE(NULL, CHANGE("new.tap"));
	EXPECT_NE(0, access("new.tap", F_OK));
}

TEST_F(cart, forward_and_back)
{
	char data[4] = "";
	size_t len;

	ASSERT_EQ(NULL, CHANGE(TAPE));
	EXPECT_EQ(CART_OK, SPACE());
	EXPECT_EQ(CART_MARK, SPACE());
	EXPECT_EQ(CART_BAD, cart_peek(self->cart, &len));
	EXPECT_EQ(CART_BAD, cart_read(self->cart, data, sizeof(data), &len));
	EXPECT_STREQ("q", data);
	EXPECT_EQ(CART_OK, SPACE());
	EXPECT_EQ(CART_END_OF_DATA, SPACE());
	EXPECT_STREQ("0: 4 objects, 1 marks, 6 bytes", position(self->cart));

	EXPECT_EQ(CART_OK, cart_back(self->cart, &len));
	EXPECT_EQ(3, len);
	EXPECT_EQ(CART_BAD, cart_back(self->cart, NULL));
	EXPECT_EQ(CART_MARK, cart_back(self->cart, NULL));
	EXPECT_STREQ("0: 1 objects, 0 marks, 2 bytes", position(self->cart));
	EXPECT_EQ(CART_OK, cart_back(self->cart, NULL));
	EXPECT_EQ(CART_BEGINNING, cart_back(self->cart, NULL));
}

TEST_F(cart, protection_by_option_and_by_file_mode)
{
	ASSERT_EQ(NULL, CHANGE(TAPE, .read_only = true));
	EXPECT_EQ(CART_PROTECTED, cart_write_mark(self->cart));
	EXPECT_EQ(CART_PROTECTED, cart_format(self->cart, 2));
	ASSERT_EQ(0, chmod(TAPE, 0444));
	ASSERT_EQ(NULL, CHANGE(TAPE));
	EXPECT_EQ(CART_PROTECTED, cart_erase(self->cart));
	EXPECT_TRUE(HOLDS(TAPE, REC_XY MARK BAD_Q REC_XYZ));
}

TEST_F(cart, a_fault_fires_once_and_moves_nothing)
{
	ASSERT_EQ(NULL, CHANGE(TAPE, FAULT(FAULT_RESET, 1)));
	EXPECT_EQ(1, cart_next_fault(self->cart));
	EXPECT_EQ(CART_OK, SPACE());
	EXPECT_EQ(CART_MARK, cart_skip(self->cart, NULL));
	EXPECT_EQ(UINT64_MAX, cart_next_fault(self->cart));
	EXPECT_EQ(CART_MARK, cart_back(self->cart, NULL));
	EXPECT_EQ(CART_RESET, SPACE());
	EXPECT_EQ(CART_MARK, SPACE());
}

TEST_F(cart, a_write_error_waits_for_a_write)
{
	ASSERT_EQ(NULL, CHANGE(TAPE, FAULT(FAULT_WRITE_ERROR, 0)));
	EXPECT_EQ(CART_OK, SPACE());
	cart_rewind(self->cart);
	EXPECT_EQ(CART_WRITE_ERROR, cart_write(self->cart, "xyz", 3));
	EXPECT_TRUE(HOLDS(TAPE, REC_XY MARK BAD_Q REC_XYZ));
	EXPECT_EQ(CART_OK, cart_write(self->cart, "xyz", 3));
	EXPECT_TRUE(HOLDS(TAPE, REC_XYZ));
}

TEST_F(cart, the_operator)
{
	ASSERT_EQ(NULL, CHANGE(TAPE, .capacity_bytes = 5));
	EXPECT_EQ(5, cart_capacity(self->cart, 9));
	EXPECT_NE(NULL, CHANGE("no/such"));
	EXPECT_EQ(NULL, CHANGE(FAULT(FAULT_HANG, FAULT_NOW)));
	EXPECT_EQ(CART_HANG, SPACE());
	EXPECT_EQ(NULL, CHANGE(FAULT(FAULT_RESET, FAULT_NOW)));
	EXPECT_EQ(NULL, CHANGE("other", FAULT(FAULT_EJECT, 0)));
	EXPECT_EQ(9, cart_capacity(self->cart, 9));
	EXPECT_EQ(CART_ABSENT, cart_write_mark(self->cart));
	EXPECT_FALSE(cart_present(self->cart));
	EXPECT_STREQ("the drive holds no cartridge", CHANGE(FAULT(FAULT_EJECT, FAULT_NOW)));
	EXPECT_STREQ("ifreif", self->events);
}

TEST_F(cart, damage_is_a_last_bad_record_and_is_kept)
{
	ASSERT_TRUE(PUT(TAPE, REC_XY "\x09\0\0\0rescue"));
	ASSERT_EQ(NULL, CHANGE(TAPE));
	EXPECT_EQ(CART_OK, SPACE());
	EXPECT_EQ(CART_BAD, SPACE());
	EXPECT_EQ(CART_END_OF_DATA, SPACE());
	EXPECT_EQ(CART_WRITE_ERROR, cart_write_mark(self->cart));
	EXPECT_EQ(CART_BAD, cart_back(self->cart, NULL));
	EXPECT_STREQ("0: 1 objects, 0 marks, 2 bytes", position(self->cart));
	EXPECT_TRUE(HOLDS(TAPE, REC_XY "\x09\0\0\0rescue"));
}

TEST_F(cart, partitions_are_two_files)
{
	ASSERT_EQ(NULL, CHANGE(TAPE));
	EXPECT_EQ(CART_END_OF_DATA, cart_select(self->cart, 1));
	ASSERT_EQ(CART_OK, cart_format(self->cart, 2));
	EXPECT_EQ(CART_OK, cart_write_mark(self->cart));
	ASSERT_EQ(NULL, CHANGE(TAPE));
	ASSERT_EQ(CART_OK, cart_select(self->cart, 1));
	EXPECT_EQ(CART_OK, cart_write(self->cart, "xy", 2));
	EXPECT_STREQ("1: 1 objects, 0 marks, 2 bytes", position(self->cart));
	EXPECT_TRUE(HOLDS(TAPE, MARK));
	EXPECT_TRUE(HOLDS(TAPE ".p1", REC_XY));

	ASSERT_EQ(CART_OK, cart_format(self->cart, 1));
	EXPECT_TRUE(HOLDS(TAPE, ""));
	EXPECT_EQ(-1, access(TAPE ".p1", F_OK));
}

TEST_F(cart, an_assumed_partition_gets_its_file_when_written)
{
	cart_assume_partitions(self->cart);
	ASSERT_EQ(NULL, CHANGE(TAPE));
	ASSERT_EQ(CART_OK, cart_select(self->cart, 1));
	EXPECT_EQ(CART_END_OF_DATA, SPACE());
	EXPECT_EQ(CART_BEGINNING, cart_back(self->cart, NULL));
	EXPECT_EQ(CART_OK, cart_erase(self->cart));
	EXPECT_EQ(-1, access(TAPE ".p1", F_OK));
	EXPECT_EQ(CART_OK, cart_write_mark(self->cart));
	EXPECT_TRUE(HOLDS(TAPE ".p1", MARK));
	EXPECT_TRUE(HOLDS(TAPE, REC_XY MARK BAD_Q REC_XYZ));
}

static int64_t size_of(const char *text)
{
	uint64_t value;

	return parse_size(text, &value) ? value : -1;
}

TEST(sizes)
{
	static const char *const bad[] = {
		"", "k", "-1", " 1", "1.5M", "1kk", "1x", "0x", "16777216T", "18446744073709551616",
	};

	EXPECT_EQ(10, size_of("010"));
	EXPECT_EQ(31, size_of("0x1f"));
	EXPECT_EQ(10240, size_of("10k"));
	EXPECT_EQ(2097152, size_of("2M"));
	EXPECT_EQ(5368709120, size_of("5G"));
	for (size_t i = 0; i < ARRAY_SIZE(bad); i++)
		EXPECT_EQ(-1, size_of(bad[i]));
}

TEST_HARNESS_MAIN
