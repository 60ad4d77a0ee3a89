// SPDX-License-Identifier: GPL-2.0-only
/*
 * qstctl quirks: show and change what qst assumes about a drive, keep that in the quirk file,
 * and apply the file. Every name and value is checked before any quirk is set. A section with
 * a mistake is left out whole, and does not keep the other sections from being applied.
 */
#include <stdlib.h>
#include <string.h>
#include <syslog.h>

#include "quirks.h"

/* At most one change for each quirk. */
struct changes {
	struct quirk_change *all;
	size_t count;
};

/* A later change of a quirk replaces an earlier one. */
static void add_change(struct changes *changes, struct quirk_change change)
{
	size_t i = 0;

	while (i < changes->count && changes->all[i].quirk != change.quirk)
		i++;
	if (i == changes->count)
		changes->all = xrealloc(changes->all, ++changes->count * sizeof(change));
	changes->all[i] = change;
}

/* Collect what the file says about @drive. Returns the number of mistakes, each a warning. */
static int read_sections(struct drive *drive, struct quirks quirks, struct changes *changes,
			 void (*complain)(const char *mistake))
{
	struct quirk_file file;
	char *mistake = quirk_file_read(&file, quirk_file_path());
	int nr_mistakes = !!mistake;

	if (mistake)
		complain(mistake);
	for (size_t i = 0; i < file.nr_sections; i++) {
		const struct quirk_section *section = &file.sections[i];
		struct quirk_change *found;
		const char *warning;
		size_t count;

		if (section->kind != QUIRK_DRIVE)
			continue;
		found = xcalloc(section->nr_entries + 1, sizeof(*found));
		mistake = section_parse(&file, section, quirks, found, &count);
		warning = mistake ?: section_near_miss(drive, &file, section);
		if (warning)
			complain(warning);
		nr_mistakes += !!mistake;
		for (size_t j = 0; !mistake && j < count && section_matches(drive, section); j++)
			add_change(changes, found[j]);
		free(found);
	}
	quirk_file_free(&file);
	return nr_mistakes;
}

static void warn(const char *mistake)
{
	print_warning("%s", mistake);
}

/* udev discards what its helpers print. */
static bool is_run_by_udev(void)
{
	return getenv("DEVPATH") && getenv("ACTION");
}

static void log_failure(int err, const char *message)
{
	syslog(LOG_ERR, "%s", message);
}

static void warn_and_log(const char *mistake)
{
	if (is_run_by_udev())
		log_failure(EINVAL, mistake);
	warn(mistake);
}

static void show_changes(struct drive *drive, struct changes changes)
{
	struct json_object *shown = json_put_object(report, "quirks");
	struct quirks now = quirks_fetch(drive);

	for (size_t i = 0; i < changes.count; i++) {
		struct qst_quirk quirk = now.all[changes.all[i].quirk->index];
		bool by_default = changes.all[i].value == QST_QUIRK_DEFAULT;

		if (request.option[OPT_DRY_RUN]) {
			quirk.value = by_default ? quirk.default_value : changes.all[i].value;
			quirk.flags = by_default ? 0 : QST_QUIRK_CHANGED;
		}
		quirk_show(shown, &quirk, false);
	}
}

static void apply_file(struct drive *drive, struct quirks quirks)
{
	struct changes changes = {};
	int nr_mistakes = read_sections(drive, quirks, &changes, warn_and_log);

	if (!request.option[OPT_DRY_RUN])
		quirks_set(drive, changes.all, changes.count);
	show_changes(drive, changes);
	if (nr_mistakes)
		fail(EINVAL, "%s: what has a mistake in %s was not applied", drive->info.name,
		     quirk_file_path());
	if (!changes.count)
		print_text("%s has no quirks for %s (vendor \"%s\", product \"%s\").\n",
			   quirk_file_path(), drive->info.name, drive->info.vendor,
			   drive->info.product);
}

/* Show every quirk, and say if the file has anything that the drive has not got. */
static void show_all(struct drive *drive, struct quirks quirks, bool with_help)
{
	struct json_object *shown = json_put_object(report, "quirks");
	struct changes kept = {};
	char *missing = NULL;

	for (uint32_t i = 0; i < quirks.count; i++)
		quirk_show(shown, &quirks.all[i], with_help);
	if (quirks.count)
		read_sections(drive, quirks, &kept, warn);
	for (size_t i = 0; i < kept.count; i++)
		if (kept.all[i].value != QST_QUIRK_DEFAULT &&
		    kept.all[i].value != kept.all[i].quirk->value)
			text_append(&missing, ", ", kept.all[i].quirk->name);
	if (missing)
		print_warning("%s has other values for %s; 'qstctl quirks --apply' sets them",
			      quirk_file_path(), missing);
}

void show_quirks(struct drive *drive)
{
	show_all(drive, quirks_fetch(drive), false);
}

static struct changes parse_arguments(struct drive *drive, struct quirks quirks,
				      struct changes *named)
{
	struct changes changes = {};

	for (int i = 0; i < request.nr_args; i++) {
		char *value = request.args[i], *name = strsep(&value, "=");
		struct quirk_change change;
		char *mistake = quirk_parse(quirks, name, value ?: "default", &change);

		if (mistake)
			fail(EINVAL, "%s: %s", drive->info.name, mistake);
		add_change(value ? &changes : named, change);
	}
	return changes;
}

/* With no NAME=VALUE, keep all that has been set on the drive. */
static void set_and_keep(struct drive *drive, struct quirks quirks, struct changes *changes)
{
	struct quirk_file file;
	char *mistake = quirk_file_read(&file, quirk_file_path());

	if (mistake)
		fail(EINVAL, "%s; nothing was changed", mistake);
	for (uint32_t i = 0; i < quirks.count && !request.nr_args; i++) {
		struct quirk_change change = { &quirks.all[i], quirks.all[i].value };

		if (change.quirk->flags & QST_QUIRK_CHANGED)
			add_change(changes, change);
	}
	if (!changes->count)
		fail(EINVAL, "%s: there is nothing to keep; give NAME=VALUE", drive->info.name);
	quirks_set(drive, changes->all, changes->count);
	quirks_keep(drive, &file, quirks, changes->all, changes->count);
	quirk_file_free(&file);
	read_sections(drive, quirks, &(struct changes){}, warn);
}

static void check_options(void)
{
	if (request.option[OPT_APPLY] && (request.nr_args || request.option[OPT_KEEP]))
		fail_usage("--apply takes its quirks from %s alone", quirk_file_path());
	if (request.option[OPT_DRY_RUN] && !request.option[OPT_APPLY])
		fail_usage("--dry-run needs --apply");
}

void run_quirks(struct drive *drive)
{
	struct changes changes, named = {};
	struct quirks quirks;

	check_options();
	if (request.option[OPT_APPLY] && is_run_by_udev())
		failure_hook = log_failure;
	drive_find(drive);
	quirks = quirks_fetch(drive);
	if (!quirks.count)
		fail(EOPNOTSUPP, "%s: %s", drive->info.name,
		     strcmp(drive->info.transport, "scsi") ?
		     "a QIC-02 drive has no quirks; the parameter drive= names its family" :
		     "the modules that are loaded are older than qstctl, and have no quirks");
	if (request.option[OPT_APPLY]) {
		apply_file(drive, quirks);
		return;
	}
	if (!request.nr_args && !request.option[OPT_KEEP]) {
		show_all(drive, quirks, request.option[OPT_ALL]);
		return;
	}

	changes = parse_arguments(drive, quirks, &named);
	if (request.option[OPT_KEEP])
		set_and_keep(drive, quirks, &changes);
	else
		quirks_set(drive, changes.all, changes.count);
	show_changes(drive, changes);
	quirks = quirks_fetch(drive);
	for (size_t i = 0; i < named.count; i++)
		quirk_show(json_object_object_get(report, "quirks"),
			   &quirks.all[named.all[i].quirk->index], true);
}
