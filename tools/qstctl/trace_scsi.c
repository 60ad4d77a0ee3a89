// SPDX-License-Identifier: GPL-2.0-only
/* Decode the records of SCSI and ATAPI commands. A drive has one command at a time. */
#include <string.h>

#include "trace.h"

#define CDB_BYTES		16
#define TEST_UNIT_READY		0x00
#define ATA_PASS_THROUGH	0x85
#define STATUS_MASK		0xfe

#define SENSE_VALID		0x80
#define SENSE_FORMAT		0x7e	/* without the bit that makes it deferred */
#define SENSE_DEFERRED		0x01
#define SENSE_FIXED		0x70
#define SENSE_DESCRIPTORS	0x72
#define SENSE_KEY		0x0f
#define SENSE_FILEMARK		0x80
#define SENSE_EOM		0x40
#define SENSE_ILI		0x20
#define SENSE_HEADER_BYTES	8
#define FIXED_INFORMATION	3
#define FIXED_ASC		12
#define INFORMATION_DESCRIPTOR	0x00
#define INFORMATION_BYTES	12
#define STREAM_DESCRIPTOR	0x04
#define STREAM_BYTES		4

static const char * const opcodes[UINT8_MAX + 1] = {
	[0x00] = "TEST UNIT READY",	[0x01] = "REWIND",
	[0x02] = "REQUEST BLOCK ADDRESS", [0x03] = "REQUEST SENSE",
	[0x04] = "FORMAT MEDIUM",	[0x05] = "READ BLOCK LIMITS",
	[0x08] = "READ",		[0x0a] = "WRITE",
	[0x0b] = "SET CAPACITY",	[0x0c] = "SEEK BLOCK",
	[0x0f] = "READ REVERSE",	[0x10] = "WRITE FILEMARKS",
	[0x11] = "SPACE",		[0x12] = "INQUIRY",
	[0x13] = "VERIFY",		[0x14] = "RECOVER BUFFERED DATA",
	[0x15] = "MODE SELECT",		[0x16] = "RESERVE UNIT",
	[0x17] = "RELEASE UNIT",	[0x18] = "COPY",
	[0x19] = "ERASE",		[0x1a] = "MODE SENSE",
	[0x1b] = "LOAD UNLOAD",		[0x1c] = "RECEIVE DIAGNOSTIC",
	[0x1d] = "SEND DIAGNOSTIC",	[0x1e] = "PREVENT ALLOW REMOVAL",
	[0x2b] = "LOCATE",		[0x34] = "READ POSITION",
	[0x3b] = "WRITE BUFFER",	[0x3c] = "READ BUFFER",
	[0x44] = "REPORT DENSITY SUPPORT", [0x4c] = "LOG SELECT",
	[0x4d] = "LOG SENSE",		[0x55] = "MODE SELECT(10)",
	[0x5a] = "MODE SENSE(10)",	[0x5e] = "PERSISTENT RESERVE IN",
	[0x5f] = "PERSISTENT RESERVE OUT", [0x85] = "ATA PASS-THROUGH",
	[0x8c] = "READ ATTRIBUTE",	[0x8d] = "WRITE ATTRIBUTE",
	[0x92] = "LOCATE(16)",		[0xa0] = "REPORT LUNS",
	[0xa2] = "SECURITY PROTOCOL IN", [0xa3] = "MAINTENANCE IN",
	[0xb5] = "SECURITY PROTOCOL OUT",
};

static const char * const statuses[UINT8_MAX + 1] = {
	[0x00] = "GOOD", [0x02] = "CHECK CONDITION", [0x04] = "CONDITION MET", [0x08] = "BUSY",
	[0x18] = "RESERVATION CONFLICT", [0x22] = "COMMAND TERMINATED", [0x28] = "TASK SET FULL",
	[0x40] = "TASK ABORTED",
};

static const char * const host_bytes[UINT8_MAX + 1] = {
	"DID_OK", "DID_NO_CONNECT", "DID_BUS_BUSY", "DID_TIME_OUT", "DID_BAD_TARGET", "DID_ABORT",
	"DID_PARITY", "DID_ERROR", "DID_RESET", "DID_BAD_INTR", "DID_PASSTHROUGH",
	"DID_SOFT_ERROR", "DID_IMM_RETRY", "DID_REQUEUE", "DID_TRANSPORT_DISRUPTED",
	"DID_TRANSPORT_FAILFAST",
};

static const char * const sense_keys[SENSE_KEY + 1] = {
	"NO SENSE", "RECOVERED ERROR", "NOT READY", "MEDIUM ERROR", "HARDWARE ERROR",
	"ILLEGAL REQUEST", "UNIT ATTENTION", "DATA PROTECT", "BLANK CHECK", "VENDOR SPECIFIC",
	"COPY ABORTED", "ABORTED COMMAND", "EQUAL", "VOLUME OVERFLOW", "MISCOMPARE", "COMPLETED",
};

/* The fields that both formats of extended sense have. @flags is as in byte 2 of the fixed one. */
struct sense {
	uint8_t key, asc, ascq, flags;
	bool deferred, has_information;
	int32_t information;
};

/* The record of the command that has started and not ended, or NULL. */
static char *started;

/* The last command shown, if it polls the drive, and how often it has been repeated since. */
static struct {
	char *fields;
	int64_t nr_repeats;
	uint64_t end_ns;
} poll;

static void decode_descriptors(struct sense *sense, const uint8_t *raw, size_t len)
{
	for (size_t at = SENSE_HEADER_BYTES; at + 2 <= len; at += 2 + raw[at + 1]) {
		if (raw[at] == STREAM_DESCRIPTOR && at + STREAM_BYTES <= len)
			sense->flags = raw[at + STREAM_BYTES - 1];
		if (raw[at] == INFORMATION_DESCRIPTOR && at + INFORMATION_BYTES <= len) {
			sense->has_information = raw[at + 2] & SENSE_VALID;
			sense->information = big_endian(&raw[at + 4], sizeof(uint64_t));
		}
	}
}

/* @raw has zeros after its @len bytes. Returns false unless it is extended sense. */
static bool decode_sense(struct sense *sense, const uint8_t *raw, size_t len)
{
	*sense = (struct sense){ .deferred = raw[0] & SENSE_DEFERRED };
	switch (raw[0] & SENSE_FORMAT) {
	case SENSE_FIXED:
		sense->key = raw[2] & SENSE_KEY;
		sense->flags = raw[2];
		sense->asc = raw[FIXED_ASC];
		sense->ascq = raw[FIXED_ASC + 1];
		sense->has_information = raw[0] & SENSE_VALID;
		sense->information = big_endian(&raw[FIXED_INFORMATION], sizeof(int32_t));
		return true;
	case SENSE_DESCRIPTORS:
		sense->key = raw[1] & SENSE_KEY;
		sense->asc = raw[2];
		sense->ascq = raw[3];
		decode_descriptors(sense, raw, len);
		return true;
	default:
		return false;
	}
}

static void put_sense_members(struct json_object *entry, const struct sense *sense)
{
	json_put_text(entry, "sense_key", sense_keys[sense->key]);
	json_put_int(entry, "asc", sense->asc);
	json_put_int(entry, "ascq", sense->ascq);
	json_put_bool(entry, "deferred", sense->deferred);
	json_put_bool(entry, "filemark", sense->flags & SENSE_FILEMARK);
	json_put_bool(entry, "eom", sense->flags & SENSE_EOM);
	json_put_bool(entry, "ili", sense->flags & SENSE_ILI);
	if (sense->has_information)
		json_put_int(entry, "information", sense->information);
	else
		json_put_null(entry, "information");
}

static void show_sense(struct json_object *entry, const char *record)
{
	uint8_t raw[TRACE_MAX_BYTES] = {};
	size_t len = record_bytes(record, "sense", raw, sizeof(raw));
	char information[sizeof(", information -2147483648")] = "";
	struct sense sense;

	if (decode_sense(&sense, raw, len)) {
		if (entry)
			put_sense_members(entry, &sense);
		if (sense.has_information)
			snprintf(information, sizeof(information), ", information %d",
				 sense.information);
		trace_put_detail("%s%s %x/%02x/%02x%s%s%s%s", sense.deferred ? "deferred " : "",
				 sense_keys[sense.key], sense.key, sense.asc, sense.ascq,
				 sense.flags & SENSE_FILEMARK ? ", FILEMARK" : "",
				 sense.flags & SENSE_EOM ? ", EOM" : "",
				 sense.flags & SENSE_ILI ? ", ILI" : "", information);
	}
	trace_put_bytes(entry, "sense", raw, len);
}

static struct json_object *show_command(const char *record, int64_t duration_ns)
{
	uint8_t cdb[CDB_BYTES] = {};
	size_t len = record_bytes(record, "cdb", cdb, sizeof(cdb));
	struct json_object *entry = trace_put_command(record_number(record, "start_ns"),
						      duration_ns, opcodes[cdb[0]] ?: "unknown");

	trace_put_code(entry, "cdb", cdb, len);
	if (entry) {
		json_put_int(entry, "length", record_number(record, "len"));
		json_put_bool(entry, "sg_io", record_number(record, "sg_io"));
	}
	return entry;
}

static void show_done(const char *record)
{
	struct json_object *entry = show_command(record, record_number(record, "ns"));
	uint8_t status = record_number(record, "status"), host = record_number(record, "host");
	uint32_t len = record_number(record, "len"), residue = record_number(record, "resid");
	const char *status_name = statuses[status & STATUS_MASK];
	uint8_t parameters[TRACE_MAX_BYTES];

	if (entry) {
		json_put_int(entry, "status", status);
		json_put_text(entry, "status_name", status_name);
		json_put_int(entry, "host_byte", host);
		json_put_text(entry, "host_byte_name", host_bytes[host]);
		json_put_int(entry, "residue", residue);
	}
	/* A command that the host adapter has failed has no status, although its byte is 0. */
	if (host)
		print_text("host byte 0x%02x (%s)%s", host, host_bytes[host] ?: "unknown",
			   status ? ", " : "");
	if (!status_name)
		print_text("status 0x%02x", status);
	else if (status || !host)
		print_text("%s", status_name);
	if (len)
		print_text(", %u bytes", len);
	if (residue)
		print_text(", residue %u", residue);
	print_text("%s\n", record_number(record, "sg_io") ? ", by SG_IO" : "");
	show_sense(entry, record);
	trace_put_bytes(entry, "parameters", parameters,
			record_bytes(record, "parameters", parameters, sizeof(parameters)));
}

static void end_poll(void)
{
	if (poll.nr_repeats)
		trace_put_repeats(poll.nr_repeats, poll.end_ns);
	free(poll.fields);
	poll.fields = NULL;
	poll.nr_repeats = 0;
}

/* A wait for the drive may take thousands of polls, so the text only counts the repeats. */
static bool repeats_poll(const char *record)
{
	/* The fields after the times. */
	const char *fields = strstr(record, " len=");
	uint8_t opcode;

	if (json_output || !fields || !record_bytes(record, "cdb", &opcode, sizeof(opcode)))
		return false;
	if (poll.fields && !strcmp(poll.fields, fields)) {
		poll.nr_repeats++;
		poll.end_ns = record_number(record, "start_ns") + record_number(record, "ns");
		return true;
	}
	end_poll();
	if (opcode == TEST_UNIT_READY || opcode == ATA_PASS_THROUGH)
		poll.fields = text_of("%s", fields);
	return false;
}

/* Show a command whose end is missing: because the trace has @finished, or else was lost. */
void trace_scsi_flush(bool finished)
{
	struct json_object *entry;

	end_poll();
	if (!started)
		return;
	entry = show_command(started, -1);
	if (entry)
		json_put_null(entry, "status");
	print_text("%s\n", finished ? "no answer when the trace ended" : "the answer was lost");
	free(started);
	started = NULL;
}

void trace_scsi_take(const char *record)
{
	free(started);
	started = NULL;
	if (record_is(record, "qst_scsi_start"))
		started = text_of("%s", record);
	else if (!repeats_poll(record))
		show_done(record);
}
