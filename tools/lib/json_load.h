/* SPDX-License-Identifier: GPL-2.0-only */
/* Reading a JSON object whose arrays may be too long for memory. */
#ifndef QST_JSON_LOAD_H
#define QST_JSON_LOAD_H

#include <json.h>

/* What to do with a member that is an array. */
enum json_keeping { JSON_IN_MEMORY, JSON_SPOOLED, JSON_LEFT_OUT };

/*
 * Read the object in the regular file @path, asking @keeping about each of its arrays.
 * Returns NULL on failure, with an allocated message, such as "line 7: ...", in *@why.
 */
struct json_object *json_load(const char *path, enum json_keeping (*keeping)(const char *name),
			      char **why);

#endif
