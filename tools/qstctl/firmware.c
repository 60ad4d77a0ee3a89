// SPDX-License-Identifier: GPL-2.0-only
/*
 * qstctl firmware. A dry run always comes first, so the user is asked only about a
 * download that can proceed. Signals are blocked after that, so the download is not
 * interrupted and its result is always reported.
 */
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "qstctl.h"

/* WRITE BUFFER's length has 24 bits. */
#define MAX_IMAGE_BYTES	0xffffff

static const void *load_firmware(const char *path, uint32_t *size)
{
	struct stat st;
	char *image;
	FILE *file;

	if (stat(path, &st))
		fail_errno("%s", path);
	if (!S_ISREG(st.st_mode))
		fail(EINVAL, "%s is not a regular file", path);
	if (!st.st_size || st.st_size > MAX_IMAGE_BYTES)
		fail(EINVAL, "%s is too %s to be firmware", path, st.st_size ? "large" : "small");
	file = fopen(path, "re");
	if (!file)
		fail_errno("%s", path);
	image = xrealloc(NULL, st.st_size + 1);
	*size = fread(image, 1, st.st_size + 1, file);
	if (ferror(file))
		fail_errno("%s", path);
	if (*size != st.st_size)
		fail(EIO, "%s changed while it was read", path);
	fclose(file);
	return image;
}

void run_firmware(struct drive *drive)
{
	unsigned int flags = request.option[OPT_ANY_SIZE] ? QST_FIRMWARE_ANY_SIZE : 0;
	bool dry_run = request.option[OPT_DRY_RUN];
	struct qst_firmware firmware;
	const void *image;
	uint32_t size;
	int ret;

	drive_find(drive);
	drive_require(drive, QST_CAP_FIRMWARE, "firmware download");
	image = load_firmware(request.args[0], &size);
	drive_open(drive, O_RDWR);

	ret = qst_drive_download_firmware(drive->handle, image, size, flags | QST_FIRMWARE_DRY_RUN,
					  &firmware);
	drive_check(drive, ret, "download firmware");
	json_put_bool(report, "dry_run", dry_run);
	json_put_int(report, "bytes", size);
	json_put_text(report, "old_revision", firmware.old_revision);
	json_put_null(report, "new_revision");
	if (dry_run) {
		print_text("%s, revision %s, would be sent %u bytes. Nothing was sent.\n",
			   model_name(&drive->info), firmware.old_revision, size);
		return;
	}

	confirm("this replaces firmware %s of %s (%s); a wrong image or a power cut can ruin it",
		firmware.old_revision, drive->info.name, model_name(&drive->info));
	block_signals(true);
	print_text("Sending %u bytes. Leave the power on.\n", size);
	fflush(stdout);
	ret = qst_drive_download_firmware(drive->handle, image, size, flags, &firmware);
	drive_check(drive, ret, "download firmware");
	json_put_text(report, "new_revision", firmware.new_revision);
	print_text("The revision was %s, and is now %s.\n", firmware.old_revision,
		   firmware.new_revision);
}
