// SPDX-License-Identifier: GPL-2.0-only
/* Parsing and printing the values of a setting. The driver supplies all names, units and limits. */
#include <string.h>

#include "qstctl.h"

static const char * const boolean_words[][2] = {
	{ "off", "on" }, { "no", "yes" }, { "false", "true" },
	{ "disable", "enable" }, { "disabled", "enabled" },
};

static const struct flag_name setting_flags[] = {
	{ QST_SETTING_WRITABLE, "writable" },
	{ QST_SETTING_SAVEABLE, "saveable" },
	{ QST_SETTING_DESTROYS, "erases-tape" },
	{}
};

/* 0 or 1, or -1 for any other word. */
static int parse_boolean(const char *word)
{
	for (size_t i = 0; i < ARRAY_SIZE(boolean_words); i++)
		for (int value = 0; value < 2; value++)
			if (same_name(word, boolean_words[i][value]))
				return value;
	return -1;
}

static const char *choice_name(const struct qst_setting *setting, int64_t value)
{
	for (uint32_t i = 0; i < setting->nr_choices; i++)
		if (setting->choices[i].value == value)
			return setting->choices[i].name;
	return NULL;
}

static bool has_range(const struct qst_setting *setting)
{
	return !(setting->flags & QST_SETTING_CHOICES_ONLY);
}

static bool matches_choice(const char *text, const char *choice, const char *unit)
{
	return same_name(text, choice) || same_name(text, text_of("%s%s", choice, unit)) ||
	       same_name(text_of("%s%s", text, unit), choice) ||
	       (parse_boolean(text) >= 0 && parse_boolean(text) == parse_boolean(choice));
}

/* Returns false unless @text is a valid value for the setting. */
bool setting_parse(const struct qst_setting *setting, const char *text, int64_t *value)
{
	for (uint32_t i = 0; i < setting->nr_choices; i++) {
		*value = setting->choices[i].value;
		if (matches_choice(text, setting->choices[i].name, setting->unit))
			return true;
	}
	*value = parse_boolean(text);
	if (*value >= 0)
		return has_range(setting) && setting->min == 0 && setting->max == 1;
	if (!parse_amount(text, setting->unit, value))
		return false;
	return choice_name(setting, *value) ||
	       (has_range(setting) && *value >= setting->min && *value <= setting->max);
}

static const char *with_unit(const struct qst_setting *setting, int64_t value)
{
	return text_of("%" PRId64 "%s%s", value, setting->unit[0] ? " " : "", setting->unit);
}

const char *setting_range(const struct qst_setting *setting)
{
	char *words = NULL;

	for (uint32_t i = 0; i < setting->nr_choices; i++)
		text_append(&words, ", ", setting->choices[i].name);
	if (has_range(setting) && setting->min == setting->max)
		text_append(&words, ", or ", with_unit(setting, setting->max));
	else if (has_range(setting) && setting->max == INT64_MAX)
		text_append(&words, ", or ",
			    text_of("%s or more", with_unit(setting, setting->min)));
	else if (has_range(setting))
		text_append(&words, ", or ",
			    text_of("%lld to %s", setting->min, with_unit(setting, setting->max)));
	return words ?: "nothing";
}

static void put_limits(struct json_object *entry, const struct qst_setting *setting)
{
	struct json_object *choices = json_put_array(entry, "choices"), *range;

	for (uint32_t i = 0; i < setting->nr_choices; i++) {
		struct json_object *choice = json_put_object(choices, NULL);

		json_put_text(choice, "name", setting->choices[i].name);
		json_put_int(choice, "value", setting->choices[i].value);
	}
	if (!has_range(setting) || !(setting->flags & QST_SETTING_WRITABLE)) {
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
	const char *name = known ? choice_name(setting, setting->value) : NULL;

	if (known)
		json_put_int(entry, "value", setting->value);
	else
		json_put_null(entry, "value");
	json_put_text(entry, "value_name", name);
	json_put_text(entry, "unit", setting->unit[0] ? setting->unit : NULL);
	json_put_text(entry, "help", setting->help);
	put_flags(entry, "flags", setting_flags, setting->flags);
	put_limits(entry, setting);

	print_text("%s = %s\n    %s\n", setting->name,
		   known ? name ?: with_unit(setting, setting->value) : "(not available now)",
		   setting->help);
	if (!(setting->flags & QST_SETTING_WRITABLE))
		print_text("    Read-only.\n");
	else
		print_text("    Takes %s.%s%s\n", setting_range(setting),
			   setting->flags & QST_SETTING_SAVEABLE ? " Can be saved." : "",
			   setting->flags & QST_SETTING_DESTROYS ? " Setting it erases the tape." :
								   "");
}
