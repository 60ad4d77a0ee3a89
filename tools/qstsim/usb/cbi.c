// SPDX-License-Identifier: GPL-2.0-only
/*
 * The Control/Bulk/Interrupt transport, and CB, which is the same without
 * status. A command is the data of a class request. The host does not say how
 * much data goes with it, so the adapter follows the drive.
 *
 * FunctionFS acknowledges a request as it reads it, so a command can be neither
 * held off nor stalled. On CB the host therefore cannot know when one has ended,
 * and the next may wait here for its turn.
 */
#include <errno.h>
#include <string.h>

#include "../report.h"
#include "usb.h"

#define REQUEST_ADSC		0x00

enum completion {
	CBI_PASSED		= 0x00,
	CBI_FAILED		= 0x01,
	CBI_PHASE_ERROR		= 0x02,
};

static const uint8_t reset_command[] = {
	0x1d, 0x04, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff
};

static enum {
	READY,
	RECEIVING,
	RUNNING,
	SENDING,
	REPORTING,
	NEEDS_RESET,
} state;

static struct target_cmd cmd, waiting;
static enum usb_fault fault;
static uint8_t status[2];
/* Both bulk pipes stall, for a failed command that may have had no data. */
static bool stalled_both_pipes;

static void start_command(void);

static bool has_status(void)
{
	return usb.model->protocol == PROTOCOL_CBI;
}

static bool broken(void)
{
	return cmd.overrun || cmd.dropped || fault == USB_PHASE_ERROR || fault == USB_STALL_DATA;
}

static bool failed(void)
{
	return cmd.status != TARGET_GOOD || broken();
}

static void status_sent(ssize_t len)
{
	state = has_status() && broken() ? NEEDS_RESET : READY;
	if (waiting.cdb_len)
		start_command();
}

static void send_status(ssize_t unused)
{
	state = REPORTING;
	status[1] = broken() ? CBI_PHASE_ERROR : failed() ? CBI_FAILED : CBI_PASSED;
	if (fault == USB_UNPLUG_STATUS || fault == USB_UNPLUG_DATA) {
		usb_unplug();
	} else if (!has_status()) {
		status_sent(0);
	} else if (fault == USB_NO_STATUS) {
		pipe_stall(PIPE_INTERRUPT);
	} else {
		if (fault == USB_STALL_STATUS)
			pipe_stall(PIPE_INTERRUPT);
		pipe_start(PIPE_INTERRUPT, status, sizeof(status) - (fault == USB_SHORT_STATUS),
			   status_sent);
	}
}

/* After a short packet the host reads no more, and would see a stall too late. */
static void data_sent(ssize_t len)
{
	if ((size_t)len == cmd.len || len % usb.packet_bytes || fault == USB_UNPLUG_DATA) {
		send_status(0);
	} else if (failed()) {
		pipe_stall(PIPE_IN);
		send_status(0);
	} else {
		pipe_start(PIPE_IN, cmd.data, 0, send_status);
	}
}

static bool cut_off(void)
{
	return fault == USB_STALL_DATA || fault == USB_UNPLUG_DATA;
}

static size_t half_of(size_t len)
{
	return len / 2 / usb.packet_bytes * usb.packet_bytes;
}

static void command_ended(void)
{
	size_t len = cut_off() ? half_of(cmd.done) : cmd.done;

	if (fault == USB_SILENCE)
		return;
	if (!cmd.len && failed() && !waiting.cdb_len) {
		pipe_stall(PIPE_IN);
		pipe_stall(PIPE_OUT);
		stalled_both_pipes = true;
	}
	state = SENDING;
	if (cmd.direction != TARGET_DATA_IN)
		send_status(0);
	else if (len)
		pipe_start(PIPE_IN, cmd.data, len, data_sent);
	else
		data_sent(0);
}

static void run_command(void)
{
	state = RUNNING;
	initiator_run(target_by_id(0), &cmd, command_ended);
}

static void fail_without_running(void)
{
	cmd.status = TARGET_CHECK_CONDITION;
	if (cmd.direction == TARGET_DATA_OUT && fault != USB_UNPLUG_DATA)
		pipe_stall(PIPE_OUT);
	command_ended();
}

static void data_received(ssize_t len)
{
	if (cut_off()) {
		fail_without_running();
	} else if (len == (ssize_t)cmd.len) {
		run_command();
	} else {
		report_violation("data-length", "%s data than the %zu bytes of command %02Xh",
				 len < 0 ? "more" : "less", cmd.len, cmd.cdb[0]);
		cmd.overrun = true;
		command_ended();
	}
}

static void start_command(void)
{
	struct target *target = target_by_id(0);
	size_t len;

	cmd = waiting;
	waiting.cdb_len = 0;
	cmd.lun = cmd.cdb[1] >> CDB_LUN_SHIFT;
	cmd.data = initiator_buffer;
	target->model->data_phase(target, &cmd);
	if (!initiator_accepts(0, &cmd))
		return;

	fault = faults_take(cmd.cdb[0]);
	len = cut_off() ? half_of(cmd.len) : cmd.len;
	state = RECEIVING;
	if (fault == USB_UNPLUG_COMMAND)
		usb_unplug();
	else if (fault == USB_STALL_COMMAND)
		fail_without_running();
	else if (cmd.direction != TARGET_DATA_OUT)
		run_command();
	else if (len)
		pipe_start(PIPE_OUT, cmd.data, len, data_received);
	else
		fail_without_running();
}

static void halt(void)
{
	pipe_cancel(PIPE_OUT);
	pipe_cancel(PIPE_IN);
	pipe_cancel(PIPE_INTERRUPT);
	waiting.cdb_len = 0;
	state = READY;
}

static void listen(void)
{
	initiator_abandon();
	halt();
}

/*
 * The host has finished with the last command. Catch up with the transfers that
 * it made, and return whether those were all that the command needed.
 */
static bool last_command_over(void)
{
	if (waiting.cdb_len)
		return false;
	if (state == RECEIVING && !pipe_conclude(PIPE_OUT))
		return false;
	if (state == RUNNING)
		return !has_status() && cmd.direction != TARGET_DATA_IN;
	while (state == SENDING)
		if (!pipe_conclude(PIPE_IN))
			return false;
	return state != REPORTING || pipe_conclude(PIPE_INTERRUPT);
}

static void handle_request(const struct request *req)
{
	struct target_cmd next = { .cdb_len = req->len };
	bool previous_done;

	if (req->code != REQUEST_ADSC)
		return;
	if (req->type != CLASS_REQUEST || req->value || !req->len || req->len > TARGET_CDB_BYTES) {
		report_violation("request", "a command has type %02Xh, value %u and length %u",
				 req->type, req->value, req->len);
		return;
	}
	previous_done = last_command_over();
	if (stalled_both_pipes) {
		pipe_unstall(PIPE_IN);
		pipe_unstall(PIPE_OUT);
		stalled_both_pipes = false;
	}
	if (!pipes_configured() || !request_receive(next.cdb, req->len))
		return;

	if (!memcmp(next.cdb, reset_command, sizeof(reset_command))) {
		report_count("usb_class_resets", 1);
		halt();
		initiator_reset();
	} else if (!previous_done) {
		report_violation("overlap", "command %02Xh was sent before command %02Xh ended",
				 next.cdb[0], cmd.cdb[0]);
	} else if (state == NEEDS_RESET) {
		report_violation("no-recovery", "command %02Xh follows a phase error", next.cdb[0]);
	} else {
		waiting = next;
		if (state == READY)
			start_command();
	}
}

const struct usb_transport cbi_transport = {
	.listen		= listen,
	.halt		= halt,
	.request	= handle_request,
};
