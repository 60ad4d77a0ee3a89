// SPDX-License-Identifier: GPL-2.0-only
/*
 * The Ratoc U2SCX. In its mode for one device it is a mass-storage device. In its
 * mode for several it has another id and a vendor's class, numbers the devices
 * from 0 in bCBWLUN, and sends a command for any higher number to all of them.
 *
 * The kernel is shown each device as a target, so that it puts no LUN in a CDB.
 */
#include <string.h>

#include "adapter.h"

#define RATOC		0x0584
#define REQUEST_LIST	0xe6
#define LIST_TYPE	(LIBUSB_ENDPOINT_IN | LIBUSB_REQUEST_TYPE_VENDOR | \
			 LIBUSB_RECIPIENT_INTERFACE)
#define LIST_BYTES	8
#define LIST_END	0xff

static int start(struct adapter *adapter)
{
	uint8_t list[LIST_BYTES];
	unsigned int nr = 0;
	int err;

	/* usb_request() calls a short answer an error, but the devices in it exist. */
	memset(list, LIST_END, sizeof(list));
	err = usb_request(&adapter->usb, LIST_TYPE, REQUEST_LIST, 0, 0, list, sizeof(list));
	while (nr < NARROW_TARGETS && list[nr] != LIST_END)
		nr++;
	adapter->nr_reachable = nr;
	return nr ? 0 : err;
}

static uint8_t address(const struct command *cmd)
{
	return cmd->target;
}

const struct family u2scx_family = {
	.name		= "u2scx",
	.scsi_bus	= true,
	.quirks		= QUIRK_CLAIM | SCSI_OVER_BULK_ONLY | QUIRK_ONE_LUN | QUIRK_NO_QUEUEING,
	.start		= start,
	.address	= address,
};

const struct model u2scx_models[] = {
	{ RATOC, 0x0220, 0x0000, 0xffff, "Ratoc U2SCX", &mass_storage_family,
	  QUIRK_CLAIM | QUIRK_NO_QUEUEING },
	{ RATOC, 0x0222, 0x0000, 0xffff, "Ratoc U2SCX", &u2scx_family },
	{}
};
