// SPDX-License-Identifier: GPL-2.0-only
/*
 * An adapter that nobody has named is served only once a tape is seen behind it.
 *
 * While usb-storage has the adapter, its findings are read from sysfs, and nothing
 * is sent. The adapter is probed only while no driver has it, or when usb-storage
 * has had time to scan and has found nothing at all: the drive may have been off,
 * or may need a quirk. It is offered to the kernel's drivers after each probe, and
 * is never probed again once it has shown some other device.
 */
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "qstusb.h"
#include "stop.h"

#define STORAGE_PARAMETERS	"/sys/module/usb_storage/parameters"
#define SCAN_MS			3000
#define POLL_MS			250
#define IDLE_POLL_MS		2000
#define FIRST_INTERVAL_MS	2000
#define LAST_INTERVAL_MS	60000

/**
 * struct vigil - the state of await_tape()
 * @device: the adapter, with the driver that it has now
 * @known: what it has shown so far
 * @told: the last finding that the user was told of, or FOUND_FAULT for none
 * @scanned_ms: when usb-storage will have scanned it, or NEVER while it has no driver
 * @probe_ms: the earliest time for the next probe
 * @interval_ms: the pause after that probe
 */
struct vigil {
	struct device *device;
	enum finding known;
	enum finding told;
	uint64_t scanned_ms;
	uint64_t probe_ms;
	unsigned int interval_ms;
};

/* usb-storage waits before it scans. Its parameter is in seconds, unless it ends in "ms". */
static uint64_t scan_delay_ms(void)
{
	char text[32], *unit;
	uint64_t delay = strtoul(read_attribute(STORAGE_PARAMETERS, "delay_use", text,
						sizeof(text)), &unit, 10);

	return strcmp(unit, "ms") ? delay * 1000 : delay;
}

static enum finding claim_and_probe(const struct device *device, bool *needs_reset)
{
	enum finding found = FOUND_FAULT;
	struct adapter adapter;

	if (adapter_open(&adapter, device))
		return FOUND_FAULT;
	if (!adapter_claim(&adapter, true)) {
		adapter.needs_reset = *needs_reset;
		if (!adapter_start(&adapter) && !(*needs_reset && reset_adapter(&adapter, 0)))
			found = probe_adapter(&adapter, FOUND_TAPE);
		if (adapter.needs_reset && adapter.usb.stopping)
			reset_port(&adapter);
		*needs_reset = adapter.needs_reset && !adapter.usb.gone;
	}
	if (adapter.usb.gone || adapter.usb.stopping)
		found = FOUND_NOTHING;
	if (found == FOUND_TAPE)
		adapter_withhold(&adapter);
	adapter_close(&adapter);
	return found;
}

static enum finding probe(const struct device *device)
{
	bool needs_reset;
	int lock_fd = lockfile_acquire(device, &needs_reset);
	enum finding found;

	if (lock_fd < 0)
		return FOUND_FAULT;
	/* usb-storage may have found something during the wait for the lock. */
	found = targets_find(device);
	if (found == FOUND_NOTHING)
		found = claim_and_probe(device, &needs_reset);
	lockfile_release(device, lock_fd, !needs_reset);
	return found;
}

static void tell(struct vigil *vigil)
{
	const struct device *device = vigil->device;

	if (vigil->told == vigil->known)
		return;
	vigil->told = vigil->known;
	if (vigil->known == FOUND_NOTHING)
		device_log(device, "%s. Still looking", NO_DRIVE_ANSWERS);
	else if (vigil->known == FOUND_OTHER)
		device_log(device, "no tape is behind the %s, so it is left to %s; %s %04x:%04x",
			   device->name, device->driver[0] ? device->driver : "other drivers",
			   "to serve it all the same, run qstusb --device", device->vendor,
			   device->product);
}

static void look(struct vigil *vigil)
{
	struct device *device = vigil->device;
	enum finding found = targets_find(device);

	vigil->known = MAX(vigil->known, found);
	if (!device->driver[0])
		vigil->scanned_ms = NEVER;
	else if (vigil->scanned_ms == NEVER)
		vigil->scanned_ms = now_ms() + scan_delay_ms() + SCAN_MS;
	if (device->driver[0] && ms_until(vigil->scanned_ms))
		return;
	if (vigil->known == FOUND_NOTHING && !ms_until(vigil->probe_ms)) {
		vigil->known = probe(device);
		vigil->scanned_ms = NEVER;
		vigil->probe_ms = now_ms() + vigil->interval_ms;
		/* Each time that usb-storage loses the adapter, the kernel logs it. */
		if (device->driver[0])
			vigil->interval_ms = MIN(2 * vigil->interval_ms, LAST_INTERVAL_MS);
	}
	tell(vigil);
}

enum finding await_tape(struct device *device)
{
	struct vigil vigil = {
		.device = device,
		.told = FOUND_FAULT,
		.scanned_ms = NEVER,
		.interval_ms = FIRST_INTERVAL_MS,
	};

	/* If another program has had the adapter from the start, this fails and says so. */
	if (!strcmp(device->driver, USBFS_DRIVER))
		vigil.known = probe(device);
	while (device_refresh(device)) {
		/* One that takes it later, such as a qstusb that names it, is waited for. */
		if (strcmp(device->driver, USBFS_DRIVER))
			look(&vigil);
		if (vigil.known >= FOUND_TAPE)
			return vigil.known;
		if (stop_asked_within(vigil.told == FOUND_OTHER ? IDLE_POLL_MS : POLL_MS))
			break;
	}
	return FOUND_NOTHING;
}
