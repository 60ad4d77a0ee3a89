// SPDX-License-Identifier: GPL-2.0-only
/*
 * A SCSI command with its sense, over any transport.
 *
 * The command is sent once. Its sense is fetched before any other command, at
 * full length, and is passed on unchanged however empty it looks: to a tape,
 * one flag with no key and no code is a filemark or the early warning.
 */
#include <scsi/scsi.h>
#include <string.h>

#include "adapter.h"
#include "stop.h"

#define CDB_LUN_SHIFT		5
#define CDB_FIXED		0x01
#define CDB_SILI		0x02
#define TAPE_VERIFY		0x13
#define MAX_FORMAT_BYTES	512

#define SENSE_CODE_MASK		0x7f
#define SENSE_CURRENT		0x70
#define SENSE_DEFERRED		0x71
#define SENSE_LAST_CODE		0x73
#define SENSE_MIN_BYTES		3
#define SENSE_FLAGS		2
#define SENSE_KEY_MASK		0x0f
#define SENSE_TAPE_FLAGS	0xe0
#define SENSE_MORE		7
#define SENSE_ASC		12
#define SENSE_FIXED_BYTES	18
#define ASC_INVALID_OPCODE	0x20
#define ASC_PARAMETERS_CHANGED	0x2a

#define INQUIRY_QUALIFIER	0xe0
#define INQUIRY_TIMEOUT_MS	10000

static enum verdict exchange(struct adapter *adapter, struct command *cmd)
{
	enum verdict verdict;

	if (adapter->atapi)
		cmd->cdb_len = ATAPI_CDB_BYTES;
	cmd->done = 0;
	cmd->status = STATUS_GOOD;
	verdict = adapter->transport->exchange(adapter, cmd);
	adapter->needs_reset |= verdict == VERDICT_BROKEN;
	return verdict;
}

static bool passed(enum verdict verdict, const struct command *cmd)
{
	return (verdict == VERDICT_STATUS || verdict == VERDICT_UNTOLD) &&
	       cmd->status == STATUS_GOOD;
}

static enum verdict fetch_sense(struct adapter *adapter, const struct command *failed,
				struct qst_bridge_reply *reply)
{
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
	enum verdict verdict;
	uint8_t code;

	if (failed->cdb[1] >> CDB_LUN_SHIFT == failed->lun)
		cmd.cdb[1] = failed->lun << CDB_LUN_SHIFT;
	verdict = exchange(adapter, &cmd);
	if (verdict == VERDICT_BROKEN)
		return verdict;
	if (!passed(verdict, &cmd))
		return blame(adapter, adapter->quirks & QUIRK_ABSENT_FAILS &&
			     failed->cdb[0] == INQUIRY ? VERDICT_ABSENT : VERDICT_FAILED,
			     "the drive gives no sense data; is it switched on?");

	/* The mid-layer would answer any other form with one reset after another. */
	code = cmd.done < SENSE_MIN_BYTES ? 0 : data[0] & SENSE_CODE_MASK;
	if (code < SENSE_CURRENT || code > SENSE_LAST_CODE)
		return blame(adapter, VERDICT_FAILED, "the drive gives no extended sense data");
	memcpy(reply->sense, data, cmd.done);
	reply->sense_len = cmd.done;
	return VERDICT_STATUS;
}

static bool moves_tape(uint8_t opcode)
{
	return opcode == READ_6 || opcode == WRITE_6 || opcode == WRITE_FILEMARKS ||
	       opcode == SPACE || opcode == READ_REVERSE || opcode == TAPE_VERIFY ||
	       opcode == RECOVER_BUFFERED_DATA || opcode == ERASE;
}

/*
 * With no status, the sense decides. Unasked, a drive may also tell where the
 * tape is, or give counts in place of a code; neither is a CHECK CONDITION.
 */
static enum verdict infer_status(struct adapter *adapter, struct command *cmd,
				 const uint8_t *sense)
{
	uint8_t code = sense[0] & SENSE_CODE_MASK;
	bool fixed = code <= SENSE_DEFERRED;
	uint8_t key = sense[fixed ? SENSE_FLAGS : 1] & SENSE_KEY_MASK;
	bool flagged = fixed ? sense[SENSE_FLAGS] & SENSE_TAPE_FLAGS : sense[SENSE_MORE];

	if (key == NO_SENSE && !(flagged && moves_tape(cmd->cdb[0])))
		return VERDICT_STATUS;
	/* These tell a driver to send the command again, and it may have been carried out. */
	if (moves_tape(cmd->cdb[0]) &&
	    ((code & 1 && key <= RECOVERED_ERROR) ||
	     (key == UNIT_ATTENTION && sense[fixed ? SENSE_ASC : 2] == ASC_PARAMETERS_CHANGED)))
		return blame(adapter, VERDICT_FAILED, "the adapter cannot tell whether it ran");
	cmd->status = STATUS_CHECK_CONDITION;
	return VERDICT_STATUS;
}

/* A READ or WRITE that is GOOD has moved all of its data, unless SILI was set. */
static bool lost_data(const struct command *cmd)
{
	uint32_t count = cmd->cdb[2] << 16 | cmd->cdb[3] << 8 | cmd->cdb[4];

	if (cmd->status != STATUS_GOOD || cmd->done == cmd->len || !count)
		return false;
	if (cmd->cdb[0] != WRITE_6 && (cmd->cdb[0] != READ_6 || cmd->cdb[1] & CDB_SILI))
		return false;
	/* The size of a fixed block is not known here, and a reader may offer room to spare. */
	return cmd->done < count || (cmd->cdb[0] == WRITE_6 && cmd->cdb[1] & CDB_FIXED);
}

static enum verdict refuse(struct command *cmd, struct qst_bridge_reply *reply)
{
	cmd->status = STATUS_CHECK_CONDITION;
	reply->sense[0] = SENSE_CURRENT;
	reply->sense[SENSE_FLAGS] = ILLEGAL_REQUEST;
	reply->sense[SENSE_MORE] = SENSE_FIXED_BYTES - SENSE_MORE - 1;
	reply->sense[SENSE_ASC] = ASC_INVALID_OPCODE;
	reply->sense_len = SENSE_FIXED_BYTES;
	return VERDICT_STATUS;
}

static bool can_carry(const struct adapter *adapter, const struct command *cmd)
{
	if (adapter->quirks & QUIRK_SHORT_FORMAT && cmd->cdb[0] == FORMAT_UNIT &&
	    cmd->len > MAX_FORMAT_BYTES)
		return false;
	return cmd->cdb_len <= (adapter->atapi ? ATAPI_CDB_BYTES : adapter->transport->max_cdb_len);
}

static enum verdict run(struct adapter *adapter, struct command *cmd,
			struct qst_bridge_reply *reply)
{
	enum verdict verdict;

	/* The kernel puts it there for the drives that look for it; others would answer as 0. */
	if (adapter->quirks & QUIRK_LUN_IN_CDB && cmd->lun &&
	    cmd->cdb[1] >> CDB_LUN_SHIFT != cmd->lun)
		return VERDICT_ABSENT;
	if (!can_carry(adapter, cmd))
		return refuse(cmd, reply);

	verdict = exchange(adapter, cmd);
	/* After INQUIRY, asking would use up a unit attention that is due to another command. */
	if (verdict == VERDICT_UNTOLD && (cmd->cdb[0] == INQUIRY || cmd->cdb[0] == REQUEST_SENSE))
		return VERDICT_STATUS;
	if (verdict == VERDICT_UNTOLD) {
		verdict = fetch_sense(adapter, cmd, reply);
		if (verdict == VERDICT_STATUS)
			verdict = infer_status(adapter, cmd, reply->sense);
	} else if (verdict == VERDICT_STATUS && cmd->status == STATUS_CHECK_CONDITION) {
		verdict = fetch_sense(adapter, cmd, reply);
	}
	if (verdict == VERDICT_STATUS && lost_data(cmd))
		return blame(adapter, VERDICT_FAILED, "only %u of %u bytes passed, with no error",
			     cmd->done, cmd->len);
	return verdict;
}

/* After QST_BRIDGE_FAILED, the adapter's fault says why, and it may need a reset. */
void command_run(struct adapter *adapter, struct command *cmd, struct qst_bridge_reply *reply)
{
	enum verdict verdict;

	*reply = (struct qst_bridge_reply){};
	verdict = run(adapter, cmd, reply);
	if (verdict == VERDICT_STATUS) {
		reply->status = cmd->status;
		/* A busy target takes no data, whatever the adapter has taken. */
		reply->done = cmd->status == STATUS_BUSY ? 0 : cmd->done;
	} else {
		reply->outcome = verdict == VERDICT_ABSENT ? QST_BRIDGE_NO_TARGET :
							     QST_BRIDGE_FAILED;
	}
	if (reply->status != STATUS_CHECK_CONDITION)
		reply->sense_len = 0;
}

/* Whether a device answers at @target. INQUIRY moves no tape, and leaves a unit attention. */
bool command_inquire(struct adapter *adapter, unsigned int target, uint8_t data[INQUIRY_BYTES])
{
	uint8_t packet[MAX_PACKET_BYTES];
	struct command cmd = {
		.target = target,
		.cdb = { INQUIRY, 0, 0, 0, INQUIRY_BYTES },
		.cdb_len = 6,
		.in = true,
		.data = packet,
		.len = INQUIRY_BYTES,
	};
	enum verdict verdict;

	adapter->usb.deadline_ms = now_ms() + INQUIRY_TIMEOUT_MS;
	verdict = exchange(adapter, &cmd);
	adapter->usb.deadline_ms = NEVER;
	if (!passed(verdict, &cmd) || !cmd.done)
		return false;
	memset(data, 0, INQUIRY_BYTES);
	memcpy(data, packet, cmd.done);
	return !(data[0] & INQUIRY_QUALIFIER);
}
