// SPDX-License-Identifier: GPL-2.0-only
/* The USB adapters, and the settings that change them. */
#include <stdio.h>
#include <string.h>

#include <tools/lib/output.h>

#include "usb.h"

/* The id that pid.codes keeps for tests: no driver has a quirk for it. */
#define CLASS_ID		{ 0x1209, 0x0001, 0x0100 }
#define CLASS_QUIRKS		(QUIRK_STALL_SHORT | QUIRK_MAX_LUN | QUIRK_CLASS_RESET)
#define ADAPTEC_QUIRKS		(QUIRK_SKIP_DATA | QUIRK_SCSI_STATUS | QUIRK_VENDOR_CLASS)
#define GENESYS_LIMIT_BYTES	32768
#define ADAPTEC_LIMIT_BYTES	65024

static const struct usb_model models[] = {
	{
		.adapter = { "usb-bot", USB_MAX_TRANSFER_BYTES, usb_start, usb_stop },
		.id = CLASS_ID,
		.protocol = PROTOCOL_BULK_ONLY,
		.subclass = SUBCLASS_SCSI,
		.high_speed = true,
		.quirks = CLASS_QUIRKS,
		.max_drives = 1,
		.request = luns_request,
	}, {
		.adapter = { "usb-atapi", USB_MAX_TRANSFER_BYTES, usb_start, usb_stop },
		.id = CLASS_ID,
		.protocol = PROTOCOL_BULK_ONLY,
		.subclass = SUBCLASS_ATAPI,
		.high_speed = true,
		.quirks = CLASS_QUIRKS,
		.max_drives = 1,
	}, {
		.adapter = { "usb-cb", USB_MAX_TRANSFER_BYTES, usb_start, usb_stop },
		.id = CLASS_ID,
		.protocol = PROTOCOL_CB,
		.max_drives = 1,
	}, {
		.adapter = { "usb-cbi", USB_MAX_TRANSFER_BYTES, usb_start, usb_stop },
		.id = CLASS_ID,
		.protocol = PROTOCOL_CBI,
		.max_drives = 1,
	}, {
		.adapter = { "genesys", GENESYS_LIMIT_BYTES, usb_start, usb_stop },
		.id = { 0x05e3, 0x0702, 0x0002 },
		.protocol = PROTOCOL_BULK_ONLY,
		.subclass = SUBCLASS_SCSI,
		.high_speed = true,
		.quirks = CLASS_QUIRKS | QUIRK_BAD_RESIDUE,
		.max_drives = 1,
	}, {
		.adapter = { "euscsi", USB_MAX_TRANSFER_BYTES, usb_start, usb_stop },
		.id = { 0x04e6, 0x0002, 0x0100 },
		.protocol = PROTOCOL_BULK_ONLY,
		.subclass = SUBCLASS_SCSI,
		.quirks = QUIRK_STALL_SHORT | QUIRK_CLASS_RESET | QUIRK_NEEDS_INIT,
		.max_drives = ADAPTER_SCSI_ID,
		.power_on = euscsi_power_on,
		.request = euscsi_request,
		.address = euscsi_address,
	}, {
		.adapter = { "usbxchange", ADAPTEC_LIMIT_BYTES, usb_start, usb_stop },
		.id = { 0x03f3, 0x2000, 0x0100 },
		.protocol = PROTOCOL_BULK_ONLY,
		.subclass = SUBCLASS_SCSI,
		.quirks = ADAPTEC_QUIRKS,
		.max_drives = ADAPTER_SCSI_ID,
		.cpucs = 0x7f92,
		.power_on = adaptec_power_on,
		.request = adaptec_request,
		.address = adaptec_address,
	}, {
		.adapter = { "usb2xchange", ADAPTEC_LIMIT_BYTES, usb_start, usb_stop },
		.id = { 0x03f3, 0x2002, 0x0100 },
		.protocol = PROTOCOL_BULK_ONLY,
		.subclass = SUBCLASS_SCSI,
		.high_speed = true,
		.quirks = ADAPTEC_QUIRKS | QUIRK_NEEDS_INIT,
		.max_drives = ADAPTER_SCSI_ID,
		.cpucs = 0xe600,
		.power_on = adaptec_power_on,
		.request = adaptec_request,
		.address = adaptec_address,
	},
};

static const struct {
	const char *name;
	enum usb_quirk quirk;
} quirks[] = {
	{ "stall-short",	QUIRK_STALL_SHORT },
	{ "pad-data",		QUIRK_PAD_DATA },
	{ "skip-data",		QUIRK_SKIP_DATA },
	{ "bad-residue",	QUIRK_BAD_RESIDUE },
	{ "empty-packet",	QUIRK_EMPTY_PACKET },
	{ "odd-signature",	QUIRK_ODD_SIGNATURE },
	{ "max-lun",		QUIRK_MAX_LUN },
	{ "class-reset",	QUIRK_CLASS_RESET },
	{ "resets-bus",		QUIRK_RESETS_BUS },
	{ "busy-fails",		QUIRK_BUSY_FAILS },
	{ "scsi-status",	QUIRK_SCSI_STATUS },
	{ "vendor-class",	QUIRK_VENDOR_CLASS },
	{ "needs-init",		QUIRK_NEEDS_INIT },
	{ "init-stalls",	QUIRK_INIT_STALLS },
	{ "warm",		QUIRK_WARM },
	{ "big-residue",	QUIRK_BIG_RESIDUE },
	{ "wrong-tags",		QUIRK_WRONG_TAGS },
	{ "wrong-class",	QUIRK_WRONG_CLASS },
	{ "inquiry-36",		QUIRK_INQUIRY_36 },
	{ "sense-18",		QUIRK_SENSE_18 },
	{ "luns-hang",		QUIRK_LUNS_HANG },
	{ "needs-pause",	QUIRK_NEEDS_PAUSE },
	{ "u2scx",		QUIRK_U2SCX },
	{ "eeprom",		QUIRK_EEPROM },
	{ "disk",		QUIRK_DISK },
	{ "drives-off",		QUIRK_DRIVES_OFF },
};

struct usb_config usb;

static const struct usb_model *model_named(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(models); i++)
		if (!strcmp(models[i].adapter.name, name))
			return &models[i];
	return NULL;
}

const struct adapter *adapter_usb(const char *name)
{
	return model_named(name) ? &model_named(name)->adapter : NULL;
}

static unsigned int quirk_named(const char *name, size_t len)
{
	for (size_t i = 0; i < ARRAY_SIZE(quirks); i++)
		if (!strncmp(quirks[i].name, name, len) && !quirks[i].name[len])
			return quirks[i].quirk;
	return 0;
}

static int parse_quirks(const char *list)
{
	for (size_t len; *list; list += len + (list[len] == ',')) {
		bool without = !strncmp(list, "no-", strlen("no-"));
		unsigned int quirk;

		list += without ? strlen("no-") : 0;
		len = strcspn(list, ",");
		quirk = quirk_named(list, len);
		if (!quirk) {
			print_message("usb-quirks: there is no quirk '%.*s'", (int)len, list);
			return -1;
		}
		usb.quirks = without ? usb.quirks & ~quirk : usb.quirks | quirk;
	}
	return 0;
}

static int parse_id(const char *text)
{
	int end = 0;

	if (!text || (sscanf(text, "%4hx:%4hx%n:%4hx%n", &usb.id.vendor, &usb.id.product, &end,
			     &usb.id.revision, &end) >= 2 && !text[end]))
		return 0;
	print_message("usb-id=%s: give VID:PID or VID:PID:REV, in hex", text);
	return -1;
}

static int parse_subclass(const struct sim_drive *drive)
{
	uint8_t native = target_by_id(0)->model->atapi ? SUBCLASS_ATAPI : SUBCLASS_SCSI;
	uint64_t n = drive_setting_number(drive, "usb-subclass", usb.model->subclass ?: native);

	usb.subclass = n;
	if (n == SUBCLASS_ATAPI || n == SUBCLASS_QIC157 || n == SUBCLASS_SFF8070 ||
	    n == SUBCLASS_SCSI)
		return 0;
	print_message("usb-subclass must be 2, 3, 5 or 6");
	return -1;
}

int usb_configure(const struct sim_drive *drive, unsigned int nr_drives, uint32_t limit_bytes)
{
	const struct usb_model *model = model_named(drive_setting(drive, "adapter", ""));
	unsigned int max_drives;

	usb = (struct usb_config){
		.model = model,
		.id = model->id,
		.quirks = model->quirks,
		.max_transfer_bytes = limit_bytes,
		.packet_bytes = model->high_speed ? HIGH_SPEED_PACKET_BYTES :
						    FULL_SPEED_PACKET_BYTES,
	};
	if (parse_id(drive_setting(drive, "usb-id", NULL)) || parse_subclass(drive) ||
	    parse_quirks(drive_setting(drive, "usb-quirks", "")) ||
	    faults_parse(drive_setting(drive, "usb-fault", "")))
		return -1;
	max_drives = usb_has(QUIRK_U2SCX) ? ADAPTER_SCSI_ID : model->max_drives;
	if (nr_drives > max_drives) {
		print_message("%u drives are too many for the %s adapter, which takes %u",
			      nr_drives, model->adapter.name, max_drives);
		return -1;
	}
	return model->cpucs ? firmware_open(drive_setting(drive, "usb-firmware", NULL)) : 0;
}
