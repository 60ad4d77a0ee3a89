// SPDX-License-Identifier: GPL-2.0-only
/*
 * Devices of the mass-storage class: one target, and the transport and command
 * set that the descriptors name. Most are disks, so none is served unless
 * --device names it.
 */
#include "family.h"

#define GENESYS_QUIRKS		(QUIRK_SLOW | QUIRK_BAD_RESIDUE)
#define GENESYS_TRANSFER_BYTES	(32 * 1024)

static const struct family mass_storage;

const struct model class_model = { .name = "mass-storage device", .family = &mass_storage };

const struct model mass_storage_models[] = {
	{ 0x059b, 0x0040, 0x0000, 0xffff, "Iomega Jaz USB adapter", &mass_storage,
	  QUIRK_ONE_LUN | QUIRK_NO_QUEUEING },
	{ 0x05e3, 0x0701, 0x0000, 0xffff, "Genesys USB-IDE", &mass_storage, GENESYS_QUIRKS,
	  GENESYS_TRANSFER_BYTES },
	{ 0x05e3, 0x0702, 0x0000, 0xffff, "Genesys USB-IDE", &mass_storage, GENESYS_QUIRKS,
	  GENESYS_TRANSFER_BYTES },

	/* These need a protocol or a set-up of their own, which is not implemented. */
	{ 0x03f0, 0x0207, 0x0001, 0x0001, "Shuttle USBAT" },
	{ 0x03f0, 0x0307, 0x0001, 0x0001, "Shuttle USBAT" },
	{ 0x05ab, 0x0031, 0x0100, 0x0110, "In-System ISD200" },
	{ 0x05ab, 0x5701, 0x0100, 0x0110, "In-System ISD200" },
	{ 0x07ab, 0xfc01, 0x0000, 0xffff, "Freecom USB-IDE" },
	{}
};
