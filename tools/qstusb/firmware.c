// SPDX-License-Identifier: GPL-2.0-only
/*
 * Firmware is a list of records: length, address, type and 16 bytes of data,
 * little-endian. Type 0 is data, and any other ends the list. A .fw file is one
 * list of 28-byte records. Adaptec's Windows driver holds a list of 22-byte
 * records for each chip; such a list is also accepted as a file by itself.
 *
 * Neither form has a checksum, so only the structure is checked: each record
 * fits the chip's memory, the list has an end record, no records follow that,
 * and the list sets the reset vector.
 */
#include <errno.h>
#include <limits.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "firmware.h"

#define RAM_BYTES		0x4000
#define MAX_FILE_BYTES		(1024 * 1024)
#define TYPE_DATA		0
#define TYPE_USUAL_END		1

/* In version 2.00 of the driver. The other list is found by its structure. */
#define DRIVER_FX2_OFFSET	0x2fe0
/* Shorter runs of what looks like records occur by chance in a program. */
#define DRIVER_MIN_RECORDS	32

const char * const firmware_names[] = {
	[CHIP_FX] = "usbxchange.fw",
	[CHIP_FX2] = "usb2xchange.fw",
};

/* Widths in bytes, of a record and of its fields in order. */
struct layout {
	unsigned int record, len, address, type;
};

static const struct layout wide = { 28, 4, 4, 4 };
static const struct layout narrow = { 22, 2, 2, 1 };

struct fields {
	uint32_t len, address, type;
	const uint8_t *data;
};

static __attribute__((format(printf, 2, 3)))
int reject(struct firmware *firmware, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	vsnprintf(firmware->fault, sizeof(firmware->fault), format, args);
	va_end(args);
	return -1;
}

static uint32_t read_le(const uint8_t **from, unsigned int width)
{
	uint32_t value = 0;

	for (unsigned int i = 0; i < width; i++)
		value |= (uint32_t)*(*from)++ << 8 * i;
	return value;
}

static struct fields split(const struct layout *layout, const uint8_t *record)
{
	struct fields fields;

	fields.len = read_le(&record, layout->len);
	fields.address = read_le(&record, layout->address);
	fields.type = read_le(&record, layout->type);
	fields.data = record;
	return fields;
}

static bool holds_data(struct fields fields)
{
	return fields.type == TYPE_DATA && fields.len && fields.len <= FIRMWARE_RECORD_BYTES &&
	       fields.address <= RAM_BYTES - fields.len;
}

static int add_record(struct firmware *firmware, struct fields fields)
{
	unsigned int n = firmware->nr_records;

	if (!fields.len || fields.len > FIRMWARE_RECORD_BYTES)
		return reject(firmware, "record %u claims %u bytes, not 1 to %u", n, fields.len,
			      FIRMWARE_RECORD_BYTES);
	if (!holds_data(fields))
		return reject(firmware, "record %u, at 0x%x, is outside the adapter's memory", n,
			      fields.address);
	if (n == FIRMWARE_MAX_RECORDS)
		return reject(firmware, "it has more than %u records", n);
	firmware->records[n].address = fields.address;
	firmware->records[n].len = fields.len;
	memcpy(firmware->records[n].data, fields.data, fields.len);
	firmware->nr_records++;
	return 0;
}

/*
 * Do more records follow the end record? In the Windows driver any bytes may
 * follow it, including the other chip's list, which begins at address 0.
 */
static bool list_continues(const struct layout *layout, const uint8_t *next, size_t size)
{
	struct fields first, second;

	if (size < 2 * layout->record)
		return false;
	first = split(layout, next);
	second = split(layout, next + layout->record);
	return holds_data(first) && first.address &&
	       (holds_data(second) || second.type == TYPE_USUAL_END);
}

static int parse_list(struct firmware *firmware, const struct layout *layout, const uint8_t *list,
		      size_t size)
{
	bool has_vector = false;

	firmware->nr_records = 0;
	for (;; list += layout->record, size -= layout->record) {
		struct fields fields;

		if (size < layout->record)
			return reject(firmware, "it is cut off after %u records",
				      firmware->nr_records);
		fields = split(layout, list);
		if (fields.type != TYPE_DATA)
			break;
		if (add_record(firmware, fields))
			return -1;
		has_vector |= !fields.address;
	}
	if (!firmware->nr_records)
		return reject(firmware, "it does not begin with a firmware record");
	if (list_continues(layout, list + layout->record, size - layout->record))
		return reject(firmware, "more data follows end record %u",
			      firmware->nr_records);
	return has_vector ? 0 : reject(firmware, "it has no code for address 0");
}

static int parse_driver(struct firmware *firmware, enum firmware_chip chip, const uint8_t *file,
			size_t size)
{
	if (size <= DRIVER_FX2_OFFSET)
		return reject(firmware, "it is not version 2.00 of %s", FIRMWARE_DRIVER);
	if (chip == CHIP_FX2)
		return parse_list(firmware, &narrow, file + DRIVER_FX2_OFFSET,
				  size - DRIVER_FX2_OFFSET);

	for (size_t at = 0; at + narrow.record <= size; at++) {
		struct fields first = split(&narrow, file + at);
		size_t end;
		int ret;

		if (!holds_data(first) || first.address)
			continue;
		ret = parse_list(firmware, &narrow, file + at, size - at);
		end = at + firmware->nr_records * narrow.record;
		if (at <= DRIVER_FX2_OFFSET && end > DRIVER_FX2_OFFSET)
			at = end;
		else if (firmware->nr_records >= DRIVER_MIN_RECORDS)
			return ret;
	}
	return reject(firmware, "it holds no complete firmware for the USBXchange");
}

/* Choose the layout in which more of the file parses as valid records. */
static const struct layout *guess_layout(const uint8_t *file, size_t size)
{
	long lead = 0;

	for (size_t at = 0; at + wide.record <= size; at += wide.record)
		lead += holds_data(split(&wide, file + at));
	for (size_t at = 0; at + narrow.record <= size; at += narrow.record)
		lead -= holds_data(split(&narrow, file + at));
	return lead >= 0 ? &wide : &narrow;
}

static int parse(struct firmware *firmware, enum firmware_chip chip, const uint8_t *file,
		 size_t size)
{
	const struct layout *layout;

	if (!size)
		return reject(firmware, "it is empty");
	if (size > MAX_FILE_BYTES)
		return reject(firmware, "it is too large to be Adaptec's firmware or driver");
	if (size >= 2 && !memcmp(file, "MZ", 2))
		return parse_driver(firmware, chip, file, size);

	layout = guess_layout(file, size);
	if (parse_list(firmware, layout, file, size))
		return -1;
	for (size_t at = (firmware->nr_records + 1) * layout->record; at < size; at++)
		if (file[at])
			return reject(firmware, "more data follows end record %u",
				      firmware->nr_records);
	return 0;
}

int firmware_read(struct firmware *firmware, const char *path, enum firmware_chip chip)
{
	uint8_t *contents = malloc(MAX_FILE_BYTES + 1);
	FILE *file = contents ? fopen(path, "re") : NULL;
	size_t size = file ? fread(contents, 1, MAX_FILE_BYTES + 1, file) : 0;
	int ret;

	if (!file || ferror(file))
		ret = reject(firmware, "%s", strerror(errno));
	else
		ret = parse(firmware, chip, contents, size);
	if (file)
		fclose(file);
	free(contents);
	return ret;
}

const char *firmware_find(enum firmware_chip chip)
{
	static const char driver[] = FIRMWARE_DIR "/" FIRMWARE_DRIVER;
	static char path[PATH_MAX];

	snprintf(path, sizeof(path), FIRMWARE_DIR "/%s", firmware_names[chip]);
	if (!access(path, F_OK))
		return path;
	return access(driver, F_OK) ? NULL : driver;
}
