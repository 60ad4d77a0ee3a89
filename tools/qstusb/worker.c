// SPDX-License-Identifier: GPL-2.0-only
/*
 * The worker process of one adapter, from claiming it to releasing it. The
 * adapter is reset only if this process or an earlier one left a command
 * unfinished, because the adapter would mistake the next CBW for that command's
 * data.
 */
#include <stdlib.h>
#include <sys/prctl.h>

#include "qstusb.h"
#include "stop.h"

/* udev opens a new disk or tape for a moment, which is no reason to give up. */
#define IN_USE_WAIT_MS	2000
#define IN_USE_POLL_MS	250
#define RESCAN_INTERVAL_MS	2000

static int claim_when_unused(struct adapter *adapter)
{
	uint64_t deadline_ms = now_ms() + IN_USE_WAIT_MS;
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

/* Returns 1 if a device answers, 0 if none does, and -1 if the adapter is unusable. */
static int find_target(struct adapter *adapter)
{
	uint8_t data[INQUIRY_BYTES];

	for (unsigned int id = 0; id < adapter->host.nr_targets && !adapter->usb.stopping; id++) {
		if (command_inquire(adapter, id, data))
			return 1;
		if (!adapter->needs_reset || adapter->usb.stopping)
			continue;
		device_log(adapter->device, "id %u: INQUIRY failed: %s", id, adapter->fault);
		if (reset_adapter(adapter, id))
			return -1;
		if (command_inquire(adapter, id, data))
			return 1;
		if (adapter->needs_reset && reset_port(adapter))
			return -1;
	}
	return 0;
}

/* An adapter that draws its power from the drive appears before the drive's self test ends. */
static bool await_drive(struct adapter *adapter)
{
	struct usb *usb = &adapter->usb;
	int found = find_target(adapter);

	if (!found && !usb->stopping)
		device_log(adapter->device,
			   "no drive answers: check its power, cable and termination, %s",
			   "and that its id is below 7. Still looking");
	while (!found && !usb->stopping && !usb->gone) {
		usb_wait(usb, now_ms() + RESCAN_INTERVAL_MS);
		found = usb->gone ? -1 : find_target(adapter);
	}
	return found > 0;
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

int worker_run(const struct device *device, const char *firmware)
{
	int lock_fd, status = EXIT_FAILURE;
	struct adapter adapter;
	bool needs_reset;

	if (!device->model->family) {
		device_log(device, "the %s has a protocol of its own, which is not supported",
			   device->name);
		return EXIT_FAILURE;
	}
	lock_fd = lockfile_acquire(device, &needs_reset);
	if (lock_fd < 0)
		return EXIT_FAILURE;
	/* There may be a disk on the bus, whose writeback must not wait for this process. */
	prctl(PR_SET_IO_FLUSHER, 1, 0, 0, 0);

	if (device->model->loader) {
		needs_reset = false;
		if (!device->model->loader->load(device, firmware))
			status = EXIT_SUCCESS;
	} else if (!adapter_open(&adapter, device)) {
		if (!claim_when_unused(&adapter)) {
			adapter.needs_reset = needs_reset;
			status = run_adapter(&adapter, lock_fd);
			needs_reset = adapter.needs_reset && !adapter.usb.gone;
		}
		adapter_close(&adapter);
	}
	lockfile_release(device, lock_fd, !needs_reset);
	return status;
}
