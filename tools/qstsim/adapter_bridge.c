// SPDX-License-Identifier: GPL-2.0-only
/*
 * Targets on qst_bridge, as on a plain SCSI host with autosense. While one
 * target's reply is delayed, the others continue.
 */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include <tools/lib/bridge.h>
#include <tools/lib/output.h>

#include "adapter.h"
#include "loop.h"
#include "process.h"
#include "target.h"

/* A target's last command; @running until its reply has been sent. */
struct exchange {
	struct qst_bridge_request req;
	struct target_cmd cmd;
	struct loop_timer timer;
	bool running;
};

static struct bridge bridge;
static struct exchange exchanges[SIM_MAX_DRIVES];
static bool scanned;

static void send_reply(const struct qst_bridge_request *req, struct qst_bridge_reply *reply)
{
	int ret = bridge_reply(&bridge, req, reply);

	if (ret)
		fail(-ret, "cannot send a reply to the bridge: %s", strerror(-ret));
}

static void end_command(void *ctx)
{
	struct exchange *exchange = ctx;
	const struct target_cmd *cmd = &exchange->cmd;
	struct qst_bridge_reply reply = { .outcome = QST_BRIDGE_FAILED };

	if (!cmd->overrun && !cmd->dropped) {
		reply.outcome = QST_BRIDGE_DONE;
		reply.status = cmd->status;
		reply.done = cmd->done;
		reply.sense_len = cmd->sense_len;
		memcpy(reply.sense, cmd->sense, cmd->sense_len);
	}
	exchange->running = false;
	send_reply(&exchange->req, &reply);
}

static void start_command(const struct qst_bridge_request *req)
{
	static const enum target_direction directions[] = {
		[QST_BRIDGE_NO_DATA]	= TARGET_NO_DATA,
		[QST_BRIDGE_DATA_IN]	= TARGET_DATA_IN,
		[QST_BRIDGE_DATA_OUT]	= TARGET_DATA_OUT,
	};
	struct exchange *exchange = &exchanges[req->target];
	struct target_cmd *cmd = &exchange->cmd;

	loop_timer_cancel(&exchange->timer);
	*exchange = (struct exchange){
		.req = *req,
		.cmd = {
			.cdb_len = req->cdb_len,
			.lun = req->lun,
			.direction = directions[req->direction],
			.data = bridge_data(req),
			.len = req->len,
		},
		.timer = { .fn = end_command, .ctx = exchange },
		.running = true,
	};
	memcpy(cmd->cdb, req->cdb, sizeof(cmd->cdb));
	target_execute(target_by_id(req->target), cmd);

	if (cmd->end_ns && cmd->end_ns > loop_now_ns())
		loop_timer_set(&exchange->timer, cmd->end_ns);
	else
		end_command(exchange);
}

/* Returns whether there was a command to forget. */
static bool forget_command(unsigned int id)
{
	bool was_running = exchanges[id].running;

	loop_timer_cancel(&exchanges[id].timer);
	exchanges[id].running = false;
	return was_running;
}

static void reset_target(unsigned int id, enum target_reset kind)
{
	struct target *target = target_by_id(id);

	forget_command(id);
	target->model->reset(target, kind);
}

static void recover(const struct qst_bridge_request *req)
{
	struct qst_bridge_reply reply = { .outcome = QST_BRIDGE_DONE };
	struct target *target = target_by_id(req->target);

	switch (req->kind) {
	case QST_BRIDGE_ABORT:
		if (forget_command(req->target) && !target->model->abort(target))
			reply.outcome = QST_BRIDGE_FAILED;
		break;
	case QST_BRIDGE_RESET_TARGET:
		reset_target(req->target, TARGET_RESET_DEVICE);
		break;
	case QST_BRIDGE_RESET_BUS:
		for (unsigned int id = 0; id < bridge.host.nr_targets; id++)
			reset_target(id, TARGET_RESET_BUS);
		break;
	default:
		reply.outcome = QST_BRIDGE_FAILED;
	}
	send_reply(req, &reply);
}

static void handle_request(void *ctx)
{
	struct qst_bridge_request req;
	int ret = bridge_fetch(&bridge, &req);

	if (ret == -EAGAIN)
		return;
	if (ret)
		fail(-ret, "cannot fetch from the bridge: %s", strerror(-ret));

	if (req.kind == QST_BRIDGE_COMMAND)
		start_command(&req);
	else if (req.kind == QST_BRIDGE_SCANNED)
		scanned = true;
	else
		recover(&req);
}

static int start(unsigned int nr_targets, uint32_t max_transfer_bytes)
{
	const struct qst_bridge_host host = {
		.nr_targets = nr_targets,
		.nr_luns = 1,
		.max_transfer_bytes = max_transfer_bytes,
	};
	int fd = module_open(BRIDGE_MODULE, BRIDGE_DEVICE), ret;

	if (fd < 0)
		return -1;
	ret = bridge_create(&bridge, fd, &host);
	if (ret) {
		print_message("cannot create a SCSI host: %s", strerror(-ret));
		return -1;
	}
	loop_watch(bridge.fd, handle_request, NULL);
	while (!scanned && !process_stop_signal())
		loop_once(UINT64_MAX);
	return bridge.host.host_no;
}

static void stop(void)
{
	for (unsigned int id = 0; id < bridge.host.nr_targets; id++)
		forget_command(id);
	loop_unwatch(bridge.fd);
	bridge_destroy(&bridge);
}

const struct adapter adapter_bridge = {
	.name			= "scsi",
	.max_transfer_bytes	= QST_BRIDGE_MAX_TRANSFER_BYTES,
	.start			= start,
	.stop			= stop,
};
