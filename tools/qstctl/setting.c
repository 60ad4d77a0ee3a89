// SPDX-License-Identifier: GPL-2.0-only
/* Printing a setting. The driver supplies all names, units and limits. */
#include "qstctl.h"

static const struct flag_name setting_flags[] = {
	{ QST_SETTING_WRITABLE, "writable" },
	{ QST_SETTING_SAVEABLE, "saveable" },
	{ QST_SETTING_DESTROYS, "erases-tape" },
	{}
};

const char *setting_range(const struct qst_setting *setting)
{
	size_t size = qst_setting_format_range(setting, NULL, 0) + 1;
	char *text = xrealloc(NULL, size);

	qst_setting_format_range(setting, text, size);
	return text;
}

static void put_limits(struct json_object *entry, const struct qst_setting *setting)
{
	struct json_object *choices = json_put_array(entry, "choices"), *range;

	for (uint32_t i = 0; i < setting->nr_choices; i++) {
		struct json_object *choice = json_put_object(choices, NULL);

		json_put_text(choice, "name", setting->choices[i].name);
		json_put_int(choice, "value", setting->choices[i].value);
	}
	if (setting->flags & QST_SETTING_CHOICES_ONLY || !(setting->flags & QST_SETTING_WRITABLE)) {
		json_put_null(entry, "range");
		return;
	}
	range = json_put_object(entry, "range");
	json_put_int(range, "min", setting->min);
	json_put_int(range, "max", setting->max);
}

void setting_show(struct json_object *settings, const struct qst_setting *setting)
{
	struct json_object *entry = json_put_object(settings, setting->name);
	bool known = !(setting->flags & QST_SETTING_UNAVAILABLE);
	const char *name = known ? qst_setting_value_name(setting, setting->value) : NULL;
	char value[QST_TEXT_BYTES] = "(not available now)";

	if (known)
		json_put_int(entry, "value", setting->value);
	else
		json_put_null(entry, "value");
	json_put_text(entry, "value_name", name);
	json_put_text(entry, "unit", setting->unit[0] ? setting->unit : NULL);
	json_put_text(entry, "help", setting->help);
	put_flags(entry, "flags", setting_flags, setting->flags);
	put_limits(entry, setting);

	if (known)
		qst_setting_format_value(setting, setting->value, value, sizeof(value));
	print_text("%s = %s\n    %s\n", setting->name, value, setting->help);
	if (!(setting->flags & QST_SETTING_WRITABLE))
		print_text("    Read-only.\n");
	else
		print_text("    Takes %s.%s%s\n", setting_range(setting),
			   setting->flags & QST_SETTING_SAVEABLE ? " Can be saved." : "",
			   setting->flags & QST_SETTING_DESTROYS ? " Setting it erases the tape." :
								   "");
}
