// SPDX-License-Identifier: GPL-2.0-only
/*
 * Adaptec's USBXchange and USB2Xchange. Each appears first as a bare Cypress
 * chip, and with another product id once its firmware runs. It then uses
 * Bulk-Only's wrappers, with the target's id in bCBWLUN and the SCSI status in
 * bCSWStatus. An id above 7 crashes it, and so does a transfer of 64 KiB.
 *
 * No description of a running USBXchange is known. It is driven like the
 * USB2Xchange, with a lower transfer limit, and may also answer as a plain
 * Bulk-Only device does.
 */
#include <string.h>

#include "adapter.h"
#include "firmware.h"
#include "stop.h"

#define ADAPTEC			0x03f3
#define USBXCHANGE_BARE		0x2000
#define USBXCHANGE		0x2001
#define USB2XCHANGE_BARE	0x2002
#define USB2XCHANGE		0x2003

#define TO_DEVICE		(LIBUSB_REQUEST_TYPE_VENDOR | LIBUSB_RECIPIENT_DEVICE)
#define REQUEST_START		0x5a
#define REQUEST_WRITE_RAM	0xa0
#define FX_CPUCS		0x7f92
#define FX2_CPUCS		0xe600

#define CODE_CLASS_FAILED	0x01
#define CODE_NO_DEVICE		0x8a
#define CODE_OVERRUN		0x92

#define USBXCHANGE_BYTES	32768
#define USB2XCHANGE_BYTES	65024

#define RETURN_TIMEOUT_MS	10000
#define EEPROM_TIMEOUT_MS	3000
#define RETURN_POLL_MS		50

static int hold_cpu(struct usb *usb, uint16_t cpucs, uint8_t held)
{
	return usb_request(usb, TO_DEVICE, REQUEST_WRITE_RAM, cpucs, 0, &held, sizeof(held));
}

/* In the order of Adaptec's own loader. The CPU is not started after a partial upload. */
static int upload(struct usb *usb, uint16_t cpucs, struct firmware *firmware)
{
	int err = hold_cpu(usb, cpucs, true);

	if (!err)
		err = hold_cpu(usb, cpucs, true);
	for (unsigned int i = 0; i < firmware->nr_records && !err; i++) {
		struct firmware_record *record = &firmware->records[i];

		err = usb_request(usb, TO_DEVICE, REQUEST_WRITE_RAM, record->address, 0,
				  record->data, record->len);
	}
	if (!err)
		err = hold_cpu(usb, cpucs, true);
	/* The chip may disconnect before it acknowledges this request. */
	if (!err)
		hold_cpu(usb, cpucs, false);
	return err;
}

struct reconnect {
	const struct device *bare;
	bool seen;
};

static void check_reconnected(const struct device *device, void *ctx)
{
	struct reconnect *reconnect = ctx;

	if (!strcmp(device->port, reconnect->bare->port) &&
	    device->product == reconnect->bare->model->loader->running_product)
		reconnect->seen = true;
}

/* A signal also ends the wait, and is no failure. */
static bool await_reconnect(const struct device *device, unsigned int timeout_ms)
{
	uint64_t deadline_ms = now_ms() + timeout_ms;
	struct reconnect reconnect = { .bare = device };

	while (now_ms() < deadline_ms) {
		device_for_each(check_reconnected, &reconnect);
		if (reconnect.seen || stop_asked_within(RETURN_POLL_MS))
			return true;
	}
	return false;
}

/* Some USB2Xchanges have their firmware in an EEPROM, and only wait for the CPU's release. */
static bool starts_by_itself(const struct device *device)
{
	struct usb usb;

	if (usb_open(&usb, device))
		return false;
	hold_cpu(&usb, FX2_CPUCS, false);
	usb_close(&usb);
	return await_reconnect(device, EEPROM_TIMEOUT_MS);
}

static int load(const struct device *device, const char *path)
{
	bool usb2 = device->product == USB2XCHANGE_BARE;
	enum firmware_chip chip = usb2 ? CHIP_FX2 : CHIP_FX;
	static struct firmware firmware;
	struct usb usb;
	int err;

	path = path ?: firmware_find(chip);
	if (!path && usb2 && starts_by_itself(device))
		return 0;
	if (!path) {
		device_log(device, "the %s needs Adaptec's firmware: put %s or %s in %s, %s",
			   device->name, firmware_names[chip], FIRMWARE_DRIVER, FIRMWARE_DIR,
			   "or name it with --firmware");
		return -1;
	}
	if (firmware_read(&firmware, path, chip)) {
		device_log(device, "%s: %s; nothing was sent to the adapter", path, firmware.fault);
		return -1;
	}
	if (usb_open(&usb, device))
		return -1;
	device_log(device, "%s: loading %s", device->name, path);
	err = upload(&usb, usb2 ? FX2_CPUCS : FX_CPUCS, &firmware);
	usb_close(&usb);
	if (!err && await_reconnect(device, RETURN_TIMEOUT_MS))
		return 0;
	if (err)
		device_log(device, "the firmware could not be sent (%s); plug the adapter in again",
			   libusb_strerror(err));
	else
		device_log(device, "the firmware did not start: %s is damaged or for %s", path,
			   "another model. Unplug the adapter before you try another file");
	return -1;
}

static int start(struct adapter *adapter)
{
	int err = usb_request(&adapter->usb, TO_DEVICE, REQUEST_START, 1, 0, NULL, 0);

	if (!err)
		err = usb_request(&adapter->usb, TO_DEVICE, REQUEST_START, 2, 0, NULL, 0);
	return err == LIBUSB_ERROR_PIPE && adapter->device->product == USBXCHANGE ? 0 : err;
}

static uint8_t address(const struct command *cmd)
{
	return cmd->target;
}

static enum xfer_result decode_status(struct adapter *adapter, struct command *cmd, uint8_t code)
{
	switch (code) {
	case STATUS_GOOD:
	case STATUS_CHECK_CONDITION:
	case STATUS_CONDITION_MET:
	case STATUS_BUSY:
	case STATUS_RESERVATION_CONFLICT:
		cmd->status = code;
		return XFER_HAS_STATUS;
	case CODE_CLASS_FAILED:
		cmd->status = STATUS_CHECK_CONDITION;
		return XFER_HAS_STATUS;
	case CODE_NO_DEVICE:
		return XFER_NO_TARGET;
	case CODE_OVERRUN:
		return adapter_error(adapter, XFER_FAILED,
				     "the drive had more data than was asked for");
	default:
		return adapter_error(adapter, XFER_NEEDS_RESET, "unknown status 0x%02x", code);
	}
}

const struct family xchange_family = {
	.name		= "xchange",
	.scsi_bus	= true,
	.needs_no_tape	= true,
	.quirks		= QUIRK_CLAIM | SCSI_OVER_BULK_ONLY | QUIRK_SKIPS_DATA |
			  QUIRK_NO_CLASS_RESET | QUIRK_LUN_IN_CDB | QUIRK_SHORT_FORMAT |
			  QUIRK_NO_QUEUEING | QUIRK_LONG_INQUIRY | QUIRK_REPORT_LUNS,
	.max_transfer_bytes = USBXCHANGE_BYTES,
	.start		= start,
	.address	= address,
	.decode_status	= decode_status,
};

static const struct loader fx_loader = { USBXCHANGE, load };
static const struct loader fx2_loader = { USB2XCHANGE, load };

const struct model xchange_models[] = {
	{ ADAPTEC, USBXCHANGE_BARE, 0x0000, 0xffff, "Adaptec USBXchange", &xchange_family,
	  .loader = &fx_loader },
	{ ADAPTEC, USBXCHANGE, 0x0000, 0xffff, "Adaptec USBXchange", &xchange_family },
	{ ADAPTEC, USB2XCHANGE_BARE, 0x0000, 0xffff, "Adaptec USB2Xchange", &xchange_family,
	  .max_transfer_bytes = USB2XCHANGE_BYTES, .loader = &fx2_loader },
	{ ADAPTEC, USB2XCHANGE, 0x0000, 0xffff, "Adaptec USB2Xchange", &xchange_family,
	  .max_transfer_bytes = USB2XCHANGE_BYTES },
	{}
};
