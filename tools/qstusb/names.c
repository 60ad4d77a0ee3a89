// SPDX-License-Identifier: GPL-2.0-only
/*
 * The adapters named by --device. A name still matches after firmware is
 * loaded, which changes the USB id and address, and after the adapter is
 * plugged in again, which changes the address.
 */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include <tools/lib/output.h>

#include "qstusb.h"

#define HEX_DIGITS	"0123456789abcdefABCDEF"
#define DECIMAL_DIGITS	"0123456789"
#define MAX_DIGITS	4

static bool parse(const char *text, char separator, int base, struct device_name *name)
{
	const char *digits = base == 16 ? HEX_DIGITS : DECIMAL_DIGITS;
	size_t first = strspn(text, digits), second;

	if (!first || first > MAX_DIGITS || text[first] != separator)
		return false;
	second = strspn(text + first + 1, digits);
	if (!second || second > MAX_DIGITS || text[first + 1 + second])
		return false;
	name->first = strtoul(text, NULL, base);
	name->second = strtoul(text + first + 1, NULL, base);
	return true;
}

bool names_parse_id(const char *text, struct device_name *name)
{
	return parse(text, ':', 16, name);
}

void names_add(struct options *options, const char *text)
{
	struct device_name name = { .by_address = strchr(text, '/') };

	if (!(name.by_address ? parse(text, '/', 10, &name) : names_parse_id(text, &name)))
		fail_usage("'%s' is neither VID:PID, as 03f3:2002, nor BUS/ADDRESS, as 001/004",
			   text);
	if (options->nr_names == MAX_NAMED)
		fail_usage("at most %d adapters can be named", MAX_NAMED);
	options->names[options->nr_names++] = name;
}

/* Convert BUS/ADDRESS to the device's USB id, restricted to its port. */
static void resolve(const struct device *found, void *ctx)
{
	struct options *options = ctx;
	struct device device = *found;

	for (unsigned int i = 0; i < options->nr_names; i++) {
		struct device_name *name = &options->names[i];

		if (!name->by_address || device.bus != name->first ||
		    device.address != name->second ||
		    !(options->has_quirks || names_apply_quirks(options, &device)))
			continue;
		*name = (struct device_name){ .first = device.vendor, .second = device.product };
		strcpy(name->port, device.port);
	}
}

void names_resolve(struct options *options)
{
	device_for_each(resolve, options);
	for (unsigned int i = 0; i < options->nr_names; i++) {
		const struct device_name *name = &options->names[i];

		if (name->by_address)
			fail(ENODEV, "there is no adapter at %03u/%03u; 'qstusb --list' shows them",
			     name->first, name->second);
	}
}

bool names_include(const struct options *options, const struct device *device)
{
	for (unsigned int i = 0; i < options->nr_names; i++) {
		const struct device_name *name = &options->names[i];

		if (!name->by_address && same_adapter(name->first, name->second, device) &&
		    (!name->port[0] || !strcmp(name->port, device->port)))
			return true;
	}
	return false;
}

bool names_apply_quirks(const struct options *options, struct device *device)
{
	struct quirk_changes changes = {};
	bool has_section = sections_apply(device, &changes);

	quirks_merge(&changes, &options->quirks);
	quirks_resolve(&device->quirks, device->model, &changes);
	return device->is_adapter || has_section ||
	       (options->has_quirks && names_include(options, device));
}
