// SPDX-License-Identifier: GPL-2.0-only
/* Sense data into an event. Nothing that a drive sends is trusted to make sense. */
#include <scsi/scsi_common.h>
#include <scsi/scsi_dbg.h>
#include <scsi/scsi_eh.h>

#include "scsi.h"

#define SENSE_VALID		BIT(7)
#define FIXED_FLAGS		2
#define FIXED_INFORMATION	3
#define VENDOR_BYTES_START	8
#define DESCRIPTOR_FORMAT	0x72
#define STREAM_DESCRIPTOR	0x04
#define STREAM_FLAGS		3

#define FLAG_FILEMARK		BIT(7)
#define FLAG_END_OF_MEDIUM	BIT(6)
#define FLAG_WRONG_LENGTH	BIT(5)

#define CODE_SETMARK		0x0003
#define CODE_BEGINNING		0x0004
#define CODE_END_OF_DATA	0x0005
#define CODE_CLEANING_WANTED	0x0017
#define ASC_INVALID_OPCODE	0x20
#define ASC_MEDIUM_CHANGED	0x28
#define ASC_RESET		0x29
#define ASC_NO_MEDIUM		0x3a

static void decode_flags(struct qst_scsi_reply *reply, bool descriptors)
{
	const u8 *sense = reply->sense;
	u8 flags = sense[FIXED_FLAGS];
	u64 information = 0;

	if (descriptors) {
		const u8 *stream = scsi_sense_desc_find(sense, sizeof(reply->sense) - 12,
							STREAM_DESCRIPTOR);

		flags = stream ? stream[STREAM_FLAGS] : 0;
		reply->has_residue = scsi_get_sense_info_fld(sense, sizeof(reply->sense) - 12,
							     &information);
	} else {
		reply->has_residue = sense[0] & SENSE_VALID;
		information = get_unaligned_be32(&sense[FIXED_INFORMATION]);
	}
	reply->residue = reply->has_residue ? (s32)information : 0;
	reply->filemark = flags & FLAG_FILEMARK;
	reply->end_of_medium = flags & FLAG_END_OF_MEDIUM;
	reply->wrong_length = flags & FLAG_WRONG_LENGTH;
}

static enum qst_event remark(const struct qst_scsi_reply *reply)
{
	if (reply->filemark)
		return reply->code == CODE_SETMARK ? QST_SETMARK : QST_FILEMARK;
	if (reply->wrong_length)
		return QST_WRONG_LENGTH;
	if (reply->code == CODE_END_OF_DATA)
		return QST_END_OF_DATA;
	if (reply->code == CODE_BEGINNING)
		return QST_BEGINNING;
	if (reply->end_of_medium)
		return QST_EARLY_WARNING;
	/* A code with no key is a notice, such as a request for cleaning. */
	if (reply->key == RECOVERED_ERROR || reply->code)
		return QST_OK;
	/* The command failed, and the reason has been lost on the way. */
	return QST_DRIVE_ERROR;
}

/* Any other UNIT ATTENTION only means that the command did not run. */
static enum qst_event attention(const struct qst_scsi_reply *reply)
{
	u8 asc = reply->code >> 8;

	if (asc == ASC_RESET)
		return QST_RESET;
	/* SCSI-1 gives no code, and a new cartridge is by far the usual cause. */
	return asc == ASC_MEDIUM_CHANGED || !reply->code ? QST_MEDIUM_CHANGED : QST_REFUSED;
}

/* The event for the fields of @reply, taken as SCSI-2 means them. */
enum qst_event qst_scsi_sense_event(const struct qst_scsi_reply *reply)
{
	u8 asc = reply->code >> 8;

	if (reply->key == NO_SENSE || reply->key == RECOVERED_ERROR)
		return remark(reply);
	if (reply->deferred && reply->key != UNIT_ATTENTION)
		return QST_WRITE_ERROR;

	switch (reply->key) {
	case NOT_READY:
		return asc == ASC_NO_MEDIUM ? QST_NO_MEDIUM : QST_NOT_READY;
	case MEDIUM_ERROR:
		return QST_MEDIUM_ERROR;
	case ILLEGAL_REQUEST:
		return asc == ASC_INVALID_OPCODE ? QST_UNSUPPORTED : QST_REFUSED;
	case UNIT_ATTENTION:
		return attention(reply);
	case DATA_PROTECT:
		return QST_PROTECTED;
	case BLANK_CHECK:
		return QST_END_OF_DATA;
	case VOLUME_OVERFLOW:
		return QST_END_OF_MEDIUM;
	default:
		return QST_DRIVE_ERROR;
	}
}

/*
 * Below SCSI-2, bytes 12 and 13 are the vendor's, and often count retries. They are
 * used only where the command did not run, and where a count is most unlikely.
 */
static u16 scsi1_code(const struct qst_scsi_reply *reply)
{
	u8 asc = reply->code >> 8;

	if (reply->key == UNIT_ATTENTION)
		return asc == ASC_RESET ? reply->code : 0;
	return asc && (reply->key == NOT_READY || reply->key == ILLEGAL_REQUEST) ? reply->code : 0;
}

static void note_cleaning(struct qst_drive *drive, const struct qst_scsi_reply *reply)
{
	const struct qst_config *settings = &drive->config;
	u8 bits = reply->sense[settings->cleaning_byte] & settings->cleaning_mask;

	if (reply->code == CODE_CLEANING_WANTED ||
	    (settings->cleaning_byte &&
	     (settings->cleaning_value ? bits == settings->cleaning_value : bits)))
		WRITE_ONCE(drive->wants_cleaning, true);
}

/* Give the core @reply's sense, in words and as it came. */
void qst_scsi_say(struct qst_drive *drive, const struct qst_scsi_reply *reply, const char *fmt, ...)
{
	struct qst_scsi *scsi = to_scsi(drive);
	va_list args;

	va_start(args, fmt);
	vscnprintf(scsi->words, sizeof(scsi->words), fmt, args);
	va_end(args);
	qst_explain(drive, "%s", scsi->words);
	qst_explain_raw(drive, reply->sense, qst_scsi_sense_len(reply));
}

/* Put the driver's own finding in front of what the drive has said, if it has. */
void qst_scsi_add(struct qst_drive *drive, const struct qst_scsi_reply *reply, const char *fmt, ...)
{
	bool has_words = reply->sense[0];
	struct va_format finding;
	va_list args;

	va_start(args, fmt);
	finding = (struct va_format){ fmt, &args };
	qst_explain(drive, "%pV%s%s", &finding, has_words ? "; " : "",
		    has_words ? to_scsi(drive)->words : "");
	va_end(args);
}

static void explain_scsi1(struct qst_drive *drive, const struct qst_scsi_reply *reply)
{
	int nr_vendors = min(qst_scsi_sense_len(reply) - VENDOR_BYTES_START, 10U);
	const char *key = scsi_sense_key_string(reply->key);

	qst_scsi_say(drive, reply, "%s%ssense key %x%s%*ph", key ?: "", key ? ", " : "", reply->key,
		     nr_vendors ? ", vendor bytes " : "", nr_vendors,
		     &reply->sense[VENDOR_BYTES_START]);
}

/* Explain @reply in the words of the standard. */
void qst_scsi_explain(struct qst_drive *drive, const struct qst_scsi_reply *reply)
{
	const char *format, *key = scsi_sense_key_string(reply->key);
	const char *text = scsi_extd_sense_format(reply->code >> 8, reply->code, &format);

	text = reply->code && text ? text : key;
	qst_scsi_say(drive, reply, "%s%s%ssense %x/%02x/%02x", reply->deferred ? "deferred: " : "",
		     text ?: "", text ? ", " : "", reply->key, reply->code >> 8,
		     reply->code & 0xff);
}

/* Fill in @reply from its raw sense. */
void qst_scsi_decode_sense(struct qst_drive *drive, struct qst_scsi_reply *reply)
{
	const struct qst_scsi_profile *profile = to_scsi(drive)->profile;
	bool scsi1 = !profile->decode_sense && qst_scsi_is_scsi1(to_scsi(drive));
	struct scsi_sense_hdr header;

	if (!scsi_normalize_sense(reply->sense, sizeof(reply->sense), &header)) {
		qst_scsi_say(drive, reply, "no extended sense: %4ph", reply->sense);
		reply->event = QST_FAULT;
		return;
	}
	reply->key = header.sense_key;
	reply->code = header.asc << 8 | header.ascq;
	if (scsi1)
		reply->code = scsi1_code(reply);
	reply->deferred = scsi_sense_is_deferred(&header);
	decode_flags(reply, header.response_code >= DESCRIPTOR_FORMAT);

	reply->event = qst_scsi_sense_event(reply);
	if (profile->decode_sense) {
		profile->decode_sense(drive, reply);
	} else {
		if (reply->key == RECOVERED_ERROR)
			atomic64_inc(&drive->soft_errors);
		if (scsi1)
			explain_scsi1(drive, reply);
		else
			qst_scsi_explain(drive, reply);
	}
	note_cleaning(drive, reply);
}
