/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The server's end of /dev/qst-bridge. Each target's command gets a buffer of
 * its own, which stays until that target's next command, so commands of
 * several targets can be under way at once. Calls return 0 or -errno.
 */
#ifndef QST_LIB_BRIDGE_H
#define QST_LIB_BRIDGE_H

#include <stdint.h>

#include <uapi/qst_bridge.h>

#define BRIDGE_MODULE	"qst_bridge"
#define BRIDGE_DEVICE	"qst-bridge"

/**
 * struct bridge - one host
 * @fd: the device, to poll
 * @host: as created, with its number
 * @buffers: the data of each target's command
 * @spare: the buffer for the next request, whose target is not yet known
 */
struct bridge {
	int fd;
	struct qst_bridge_host host;
	uint8_t *buffers[QST_BRIDGE_MAX_TARGETS];
	uint8_t *spare;
};

/* Takes over @fd, the open device, even if it fails. */
int bridge_create(struct bridge *bridge, int fd, const struct qst_bridge_host *host);

/* Removes the host; commands that are under way fail. */
void bridge_destroy(struct bridge *bridge);

int bridge_fetch(struct bridge *bridge, struct qst_bridge_request *req);

/* The same, but the command's data is in @buffer, of the host's max_transfer_bytes. */
int bridge_fetch_to(struct bridge *bridge, struct qst_bridge_request *req, uint8_t *buffer);

/* Where the data of the command @req is, or is to be put. */
uint8_t *bridge_data(const struct qst_bridge_request *req);

/* Fills in the tag and data of @reply, and sends it. To be too late is no error. */
int bridge_reply(struct bridge *bridge, const struct qst_bridge_request *req,
		 struct qst_bridge_reply *reply);

#endif
