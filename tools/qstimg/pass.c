// SPDX-License-Identifier: GPL-2.0-only
/* Reading blocks for a pass, and keeping its entries in the manifest. */
#include <fcntl.h>
#include <string.h>

#include <tools/lib/terminal.h>

#include "pass.h"

struct image_object object_of_result(const struct read_result *result)
{
	if (result->outcome == GOT_EOD)
		return (struct image_object){ .kind = IMAGE_END };
	if (result->outcome == GOT_FILEMARK)
		return (struct image_object){ .kind = IMAGE_MARK };
	return (struct image_object){
		.kind = IMAGE_RECORD,
		.bad = result->outcome == GOT_BAD_BLOCK,
		.len = result->len,
	};
}

void image_place_put(const struct image_place *place, struct json_object *to)
{
	json_put_int(to, "file", place->file);
	json_put_int(to, "block", place->block);
	json_put_int(to, "record", place->record);
}

const char *image_place_text(const struct image_place *place)
{
	static char text[64];

	snprintf(text, sizeof(text), "file %" PRIu64 ", block %" PRIu64, place->file, place->block);
	return text;
}

void pass_open_drive(struct pass *pass)
{
	pass->drive = drive_open(O_RDONLY);
	pass->drive->retries = pass->max_retries;
}

void pass_begin(struct pass *pass, const char *mode)
{
	pass->number = json_length(json_object_object_get(pass->manifest.root, "passes"));
	pass->entry = manifest_add(&pass->manifest, "passes");
	json_put_text(pass->entry, "program", "qstimg " QST_VERSION);
	json_put_text(pass->entry, "mode", mode);
	json_put_time(pass->entry, "started", time(NULL));
	json_put_null(pass->entry, "ended");
	json_put_null(pass->entry, "end");
	image_place_put(&pass->place, pass->entry);
	drive_describe(pass->drive, pass->entry);
}

void pass_note(struct pass *pass, const struct read_result *result)
{
	struct json_object *error = manifest_add(&pass->manifest, "errors");
	char sense[3 * QST_RAW_BYTES + 1];

	json_put_int(error, "pass", pass->number);
	image_place_put(&pass->place, error);
	json_put_time(error, "time", time(NULL));
	json_put_text(error, "cause", result->cause);
	json_put_text(error, "text", result->text);
	json_put_text(error, "sense", result->sense_len ?
		      format_hex(sense, result->sense, result->sense_len) : NULL);
	json_put_int(error, "bytes", result->len);
}

static void note_old_recording(struct pass *pass)
{
	static const struct read_result note = {
		.cause = "past-end",
		.text = "the drive reported the end of the data; what follows lay behind it",
	};

	pass_note(pass, &note);
	print_warning("%s: %s", image_place_text(&pass->place), note.text);
}

/* Reread a bad block, and leave the best attempt in @result. */
static void retry(struct pass *pass, struct read_result *result)
{
	for (unsigned int i = 0; i < pass->max_retries && !interrupted(); i++) {
		struct read_result again = *result;

		if (result->len && result->data != pass->best_data) {
			pass->best_data = memcpy(xrealloc(pass->best_data, result->len),
						 result->data, result->len);
			result->data = pass->best_data;
		}
		if (!drive_retry(pass->drive, &again))
			return;
		if (again.outcome == GOT_FATAL || again.outcome == GOT_EOD) {
			pass->stop = again;
			pass->must_stop = true;
			return;
		}
		if (again.outcome != GOT_BAD_BLOCK) {
			*result = again;
			return;
		}
		pass_note(pass, &again);
		if (again.len > result->len)
			*result = again;
	}
}

void pass_read(struct pass *pass, struct read_result *result)
{
	*result = pass->must_stop ? pass->stop : (struct read_result){};
	if (pass->must_stop)
		return;
	/* Even after a signal, take the blocks that have already been read. */
	if (interrupted() && !drive_holds_results(pass->drive)) {
		set_interrupted(result);
		return;
	}
	drive_read(pass->drive, result);
	if (result->behind_end)
		note_old_recording(pass);
	if (result->outcome == GOT_BAD_BLOCK) {
		pass_note(pass, result);
		/* The totals give the whole range. */
		if (!pass->after_bad)
			print_warning("%s: %s", image_place_text(&pass->place), result->text);
		retry(pass, result);
	}
	pass->after_bad = result->outcome == GOT_BAD_BLOCK;
}

bool pass_store(struct pass *pass, const struct image_object *obj, const void *data,
		struct read_result *stop)
{
	if (image_write(pass->image, obj, data)) {
		*stop = (struct read_result){};
		set_failure(stop, GOT_FATAL, "image", "%s", image_error());
		return false;
	}
	tally_add(&pass->manifest.tally, obj, data);
	image_place_advance(&pass->place, obj);
	return true;
}

void pass_end(struct pass *pass, const char *end)
{
	struct drive *drive = pass->drive;
	bool answers = strcmp(end, "timeout") && strcmp(end, "fault");
	bool in_place = answers && !drive_position_lost(drive);

	json_put_time(pass->entry, "ended", time(NULL));
	json_put_text(pass->entry, "end", end);
	json_put_int(json_object_object_get(pass->entry, "medium"), "block_size",
		     drive->block_size);
	/* A drive that has to go back over what was read ahead may forget the format. */
	in_place &= !drive_has_read_ahead(drive);
	if (answers)
		drive_ask_serial(drive, pass->entry);
	drive_close();
	if (in_place && drive->has_read && strcmp(manifest_text(pass->entry, "mode"), "mend"))
		drive_ask_format(drive, pass->entry);
}
