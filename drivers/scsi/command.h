/* SPDX-License-Identifier: GPL-2.0-only */
/* A SCSI command and its reply. Sections cited as "SCSI-2" are of ANSI X3.131-1994. */
#ifndef QST_SCSI_COMMAND_H
#define QST_SCSI_COMMAND_H

#include <linux/dma-direction.h>
#include <scsi/scsi_cmnd.h>

#include <drivers/compat.h>
#include <drivers/core/backend.h>

/* Opcodes that <scsi/scsi_proto.h> lacks, or has only under their names for disks. */
#define SSC_REWIND		REZERO_UNIT
#define SSC_LOAD_UNLOAD		START_STOP
#define SSC_LOCATE		SEEK_10
#define SSC_FORMAT_MEDIUM	FORMAT_UNIT
#define SSC_VERIFY		0x13
#define SSC_REQUEST_BLOCK	0x02	/* SCSI-1 drives use it in place of READ POSITION */
#define SSC_SEEK_BLOCK		0x0c	/* SCSI-1 drives use it in place of LOCATE */

enum ssc_space_code {
	SSC_SPACE_BLOCKS	= 0,
	SSC_SPACE_FILEMARKS	= 1,
	SSC_SPACE_SEQUENTIAL	= 2,
	SSC_SPACE_END_OF_DATA	= 3,
	SSC_SPACE_SETMARKS	= 4,
};

/* In byte 1 of a CDB. */
#define SSC_FIXED		BIT(0)
#define SSC_IMMEDIATE		BIT(0)
#define SSC_CHANGE_PARTITION	BIT(1)
/* In byte 4 of LOAD UNLOAD. */
#define SSC_LOAD		BIT(0)
#define SSC_LOAD_AT_END		BIT(2)

/* How far a command may move the tape. This selects its timeout. */
enum qst_scsi_duration {
	QST_SCSI_QUICK,		/* moves no tape, so it may be retried */
	QST_SCSI_SHORT,		/* moves a few blocks */
	QST_SCSI_LONG,		/* may run the length of the tape */
	QST_SCSI_ERASING,	/* may do so once for each track */
};

struct qst_scsi_command {
	u8 cdb[16];
	enum qst_scsi_duration duration;
	enum dma_data_direction direction;	/* ignored if len is 0 */
	void *data;
	void __user *user_data;			/* for direct I/O, in place of data */
	u32 len;
};

/**
 * struct qst_scsi_reply - how a command ended
 * @event: the status and sense as an event, without regard to the opcode: any EOM
 *	is %QST_EARLY_WARNING, and any MEDIUM ERROR is %QST_MEDIUM_ERROR
 * @opcode: the command's opcode
 * @resid: the bytes that were not transferred, as the host adapter counts them
 * @key: the sense key
 * @code: the ASC in the high byte and the ASCQ in the low byte, or 0
 * @filemark: the FILEMARK bit of the sense
 * @end_of_medium: the EOM bit
 * @wrong_length: the ILI bit
 * @deferred: the sense is a deferred error, so this command did not run
 * @not_run: the drive answered with a notice, and the command was not sent again
 * @has_residue: @residue is valid
 * @residue: the information field of the sense
 * @sense: the raw sense data, or zeroes if there was none
 */
struct qst_scsi_reply {
	enum qst_event event;
	u8 opcode;
	u32 resid;
	u8 key;
	u16 code;
	bool filemark;
	bool end_of_medium;
	bool wrong_length;
	bool deferred;
	bool not_run;
	bool has_residue;
	s32 residue;
	u8 sense[SCSI_SENSE_BUFFERSIZE];
};

/* A bit of a CDB that a drive keeps in a non-standard place. A mask of 0 means that it does not. */
struct qst_scsi_bit {
	u8 byte;
	u8 mask;
};

/* Set the profile's @bit in @command, or the standard's if the profile has none. */
static inline void qst_scsi_set_bit(struct qst_scsi_command *command, struct qst_scsi_bit bit,
				    u8 standard_byte, u8 standard_mask)
{
	command->cdb[bit.mask ? bit.byte : standard_byte] |= bit.mask ?: standard_mask;
}

/* Make @reply say that @event kept @command from running. */
static inline enum qst_event qst_scsi_fail_unsent(const struct qst_scsi_command *command,
						  struct qst_scsi_reply *reply,
						  enum qst_event event)
{
	*reply = (struct qst_scsi_reply){ .event = event, .resid = command->len };
	return event;
}

static inline bool qst_scsi_refused(enum qst_event event)
{
	return event == QST_REFUSED || event == QST_UNSUPPORTED;
}

/* For a command with no count, BOT and the early warning are not failures. */
static inline bool qst_scsi_succeeded(const struct qst_scsi_reply *reply)
{
	return !reply->event || reply->event == QST_EARLY_WARNING || reply->event == QST_BEGINNING;
}

#endif
