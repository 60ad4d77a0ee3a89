// SPDX-License-Identifier: GPL-2.0-only
/*
 * The adapters named by --device. A name outlasts loading firmware and
 * plugging in again, although the first changes the id and both the address.
 */
#include <err.h>
#include <stdlib.h>
#include <string.h>

#include "qstusb.h"

#define HEX_DIGITS	"0123456789abcdefABCDEF"
#define DECIMAL_DIGITS	"0123456789"
#define MAX_DIGITS	4

static bool parse(const char *text, char separator, int base, struct name *name)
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

int names_add(struct options *options, const char *text)
{
	struct name name = { .by_address = strchr(text, '/') };

	if (!(name.by_address ? parse(text, '/', 10, &name) : parse(text, ':', 16, &name))) {
		warnx("'%s' is neither VID:PID, as 03f3:2002, nor BUS/ADDRESS, as 001/004", text);
		return -1;
	}
	if (options->nr_names == MAX_NAMED) {
		warnx("at most %d adapters can be named", MAX_NAMED);
		return -1;
	}
	options->names[options->nr_names++] = name;
	return 0;
}

/* From here on the name is the port's, for this kind of adapter only. */
static void resolve(const struct device *device, void *ctx)
{
	struct name *name = ctx;

	if (name->by_address && device->bus == name->first && device->address == name->second) {
		*name = (struct name){ .first = device->vendor, .second = device->product };
		strcpy(name->port, device->port);
	}
}

int names_resolve(struct options *options)
{
	for (unsigned int i = 0; i < options->nr_names; i++) {
		struct name *name = &options->names[i];

		device_for_each(resolve, name);
		if (name->by_address) {
			warnx("there is no adapter at %03u/%03u; 'qstusb --list' shows them",
			      name->first, name->second);
			return -1;
		}
	}
	return 0;
}

bool names_include(const struct options *options, const struct device *device)
{
	for (unsigned int i = 0; i < options->nr_names; i++) {
		const struct name *name = &options->names[i];

		if (same_adapter(name->first, name->second, device) &&
		    (!name->port[0] || !strcmp(name->port, device->port)))
			return true;
	}
	return false;
}
