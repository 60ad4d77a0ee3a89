// SPDX-License-Identifier: GPL-2.0-only
/* json-c prints to memory, so it is given only the parts that have no spooled array. */
#include <printbuf.h>
#include <stdlib.h>
#include <string.h>

#include "json_spool.h"
#include "output.h"
#include "spool.h"

#define LINE_STYLE	(JSON_C_TO_STRING_SPACED | JSON_C_TO_STRING_NOSLASHESCAPE)
#define CHUNK_BYTES	(64 * 1024)
#define INDENT		"  "
/* In place of a depth of indentation. */
#define ONE_LINE	-1

/* The userdata of a spooled array. No other array has any. */
struct spooled {
	struct spool lines;
	uint64_t nr_lines;
};

/* Where text goes: to the one of these that is not NULL. */
struct sink {
	FILE *file;
	struct spool *spool;
	struct printbuf *buffer;
};

static void print_value(const struct sink *sink, struct json_object *value, int depth);

static void *allocated(void *memory)
{
	if (!memory)
		fail_out_of_memory();
	return memory;
}

static bool is_array(struct json_object *value)
{
	return json_object_is_type(value, json_type_array);
}

static struct spooled *spooled_of(struct json_object *value)
{
	return is_array(value) ? json_object_get_userdata(value) : NULL;
}

static bool has_spool(struct json_object *value)
{
	if (spooled_of(value))
		return true;
	for (size_t i = 0; is_array(value) && i < json_object_array_length(value); i++)
		if (has_spool(json_object_array_get_idx(value, i)))
			return true;
	if (json_object_is_type(value, json_type_object)) {
		struct json_object_iter member;

		json_object_object_foreachC(value, member)
			if (has_spool(member.val))
				return true;
	}
	return false;
}

static void emit_bytes(const struct sink *sink, const char *text, size_t len)
{
	if (sink->file)
		fwrite(text, 1, len, sink->file);
	else if (sink->spool)
		spool_append(sink->spool, text, len);
	else if (printbuf_memappend(sink->buffer, text, len) < 0)
		fail_out_of_memory();
}

static void emit(const struct sink *sink, const char *text)
{
	emit_bytes(sink, text, strlen(text));
}

static void emit_break(const struct sink *sink, int depth)
{
	emit(sink, depth == ONE_LINE ? " " : "\n");
	for (int i = 0; i < depth; i++)
		emit(sink, INDENT);
}

/* Emit @text, with each newline replaced by @separator and a break. */
static void emit_lines(const struct sink *sink, const char *text, size_t len,
		       const char *separator, int depth)
{
	const char *end = text + len, *newline;

	for (; (newline = memchr(text, '\n', end - text)); text = newline + 1) {
		emit_bytes(sink, text, newline - text);
		emit(sink, separator);
		emit_break(sink, depth);
	}
	emit_bytes(sink, text, end - text);
}

static int deeper(int depth)
{
	return depth == ONE_LINE ? ONE_LINE : depth + 1;
}

static void print_array(const struct sink *sink, struct json_object *array, int depth)
{
	const struct spooled *spooled = spooled_of(array);
	size_t nr_in_memory = json_object_array_length(array), len;

	if (!nr_in_memory) {
		emit(sink, "[]");
		return;
	}
	emit(sink, "[");
	emit_break(sink, deeper(depth));
	if (spooled && spooled->nr_lines) {
		char *chunk = allocated(malloc(CHUNK_BYTES));

		for (uint64_t at = 0; (len = spool_read(&spooled->lines, at, chunk, CHUNK_BYTES));
		     at += len)
			emit_lines(sink, chunk, len, ",", deeper(depth));
		free(chunk);
	}
	for (size_t i = 0; i < nr_in_memory; i++) {
		bool is_last = i == nr_in_memory - 1;

		print_value(sink, json_object_array_get_idx(array, i),
			    spooled ? ONE_LINE : deeper(depth));
		emit(sink, is_last ? "" : ",");
		emit_break(sink, is_last ? depth : deeper(depth));
	}
	emit(sink, "]");
}

static void print_members(const struct sink *sink, struct json_object *object, int depth)
{
	struct json_object_iter member;
	const char *separator = "";

	json_object_object_foreachC(object, member) {
		struct json_object *name = allocated(json_object_new_string(member.key));

		emit(sink, separator);
		emit_break(sink, deeper(depth));
		print_value(sink, name, ONE_LINE);
		emit(sink, ": ");
		print_value(sink, member.val, deeper(depth));
		json_object_put(name);
		separator = ",";
	}
	emit_break(sink, depth);
	emit(sink, "}");
}

static void print_value(const struct sink *sink, struct json_object *value, int depth)
{
	if (!has_spool(value)) {
		int style = LINE_STYLE | (depth == ONE_LINE ? 0 : JSON_C_TO_STRING_PRETTY);
		size_t len;
		const char *text = json_object_to_json_string_length(value, style, &len);

		if (!text)
			fail_out_of_memory();
		emit_lines(sink, text, len, "", depth);
	} else if (is_array(value)) {
		print_array(sink, value, depth);
	} else {
		emit(sink, "{");
		print_members(sink, value, depth);
	}
}

void json_print(FILE *file, struct json_object *root)
{
	print_value(&(struct sink){ .file = file }, root, 0);
	fputc('\n', file);
}

void json_print_members(FILE *file, struct json_object *root)
{
	print_members(&(struct sink){ .file = file }, root, 0);
	fputc('\n', file);
}

void json_print_line(FILE *file, struct json_object *value)
{
	print_value(&(struct sink){ .file = file }, value, ONE_LINE);
}

/* For json-c's own printing, which would otherwise show only the last element. */
static int serialize(struct json_object *array, struct printbuf *buffer, int level, int style)
{
	print_array(&(struct sink){ .buffer = buffer }, array,
		    style & JSON_C_TO_STRING_PRETTY ? level : ONE_LINE);
	return 0;
}

static void free_spooled(struct json_object *array, void *userdata)
{
	struct spooled *spooled = userdata;

	spool_free(&spooled->lines);
	free(spooled);
}

struct json_object *json_new_spool(void)
{
	struct json_object *array = allocated(json_object_new_array());

	json_object_set_serializer(array, serialize, allocated(calloc(1, sizeof(struct spooled))),
				   free_spooled);
	return array;
}

void json_append(struct json_object *array, struct json_object *element)
{
	struct spooled *spooled = spooled_of(array);

	if (spooled && json_object_array_length(array)) {
		struct sink sink = { .spool = &spooled->lines };

		print_value(&sink, json_object_array_get_idx(array, 0), ONE_LINE);
		emit(&sink, "\n");
		spooled->nr_lines++;
		json_object_array_del_idx(array, 0, 1);
	}
	if (json_object_array_add(array, element))
		fail_out_of_memory();
}

uint64_t json_length(struct json_object *array)
{
	const struct spooled *spooled = spooled_of(array);

	if (!is_array(array))
		return 0;
	return (spooled ? spooled->nr_lines : 0) + json_object_array_length(array);
}

uint64_t json_spooled_bytes(struct json_object *array)
{
	const struct spooled *spooled = spooled_of(array);

	if (!spooled)
		return 0;
	return spool_size(&spooled->lines) + spooled->nr_lines * strlen("," INDENT INDENT);
}

static struct json_object *parse_line(struct json_cursor *cursor, const struct spool *lines)
{
	struct json_object *element = NULL;
	const char *newline = NULL;

	cursor->text = cursor->text ?: allocated(malloc(CHUNK_BYTES));
	cursor->tokener = cursor->tokener ?: allocated(json_tokener_new());
	json_tokener_reset(cursor->tokener);
	for (bool parsed = false; !newline;) {
		const char *text;
		size_t len;

		if (cursor->start == cursor->end) {
			cursor->start = 0;
			cursor->end = spool_read(lines, cursor->offset, cursor->text, CHUNK_BYTES);
			cursor->offset += cursor->end;
		}
		text = cursor->text + cursor->start;
		newline = memchr(text, '\n', cursor->end - cursor->start);
		len = newline ? (size_t)(newline + 1 - text) : cursor->end - cursor->start;
		if (!parsed)
			element = json_tokener_parse_ex(cursor->tokener, text, len);
		parsed = json_tokener_get_error(cursor->tokener) != json_tokener_continue;
		cursor->start += len;
	}
	return element;
}

bool json_next(struct json_cursor *cursor)
{
	const struct spooled *spooled = spooled_of(cursor->array);
	uint64_t nr_lines = spooled ? spooled->nr_lines : 0;

	json_object_put(cursor->element);
	cursor->element = NULL;
	if (cursor->index >= json_length(cursor->array))
		return false;
	if (cursor->index < nr_lines) {
		cursor->element = parse_line(cursor, &spooled->lines);
	} else {
		size_t index = cursor->index - nr_lines;

		cursor->element = json_object_get(json_object_array_get_idx(cursor->array, index));
	}
	cursor->index++;
	return true;
}

void json_cursor_free(struct json_cursor *cursor)
{
	json_object_put(cursor->element);
	if (cursor->tokener)
		json_tokener_free(cursor->tokener);
	free(cursor->text);
	*cursor = (struct json_cursor){};
}
