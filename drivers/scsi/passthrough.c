// SPDX-License-Identifier: GPL-2.0-only
/*
 * SG_IO and the other SCSI ioctls on a tape node. A command that is not known
 * to leave the tape alone is taken to move it.
 */
#include <linux/capability.h>
#include <linux/cdrom.h>
#include <linux/uaccess.h>
#include <scsi/scsi.h>
#include <scsi/scsi_ioctl.h>
#include <scsi/sg.h>

#include "passthrough.h"
#include "position.h"
#include "reset_detect.h"
#include "trace.h"

#define REPORT_DENSITY_SUPPORT	0x44

static bool carries_cdb(unsigned int cmd)
{
	return cmd == SG_IO || cmd == SCSI_IOCTL_SEND_COMMAND || cmd == CDROM_SEND_PACKET;
}

static enum qst_ioctl_effect opcode_effect(u8 opcode)
{
	switch (opcode) {
	case TEST_UNIT_READY:
	case REQUEST_SENSE:
	case READ_BLOCK_LIMITS:
	case INQUIRY:
	case MODE_SENSE:
	case MODE_SENSE_10:
	case LOG_SELECT:
	case LOG_SENSE:
	case ALLOW_MEDIUM_REMOVAL:
	case RECEIVE_DIAGNOSTIC:
	case REPORT_DENSITY_SUPPORT:
	case REPORT_LUNS:
	case READ_ATTRIBUTE:
	case PERSISTENT_RESERVE_IN:
	case PERSISTENT_RESERVE_OUT:
	case MAINTENANCE_IN:
	case SECURITY_PROTOCOL_IN:
	case RESERVE_6:
	case RELEASE_6:
		return QST_IGNORES_POSITION;
	case READ_POSITION:
	case SSC_REQUEST_BLOCK:
	case SECURITY_PROTOCOL_OUT:
		return QST_NEEDS_POSITION;
	case MODE_SELECT:
	case MODE_SELECT_10:
		return QST_MAY_REFORMAT;
	default:
		return QST_MAY_MOVE;
	}
}

enum qst_ioctl_effect qst_scsi_ioctl_effect(struct qst_drive *drive, unsigned int cmd,
					    void __user *arg)
{
	struct scsi_ioctl_command __user *old = arg;
	struct sg_io_hdr header;
	u8 opcode;

	if (cmd == SCSI_IOCTL_STOP_UNIT || cmd == CDROMEJECT)
		return QST_UNLOADS;
	if (cmd == SCSI_IOCTL_START_UNIT || cmd == CDROMCLOSETRAY)
		return QST_MAY_MOVE;
	/* An ioctl that will fail with EPERM or EFAULT does not reach the drive. */
	if (!carries_cdb(cmd) || !capable(CAP_SYS_RAWIO))
		return QST_IGNORES_POSITION;
	if (cmd == CDROM_SEND_PACKET)
		return QST_MAY_MOVE;
	if (cmd == SG_IO ? get_sg_io_hdr(&header, arg) || get_user(opcode, header.cmdp) :
			   get_user(opcode, &old->data[0]))
		return QST_IGNORES_POSITION;
	return opcode_effect(opcode);
}

int qst_scsi_ioctl(struct qst_drive *drive, struct file *file, unsigned int cmd, void __user *arg)
{
	struct qst_scsi *scsi = to_scsi(drive);
	struct scsi_device *sdev = scsi->sdev;
	int err = scsi_ioctl_block_when_processing_errors(sdev, cmd, file->f_flags & O_NONBLOCK);
	bool pending;
	u64 start_ns;

	if (err)
		return err;
	if (carries_cdb(cmd) && !capable(CAP_SYS_RAWIO))
		return -EPERM;
	if (qst_scsi_ioctl_effect(drive, cmd, arg) == QST_MAY_MOVE)
		qst_scsi_forget_position(drive, false);

	pending = qst_trust_has_new_medium(scsi);
	qst_trust_update(scsi);
	start_ns = cmd == SG_IO ? qst_scsi_trace_clock() : 0;
	err = scsi_ioctl(sdev, qst_scsi_ioctl_mode(file), cmd, arg);
	if (start_ns && !err)
		qst_scsi_trace_sg_io(drive, arg, start_ns);
	qst_trust_update_after_ioctl(scsi);
	/* A program that loads a cartridge with SG_IO has seen the UNIT ATTENTION itself. */
	if (!pending && !qst_scsi_expect_past_bot(drive))
		qst_trust_take_new_medium(scsi);
	return err;
}
