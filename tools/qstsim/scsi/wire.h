/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What the drives have in common on the bus: opcodes, sense keys and byte
 * order. The models test the driver, so they share no table with it.
 */
#ifndef QSTSIM_SCSI_WIRE_H
#define QSTSIM_SCSI_WIRE_H

#include <stdint.h>
#include <sys/param.h>

enum opcode {
	OP_TEST_UNIT_READY	= 0x00,
	OP_REWIND		= 0x01,
	OP_REQUEST_SENSE	= 0x03,
	OP_READ_BLOCK_LIMITS	= 0x05,
	OP_READ			= 0x08,
	OP_WRITE		= 0x0a,
	OP_READ_REVERSE		= 0x0f,
	OP_WRITE_FILEMARKS	= 0x10,
	OP_SPACE		= 0x11,
	OP_INQUIRY		= 0x12,
	OP_VERIFY		= 0x13,
	OP_RECOVER		= 0x14,
	OP_MODE_SELECT		= 0x15,
	OP_RESERVE		= 0x16,
	OP_RELEASE		= 0x17,
	OP_COPY			= 0x18,
	OP_ERASE		= 0x19,
	OP_MODE_SENSE		= 0x1a,
	OP_LOAD_UNLOAD		= 0x1b,
	OP_RECEIVE_DIAGNOSTIC	= 0x1c,
	OP_SEND_DIAGNOSTIC	= 0x1d,
	OP_PREVENT_ALLOW	= 0x1e,
	OP_READ_CAPACITY	= 0x25,
	OP_LOCATE		= 0x2b,
	OP_READ_POSITION	= 0x34,
	OP_WRITE_BUFFER		= 0x3b,
	OP_READ_BUFFER		= 0x3c,
	OP_LOG_SELECT		= 0x4c,
	OP_LOG_SENSE		= 0x4d,
};

/* Vendor commands of QIC drives that are older than READ POSITION and LOCATE. */
#define OP_REQUEST_BLOCK_ADDRESS	0x02
#define OP_SEEK_BLOCK			0x0c

enum sense_key {
	KEY_NO_SENSE		= 0x0,
	KEY_RECOVERED		= 0x1,
	KEY_NOT_READY		= 0x2,
	KEY_MEDIUM		= 0x3,
	KEY_HARDWARE		= 0x4,
	KEY_ILLEGAL		= 0x5,
	KEY_ATTENTION		= 0x6,
	KEY_PROTECT		= 0x7,
	KEY_BLANK		= 0x8,
	KEY_COPY_ABORTED	= 0xa,
	KEY_ABORTED		= 0xb,
	KEY_OVERFLOW		= 0xd,
	KEY_MISCOMPARE		= 0xe,
};

/* Extended sense: byte 0, then byte 2. */
#define SENSE_CURRENT		0x70
#define SENSE_DEFERRED		0x71
#define SENSE_VALID		0x80
#define SENSE_MARK		0x80
#define SENSE_EOM		0x40
#define SENSE_ILI		0x20
#define SENSE_HEADER_BYTES	8

/* Bits in byte 1 of a command. */
#define CDB_FIXED		0x01
#define CDB_IMMEDIATE		0x01
#define CDB_SILI		0x02
#define CDB_BYTE_COMPARE	0x02
#define CDB_ERASE_LONG		0x01
#define CDB_ERASE_IMMEDIATE	0x02
#define CDB_SETMARKS		0x02
#define CDB_NO_DESCRIPTOR	0x08
#define CDB_CHANGE_PARTITION	0x02
#define CDB_SELF_TEST		0x04
#define CDB_OFF_LINE		0x03	/* DevOfL and UnitOfL */

/* Byte 4 of LOAD/UNLOAD. */
#define LOAD_LOAD		0x01
#define LOAD_RETENSION		0x02
#define LOAD_EOT		0x04

enum space_code {
	SPACE_BLOCKS,
	SPACE_FILEMARKS,
	SPACE_SEQUENTIAL,
	SPACE_END_OF_DATA,
	SPACE_SETMARKS,
};

#define MODE_HEADER_BYTES	4
#define MODE_DESCRIPTOR_BYTES	8
#define MODE_PROTECTED		0x80	/* header byte 2 */
#define MODE_BUFFERED		0x10
#define MODE_SAME_DENSITY	0x7f
#define MODE_PAGE_MASK		0x3f
#define MODE_ALL_PAGES		0x3f

#define TYPE_SEQUENTIAL		0x01
#define INQUIRY_REMOVABLE	0x80
#define REVISION_BYTES		4

static inline uint32_t get_be(const uint8_t *field, unsigned int nr_bytes)
{
	uint32_t value = 0;

	while (nr_bytes--)
		value = value << 8 | *field++;
	return value;
}

static inline void put_be(uint8_t *field, unsigned int nr_bytes, uint64_t value)
{
	while (nr_bytes--) {
		field[nr_bytes] = value;
		value >>= 8;
	}
}

/* An ASCII field: left-aligned, and padded with spaces. */
static inline void put_text(uint8_t *field, unsigned int nr_bytes, const char *text)
{
	while (nr_bytes--)
		*field++ = *text ? *text++ : ' ';
}

#endif
