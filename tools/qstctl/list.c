// SPDX-License-Identifier: GPL-2.0-only
/*
 * qstctl list: every drive, including st's. A drive that cannot be queried does not
 * end the list.
 */
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "qstctl.h"

static int get_info(const char *control, struct qst_info *info)
{
	int fd = open(control, O_RDONLY | O_CLOEXEC), err;

	if (fd < 0)
		return errno;
	err = drive_try_ioctl(fd, QSTIOC_GET_INFO, info);
	close(fd);
	return err;
}

static int show_drive(struct json_object *entry, const struct tape_nodes *nodes)
{
	struct qst_info info = {};
	const char *capabilities;
	int err;

	json_put_text(entry, "device", nodes->no_rewind);
	json_put_text(entry, "driver", nodes->control[0] ? "qst" : "st");
	if (!nodes->control[0]) {
		print_text("%-11s belongs to the kernel's st driver\n", nodes->no_rewind);
		return 0;
	}
	json_put_text(entry, "control", nodes->control);
	err = get_info(nodes->control, &info);
	if (err) {
		print_text("%-11s cannot be queried\n", nodes->no_rewind);
		return err;
	}
	capabilities = put_info(entry, &info);
	print_text("%-11s %-6s %-11s ", nodes->no_rewind, info.transport, info.profile);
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
	struct tape_nodes *drives, *failed = NULL;
	int count = tape_nodes_list(&drives), failure = 0;

	if (count < 0)
		fail(-count, "%s", strerror(-count));
	if (!count)
		print_text("No drives. Load qst_scsi, or qst_qic02 with port=N.\n");
	for (int i = 0; i < count; i++) {
		int err = show_drive(json_put_object(list, NULL), &drives[i]);

		if (err && !failure) {
			failure = err;
			failed = &drives[i];
		}
	}
	if (failure)
		fail(failure, "%s: %s", failed->control, strerror(failure));
}
