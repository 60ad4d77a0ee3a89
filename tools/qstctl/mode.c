// SPDX-License-Identifier: GPL-2.0-only
/*
 * qstctl mode: settings by name. Several changes are made together or not at
 * all. Each is checked before any is sent, and if the drive still refuses one,
 * those before it are put back. What cannot be put back, erasing and saving,
 * comes after all the rest has been taken.
 */
#include <fcntl.h>
#include <string.h>

#include "qstctl.h"

struct settings {
	struct qst_setting *all;
	uint32_t count;
};

/* One argument: @text is NULL if the setting is only to be shown. */
struct wish {
	struct qst_setting *setting;
	const char *text;
	int64_t value;
	bool made;
};

static struct settings fetch(struct drive *drive)
{
	struct settings settings = {};

	for (;; settings.count++) {
		struct qst_setting setting = { .index = settings.count };
		int err = drive_try(drive->tape, QSTIOC_GET_SETTING, &setting);

		if (err == ENOENT)
			return settings;
		if (err)
			drive_fail(drive, err, "get its settings");
		settings.all = xrealloc(settings.all, (settings.count + 1) * sizeof(setting));
		settings.all[settings.count] = setting;
	}
}

static struct qst_setting *find(struct drive *drive, struct settings settings, const char *name)
{
	char *names = NULL;

	if (same_name(name, "format"))
		name = "density";
	for (uint32_t i = 0; i < settings.count; i++) {
		if (same_name(name, settings.all[i].name))
			return &settings.all[i];
		text_append(&names, ", ", settings.all[i].name);
	}
	fail(ENOENT, "%s: this drive has no setting '%s'; it has: %s", drive->info.name, name,
	     names ?: "none");
}

static struct wish understand(struct drive *drive, struct settings settings, char *argument)
{
	struct qst_setting *setting = find(drive, settings, strsep(&argument, "="));
	struct wish wish = { .setting = setting, .text = argument };

	if (!wish.text)
		return wish;
	if (!(setting->flags & QST_SETTING_WRITABLE))
		fail(EINVAL, "%s: %s is read-only", drive->info.name, setting->name);
	if (!setting_parse(setting, wish.text, &wish.value))
		fail(ERANGE, "%s: %s cannot be '%s'; it takes %s", drive->info.name, setting->name,
		     wish.text, setting_range(setting));
	if (request.option[OPT_SAVE] && !(setting->flags & QST_SETTING_SAVEABLE))
		fail(EOPNOTSUPP, "%s: this drive cannot save %s", drive->info.name, setting->name);
	return wish;
}

static int send_value(struct drive *drive, const struct wish *wish, int64_t value, uint32_t flags)
{
	struct qst_change change = { .value = value, .flags = flags };

	memcpy(change.name, wish->setting->name, sizeof(change.name));
	return drive_try(drive->tape, QSTIOC_SET_SETTING, &change);
}

static bool destroys(const struct wish *wish)
{
	return wish->text && wish->setting->flags & QST_SETTING_DESTROYS;
}

static void NORETURN give_up(struct drive *drive, struct wish *wishes, struct wish *refused,
			     int err)
{
	const char *reason = drive_reason();
	char *kept = NULL;

	for (int i = request.nr_args - 1; i >= 0; i--) {
		const struct qst_setting *old = wishes[i].setting;
		bool for_good = old->flags & (QST_SETTING_DESTROYS | QST_SETTING_UNAVAILABLE);

		if (wishes[i].made && (for_good || send_value(drive, &wishes[i], old->value, 0)))
			text_append(&kept, ", ", old->name);
	}
	fail(err, "%s: cannot set %s to %s: %s%s%s", drive->info.name, refused->setting->name,
	     refused->text, reason, kept ? "; these stay changed: " : "", kept ?: "");
}

static void send_wishes(struct drive *drive, struct wish *wishes, bool destroying, uint32_t flags)
{
	for (struct wish *wish = wishes; wish < wishes + request.nr_args; wish++) {
		int err;

		if (!wish->text || destroys(wish) != destroying)
			continue;
		err = send_value(drive, wish, wish->value, flags);
		if (err)
			give_up(drive, wishes, wish, err);
		wish->made = true;
	}
}

static void change(struct drive *drive, struct wish *wishes, int nr_changes)
{
	uint32_t flags = request.option[OPT_SAVE] ? QST_CHANGE_SAVE : 0;
	const char *eraser = NULL;

	for (int i = 0; i < request.nr_args; i++)
		if (destroys(&wishes[i]))
			eraser = wishes[i].setting->name;
	if (eraser || flags)
		drive_open(drive, O_RDWR);
	if (eraser)
		confirm("setting %s erases the tape in %s", eraser, drive->info.name);
	if (flags && nr_changes > 1)
		send_wishes(drive, wishes, false, 0);
	send_wishes(drive, wishes, false, flags);
	send_wishes(drive, wishes, true, flags);
}

void show_all_settings(struct drive *drive)
{
	struct json_object *shown;
	struct settings settings;

	drive_open(drive, O_RDONLY);
	settings = fetch(drive);
	shown = json_put_object(report, "settings");
	for (uint32_t i = 0; i < settings.count; i++)
		setting_show(shown, &settings.all[i]);
}

void run_mode(struct drive *drive)
{
	struct wish *wishes = xrealloc(NULL, request.nr_args * sizeof(*wishes));
	struct json_object *shown;
	struct settings settings;
	int nr_changes = 0;

	if (request.option[OPT_PAGE]) {
		run_page(drive);
		return;
	}
	for (int i = 0; i < request.nr_args; i++)
		nr_changes += !!strchr(request.args[i], '=');
	if (request.option[OPT_VALUES])
		fail_usage("--values needs --page");
	if (request.option[OPT_SAVE] && !nr_changes)
		fail_usage("--save needs a NAME=VALUE to save");

	drive_find(drive);
	if (!request.nr_args) {
		show_all_settings(drive);
		return;
	}
	drive_open(drive, O_RDONLY);
	settings = fetch(drive);
	for (int i = 0; i < request.nr_args; i++)
		wishes[i] = understand(drive, settings, request.args[i]);
	if (nr_changes)
		change(drive, wishes, nr_changes);

	shown = json_put_object(report, "settings");
	for (int i = 0; i < request.nr_args; i++) {
		struct qst_setting now = { .index = wishes[i].setting - settings.all };

		drive_call(drive, drive->tape, QSTIOC_GET_SETTING, &now, "get its settings");
		setting_show(shown, &now);
	}
}
