// SPDX-License-Identifier: GPL-2.0-only
/*
 * What selftest has found the drive to do, as values of quirks. Those that differ from the
 * drive's profile are proposed. Nothing here sets a quirk.
 */
#include <string.h>

#include "quirks.h"
#include "selftest.h"

static struct quirks quirks;
static struct quirk_change *findings;
static size_t nr_findings;

void findings_begin(struct drive *drive)
{
	quirks = quirks_fetch(drive);
}

bool findings_possible(void)
{
	return quirks.count;
}

bool quirk_is(const char *name, const char *value)
{
	const struct qst_quirk *quirk = quirks_find(quirks, name);

	return quirk && !strcmp(quirk_value_text(quirk, quirk->value), value);
}

/* An owner may have turned a command off because it hangs the drive, so it is not tried. */
bool owner_forbids(const char *name)
{
	return quirk_is(name, "no") && quirks_find(quirks, name)->flags & QST_QUIRK_CHANGED;
}

void found(const char *name, const char *value)
{
	struct quirk_change finding;
	size_t i = 0;

	if (quirk_parse(quirks, name, value, &finding))
		return;
	while (i < nr_findings && findings[i].quirk != finding.quirk)
		i++;
	if (i == nr_findings)
		findings = xrealloc(findings, ++nr_findings * sizeof(finding));
	findings[i] = finding;
}

void found_feature(const char *name, bool present)
{
	found(name, present ? "yes" : "no");
}

/* Does the drive's profile say so already? With no capacity unit, qst starts from KiB. */
static bool is_assumed(const struct quirk_change *finding)
{
	const struct qst_quirk *quirk = finding->quirk;

	if (quirk->value != quirk->default_value)
		return false;
	if (!strcmp(quirk->name, "capacity-unit") && !quirk->value)
		return finding->value == 1024;
	return finding->value == quirk->value;
}

void show_findings(struct drive *drive)
{
	struct json_object *object, *all, *proposed;
	char *arguments = NULL, *lines = NULL;

	if (!nr_findings)
		return;
	object = json_put_object(report, "quirks");
	all = json_put_object(object, "found");
	proposed = json_put_object(object, "proposed");
	print_text("\nWhat the drive does:\n");
	for (const struct quirk_change *next = findings; next < findings + nr_findings; next++) {
		const struct qst_quirk *quirk = next->quirk;
		const char *value = quirk_value_text(quirk, next->value);

		json_put_text(all, quirk->name, value);
		print_text("  %-21s %-8s %s\n", quirk->name, value, quirk_help(quirk->name));
		if (is_assumed(next))
			continue;
		json_put_text(proposed, quirk->name, value);
		text_append(&arguments, " ", text_of("%s=%s", quirk->name, value));
		text_append(&lines, "", text_of("%s = %s\n", quirk->name, value));
	}
	if (!arguments) {
		print_text("\nThe profile %s suits this drive.\n", drive->info.profile);
		return;
	}
	print_text("\nThese quirks would suit this drive:\n\n%s%s\n", section_heading(drive),
		   lines);
	print_text("To set and keep them: qstctl -f %s quirks --keep %s\n", drive->no_rewind,
		   arguments);
}
