/* SPDX-License-Identifier: GPL-2.0-only WITH Linux-syscall-note */
/*
 * /dev/qst-sim-ata: a simulated ATA port whose ATAPI devices qstsim plays.
 *
 * The port has one request at a time; a new one replaces the last. Closing the
 * file removes the port. Reserved fields must be zero.
 */
#ifndef _UAPI_QST_SIM_ATA_H
#define _UAPI_QST_SIM_ATA_H

#include <linux/ioctl.h>
#include <linux/types.h>

#define QST_SIM_ATA_MAX_DEVICES		2
#define QST_SIM_ATA_MAX_TRANSFER_BYTES	(1024 * 1024)
/* libata adds room to drain a device that sends more than was asked for. */
#define QST_SIM_ATA_BUFFER_BYTES	(QST_SIM_ATA_MAX_TRANSFER_BYTES + 32 * 1024)

/**
 * struct qst_sim_ata_port - argument of QST_SIM_ATA_CREATE
 * @nr_devices: 1 or 2
 * @max_transfer_bytes: a multiple of 512, at most QST_SIM_ATA_MAX_TRANSFER_BYTES
 * @host_no: out: N of /sys/class/scsi_host/hostN
 * @reserved: must be zero
 */
struct qst_sim_ata_port {
	__u32 nr_devices;
	__u32 max_transfer_bytes;
	__u32 host_no;
	__u32 reserved;
};

/**
 * enum qst_sim_ata_kind - what a request asks for
 * @QST_SIM_ATA_PACKET: a packet command
 * @QST_SIM_ATA_COMMAND: any other ATA command
 * @QST_SIM_ATA_RESET: a software reset of both devices
 */
enum qst_sim_ata_kind {
	QST_SIM_ATA_PACKET	= 1,
	QST_SIM_ATA_COMMAND	= 2,
	QST_SIM_ATA_RESET	= 3,
};

/**
 * struct qst_sim_ata_request - filled by QST_SIM_ATA_FETCH, and handed back
 *	with the results by QST_SIM_ATA_REPLY
 * @data: the address of a buffer of QST_SIM_ATA_BUFFER_BYTES, set by the caller
 * @tag: names the request
 * @len: the bytes that may be transferred; in the reply, those that were
 * @kind: enum qst_sim_ata_kind
 * @device: 0 or 1
 * @out: 1 if the data goes to the device
 * @command: the command register
 * @feature: the features register
 * @count: the sector count register, both ways
 * @status: reply: the status register
 * @error: reply: the error register
 * @packet: the packet
 * @broken: reply: 1 if the device left the protocol
 * @reserved: must be zero
 */
struct qst_sim_ata_request {
	__aligned_u64 data;
	__aligned_u64 tag;
	__u32 len;
	__u8 kind;
	__u8 device;
	__u8 out;
	__u8 command;
	__u8 feature;
	__u8 count;
	__u8 status;
	__u8 error;
	__u8 packet[12];
	__u8 broken;
	__u8 reserved[7];
};

#define QST_SIM_ATA_IOCTL	0xd7

#define QST_SIM_ATA_CREATE	_IOWR(QST_SIM_ATA_IOCTL, 0x90, struct qst_sim_ata_port)
/* Never waits: gives EAGAIN until poll() shows a request. */
#define QST_SIM_ATA_FETCH	_IOWR(QST_SIM_ATA_IOCTL, 0x91, struct qst_sim_ata_request)
/* ESTALE: libata no longer waits for this request. */
#define QST_SIM_ATA_REPLY	_IOW(QST_SIM_ATA_IOCTL, 0x92, struct qst_sim_ata_request)

#endif
