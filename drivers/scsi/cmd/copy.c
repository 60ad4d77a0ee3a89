// SPDX-License-Identifier: GPL-2.0-only
/* COPY, with one segment between the tape and another device on its bus (SCSI-2 8.2.3). */
#include <linux/bitfield.h>
#include <scsi/scsi_host.h>

#include <drivers/scsi/execute.h>
#include <drivers/scsi/sense.h>

#include "copy.h"

enum copy_function {
	COPY_DISK_TO_TAPE	= 0,
	COPY_TAPE_TO_DISK	= 1,
	COPY_TAPE_TO_TAPE	= 3,
};

struct copy_list {
	u8 function;
	u8 reserved[3];
	u8 source;
	u8 destination;
	union {
		struct {
			__be16 tape_block_size;
			__be32 nr_blocks;
			__be32 first_block;
		} __packed disk;
		struct {
			__be16 reserved;
			__be16 source_block_size;
			__be16 destination_block_size;
			__be32 nr_blocks;
		} __packed tape;
	};
} __packed;

#define COPY_FUNCTION		GENMASK(7, 3)
#define COPY_ID			GENMASK(7, 5)
#define COPY_LUN		GENMASK(2, 0)
#define MAX_ID_OR_LUN		7
/* The size of the tape's blocks in a copy with a disk, if the drive is in variable-block mode. */
#define DEFAULT_BLOCK_BYTES	512

/* With COPY ABORTED, these sense bytes give the offset of each device's status and sense. */
#define SENSE_SOURCE		8
#define SENSE_DESTINATION	9
#define FIXED_SENSE		0x70
#define FLAGS_KEY		GENMASK(3, 0)

bool qst_scsi_copy_writes(const struct qst_scsi_command *command)
{
	const struct copy_list *list = command->data;

	return FIELD_GET(COPY_FUNCTION, list->function) == COPY_DISK_TO_TAPE;
}

static bool with_disk(const struct qst_copy *copy)
{
	return copy->way == QST_COPY_TO_DISK || copy->way == QST_COPY_FROM_DISK;
}

static bool to_this_tape(const struct qst_copy *copy)
{
	return copy->way == QST_COPY_FROM_DISK || copy->way == QST_COPY_FROM_TAPE;
}

static const char *why_invalid(struct qst_drive *drive, const struct qst_copy *copy)
{
	const struct scsi_device *sdev = to_scsi(drive)->sdev;

	if (copy->id > MAX_ID_OR_LUN || copy->lun > MAX_ID_OR_LUN || sdev->id > MAX_ID_OR_LUN ||
	    sdev->lun > MAX_ID_OR_LUN)
		return "COPY reaches only ids and logical units from 0 to 7";
	if (copy->id == sdev->id && copy->lun == sdev->lun)
		return "that is the drive's own id";
	if (copy->id == sdev->host->this_id)
		return "that is the host adapter's id";
	if (copy->disk_block > (with_disk(copy) ? U32_MAX - copy->count + 1 : 0))
		return "COPY cannot reach that disk block";
	if (drive->medium.format.block_size > U16_MAX)
		return "COPY takes blocks of at most 65535 bytes";
	return NULL;
}

static void fill_parameter_list(struct qst_drive *drive, const struct qst_copy *copy,
				struct copy_list *list)
{
	const struct scsi_device *sdev = to_scsi(drive)->sdev;
	u8 own = FIELD_PREP(COPY_ID, sdev->id) | FIELD_PREP(COPY_LUN, sdev->lun);
	u8 other = FIELD_PREP(COPY_ID, copy->id) | FIELD_PREP(COPY_LUN, copy->lun);
	u32 block_size = drive->medium.format.block_size;
	u8 function = COPY_TAPE_TO_TAPE;

	*list = (struct copy_list){
		.source = to_this_tape(copy) ? other : own,
		.destination = to_this_tape(copy) ? own : other,
	};
	if (with_disk(copy)) {
		function = to_this_tape(copy) ? COPY_DISK_TO_TAPE : COPY_TAPE_TO_DISK;
		list->disk.tape_block_size = cpu_to_be16(block_size ?: DEFAULT_BLOCK_BYTES);
		list->disk.nr_blocks = cpu_to_be32(copy->count);
		list->disk.first_block = cpu_to_be32(copy->disk_block);
	} else {
		list->tape.source_block_size = cpu_to_be16(block_size);
		list->tape.destination_block_size = cpu_to_be16(block_size);
		list->tape.nr_blocks = cpu_to_be32(copy->count);
	}
	list->function = FIELD_PREP(COPY_FUNCTION, function);
}

/* Decode this drive's sense within COPY ABORTED. A failure of the other device is an error. */
static enum qst_event copy_aborted_event(const struct qst_scsi_reply *reply,
					 const struct qst_copy *copy)
{
	u32 at = reply->sense[to_this_tape(copy) ? SENSE_DESTINATION : SENSE_SOURCE];
	const u8 *sense = &reply->sense[min(at + 1, qst_scsi_sense_len(reply))];
	u8 flags, key;

	if (!at || at + 1 + SENSE_FLAGS_BYTE >= qst_scsi_sense_len(reply) ||
	    (sense[0] & FIXED_SENSE) != FIXED_SENSE)
		return QST_MEDIUM_ERROR;
	flags = sense[SENSE_FLAGS_BYTE];
	key = FIELD_GET(FLAGS_KEY, flags);
	if (key == BLANK_CHECK && !to_this_tape(copy))
		return QST_END_OF_DATA;
	if (key == NO_SENSE && flags & SENSE_FILEMARK)
		return QST_FILEMARK;
	return key == NO_SENSE && flags & SENSE_EOM ? QST_EARLY_WARNING : QST_MEDIUM_ERROR;
}

struct qst_result qst_scsi_copy(struct qst_drive *drive, const struct qst_copy *copy)
{
	struct qst_scsi_command command = {
		.cdb = { COPY, [4] = sizeof(struct copy_list) },
		.duration = QST_SCSI_LONG,
		.direction = DMA_TO_DEVICE,
		.data = to_scsi(drive)->page,
		.len = sizeof(struct copy_list),
	};
	const char *why = why_invalid(drive, copy);
	struct qst_scsi_reply reply;
	enum qst_event event;
	u32 done = 0;

	if (!with_disk(copy) && to_scsi(drive)->lacks & QST_LACKS_TAPE_COPY) {
		qst_explain(drive, "the drive can COPY only to and from a disk");
		return qst_result(QST_UNSUPPORTED, 0);
	}
	if (why) {
		qst_explain(drive, "%s", why);
		return qst_result(QST_REFUSED, 0);
	}
	fill_parameter_list(drive, copy, command.data);
	event = qst_scsi_run(drive, &command, &reply);
	if (!event)
		return qst_result(QST_OK, copy->count);

	if (reply.has_residue && reply.residue >= 0 && reply.residue <= copy->count)
		done = copy->count - reply.residue;
	if (reply.key == COPY_ABORTED && (event == QST_FAULT || event == QST_DRIVE_ERROR))
		event = copy_aborted_event(&reply, copy);
	if (event == QST_DRIVE_ERROR)
		event = to_this_tape(copy) ? QST_FAULT : QST_MEDIUM_ERROR;
	if (event == QST_WRONG_LENGTH || (done && qst_scsi_refused(event)))
		event = QST_MEDIUM_ERROR;
	return qst_result(event, done);
}
