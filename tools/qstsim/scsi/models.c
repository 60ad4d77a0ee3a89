// SPDX-License-Identifier: GPL-2.0-only
/*
 * The SCSI and ATAPI models, and their settings. Of a list of values, the first
 * is the default. A model ignores the settings of the others.
 */
#include "commands.h"

const struct target_model *const target_models[] = {
	&ssc_model,
	&ssc_atapi_model,
	&tdc3620_model,
	&tdc3640_model,
	&tdc3660_model,
	&tsz05_model,
	&ctt8000_model,
	&odd_model,
	NULL
};

const struct sim_setting target_settings[] = {
	{ "room", "N", "bytes of tape after early warning" },
	{ "settle", "N", "minimum time, in ms, that an immediate command takes" },
	{ "soft-errors", "N", "every Nth record needs a retry" },
	{ "back-residue", "positive|negative|impossible", "the residue of spacing backward" },
	{ "self-test", "pass|fail", "the result of diagnostics" },
	{ "reserved", "no|yes", "another host holds the drive until a reset" },
	{ "revision", "TEXT", "the firmware revision in INQUIRY" },
	{ "firmware-crc", "N", "the CRC-32 that downloaded firmware must have" },
	{ "disk", "FILE", "a disk on the bus, for COPY" },
	{ "disk-id", "N", "its SCSI id (5)" },
	{ "disk-block", "N", "its block size (512)" },
	{ "commands", "all|mandatory|forward", "ssc: which SCSI-2 commands it has" },
	{ "inquiry", "full|blank|short", "ssc: its answer to INQUIRY" },
	{ "cleaning", "no|yes|sense", "ssc: it asks to be cleaned" },
	{ "buffer", "N", "ssc: bytes in its buffer" },
	{ "format", "native|qic11-4|qic11|qic24|qic120|qic150", "tdc36x0: what is on the tape" },
	{ "rewinding", "busy|queue", "tdc36x0: commands during an immediate one" },
	{ "physical-end", "overflow|medium-error", "tdc36x0: the sense key at the physical end" },
	{ "blank", "blank-check|no-data", "tdc36x0: reading an empty tape" },
	{ "append", "at-end|end-seen", "tdc36x0: where it appends" },
	{ "space-info", "residue|done", "tdc36x0: the count when spacing meets the end of data" },
	{ "qic11", "write|refuse", "tdc3620: whether it writes QIC-11" },
	{ "identity", "dec|ncr", "tsz05: its answer to INQUIRY" },
	{ "reel", "fresh|reused", "tsz05: old data follows what is written" },
	{ "eot-marks", "write|refuse", "tsz05: filemarks past the reflector" },
	{ "unprimed", "hold|hang", "ctt8000: reading at BOT with no READ of 0 blocks first" },
	{ "srst", "reset|keep", "ctt8000: what an ATA soft reset does to the tape" },
	{ "dsc", "true|high|low", "ctt8000: the DSC bit after an ATA command" },
	{ "firmware-size", "N", "ctt8000: the length of a download (0x26800)" },
	{ "fail", "OPCODE:SENSE[:WHEN]...", "odd: a command fails, as in 34:4/44/00:once" },
	{ "attention", "SENSE", "odd: a unit attention is pending, as in 6/3f/0e" },
	{ "attentions", "all|no-reset|no-cartridge|none", "odd: the unit attentions it raises" },
	{ "level", "2|1|3", "odd: the SCSI standard that it claims" },
	{ "retries", "N", "odd: at level 1, a count in sense bytes 12 and 13" },
	{ "block", "N", "odd: its block size at power-on" },
	{ "block-sizes", "any|one", "odd: whether it accepts other block sizes" },
	{ "valid-bit", "set|clear|clear-in-space", "odd: the VALID bit of a residue" },
	{ "overlong", "negative|zero", "odd: the residue of a block that is too long" },
	{ "filemark", "alone|with-data", "odd: which fixed READ reports a filemark" },
	{ "host-residue", "true|zero", "odd: the residue that its adapter reports" },
	{ "check-data", "kept|dropped", "odd: data that comes with CHECK CONDITION" },
	{ "blank-sense", "SENSE", "odd: the sense for blank tape" },
	{ "bot-sense", "SENSE", "odd: the sense for spacing into BOT" },
	{ "bad-sense", "SENSE", "odd: the sense for a bad block" },
	{ "bad-read", "passes|stops", "odd: READ at a bad block" },
	{ "bad-space", "passes|stops", "odd: spacing over filemarks at a bad block" },
	{ "first-address", "0|1", "odd: the address of BOT" },
	{ "bt", "same|refused|no-filemarks", "odd: addresses with the BT bit" },
	{ "capacity-unit", "KiB|bytes|MiB", "odd: the unit of log page 31h" },
	{ "warning", "current|deferred", "odd: how early warning is first reported" },
	{ "overflow", "reported|dropped", "odd: a WRITE that does not fit on the tape" },
	{}
};
