// SPDX-License-Identifier: GPL-2.0-only
/*
 * Devices of the mass-storage class: one target, and the transport and command
 * set that the descriptors name. Most are disks, so none is served unless
 * --device or the quirk file names it. The quirks of the ids are those that
 * usb-storage lists in its unusual_devs.h.
 */
#include "family.h"

#define GENESYS_QUIRKS		(QUIRK_SLOW | QUIRK_BAD_RESIDUE)
#define GENESYS_TRANSFER_BYTES	(32 * 1024)

const struct family mass_storage_family = { .name = "mass-storage" };

const struct model class_model = {
	.name = "mass-storage device",
	.family = &mass_storage_family,
};

const struct model mass_storage_models[] = {
	{ 0x04ce, 0x0002, 0x0000, 0x026b, "ScanLogic SL11R-IDE", &mass_storage_family,
	  QUIRK_BAD_TAG | QUIRK_NO_QUEUEING },
	{ 0x04e6, 0x0009, 0x0200, 0x0200, "Shuttle eUSB ATAPI", &mass_storage_family,
	  ATAPI_OVER_CB },
	{ 0x04e6, 0x0101, 0x0200, 0x0200, "Shuttle eUSB ATAPI", &mass_storage_family,
	  ATAPI_OVER_CB },
	{ 0x059b, 0x0040, 0x0000, 0xffff, "Iomega Jaz USB adapter", &mass_storage_family,
	  QUIRK_ONE_LUN | QUIRK_NO_QUEUEING },
	{ 0x05e3, 0x0701, 0x0000, 0xffff, "Genesys USB-IDE", &mass_storage_family, GENESYS_QUIRKS,
	  GENESYS_TRANSFER_BYTES },
	{ 0x05e3, 0x0702, 0x0000, 0xffff, "Genesys USB-IDE", &mass_storage_family, GENESYS_QUIRKS,
	  GENESYS_TRANSFER_BYTES },
	{ 0x067b, 0x2507, 0x0001, 0x0100, "Prolific PL-2507", &mass_storage_family, QUIRK_SLOW },
	{ 0x067b, 0x3507, 0x0001, 0x0101, "Prolific PL-3507", &mass_storage_family, QUIRK_SLOW },
	{ 0x13fd, 0x3609, 0x0209, 0x0209, "Initio USB bridge", &mass_storage_family,
	  QUIRK_BAD_RESIDUE },
	{ 0x14cd, 0x6600, 0x0201, 0x0201, "Super Top USB-IDE", &mass_storage_family,
	  QUIRK_BAD_RESIDUE },
	{ 0x152d, 0x2329, 0x0100, 0x0100, "JMicron USB-ATAPI", &mass_storage_family,
	  QUIRK_BAD_RESIDUE },

	/* These need a protocol or a set-up of their own, which is not implemented. */
	{ 0x03f0, 0x0207, 0x0001, 0x0001, "Shuttle USBAT" },
	{ 0x03f0, 0x0307, 0x0001, 0x0001, "Shuttle USBAT" },
	{ 0x05ab, 0x0031, 0x0100, 0x0110, "In-System ISD200" },
	{ 0x05ab, 0x5701, 0x0100, 0x0110, "In-System ISD200" },
	{ 0x07ab, 0xfc01, 0x0000, 0xffff, "Freecom USB-IDE" },
	{}
};
