// SPDX-License-Identifier: GPL-2.0-only
/*
 * The Bulk-Only transport; sections are those of its specification, 1.0.
 *
 * Whenever no data is expected on bulk OUT, a transfer waits there, so that a
 * CBW that comes too early is seen and not merely held off.
 */
#include <endian.h>
#include <errno.h>
#include <string.h>
#include <sys/param.h>

#include "../loop.h"
#include "../report.h"
#include "usb.h"

#define CBW_SIGNATURE		0x43425355	/* "USBC" */
#define CSW_SIGNATURE		0x53425355	/* "USBS" */
#define ODD_SIGNATURE		0x55425355	/* "USBU" */
#define CBW_DATA_IN		0x80
#define REQUEST_GET_MAX_LUN	0xfe
#define REQUEST_RESET		0xff
#define RESTALL_NS		(2 * NSEC_PER_MSEC)

enum csw_status {
	CSW_PASSED		= 0x00,
	CSW_FAILED		= 0x01,
	CSW_PHASE_ERROR		= 0x02,
	ADAPTEC_NO_DEVICE	= 0x8a,
	ADAPTEC_OVERRUN		= 0x92,
};

struct cbw {
	__le32 signature;
	__le32 tag;
	__le32 data_bytes;
	uint8_t flags;
	uint8_t lun;
	uint8_t cdb_len;
	uint8_t cdb[TARGET_CDB_BYTES];
} __attribute__((packed));

struct csw {
	__le32 signature;
	__le32 tag;
	__le32 residue;
	uint8_t status;
} __attribute__((packed));

static enum {
	HALTED,
	READY,
	IN_COMMAND,
	NEEDS_RESET,
} state;

static union {
	struct cbw cbw;
	uint8_t bytes[HIGH_SPEED_PACKET_BYTES];
} packet;

static struct target_cmd cmd;
static struct target *target;
static enum usb_fault fault;
static struct csw csw;

static void handle_cbw(ssize_t len);

static void expect_cbw(void)
{
	pipe_start(PIPE_OUT, &packet, usb.packet_bytes, handle_cbw);
}

/* dummy_hcd lets the host clear any stall, so keep stalling the pipe again. */
static void keep_stalled(void *ctx);
static struct loop_timer stall_timer = { .fn = keep_stalled };

static void keep_stalled(void *ctx)
{
	pipe_stall(PIPE_IN);
	loop_timer_set(&stall_timer, loop_now_ns() + RESTALL_NS);
}

/* 6.6.1: both pipes stall until reset recovery. */
static void stall_until_reset(void)
{
	state = NEEDS_RESET;
	initiator_abandon();
	pipe_cancel(PIPE_IN);
	pipe_stall(PIPE_OUT);
	keep_stalled(NULL);
	expect_cbw();
}

/* 5.3.3, 6.3: a phase error, or a CSW that is not valid, calls for reset recovery. */
static void status_sent(ssize_t len)
{
	bool valid = fault != USB_WRONG_TAG && fault != USB_WRONG_SIGNATURE &&
		     fault != USB_SHORT_STATUS;
	bool phase_error = csw.status == CSW_PHASE_ERROR && !usb_has(QUIRK_SCSI_STATUS);

	state = (valid && !phase_error) || !usb_has(QUIRK_CLASS_RESET) ? READY : NEEDS_RESET;
}

static void send_csw(ssize_t unused)
{
	pipe_start(PIPE_IN, &csw, sizeof(csw) - (fault == USB_SHORT_STATUS), status_sent);
}

static void send_status(void)
{
	if (fault == USB_UNPLUG_STATUS || fault == USB_UNPLUG_DATA) {
		usb_unplug();
	} else if (fault == USB_NO_STATUS) {
		state = NEEDS_RESET;
		keep_stalled(NULL);
	} else if (fault == USB_STALL_STATUS) {
		pipe_stall(PIPE_IN);
		send_csw(0);
	} else if (usb_has(QUIRK_EMPTY_PACKET)) {
		pipe_start(PIPE_IN, &csw, 0, send_csw);
	} else {
		send_csw(0);
	}
}

static uint8_t status_byte(void)
{
	bool broken = cmd.overrun || cmd.dropped || fault == USB_PHASE_ERROR ||
		      fault == USB_STALL_DATA;

	if (usb_has(QUIRK_SCSI_STATUS))
		return broken ? ADAPTEC_OVERRUN : target ? cmd.status : ADAPTEC_NO_DEVICE;
	if (broken)
		return CSW_PHASE_ERROR;
	return target && cmd.status == TARGET_GOOD ? CSW_PASSED : CSW_FAILED;
}

static uint32_t claimed_residue(void)
{
	uint32_t residue = cmd.len - cmd.done;

	if (usb_has(QUIRK_BAD_RESIDUE))
		residue = cmd.len;
	return residue && usb_has(QUIRK_BIG_RESIDUE) ? cmd.len + residue : residue;
}

static void make_csw(void)
{
	uint32_t signature = usb_has(QUIRK_ODD_SIGNATURE) ? ODD_SIGNATURE : CSW_SIGNATURE;

	csw.signature = htole32(fault == USB_WRONG_SIGNATURE ? ~signature : signature);
	csw.residue = htole32(fault == USB_WRONG_RESIDUE ? cmd.len + 1 : claimed_residue());
	csw.status = status_byte();
	if (fault == USB_WRONG_TAG || usb_has(QUIRK_WRONG_TAGS))
		csw.tag = ~csw.tag;
}

static void data_ended(ssize_t len)
{
	send_status();
}

static void stall_data(ssize_t len)
{
	if (fault != USB_UNPLUG_DATA)
		pipe_stall(PIPE_IN);
	send_status();
}

/* 6.7.2: how the host learns that there is less data than it asked for. */
static void data_sent(ssize_t len)
{
	if ((size_t)len < cmd.len && usb_has(QUIRK_STALL_SHORT))
		stall_data(len);
	else if ((size_t)len < cmd.len && len % usb.packet_bytes == 0)
		pipe_start(PIPE_IN, cmd.data, 0, data_ended);
	else
		send_status();
}

static size_t half_of(size_t len)
{
	return len / 2 / usb.packet_bytes * usb.packet_bytes;
}

static void send_data(size_t len, void (*done)(ssize_t len))
{
	if (len)
		pipe_start(PIPE_IN, cmd.data, len, done);
	else
		done(0);
}

static void command_ended(void)
{
	if (fault == USB_SILENCE)
		return;
	if (fault == USB_EARLY_STATUS && cmd.direction == TARGET_DATA_IN)
		cmd.done = 0;
	make_csw();

	if (cmd.direction != TARGET_DATA_IN || fault == USB_EARLY_STATUS) {
		send_status();
	} else if (fault == USB_STALL_DATA || fault == USB_UNPLUG_DATA) {
		send_data(half_of(cmd.done), stall_data);
	} else if (!cmd.done && csw.status && usb_has(QUIRK_SKIP_DATA)) {
		send_status();
	} else if (usb_has(QUIRK_PAD_DATA)) {
		memset(cmd.data + cmd.done, 0, cmd.len - cmd.done);
		send_data(cmd.len, data_ended);
	} else {
		send_data(cmd.done, data_sent);
	}
}

static void run_command(void)
{
	expect_cbw();
	if (target)
		initiator_run(target, &cmd, command_ended);
	else
		command_ended();
}

static void data_received(ssize_t len)
{
	if (len == (ssize_t)cmd.len) {
		run_command();
		return;
	}
	report_violation("data-length", "%s data than the %zu bytes that the CBW declared",
			 len < 0 ? "more" : "less", cmd.len);
	stall_until_reset();
}

/* An adapter that is being unplugged expects no CBW, which would take the rest of the data. */
static void cut_data_off(ssize_t len)
{
	if (fault == USB_STALL_DATA) {
		pipe_stall(PIPE_OUT);
		expect_cbw();
	}
	command_ended();
}

static void receive_data(void)
{
	if (fault != USB_STALL_DATA && fault != USB_UNPLUG_DATA)
		pipe_start(PIPE_OUT, cmd.data, cmd.len, data_received);
	else if (half_of(cmd.len))
		pipe_start(PIPE_OUT, cmd.data, half_of(cmd.len), cut_data_off);
	else
		cut_data_off(0);
}

static uint8_t max_lun(void)
{
	return MAX(initiator_nr_targets(), 1) - 1;
}

static bool check_cbw(ssize_t len)
{
	const struct cbw *cbw = &packet.cbw;

	if (state == IN_COMMAND)
		report_violation("overlap", "a packet was sent before the CSW of command %02Xh",
				 cmd.cdb[0]);
	else if (state == NEEDS_RESET)
		report_violation("no-recovery", "a packet was sent before reset recovery");
	else if (len != sizeof(*cbw) || le32toh(cbw->signature) != CBW_SIGNATURE)
		report_violation("cbw-invalid", "a packet of %zd bytes is not a CBW", len);
	else if (cbw->flags & ~CBW_DATA_IN || !cbw->cdb_len || cbw->cdb_len > TARGET_CDB_BYTES)
		report_violation("cbw-reserved", "flags %02Xh, and a command of %u bytes",
				 cbw->flags, cbw->cdb_len);
	else if (cbw->lun > max_lun() && !usb.model->address && !usb_has(QUIRK_U2SCX))
		report_violation("cbw-lun", "byte 13 is %02Xh, and the last LUN is %u", cbw->lun,
				 max_lun());
	else
		return true;
	return false;
}

static void handle_cbw(ssize_t len)
{
	const struct cbw *cbw = &packet.cbw;
	int id;

	/* The host may have read the last CSW just before. */
	if (state == IN_COMMAND)
		pipe_conclude(PIPE_IN);
	if (!check_cbw(len)) {
		stall_until_reset();
		return;
	}
	state = IN_COMMAND;
	csw.tag = cbw->tag;
	cmd = (struct target_cmd){
		.cdb_len = cbw->cdb_len,
		.data = initiator_buffer,
		.len = le32toh(cbw->data_bytes),
	};
	if (cmd.len)
		cmd.direction = cbw->flags & CBW_DATA_IN ? TARGET_DATA_IN : TARGET_DATA_OUT;
	memcpy(cmd.cdb, cbw->cdb, cbw->cdb_len);
	id = (usb.model->address ?: luns_address)(cbw->lun, &cmd);
	if (id < 0 || !initiator_accepts(id, &cmd))
		return;

	fault = faults_take(cmd.cdb[0]);
	target = fault == USB_NO_TARGET ? NULL : initiator_target(id);
	if (fault == USB_UNPLUG_COMMAND)
		usb_unplug();
	else if (fault == USB_STALL_COMMAND)
		stall_until_reset();
	else if (cmd.direction == TARGET_DATA_OUT)
		receive_data();
	else
		run_command();
}

static void halt(void)
{
	state = HALTED;
	loop_timer_cancel(&stall_timer);
	pipe_cancel(PIPE_IN);
	pipe_cancel(PIPE_OUT);
}

static void listen(void)
{
	/* The first CBW may be here before the event that reports the new configuration. */
	if (state == READY && pipe_conclude(PIPE_OUT))
		return;
	initiator_abandon();
	halt();
	state = READY;
	expect_cbw();
}

static bool well_formed(const struct request *req, uint8_t direction, uint16_t len)
{
	if (req->type == (CLASS_REQUEST | direction) && !req->value && req->len == len)
		return true;
	report_violation("request", "class request %02Xh has type %02Xh, value %u and length %u",
			 req->code, req->type, req->value, req->len);
	return false;
}

static void handle_request(const struct request *req)
{
	uint8_t last = max_lun();

	if (req->code == REQUEST_GET_MAX_LUN && well_formed(req, USB_DIR_IN, sizeof(last)) &&
	    usb_has(QUIRK_MAX_LUN) && !usb_has(QUIRK_U2SCX)) {
		request_send(&last, sizeof(last));
	} else if (req->code == REQUEST_RESET && well_formed(req, USB_DIR_OUT, 0) &&
		   usb_has(QUIRK_CLASS_RESET)) {
		/* 3.1: stalls persist through the reset, and the host clears them. */
		report_count("usb_class_resets", 1);
		halt();
		initiator_reset();
		listen();
		request_receive(NULL, 0);
	}
}

const struct usb_transport bulk_only_transport = {
	.listen		= listen,
	.halt		= halt,
	.request	= handle_request,
};
