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
	bool present[MAX_NAMED];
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

		if (command_inquire(adapter, id, 0, data)) {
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

/* Adds the quirks that are detected to *@flags. */
static int probe(const struct device *device, unsigned int *flags)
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
		*flags = adapter.quirks;
		adapter_close(&adapter);
	}
	lockfile_release(device, lock_fd, !stale);
	return err;
}

/* Defaults are shown only for an adapter that is named. Frees @text. */
static void print_quirks(const struct options *options, char *text)
{
	char *rest = text, *line;

	while ((line = strsep(&rest, "\n")))
		if (*line && (options->nr_names || !strstr(line, QUIRK_DEFAULT_MARK)))
			print_text("  quirk %s\n", line);
	free(text);
}

static bool is_listed(struct listing *listing, struct device *device)
{
	const struct options *options = listing->options;
	char host_dir[PATH_MAX];

	/* Another qstusb may have been told with --quirk that the device is an adapter. */
	if (!names_apply_quirks(options, device) &&
	    !lockfile_is_held(device, host_dir, sizeof(host_dir)))
		return false;
	if (options->nr_names && !names_include(options, device))
		return false;
	for (unsigned int i = 0; i < options->nr_names; i++)
		listing->present[i] |= same_adapter(options->names[i].first,
						    options->names[i].second, device);
	listing->nr_adapters++;
	return true;
}

static void list_adapter(struct listing *listing, const struct device *device)
{
	unsigned int flags = device->quirks.flags;
	char host_dir[PATH_MAX], *quirks = NULL;

	print_text("%03u/%03u %04x:%04x %s: ", device->bus, device->address, device->vendor,
		   device->product, device->name);

	if (lockfile_is_held(device, host_dir, sizeof(host_dir))) {
		print_text("served by qstusb\n");
		print_count(host_dir[0] ? targets_for_each(host_dir, print_target, NULL) : 0);
		quirks = lockfile_quirks(device);
	} else if (!device->quirks.family) {
		print_text("not supported\n");
		return;
	} else if (device->quirks.loader) {
		print_text("needs firmware, which qstusb loads when it starts\n");
	} else if (!strcmp(device->driver, USBFS_DRIVER)) {
		print_text("used by another program\n");
	} else if (device->driver[0]) {
		print_text("held by %s\n", device->driver);
		snprintf(host_dir, sizeof(host_dir), "%s/host*", device->interface_dir);
		print_count(targets_for_each(host_dir, print_target, NULL));
	} else {
		print_text("free\n");
		if (geteuid())
			print_text("  run qstusb as root to see what is behind it\n");
		else if (probe(device, &flags))
			listing->status = EXIT_FAILURE;
	}
	print_quirks(listing->options, quirks ?: quirks_text(&device->quirks, flags));
}

static void list_device(const struct device *found, void *ctx)
{
	struct device device = *found;

	if (is_listed(ctx, &device))
		list_adapter(ctx, &device);
}

/* The quirks that a named adapter will get, so that the file can be checked without it. */
static void list_absent(const struct options *options, const struct device_name *name)
{
	struct device device = {
		.vendor = name->first,
		.product = name->second,
		.release = ANY_RELEASE,
		.model = find_model(name->first, name->second, ANY_RELEASE),
	};

	names_apply_quirks(options, &device);
	print_text("%04x:%04x %s: not plugged in\n", device.vendor, device.product,
		   device.model->name);
	if (device.quirks.family)
		print_quirks(options, quirks_text(&device.quirks, device.quirks.flags));
}

int list(const struct options *options)
{
	struct listing listing = { .options = options };

	setlinebuf(stdout);
	device_for_each(list_device, &listing);
	for (unsigned int i = 0; i < options->nr_names; i++)
		if (!listing.present[i])
			list_absent(options, &options->names[i]);
	if (!listing.nr_adapters)
		print_message("no adapter is plugged in; some appear only when the drive is on");
	return listing.status;
}
