// SPDX-License-Identifier: GPL-2.0-only
/*
 * qstctl mode: show and change settings by name.
 *
 * Several changes are made together or not at all. All are validated before any is
 * sent, and if the drive still rejects one, the earlier ones are rolled back. What
 * cannot be rolled back, which is saving and erasing, is done only after all other
 * changes have been accepted.
 */
#include <fcntl.h>
#include <string.h>

#include "qstctl.h"

struct settings {
	struct qst_setting *all;
	uint32_t count;
};

/* One NAME[=VALUE] argument. @text is the value, or NULL if the setting is only shown. */
struct argument {
	struct qst_setting *setting;
	const char *text;
	int64_t value;
	bool applied;
};

static struct settings get_settings(struct drive *drive)
{
	struct settings settings = {};

	for (;; settings.count++) {
		struct qst_setting setting;
		int ret = qst_drive_get_setting_at(drive->handle, settings.count, &setting);

		if (ret && errno == ENOENT)
			return settings;
		drive_check(drive, ret, "get its settings");
		settings.all = xrealloc(settings.all, (settings.count + 1) * sizeof(setting));
		settings.all[settings.count] = setting;
	}
}

static struct qst_setting *find_setting(struct drive *drive, struct settings settings,
					const char *name)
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

static struct argument parse_argument(struct drive *drive, struct settings settings, char *argument)
{
	struct qst_setting *setting = find_setting(drive, settings, strsep(&argument, "="));
	struct argument arg = { .setting = setting, .text = argument };

	if (!arg.text)
		return arg;
	if (!(setting->flags & QST_SETTING_WRITABLE))
		fail(EINVAL, "%s: %s is read-only", drive->info.name, setting->name);
	if (qst_setting_parse(setting, arg.text, &arg.value))
		fail(ERANGE, "%s: %s cannot be '%s'; it takes %s", drive->info.name, setting->name,
		     arg.text, setting_range(setting));
	if (request.option[OPT_SAVE] && !(setting->flags & QST_SETTING_SAVEABLE))
		fail(EOPNOTSUPP, "%s: this drive cannot save %s", drive->info.name, setting->name);
	return arg;
}

static int send_value(struct drive *drive, const struct argument *arg, int64_t value,
		      uint32_t flags)
{
	return error_of(qst_drive_set_setting(drive->handle, arg->setting->name, value, flags));
}

static bool erases_tape(const struct argument *arg)
{
	return arg->text && arg->setting->flags & QST_SETTING_DESTROYS;
}

static void NORETURN roll_back_and_fail(struct drive *drive, struct argument *args,
					struct argument *rejected, int err)
{
	const char *reason = text_of("%s", qst_last_error());
	char *not_restored = NULL;

	for (int i = request.nr_args - 1; i >= 0; i--) {
		const struct qst_setting *old = args[i].setting;
		bool irreversible = old->flags & (QST_SETTING_DESTROYS | QST_SETTING_UNAVAILABLE);

		if (args[i].applied && (irreversible || send_value(drive, &args[i], old->value, 0)))
			text_append(&not_restored, ", ", old->name);
	}
	fail(err, "%s: cannot set %s to %s: %s%s%s", drive->info.name, rejected->setting->name,
	     rejected->text, reason, not_restored ? "; could not restore: " : "",
	     not_restored ?: "");
}

static void send_changes(struct drive *drive, struct argument *args, bool erasing, uint32_t flags)
{
	for (struct argument *arg = args; arg < args + request.nr_args; arg++) {
		int err;

		if (!arg->text || erases_tape(arg) != erasing)
			continue;
		err = send_value(drive, arg, arg->value, flags);
		if (err)
			roll_back_and_fail(drive, args, arg, err);
		arg->applied = true;
	}
}

static void apply_changes(struct drive *drive, struct argument *args, int nr_changes)
{
	uint32_t flags = request.option[OPT_SAVE] ? QST_CHANGE_SAVE : 0;
	const char *erasing_setting = NULL;

	for (int i = 0; i < request.nr_args; i++)
		if (erases_tape(&args[i]))
			erasing_setting = args[i].setting->name;
	if (erasing_setting || flags)
		drive_open(drive, O_RDWR);
	if (erasing_setting)
		confirm("setting %s erases the tape in %s", erasing_setting, drive->info.name);
	if (flags && nr_changes > 1)
		send_changes(drive, args, false, 0);
	send_changes(drive, args, false, flags);
	send_changes(drive, args, true, flags);
}

void show_all_settings(struct drive *drive)
{
	struct json_object *shown;
	struct settings settings;

	drive_open(drive, O_RDONLY);
	settings = get_settings(drive);
	shown = json_put_object(report, "settings");
	for (uint32_t i = 0; i < settings.count; i++)
		setting_show(shown, &settings.all[i]);
}

void run_mode(struct drive *drive)
{
	struct argument *args = xrealloc(NULL, request.nr_args * sizeof(*args));
	struct json_object *shown;
	struct settings settings;
	int nr_changes = 0;

	if (request.option[OPT_PAGE]) {
		run_mode_page(drive);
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
	settings = get_settings(drive);
	for (int i = 0; i < request.nr_args; i++)
		args[i] = parse_argument(drive, settings, request.args[i]);
	if (nr_changes)
		apply_changes(drive, args, nr_changes);

	shown = json_put_object(report, "settings");
	for (int i = 0; i < request.nr_args; i++) {
		struct qst_setting now;
		int ret = qst_drive_get_setting(drive->handle, args[i].setting->name, &now);

		drive_check(drive, ret, "get its settings");
		setting_show(shown, &now);
	}
}
