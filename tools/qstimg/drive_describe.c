// SPDX-License-Identifier: GPL-2.0-only
/*
 * What the manifest says of the drive and the medium.
 *
 * Old drives and USB adapters may hang when they are asked for a serial number. So the
 * kernel's and udev's copies come first, and the drive is asked only after the pass, and
 * only if it claims SCSI-2 and lists that page.
 */
#include <ctype.h>
#include <fcntl.h>
#include <libudev.h>
#include <linux/hdreg.h>
#include <scsi/scsi.h>
#include <scsi/sg.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#include "drive.h"

#define INQUIRY_EVPD		0x01
#define INQUIRY_TIMEOUT_MS	10000
#define VPD_PAGES		0x00
#define VPD_SERIAL		0x80
#define VPD_HEADER_BYTES	4
#define VPD_BYTES		252
/* sysfs gives the standard's number plus one. */
#define SYSFS_LEVEL_SCSI_2	3

/* An allocated copy without the padding, or NULL if that is all. */
static char *trimmed(const void *bytes, size_t len)
{
	const char *text = bytes;

	while (len && (!*text || isspace(*text))) {
		text++;
		len--;
	}
	len = strnlen(text, len);
	while (len && isspace(text[len - 1]))
		len--;
	return len ? text_of("%.*s", (int)len, text) : NULL;
}

/* The length of what follows the header of a VPD page, or 0 if it is not page @code. */
static size_t page_length(const uint8_t *page, uint8_t code)
{
	return page[1] == code ? MIN(page[3], VPD_BYTES - VPD_HEADER_BYTES) : 0;
}

static char *serial_in_page(const uint8_t *page)
{
	return trimmed(page + VPD_HEADER_BYTES, page_length(page, VPD_SERIAL));
}

static char *serial_from_sysfs(struct drive *drive)
{
	char *path = text_of("%s/device/vpd_pg80", qst_drive_get_sysfs_path(drive->handle));
	int fd = open(path, O_RDONLY | O_CLOEXEC);
	uint8_t page[VPD_BYTES] = {};
	bool found = fd >= 0 && read(fd, page, sizeof(page)) > 0;

	if (fd >= 0)
		close(fd);
	free(path);
	return found ? serial_in_page(page) : NULL;
}

static char *serial_from_udev(struct drive *drive)
{
	const char *path = qst_drive_get_sysfs_path(drive->handle);
	struct udev_device *device = NULL;
	struct udev *udev = udev_new();
	const char *text = NULL;
	char *serial;

	if (udev)
		device = udev_device_new_from_syspath(udev, path);
	if (device)
		text = udev_device_get_property_value(device, "ID_SCSI_SERIAL");
	serial = text ? trimmed(text, strlen(text)) : NULL;
	udev_device_unref(device);
	udev_unref(udev);
	return serial;
}

/* libata answers from its copy of the IDENTIFY PACKET DEVICE data. */
static char *serial_from_libata(struct drive *drive)
{
	struct hd_driveid id;

	return qst_drive_ioctl(drive->handle, HDIO_GET_IDENTITY, &id) ? NULL :
	       trimmed(id.serial_no, sizeof(id.serial_no));
}

static bool inquire(struct drive *drive, uint8_t code, uint8_t page[VPD_BYTES])
{
	uint8_t cdb[6] = { INQUIRY, INQUIRY_EVPD, code, 0, VPD_BYTES };
	struct sg_io_hdr io = {
		.interface_id = 'S', .dxfer_direction = SG_DXFER_FROM_DEV,
		.cmd_len = sizeof(cdb), .cmdp = cdb, .dxfer_len = VPD_BYTES, .dxferp = page,
		.timeout = INQUIRY_TIMEOUT_MS,
	};

	memset(page, 0, VPD_BYTES);
	return !qst_drive_ioctl(drive->handle, SG_IO, &io) &&
	       (io.info & SG_INFO_OK_MASK) == SG_INFO_OK;
}

static bool may_inquire(struct drive *drive)
{
	char level[8];

	qst_drive_read_attribute(drive->handle, "device/scsi_level", level, sizeof(level));
	/* This revision of the Tandberg TDC 3600 hangs. */
	return atoi(level) >= SYSFS_LEVEL_SCSI_2 && strcmp(drive->info.revision, "U07:");
}

static char *serial_from_drive(struct drive *drive)
{
	uint8_t page[VPD_BYTES];

	if (!may_inquire(drive) || !inquire(drive, VPD_PAGES, page) ||
	    !memchr(page + VPD_HEADER_BYTES, VPD_SERIAL, page_length(page, VPD_PAGES)) ||
	    !inquire(drive, VPD_SERIAL, page))
		return NULL;
	return serial_in_page(page);
}

static void put_text_or_null(struct json_object *to, const char *name, const char *text)
{
	json_put_text(to, name, *text ? text : NULL);
}

static void put_density(struct drive *drive, struct json_object *medium)
{
	struct qst_status status = {};

	if (!drive->is_qst || qst_drive_get_status(drive->handle, &status))
		status.density = drive_status(drive).mt_dsreg >> MT_ST_DENSITY_SHIFT & 0xff;
	json_put_int(medium, "density", status.density);
	put_text_or_null(medium, "density_name", status.density_name);
}

void drive_describe(struct drive *drive, struct json_object *to)
{
	struct json_object *about = json_put_object(to, "drive");
	struct json_object *medium = json_put_object(to, "medium");
	char *serial = serial_from_sysfs(drive) ?: serial_from_udev(drive);

	json_put_text(about, "device", qst_drive_get_path(drive->handle));
	json_put_text(about, "driver", drive->is_qst ? "qst" : "st");
	put_text_or_null(about, "profile", drive->info.profile);
	put_text_or_null(about, "vendor", drive->info.vendor);
	put_text_or_null(about, "product", drive->info.product);
	put_text_or_null(about, "revision", drive->info.revision);
	json_put_text(about, "serial", serial);
	free(serial);

	put_density(drive, medium);
	json_put_null(medium, "format");
	json_put_int(medium, "block_size", drive->block_size);
}

void drive_ask_serial(struct drive *drive, struct json_object *to)
{
	struct json_object *about = json_object_object_get(to, "drive");
	char *serial;

	if (json_object_object_get(about, "serial") || !strcmp(drive->info.transport, "qic02"))
		return;
	serial = serial_from_libata(drive) ?: serial_from_drive(drive);
	json_put_text(about, "serial", serial);
	free(serial);
}

/* A drive knows the format only once it has read, and a driver asks for it only in open(). */
void drive_ask_format(struct drive *drive, struct json_object *to)
{
	struct json_object *medium = json_object_object_get(to, "medium");
	const char *name;
	char *code;

	if (qst_drive_open_tape(drive->handle, O_RDONLY | O_NONBLOCK) < 0)
		return;
	if (GMT_ONLINE(drive_status(drive).mt_gstat))
		put_density(drive, medium);
	qst_drive_close_tape(drive->handle);

	if (!manifest_count(medium, "density"))
		return;
	name = manifest_text(medium, "density_name");
	code = text_of("density 0x%02" PRIx64, manifest_count(medium, "density"));
	json_put_text(medium, "format", name ?: code);
	free(code);
}
