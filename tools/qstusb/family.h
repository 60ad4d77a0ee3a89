/* SPDX-License-Identifier: GPL-2.0-only */
/* Kinds of adapter, as data. A family is one file, listed in family.c. */
#ifndef QSTUSB_FAMILY_H
#define QSTUSB_FAMILY_H

#include <stdbool.h>
#include <stdint.h>

/* For an adapter that has no known limit. It limits the memory used for each target. */
#define DEFAULT_TRANSFER_BYTES	(1024 * 1024)

/* A narrow bus, on which the adapter itself is id 7. */
#define NARROW_TARGETS		7
#define SCSI2_LUNS		8

struct adapter;
struct command;
struct device;

enum quirk {
	/* Its transport is Bulk-Only, whatever its descriptors say. */
	QUIRK_BULK_ONLY		= 1 << 0,
	/* It needs a pause between a command and its data. */
	QUIRK_SLOW		= 1 << 1,
	/* The residue in its CSW is unreliable. */
	QUIRK_BAD_RESIDUE	= 1 << 2,
	/* It may skip the data phase and send the CSW instead. */
	QUIRK_SKIPS_DATA	= 1 << 3,
	/* It does not support the class's reset request. */
	QUIRK_NO_CLASS_RESET	= 1 << 4,
	/* It has one logical unit, and must not be sent GET MAX LUN. */
	QUIRK_ONE_LUN		= 1 << 5,
	/* Only the CDB can name a logical unit. */
	QUIRK_LUN_IN_CDB	= 1 << 6,
	/* For an id with no target, it fails both the command and REQUEST SENSE. */
	QUIRK_ABSENT_FAILS	= 1 << 7,
	/* A FORMAT UNIT with more than 512 bytes of parameters hangs it. */
	QUIRK_SHORT_FORMAT	= 1 << 8,
	/* A transfer must not be submitted before the previous one has completed. */
	QUIRK_NO_QUEUEING	= 1 << 9,
	/* Its transport is CB or CBI, whatever its descriptors say. */
	QUIRK_CB		= 1 << 10,
	QUIRK_CBI		= 1 << 11,
	/* It takes SCSI commands, or those of 12 bytes, whatever its descriptors say. */
	QUIRK_SCSI		= 1 << 12,
	QUIRK_ATAPI		= 1 << 13,
	/* Its CSW does not repeat the CBW's tag. */
	QUIRK_BAD_TAG		= 1 << 14,
	/* It fails a REQUEST SENSE for more than 18 bytes. */
	QUIRK_SHORT_SENSE	= 1 << 15,
	/* It is known to carry an INQUIRY for other than 36 bytes. */
	QUIRK_LONG_INQUIRY	= 1 << 16,
	/* It is known to carry REPORT LUNS. */
	QUIRK_REPORT_LUNS	= 1 << 17,
	/* It is known to carry more than 240 sectors of a disk in a command. */
	QUIRK_LONG_DISK_IO	= 1 << 18,
	/* It is served without --device, once a tape is seen behind it. */
	QUIRK_CLAIM		= 1 << 19,
};

#define SCSI_OVER_BULK_ONLY	(QUIRK_BULK_ONLY | QUIRK_SCSI)
#define ATAPI_OVER_CB		(QUIRK_CB | QUIRK_ATAPI)

/**
 * enum xfer_result - how a command ended, as far as the transport can tell
 * @XFER_HAS_STATUS: the command's status field holds the target's status
 * @XFER_NO_STATUS: the transport has no status; only the sense can tell
 * @XFER_NO_TARGET: nothing answers at this address
 * @XFER_FAILED: the command failed, but the adapter is ready for the next one
 * @XFER_NEEDS_RESET: the command failed, and the adapter must be reset
 */
enum xfer_result {
	XFER_HAS_STATUS,
	XFER_NO_STATUS,
	XFER_NO_TARGET,
	XFER_FAILED,
	XFER_NEEDS_RESET,
};

/**
 * struct model - one USB id
 * @vendor: idVendor
 * @product: idProduct
 * @min_release: the lowest bcdDevice
 * @max_release: the highest
 * @name: the name shown to the user
 * @family: how it is driven; NULL if it cannot be
 * @quirks: enum quirk, in addition to the family's
 * @max_transfer_bytes: the most data in a command; 0 for the family's limit
 * @loader: how to load its firmware, if this id means that it has none yet
 */
struct model {
	uint16_t vendor;
	uint16_t product;
	uint16_t min_release;
	uint16_t max_release;
	const char *name;
	const struct family *family;
	unsigned int quirks;
	uint32_t max_transfer_bytes;
	const struct loader *loader;
};

/**
 * struct loader - an adapter that waits for firmware
 * @running_product: its idProduct once the firmware runs
 * @load: sends the firmware in @path, or in the usual files if that is NULL,
 *	and returns 0 when the adapter has re-enumerated; prints its own errors
 */
struct loader {
	uint16_t running_product;
	int (*load)(const struct device *device, const char *path);
};

/**
 * struct family - adapters that are driven alike
 * @name: the value of the quirk "family"
 * @scsi_bus: they lead to a SCSI bus, and can address each target on it
 * @needs_no_tape: no driver of the kernel can use them, so any device is served
 * @quirks: enum quirk
 * @max_transfer_bytes: the most data in a command; 0 for DEFAULT_TRANSFER_BYTES
 * @start: optional; prepares the adapter, also after a USB reset. Returns 0 or
 *	a libusb error.
 * @address: optional; bCBWLUN for a command, if not its LUN
 * @decode_status: optional; the meaning of bCSWStatus, if not Bulk-Only's
 */
struct family {
	const char *name;
	bool scsi_bus;
	bool needs_no_tape;
	unsigned int quirks;
	uint32_t max_transfer_bytes;
	int (*start)(struct adapter *adapter);
	uint8_t (*address)(const struct command *cmd);
	enum xfer_result (*decode_status)(struct adapter *adapter, struct command *cmd,
					  uint8_t code);
};

extern const struct family mass_storage_family, euscsi_family, xchange_family, u2scx_family;

/* Each table ends with an entry that has no name. */
extern const struct model mass_storage_models[], euscsi_models[], xchange_models[], u2scx_models[];

/* Any device that is in no table. */
extern const struct model class_model;

/* A @release that matches every entry for the id. */
#define ANY_RELEASE	0x10000

const struct model *find_model(unsigned int vendor, unsigned int product, unsigned int release);

/* Do the ids match @device, either before or after its firmware is loaded? */
bool same_adapter(unsigned int vendor, unsigned int product, const struct device *device);

#endif
