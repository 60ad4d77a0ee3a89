// SPDX-License-Identifier: GPL-2.0-only
/*
 * The Shuttle/SCM eUSCSI bridge: Bulk-Only, with the target in the high nibble
 * of the CBW's LUN once a vendor request has turned that on.
 */
#include "../report.h"
#include "usb.h"

#define REQUEST_INIT	0x0c
#define INIT_TYPE	(USB_TYPE_VENDOR | USB_RECIP_INTERFACE)
#define INIT_VALUE	1
#define TARGET_SHIFT	4
#define LUN_MASK	0x0f
#define MAX_LUN		7

static bool initialised;

void euscsi_power_on(void)
{
	initialised = false;
}

void euscsi_request(const struct request *req)
{
	if (req->type != INIT_TYPE || req->code != REQUEST_INIT || req->value != INIT_VALUE ||
	    req->len) {
		report_violation("request", "vendor request %02Xh, type %02Xh, value %u, length %u",
				 req->code, req->type, req->value, req->len);
		return;
	}
	initialised = true;
	if (!usb_has(QUIRK_INIT_STALLS))
		request_receive(NULL, 0);
}

int euscsi_address(uint8_t byte, struct target_cmd *cmd)
{
	int id = byte >> TARGET_SHIFT;

	cmd->lun = byte & LUN_MASK;
	if (!initialised && usb_has(QUIRK_NEEDS_INIT))
		report_violation("no-init", "a command was sent before request 0Ch");
	else if (id >= ADAPTER_SCSI_ID)
		report_violation("target-id", "target id %d is out of range", id);
	else if (cmd->lun > MAX_LUN)
		report_violation("cbw-lun", "LUN %u is out of range", cmd->lun);
	else
		return id;
	usb_crash();
	return -1;
}
