// SPDX-License-Identifier: GPL-2.0-only
/*
 * A Bulk-Only adapter that shows each device behind it as a LUN. On its own bus
 * every device is LUN 0, and the command reaches it unchanged.
 *
 * The Ratoc U2SCX, in its mode for several devices, lists them in answer to a
 * vendor request, and does not check the LUN of a command.
 */
#include "../report.h"
#include "usb.h"

#define REQUEST_LIST	0xe6
#define LIST_TYPE	(USB_DIR_IN | USB_TYPE_VENDOR | USB_RECIP_INTERFACE)
#define LIST_BYTES	8
#define LIST_END	0xff

void luns_request(const struct request *req)
{
	uint8_t ids[LIST_BYTES];

	if (!usb_has(QUIRK_U2SCX))
		return;
	if (req->type != LIST_TYPE || req->code != REQUEST_LIST || req->value ||
	    req->len != sizeof(ids)) {
		report_violation("request", "vendor request %02Xh, type %02Xh, value %u, length %u",
				 req->code, req->type, req->value, req->len);
		return;
	}
	for (unsigned int i = 0; i < sizeof(ids); i++)
		ids[i] = i < initiator_nr_targets() ? i : LIST_END;
	request_send(ids, sizeof(ids));
}

int luns_address(uint8_t byte, struct target_cmd *cmd)
{
	if (usb_has(QUIRK_U2SCX) && byte >= initiator_nr_targets())
		report_violation("all-devices", "LUN %u does not exist, so every device got %02Xh",
				 byte, cmd->cdb[0]);
	else if (byte && cmd->cdb[1] >> CDB_LUN_SHIFT == byte)
		report_violation("cdb-lun", "command %02Xh repeats LUN %u in its byte 1",
				 cmd->cdb[0], byte);
	else
		return byte;
	usb_crash();
	return -1;
}
