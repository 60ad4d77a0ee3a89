// SPDX-License-Identifier: GPL-2.0-only
/*
 * Decode the steps on a QIC-02 cable. A command is shown with all that follows it up to the
 * next one: its operands, its data blocks, the waits for READY, and its reply.
 */
#include "trace.h"

#define MAX_COMMAND_BYTES	8
#define STATUS_BYTES		6
#define READ_STATUS		0xc0
#define COUNT_MASK		0x0f
#define STATUS_BYTE_VALID	0x80
#define ERROR_COUNTER		2
#define UNDERRUN_COUNTER	4

/* QIC-02 4.1, and Archive's and Wangtek's additions. */
static const char * const commands[UINT8_MAX + 1] = {
	[0x21] = "REWIND",		[0x22] = "ERASE",
	[0x24] = "RETENSION",		[0x25] = "AUTO RETENSION",
	[0x26] = "SELECT QIC-11",	[0x27] = "SELECT QIC-24",
	[0x28] = "SELECT QIC-120",	[0x29] = "SELECT QIC-150",
	[0x40] = "WRITE",		[0x41] = "WRITE NO UNDERRUNS",
	[0x42] = "WRITE PARTIAL",	[0x48] = "ENTER PARAMETERS",
	[0x60] = "WRITE FILE MARK",	[0x80] = "READ",
	[0x81] = "SPACE FORWARD",	[0x84] = "READ",
	[0x85] = "SPACE FORWARD",	[0x88] = "READ REVERSE",
	[0x89] = "SPACE REVERSE",	[0x8c] = "READ REVERSE",
	[0x8d] = "SPACE REVERSE",	[0xa0] = "READ FILE MARK",
	[0xa3] = "SEEK END OF DATA",	[0xa4] = "READ FILE MARK",
	[0xa7] = "SEEK END OF DATA",	[0xa8] = "READ FILE MARK REVERSE",
	[0xac] = "READ FILE MARK REVERSE", [0xad] = "SEEK BLOCK",
	[0xae] = "TELL BLOCK",		[READ_STATUS] = "READ STATUS",
	[0xc1] = "READ EXTENDED STATUS 1", [0xc2] = "SELF TEST 1",
	[0xc4] = "READ EXTENDED STATUS 2", [0xca] = "SELF TEST 2",
	[0xe0] = "READ EXTENDED STATUS 3",
};

/* The commands whose low four bits are a unit or a count. */
static const char * const groups[UINT8_MAX + 1] = {
	[0x00] = "SELECT", [0x10] = "SELECT AND LOCK", [0x70] = "WRITE N FILE MARKS",
	[0xb0] = "READ N FILE MARKS",
};

/* QIC-02 5: bits 0 to 6 of status bytes 0 and 1. */
static const char * const status_bits[2][7] = {
	{ "filemark", "block not located", "unrecoverable data", "end of media",
	  "write-protected", "no drive selected", "no cartridge" },
	{ "reset", "end of recording", "parity error", "beginning of tape", "marginal block",
	  "no data", "illegal command" },
};

static const char * const outcomes[] = {
	"done", "exception", "not-taken", "interrupted", "timeout", "failed",
};

/* The command that is being put together. There is none while @name is NULL. */
static struct command {
	const char *name, *outcome;
	uint64_t start_ns, end_ns, data_bytes;
	uint8_t sent[MAX_COMMAND_BYTES], reply[STATUS_BYTES];
	size_t nr_sent, reply_len;
} current;

static const char *outcome_of(const char *record)
{
	size_t i = 0;

	while (i < ARRAY_SIZE(outcomes) - 1 && !record_has(record, "outcome", outcomes[i]))
		i++;
	return outcomes[i];
}

static void show_status(struct json_object *entry, const uint8_t *status)
{
	unsigned int nr_errors = big_endian(&status[ERROR_COUNTER], sizeof(uint16_t));
	unsigned int nr_underruns = big_endian(&status[UNDERRUN_COUNTER], sizeof(uint16_t));
	struct json_object *list = entry ? json_put_array(entry, "status_bits") : NULL;
	char *text = NULL;

	for (size_t byte = 0; byte < ARRAY_SIZE(status_bits); byte++) {
		for (size_t bit = 0; bit < ARRAY_SIZE(status_bits[0]); bit++) {
			if (!(status[byte] & STATUS_BYTE_VALID) || !(status[byte] & 1U << bit))
				continue;
			text_append(&text, ", ", status_bits[byte][bit]);
			if (list)
				json_put_text(list, NULL, status_bits[byte][bit]);
		}
	}
	if (entry) {
		json_put_int(entry, "data_errors", nr_errors);
		json_put_int(entry, "underruns", nr_underruns);
	}
	trace_put_detail("%s; %u data errors, %u underruns", text ?: "no status bit", nr_errors,
			 nr_underruns);
	free(text);
}

/* Show the current command. Unless it is @complete, its duration is not known. */
static void show_current(bool complete)
{
	bool is_status = current.nr_sent && current.sent[0] == READ_STATUS;
	struct json_object *entry;

	if (!current.name)
		return;
	entry = trace_put_command(current.start_ns,
				  complete ? (int64_t)(current.end_ns - current.start_ns) : -1,
				  current.name);
	trace_put_code(entry, "code", current.sent, current.nr_sent);
	if (entry) {
		json_put_text(entry, "outcome", current.outcome);
		json_put_int(entry, "length", current.data_bytes);
	}
	print_text("%s", current.outcome);
	if (current.data_bytes)
		print_text(", %" PRIu64 " bytes", current.data_bytes);
	print_text("\n");
	if (is_status && current.reply_len == STATUS_BYTES)
		show_status(entry, current.reply);
	trace_put_bytes(entry, is_status ? "status" : "reply", current.reply, current.reply_len);
	current.name = NULL;
}

/* Show the last command before the trace has @finished, or else before a loss. */
void trace_qic02_flush(bool finished)
{
	show_current(finished);
}

static void begin(const char *record, const char *name)
{
	show_current(true);
	current = (struct command){ .name = name, .start_ns = record_number(record, "start_ns") };
}

void trace_qic02_take(const char *record)
{
	uint8_t byte = 0;

	record_bytes(record, "bytes", &byte, sizeof(byte));
	if (record_has(record, "step", "command")) {
		begin(record, commands[byte] ?: groups[byte & ~COUNT_MASK] ?: "unknown");
		current.sent[current.nr_sent++] = byte;
	} else if (record_has(record, "step", "reset")) {
		begin(record, "(RESET pulsed)");
	} else if (record_has(record, "step", "offline")) {
		begin(record, "(ONLINE dropped)");
	} else if (!current.name) {
		begin(record, "(earlier command)");
	}

	if (record_has(record, "step", "operand") && current.nr_sent < sizeof(current.sent))
		current.sent[current.nr_sent++] = byte;
	else if (record_has(record, "step", "reply"))
		current.reply_len = record_bytes(record, "bytes", current.reply, STATUS_BYTES);
	else if (record_has(record, "step", "data"))
		current.data_bytes += record_number(record, "len");
	current.outcome = outcome_of(record);
	current.end_ns = record_number(record, "start_ns") + record_number(record, "ns");
}
