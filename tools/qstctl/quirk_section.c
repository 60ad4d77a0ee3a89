// SPDX-License-Identifier: GPL-2.0-only
/*
 * The [drive] sections of the quirk file. The entries vendor, product, revision and id say
 * which drives a section is for, and all others are quirks.
 */
#include <ctype.h>
#include <fnmatch.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "quirks.h"

#define MAX_ID		255

struct address {
	int id;
	int lun;
};

/* The longest text that INQUIRY has room for. */
static const struct {
	const char *name;
	size_t max_len;
} inquiry_fields[] = { { "vendor", 8 }, { "product", 16 }, { "revision", 4 } };

/* Without leading and trailing spaces, and with one for each run. Nobody counts spaces. */
static char *squeezed(const char *text)
{
	char *copy = text_of("%s", text), *to = copy;

	for (text += strspn(text, " "); *text; text++)
		if (*text != ' ' || (text[1] && text[1] != ' '))
			*to++ = *text;
	*to = '\0';
	return copy;
}

/* The SCSI device's directory in sysfs, or "" if @node has gone. */
static const char *device_directory(const char *node)
{
	struct stat st;

	if (stat(node, &st))
		return "";
	return text_of("/sys/dev/char/%u:%u/device", major(st.st_rdev), minor(st.st_rdev));
}

static struct address address_of(const char *node)
{
	struct address address;
	char link[PATH_MAX] = "";

	if (readlink(device_directory(node), link, sizeof(link) - 1) < 0 ||
	    sscanf(basename(link), "%*d:%*d:%d:%d", &address.id, &address.lun) != 2)
		return (struct address){ -1, -1 };
	return address;
}

/* ID or ID:LUN. */
static bool parse_address(const char *text, struct address *address)
{
	char *id = text_of("%s", text), *lun = strchr(id, ':');
	int64_t id_value, lun_value = 0;

	if (lun)
		*lun++ = '\0';
	if (!parse_amount(id, "", &id_value) || id_value < 0 || id_value > MAX_ID ||
	    (lun && (!parse_amount(lun, "", &lun_value) || lun_value < 0 || lun_value > MAX_ID)))
		return false;
	*address = (struct address){ id_value, lun_value };
	return true;
}

/* With @loosely, the pattern may be only the start of @text, and may end in punctuation. */
static bool text_matches(const struct quirk_section *section, const char *name, const char *text,
			 bool loosely)
{
	const struct quirk_entry *entry = quirk_section_find(section, name);
	char *pattern = entry ? squeezed(entry->value) : NULL;
	size_t len = entry ? strlen(pattern) : 0;

	while (loosely && len && strchr(".,:;", pattern[len - 1]))
		len--;
	if (loosely && len)
		pattern = text_of("%.*s*", (int)len, pattern);
	return !entry || !fnmatch(pattern, squeezed(text), FNM_CASEFOLD);
}

static bool matches(const struct drive *drive, const struct quirk_section *section, bool loosely)
{
	const struct quirk_entry *id = quirk_section_find(section, "id");
	struct address actual = address_of(drive->no_rewind), wanted;

	return section->kind == QUIRK_DRIVE &&
	       text_matches(section, "vendor", drive->info.vendor, loosely) &&
	       text_matches(section, "product", drive->info.product, loosely) &&
	       text_matches(section, "revision", drive->info.revision, loosely) &&
	       (!id || (parse_address(id->value, &wanted) && wanted.id == actual.id &&
			wanted.lun == actual.lun));
}

bool section_matches(const struct drive *drive, const struct quirk_section *section)
{
	return matches(drive, section, false);
}

/* NULL, or a warning that @section was probably meant for @drive, and does not match it. */
char *section_near_miss(const struct drive *drive, const struct quirk_file *file,
			const struct quirk_section *section)
{
	const struct qst_info *info = &drive->info;
	const char * const texts[] = { info->vendor, info->product, info->revision };

	for (size_t i = 0; i < ARRAY_SIZE(texts) && matches(drive, section, true); i++) {
		const char *name = inquiry_fields[i].name;

		if (!text_matches(section, name, texts[i], false))
			return quirk_file_error(file, quirk_section_find(section, name)->line,
						"%s is left out, since its %s is \"%s\"; %s",
						info->name, name, texts[i],
						"write all of that, or end with *");
	}
	return NULL;
}

/* Is @entry one that names the drive? Then *@mistake is NULL, or what is wrong with it. */
static bool names_drive(const struct quirk_entry *entry, char **mistake)
{
	struct address address;

	*mistake = NULL;
	if (same_name(entry->name, "id")) {
		if (!parse_address(entry->value, &address))
			*mistake = text_of("id must be a SCSI ID or ID:LUN, not '%s'",
					   entry->value);
		return true;
	}
	for (size_t i = 0; i < ARRAY_SIZE(inquiry_fields); i++) {
		if (!same_name(entry->name, inquiry_fields[i].name))
			continue;
		if (!strpbrk(entry->value, "*[\\") &&
		    strlen(squeezed(entry->value)) > inquiry_fields[i].max_len)
			*mistake = text_of("a %s has at most %zu characters, unlike '%s'",
					   inquiry_fields[i].name, inquiry_fields[i].max_len,
					   entry->value);
		return true;
	}
	return false;
}

/*
 * Check a [drive] section, and fill in @changes, which has room for each of its entries.
 * Returns NULL, or the first mistake with its line.
 */
char *section_parse(const struct quirk_file *file, const struct quirk_section *section,
		    struct quirks quirks, struct quirk_change *changes, size_t *count)
{
	*count = 0;
	for (size_t i = 0; i < section->nr_entries; i++) {
		const struct quirk_entry *entry = &section->entries[i];
		char *mistake;

		if (!names_drive(entry, &mistake))
			mistake = quirk_parse(quirks, entry->name, entry->value,
					      &changes[(*count)++]);
		if (mistake)
			return quirk_file_error(file, entry->line, "%s", mistake);
	}
	if (*count == section->nr_entries)
		return quirk_file_error(file, section->line,
					"say which drive this is for, with vendor, product, revision or id");
	return NULL;
}

/* A pattern that matches just @text, and can stand between double quotes. */
static char *literal(const char *text)
{
	char *pattern = text_of("%s", "");

	for (; *text; text++)
		pattern = text_of("%s%s%c", pattern, strchr("*?[\\", *text) ? "\\" : "",
				  *text == '"' ? '?' : *text);
	return pattern;
}

static bool same_attribute(struct qst_drive *a, struct qst_drive *b, const char *name)
{
	char text_a[QST_NAME_BYTES], text_b[QST_NAME_BYTES];

	qst_drive_read_attribute(a, name, text_a, sizeof(text_a));
	qst_drive_read_attribute(b, name, text_b, sizeof(text_b));
	return !strcmp(text_a, text_b);
}

static bool has_twin(const struct drive *drive)
{
	char **paths = list_drives();
	int nr_alike = 0;

	for (char **path = paths; *path; path++) {
		struct qst_drive *other = qst_drive_open(*path);

		nr_alike += other && same_attribute(drive->handle, other, "device/vendor") &&
			    same_attribute(drive->handle, other, "device/model");
		qst_drive_close(other);
	}
	qst_free_drive_list(paths);
	return nr_alike > 1;
}

/* The first lines of a section for @drive alone. It has an id only if the names do not do. */
char *section_heading(const struct drive *drive)
{
	struct address address = address_of(drive->no_rewind);
	char *heading = text_of("[drive]\nvendor = \"%s\"\nproduct = \"%s\"\n",
				literal(drive->info.vendor), literal(drive->info.product));

	if (address.id >= 0 && (!drive->info.product[0] || has_twin(drive)))
		heading = text_of("%sid = %d:%d\n", heading, address.id, address.lun);
	return heading;
}
