// SPDX-License-Identifier: GPL-2.0-only
/* Decode sense data into an event and a text for the log. The data may be malformed. */
#include <scsi/scsi_common.h>
#include <scsi/scsi_dbg.h>
#include <scsi/scsi_eh.h>

#include "sense.h"

#define SENSE_VALID		BIT(7)
#define FIXED_INFORMATION	3
#define VENDOR_BYTES_START	8
#define DESCRIPTOR_FORMAT	0x72
#define STREAM_DESCRIPTOR	0x04
#define STREAM_FLAGS		3

#define EXABYTE_FLAGS		21
#define EXABYTE_CLEANING	BIT(3)

#define CODE_SETMARK		0x0003
#define CODE_BEGINNING		0x0004
#define CODE_END_OF_DATA	0x0005
#define CODE_CLEANING_WANTED	0x0017
#define CODE_IBM_CLEANING	0x8282
#define ASC_TRACKING		0x09
#define ASC_UNRECOVERED_READ	0x11
#define ASC_INVALID_OPCODE	0x20
#define ASC_MEDIUM_CHANGED	0x28
#define ASC_RESET		0x29
#define ASC_NO_MEDIUM		0x3a

static void decode_flags(struct qst_scsi_reply *reply, bool descriptors)
{
	const u8 *sense = reply->sense;
	u8 flags = sense[SENSE_FLAGS_BYTE];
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
	reply->filemark = flags & SENSE_FILEMARK;
	reply->end_of_medium = flags & SENSE_EOM;
	reply->wrong_length = flags & SENSE_ILI;
}

static enum qst_event no_sense_event(const struct qst_scsi_reply *reply)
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
	/* An ASC with NO SENSE is only information, such as a request for cleaning. */
	if (reply->key == RECOVERED_ERROR || reply->code)
		return QST_OK;
	/* CHECK CONDITION with empty sense data: the reason for the failure has been lost. */
	return QST_DRIVE_ERROR;
}

/* Any other UNIT ATTENTION only means that the command did not run. */
static enum qst_event unit_attention_event(const struct qst_scsi_reply *reply)
{
	u8 asc = reply->code >> 8;

	if (asc == ASC_RESET)
		return QST_RESET;
	/* SCSI-1 gives no ASC, and a media change is by far the most common cause. */
	return asc == ASC_MEDIUM_CHANGED || !reply->code ? QST_MEDIUM_CHANGED : QST_REFUSED;
}

/* The event for the sense key, ASC and flags in @reply, as SCSI-2 defines them. */
enum qst_event qst_scsi_sense_event(const struct qst_scsi_reply *reply)
{
	u8 asc = reply->code >> 8;

	if (reply->key == NO_SENSE || reply->key == RECOVERED_ERROR)
		return no_sense_event(reply);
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
		return unit_attention_event(reply);
	case DATA_PROTECT:
		return qst_scsi_lacks_key(reply) ? QST_DRIVE_ERROR : QST_PROTECTED;
	case BLANK_CHECK:
		return QST_END_OF_DATA;
	case VOLUME_OVERFLOW:
		return QST_END_OF_MEDIUM;
	default:
		return QST_DRIVE_ERROR;
	}
}

/*
 * Before SCSI-2, bytes 12 and 13 are vendor-specific, and often count retries. They are read
 * as ASC and ASCQ only if the command did not run, when a count is very unlikely.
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
	    (reply->key == NO_SENSE && reply->code == CODE_IBM_CLEANING) ||
	    (settings->cleaning_byte &&
	     (settings->cleaning_value ? bits == settings->cleaning_value : bits)))
		WRITE_ONCE(drive->wants_cleaning, true);
}

/* An Exabyte asks for cleaning with a flag, and may give HARDWARE ERROR for a bad block. */
static void decode_exabyte(struct qst_drive *drive, struct qst_scsi_reply *reply)
{
	u8 asc = reply->code >> 8;

	if (qst_scsi_sense_len(reply) > EXABYTE_FLAGS &&
	    reply->sense[EXABYTE_FLAGS] & EXABYTE_CLEANING)
		WRITE_ONCE(drive->wants_cleaning, true);
	if ((reply->opcode == READ_6 || reply->opcode == SSC_VERIFY) &&
	    reply->key == HARDWARE_ERROR && !reply->deferred &&
	    (asc == ASC_UNRECOVERED_READ || asc == ASC_TRACKING))
		reply->event = QST_MEDIUM_ERROR;
}

/* Give the core a description of @reply's sense data, and the raw bytes. */
void qst_scsi_set_sense_text(struct qst_drive *drive, const struct qst_scsi_reply *reply,
			     const char *fmt, ...)
{
	struct qst_scsi *scsi = to_scsi(drive);
	va_list args;

	va_start(args, fmt);
	vscnprintf(scsi->sense_text, sizeof(scsi->sense_text), fmt, args);
	va_end(args);
	qst_explain(drive, "%s", scsi->sense_text);
	qst_explain_raw(drive, reply->sense, qst_scsi_sense_len(reply));
}

/* Give the core a message, followed by the description of @reply's sense data if it has any. */
void qst_scsi_explain_reply(struct qst_drive *drive, const struct qst_scsi_reply *reply,
			    const char *fmt, ...)
{
	bool has_sense = reply->sense[0];
	struct va_format finding;
	va_list args;

	va_start(args, fmt);
	finding = (struct va_format){ fmt, &args };
	qst_explain(drive, "%pV%s%s", &finding, has_sense ? "; " : "",
		    has_sense ? to_scsi(drive)->sense_text : "");
	va_end(args);
}

static void describe_scsi1(struct qst_drive *drive, const struct qst_scsi_reply *reply)
{
	int nr_vendor_bytes = min(qst_scsi_sense_len(reply) - VENDOR_BYTES_START, 10U);
	const char *key = scsi_sense_key_string(reply->key);

	qst_scsi_set_sense_text(drive, reply, "%s%ssense key %x%s%*ph", key ?: "", key ? ", " : "",
				reply->key, nr_vendor_bytes ? ", vendor bytes " : "",
				nr_vendor_bytes, &reply->sense[VENDOR_BYTES_START]);
}

/* Describe @reply with the kernel's names for its ASC or sense key. */
void qst_scsi_describe_sense(struct qst_drive *drive, const struct qst_scsi_reply *reply)
{
	const char *format, *key = scsi_sense_key_string(reply->key);
	const char *text = scsi_extd_sense_format(reply->code >> 8, reply->code, &format);

	text = reply->code && text ? text : key;
	if (qst_scsi_lacks_key(reply))
		text = "the encryption key is missing or wrong";
	qst_scsi_set_sense_text(drive, reply, "%s%s%ssense %x/%02x/%02x",
				reply->deferred ? "deferred: " : "", text ?: "", text ? ", " : "",
				reply->key, reply->code >> 8, reply->code & 0xff);
}

/*
 * Without an ASC, a reset looks like a new cartridge, whose start may be written. It is a reset
 * if it comes right after a command that was cut off. Otherwise only strict_position assumes so.
 */
static bool must_assume_reset(const struct qst_drive *drive, const struct qst_scsi_reply *reply)
{
	const struct qst_position *head = drive->head;
	bool at_bot = !head->lost && head->record <= 0 && head->file <= 0 && head->block <= 0;

	return reply->event == QST_MEDIUM_CHANGED && !reply->code &&
	       (to_scsi(drive)->motion.cut_off || (drive->config.strict_position && !at_bot));
}

/* Fill in @reply from its raw sense. */
void qst_scsi_decode_sense(struct qst_drive *drive, struct qst_scsi_reply *reply)
{
	const struct qst_scsi_profile *profile = to_scsi(drive)->profile;
	enum qst_sense_layout layout = to_scsi(drive)->quirks.sense_layout;
	bool scsi1 = !profile->decode_sense &&
		     (qst_scsi_is_scsi1(to_scsi(drive)) || layout == QST_SENSE_RETRY_COUNT ||
		      layout == QST_SENSE_EMULEX);
	struct scsi_sense_hdr header;

	if (!scsi_normalize_sense(reply->sense, sizeof(reply->sense), &header)) {
		qst_scsi_set_sense_text(drive, reply, "no extended sense: %4ph", reply->sense);
		reply->event = QST_FAULT;
		return;
	}
	reply->key = header.sense_key;
	reply->code = header.asc << 8 | header.ascq;
	if (scsi1)
		reply->code = layout == QST_SENSE_EMULEX ? 0 : scsi1_code(reply);
	reply->deferred = scsi_sense_is_deferred(&header);
	decode_flags(reply, header.response_code >= DESCRIPTOR_FORMAT);

	reply->event = qst_scsi_sense_event(reply);
	if (layout == QST_SENSE_EXABYTE)
		decode_exabyte(drive, reply);
	if (profile->decode_sense) {
		profile->decode_sense(drive, reply);
	} else {
		if (must_assume_reset(drive, reply))
			reply->event = QST_RESET;
		if (reply->key == RECOVERED_ERROR)
			atomic64_inc(&drive->soft_errors);
		if (scsi1)
			describe_scsi1(drive, reply);
		else
			qst_scsi_describe_sense(drive, reply);
	}
	note_cleaning(drive, reply);
}
