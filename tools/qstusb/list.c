// SPDX-License-Identifier: GPL-2.0-only
/*
 * --list. It detaches no driver and loads no firmware. INQUIRY is sent only
 * through an adapter that no driver or program is using.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <tools/lib/output.h>

#include "qstusb.h"

struct listing {
	const struct options *options;
	unsigned int nr_adapters;
	int status;
};

static void print_target(const char *text, const void *ctx)
{
	print_text("  %s\n", text);
}

static void print_count(unsigned int nr_targets)
{
	if (!nr_targets)
		print_text("  no drive has answered: check its power, cable and termination\n");
}

static int inquire_all(struct adapter *adapter)
{
	unsigned int nr_targets = 0;

	for (unsigned int id = 0; id < adapter->host.nr_targets; id++) {
		char text[TARGET_TEXT_BYTES];
		uint8_t data[INQUIRY_BYTES];

		if (command_inquire(adapter, id, data)) {
			target_text(text, id, data);
			print_target(text, NULL);
			nr_targets++;
		}
		if (adapter->needs_reset) {
			device_log(adapter->device, "id %u: %s", id, adapter->fault);
			reset_adapter(adapter, id);
			return -1;
		}
	}
	print_count(nr_targets);
	return 0;
}

static int probe(const struct device *device)
{
	struct adapter adapter;
	bool stale;
	int lock_fd = lockfile_acquire(device, &stale), err = -1;

	if (lock_fd < 0)
		return -1;
	if (stale) {
		print_text("  a qstusb was killed while serving it; start one to reset it\n");
		err = 0;
	} else if (!adapter_open(&adapter, device)) {
		err = adapter_claim(&adapter, false);
		if (!err)
			err = adapter_start(&adapter);
		if (!err)
			err = inquire_all(&adapter);
		adapter_close(&adapter);
	}
	lockfile_release(device, lock_fd, !stale);
	return err;
}

static void list_adapter(const struct device *device, void *ctx)
{
	struct listing *listing = ctx;
	char host_dir[PATH_MAX];

	if (listing->options->nr_names && !names_include(listing->options, device))
		return;
	listing->nr_adapters++;
	print_text("%03u/%03u %04x:%04x %s: ", device->bus, device->address, device->vendor,
		   device->product, device->name);

	if (lockfile_is_held(device, host_dir, sizeof(host_dir))) {
		print_text("served by qstusb\n");
		print_count(host_dir[0] ? targets_for_each(host_dir, print_target, NULL) : 0);
	} else if (!device->model->family) {
		print_text("not supported\n");
	} else if (device->model->loader) {
		print_text("needs firmware, which qstusb loads when it starts\n");
	} else if (!strcmp(device->driver, "usbfs")) {
		print_text("used by another program\n");
	} else if (device->driver[0]) {
		print_text("held by %s\n", device->driver);
		snprintf(host_dir, sizeof(host_dir), "%s/host*", device->interface_dir);
		print_count(targets_for_each(host_dir, print_target, NULL));
	} else {
		print_text("free\n");
		if (geteuid())
			print_text("  run qstusb as root to see what is behind it\n");
		else if (probe(device))
			listing->status = EXIT_FAILURE;
	}
}

int list(const struct options *options)
{
	struct listing listing = { .options = options };

	setlinebuf(stdout);
	device_for_each(list_adapter, &listing);
	if (!listing.nr_adapters)
		print_message("no adapter is plugged in; some appear only when the drive is on");
	return listing.status;
}
