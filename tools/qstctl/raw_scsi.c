// SPDX-License-Identifier: GPL-2.0-only
#include <scsi/scsi.h>
#include <scsi/sg.h>
#include <string.h>

#include "raw_scsi.h"

/* The commands that are sent this way move the tape by a few records at most. */
#define TIMEOUT_MS		(900 * 1000)
#define SENSE_BYTES		32
#define FIRST_10_BYTE_OPCODE	0x20

#define SENSE_VALID		0x80
#define SENSE_FORMAT		0x7e
#define SENSE_FIXED		0x70
#define SENSE_DESCRIPTORS	0x72
#define SENSE_KEY		0x0f
#define SENSE_FILEMARK		0x80

static void decode_sense(const uint8_t *sense, struct raw_reply *reply)
{
	if ((sense[0] & SENSE_FORMAT) == SENSE_DESCRIPTORS) {
		reply->key = sense[1] & SENSE_KEY;
	} else if ((sense[0] & SENSE_FORMAT) == SENSE_FIXED) {
		reply->key = sense[2] & SENSE_KEY;
		reply->filemark = sense[2] & SENSE_FILEMARK;
		reply->has_residue = sense[0] & SENSE_VALID;
		reply->residue = big_endian(&sense[3], sizeof(reply->residue));
	}
}

int raw_try_command(struct drive *drive, const uint8_t cdb[RAW_CDB_BYTES], size_t len,
		    struct raw_reply *reply)
{
	uint8_t sense[SENSE_BYTES] = {};
	struct sg_io_hdr header = {
		.interface_id = 'S',
		.dxfer_direction = len ? SG_DXFER_FROM_DEV : SG_DXFER_NONE,
		.cmd_len = cdb[0] < FIRST_10_BYTE_OPCODE ? 6 : 10,
		.mx_sb_len = sizeof(sense),
		.dxfer_len = len,
		.dxferp = reply->data,
		.cmdp = (uint8_t *)cdb,
		.sbp = sense,
		.timeout = TIMEOUT_MS,
	};

	memset(reply, 0, sizeof(*reply));
	if (qst_drive_ioctl(drive->handle, SG_IO, &header))
		return errno;
	decode_sense(sense, reply);
	reply->good = (!header.status && !header.host_status) ||
		      (reply->key == RECOVERED_ERROR && !reply->filemark);
	return 0;
}

struct raw_reply raw_command(struct drive *drive, const uint8_t cdb[RAW_CDB_BYTES], size_t len)
{
	struct raw_reply reply;
	int err = raw_try_command(drive, cdb, len, &reply);

	if (err)
		fail(err, "cannot send the command %02Xh: %s", cdb[0], strerror(err));
	return reply;
}
