/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Both ends of a bridge in one thread: the server, and an initiator that
 * queues commands through sg without waiting for them.
 */
#ifndef SELFTESTS_BRIDGE_SERVER_H
#define SELFTESTS_BRIDGE_SERVER_H

#include <scsi/sg.h>
#include <stdbool.h>
#include <stddef.h>

#include <tools/lib/bridge.h>

#define NR_TARGETS	2
#define VENDOR_OPCODE	0xc1
#define LONG_MS		600000

/* The mid-layer's host bytes. */
#define DID_OK		0x00
#define DID_NO_CONNECT	0x01
#define DID_TIME_OUT	0x03
#define DID_ABORT	0x05

struct rig {
	struct bridge bridge;
	int sg[NR_TARGETS];
	unsigned char sense[QST_BRIDGE_SENSE_BYTES];
};

int open_bridge(void);

/* Create a host with a processor device at each id, and open those. */
bool rig_start(struct rig *rig, uint32_t max_transfer_bytes);
void rig_stop(struct rig *rig);

/* Queue a command with VENDOR_OPCODE. */
bool rig_submit(struct rig *rig, unsigned int target, int direction, void *data, size_t len,
		unsigned int timeout_ms);
bool rig_collect(struct rig *rig, unsigned int target, struct sg_io_hdr *result);

/* Whether @fd has something to read within @timeout_ms. */
bool readable(int fd, int timeout_ms);

/* The next request; false if none comes in a minute. */
bool rig_fetch(struct rig *rig, struct qst_bridge_request *req);

/* The bare ioctl: 0 or an errno. */
int rig_reply(struct rig *rig, struct qst_bridge_reply reply);

/* Read a file of the target's directory in sysfs; @pattern is for glob(). */
const char *rig_attribute(struct rig *rig, unsigned int target, const char *pattern);

#endif
