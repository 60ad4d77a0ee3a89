// SPDX-License-Identifier: GPL-2.0-only
/* The input is a firmware file. It is refused with a reason, or all of it fits the chip. */
#include <tools/qstusb/firmware.h>

#include "fuzzer.h"

#define RAM_BYTES	0x4000

static void parse(enum firmware_chip chip)
{
	static struct firmware firmware;
	bool has_vector = false;

	firmware.fault[0] = '\0';
	if (firmware_read(&firmware, "firmware", chip)) {
		hold(firmware.fault[0]);
		return;
	}
	hold(firmware.nr_records <= FIRMWARE_MAX_RECORDS);
	for (unsigned int i = 0; i < firmware.nr_records; i++) {
		const struct firmware_record *record = &firmware.records[i];

		hold(record->len && record->len <= FIRMWARE_RECORD_BYTES);
		hold(record->address + record->len <= RAM_BYTES);
		has_vector |= !record->address;
	}
	hold(has_vector);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	put_file("firmware", data, size);
	parse(CHIP_FX);
	parse(CHIP_FX2);
	return 0;
}
