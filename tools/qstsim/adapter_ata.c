// SPDX-License-Identifier: GPL-2.0-only
/*
 * ATAPI targets on qst_sim_ata, as device 0 and device 1 of one cable.
 *
 * An ATAPI drive shows the sense key in its error register. A model reports it
 * only through REQUEST SENSE, so the sense is fetched at once and kept here for
 * the host's own REQUEST SENSE.
 */
#include <errno.h>
#include <scsi/scsi.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/param.h>
#include <unistd.h>

#include <uapi/qst_sim_ata.h>

#include <tools/lib/output.h>

#include "adapter.h"
#include "loop.h"
#include "target.h"

#define ATA_DEVICE_RESET	0x08
#define ATA_DIAGNOSTIC		0x90
#define ATA_DIAGNOSTIC_PASSED	0x01
#define ATAPI_KEY_SHIFT		4
#define CDB_ALLOCATION_LENGTH	4
#define SENSE_KEY_BYTE		2

struct held_sense {
	uint8_t bytes[TARGET_SENSE_BYTES];
	size_t len;
};

static int port_fd;
static uint8_t buffer[QST_SIM_ATA_BUFFER_BYTES];
static struct qst_sim_ata_request req;
static struct held_sense held[QST_SIM_ATA_MAX_DEVICES];

static void send_reply(void *ctx)
{
	if (ioctl(port_fd, QST_SIM_ATA_REPLY, &req) && errno != ESTALE)
		fail_errno("cannot send a reply to the ATA port");
}

static struct loop_timer timer = { .fn = send_reply };

static void execute(struct target *target, struct target_cmd *cmd)
{
	struct held_sense *sense = &held[req.device];

	if (cmd->cdb[0] == REQUEST_SENSE && cmd->direction == TARGET_DATA_IN && sense->len) {
		cmd->done = MIN(MIN(sense->len, cmd->len), cmd->cdb[CDB_ALLOCATION_LENGTH]);
		memcpy(cmd->data, sense->bytes, cmd->done);
	} else {
		target_execute(target, cmd);
	}
	sense->len = cmd->sense_len;
	memcpy(sense->bytes, cmd->sense, cmd->sense_len);
}

/* Returns the time at which the command ends. */
static uint64_t run_packet(struct target *target)
{
	struct target_cmd cmd = {
		.cdb_len = sizeof(req.packet),
		.direction = !req.len ? TARGET_NO_DATA : req.out ? TARGET_DATA_OUT : TARGET_DATA_IN,
		.data = buffer,
		.len = req.len,
	};

	memcpy(cmd.cdb, req.packet, sizeof(req.packet));
	execute(target, &cmd);
	if (cmd.end_ns == TARGET_NEVER)
		return TARGET_NEVER;

	req.len = cmd.done;
	req.broken = cmd.overrun || cmd.dropped;
	req.status = target->model->ata_status(target, MAX(cmd.end_ns, loop_now_ns()));
	if (cmd.status != TARGET_GOOD) {
		req.status |= TARGET_ATA_ERR;
		req.error = cmd.sense_len ? cmd.sense[SENSE_KEY_BYTE] << ATAPI_KEY_SHIFT :
					    TARGET_ATA_ABRT;
	}
	return cmd.end_ns;
}

static void reset_device(unsigned int device, enum target_reset kind)
{
	struct target *target = target_by_id(device);

	held[device].len = 0;
	if (target)
		target->model->reset(target, kind);
}

static void run_command(struct target *target)
{
	struct target_ata ata = {
		.command = req.command,
		.feature = req.feature,
		.count = req.count,
	};

	if (req.command == ATA_DEVICE_RESET) {
		reset_device(req.device, TARGET_RESET_DEVICE);
		ata.error = ATA_DIAGNOSTIC_PASSED;
	} else {
		target->model->ata_command(target, &ata);
	}

	req.broken = ata.done && (req.out || ata.done > req.len);
	req.len = req.broken ? 0 : ata.done;
	memcpy(buffer, ata.data, req.len);
	req.count = ata.count;
	req.error = ata.error;
	req.status = target->model->ata_status(target, loop_now_ns());
	if (ata.error && req.command != ATA_DIAGNOSTIC && req.command != ATA_DEVICE_RESET)
		req.status |= TARGET_ATA_ERR;
}

static void handle_request(void *ctx)
{
	uint64_t end_ns = 0;

	/* The cable carries one request: a new one means that the previous one was aborted. */
	req.data = (uintptr_t)buffer;
	if (ioctl(port_fd, QST_SIM_ATA_FETCH, &req)) {
		if (errno != EAGAIN)
			fail_errno("cannot fetch from the ATA port");
		return;
	}
	loop_timer_cancel(&timer);

	if (req.kind == QST_SIM_ATA_PACKET)
		end_ns = run_packet(target_by_id(req.device));
	else if (req.kind == QST_SIM_ATA_COMMAND)
		run_command(target_by_id(req.device));
	else
		for (unsigned int i = 0; i < QST_SIM_ATA_MAX_DEVICES; i++)
			reset_device(i, TARGET_RESET_ATA_SOFT);

	if (end_ns && end_ns > loop_now_ns())
		loop_timer_set(&timer, end_ns);
	else
		send_reply(NULL);
}

static bool targets_fit(unsigned int nr_targets)
{
	for (unsigned int i = 0; i < nr_targets; i++) {
		const struct target_model *model = target_by_id(i)->model;

		if (!model->atapi) {
			print_message("%s is not an ATAPI drive, so it cannot use an ATA port",
				      model->name);
			return false;
		}
	}
	if (nr_targets > QST_SIM_ATA_MAX_DEVICES)
		print_message("at most %d drives fit on an ATA port", QST_SIM_ATA_MAX_DEVICES);
	return nr_targets <= QST_SIM_ATA_MAX_DEVICES;
}

static int start(unsigned int nr_targets, uint32_t max_transfer_bytes)
{
	struct qst_sim_ata_port port = {
		.nr_devices = nr_targets,
		.max_transfer_bytes = max_transfer_bytes,
	};

	if (!targets_fit(nr_targets))
		return -1;
	port_fd = module_open("qst_sim_ata", "qst-sim-ata");
	if (port_fd < 0)
		return -1;
	if (ioctl(port_fd, QST_SIM_ATA_CREATE, &port)) {
		print_message("cannot create an ATA port: %m");
		close(port_fd);
		return -1;
	}
	loop_watch(port_fd, handle_request, NULL);
	return port.host_no;
}

static void stop(void)
{
	loop_timer_cancel(&timer);
	loop_unwatch(port_fd);
	close(port_fd);
}

const struct adapter adapter_ata = {
	.name			= "ata",
	.max_transfer_bytes	= QST_SIM_ATA_MAX_TRANSFER_BYTES,
	.start			= start,
	.stop			= stop,
};
