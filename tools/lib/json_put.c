// SPDX-License-Identifier: GPL-2.0-only
/* json-c represents null as NULL, so an unchecked allocation failure would print as null. */
#include <iconv.h>
#include <stdlib.h>
#include <string.h>

#include "json_put.h"
#include "output.h"
#include "terminal.h"

static void check_allocation(bool allocated)
{
	if (!allocated)
		fail_out_of_memory();
}

static void add(struct json_object *to, const char *name, struct json_object *value)
{
	if (name)
		check_allocation(!json_object_object_add(to, name, value));
	else
		json_append(to, value);
}

static struct json_object *put(struct json_object *to, const char *name, struct json_object *value)
{
	check_allocation(value);
	add(to, name, value);
	return value;
}

struct json_object *json_root(void)
{
	struct json_object *root = json_object_new_object();

	check_allocation(root);
	return root;
}

struct json_object *json_put_object(struct json_object *to, const char *name)
{
	return put(to, name, json_object_new_object());
}

struct json_object *json_put_array(struct json_object *to, const char *name)
{
	return put(to, name, json_object_new_array());
}

struct json_object *json_put_spool(struct json_object *to, const char *name)
{
	return put(to, name, json_new_spool());
}

void json_put_value(struct json_object *to, const char *name, struct json_object *value)
{
	add(to, name, json_object_get(value));
}

void json_put_null(struct json_object *to, const char *name)
{
	add(to, name, NULL);
}

void json_put_bool(struct json_object *to, const char *name, bool value)
{
	put(to, name, json_object_new_boolean(value));
}

void json_put_int(struct json_object *to, const char *name, int64_t value)
{
	put(to, name, json_object_new_int64(value));
}

void json_put_count(struct json_object *to, const char *name, int64_t value)
{
	if (value < 0)
		json_put_null(to, name);
	else
		json_put_int(to, name, value);
}

void json_put_rate(struct json_object *to, const char *name, double value)
{
	char digits[32];

	snprintf(digits, sizeof(digits), "%.6g", value);
	if (value < 0)
		json_put_null(to, name);
	else
		put(to, name, json_object_new_double_s(value, digits));
}

void json_put_text(struct json_object *to, const char *name, const char *text)
{
	char *safe = text ? escape_text(text) : NULL;

	if (safe)
		put(to, name, json_object_new_string(safe));
	else
		json_put_null(to, name);
	free(safe);
}

static bool is_utf8(const char *text)
{
	size_t left = strlen(text), room = left * sizeof(wchar_t);
	wchar_t *wide = xcalloc(left, sizeof(wchar_t));
	iconv_t converter = iconv_open("WCHAR_T", "UTF-8");
	char *in = (char *)text, *out = (char *)wide;
	bool ok = converter != (iconv_t)-1;

	if (ok) {
		ok = !iconv(converter, &in, &left, &out, &room);
		iconv_close(converter);
	}
	/* json-c escapes the first 32 control characters, but not DEL and those after it. */
	for (const wchar_t *c = wide; ok && c < (wchar_t *)out; c++)
		ok = *c < 0x7f || (*c >= 0xa0 && *c <= 0x10ffff);
	free(wide);
	return ok;
}

void json_put_utf8(struct json_object *to, const char *name, const char *text)
{
	if (text && is_utf8(text))
		put(to, name, json_object_new_string(text));
	else
		json_put_text(to, name, text);
}

void json_put_time(struct json_object *to, const char *name, time_t when)
{
	char text[32];

	strftime(text, sizeof(text), "%FT%TZ", gmtime(&when));
	json_put_text(to, name, text);
}
