// SPDX-License-Identifier: GPL-2.0-only
/*
 * qstctl report. It is needed most when something is broken, so a part that fails is
 * noted and the others still run. The drives come last, because one may hang. The
 * report moves no tape and runs no test; the port test would reset the drive.
 */
#include <string.h>

#include "qstctl.h"

static void show_sysfs(struct drive *drive)
{
	const char *directory = text_of("%s/", qst_drive_get_sysfs_path(drive->handle));

	show_files(report, text_of("%s{*,stats/*}", directory), strlen(directory));
}

static void show_settings(struct drive *drive)
{
	show_all_settings(drive);
	drive_close(drive);
}

static void show_part(struct json_object *to, const char *name, void (*part)(struct drive *drive),
		      struct drive *drive)
{
	const char *failure;

	print_text("\n== %s%s%s\n", drive ? drive->info.name : "", drive ? " " : "", name);
	fflush(stdout);
	failure = attempt(part, drive, json_put_object(to, name));
	if (failure)
		print_text("Missing: %s\n", failure);
}

static void show_drive(struct json_object *entry, struct drive *drive)
{
	const char *failure = attempt(drive_find, drive, entry);

	if (failure) {
		print_text("\nMissing: %s\n", failure);
		return;
	}
	show_part(entry, "status", run_status, drive);
	show_part(entry, "log", run_log, drive);
	show_part(entry, "mode", show_settings, drive);
	show_part(entry, "quirks", show_quirks, drive);
	show_part(entry, "host", show_parent_devices, drive);
	show_part(entry, "sysfs", show_sysfs, drive);
}

static bool belongs_to_st(const char *path)
{
	struct qst_drive *handle = qst_drive_open(path);
	bool is_st = handle && !qst_drive_get_control_path(handle);

	qst_drive_close(handle);
	return is_st;
}

static void show_every_drive(struct json_object *list)
{
	char **paths = list_drives();

	for (char **path = paths; *path; path++) {
		struct drive drive = {};

		request.device = *path;
		if (!belongs_to_st(*path))
			show_drive(json_put_object(list, NULL), &drive);
	}
	request.device = NULL;
	qst_free_drive_list(paths);
}

/* Report on @drive, or on every qst drive if it is NULL. */
void show_report(struct json_object *to, struct drive *drive)
{
	struct json_object *list;

	show_part(to, "machine", show_host, NULL);
	show_part(to, "kernel_log", show_kernel_log, NULL);
	show_part(to, "list", run_list, NULL);
	list = json_put_array(to, "drives");
	if (drive)
		show_drive(json_put_object(list, NULL), drive);
	else
		show_every_drive(list);
}

void run_report(struct drive *drive)
{
	print_text("qstctl report\n");
	show_report(report, request.device ? drive : NULL);
}
