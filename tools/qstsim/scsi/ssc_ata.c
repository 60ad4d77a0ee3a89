// SPDX-License-Identifier: GPL-2.0-only
/*
 * The ATA side of the plain drive: the least that a PACKET device needs to be
 * found and set up. It is always ready, and aborts what it does not know.
 */
#include "ata.h"
#include "ssc.h"

void ssc_ata_command(struct target *target, struct target_ata *ata)
{
	switch (ata->command) {
	case ATA_IDENTIFY_PACKET:
		ata_put_word(ata->data, 0, ATA_ID_TAPE);
		ata_put_word(ata->data, 49, 0x0200);	/* LBA */
		ata_put_names(ata->data, (struct unit *)target, "", "PLAIN", "ATAPI TAPE");
		ata->done = TARGET_ATA_ID_BYTES;
		break;
	case ATA_CHECK_POWER_MODE:
		ata->count = 0xff;
		break;
	case ATA_SET_FEATURES:
	case ATA_STANDBY:
	case ATA_IDLE:
		break;
	default:
		ata->error = TARGET_ATA_ABRT;
	}
}

uint8_t ssc_ata_status(struct target *target, uint64_t when_ns)
{
	return TARGET_ATA_DRDY | TARGET_ATA_DSC;
}
