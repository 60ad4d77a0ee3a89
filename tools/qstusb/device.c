// SPDX-License-Identifier: GPL-2.0-only
/* Finding adapters. This reads sysfs alone, so it needs no privilege and no udevd. */
#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <libusb.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <tools/lib/output.h>

#include "device.h"
#include "family.h"

#define USB_DEVICES	"/sys/bus/usb/devices"
#define MINORS_PER_BUS	128

void device_log(const struct device *device, const char *format, ...)
{
	char text[PATH_MAX];
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	print_message("%03u/%03u: %s", device->bus, device->address, text);
}

const char *read_attribute(const char *dir, const char *name, char *buf, unsigned int size)
{
	char path[PATH_MAX];
	size_t len = 0;
	FILE *file;

	snprintf(path, sizeof(path), "%s/%s", dir, name);
	file = fopen(path, "re");
	if (file) {
		if (fgets(buf, size, file))
			len = strlen(buf);
		fclose(file);
	}
	while (len && isspace((unsigned char)buf[len - 1]))
		len--;
	buf[len] = '\0';
	for (size_t i = 0; i < len; i++)
		if (iscntrl((unsigned char)buf[i]))
			buf[i] = '?';
	return buf + strspn(buf, " ");
}

static unsigned int read_number(const char *dir, const char *name, int base)
{
	char text[16];

	return strtoul(read_attribute(dir, name, text, sizeof(text)), NULL, base);
}

/* "devnum" is 0 while the port is being reset, so use the node's minor. 0 if it has gone. */
static unsigned int read_address(const char *dir)
{
	char text[16];
	const char *colon = strchr(read_attribute(dir, "dev", text, sizeof(text)), ':');

	return colon ? strtoul(colon + 1, NULL, 10) % MINORS_PER_BUS + 1 : 0;
}

static void read_driver(struct device *device)
{
	char link[PATH_MAX], target[PATH_MAX];
	ssize_t len;

	snprintf(link, sizeof(link), "%s/driver", device->interface_dir);
	len = readlink(link, target, sizeof(target) - 1);
	target[len > 0 ? len : 0] = '\0';
	snprintf(device->driver, sizeof(device->driver), "%s", basename(target));
}

/* Choose the first mass-storage interface or else the first of any class. */
static bool find_interface(struct device *device)
{
	const char *chosen = NULL;
	char pattern[PATH_MAX];
	glob_t found = {};

	snprintf(pattern, sizeof(pattern), USB_DEVICES "/%s:*", device->port);
	glob(pattern, 0, NULL, &found);
	for (size_t i = 0; i < found.gl_pathc && !chosen; i++)
		if (read_number(found.gl_pathv[i], "bInterfaceClass", 16) ==
		    LIBUSB_CLASS_MASS_STORAGE)
			chosen = found.gl_pathv[i];
	device->is_adapter = chosen || device->model != &class_model;
	if (!chosen && found.gl_pathc)
		chosen = found.gl_pathv[0];
	if (chosen) {
		snprintf(device->interface_dir, sizeof(device->interface_dir), "%s", chosen);
		device->interface = read_number(chosen, "bInterfaceNumber", 16);
		read_driver(device);
	}
	globfree(&found);
	return device->interface_dir[0];
}

static bool describe(struct device *device, const char *dir)
{
	char text[sizeof(device->name)];
	const char *name;

	*device = (struct device){
		.bus = read_number(dir, "busnum", 10),
		.address = read_address(dir),
		.vendor = read_number(dir, "idVendor", 16),
		.product = read_number(dir, "idProduct", 16),
		.release = read_number(dir, "bcdDevice", 16),
	};
	snprintf(device->port, sizeof(device->port), "%s", basename(dir));
	device->model = find_model(device->vendor, device->product, device->release);
	name = device->model == &class_model ? read_attribute(dir, "product", text, sizeof(text)) :
					       "";
	snprintf(device->name, sizeof(device->name), "%s", name[0] ? name : device->model->name);
	return device->address && find_interface(device);
}

void device_for_each(void (*fn)(const struct device *device, void *ctx), void *ctx)
{
	struct device device;
	glob_t found = {};

	glob(USB_DEVICES "/[0-9]*", 0, NULL, &found);
	for (size_t i = 0; i < found.gl_pathc; i++)
		if (!strchr(found.gl_pathv[i], ':') && describe(&device, found.gl_pathv[i]))
			fn(&device, ctx);
	globfree(&found);
}

bool device_refresh(struct device *device)
{
	char dir[PATH_MAX];

	snprintf(dir, sizeof(dir), USB_DEVICES "/%s", device->port);
	read_driver(device);
	return read_address(dir) == device->address;
}

int device_open(const struct device *device)
{
	char path[PATH_MAX];
	int fd;

	snprintf(path, sizeof(path), "/dev/bus/usb/%03u/%03u", device->bus, device->address);
	fd = open(path, O_RDWR | O_CLOEXEC);
	return fd < 0 ? -errno : fd;
}
