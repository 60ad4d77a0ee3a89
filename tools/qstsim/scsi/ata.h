/* SPDX-License-Identifier: GPL-2.0-only */
/* What ATAPI models share: ATA's commands, and the form of IDENTIFY PACKET DEVICE. */
#ifndef QSTSIM_SCSI_ATA_H
#define QSTSIM_SCSI_ATA_H

#include <stdio.h>

#include "unit.h"

/* Word 0: streaming tape, removable, accelerated DRQ, 12-byte packets. */
#define ATA_ID_TAPE	0x81c0
#define ATA_MODEL_BYTES	40

enum ata_opcode {
	ATA_READ_SECTORS	= 0x20,
	ATA_DIAGNOSE		= 0x90,
	ATA_IDENTIFY_PACKET	= 0xa1,
	ATA_STANDBY		= 0xe0,
	ATA_IDLE		= 0xe1,
	ATA_CHECK_POWER_MODE	= 0xe5,
	ATA_SLEEP		= 0xe6,
	ATA_IDENTIFY		= 0xec,
	ATA_SET_FEATURES	= 0xef,
};

static inline void ata_put_word(uint8_t *data, unsigned int word, uint16_t value)
{
	data[2 * word] = value;
	data[2 * word + 1] = value >> 8;
}

/* The first character of a word is its high byte. */
static inline void ata_put_text(uint8_t *data, unsigned int first, unsigned int last,
				const char *text)
{
	for (unsigned int i = 2 * first; i < 2 * last + 2; i++)
		data[i ^ 1] = *text ? *text++ : ' ';
}

static inline void ata_put_names(uint8_t *data, const struct unit *unit, const char *serial,
				 const char *vendor, const char *product)
{
	char model[ATA_MODEL_BYTES + 1];

	snprintf(model, sizeof(model), "%s %s", drive_setting(unit->target.drive, "vendor", vendor),
		 drive_setting(unit->target.drive, "product", product));
	ata_put_text(data, 10, 19, serial);
	ata_put_text(data, 23, 26, unit->revision);
	ata_put_text(data, 27, 46, model);
}

#endif
