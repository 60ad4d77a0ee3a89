/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_SIM_ATA_PORT_H
#define QST_SIM_ATA_PORT_H

#include <linux/mutex.h>
#include <linux/wait.h>

#include <uapi/qst_sim_ata.h>

enum port_state {
	PORT_IDLE,
	PORT_QUEUED,
	PORT_FETCHED,
};

/**
 * struct sim_port - one open file, and the port that it may have created
 * @file_lock: never taken by libata, so it may be held across a page fault
 * @params: the arguments of QST_SIM_ATA_CREATE
 * @pdev: the port's parent, which owns libata's allocations
 * @ap: the port, or NULL; its lock guards @state, @req and @closed
 * @wait: woken at each change of those
 * @state: the state of @req
 * @req: the last request
 * @closed: qstsim is gone
 * @buffer: the bounce buffer between libata's pages and qstsim's
 */
struct sim_port {
	struct mutex file_lock;		/* one ioctl at a time; @ap, @buffer */
	struct qst_sim_ata_port params;
	struct platform_device *pdev;
	struct ata_port *ap;
	wait_queue_head_t wait;
	enum port_state state;
	struct qst_sim_ata_request req;
	bool closed;
	u8 buffer[QST_SIM_ATA_BUFFER_BYTES];
};

int sim_port_add(struct sim_port *port);
void sim_port_remove(struct sim_port *port);
int sim_port_fetch(struct sim_port *port, struct qst_sim_ata_request *req);
int sim_port_reply(struct sim_port *port, const struct qst_sim_ata_request *reply);

#endif
