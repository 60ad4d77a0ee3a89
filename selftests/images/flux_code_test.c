// SPDX-License-Identifier: GPL-2.0-only
/* test: guest=none */
/*
 * The codec against QIC-24's own figures. The CRCs are remainders of long
 * division by x^16 + x^12 + x^5 + 1, the first 16 bits having been inverted.
 */
#include <kselftest_harness.h>

#include <tools/qstimg/flux/qic.h>

/* 3.2 */
static const char *const table[16] = {
	"11001", "11011", "10010", "10011", "11101", "10101", "10110", "10111",
	"11010", "01001", "01010", "01011", "11110", "01101", "01110", "01111",
};

static int group(const char *cells)
{
	return strtol(cells, NULL, 2);
}

/* The groups after the data, as hexadecimal digits. */
static const char *trailer(const struct block *block, enum qic_format format)
{
	static char digits[MAX_GROUPS - DATA_GROUPS + 1];
	uint8_t groups[MAX_GROUPS];

	memset(digits, 0, sizeof(digits));
	block_to_groups(block, format, groups);
	for (int i = DATA_GROUPS; i < qic_groups(format); i++)
		for (int nibble = 0; nibble < 16; nibble++)
			if (groups[i] == group(table[nibble]))
				digits[i - DATA_GROUPS] = "0123456789abcdef"[nibble];
	return digits;
}

TEST(group_code)
{
	int legal = 0;

	for (int nibble = 0; nibble < 16; nibble++) {
		EXPECT_EQ(group(table[nibble]), gcr_encode(nibble));
		EXPECT_EQ(nibble, gcr_decode(group(table[nibble])));
	}
	for (int any = 0; any < 32; any++)
		legal += gcr_decode(any) >= 0;
	EXPECT_EQ(16, legal);
}

TEST(marker)
{
	EXPECT_EQ(group("1111100111"), GROUP_AMBLE << GROUP_CELLS | GROUP_MARKER);
}

TEST(address_and_crc)
{
	struct block block = { .address = 1 };

	EXPECT_EQ(0x29b1, qic_crc(CRC_START, (const uint8_t *)"123456789", 9));
	EXPECT_STREQ("00000001357a", trailer(&block, QIC_24));
	EXPECT_STREQ("0156d6", trailer(&block, QIC_11));
	for (int i = 0; i < BLOCK_BYTES; i++)
		block.data[i] = i;
	block.track = 8;
	block.control = 1;
	block.address = 0xabcde;
	EXPECT_STREQ("081abcde9920", trailer(&block, QIC_24));
}

TEST(filemark)
{
	struct block block = { .filemark = true, .address = 2 }, back;
	enum qic_format format = QIC_24;
	uint8_t groups[MAX_GROUPS];

	EXPECT_STREQ("00000002192e", trailer(&block, format));
	block_to_groups(&block, format, groups);
	for (int i = 0; i < 1024; i++)
		ASSERT_EQ(group("00101"), groups[i]);
	ASSERT_TRUE(block_from_groups(&back, &format, groups));
	EXPECT_TRUE(back.filemark);

	/* Data of all ones has the same CRC, but is no filemark; and a mixture is neither. */
	memset(groups, group("01111"), 1023);
	EXPECT_FALSE(block_from_groups(&back, &format, groups));
	groups[1023] = group("01111");
	ASSERT_TRUE(block_from_groups(&back, &format, groups));
	EXPECT_FALSE(back.filemark);
}

TEST_HARNESS_MAIN
