// SPDX-License-Identifier: GPL-2.0-only
/*
 * A plain SCSI-2 sequential-access drive (X3.131-1994, clauses 8 and 10), with
 * no faults of its own. It checks every reserved bit, writes anywhere, and
 * delays a command that arrives while an immediate one is running. Its speeds
 * and sizes are not those of any real drive.
 */
#include <string.h>

#include <tools/lib/output.h>

#include "commands.h"
#include "copy.h"
#include "ssc.h"

#define SENSE_BYTES		22
#define SENSE_CLEANING_BYTE	21
#define SENSE_CLEANING		0x08
#define COPY_SENSE_BYTES	18
#define INQUIRY_BYTES		36
#define INQUIRY_HEADER_BYTES	5
#define INQUIRY_VITAL		0x01
#define VITAL_PAGES		0x00
#define VITAL_SERIAL		0x80
#define FLASH_MS		10000

enum buffer_mode {
	BUFFER_COMBINED		= 0,
	BUFFER_DATA		= 2,
	BUFFER_DESCRIPTOR	= 3,
	BUFFER_MICROCODE	= 4,
	BUFFER_MICROCODE_SAVE	= 5,
};

#define BUFFER_HEADER_BYTES	4

static void ssc_test_unit_ready(struct unit *unit, struct target_cmd *cmd)
{
	if (to_ssc(unit)->cleaning == SSC_CLEANING_REPORTED)
		unit_fail_code(unit, KEY_RECOVERED, 0x00, 0x17);
}

/* SCSI-2 8.2.3.2: the failed device's status and sense follow the drive's own sense. */
static size_t add_copy_sense(const struct unit *unit, const struct outcome *sense, uint8_t *data)
{
	const struct copy_failure *failure = &unit->copy;
	uint8_t *area = data + SENSE_BYTES;

	data[failure->at_source ? 8 : 9] = SENSE_BYTES;
	area[0] = failure->status;
	if (sense->what != COND_COPY_OWN_ERROR) {
		memcpy(area + 1, failure->sense, failure->sense_len);
		return 1 + failure->sense_len;
	}
	put_standard_sense(unit, &failure->own, area + 1, COPY_SENSE_BYTES);
	return 1 + COPY_SENSE_BYTES;
}

static void ssc_request_sense(struct unit *unit, struct target_cmd *cmd)
{
	uint8_t data[SENSE_BYTES + 1 + COPY_SENSE_BYTES] = {};
	struct outcome sense = unit_fetch_sense(unit);
	size_t len = SENSE_BYTES;

	if (copy_aborted(&sense))
		len += add_copy_sense(unit, &sense, data);
	put_standard_sense(unit, &sense, data, len);
	if (to_ssc(unit)->cleaning)
		data[SENSE_CLEANING_BYTE] = SENSE_CLEANING;
	unit_data_in(cmd, data, MIN(len, cmd->cdb[4]));
}

static void vital_product_data(struct unit *unit, struct target_cmd *cmd)
{
	uint8_t pages[] = { TYPE_SEQUENTIAL, VITAL_PAGES, 0, 2, VITAL_PAGES, VITAL_SERIAL };
	uint8_t serial[] = { TYPE_SEQUENTIAL, VITAL_SERIAL, 0, 4, 'S', 'I', 'M',
			     '0' + unit->target.drive->index };

	if (!unit->minimal && cmd->cdb[2] == VITAL_PAGES)
		unit_data_in(cmd, pages, MIN(sizeof(pages), cmd->cdb[4]));
	else if (!unit->minimal && cmd->cdb[2] == VITAL_SERIAL)
		unit_data_in(cmd, serial, MIN(sizeof(serial), cmd->cdb[4]));
	else
		unit_fail(unit, COND_BAD_CDB);
}

static void ssc_inquiry(struct unit *unit, struct target_cmd *cmd)
{
	const struct ssc_design *design = &to_ssc(unit)->design;
	uint8_t data[INQUIRY_BYTES] = { TYPE_SEQUENTIAL, INQUIRY_REMOVABLE, design->level,
					design->level > 1 ? 2 : 0 };
	size_t len = unit_is_set(unit, "inquiry", "short") ? INQUIRY_HEADER_BYTES : sizeof(data);
	bool blank = unit_is_set(unit, "inquiry", "blank");

	if (cmd->cdb[1] & INQUIRY_VITAL) {
		vital_product_data(unit, cmd);
		return;
	}
	if (cmd->cdb[2]) {
		unit_fail(unit, COND_BAD_CDB);
		return;
	}
	data[4] = len - INQUIRY_HEADER_BYTES;
	put_names(unit, data, blank ? "" : design->vendor, blank ? "" : design->product);
	put_text(data + 32, REVISION_BYTES, blank ? "" : unit->revision);
	unit_data_in(cmd, data, MIN(len, cmd->cdb[4]));
}

static void ssc_write_filemarks(struct unit *unit, struct target_cmd *cmd)
{
	bool immediate = cmd->cdb[1] & CDB_IMMEDIATE;
	bool setmarks = cmd->cdb[1] & CDB_SETMARKS;
	uint32_t count = get_be(cmd->cdb + 2, 3);

	if (immediate && !unit->buffered)
		unit_fail(unit, COND_BAD_IMMEDIATE);
	else if (setmarks && unit->minimal)
		unit_fail(unit, COND_BAD_CDB);
	else if (count && cart_protected(unit->deck.cart))
		unit_fail(unit, COND_PROTECTED);
	else
		write_marks(unit, setmarks ? COND_SETMARK : COND_FILEMARK, count, immediate);
}

static void ssc_space(struct unit *unit, struct target_cmd *cmd)
{
	enum space_code code = cmd->cdb[1];
	int32_t count = space_count(cmd);

	if (code > (unit->minimal ? SPACE_FILEMARKS : SPACE_SETMARKS) ||
	    (count < 0 && to_ssc(unit)->forward_only))
		unit_fail(unit, COND_BAD_CDB);
	else if (begin_motion(unit, false))
		space(unit, code, count);
}

static void ssc_erase(struct unit *unit, struct target_cmd *cmd)
{
	if (!begin_motion(unit, cmd->cdb[1] & CDB_ERASE_IMMEDIATE))
		return;
	if (unit_fail(unit, deck_erase(&unit->deck)) && cmd->cdb[1] & CDB_ERASE_LONG)
		deck_wind(&unit->deck, 2);
}

static void ssc_load_unload(struct unit *unit, struct target_cmd *cmd)
{
	uint8_t how = cmd->cdb[4];

	if (how & LOAD_LOAD && how & LOAD_EOT)
		unit_fail(unit, COND_BAD_CDB);
	else if (!(how & LOAD_LOAD) && to_ssc(unit)->locked)
		unit_fail_code(unit, KEY_ILLEGAL, 0x53, 0x02);
	else if (begin_motion(unit, cmd->cdb[1] & CDB_IMMEDIATE))
		load_unload(unit, how);
}

static void ssc_prevent_allow(struct unit *unit, struct target_cmd *cmd)
{
	to_ssc(unit)->locked = cmd->cdb[4];
}

static void ssc_locate(struct unit *unit, struct target_cmd *cmd)
{
	const struct cartridge *cart = unit->deck.cart;
	unsigned int partition = cmd->cdb[1] & CDB_CHANGE_PARTITION ? cmd->cdb[8] :
								      cart_tell(cart).partition;

	if (partition >= cart_nr_partitions(cart))
		unit_fail(unit, COND_BAD_CDB);
	else if (begin_motion(unit, cmd->cdb[1] & CDB_IMMEDIATE))
		locate(unit, partition, get_be(cmd->cdb + 3, 4));
}

static void ssc_read_position(struct unit *unit, struct target_cmd *cmd)
{
	send_position(unit, cmd, true);
}

static void ssc_copy(struct unit *unit, struct target_cmd *cmd)
{
	static const struct copy_rules rules = {
		.between_tapes = true,
		.sense_bytes = COPY_SENSE_BYTES,
	};

	run_copy(unit, cmd, &rules);
}

static void ssc_send_diagnostic(struct unit *unit, struct target_cmd *cmd)
{
	if (get_be(cmd->cdb + 3, 2))
		unit_fail(unit, COND_BAD_CDB);
	else if (cmd->cdb[1] & CDB_SELF_TEST && unit_drain(unit) &&
		 unit_is_set(unit, "self-test", "fail"))
		unit_fail(unit, COND_SELF_TEST);
}

static void ssc_receive_diagnostic(struct unit *unit, struct target_cmd *cmd)
{
	/* The page of supported pages, which lists only itself. */
	static const uint8_t data[] = { 0x00, 0, 0, 1, 0x00 };

	unit_data_in(cmd, data, MIN(sizeof(data), get_be(cmd->cdb + 3, 2)));
}

static void download_microcode(struct unit *unit, struct target_cmd *cmd, size_t len)
{
	const uint8_t *image;

	if (!unit_sync(unit))
		return;
	image = unit_data_out(cmd, len);
	if (image && flash_firmware(unit, image, len, FLASH_MS))
		unit->attention = COND_NEW_FIRMWARE;
}

static void ssc_write_buffer(struct unit *unit, struct target_cmd *cmd)
{
	size_t offset = get_be(cmd->cdb + 3, 3), len = get_be(cmd->cdb + 6, 3);
	enum buffer_mode mode = cmd->cdb[1];
	size_t skip = mode == BUFFER_COMBINED ? MIN(len, BUFFER_HEADER_BYTES) : 0;
	const uint8_t *data;

	if ((mode == BUFFER_MICROCODE || mode == BUFFER_MICROCODE_SAVE) && !offset) {
		download_microcode(unit, cmd, len);
	} else if ((mode == BUFFER_DATA || (mode == BUFFER_COMBINED && !offset)) &&
		   offset + len - skip <= SSC_ECHO_BYTES) {
		data = unit_data_out(cmd, len);
		if (data)
			memcpy(to_ssc(unit)->echo + offset, data + skip, len - skip);
	} else {
		unit_fail(unit, COND_BAD_CDB);
	}
}

static void ssc_read_buffer(struct unit *unit, struct target_cmd *cmd)
{
	size_t offset = get_be(cmd->cdb + 3, 3), len = get_be(cmd->cdb + 6, 3);
	uint8_t header[BUFFER_HEADER_BYTES] = {};
	enum buffer_mode mode = cmd->cdb[1];

	if (mode == BUFFER_DATA ? offset >= SSC_ECHO_BYTES :
	    offset || (mode != BUFFER_COMBINED && mode != BUFFER_DESCRIPTOR)) {
		unit_fail(unit, COND_BAD_CDB);
		return;
	}
	put_be(header + 1, 3, SSC_ECHO_BYTES);
	if (mode != BUFFER_DATA && !unit_data_in(cmd, header, MIN(len, sizeof(header))))
		return;
	if (mode != BUFFER_DESCRIPTOR)
		unit_data_in(cmd, to_ssc(unit)->echo + offset,
			     MIN(len - cmd->done, SSC_ECHO_BYTES - offset));
}

/* SCSI-2 8.3.2.2. Every recovered error took one retry. */
static void add_error_counters(struct log_page *page, const struct tally *tally)
{
	enum { AT_ONCE, WITH_DELAY, RETRIES, CORRECTED, ALGORITHM_RUNS, BYTES, UNCORRECTED };

	log_add_counter(page, AT_ONCE, 0);
	for (int code = WITH_DELAY; code <= ALGORITHM_RUNS; code++)
		log_add_counter(page, code, tally->soft_errors);
	log_add_counter(page, BYTES, tally->bytes);
	log_add_counter(page, UNCORRECTED, tally->hard_errors);
}

static bool has_log_page(const struct ssc *ssc, uint8_t code)
{
	if (code == LOG_TAPE_ALERT)
		return ssc->design.tape_alert;
	if (code == LOG_TAPE_CAPACITY)
		return !ssc->design.no_capacity_log;
	return code == LOG_SUPPORTED_PAGES || code == LOG_WRITE_ERRORS || code == LOG_READ_ERRORS;
}

static void ssc_log_sense(struct unit *unit, struct target_cmd *cmd)
{
	uint8_t code = cmd->cdb[2] & MODE_PAGE_MASK;
	struct ssc *ssc = to_ssc(unit);
	struct log_page page;

	if (!has_log_page(ssc, code)) {
		unit_fail(unit, COND_BAD_CDB);
		return;
	}
	log_begin(&page, code);
	switch (code) {
	case LOG_SUPPORTED_PAGES:
		for (uint8_t listed = 0; listed <= MODE_PAGE_MASK; listed++)
			if (has_log_page(ssc, listed))
				log_add_byte(&page, listed);
		break;
	case LOG_WRITE_ERRORS:
		add_error_counters(&page, &unit->deck.written);
		break;
	case LOG_READ_ERRORS:
		add_error_counters(&page, &unit->deck.read);
		break;
	case LOG_TAPE_ALERT:
		log_add_alerts(&page, ssc->alerts);
		ssc->alerts = 0;
		break;
	case LOG_TAPE_CAPACITY:
		if (unit_ready(unit))
			log_add_capacity(&page, &unit->deck, ssc->capacity_unit_bytes);
		else
			unit_fail(unit, COND_NO_CARTRIDGE);
		break;
	}
	if (!unit->result.what)
		log_send(cmd, &page);
}

#define OPTIONAL_READY	(CMD_OPTIONAL | CMD_READY)

static const struct command ssc_commands[] = {
	{ OP_TEST_UNIT_READY, ssc_test_unit_ready, CMD_READY, {} },
	{ OP_REWIND, do_rewind, CMD_READY, { 0x01 } },
	{ OP_REQUEST_SENSE, ssc_request_sense, CMD_ALWAYS, { 0, 0, 0, 0xff } },
	{ OP_READ_BLOCK_LIMITS, do_read_block_limits, 0, {} },
	{ OP_READ, do_read, CMD_READY, { 0x03, 0xff, 0xff, 0xff } },
	{ OP_WRITE, do_write, CMD_WRITABLE | CMD_BUFFERS, { 0x01, 0xff, 0xff, 0xff } },
	{ OP_READ_REVERSE, do_read_reverse, OPTIONAL_READY, { 0x03, 0xff, 0xff, 0xff } },
	{ OP_WRITE_FILEMARKS, ssc_write_filemarks, CMD_READY | CMD_BUFFERS,
	  { 0x03, 0xff, 0xff, 0xff } },
	{ OP_SPACE, ssc_space, CMD_READY, { 0x07, 0xff, 0xff, 0xff } },
	{ OP_INQUIRY, ssc_inquiry, CMD_ALWAYS, { 0x01, 0xff, 0, 0xff } },
	{ OP_VERIFY, do_verify, OPTIONAL_READY, { 0x03, 0xff, 0xff, 0xff } },
	{ OP_RECOVER, do_recover, CMD_OPTIONAL, { 0x03, 0xff, 0xff, 0xff } },
	{ OP_MODE_SELECT, ssc_mode_select, 0, { 0x10, 0, 0, 0xff } },
	{ OP_RESERVE, do_reserve, 0, { 0x1e } },
	{ OP_RELEASE, do_release, 0, { 0x1e } },
	{ OP_COPY, ssc_copy, OPTIONAL_READY, { 0, 0xff, 0xff, 0xff } },
	{ OP_ERASE, ssc_erase, CMD_WRITABLE, { 0x03 } },
	{ OP_MODE_SENSE, ssc_mode_sense, 0, { 0x08, 0xff, 0, 0xff } },
	{ OP_LOAD_UNLOAD, ssc_load_unload, CMD_OPTIONAL | CMD_CARTRIDGE, { 0x01, 0, 0, 0x07 } },
	{ OP_RECEIVE_DIAGNOSTIC, ssc_receive_diagnostic, CMD_OPTIONAL, { 0, 0, 0xff, 0xff } },
	{ OP_SEND_DIAGNOSTIC, ssc_send_diagnostic, 0, { 0x17, 0, 0xff, 0xff } },
	{ OP_PREVENT_ALLOW, ssc_prevent_allow, CMD_OPTIONAL, { 0, 0, 0, 0x01 } },
	{ OP_LOCATE, ssc_locate, OPTIONAL_READY, { 0x07, 0, 0xff, 0xff, 0xff, 0xff, 0, 0xff } },
	{ OP_READ_POSITION, ssc_read_position, OPTIONAL_READY, { 0x01 } },
	{ OP_WRITE_BUFFER, ssc_write_buffer, CMD_OPTIONAL,
	  { 0x07, 0, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff } },
	{ OP_READ_BUFFER, ssc_read_buffer, CMD_OPTIONAL,
	  { 0x07, 0, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff } },
	{ OP_LOG_SELECT, do_log_select, CMD_OPTIONAL, { 0x02, 0xc0, 0, 0, 0, 0, 0xff, 0xff } },
	{ OP_LOG_SENSE, ssc_log_sense, CMD_OPTIONAL, { 0, 0xff, 0, 0, 0, 0, 0xff, 0xff } },
	{}
};

const struct ssc_design ssc_plain = {
	.vendor = "QSTSIM",
	.product = "SCSI-2 TAPE",
	.level = 2,
	.density = 0x13,
	.deck = {
		.speed = { .bytes_per_s = 500000, .start_ms = 200, .reposition_ms = 800 },
		.wind_bytes_per_s = 1000000,
		.bus_bytes_per_s = 10000000,
		.capacity_bytes = 2000000000,
		.room_bytes = 4 << 20,
		.tracks = 40,
		.mark_bytes = 512,
		.buffer_bytes = 256 << 10,
		.start_bytes = 128 << 10,
	},
};

/* The next cartridge is taken to have cleaned the heads. */
static void ssc_inserted(struct unit *unit)
{
	to_ssc(unit)->cleaning = SSC_CLEAN;
}

const struct unit_spec ssc_spec = {
	.commands = ssc_commands,
	.codes = standard_codes,
	.traits = DEFERS_ERRORS | DROPS_FAILED_WRITE | SPACES_AT_WIND_SPEED | REVERSES_BYTES |
		  EOM_AT_END_OF_DATA,
	.max_block_bytes = 2 << 20,
	.revision = "1.00",
	.set_defaults = ssc_set_defaults,
	.inserted = ssc_inserted,
};

static bool take_health_settings(struct target *target)
{
	for (unsigned int i = 0; i < target->drive->nr_settings; i++) {
		const char *setting = target->drive->settings[i];
		const char *error = ssc_owns_setting(setting) ? ssc_set(target, setting) : NULL;

		if (error) {
			print_message("--set %s: %s", setting, error);
			return false;
		}
	}
	return true;
}

void *ssc_power_on(const struct unit_spec *spec, const struct ssc_design *design, size_t size,
		   struct sim_drive *drive)
{
	struct ssc *ssc = unit_create(spec, &design->deck, size, drive);
	struct unit *unit;

	if (!ssc)
		return NULL;
	unit = &ssc->unit;
	ssc->design = *design;
	unit->deck.spec = &ssc->design.deck;
	ssc->forward_only = unit_is_set(unit, "commands", "forward");
	unit->minimal = ssc->forward_only || unit_is_set(unit, "commands", "mandatory");
	unit->deck.buffer_bytes = drive_setting_number(drive, "buffer", design->deck.buffer_bytes);
	unit->deck.write_start_bytes = unit->deck.buffer_bytes / 2;
	unit->deck.read_start_bytes = unit->deck.buffer_bytes / 2;
	ssc->capacity_unit_bytes = LOG_CAPACITY_UNIT;
	ssc_set_defaults(unit);
	if (take_health_settings(&unit->target))
		return ssc;
	unit_destroy(&unit->target);
	return NULL;
}

static struct target *ssc_create(const struct target_model *model, struct sim_drive *drive)
{
	return ssc_power_on(&ssc_spec, &ssc_plain, sizeof(struct ssc), drive);
}

#define SSC_OPERATIONS			\
	.create = ssc_create,		\
	.destroy = unit_destroy,	\
	.execute = unit_execute,	\
	.data_phase = unit_data_phase,	\
	.abort = unit_abort,		\
	.reset = unit_reset,		\
	.set = ssc_set

const struct target_model ssc_model = {
	.name = "ssc",
	SSC_OPERATIONS,
};

const struct target_model ssc_atapi_model = {
	.name = "ssc-atapi",
	.atapi = true,
	SSC_OPERATIONS,
	.ata_command = ssc_ata_command,
	.ata_status = ssc_ata_status,
};
