// SPDX-License-Identifier: GPL-2.0-only
/*
 * qstctl list: every drive, including st's. A drive that cannot be queried does not
 * end the list.
 */
#include <string.h>

#include "qstctl.h"

static int get_info(struct qst_drive *handle, struct qst_info *info)
{
	if (control_is_denied(qst_drive_get_control_path(handle)))
		return errno;
	return error_of(qst_drive_get_info(handle, info));
}

/* Returns 0 or an errno, which is about the control node. */
static int show_drive(struct json_object *entry, struct qst_drive *handle)
{
	const char *path = qst_drive_get_path(handle), *capabilities;
	const char *control = qst_drive_get_control_path(handle);
	struct qst_info info;
	int err;

	json_put_text(entry, "driver", qst_drive_get_driver(handle));
	if (!control) {
		print_text("%-11s belongs to the kernel's st driver\n", path);
		return 0;
	}
	json_put_text(entry, "control", control);
	err = get_info(handle, &info);
	if (err)
		return err;
	capabilities = put_info(entry, &info);
	print_text("%-11s %-6s %-11s ", path, info.transport, info.profile);
	if (info.product[0])
		print_text("%s %s\n", model_name(&info), info.revision);
	else
		print_text("unit %u\n", info.unit);
	print_text("%-11s %s\n", "", capabilities);
	return 0;
}

void run_list(struct drive *drive)
{
	struct json_object *list = json_put_array(report, "drives");
	char **paths = list_drives();
	const char *failed = NULL;
	int failure = 0;

	if (!*paths)
		print_text("No drives. Load qst_scsi, or qst_qic02 with port=N.\n");
	for (char **path = paths; *path; path++) {
		struct json_object *entry = json_put_object(list, NULL);
		struct qst_drive *handle = qst_drive_open(*path);
		int err = handle ? 0 : errno;

		json_put_text(entry, "device", *path);
		if (handle)
			err = show_drive(entry, handle);
		if (err)
			print_text("%-11s cannot be queried\n", *path);
		if (err && !failure) {
			failure = err;
			failed = text_of("%s", handle ? qst_drive_get_control_path(handle) : *path);
		}
		qst_drive_close(handle);
	}
	qst_free_drive_list(paths);
	if (failure)
		fail(failure, "%s: %s", failed, strerror(failure));
}
