// SPDX-License-Identifier: GPL-2.0-only
/* qstctl status, through the control node. It exits with 0 even if the drive has a fault. */
#include <time.h>

#include "qstctl.h"

void show_identity(const struct drive *drive)
{
	const struct qst_info *info = &drive->info;

	json_put_text(report, "control", drive->control);
	print_text(FIELD "%s, transport %s, profile %s", "Drive:", info->name, info->transport,
		   info->profile);
	if (info->product[0])
		print_text("\n" FIELD "%s, revision %s\n", "Model:", model_name(info),
			   info->revision);
	else
		print_text(", unit %u\n", info->unit);
	print_text(FIELD "%s\n", "Capabilities:", put_info(report, info));
}

static const char *cartridge_state(uint32_t flags)
{
	if (flags & QST_STATUS_EMPTY)
		return "none";
	if (!(flags & QST_STATUS_READY))
		return flags & QST_STATUS_FAULT ? "not known" : "not ready";
	return flags & QST_STATUS_PROTECTED ? "write-protected" : "writable";
}

static void show_format(const struct qst_status *status)
{
	json_put_int(report, "density", status->density);
	json_put_text(report, "density_name",
		      status->density_name[0] ? status->density_name : NULL);
	json_put_int(report, "block_size", status->block_size);
	json_put_int(report, "min_block", status->min_block);
	json_put_count(report, "max_block", status->max_block ?: -1LL);

	if (status->density_name[0])
		print_text(FIELD "%s (0x%02x)\n", "Density:", status->density_name,
			   status->density);
	else
		print_text(FIELD "0x%02x%s\n", "Density:", status->density,
			   status->density ? "" : " (the drive's default)");
	print_text(FIELD "%s", "Block size:",
		   status->block_size ? text_of("%u bytes", status->block_size) : "variable");
	if (status->max_block > status->min_block)
		print_text("; the drive takes %u to %u bytes", status->min_block,
			   status->max_block);
	print_text("\n");
}

/* A drive cannot tell a blank tape from a recording in a format that it cannot read. */
static void show_recording(const struct qst_status *status)
{
	static const char text[] = "the tape is blank, or in a format that the drive lacks";
	bool none = status->flags & QST_STATUS_END_OF_DATA && !status->position.file &&
		    !status->position.block;

	json_put_text(report, "recording", none ? text : NULL);
	if (none)
		print_text(FIELD "none was found; %s\n", "Recording:", text);
}

static void show_error(struct json_object *entry, const struct qst_error *error, bool qic02)
{
	time_t seconds = error->time_ns / NSEC_PER_SEC;
	char when[32];
	const char *raw;

	json_put_int(entry, "sequence", error->sequence);
	json_put_time(entry, "time", seconds);
	put_cause(entry, "cause", error->cause);
	json_put_text(entry, "text", error->text);
	raw = put_hex(entry, "raw", error->raw, error->raw_len);

	strftime(when, sizeof(when), "%F %T", localtime(&seconds));
	print_text("  %s, at %s: %s\n", when, put_position(entry, "place", &error->place),
		   error->text);
	if (error->raw_len)
		print_text("    %s %s\n", qic02 ? "status" : "sense", raw);
}

static void show_errors(struct drive *drive, uint64_t nr_errors)
{
	struct json_object *list;

	json_put_int(report, "error_count", nr_errors);
	list = json_put_array(report, "history");
	print_text(FIELD "%s\n", "Errors:",
		   nr_errors ? text_of("%" PRIu64 ", newest first", nr_errors) : "none");
	for (uint64_t sequence = nr_errors; sequence; sequence--) {
		struct qst_error error;
		int err = error_of(qst_drive_get_error(drive->handle, sequence, &error));

		if (err == ENOENT)
			break;
		if (err)
			drive_fail(drive, err, "get its errors");
		show_error(json_put_object(list, NULL), &error,
			   same_name(drive->info.transport, "qic02"));
	}
}

void run_status(struct drive *drive)
{
	char size[FORMAT_BYTES_MAX];
	struct qst_status status;
	struct qst_health health;
	const char *position;

	drive_find(drive);
	fetch_health(drive, &health);
	status = drive_status(drive);
	if (alerts_ask_for_cleaning(health.alerts))
		status.flags |= QST_STATUS_WANTS_CLEANING;
	show_identity(drive);
	print_text(FIELD "%s\n", "State:", put_state(report, status.flags) ?: "not ready");
	print_text(FIELD "%s\n", "Cartridge:", cartridge_state(status.flags));
	show_medium_type(&drive->info, health.medium_type);
	show_format(&status);
	show_recording(&status);

	position = put_position(report, "position", &status.position);
	if (status.flags & QST_STATUS_POSITION_LOST)
		position = "lost; use 'mt rewind'";
	if (!(status.flags & QST_STATUS_EMPTY))
		print_text(FIELD "%s\n", "Position:", position);
	json_put_int(report, "buffered_bytes", status.ring_fill_bytes);
	if (status.ring_fill_bytes)
		print_text(FIELD "%s\n", "Buffered:", format_bytes(size, status.ring_fill_bytes));
	show_health(drive, &status, &health);
	show_errors(drive, status.nr_errors);
	if (status.flags & QST_STATUS_WRITE_FAILED)
		print_text("Some data did not reach the tape. %s\n",
			   "Run 'qstctl recover' before moving the tape.");
}
