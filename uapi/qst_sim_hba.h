/* SPDX-License-Identifier: GPL-2.0-only WITH Linux-syscall-note */
/*
 * /dev/qst-sim-hba: a simulated SCSI host adapter whose one target qstsim plays.
 *
 * Opening the file adds the host, and closing it removes the host. It has one
 * command at a time. Reserved fields must be zero.
 */
#ifndef _UAPI_QST_SIM_HBA_H
#define _UAPI_QST_SIM_HBA_H

#include <linux/ioctl.h>
#include <linux/types.h>

#define QST_SIM_HBA_BUFFER_BYTES	(256 * 1024)

/**
 * enum qst_sim_hba_outcome - how a command ended
 * @QST_SIM_HBA_DONE: the target gave a status
 * @QST_SIM_HBA_ERROR: the target left the protocol; DID_ERROR
 * @QST_SIM_HBA_BUS_RESET: the bus was reset, which the host reports; DID_RESET
 * @QST_SIM_HBA_HOST_RESET: the adapter reset itself and not the bus; DID_RESET
 */
enum qst_sim_hba_outcome {
	QST_SIM_HBA_DONE,
	QST_SIM_HBA_ERROR,
	QST_SIM_HBA_BUS_RESET,
	QST_SIM_HBA_HOST_RESET,
};

/**
 * struct qst_sim_hba_request - filled by QST_SIM_HBA_FETCH, and handed back
 *	with the results by QST_SIM_HBA_REPLY
 * @data: the address of a buffer of QST_SIM_HBA_BUFFER_BYTES, set by the caller
 * @tag: names the request
 * @len: the bytes that may be transferred; in the reply, those that were
 * @cdb_len: the length of @cdb, or 0: the host resets the bus, and wants no reply
 * @out: 1 if the data goes to the target
 * @outcome: reply: enum qst_sim_hba_outcome
 * @status: reply: the status byte
 * @cdb: the command
 * @sense: reply: the sense data, padded with zeros
 * @reserved: must be zero
 */
struct qst_sim_hba_request {
	__aligned_u64 data;
	__aligned_u64 tag;
	__u32 len;
	__u8 cdb_len;
	__u8 out;
	__u8 outcome;
	__u8 status;
	__u8 cdb[16];
	__u8 sense[96];
	__u8 reserved[8];
};

#define QST_SIM_HBA_IOCTL	0xd7

/* Start to scan the bus. Returns the N of /sys/class/scsi_host/hostN. */
#define QST_SIM_HBA_SCAN	_IO(QST_SIM_HBA_IOCTL, 0x98)
/* Never waits: gives EAGAIN until poll() shows a request. */
#define QST_SIM_HBA_FETCH	_IOWR(QST_SIM_HBA_IOCTL, 0x99, struct qst_sim_hba_request)
/* ESTALE: the host no longer waits for this request. */
#define QST_SIM_HBA_REPLY	_IOW(QST_SIM_HBA_IOCTL, 0x9a, struct qst_sim_hba_request)

#endif
