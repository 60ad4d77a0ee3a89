/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_SCSI_TRACE_H
#define QST_SCSI_TRACE_H

#include "command.h"

#define QST_SCSI_TRACED_PARAMETERS	64

/**
 * struct qst_scsi_record - a command, as the tracepoints record it
 * @start_ns: when it was sent, by CLOCK_MONOTONIC
 * @ns: how long it took
 * @len: the length of its data
 * @resid: the bytes that were not transferred, as the host adapter counts them
 * @status: the status byte
 * @host: the mid-layer's host byte
 * @sg_io: a program has sent it through a tape node
 * @cdb_len: how much of @cdb is filled
 * @sense_len: how much of @sense is filled
 * @parameters_len: how much of @parameters is filled
 * @cdb: the command
 * @sense: the sense data, or the answer to REQUEST SENSE
 * @parameters: the start of a mode parameter list, a position or the block limits
 */
struct qst_scsi_record {
	u64 start_ns;
	u64 ns;
	u32 len;
	u32 resid;
	u8 status;
	u8 host;
	bool sg_io;
	u8 cdb_len;
	u8 sense_len;
	u8 parameters_len;
	u8 cdb[16];
	u8 sense[SCSI_SENSE_BUFFERSIZE];
	u8 parameters[QST_SCSI_TRACED_PARAMETERS];
};

u64 qst_scsi_trace_clock(void);
u64 qst_scsi_trace_start(struct qst_drive *drive, const u8 *cdb, u8 cdb_len, u32 len);
void qst_scsi_trace_own(struct qst_drive *drive, const struct qst_scsi_command *command,
			const struct scsi_cmnd *scmd, int result, u32 resid, u64 start_ns);
void qst_scsi_trace_sg_io(struct qst_drive *drive, void __user *arg, u64 start_ns);

#endif
