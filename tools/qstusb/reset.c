// SPDX-License-Identifier: GPL-2.0-only
/*
 * Reset recovery after an aborted command. The class's reset request is tried
 * first, and is checked with an INQUIRY; if either fails, the USB port is
 * reset. The adapter decides whether either reset reaches the drives.
 */
#include "adapter.h"
#include "stop.h"

/* How long a hub may take to report that its port is empty. */
#define UNPLUG_NOTICE_MS	500

int reset_port(struct adapter *adapter)
{
	int err = adapter->usb.gone ? LIBUSB_ERROR_NO_DEVICE :
				      libusb_reset_device(adapter->usb.handle);

	/* NOT_FOUND means that it has disconnected, or re-enumerated as another device. */
	adapter->usb.gone |= err == LIBUSB_ERROR_NOT_FOUND || err == LIBUSB_ERROR_NO_DEVICE;
	if (!err && adapter->family->start)
		err = adapter->family->start(adapter);
	adapter->needs_reset = err;
	if (err && !adapter->usb.gone)
		usb_wait(&adapter->usb, now_ms() + UNPLUG_NOTICE_MS);
	if (err && !adapter->usb.gone)
		device_log(adapter->device, "the adapter cannot be reset (%s); %s",
			   libusb_strerror(err),
			   "unplug it from both USB and the drive, then plug it in again");
	return err ? -1 : 0;
}

int reset_adapter(struct adapter *adapter, unsigned int target)
{
	uint8_t data[INQUIRY_BYTES];

	if (adapter->usb.gone || adapter->quirks & QUIRK_NO_CLASS_RESET ||
	    adapter->transport->reset(adapter))
		return reset_port(adapter);
	adapter->needs_reset = false;
	command_inquire(adapter, target, 0, data);
	return adapter->needs_reset ? reset_port(adapter) : 0;
}
