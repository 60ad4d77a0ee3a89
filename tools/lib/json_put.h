/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Building JSON with json-c. Each call adds a member to the object @to, or with
 * a NULL @name an element to the array @to, and exits if there is no memory.
 */
#ifndef QST_JSON_PUT_H
#define QST_JSON_PUT_H

#include <json.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <time.h>

#include "json_spool.h"

struct json_object *json_root(void);
struct json_object *json_put_object(struct json_object *to, const char *name);
struct json_object *json_put_array(struct json_object *to, const char *name);
/* An array that is not kept in memory; see json_spool.h. */
struct json_object *json_put_spool(struct json_object *to, const char *name);
/* Add another reference to @value. */
void json_put_value(struct json_object *to, const char *name, struct json_object *value);
void json_put_null(struct json_object *to, const char *name);
void json_put_bool(struct json_object *to, const char *name, bool value);
void json_put_int(struct json_object *to, const char *name, int64_t value);

/* For these two, a negative value means "unknown" and is stored as null. */
void json_put_count(struct json_object *to, const char *name, int64_t value);
void json_put_rate(struct json_object *to, const char *name, double value);

/* @text goes through escape_text(), so any bytes are valid. NULL gives null. */
void json_put_text(struct json_object *to, const char *name, const char *text);
/* The same, but valid UTF-8 is kept as it is. For what a person has typed. */
void json_put_utf8(struct json_object *to, const char *name, const char *text);

/* ISO 8601, in UTC. */
void json_put_time(struct json_object *to, const char *name, time_t when);

#endif
