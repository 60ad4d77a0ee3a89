// SPDX-License-Identifier: GPL-2.0-only
/*
 * What a drive does with downloaded microcode.
 *
 * No manual gives the format of an image, so any bytes will do. The report has
 * their length and CRC-32, and --set firmware-crc names the only CRC that the
 * drive's checksum test passes. The new revision is the image's first four
 * bytes if those are printable.
 */
#include <ctype.h>
#include <string.h>

#include "../report.h"
#include "commands.h"

#define CRC32_POLYNOMIAL	0xedb88320
#define UNNAMED_REVISION	"2.00"

static uint32_t image_crc32(const uint8_t *image, size_t len)
{
	uint32_t crc = UINT32_MAX;

	while (len--) {
		crc ^= *image++;
		for (int bit = 0; bit < 8; bit++)
			crc = crc >> 1 ^ (crc & 1 ? CRC32_POLYNOMIAL : 0);
	}
	return ~crc;
}

static const void *revision_of(const uint8_t *image, size_t len)
{
	for (size_t i = 0; i < REVISION_BYTES; i++)
		if (i >= len || !isprint(image[i]))
			return UNNAMED_REVISION;
	return image;
}

bool flash_firmware(struct unit *unit, const uint8_t *image, size_t len, unsigned int flash_ms)
{
	struct pace *pace = &unit->deck.pace;
	uint64_t start_ns = pace->clock_ns;
	uint32_t crc = image_crc32(image, len);

	report_count("firmware_bytes", len);
	report_count("firmware_crc32", crc);
	if (drive_setting_number(unit->target.drive, "firmware-crc", crc) != crc)
		return unit_fail(unit, COND_CHECKSUM);

	memcpy(unit->revision, revision_of(image, len), REVISION_BYTES);
	unit_restart(unit);
	pace->clock_ns = start_ns + (pace->timed ? flash_ms * NSEC_PER_MSEC : unit->settle_ns);
	unit->flashing_until_ns = pace->clock_ns;
	return true;
}
