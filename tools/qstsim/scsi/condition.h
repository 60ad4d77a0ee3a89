/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Why a command stopped, in terms that fit every drive. Each drive has a table
 * that turns these into its own sense bytes.
 */
#ifndef QSTSIM_SCSI_CONDITION_H
#define QSTSIM_SCSI_CONDITION_H

enum condition {
	COND_NONE,

	/* Found on the tape. */
	COND_FILEMARK,
	COND_SETMARK,
	COND_WRONG_LENGTH,
	COND_END_OF_DATA,
	COND_NO_RECORDING,	/* nothing on the tape that this drive can find */
	COND_BEGINNING,
	COND_EARLY_WARNING,
	COND_OVERFLOW,		/* physical EOM, in a write */
	COND_END_OF_MEDIUM,	/* physical EOM, in a read */
	COND_BAD_BLOCK,
	COND_WRITE_ERROR,
	COND_STALLED,		/* the tape will not move on */
	COND_RECOVERED,
	COND_MISCOMPARE,
	COND_BUFFER_EMPTY,
	COND_NO_KEY,		/* in front of an encrypted block */
	COND_CANNOT_PASS,	/* in front of a bad block, in a search */

	/* The state of the drive. */
	COND_PROTECTED,
	COND_NO_CARTRIDGE,
	COND_UNLOADED,
	COND_BECOMING_READY,
	COND_REMOVED,		/* in the middle of a command */
	COND_WAS_RESET,
	COND_WAS_CHANGED,
	COND_NEW_FIRMWARE,
	COND_SELF_TEST,
	COND_CHECKSUM,

	/* Rejected commands. */
	COND_BAD_OPCODE,
	COND_BAD_CDB,
	COND_BAD_LUN,
	COND_BAD_PARAMETER,
	COND_BAD_LIST_LENGTH,
	COND_BAD_FIXED_BIT,
	COND_BAD_IMMEDIATE,
	COND_TOO_LONG,
	COND_APPEND,
	COND_SEQUENCE,

	/* Their sense comes from a setting; see odd.h. */
	COND_SET_FAILURE,
	COND_SET_ATTENTION,
	COND_STOPPED_AT_BAD,	/* in front of a bad block */

	/* COPY; see copy.h. */
	COND_COPY_LIST_LENGTH,
	COND_COPY_NO_HEADER,
	COND_COPY_HEADER,
	COND_COPY_FUNCTION,
	COND_COPY_PARTIAL,
	COND_COPY_ADDRESS,
	COND_COPY_ID,
	COND_COPY_NO_ANSWER,
	COND_COPY_BLOCK_SIZE,
	COND_COPY_INEXACT,
	COND_COPY_RESIDUAL,
	COND_COPY_OWN_ERROR,
	COND_COPY_PEER_STATUS,
	COND_COPY_PEER_CHECK,

	/* These never reach the host as sense. */
	COND_RESETS,
	COND_HANGS,

	NR_CONDITIONS
};

#endif
