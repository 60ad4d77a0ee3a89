// SPDX-License-Identifier: GPL-2.0-only
/*
 * json-c builds all that it parses in memory. So the punctuation of the outer object and
 * of its arrays is read here, and json-c is given one name, value or element at a time.
 */
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "json_load.h"
#include "json_put.h"
#include "output.h"
#include "text.h"

#define UTF8_BYTE_ORDER_MARK	"\xef\xbb\xbf"

struct reader {
	int fd;
	char text[64 * 1024];
	size_t start, end;
	uint64_t line;
	struct json_tokener *tokener;
	char *why;
};

static bool refuse(struct reader *reader, const char *why)
{
	if (!reader->why)
		reader->why = text_of("line %" PRIu64 ": %s", reader->line, why);
	return false;
}

/* Returns false at the end of the file. */
static bool fill(struct reader *reader)
{
	ssize_t len;

	if (reader->start < reader->end)
		return true;
	len = read(reader->fd, reader->text, sizeof(reader->text));
	if (len < 0)
		return refuse(reader, strerror(errno));
	reader->start = 0;
	reader->end = len;
	return len;
}

static void consume(struct reader *reader, size_t len)
{
	const char *at = reader->text + reader->start, *end = at + len;

	for (; (at = memchr(at, '\n', end - at)); at++)
		reader->line++;
	reader->start += len;
}

/* The next character that is not white space, or EOF. */
static int peek(struct reader *reader)
{
	for (; fill(reader); consume(reader, 1)) {
		unsigned char c = reader->text[reader->start];

		if (c != ' ' && c != '\n' && c != '\t' && c != '\r')
			return c;
	}
	return EOF;
}

static bool take(struct reader *reader, char wanted)
{
	if (peek(reader) != wanted)
		return false;
	consume(reader, 1);
	return true;
}

static bool refuse_next(struct reader *reader, const char *why)
{
	return refuse(reader, peek(reader) == EOF ? "the file ends too early" : why);
}

static bool read_value(struct reader *reader, struct json_object **value)
{
	enum json_tokener_error error = json_tokener_continue;

	json_tokener_reset(reader->tokener);
	while (error == json_tokener_continue) {
		if (!fill(reader))
			return refuse_next(reader, NULL);
		*value = json_tokener_parse_ex(reader->tokener, reader->text + reader->start,
					       reader->end - reader->start);
		error = json_tokener_get_error(reader->tokener);
		consume(reader, json_tokener_get_parse_end(reader->tokener));
	}
	return error == json_tokener_success || refuse(reader, json_tokener_error_desc(error));
}

/* Like json-c, accept a comma after the last element or member. */
static bool read_separator(struct reader *reader, char closing)
{
	return take(reader, ',') || peek(reader) == closing ||
	       refuse_next(reader, "a comma or a closing bracket is missing");
}

/* With a NULL @array, the elements are only checked. */
static bool read_elements(struct reader *reader, struct json_object *array)
{
	while (!take(reader, ']')) {
		struct json_object *element;

		if (!read_value(reader, &element))
			return false;
		if (array)
			json_append(array, element);
		else
			json_object_put(element);
		if (!read_separator(reader, ']'))
			return false;
	}
	return true;
}

static bool read_member(struct reader *reader, struct json_object *root, const char *name,
			enum json_keeping keeping)
{
	struct json_object *value;

	if (!take(reader, ':'))
		return refuse_next(reader, "a colon is missing");
	if (keeping != JSON_IN_MEMORY && take(reader, '['))
		return read_elements(reader,
				     keeping == JSON_SPOOLED ? json_put_spool(root, name) : NULL);
	if (!read_value(reader, &value))
		return false;
	json_put_value(root, name, value);
	json_object_put(value);
	return true;
}

static bool read_object(struct reader *reader, struct json_object *root,
			enum json_keeping (*keeping)(const char *name))
{
	size_t mark_len = strlen(UTF8_BYTE_ORDER_MARK);

	if (!fill(reader))
		return refuse(reader, "the file is empty");
	if (reader->end >= 2 && (!memcmp(reader->text, "\xff\xfe", 2) ||
				 !memcmp(reader->text, "\xfe\xff", 2)))
		return refuse(reader, "it is in UTF-16; save it as UTF-8");
	if (reader->end >= mark_len && !memcmp(reader->text, UTF8_BYTE_ORDER_MARK, mark_len))
		consume(reader, mark_len);
	if (!take(reader, '{'))
		return refuse(reader, "it is not a JSON object");
	while (!take(reader, '}')) {
		struct json_object *key;
		const char *name;
		bool ok;

		if (!read_value(reader, &key))
			return false;
		name = json_object_get_string(key);
		ok = json_object_is_type(key, json_type_string) ?
			     read_member(reader, root, name, keeping(name)) :
			     refuse(reader, "a name in quotes is missing");
		json_object_put(key);
		if (!ok || !read_separator(reader, '}'))
			return false;
	}
	return peek(reader) == EOF ? !reader->why : refuse(reader, "text follows the object");
}

struct json_object *json_load(const char *path, enum json_keeping (*keeping)(const char *name),
			      char **why)
{
	struct json_object *root;
	struct reader *reader;
	struct stat st;
	int fd;

	/* A FIFO could block, and a device might never end. */
	if (!stat(path, &st) && !S_ISREG(st.st_mode)) {
		*why = text_of("it is not a regular file");
		return NULL;
	}
	fd = open(path, O_RDONLY | O_CLOEXEC);
	if (fd < 0) {
		*why = text_of("%m");
		return NULL;
	}
	reader = xcalloc(1, sizeof(*reader));
	reader->fd = fd;
	reader->line = 1;
	reader->tokener = json_tokener_new();
	if (!reader->tokener)
		fail_out_of_memory();
	root = json_root();
	if (!read_object(reader, root, keeping)) {
		json_object_put(root);
		root = NULL;
	}
	*why = reader->why;
	json_tokener_free(reader->tokener);
	free(reader);
	close(fd);
	return root;
}
