// SPDX-License-Identifier: GPL-2.0-only
/* test: guest=none */
/* Firmware files in each form, whole and damaged. The contents are made up. */
#include <sys/mman.h>

#include <kselftest_harness.h>

#include <tools/qstusb/firmware.h>

#define NR_RECORDS	100
#define NR_OTHER	70
#define FX2_OFFSET	0x2fe0
#define DRIVER_BYTES	27472

static uint8_t file[DRIVER_BYTES];
static struct firmware firmware;

/* @width is that of the length and the address: 4 in a .fw file, 2 in the driver. */
static size_t put_list(uint8_t *to, unsigned int width, unsigned int nr_records, uint8_t fill)
{
	unsigned int stride = width == 4 ? 28 : 22, data = width == 4 ? 12 : 5;

	memset(to, 0, (nr_records + 1) * stride);
	for (unsigned int i = 0; i < nr_records; i++, to += stride) {
		to[0] = 16;
		to[width] = i * 16;
		to[width + 1] = i * 16 >> 8;
		memset(to + data, fill + i, 16);
	}
	to[2 * width] = 1;
	return (nr_records + 1) * stride;
}

static int load(size_t size, enum firmware_chip chip)
{
	int fd = memfd_create("firmware", 0), ret = -2;
	char path[32];

	snprintf(path, sizeof(path), "/proc/self/fd/%d", fd);
	if (write(fd, file, size) == size)
		ret = firmware_read(&firmware, path, chip);
	close(fd);
	return ret;
}

static bool holds(unsigned int nr_records, uint8_t fill)
{
	for (unsigned int i = 0; i < nr_records; i++) {
		const struct firmware_record *record = &firmware.records[i];

		if (record->address != i * 16 || record->len != 16 ||
		    record->data[0] != (uint8_t)(fill + i) || record->data[15] != record->data[0])
			return false;
	}
	return firmware.nr_records == nr_records;
}

static bool refused(size_t size, enum firmware_chip chip, const char *words)
{
	if (load(size, chip) == -1 && strstr(firmware.fault, words))
		return true;
	printf("# the fault is '%s'\n", firmware.fault);
	return false;
}

FIXTURE(list) {
	size_t size, stride;
	uint8_t *middle;
};

FIXTURE_VARIANT(list) {
	unsigned int width;
};

FIXTURE_VARIANT_ADD(list, wide) { 4 };
FIXTURE_VARIANT_ADD(list, narrow) { 2 };

FIXTURE_SETUP(list)
{
	self->size = put_list(file, variant->width, NR_RECORDS, 0x20);
	self->stride = self->size / (NR_RECORDS + 1);
	self->middle = file + 50 * self->stride;
}

FIXTURE_TEARDOWN(list) {}

TEST_F(list, is_read_whole)
{
	ASSERT_EQ(0, load(self->size, CHIP_FX2));
	EXPECT_TRUE(holds(NR_RECORDS, 0x20));
}

TEST_F(list, cut_anywhere_is_refused)
{
	for (size_t size = 0; size < self->size; size++)
		ASSERT_EQ(-1, load(size, CHIP_FX2));
	EXPECT_TRUE(refused(self->size - 1, CHIP_FX2, "cut off after 100 records"));
}

TEST_F(list, long_record_is_refused)
{
	self->middle[0] = 17;
	EXPECT_TRUE(refused(self->size, CHIP_FX2, "record 50 claims 17 bytes"));
}

TEST_F(list, record_on_the_reset_register_is_refused)
{
	self->middle[variant->width] = 0x00;
	self->middle[variant->width + 1] = 0xe6;
	EXPECT_TRUE(refused(self->size, CHIP_FX2, "record 50, at 0xe600, is outside"));
}

TEST_F(list, address_that_wraps_is_refused)
{
	memset(self->middle + variant->width, 0xff, variant->width);
	EXPECT_TRUE(refused(self->size, CHIP_FX2, "is outside"));
}

TEST_F(list, early_end_is_refused)
{
	self->middle[2 * variant->width] = 1;
	EXPECT_TRUE(refused(self->size, CHIP_FX2, "more data follows end record 50"));
}

TEST_F(list, early_end_at_the_last_record_is_refused)
{
	file[(NR_RECORDS - 1) * self->stride + 2 * variant->width] = 1;
	EXPECT_TRUE(refused(self->size, CHIP_FX2, "more data follows end record 99"));
}

TEST_F(list, lost_beginning_is_refused)
{
	memmove(file, self->middle, 51 * self->stride);
	EXPECT_TRUE(refused(51 * self->stride, CHIP_FX2, "no code for address 0"));
}

TEST(any_type_ends_a_list)
{
	size_t size = put_list(file, 4, NR_RECORDS, 0);

	memcpy(file + NR_RECORDS * 28 + 8, "\0\0\0\1", 4);
	ASSERT_EQ(0, load(size, CHIP_FX));
	EXPECT_TRUE(holds(NR_RECORDS, 0));
}

FIXTURE(driver) {
	uint8_t *fx;
};

FIXTURE_VARIANT(driver) {
	size_t fx_offset;
};

FIXTURE_VARIANT_ADD(driver, fx_first) { FX2_OFFSET - (NR_OTHER + 1) * 22 };
FIXTURE_VARIANT_ADD(driver, fx_last) { FX2_OFFSET + (NR_RECORDS + 1) * 22 };

FIXTURE_SETUP(driver)
{
	for (size_t i = 0; i < sizeof(file); i++)
		file[i] = random() % 3 ? 0 : random() % 24;
	memcpy(file, "MZ", 2);
	self->fx = file + variant->fx_offset;
	put_list(file + FX2_OFFSET, 2, NR_RECORDS, 0x20);
	put_list(self->fx, 2, NR_OTHER, 0x90);
}

FIXTURE_TEARDOWN(driver) {}

TEST_F(driver, gives_each_chip_its_own)
{
	ASSERT_EQ(0, load(sizeof(file), CHIP_FX2));
	EXPECT_TRUE(holds(NR_RECORDS, 0x20));
	ASSERT_EQ(0, load(sizeof(file), CHIP_FX));
	EXPECT_TRUE(holds(NR_OTHER, 0x90));
}

TEST_F(driver, damage_yields_neither_a_part_nor_the_other_list)
{
	for (unsigned int i = 0; i < NR_OTHER; i++) {
		self->fx[i * 22] = 0xff;
		ASSERT_EQ(-1, load(sizeof(file), CHIP_FX));
		self->fx[i * 22] = 16;
	}
	file[FX2_OFFSET + 50 * 22] = 0xff;
	EXPECT_TRUE(refused(sizeof(file), CHIP_FX2, "record 50 claims"));
}

TEST_HARNESS_MAIN
