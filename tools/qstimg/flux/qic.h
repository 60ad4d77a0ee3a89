/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The recorded block of QIC-11, and the one that QIC-24, QIC-120 and QIC-150 share. Throughout
 * the flux decoder, a number such as (5.1) is a section of QIC-24, revision D, and (TDC 6.7) is
 * one of the Tandberg TDC 3600's manual. A cell holds one recorded bit. A group is the five
 * cells that encode one nibble in GCR (group coded recording).
 */
#ifndef QST_FLUX_QIC_H
#define QST_FLUX_QIC_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define QIC24_CELLS_PER_INCH	10000	/* 3.3 */
#define DENSE_CELLS_PER_INCH	12500	/* QIC-120 and QIC-150 (TDC 3.6.5) */
#define GROUP_CELLS		5
#define BLOCK_BYTES		512
#define DATA_GROUPS		(2 * BLOCK_BYTES)
#define MAX_GROUPS		(DATA_GROUPS + 2 * (4 + CRC_BYTES))	/* with address and CRC */
#define MAX_BLOCK_NUMBER	0xfffff
#define QIC11_ADDRESSES		256
#define CRC_START		0xffff	/* 5.5 */
#define CRC_BYTES		2

#define GROUP_FIRST_CELL	0x10	/* G4 is recorded first (3.2) */
#define GROUP_AMBLE		0x1f	/* preamble (5.1) and postamble (5.6) */
#define GROUP_MARKER		0x07	/* 5.2 */
#define GROUP_FILEMARK		0x05	/* 6.0 */
#define GROUP_ARCHIVE_FILEMARK	0x1c	/* QIC-11, as the Sidewinder's manual has it */
#define FILEMARK_NIBBLE		0xf	/* a filemark group's value in the CRC */

/* The data of a control block (5.4.4). */
#define CONTROL_NIBBLE		1
#define CONTROL_DRIVE		0
#define CONTROL_TYPE		1
#define CONTROL_COUNT		2
#define CONTROL_FOUR_TRACKS	0x04
#define CONTROL_NINE_TRACKS	0x09
#define CONTROL_TRACK_START	0x01	/* the lowest type that has a meaning */
#define CONTROL_PARTIAL		0x04	/* the highest */

#define QIC150_CONTROL_NIBBLE	2	/* block 1 of every QIC-150 tape (TDC 6.10) */

enum qic_format {
	QIC_UNKNOWN,
	QIC_11,
	QIC_24,
	QIC_120,
	QIC_150,
};

/**
 * struct qic_spec - the figures of a recording format
 * @name: such as "QIC-24"
 * @cells_per_inch: the density
 * @speed_ips: the usual tape speed
 * @nr_tracks: the most tracks
 * @track_blocks: about how many blocks a track of 600 feet holds
 */
struct qic_spec {
	const char *name;
	int cells_per_inch;
	int speed_ips;
	int nr_tracks;
	int track_blocks;
};

/**
 * struct block - the decoded fields of a block
 * @data: all ones in a filemark
 * @address: the block's number; in QIC-11, its low eight bits
 * @track: 0 in QIC-11
 * @control: the control nibble, which is 0 for data and filemarks
 * @filemark: the block is a filemark
 * @unverified: an Archive-style filemark whose CRC did not match; none is documented
 */
struct block {
	uint8_t data[BLOCK_BYTES];
	uint32_t address;
	uint8_t track;
	uint8_t control;
	bool filemark;
	bool unverified;
};

const struct qic_spec *qic_spec(enum qic_format format);

static inline const char *qic_name(enum qic_format format)
{
	return qic_spec(format)->name;
}

static inline bool qic_is_dense(enum qic_format format)
{
	return qic_spec(format)->cells_per_inch == DENSE_CELLS_PER_INCH;
}

/* The number of groups from the start of the data to the end of the CRC. */
int qic_groups(enum qic_format format);

uint8_t gcr_encode(unsigned int nibble);

/* Returns the nibble, or -1 if @group is not a valid data code. */
int gcr_decode(unsigned int group);

uint16_t qic_crc(uint16_t crc, const uint8_t *bytes, size_t len);

void block_to_groups(const struct block *block, enum qic_format format, uint8_t *groups);

/*
 * Returns true if every group is valid and the CRC matches. @block is filled in either
 * case, with 0 for an invalid group. If *@format is QIC_UNKNOWN, it is set to QIC_11 or
 * QIC_24, according to where the postamble starts.
 */
bool block_from_groups(struct block *block, enum qic_format *format,
		       const uint8_t groups[MAX_GROUPS]);

#endif
