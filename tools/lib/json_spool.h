/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * JSON arrays of any length in little memory, and the printing of JSON that has them.
 *
 * A spooled array is filled with the calls of json_put.h, like any other. Only its last
 * element is kept as an object, so an element is valid until the next one is added. The
 * others are kept as text, one on each line, in a spool. json-c's own calls for arrays
 * see only the last element; use json_length() and json_for_each().
 */
#ifndef QST_JSON_SPOOL_H
#define QST_JSON_SPOOL_H

#include <json.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

struct json_object *json_new_spool(void);

/* Append @element to a plain or a spooled array, which then owns it. */
void json_append(struct json_object *array, struct json_object *element);

/* These take a plain array too. Anything else counts as an empty one. */
uint64_t json_length(struct json_object *array);
/* About how many bytes the spooled part of @array takes when it is printed. */
uint64_t json_spooled_bytes(struct json_object *array);

/**
 * struct json_cursor - a position in an array; all zeros but @array is its start
 * @array: the array, which must not grow meanwhile
 * @element: the current element, valid until the next call
 * @index: the number of elements returned
 * @offset: how much of the spool has been read
 * @text: what has been read
 * @start: where the unparsed part of @text starts
 * @end: where it ends
 * @tokener: the parser
 */
struct json_cursor {
	struct json_object *array, *element;
	uint64_t index, offset;
	char *text;
	size_t start, end;
	struct json_tokener *tokener;
};

/* Move to the next element. Returns false at the end. */
bool json_next(struct json_cursor *cursor);
void json_cursor_free(struct json_cursor *cursor);

/* A loop that runs once, to declare @name. */
#define json_with_element(name)								\
	for (typeof(name##_at.element) name = name##_at.element, name##_once = name##_at.array; \
	     name##_once; name##_once = NULL)

/* Declares @name. The body may use continue and return, but not break. */
#define json_for_each(name, of)								\
	for (struct json_cursor name##_at __attribute__((cleanup(json_cursor_free))) =	\
		     { .array = (of) }; json_next(&name##_at);)				\
		json_with_element(name)

/* Print @root, indented, and a newline. */
void json_print(FILE *file, struct json_object *root);
/* The same without the opening brace, to continue an object. */
void json_print_members(FILE *file, struct json_object *root);
/* Print @value on one line, with no newline. */
void json_print_line(FILE *file, struct json_object *value);

#endif
