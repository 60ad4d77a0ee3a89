// SPDX-License-Identifier: GPL-2.0-only
/* Describing an adapter's targets, from the kernel's scan or from INQUIRY data. */
#include <ctype.h>
#include <glob.h>
#include <scsi/scsi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "qstusb.h"

#define INQUIRY_TYPE_MASK	0x1f
#define INQUIRY_VENDOR		8
#define INQUIRY_PRODUCT		16
#define INQUIRY_REVISION	32

/* A tape's no-rewind node of mode 0, under either driver's names, or a disk's. */
#define NODES	"{scsi_tape/nst*[0-9],qst/nqst*[0-9],block/*}"

static const char *type_name(unsigned int type)
{
	switch (type) {
	case TYPE_TAPE:
		return "tape";
	case TYPE_DISK:
	case TYPE_MOD:
		return "disk";
	case TYPE_ROM:
	case TYPE_WORM:
		return "optical drive";
	case TYPE_MEDIUM_CHANGER:
		return "changer";
	default:
		return "device";
	}
}

static void append(char *text, const char *separator, const char *words)
{
	size_t len = strlen(text);

	if (words[0])
		snprintf(text + len, TARGET_TEXT_BYTES - len, "%s%s", separator, words);
}

static void begin(char *text, unsigned int id, unsigned int lun, unsigned int type)
{
	if (lun)
		snprintf(text, TARGET_TEXT_BYTES, "id %u, LUN %u: %s", id, lun, type_name(type));
	else
		snprintf(text, TARGET_TEXT_BYTES, "id %u: %s", id, type_name(type));
}

static void append_field(char *text, const uint8_t *inquiry, unsigned int from, unsigned int to)
{
	char field[INQUIRY_BYTES] = "";

	while (to > from && !isgraph(inquiry[to - 1]))
		to--;
	for (unsigned int i = from; i < to; i++)
		field[i - from] = isprint(inquiry[i]) ? inquiry[i] : ' ';
	append(text, " ", field + strspn(field, " "));
}

void target_text(char *text, unsigned int id, const uint8_t inquiry[INQUIRY_BYTES])
{
	begin(text, id, 0, inquiry[0] & INQUIRY_TYPE_MASK);
	append_field(text, inquiry, INQUIRY_VENDOR, INQUIRY_PRODUCT);
	append_field(text, inquiry, INQUIRY_PRODUCT, INQUIRY_REVISION);
	append_field(text, inquiry, INQUIRY_REVISION, INQUIRY_BYTES);
}

static void describe(char *text, const char *dir)
{
	char buf[PATH_MAX], driver[PATH_MAX];
	/* The name is HOST:CHANNEL:ID:LUN. */
	char *address = strchr(strchr(basename(dir), ':') + 1, ':');
	unsigned int id = strtoul(address + 1, &address, 10);
	unsigned int lun = strtoul(address + 1, NULL, 10);
	glob_t nodes = {};

	begin(text, id, lun, atoi(read_attribute(dir, "type", buf, sizeof(buf))));
	append(text, " ", read_attribute(dir, "vendor", buf, sizeof(buf)));
	append(text, " ", read_attribute(dir, "model", buf, sizeof(buf)));
	append(text, " ", read_attribute(dir, "rev", buf, sizeof(buf)));

	snprintf(buf, sizeof(buf), "%s/" NODES, dir);
	if (!glob(buf, GLOB_BRACE, NULL, &nodes))
		append(text, ", /dev/", basename(nodes.gl_pathv[0]));
	globfree(&nodes);
	snprintf(buf, sizeof(buf), "%s/driver", dir);
	if (realpath(buf, driver))
		append(text, ", driver ", basename(driver));
}

/* @host_dir is a pattern for a SCSI host in sysfs. Nothing is sent to any device. */
unsigned int targets_for_each(const char *host_dir, void (*fn)(const char *text, const void *ctx),
			      const void *ctx)
{
	char pattern[PATH_MAX], text[TARGET_TEXT_BYTES];
	glob_t found = {};
	unsigned int n;

	snprintf(pattern, sizeof(pattern), "%s/target*/*:*:*:*", host_dir);
	glob(pattern, 0, NULL, &found);
	for (n = 0; n < found.gl_pathc; n++) {
		describe(text, found.gl_pathv[n]);
		fn(text, ctx);
	}
	globfree(&found);
	return n;
}

enum finding targets_find(const struct device *device)
{
	enum finding best = FOUND_NOTHING;
	char pattern[PATH_MAX], type[8];
	glob_t found = {};

	snprintf(pattern, sizeof(pattern), "%s/host*/target*/*:*:*:*", device->interface_dir);
	glob(pattern, GLOB_NOSORT, NULL, &found);
	for (size_t i = 0; i < found.gl_pathc && best != FOUND_TAPE; i++)
		if (*read_attribute(found.gl_pathv[i], "type", type, sizeof(type)))
			best = finding_of_type(atoi(type));
	globfree(&found);
	return best;
}
