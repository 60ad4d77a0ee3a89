// SPDX-License-Identifier: GPL-2.0-only
/*
 * Sending a command through the block layer, once.
 *
 * The mid-layer sends a command without data again if it ends in DID_RESET, whatever
 * its retry count. Only a command's age stops that, so one that would do harm the
 * second time is made to look too old. A command is sent again here only when the
 * drive or the adapter says that it did not run.
 */
#include <linux/blk-mq.h>
#include <linux/delay.h>
#include <scsi/scsi.h>
#include <scsi/scsi_eh.h>

#include "scsi.h"

#define BUSY_POLL_MS		250
#define MAX_NOTICES		10
/* The mid-layer's own limit; more than 255 cannot be asked for. */
#define SENSE_REQUEST_BYTES	SCSI_SENSE_BUFFERSIZE
#define ASC_BECOMING_READY	0x04
#define ASC_PARAMETERS_CHANGED	0x2a

unsigned long qst_scsi_timeout(struct qst_drive *drive, enum qst_scsi_pace pace)
{
	u64 seconds = pace < QST_SCSI_LONG ? drive->config.timeout_s :
					     drive->config.long_timeout_s;

	if (pace == QST_SCSI_ERASING)
		seconds *= 8;
	seconds = seconds ?: to_scsi(drive)->profile->timeout_s[pace];
	return min_t(u64, seconds * HZ, INT_MAX / 2);
}

/*
 * The block layer copies a buffer of odd length into single pages, which may be more
 * than the adapter takes. The core's buffers for blocks have room behind them.
 */
static u32 padding(struct request_queue *queue, const struct qst_scsi_command *command)
{
	if ((command->cdb[0] != READ_6 && command->cdb[0] != WRITE_6) || command->user_data ||
	    DIV_ROUND_UP(command->len, PAGE_SIZE) <= queue_max_segments(queue) ||
	    blk_rq_aligned(queue, (unsigned long)command->data, command->len))
		return 0;
	return ALIGN(command->len, QST_DMA_ALIGN) - command->len;
}

static int map(struct request *req, const struct qst_scsi_command *command)
{
	struct request_queue *queue = req->q;

	if (!command->len)
		return 0;
	if (!command->user_data)
		return qst_rq_map_kern(queue, req, command->data,
				       command->len + padding(queue, command), GFP_NOIO);
	/* The block layer would copy the rest, and might fault once the block had been read. */
	if (!blk_rq_aligned(queue, (unsigned long)command->user_data, command->len) ||
	    blk_rq_map_user(queue, req, NULL, command->user_data, command->len, GFP_KERNEL))
		return -ENOMEM;
	return 0;
}

static blk_status_t execute(struct qst_scsi *scsi, struct request *req, bool moves_tape)
{
	blk_status_t status;

	qst_scsi_begin_own(scsi);
	status = blk_execute_rq(req, true);
	qst_scsi_end_own(scsi, moves_tape);
	return status;
}

/* A second REWIND or LOCATE ends where the first did. */
static bool repeating_harms(const struct qst_scsi_command *command)
{
	u8 opcode = command->cdb[0];

	return !command->len && command->pace != QST_SCSI_QUICK && opcode != SSC_REWIND &&
	       opcode != SSC_LOCATE && opcode != SSC_SEEK_BLOCK;
}

/* Returns the mid-layer's result, or an errno if the command was never queued. */
static int submit(struct qst_drive *drive, const struct qst_scsi_command *command,
		  struct qst_scsi_reply *reply)
{
	struct request_queue *queue = to_scsi(drive)->sdev->request_queue;
	bool out = command->len && command->direction == DMA_TO_DEVICE;
	unsigned long deadline;
	struct scsi_cmnd *scmd;
	struct request *req;
	struct bio *bio;
	int result;

	req = scsi_alloc_request(queue, out ? REQ_OP_DRV_OUT : REQ_OP_DRV_IN, 0);
	if (IS_ERR(req))
		return -ENODEV;
	result = map(req, command);
	if (result)
		goto free;
	bio = req->bio;

	scmd = blk_mq_rq_to_pdu(req);
	scmd->cmd_len = max_t(u8, COMMAND_SIZE(command->cdb[0]),
			      to_scsi(drive)->profile->packet_bytes);
	memcpy(scmd->cmnd, command->cdb, scmd->cmd_len);
	scmd->allowed = 0;
	req->timeout = qst_scsi_timeout(drive, command->pace);
	req->rq_flags |= RQF_QUIET;
	if (repeating_harms(command))
		scmd->jiffies_at_alloc -= req->timeout + 1;

	deadline = jiffies + req->timeout;
	if (execute(to_scsi(drive), req, command->pace != QST_SCSI_QUICK) && !scmd->result)
		result = DID_ERROR << 16;
	else
		result = scmd->result & S32_MAX;
	/* libata resets the drive after a timeout, and makes up a sense that says neither. */
	if (result && qst_scsi_hides_resets(to_scsi(drive)) && time_after_eq(jiffies, deadline))
		result = DID_TIME_OUT << 16;
	reply->resid = min(scmd->resid_len - min(scmd->resid_len, padding(queue, command)),
			   command->len);
	to_scsi(drive)->counts_bytes |= reply->resid && reply->resid < command->len;
	if (scmd->sense_len)
		memcpy(reply->sense, scmd->sense_buffer, sizeof(reply->sense));
	if (command->user_data)
		blk_rq_unmap_user(bio);
free:
	blk_mq_free_request(req);
	return result;
}

/* For an adapter that does not fetch the sense itself, and for sense that nothing announces. */
static void fetch_sense(struct qst_drive *drive, struct qst_scsi_reply *reply)
{
	/* The upper half of the page: the lower may hold the command's own data. */
	u8 *buf = to_scsi(drive)->page + PAGE_SIZE / 2;
	struct qst_scsi_command command = {
		.cdb = { REQUEST_SENSE, 0, 0, 0, SENSE_REQUEST_BYTES },
		.direction = DMA_FROM_DEVICE,
		.data = buf,
		.len = SENSE_REQUEST_BYTES,
	};
	struct qst_scsi_reply unused;

	memset(buf, 0, SENSE_REQUEST_BYTES);
	if (!submit(drive, &command, &unused))
		memcpy(reply->sense, buf, SENSE_REQUEST_BYTES);
}

static enum qst_event host_event(struct qst_drive *drive, int result)
{
	struct scsi_device *sdev = to_scsi(drive)->sdev;

	switch (host_byte(result)) {
	case DID_TIME_OUT:
		return QST_TIMEOUT;
	case DID_RESET:
		return QST_RESET;
	case DID_NO_CONNECT:
	case DID_BAD_TARGET:
		return QST_GONE;
	case DID_REQUEUE:
	case DID_IMM_RETRY:
		return QST_BUSY;
	default:
		if (!scsi_device_online(sdev) || sdev->sdev_state == SDEV_CANCEL)
			return QST_GONE;
		qst_explain(drive, "adapter status 0x%02x", host_byte(result));
		return QST_FAULT;
	}
}

static enum qst_event judge(struct qst_drive *drive, int result, struct qst_scsi_reply *reply)
{
	u8 status = result & 0xfe;

	if (result < 0)
		return result == -ENOMEM ? QST_NO_MEMORY :
		       result == -ENODEV ? QST_GONE : QST_TOO_LARGE;
	if (status == SAM_STAT_RESERVATION_CONFLICT) {
		qst_explain(drive, "another host has reserved it");
		return QST_BUSY;
	}
	/* The mid-layer marks some sense keys in the host byte, beside the sense. */
	if (host_byte(result) != DID_OK && (status != SAM_STAT_CHECK_CONDITION ||
					    host_byte(result) <= DID_TRANSPORT_FAILFAST))
		return host_event(drive, result);

	switch (status) {
	case SAM_STAT_GOOD:
		return QST_OK;
	case SAM_STAT_BUSY:
	case SAM_STAT_TASK_SET_FULL:
		return QST_BUSY;
	case SAM_STAT_CHECK_CONDITION:
		if (!reply->sense[0])
			fetch_sense(drive, reply);
		qst_scsi_decode_sense(drive, reply);
		return reply->event;
	default:
		qst_explain(drive, "status 0x%02x", status);
		return QST_FAULT;
	}
}

/* The drive took the command only to pass on something that harms nothing. */
static bool mere_notice(const struct qst_scsi_reply *reply)
{
	if (reply->event == QST_RESET || reply->event == QST_MEDIUM_CHANGED)
		return false;
	if (reply->key == UNIT_ATTENTION)
		return true;
	return reply->deferred && (reply->key == NO_SENSE || reply->key == RECOVERED_ERROR);
}

/* A reset or a new cartridge that came while the command ran outweighs its own result. */
static void check_attentions(struct qst_scsi *scsi, struct qst_scsi_reply *reply)
{
	enum qst_event own = mere_notice(reply) ? QST_OK : reply->event;
	enum qst_event event;

	if (qst_scsi_take_reset(scsi))
		event = QST_RESET;
	else if (own != QST_RESET && qst_scsi_take_new_medium(scsi))
		event = QST_MEDIUM_CHANGED;
	else
		return;
	if (own == QST_TIMEOUT || own == QST_GONE)
		return;
	reply->event = event;
}

static int run_once(struct qst_drive *drive, const struct qst_scsi_command *command,
		    struct qst_scsi_reply *reply)
{
	struct qst_scsi *scsi = to_scsi(drive);
	int result = 0;

	memset(reply, 0, sizeof(*reply));
	reply->opcode = command->cdb[0];
	reply->resid = command->len;
	if (!scsi_block_when_processing_errors(scsi->sdev)) {
		reply->event = QST_GONE;
	} else if (qst_scsi_take_reset(scsi)) {
		reply->event = QST_RESET;
	} else if (qst_scsi_take_new_medium(scsi)) {
		reply->event = QST_MEDIUM_CHANGED;
		reply->key = UNIT_ATTENTION;
	} else {
		result = submit(drive, command, reply);
		reply->event = judge(drive, result, reply);
		qst_scsi_note_attention(scsi, reply);
		check_attentions(scsi, reply);
	}
	if (reply->event == QST_MEDIUM_CHANGED || reply->event == QST_RESET)
		scsi->last.valid = false;
	return result;
}

/* A UNIT ATTENTION may be the vendor's word for a reset, so the position has to show that. */
static enum qst_event take_notice(struct qst_drive *drive, const struct qst_scsi_command *command,
				  const struct qst_scsi_reply *reply)
{
	struct qst_scsi *scsi = to_scsi(drive);

	scsi->warned |= reply->end_of_medium && command->pace < QST_SCSI_LONG;
	/* The program is to hear of the early warning before it uses up the room behind it. */
	if (scsi->warned && !scsi->full && command->cdb[0] == WRITE_6 &&
	    drive->traits.flags & QST_GENERIC)
		return QST_EARLY_WARNING;
	if (reply->key != UNIT_ATTENTION || reply->code >> 8 == ASC_PARAMETERS_CHANGED)
		return QST_OK;
	/* The address would overwrite a parameter list. */
	if (command->pace == QST_SCSI_QUICK || command->data == scsi->page ||
	    !(drive->traits.flags & QST_GENERIC)) {
		scsi->others.attention = true;
		return QST_OK;
	}
	return qst_scsi_verify_not_rewound(drive, drive->config.strict_position &&
						  qst_scsi_should_be_away(drive));
}

/* Keep track of what @command has done with the tape. */
static void follow(struct qst_scsi *scsi, const struct qst_scsi_command *command,
		   const struct qst_scsi_reply *reply)
{
	u8 opcode = command->cdb[0];

	if (command->pace == QST_SCSI_QUICK)
		return;
	scsi->winding = false;
	scsi->last.unmoved = false;
	if (command->pace >= QST_SCSI_LONG || opcode == READ_REVERSE)
		scsi->in_transfer = false;
	else if (opcode == READ_6 || opcode == WRITE_6)
		scsi->in_transfer |= command->len && !reply->event;
	if (opcode == WRITE_6 || opcode == WRITE_FILEMARKS)
		scsi->full |= reply->end_of_medium;
	else if (opcode != SPACE)
		scsi->full = false;
	if (!qst_scsi_refused(reply->event) &&
	    (opcode != WRITE_FILEMARKS || get_unaligned_be24(&command->cdb[2])))
		scsi->writing = opcode == WRITE_6;
}

static bool still_busy(struct qst_drive *drive, int result, const struct qst_scsi_reply *reply)
{
	if (reply->event == QST_BUSY)
		return (result & 0xfe) != SAM_STAT_RESERVATION_CONFLICT;
	return to_scsi(drive)->winding && reply->event == QST_NOT_READY &&
	       reply->code >> 8 == ASC_BECOMING_READY;
}

/* Send @command, waiting for a busy drive as long as an earlier command may take. */
enum qst_event qst_scsi_send(struct qst_drive *drive, const struct qst_scsi_command *command,
			     struct qst_scsi_reply *reply)
{
	static const struct qst_scsi_command test = { .cdb = { TEST_UNIT_READY } };
	struct qst_scsi *scsi = to_scsi(drive);
	enum qst_scsi_pace wait = scsi->winding ? QST_SCSI_LONG : QST_SCSI_SHORT;
	unsigned long deadline = jiffies + qst_scsi_timeout(drive, wait);
	const struct qst_scsi_command *next = command;
	unsigned int nr_notices = 0;

	if (command->pace >= QST_SCSI_LONG)
		scsi->warned = false;
	for (;;) {
		int result = run_once(drive, next, reply);

		if (still_busy(drive, result, reply) && time_before(jiffies, deadline)) {
			if (qst_interrupted(drive)) {
				reply->event = QST_INTERRUPTED;
				return reply->event;
			}
			msleep(BUSY_POLL_MS);
			/* The mid-layer logs each BUSY of a command that looks old. */
			next = &test;
		} else if (mere_notice(reply) && ++nr_notices < MAX_NOTICES) {
			enum qst_event event = take_notice(drive, command, reply);

			if (event) {
				*reply = (struct qst_scsi_reply){ .event = event };
				reply->resid = command->len;
				reply->unrun = true;
				return event;
			}
			next = command;
		} else if (next != command && qst_scsi_succeeded(reply)) {
			next = command;
		} else {
			break;
		}
	}
	if (mere_notice(reply) && reply->deferred)
		reply->event = QST_FAULT;
	if (next != command) {
		reply->resid = command->len;
		/* This is about the move that was waited for, not about a block of @command. */
		if (reply->event == QST_END_OF_DATA || reply->event == QST_MEDIUM_ERROR)
			reply->event = QST_FAULT;
	}
	follow(scsi, command, reply);
	return reply->event;
}

/* Carry out @command, with whatever this kind of drive needs around it. */
enum qst_event qst_scsi_run(struct qst_drive *drive, const struct qst_scsi_command *command,
			    struct qst_scsi_reply *reply)
{
	return (to_scsi(drive)->profile->run ?: qst_scsi_send)(drive, command, reply);
}

/*
 * Fetch the sense unprompted, for the status that some drives keep in it. That
 * uses up any news which the drive had for the next command, so it is returned.
 */
enum qst_event qst_scsi_request_sense(struct qst_drive *drive, struct qst_scsi_reply *reply)
{
	struct scsi_sense_hdr header;

	memset(reply, 0, sizeof(*reply));
	reply->opcode = REQUEST_SENSE;
	fetch_sense(drive, reply);
	if (!scsi_normalize_sense(reply->sense, sizeof(reply->sense), &header))
		return QST_OK;
	qst_scsi_decode_sense(drive, reply);
	if (reply->key == MEDIUM_ERROR || reply->key == VOLUME_OVERFLOW)
		reply->event = QST_WRITE_ERROR;
	else if (reply->key == HARDWARE_ERROR)
		reply->event = QST_FAULT;
	else if (reply->key != UNIT_ATTENTION || mere_notice(reply))
		reply->event = QST_OK;
	return reply->event;
}
