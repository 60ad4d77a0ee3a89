// SPDX-License-Identifier: GPL-2.0-only
/*
 * The worker process of one adapter, from claiming it to releasing it. The
 * adapter is reset only if this process or an earlier one left a command
 * unfinished, because the adapter would mistake the next CBW for that command's
 * data.
 */
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>

#include "qstusb.h"
#include "stop.h"

/* udev opens a new disk or tape for a moment, which is no reason to give up. */
#define IN_USE_WAIT_MS	2000
/* It may be reading a disk that usb-storage has only just found, and that is spinning up. */
#define NEW_DISK_WAIT_MS	20000
#define IN_USE_POLL_MS	250
#define RESCAN_INTERVAL_MS	2000

static int claim_when_unused(struct adapter *adapter, unsigned int wait_ms)
{
	uint64_t deadline_ms = now_ms() + wait_ms;
	char what[PATH_MAX];

	while (in_use(adapter->device, what, sizeof(what))) {
		if (!ms_until(deadline_ms) || stop_asked_within(IN_USE_POLL_MS)) {
			device_log(adapter->device, "%s, so the adapter stays with its driver; %s",
				   what, "unmount or close the device, and start qstusb again");
			return -1;
		}
	}
	return adapter_claim(adapter, true);
}

/* An adapter that draws its power from the drive appears before the drive's self test ends. */
static bool await_drive(struct adapter *adapter)
{
	struct usb *usb = &adapter->usb;
	enum finding found = probe_adapter(adapter, FOUND_OTHER);

	if (found == FOUND_NOTHING && !usb->stopping)
		device_log(adapter->device, "%s. Still looking", NO_DRIVE_ANSWERS);
	while (found == FOUND_NOTHING && !usb->stopping && !usb->gone) {
		usb_wait(usb, now_ms() + RESCAN_INTERVAL_MS);
		found = usb->gone ? FOUND_FAULT : probe_adapter(adapter, FOUND_OTHER);
	}
	return found == FOUND_OTHER || found == FOUND_TAPE;
}

static int run_adapter(struct adapter *adapter, int lock_fd)
{
	int status = EXIT_FAILURE;

	device_log(adapter->device, "%s (%04x:%04x), at most %u bytes a command",
		   adapter->device->name,
		   adapter->device->vendor, adapter->device->product,
		   adapter->host.max_transfer_bytes);
	if (!adapter_start(adapter) && !(adapter->needs_reset && reset_adapter(adapter, 0)) &&
	    await_drive(adapter))
		status = serve(adapter, lock_fd);
	else if (adapter->usb.gone || adapter->usb.stopping)
		status = EXIT_SUCCESS;

	if (adapter->usb.gone)
		device_log(adapter->device, "the adapter was unplugged");
	else if (adapter->needs_reset && adapter->usb.stopping)
		reset_port(adapter);
	return status;
}

static bool needs_tape(const struct device *device, const struct options *options)
{
	bool in_kernel = device->driver[0] && strcmp(device->driver, USBFS_DRIVER);

	return !options->nr_names && (in_kernel || !device->quirks.family->needs_no_tape);
}

int worker_run(struct device *device, const struct options *options)
{
	int lock_fd, status = EXIT_FAILURE;
	unsigned int wait_ms = IN_USE_WAIT_MS;
	struct adapter adapter;
	bool needs_reset;

	if (!device->quirks.family) {
		device_log(device, "the %s has a protocol of its own, which is not supported",
			   device->name);
		return EXIT_FAILURE;
	}
	if (needs_tape(device, options)) {
		enum finding found = await_tape(device);

		if (found != FOUND_TAPE)
			return found == FOUND_FAULT ? EXIT_FAILURE : EXIT_SUCCESS;
		wait_ms = NEW_DISK_WAIT_MS;
	}
	lock_fd = lockfile_acquire(device, &needs_reset);
	if (lock_fd < 0)
		return EXIT_FAILURE;
	/* There may be a disk on the bus, whose writeback must not wait for this process. */
	prctl(PR_SET_IO_FLUSHER, 1, 0, 0, 0);

	if (device->quirks.loader) {
		needs_reset = false;
		if (!device->quirks.loader->load(device, options->firmware))
			status = EXIT_SUCCESS;
	} else if (!adapter_open(&adapter, device)) {
		if (!claim_when_unused(&adapter, wait_ms)) {
			adapter.needs_reset = needs_reset;
			status = run_adapter(&adapter, lock_fd);
			needs_reset = adapter.needs_reset && !adapter.usb.gone;
		}
		adapter_close(&adapter);
	}
	lockfile_release(device, lock_fd, !needs_reset);
	return status;
}
