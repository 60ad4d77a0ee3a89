// SPDX-License-Identifier: GPL-2.0-only
/*
 * One adapter's process, from taking the adapter to giving it back. The
 * adapter is reset only if a command was left half done, by this process or by
 * one before it: it would take the next command for that one's data.
 */
#include <stdlib.h>
#include <sys/prctl.h>

#include "qstusb.h"
#include "stop.h"

/* udev opens a new disk or tape for a moment, which is no reason to give up. */
#define IN_USE_WAIT_MS	2000
#define IN_USE_POLL_MS	250
#define SURVEY_PAUSE_MS	2000

static int take(struct adapter *adapter)
{
	uint64_t deadline_ms = now_ms() + IN_USE_WAIT_MS;
	char what[PATH_MAX];

	while (in_use(adapter->device, what, sizeof(what))) {
		if (!ms_until(deadline_ms) || stop_asked_within(IN_USE_POLL_MS)) {
			say(adapter->device, "%s, so the adapter stays with its driver; %s", what,
			    "end that use and start qstusb again");
			return -1;
		}
	}
	return adapter_claim(adapter, true);
}

/* Returns 1 if a device answers, 0 if none does, and -1 if the adapter is beyond use. */
static int survey(struct adapter *adapter)
{
	uint8_t data[INQUIRY_BYTES];

	for (unsigned int id = 0; id < adapter->host.nr_targets && !adapter->usb.stopping; id++) {
		if (command_inquire(adapter, id, data))
			return 1;
		if (!adapter->needs_reset || adapter->usb.stopping)
			continue;
		say(adapter->device, "id %u: INQUIRY failed: %s", id, adapter->fault);
		if (reset_adapter(adapter, id))
			return -1;
		if (command_inquire(adapter, id, data))
			return 1;
		if (adapter->needs_reset && reset_port(adapter))
			return -1;
	}
	return 0;
}

/* An adapter that draws its power from the drive is there before the drive's self test ends. */
static bool await_drive(struct adapter *adapter)
{
	struct usb *usb = &adapter->usb;
	int found = survey(adapter);

	if (!found && !usb->stopping)
		say(adapter->device, "no drive answers: check its power, cable and termination, %s",
		    "and that its id is below 7. Still looking");
	while (!found && !usb->stopping && !usb->gone) {
		usb_wait(usb, now_ms() + SURVEY_PAUSE_MS);
		found = usb->gone ? -1 : survey(adapter);
	}
	return found > 0;
}

static int drive(struct adapter *adapter, int lease)
{
	int status = EXIT_FAILURE;

	say(adapter->device, "%s (%04x:%04x), at most %u bytes a command", adapter->device->name,
	    adapter->device->vendor, adapter->device->product, adapter->host.max_transfer_bytes);
	if (!adapter_start(adapter) && !(adapter->needs_reset && reset_adapter(adapter, 0)) &&
	    await_drive(adapter))
		status = serve(adapter, lease);
	else if (adapter->usb.gone || adapter->usb.stopping)
		status = EXIT_SUCCESS;

	if (adapter->usb.gone)
		say(adapter->device, "the adapter was unplugged");
	else if (adapter->needs_reset && adapter->usb.stopping)
		reset_port(adapter);
	return status;
}

int work(const struct device *device, const char *firmware)
{
	int lease, status = EXIT_FAILURE;
	struct adapter adapter;
	bool needs_reset;

	if (!device->model->family) {
		say(device, "the %s has a protocol of its own, which is not supported",
		    device->name);
		return EXIT_FAILURE;
	}
	lease = lease_take(device, &needs_reset);
	if (lease < 0)
		return EXIT_FAILURE;
	/* There may be a disk on the bus, whose writeback must not wait for this process. */
	prctl(PR_SET_IO_FLUSHER, 1, 0, 0, 0);

	if (device->model->loader) {
		needs_reset = false;
		if (!device->model->loader->load(device, firmware))
			status = EXIT_SUCCESS;
	} else if (!adapter_open(&adapter, device)) {
		if (!take(&adapter)) {
			adapter.needs_reset = needs_reset;
			status = drive(&adapter, lease);
			needs_reset = adapter.needs_reset && !adapter.usb.gone;
		}
		adapter_close(&adapter);
	}
	lease_end(device, lease, !needs_reset);
	return status;
}
