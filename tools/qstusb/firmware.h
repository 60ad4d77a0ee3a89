/* SPDX-License-Identifier: GPL-2.0-only */
/* Adaptec's firmware files, which the user supplies. */
#ifndef QSTUSB_FIRMWARE_H
#define QSTUSB_FIRMWARE_H

#include <stdint.h>

#define FIRMWARE_DIR		"/lib/firmware"
#define FIRMWARE_DRIVER		"Adpusbld.sys"
#define FIRMWARE_RECORD_BYTES	16
#define FIRMWARE_MAX_RECORDS	4096

/* The Cypress chips of the USBXchange and of the USB2Xchange. */
enum firmware_chip {
	CHIP_FX,
	CHIP_FX2,
};

struct firmware_record {
	uint16_t address;
	uint8_t len;
	uint8_t data[FIRMWARE_RECORD_BYTES];
};

struct firmware {
	unsigned int nr_records;
	struct firmware_record records[FIRMWARE_MAX_RECORDS];
	char fault[160];
};

extern const char * const firmware_names[];

/* The installed file that holds @chip's firmware, or NULL. */
const char *firmware_find(enum firmware_chip chip);

/*
 * Reads and checks all of @chip's firmware. Returns 0, or -1 with the reason in
 * @firmware->fault.
 */
int firmware_read(struct firmware *firmware, const char *path, enum firmware_chip chip);

#endif
