// SPDX-License-Identifier: GPL-2.0-only
/*
 * Adaptec's USBXchange and USB2Xchange: the wrappers of Bulk-Only, with the
 * target in place of the LUN, which stays in the command.
 */
#include "../report.h"
#include "usb.h"

#define REQUEST_LOAD		0xa0
#define REQUEST_INIT		0x5a
#define VENDOR_REQUEST		(USB_TYPE_VENDOR | USB_RECIP_DEVICE)
#define NR_INIT_STEPS		2
#define OP_FORMAT_UNIT		0x04
#define MAX_FORMAT_BYTES	512

static unsigned int init_step;

void adaptec_power_on(void)
{
	init_step = 0;
	firmware_power_on();
}

static void initialise(const struct request *req)
{
	if (!firmware_runs()) {
		report_violation("no-firmware", "request 5Ah was sent with no firmware running");
		return;
	}
	if (req->len || (req->value != 1 && (req->value != NR_INIT_STEPS || init_step != 1))) {
		report_violation("request", "request 5Ah has value %u and length %u, after step %u",
				 req->value, req->len, init_step);
		return;
	}
	init_step = req->value;
	if (init_step == 1)
		initiator_reset();
	if (!usb_has(QUIRK_INIT_STALLS))
		request_receive(NULL, 0);
}

void adaptec_request(const struct request *req)
{
	if (req->type == VENDOR_REQUEST && !req->index && req->code == REQUEST_LOAD)
		firmware_request(req);
	else if (req->type == VENDOR_REQUEST && !req->index && req->code == REQUEST_INIT)
		initialise(req);
	else
		report_violation("request", "vendor request %02Xh has type %02Xh and index %u",
				 req->code, req->type, req->index);
}

int adaptec_address(uint8_t byte, struct target_cmd *cmd)
{
	cmd->lun = cmd->cdb[1] >> CDB_LUN_SHIFT;
	if (!firmware_runs())
		report_violation("no-firmware", "a command was sent with no firmware running");
	else if (init_step != NR_INIT_STEPS && usb_has(QUIRK_NEEDS_INIT))
		report_violation("no-init", "a command was sent before the two 5Ah requests");
	else if (byte > ADAPTER_SCSI_ID)
		report_violation("target-id", "target id %u is out of range", byte);
	else if (cmd->cdb[0] == OP_FORMAT_UNIT && cmd->len > MAX_FORMAT_BYTES)
		report_violation("format-list", "FORMAT UNIT has a list of %zu bytes", cmd->len);
	else
		return byte;
	usb_crash();
	return -1;
}
