// SPDX-License-Identifier: GPL-2.0-only
/*
 * The Shuttle/SCM eUSCSI, sold under many names. After one vendor request it
 * takes the target's id in the upper half of bCBWLUN.
 */
#include "adapter.h"

#define REQUEST_MODE		0x0c
#define MODE_MANY_TARGETS	1
#define TARGET_SHIFT		4

/* Some models reject the request but still work, so errors are ignored. */
static int start(struct adapter *adapter)
{
	usb_request(&adapter->usb, LIBUSB_REQUEST_TYPE_VENDOR | LIBUSB_RECIPIENT_INTERFACE,
		    REQUEST_MODE, MODE_MANY_TARGETS, 0, NULL, 0);
	return 0;
}

static uint8_t address(const struct command *cmd)
{
	return cmd->target << TARGET_SHIFT | cmd->lun;
}

const struct family euscsi_family = {
	.name		= "euscsi",
	.scsi_bus	= true,
	.quirks		= QUIRK_CLAIM | QUIRK_ABSENT_FAILS | QUIRK_NO_QUEUEING,
	.start		= start,
	.address	= address,
};

const struct model euscsi_models[] = {
	{ 0x03f3, 0x0001, 0x0000, 0xffff, "Adaptec USBConnect 2000", &euscsi_family },
	{ 0x04e6, 0x0002, 0x0100, 0x0100, "Shuttle eUSCSI", &euscsi_family },
	{ 0x04e6, 0x000b, 0x0100, 0x0100, "Shuttle eUSCSI", &euscsi_family, SCSI_OVER_BULK_ONLY },
	{ 0x04e6, 0x000c, 0x0100, 0x0100, "Shuttle eUSCSI", &euscsi_family, SCSI_OVER_BULK_ONLY },
	{ 0x04e6, 0x000f, 0x0000, 0xffff, "SCM eUSB SCSI", &euscsi_family, SCSI_OVER_BULK_ONLY },
	{ 0x050d, 0x0115, 0x0133, 0x0133, "Belkin USB SCSI", &euscsi_family, SCSI_OVER_BULK_ONLY },
	{ 0x06ca, 0x2003, 0x0100, 0x0100, "Newer uSCSI", &euscsi_family },
	{ 0x07af, 0x0004, 0x0100, 0x0133, "Microtech USB-SCSI-DB25", &euscsi_family },
	{ 0x07af, 0x0005, 0x0100, 0x0100, "Microtech USB-SCSI-HD50", &euscsi_family },
	{ 0x084b, 0xa001, 0x0000, 0xffff, "Castlewood USB-SCSI", &euscsi_family },
	{ 0x085a, 0x0026, 0x0100, 0x0133, "Xircom PortGear", &euscsi_family },
	{ 0x085a, 0x0028, 0x0100, 0x0133, "Xircom PortGear", &euscsi_family },
	{ 0x1645, 0x0007, 0x0100, 0x0133, "Entrega USB-SCSI", &euscsi_family },
	{ 0x1822, 0x0001, 0x0000, 0xffff, "Ariston iConnect", &euscsi_family },
	{ 0x2027, 0xa001, 0x0000, 0xffff, "Double-H USB-SCSI", &euscsi_family },
	{}
};
