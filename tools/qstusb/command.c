// SPDX-License-Identifier: GPL-2.0-only
/*
 * Executing a SCSI command and fetching its sense data, over any transport.
 *
 * The command is sent only once. Its sense data is fetched before any other
 * command, at full length if the adapter can do that. It is passed on unchanged
 * even if it looks empty: a tape drive reports a filemark or the early warning
 * with just one flag, with NO SENSE and no ASC.
 */
#include <scsi/scsi.h>
#include <string.h>

#include "adapter.h"
#include "stop.h"

#define CDB_FIXED		0x01
#define TAPE_VERIFY		0x13
#define REPORT_LUNS		0xa0
#define MAX_FORMAT_BYTES	512

#define SENSE_CODE_MASK		0x7f
#define SENSE_CURRENT		0x70
#define SENSE_DEFERRED		0x71
#define SENSE_LAST_CODE		0x73
#define SENSE_MIN_BYTES		3
#define SENSE_FLAGS		2
#define SENSE_KEY_MASK		0x0f
#define SENSE_TAPE_FLAGS	0xe0
#define SENSE_ASC		12
#define ASC_INVALID_OPCODE	0x20
#define ASC_PARAMETERS_CHANGED	0x2a

#define INQUIRY_QUALIFIER	0xe0
#define INQUIRY_TIMEOUT_MS	10000

bool command_passed(enum xfer_result result, const struct command *cmd)
{
	return (result == XFER_HAS_STATUS || result == XFER_NO_STATUS) &&
	       cmd->status == STATUS_GOOD;
}

/*
 * An adapter that has never carried a long REQUEST SENSE may be unable to. The one that
 * failed may still have cleared the drive's sense data, so an empty answer proves nothing.
 */
static enum xfer_result request_sense(struct adapter *adapter, struct command *cmd, bool may_fail)
{
	enum xfer_result result = precautions_exchange(adapter, cmd);

	if (adapter->quirks & QUIRK_SHORT_SENSE)
		return result;
	adapter->gave_long_sense |= command_passed(result, cmd);
	if (adapter->gave_long_sense || may_fail || result == XFER_NO_TARGET)
		return result;
	adapter->quirks |= QUIRK_SHORT_SENSE;
	if (result == XFER_NEEDS_RESET)
		return result;
	result = precautions_exchange(adapter, cmd);
	if (!command_passed(result, cmd))
		adapter->quirks &= ~QUIRK_SHORT_SENSE;
	else if (cmd->done <= SENSE_FLAGS || !cmd->data[SENSE_FLAGS])
		return XFER_FAILED;
	return result;
}

static enum xfer_result fetch_sense(struct adapter *adapter, const struct command *failed,
				    struct qst_bridge_reply *reply)
{
	bool maybe_absent = adapter->quirks & QUIRK_ABSENT_FAILS && failed->cdb[0] == INQUIRY;
	uint8_t data[MAX_PACKET_BYTES];
	struct command cmd = {
		.target = failed->target,
		.lun = failed->lun,
		.cdb = { REQUEST_SENSE, 0, 0, 0, QST_BRIDGE_SENSE_BYTES },
		.cdb_len = 6,
		.in = true,
		.data = data,
		.len = QST_BRIDGE_SENSE_BYTES,
	};
	enum xfer_result result;
	uint8_t code;

	if (failed->cdb[1] >> CDB_LUN_SHIFT == failed->lun)
		cmd.cdb[1] = failed->lun << CDB_LUN_SHIFT;
	result = request_sense(adapter, &cmd, maybe_absent);
	if (result == XFER_NEEDS_RESET)
		return result;
	if (!command_passed(result, &cmd))
		return adapter_error(adapter, maybe_absent ? XFER_NO_TARGET : XFER_FAILED,
				     "the drive gives no sense data; is it switched on?");

	/* The mid-layer would respond to any other format with repeated resets. */
	code = cmd.done < SENSE_MIN_BYTES ? 0 : data[0] & SENSE_CODE_MASK;
	if (code < SENSE_CURRENT || code > SENSE_LAST_CODE)
		return adapter_error(adapter, XFER_FAILED,
				     "the drive gives no extended sense data");
	memcpy(reply->sense, data, cmd.done);
	reply->sense_len = cmd.done;
	return XFER_HAS_STATUS;
}

static bool moves_tape(uint8_t opcode)
{
	return opcode == READ_6 || opcode == WRITE_6 || opcode == WRITE_FILEMARKS ||
	       opcode == SPACE || opcode == READ_REVERSE || opcode == TAPE_VERIFY ||
	       opcode == RECOVER_BUFFERED_DATA || opcode == ERASE;
}

/*
 * Derive the status from the sense data, for a transport that has no status.
 * After a successful command, the sense data may still report the tape's
 * position, or hold counters in place of an ASC; neither means CHECK CONDITION.
 */
static enum xfer_result infer_status(struct adapter *adapter, struct command *cmd,
				     const uint8_t *sense)
{
	uint8_t code = sense[0] & SENSE_CODE_MASK;
	bool fixed = code <= SENSE_DEFERRED;
	uint8_t key = sense[fixed ? SENSE_FLAGS : 1] & SENSE_KEY_MASK;
	bool flagged = fixed ? sense[SENSE_FLAGS] & SENSE_TAPE_FLAGS : sense[SENSE_ADD_LENGTH];

	if (key == NO_SENSE && !(flagged && moves_tape(cmd->cdb[0])))
		return XFER_HAS_STATUS;
	/* These make a driver retry the command, but it may have been executed already. */
	if (moves_tape(cmd->cdb[0]) &&
	    ((code & 1 && key <= RECOVERED_ERROR) ||
	     (key == UNIT_ATTENTION && sense[fixed ? SENSE_ASC : 2] == ASC_PARAMETERS_CHANGED)))
		return adapter_error(adapter, XFER_FAILED,
				     "the adapter cannot tell whether the command ran");
	cmd->status = STATUS_CHECK_CONDITION;
	return XFER_HAS_STATUS;
}

/* A READ or WRITE that is GOOD has transferred all of its data, unless SILI was set. */
static bool lost_data(const struct command *cmd)
{
	uint32_t count = cmd->cdb[2] << 16 | cmd->cdb[3] << 8 | cmd->cdb[4];

	if (cmd->status != STATUS_GOOD || cmd->done == cmd->len || !count)
		return false;
	if (cmd->cdb[0] != WRITE_6 && (cmd->cdb[0] != READ_6 || cmd->cdb[1] & CDB_SILI))
		return false;
	/*
	 * The size of a fixed block is not known here, and a read's buffer may
	 * be larger than needed.
	 */
	return cmd->done < count || (cmd->cdb[0] == WRITE_6 && cmd->cdb[1] & CDB_FIXED);
}

static enum xfer_result reject_command(struct command *cmd, struct qst_bridge_reply *reply)
{
	cmd->status = STATUS_CHECK_CONDITION;
	reply->sense[0] = SENSE_CURRENT;
	reply->sense[SENSE_FLAGS] = ILLEGAL_REQUEST;
	reply->sense[SENSE_ADD_LENGTH] = SENSE_FIXED_BYTES - SENSE_ADD_LENGTH - 1;
	reply->sense[SENSE_ASC] = ASC_INVALID_OPCODE;
	reply->sense_len = SENSE_FIXED_BYTES;
	return XFER_HAS_STATUS;
}

static bool transport_supports(const struct adapter *adapter, const struct command *cmd)
{
	if (adapter->quirks & QUIRK_SHORT_FORMAT && cmd->cdb[0] == FORMAT_UNIT &&
	    cmd->len > MAX_FORMAT_BYTES)
		return false;
	if (cmd->cdb[0] == REPORT_LUNS && !(adapter->quirks & QUIRK_REPORT_LUNS))
		return false;
	return cmd->cdb_len <= (adapter->atapi ? ATAPI_CDB_BYTES : adapter->transport->max_cdb_len);
}

static enum xfer_result run(struct adapter *adapter, struct command *cmd,
			    struct qst_bridge_reply *reply)
{
	enum xfer_result result;

	/*
	 * The kernel puts the LUN in the CDB only for drives that use it. Any
	 * other drive would respond as LUN 0.
	 */
	if (adapter->quirks & QUIRK_LUN_IN_CDB && cmd->lun &&
	    cmd->cdb[1] >> CDB_LUN_SHIFT != cmd->lun)
		return XFER_NO_TARGET;
	if (!transport_supports(adapter, cmd))
		return reject_command(cmd, reply);

	result = precautions_exchange(adapter, cmd);
	/* REQUEST SENSE after INQUIRY would clear a UNIT ATTENTION meant for another command. */
	if (result == XFER_NO_STATUS && (cmd->cdb[0] == INQUIRY || cmd->cdb[0] == REQUEST_SENSE))
		return XFER_HAS_STATUS;
	if (result == XFER_NO_STATUS) {
		result = fetch_sense(adapter, cmd, reply);
		if (result == XFER_HAS_STATUS)
			result = infer_status(adapter, cmd, reply->sense);
	} else if (result == XFER_HAS_STATUS && cmd->status == STATUS_CHECK_CONDITION) {
		result = fetch_sense(adapter, cmd, reply);
	}
	if (result == XFER_HAS_STATUS && lost_data(cmd))
		return adapter_error(adapter, XFER_FAILED,
				     "GOOD status, but only %u of %u bytes were transferred",
				     cmd->done, cmd->len);
	return result;
}

/* After QST_BRIDGE_FAILED, adapter->fault says why, and the adapter may need a reset. */
void command_run(struct adapter *adapter, struct command *cmd, struct qst_bridge_reply *reply)
{
	enum xfer_result result;

	*reply = (struct qst_bridge_reply){};
	result = run(adapter, cmd, reply);
	if (result == XFER_HAS_STATUS) {
		reply->status = cmd->status;
		/* A BUSY target has received no data, even if the adapter accepted some. */
		reply->done = cmd->status == STATUS_BUSY ? 0 : cmd->done;
	} else {
		reply->outcome = result == XFER_NO_TARGET ? QST_BRIDGE_NO_TARGET :
							    QST_BRIDGE_FAILED;
	}
	if (reply->status != STATUS_CHECK_CONDITION)
		reply->sense_len = 0;
}

/* Does a device respond at @target? INQUIRY moves no tape and clears no UNIT ATTENTION. */
bool command_inquire(struct adapter *adapter, unsigned int target, unsigned int lun,
		     uint8_t data[INQUIRY_BYTES])
{
	uint8_t packet[MAX_PACKET_BYTES];
	struct command cmd = {
		.target = target,
		.lun = lun,
		.cdb = { INQUIRY, 0, 0, 0, INQUIRY_BYTES },
		.cdb_len = 6,
		.in = true,
		.data = packet,
		.len = INQUIRY_BYTES,
	};
	enum xfer_result result;

	adapter->usb.deadline_ms = now_ms() + INQUIRY_TIMEOUT_MS;
	result = precautions_exchange(adapter, &cmd);
	adapter->usb.deadline_ms = NEVER;
	if (!command_passed(result, &cmd) || !cmd.done)
		return false;
	memset(data, 0, INQUIRY_BYTES);
	memcpy(data, packet, cmd.done);
	return !(data[0] & INQUIRY_QUALIFIER);
}
