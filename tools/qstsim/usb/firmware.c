// SPDX-License-Identifier: GPL-2.0-only
/*
 * The loader of the Adaptecs' EZ-USB processor. It runs no code: it checks that
 * the host sends the records of one image in order, and follows Adaptec's
 * sequence of halting, loading and starting. Halting restarts the load, except
 * after the last record.
 *
 * A processor that is started just as it came up runs the image in its EEPROM,
 * or nothing if that is blank.
 */
#include <endian.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include <tools/lib/output.h>

#include "../report.h"
#include "usb.h"

#define RECORD_DATA_BYTES	16
#define MAX_RECORDS		4096
#define NR_GENERATED_RECORDS	40
#define RECORD_TYPE_END		1
#define CPUCS_HALT		0x01

struct record {
	__le32 len;
	__le32 address;
	__le32 type;
	uint8_t data[RECORD_DATA_BYTES];
};

static struct record records[MAX_RECORDS];
static unsigned int nr_records, nr_loaded;
static char image_path[PATH_MAX];
static enum { COLD, HALTED, RUNNING } processor;

/* Records of every length, with gaps between them and not in the order of addresses. */
static int generate_image(void)
{
	int fd = memfd_create("firmware", MFD_CLOEXEC);

	for (; nr_records < NR_GENERATED_RECORDS; nr_records++) {
		struct record *record = &records[nr_records];
		unsigned int len = RECORD_DATA_BYTES - nr_records % RECORD_DATA_BYTES;

		record->len = htole32(len);
		record->address = htole32((nr_records ^ 1) * 2 * RECORD_DATA_BYTES);
		for (unsigned int i = 0; i < len; i++)
			record->data[i] = nr_records * RECORD_DATA_BYTES + i;
	}
	records[nr_records].type = htole32(RECORD_TYPE_END);
	if (fd < 0 || write(fd, records, (nr_records + 1) * sizeof(*records)) < 0) {
		print_message("cannot make a firmware image: %m");
		return -1;
	}
	snprintf(image_path, sizeof(image_path), "/proc/%d/fd/%d", getpid(), fd);
	return 0;
}

static bool holds_data(const struct record *record)
{
	return !record->type && le32toh(record->len) <= RECORD_DATA_BYTES &&
	       le32toh(record->address) <= UINT16_MAX;
}

int firmware_open(const char *path)
{
	size_t nr_read;
	FILE *file;

	if (!path)
		return generate_image();
	file = fopen(path, "re");
	if (!file) {
		print_message("%s: %m", path);
		return -1;
	}
	nr_read = fread(records, sizeof(*records), MAX_RECORDS, file);
	fclose(file);
	while (nr_records < nr_read && holds_data(&records[nr_records]))
		nr_records++;
	if (!nr_records || nr_records == nr_read || !records[nr_records].type) {
		print_message("%s: record %u is missing, or is not a firmware record of %zu bytes",
			      path, nr_records, sizeof(*records));
		return -1;
	}
	snprintf(image_path, sizeof(image_path), "%s", path);
	return 0;
}

const char *firmware_path(void)
{
	return image_path[0] ? image_path : NULL;
}

void firmware_power_on(void)
{
	processor = usb_has(QUIRK_WARM) ? RUNNING : COLD;
	nr_loaded = 0;
}

bool firmware_runs(void)
{
	return processor == RUNNING;
}

static void run_firmware(void)
{
	processor = RUNNING;
	usb_reenumerate();
}

static void write_cpucs(uint8_t value)
{
	if (value & CPUCS_HALT) {
		if (processor != HALTED || nr_loaded != nr_records)
			nr_loaded = 0;
		processor = HALTED;
	} else if (processor == COLD) {
		if (usb_has(QUIRK_EEPROM))
			run_firmware();
	} else if (processor != HALTED || nr_loaded != nr_records) {
		report_violation("firmware-start", "the CPU was started after %u of %u records",
				 nr_loaded, nr_records);
	} else {
		run_firmware();
	}
}

static void write_record(const struct request *req, const uint8_t *data)
{
	const struct record *next = &records[nr_loaded];

	report_count("usb_firmware_records", 1);
	if (processor != HALTED)
		report_violation("firmware-halt", "a record was sent while the CPU was running");
	else if (nr_loaded == nr_records || req->value != le32toh(next->address) ||
		 req->len != le32toh(next->len) || memcmp(data, next->data, req->len))
		report_violation("firmware-record", "the %u bytes at %04Xh are not record %u",
				 req->len, req->value, nr_loaded);
	else
		nr_loaded++;
}

void firmware_request(const struct request *req)
{
	uint8_t data[RECORD_DATA_BYTES];

	if (req->len > sizeof(data)) {
		report_violation("firmware-record", "no record has %u bytes", req->len);
		return;
	}
	if (!request_receive(data, req->len))
		return;
	if (req->value == usb.model->cpucs && req->len == 1)
		write_cpucs(data[0]);
	else
		write_record(req, data);
}
