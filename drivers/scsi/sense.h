/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_SCSI_SENSE_H
#define QST_SCSI_SENSE_H

#include "device.h"

/* The byte of fixed-format sense data that holds the sense key, and its flags. */
#define SENSE_FLAGS_BYTE	2
#define SENSE_FILEMARK		BIT(7)
#define SENSE_EOM		BIT(6)
#define SENSE_ILI		BIT(5)

/* Byte 7 is the additional sense length. */
static inline u32 qst_scsi_sense_len(const struct qst_scsi_reply *reply)
{
	return min_t(u32, 8 + reply->sense[7], sizeof(reply->sense));
}

#define ASC_SECURITY_ERROR	0x74

/* Has the drive refused to read or write because it lacks the right encryption key? */
static inline bool qst_scsi_lacks_key(const struct qst_scsi_reply *reply)
{
	return reply->key == DATA_PROTECT && reply->code >> 8 == ASC_SECURITY_ERROR;
}

enum qst_event qst_scsi_sense_event(const struct qst_scsi_reply *reply);
__printf(3, 4)
void qst_scsi_set_sense_text(struct qst_drive *drive, const struct qst_scsi_reply *reply,
			     const char *fmt, ...);
__printf(3, 4)
void qst_scsi_explain_reply(struct qst_drive *drive, const struct qst_scsi_reply *reply,
			    const char *fmt, ...);
void qst_scsi_describe_sense(struct qst_drive *drive, const struct qst_scsi_reply *reply);
void qst_scsi_decode_sense(struct qst_drive *drive, struct qst_scsi_reply *reply);

#endif
