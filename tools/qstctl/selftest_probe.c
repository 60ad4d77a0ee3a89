// SPDX-License-Identifier: GPL-2.0-only
/*
 * Find out what a SCSI or ATAPI drive really does. The driver puts the tape at a known record,
 * the command in question goes straight to the drive, and the record that is read next shows
 * where the tape went. So a drive that answers GOOD and goes astray is found out too.
 */
#include <fcntl.h>
#include <scsi/scsi.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mtio.h>
#include <unistd.h>

#include "raw_scsi.h"
#include "selftest.h"

#define REQUEST_BLOCK_ADDRESS	0x02
#define READ_POSITION		0x34
#define POSITION_BYTES		20
#define POSITION_UNKNOWN	0x04
#define POSITION_DEVICE_ADDRESS	0x01
#define BLOCK_ADDRESS_BYTES	3
#define READ_FIXED		0x01
#define CAPACITY_LOG		0x31
#define LOG_CURRENT_VALUES	0x40
#define LOG_PAGE_CODE		0x3f
#define FIRST_REMAINING_CAPACITY 0x0001

#define QIC_BLOCK_BYTES		512
/* How much too far a SPACE is asked to go, which should be its residue. */
#define EXCESS			5
/* With fewer, rounding would decide the unit. */
#define MIN_UNITS_MEASURED	4

enum space_code { BLOCKS = 0, FILEMARKS = 1, TO_END_OF_DATA = 3 };

enum density { QIC11 = 0x04, QIC24 = 0x05, QIC11_9_TRACK = 0x84 };

/* NRZI at 800 bpi, PE at 1600 and 3200, GCR at 6250, and HP's GCR with compression. */
static const uint8_t reel_densities[] = { 0x01, 0x02, 0x06, 0x03, 0xc3 };

static bool is_scsi1(struct drive *drive)
{
	struct mtget status;

	drive_check(drive, qst_drive_ioctl(drive->handle, MTIOCGET, &status), "get its status");
	return status.mt_type == MT_ISSCSI1;
}

/* Returns NULL, or why no command can be sent straight to the drive. */
const char *probe_obstacle(struct drive *drive)
{
	static const uint8_t cdb[RAW_CDB_BYTES] = { TEST_UNIT_READY };
	struct raw_reply reply;

	drive_open(drive, O_RDWR);
	if (raw_try_command(drive, cdb, 0, &reply) == EPERM)
		return "it needs CAP_SYS_RAWIO";
	return NULL;
}

static struct raw_reply space(struct drive *drive, enum space_code code, int32_t count)
{
	const uint8_t cdb[RAW_CDB_BYTES] = { SPACE, code, count >> 16, count >> 8, count };

	return raw_command(drive, cdb, 0);
}

/* The last probe may have left a deferred error, or cost the position. */
static void go_to_record(struct drive *drive, int file, int number)
{
	attempt(step_rewind, drive, json_root());
	go_to_file(drive, file);
	if (number)
		tape_op(drive, MTFSR, number * blocks_per_record(), "space over blocks");
}

static bool spaces_blocks(struct drive *drive, int nr_records)
{
	go_to_record(drive, 1, 2);
	return space(drive, BLOCKS, nr_records * (int)blocks_per_record()).good &&
	       next_record_is(drive, 1, 2 + nr_records);
}

static bool spaces_back_filemarks(struct drive *drive)
{
	go_to_record(drive, 2, 1);
	return space(drive, FILEMARKS, -1).good && next_is_filemark(drive) &&
	       next_record_is(drive, 2, 0);
}

static bool spaces_to_end(struct drive *drive)
{
	struct raw_reply reply;

	go_to_record(drive, 1, 0);
	reply = space(drive, TO_END_OF_DATA, 0);
	return (reply.good || reply.key == BLANK_CHECK) && !next_record_is(drive, 1, 0);
}

/* The driver copes with a residue that is missing or has either sign, but not with a wrong one. */
static bool residue_is_wrong(struct drive *drive, int direction)
{
	int32_t to_filemark = NR_RECORDS_IN_FILE_1 / 2 * blocks_per_record();
	struct raw_reply reply;

	go_to_record(drive, 1, NR_RECORDS_IN_FILE_1 / 2);
	reply = space(drive, BLOCKS, direction * (to_filemark + EXCESS));
	return reply.filemark && reply.has_residue && llabs(reply.residue) != EXCESS;
}

static void probe_spacing(struct drive *drive)
{
	bool forward = !owner_forbids("space-blocks") && spaces_blocks(drive, 1);
	bool back = !owner_forbids("space-back-blocks") && spaces_blocks(drive, -1);
	bool marks = !owner_forbids("space-back-filemarks") && spaces_back_filemarks(drive);

	found_feature("space-blocks", forward);
	found_feature("space-back-blocks", back);
	found_feature("space-back-filemarks", marks);
	/* An ATAPI drive steps back with LOCATE. */
	if (!quirk_is("atapi", "yes"))
		found_feature("can-bsr", back && marks && !owner_forbids("can-bsr"));
	if (!forward)
		return;
	found_feature("space-residues",
		      !residue_is_wrong(drive, 1) && !(back && residue_is_wrong(drive, -1)));
}

static bool is_reel(struct drive *drive)
{
	return memchr(reel_densities, drive_status(drive).density, sizeof(reel_densities));
}

/* On a reel the search for the end would run on through whatever was recorded there before. */
static void probe_end(struct drive *drive)
{
	if (is_reel(drive)) {
		found_feature("end-mark", false);
		found("closing-filemarks", "2");
		found_feature("space-to-end", false);
	} else if (!owner_forbids("space-to-end")) {
		found_feature("space-to-end", spaces_to_end(drive));
	}
}

/* Returns -1 if the drive gives no address. */
static int64_t read_address(struct drive *drive, uint8_t flags)
{
	const uint8_t old_cdb[RAW_CDB_BYTES] = { REQUEST_BLOCK_ADDRESS, [4] = BLOCK_ADDRESS_BYTES };
	const uint8_t cdb[RAW_CDB_BYTES] = { READ_POSITION, flags };
	struct raw_reply reply;

	if (is_scsi1(drive)) {
		reply = raw_command(drive, old_cdb, BLOCK_ADDRESS_BYTES);
		return reply.good ? (int64_t)big_endian(reply.data, BLOCK_ADDRESS_BYTES) : -1;
	}
	reply = raw_command(drive, cdb, POSITION_BYTES);
	if (!reply.good || reply.data[0] & POSITION_UNKNOWN)
		return -1;
	return big_endian(&reply.data[4], sizeof(uint32_t));
}

static void probe_addresses(struct drive *drive)
{
	int64_t at_bot, further;

	if (owner_forbids("addresses"))
		return;
	go_to_record(drive, 1, 1);
	further = read_address(drive, 0);
	found_feature("addresses", further >= 0);
	/* An ATAPI drive has one kind of address, and may hang if it is asked at BOT. */
	if (further < 0 || quirk_is("atapi", "yes"))
		return;
	if (!is_scsi1(drive) && !owner_forbids("device-addresses"))
		found_feature("device-addresses",
			      read_address(drive, POSITION_DEVICE_ADDRESS) >= 0);
	step_rewind(drive);
	at_bot = read_address(drive, 0);
	if (at_bot == 0 || at_bot == 1)
		found("first-address", text_of("%" PRId64, at_bot));
	if (at_bot == further)
		found_feature("verify-position", false);
}

static void probe_empty_read(struct drive *drive)
{
	static const uint8_t cdb[RAW_CDB_BYTES] = { READ_6, READ_FIXED };

	if (!quirk_is("atapi", "yes") || owner_forbids("empty-read"))
		return;
	go_to_record(drive, 1, 1);
	if (raw_command(drive, cdb, 0).key == ILLEGAL_REQUEST)
		found_feature("empty-read", false);
}

/* Only the first QIC controllers had to be told the format. Select the wrong one, and look. */
static void probe_density(struct drive *drive)
{
	uint32_t density = drive_status(drive).density;
	int other = density == QIC24 ? QIC11_9_TRACK : QIC24;

	if (density != QIC24 && density != QIC11 && density != QIC11_9_TRACK)
		return;
	step_rewind(drive);
	if (qst_drive_operate(drive->handle, MTSETDENSITY, other))
		return;
	found_feature("detects-density", next_record_is(drive, 0, 0));
	step_rewind(drive);
	tape_op(drive, MTSETDENSITY, density, "select the density again");
}

void step_probe(struct drive *drive)
{
	check_same_tape(drive);
	findings_begin(drive);
	probe_spacing(drive);
	probe_addresses(drive);
	probe_end(drive);
	probe_empty_read(drive);
	attempt(step_rewind, drive, json_root());
	probe_density(drive);
}

/* The drive has refused a variable block. If it takes fixed ones, leave it set to those. */
void probe_block_size(struct drive *drive)
{
	struct qst_status status = drive_status(drive);
	uint32_t bytes = status.min_block >= QIC_BLOCK_BYTES ? status.min_block : QIC_BLOCK_BYTES;

	step_rewind(drive);
	tape_op(drive, MTSETBLK, bytes, "write a variable block, or select fixed ones");
	found("block-size", text_of("%u", bytes));
	print_text("The drive refuses variable blocks, and is now set to blocks of %u bytes.\n",
		   bytes);
}

/* The remaining capacity in log page 31h, or -1. */
int64_t capacity_units_left(struct drive *drive)
{
	const uint8_t cdb[RAW_CDB_BYTES] = {
		LOG_SENSE, 0, LOG_CURRENT_VALUES | CAPACITY_LOG, [8] = RAW_DATA_BYTES
	};
	struct raw_reply reply;
	const uint8_t *first = &reply.data[4];

	if (!findings_possible() || !quirk_is("capacity-log", "yes") ||
	    raw_try_command(drive, cdb, RAW_DATA_BYTES, &reply) || !reply.good ||
	    (reply.data[0] & LOG_PAGE_CODE) != CAPACITY_LOG ||
	    big_endian(first, 2) != FIRST_REMAINING_CAPACITY || first[3] > sizeof(uint32_t))
		return -1;
	return big_endian(&first[4], first[3]);
}

/* Drives count bytes, KiB or MiB. The data did not compress, but gaps and padding use tape. */
void probe_capacity_unit(int64_t units_used, int64_t bytes)
{
	for (int64_t unit = 1; unit <= 1 << 20 && units_used >= MIN_UNITS_MEASURED; unit <<= 10)
		if (units_used * unit >= bytes / 2 && units_used * unit <= bytes * 4)
			found("capacity-unit", text_of("%" PRId64, unit));
}
