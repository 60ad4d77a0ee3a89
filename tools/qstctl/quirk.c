// SPDX-License-Identifier: GPL-2.0-only
/* Fetching, parsing, printing and setting quirks. None of it sends the drive a command. */
#include <ctype.h>
#include <string.h>
#include <unistd.h>

#include "quirks.h"

#define BUSY_POLL_US	100000
/* udev's other helpers hold a new drive for a moment, and so does another qstctl. */
#define BUSY_WAIT_S	2
#define APPLY_WAIT_S	120

/* There are none on QIC-02, or with the modules of release 0.1.0. */
struct quirks quirks_fetch(struct drive *drive)
{
	struct quirks quirks = {};

	for (;; quirks.count++) {
		struct qst_quirk quirk;
		int err = error_of(qst_drive_get_quirk_at(drive->handle, quirks.count, &quirk));

		if (err == ENOENT || err == EOPNOTSUPP)
			return quirks;
		if (err)
			drive_fail(drive, err, "get its quirks");
		quirks.all = xrealloc(quirks.all, (quirks.count + 1) * sizeof(quirk));
		quirks.all[quirks.count] = quirk;
	}
}

const struct qst_quirk *quirks_find(struct quirks quirks, const char *name)
{
	for (uint32_t i = 0; i < quirks.count; i++)
		if (same_name(name, quirks.all[i].name))
			return &quirks.all[i];
	return NULL;
}

/* NULL if @value has no name. */
static const char *value_name(const struct qst_quirk *quirk, int64_t value)
{
	const char *word = quirk->value_names;

	for (; *word && value > 0; value--) {
		word += strcspn(word, " ");
		word += *word == ' ';
	}
	return *word && !value ? text_of("%.*s", (int)strcspn(word, " "), word) : NULL;
}

/* As the user would type it. */
const char *quirk_value_text(const struct qst_quirk *quirk, int64_t value)
{
	if (value == QST_QUIRK_DEFAULT)
		return "default";
	return value_name(quirk, value) ?: text_of("%" PRId64, value);
}

static const char *range_text(const struct qst_quirk *quirk)
{
	const char *unit = quirk_unit(quirk->name), *name;
	char *names = NULL;

	for (int64_t value = 0; (name = value_name(quirk, value)); value++)
		text_append(&names, ", ", name);
	return names ?: text_of("%lld to %lld%s%s", quirk->min, quirk->max, *unit ? " " : "", unit);
}

static bool parse_name(const struct qst_quirk *quirk, const char *text, int64_t *value)
{
	const char *name;
	bool yes;

	if (quirk_parse_bool(text, &yes))
		text = yes ? "yes" : "no";
	for (*value = 0; (name = value_name(quirk, *value)); ++*value)
		if (same_name(text, name))
			return true;
	return false;
}

static bool parse_number(const struct qst_quirk *quirk, const char *text, int64_t *value)
{
	const char *unit = quirk_unit(quirk->name);
	size_t len = strlen(text);

	/* In a timeout, 4h is four hours and not a number in hex. */
	if (!strcmp(unit, "seconds") && len && tolower((unsigned char)text[len - 1]) == 'h')
		text = text_of("%sours", text);
	return parse_amount(text, unit, value) && *value >= quirk->min && *value <= quirk->max;
}

/* Returns NULL, or what is wrong with @name or @text. */
char *quirk_parse(struct quirks quirks, const char *name, const char *text,
		  struct quirk_change *change)
{
	const struct qst_quirk *quirk = quirks_find(quirks, name);

	if (!quirk)
		return text_of("there is no quirk '%s'; 'qstctl quirks' lists them", name);
	*change = (struct quirk_change){ quirk, QST_QUIRK_DEFAULT };
	if (same_name(text, "default") ||
	    (quirk->value_names[0] ? parse_name : parse_number)(quirk, text, &change->value))
		return NULL;
	return text_of("%s cannot be '%s'; it takes %s, or default", quirk->name, text,
		       range_text(quirk));
}

static void put_value(struct json_object *to, const char *member, const struct qst_quirk *quirk,
		      int64_t value)
{
	if (quirk->value_names[0])
		json_put_text(to, member, value_name(quirk, value));
	else
		json_put_int(to, member, value);
}

void quirk_show(struct json_object *to, const struct qst_quirk *quirk, bool with_help)
{
	struct json_object *entry = json_put_object(to, quirk->name), *choices;
	bool changed = quirk->flags & QST_QUIRK_CHANGED;
	const char *unit = quirk_unit(quirk->name), *name;

	put_value(entry, "value", quirk, quirk->value);
	put_value(entry, "default", quirk, quirk->default_value);
	json_put_bool(entry, "changed", changed);
	json_put_text(entry, "unit", *unit ? unit : NULL);
	json_put_text(entry, "help", quirk_help(quirk->name));
	choices = json_put_array(entry, "choices");
	for (int64_t value = 0; (name = value_name(quirk, value)); value++)
		json_put_text(choices, NULL, name);

	print_text("%s = %s", quirk->name, quirk_value_text(quirk, quirk->value));
	if (changed)
		print_text("  # set; the default is %s",
			   quirk_value_text(quirk, quirk->default_value));
	print_text("\n");
	if (with_help)
		print_text("    %s\n    Takes %s.\n", quirk_help(quirk->name), range_text(quirk));
}

static int send_change(struct drive *drive, const struct quirk_change *change)
{
	double deadline = monotonic_seconds() +
			  (request.option[OPT_APPLY] ? APPLY_WAIT_S : BUSY_WAIT_S);
	const char *name = change->quirk->name;
	int err;

	while ((err = error_of(qst_drive_set_quirk(drive->handle, name, change->value))) == EBUSY &&
	       monotonic_seconds() < deadline)
		usleep(BUSY_POLL_US);
	return err;
}

void quirks_set(struct drive *drive, const struct quirk_change *changes, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		const struct qst_quirk *quirk = changes[i].quirk;
		bool changed = quirk->flags & QST_QUIRK_CHANGED;
		int err;

		/* Do not wait for a drive that is in use, if it has that value already. */
		if (changes[i].value == (changed ? quirk->value : QST_QUIRK_DEFAULT))
			continue;
		err = send_change(drive, &changes[i]);
		if (err)
			fail(err, "%s: cannot set %s: %s", drive->info.name, quirk->name,
			     err == EBUSY && !qst_last_reason()[0] ? DRIVE_IN_USE :
								     qst_last_error());
	}
}
