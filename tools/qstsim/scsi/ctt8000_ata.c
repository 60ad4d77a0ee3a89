// SPDX-License-Identifier: GPL-2.0-only
/*
 * The ATA side of the CTT8000 ("ATA-2 Interface" in Conner's manual).
 *
 * A hard or soft reset, an aborted command and a download hide DRDY and DSC
 * until the next ATAPI command. The manual does not say whether a soft reset
 * loses the position, nor whether DSC is true after an ATA command; settings do.
 */
#include <stdio.h>

#include "../report.h"
#include "ata.h"
#include "ctt8000.h"

#define FEATURE_TRANSFER_MODE	0x03
#define FEATURE_KEEP_SETTINGS	0x66
#define FEATURE_REVERT_SETTINGS	0xcc
#define MODE_PIO_DEFAULT_LAST	0x01
#define MODE_PIO		0x08
#define MODE_DMA		0x10
#define MODE_LAST		2
#define DIAGNOSIS_PASSED	0x01
#define DIAGNOSIS_BAD_BUFFER	0x03
#define CYCLE_NS		240

static void identify(const struct ctt *ctt, struct target_ata *ata)
{
	static const uint16_t words[] = {
		[0] = ATA_ID_TAPE,
		[20] = 0x4002,
		[21] = CTT_BUFFER_BLOCKS,
		[49] = 0x0300,	/* LBA and DMA, no IORDY */
		[51] = CYCLE_NS,
		[52] = CYCLE_NS,
		[53] = 0x0002,	/* words 64 to 70 are valid */
		[67] = CYCLE_NS,
		[68] = CYCLE_NS,
	};

	for (unsigned int i = 0; i < ARRAY_SIZE(words); i++)
		ata_put_word(ata->data, i, words[i]);
	ata_put_word(ata->data, 62, 0x0100 << ctt->dma_mode | 0x07);
	ata_put_names(ata->data, &ctt->unit, drive_setting(ctt->unit.target.drive, "serial", ""),
		      ctt->design.vendor, ctt->design.product);
	ata->done = TARGET_ATA_ID_BYTES;
}

static bool set_feature(struct ctt *ctt, const struct target_ata *ata)
{
	uint8_t mode = ata->count;

	if (ata->feature != FEATURE_TRANSFER_MODE)
		return ata->feature == FEATURE_KEEP_SETTINGS ||
		       ata->feature == FEATURE_REVERT_SETTINGS;
	if (mode >= MODE_DMA && mode <= MODE_DMA + MODE_LAST) {
		ctt->dma_mode = mode - MODE_DMA;
		return true;
	}
	return mode <= MODE_PIO_DEFAULT_LAST || (mode >= MODE_PIO && mode <= MODE_PIO + MODE_LAST);
}

static void abort_command(struct ctt *ctt, struct target_ata *ata)
{
	bool probe = ata->command == ATA_IDENTIFY || ata->command == ATA_READ_SECTORS;

	ata->error = TARGET_ATA_ABRT;
	ctt->visible_status = probe ? TARGET_ATA_DRDY : 0;
}

static void count_ata_opcode(uint8_t opcode)
{
	static char names[UINT8_MAX + 1][sizeof("ata_00")];

	snprintf(names[opcode], sizeof(names[opcode]), "ata_%02x", opcode);
	report_count(names[opcode], 1);
}

void ctt_ata_command(struct target *target, struct target_ata *ata)
{
	struct ctt *ctt = (struct ctt *)target;
	bool was_standby = ctt->standby;

	count_ata_opcode(ata->command);
	ctt->after_ata = true;
	ctt->standby = ata->command == ATA_STANDBY;
	switch (ata->command) {
	case ATA_DIAGNOSE:
		unit_reset(target, TARGET_RESET_DEVICE);
		ctt->visible_status = CTT_STATUS_BITS;
		ata->error = unit_is_set(&ctt->unit, "self-test", "fail") ? DIAGNOSIS_BAD_BUFFER :
									    DIAGNOSIS_PASSED;
		break;
	case ATA_IDENTIFY_PACKET:
		identify(ctt, ata);
		ctt->visible_status = CTT_STATUS_BITS;
		break;
	case ATA_CHECK_POWER_MODE:
		ata->count = was_standby ? 0x00 : 0xff;
		break;
	case ATA_STANDBY:
	case ATA_IDLE:
	case ATA_SLEEP:
		break;
	case ATA_SET_FEATURES:
		if (!set_feature(ctt, ata))
			abort_command(ctt, ata);
		break;
	default:
		abort_command(ctt, ata);
	}
}

uint8_t ctt_ata_status(struct target *target, uint64_t when_ns)
{
	const struct ctt *ctt = (struct ctt *)target;
	bool dsc = ctt_dsc(ctt, when_ns);

	if (when_ns < ctt->unit.flashing_until_ns)
		return TARGET_ATA_DRDY;
	if (ctt->after_ata && unit_is_set(&ctt->unit, "dsc", "high"))
		dsc = true;
	if (ctt->after_ata && unit_is_set(&ctt->unit, "dsc", "low"))
		dsc = false;
	return (TARGET_ATA_DRDY | (dsc ? TARGET_ATA_DSC : 0)) & ctt->visible_status;
}

void ctt_reset(struct target *target, enum target_reset kind)
{
	struct ctt *ctt = (struct ctt *)target;

	if (kind != TARGET_RESET_ATA_SOFT || ctt->unit.hung ||
	    !unit_is_set(&ctt->unit, "srst", "keep"))
		unit_reset(target, kind);
	ctt->visible_status = kind == TARGET_RESET_DEVICE ? TARGET_ATA_DSC : 0;
	ctt->after_ata = false;
	ctt->standby = false;
}
