// SPDX-License-Identifier: GPL-2.0-only
/*
 * A reset or a new cartridge whose UNIT ATTENTION did not come to this driver.
 *
 * A drive reports either event once, to whichever command comes first. That may be one
 * through /dev/sg, or one of the error handler's. Two things then show the event:
 *
 *  - the mid-layer's counters of ASC 29h and 28h, on kernels that have them;
 *  - was_reset, which the error handler sets when it resets the drive.
 *
 * They are looked at before and after every command. Each event is reported once.
 * position.c finds what they miss.
 */
#include "scsi.h"

void qst_scsi_init_attentions(struct qst_scsi *scsi)
{
	scsi->attentions = (struct qst_scsi_attentions){
		.nr_resets = qst_scsi_nr_resets(scsi->sdev),
		.nr_new_media = qst_scsi_nr_new_media(scsi->sdev),
		.counted = QST_KERNEL_COUNTS_ATTENTIONS && !qst_scsi_is_scsi1(scsi) &&
			   !scsi->profile->own_attention_codes,
	};
}

/* A drive that gives a UNIT ATTENTION no code escapes the counters. */
void qst_scsi_note_attention(struct qst_scsi *scsi, const struct qst_scsi_reply *reply)
{
	if (reply->key == UNIT_ATTENTION && !reply->code)
		scsi->attentions.counted = false;
}

/* Has the drive been reset since the last call? */
bool qst_scsi_take_reset(struct qst_scsi *scsi)
{
	unsigned int nr_resets = qst_scsi_nr_resets(scsi->sdev);

	if (nr_resets == scsi->attentions.nr_resets && !scsi->sdev->was_reset)
		return false;
	scsi->attentions.nr_resets = nr_resets;
	scsi->sdev->was_reset = 0;
	return true;
}

/* Has the mid-layer counted a new cartridge that is yet to be reported? */
bool qst_scsi_has_new_medium(const struct qst_scsi *scsi)
{
	return qst_scsi_nr_new_media(scsi->sdev) != scsi->attentions.nr_new_media;
}

/* Likewise, but the caller reports it. */
bool qst_scsi_take_new_medium(struct qst_scsi *scsi)
{
	if (!qst_scsi_has_new_medium(scsi))
		return false;
	scsi->attentions.nr_new_media = qst_scsi_nr_new_media(scsi->sdev);
	return true;
}
