/* SPDX-License-Identifier: GPL-2.0-only */
/* An adapter as sysfs shows it, before anything has been sent to it. */
#ifndef QSTUSB_DEVICE_H
#define QSTUSB_DEVICE_H

#include <limits.h>
#include <stdbool.h>
#include <stdint.h>

#include "quirks.h"

#define PORT_NAME_BYTES	32
/* The driver of an interface that a program has claimed. */
#define USBFS_DRIVER	"usbfs"

/**
 * struct device - a USB device that is, or may be, an adapter
 * @port: where it is plugged in, as "1-4.2"; unlike the address, this survives
 *	re-enumeration
 * @bus: the number of its bus
 * @address: its address there, which changes at each enumeration
 * @vendor: idVendor
 * @product: idProduct
 * @release: bcdDevice
 * @interface: the number of the interface that carries commands
 * @interface_dir: that interface in sysfs
 * @driver: the interface's kernel driver, or ""
 * @name: the model's name, or the device's product string
 * @model: its entry in a family's table
 * @is_adapter: it is a known model, or has a mass-storage interface
 * @quirks: how it is driven; set by names_apply_quirks()
 */
struct device {
	char port[PORT_NAME_BYTES];
	unsigned int bus;
	unsigned int address;
	unsigned int vendor;
	unsigned int product;
	unsigned int release;
	unsigned int interface;
	char interface_dir[96];
	char driver[32];
	char name[80];
	const struct model *model;
	bool is_adapter;
	struct quirks quirks;
};

/* Calls @fn for each USB device that is configured. */
void device_for_each(void (*fn)(const struct device *device, void *ctx), void *ctx);

/* Read its driver again. Returns false if it has been unplugged. */
bool device_refresh(struct device *device);

/* Opens its usbfs node; returns the descriptor or -errno. */
int device_open(const struct device *device);

/* Like print_message(), with the device's bus and address as a prefix. */
void device_log(const struct device *device, const char *format, ...)
	__attribute__((format(printf, 2, 3)));

/* The first line of @dir/@name with no blanks around it; "" if there is none. */
const char *read_attribute(const char *dir, const char *name, char *buf, unsigned int size);

#endif
