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

#include "scsi.h"

#define REPORT_DENSITY_SUPPORT	0x44

static bool sends_own_command(unsigned int cmd)
{
	return cmd == SG_IO || cmd == SCSI_IOCTL_SEND_COMMAND || cmd == CDROM_SEND_PACKET;
}

static enum qst_ioctl_effect bearing_of(u8 opcode)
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

enum qst_ioctl_effect qst_scsi_bearing(struct qst_drive *drive, unsigned int cmd, void __user *arg)
{
	struct scsi_ioctl_command __user *old = arg;
	struct sg_io_hdr header;
	u8 opcode;

	if (cmd == SCSI_IOCTL_STOP_UNIT || cmd == CDROMEJECT)
		return QST_UNLOADS;
	if (cmd == SCSI_IOCTL_START_UNIT || cmd == CDROMCLOSETRAY)
		return QST_MAY_MOVE;
	/* What is going to be refused or to fault disturbs nothing. */
	if (!sends_own_command(cmd) || !capable(CAP_SYS_RAWIO))
		return QST_IGNORES_POSITION;
	if (cmd == CDROM_SEND_PACKET)
		return QST_MAY_MOVE;
	if (cmd == SG_IO ? get_sg_io_hdr(&header, arg) || get_user(opcode, header.cmdp) :
			   get_user(opcode, &old->data[0]))
		return QST_IGNORES_POSITION;
	return bearing_of(opcode);
}

int qst_scsi_ioctl(struct qst_drive *drive, struct file *file, unsigned int cmd, void __user *arg)
{
	struct scsi_device *sdev = to_scsi(drive)->sdev;
	int err = scsi_ioctl_block_when_processing_errors(sdev, cmd, file->f_flags & O_NONBLOCK);
	bool pending;

	if (err)
		return err;
	if (sends_own_command(cmd) && !capable(CAP_SYS_RAWIO))
		return -EPERM;
	if (qst_scsi_bearing(drive, cmd, arg) == QST_MAY_MOVE)
		qst_scsi_forget_position(drive, false);

	pending = qst_scsi_has_new_medium(to_scsi(drive));
	qst_scsi_count_others(to_scsi(drive));
	err = scsi_ioctl(sdev, qst_scsi_ioctl_mode(file), cmd, arg);
	qst_scsi_count_programs(to_scsi(drive));
	/* A program that loads a cartridge by SG_IO, and gets the drive's report, expects it. */
	if (!pending && !qst_scsi_should_be_away(drive))
		qst_scsi_take_new_medium(to_scsi(drive));
	return err;
}
