// SPDX-License-Identifier: GPL-2.0-only
/*
 * One target on qst_sim_hba, a host that reports resets as DID_RESET. It resets
 * the bus after an unexpected bus free, and only itself when a status is lost.
 */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <uapi/qst_sim_hba.h>

#include <tools/lib/output.h>

#include "adapter.h"
#include "loop.h"
#include "target.h"

static int host_fd;
static uint8_t buffer[QST_SIM_HBA_BUFFER_BYTES];
static struct qst_sim_hba_request req;

static void send_reply(void *ctx)
{
	if (ioctl(host_fd, QST_SIM_HBA_REPLY, &req) && errno != ESTALE)
		fail_errno("cannot send a reply to the host adapter");
}

static struct loop_timer timer = { .fn = send_reply };

static void run_command(struct target *target)
{
	struct target_cmd cmd = {
		.cdb_len = req.cdb_len,
		.direction = !req.len ? TARGET_NO_DATA : req.out ? TARGET_DATA_OUT : TARGET_DATA_IN,
		.data = buffer,
		.len = req.len,
	};

	memcpy(cmd.cdb, req.cdb, sizeof(req.cdb));
	target_execute(target, &cmd);
	req.len = cmd.done;
	req.status = cmd.status;
	memcpy(req.sense, cmd.sense, cmd.sense_len);
	if (cmd.dropped)
		req.outcome = cmd.status_lost ? QST_SIM_HBA_HOST_RESET : QST_SIM_HBA_BUS_RESET;
	else if (cmd.overrun)
		req.outcome = QST_SIM_HBA_ERROR;

	if (cmd.end_ns && cmd.end_ns > loop_now_ns())
		loop_timer_set(&timer, cmd.end_ns);
	else
		send_reply(NULL);
}

static void handle_request(void *ctx)
{
	struct target *target = target_by_id(0);

	req.data = (uintptr_t)buffer;
	if (ioctl(host_fd, QST_SIM_HBA_FETCH, &req)) {
		if (errno != EAGAIN)
			fail_errno("cannot fetch from the host adapter");
		return;
	}
	loop_timer_cancel(&timer);
	if (req.cdb_len)
		run_command(target);
	else
		target->model->reset(target, TARGET_RESET_BUS);
}

static int start(unsigned int nr_targets, uint32_t max_transfer_bytes)
{
	int host_no;

	if (nr_targets > 1 || max_transfer_bytes != sizeof(buffer)) {
		print_message("the hba adapter takes one drive, and has a fixed max-transfer");
		return -1;
	}
	host_fd = module_open("qst_sim_hba", "qst-sim-hba");
	if (host_fd < 0)
		return -1;
	host_no = ioctl(host_fd, QST_SIM_HBA_SCAN);
	if (host_no < 0) {
		print_message("cannot scan the bus: %m");
		close(host_fd);
		return -1;
	}
	loop_watch(host_fd, handle_request, NULL);
	return host_no;
}

static void stop(void)
{
	loop_timer_cancel(&timer);
	loop_unwatch(host_fd);
	close(host_fd);
}

const struct adapter adapter_hba = {
	.name			= "hba",
	.max_transfer_bytes	= QST_SIM_HBA_BUFFER_BYTES,
	.start			= start,
	.stop			= stop,
};
