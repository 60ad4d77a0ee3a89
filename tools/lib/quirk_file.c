// SPDX-License-Identifier: GPL-2.0-only
/*
 * People type this file in any editor, or paste it from a web page. So a line may end in
 * LF, CRLF or CR, a byte order mark is skipped, and no-break spaces and typographic quotes
 * count as their ASCII forms. A line that could be meant in two ways is an error.
 */
#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "array.h"
#include "output.h"
#include "parse.h"
#include "quirk_file.h"
#include "text.h"

#define MAX_FILE_KIB	256
#define MAX_FILE_BYTES	(MAX_FILE_KIB * 1024)
#define NAME_CHARACTERS	"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_"
#define EXCERPT		"'%.60s'"

static const char * const kind_names[] = { [QUIRK_DRIVE] = "drive", [QUIRK_BRIDGE] = "bridge" };

static const struct lookalike {
	const char *utf8;
	char ascii;		/* 0 if the character takes no room */
} lookalikes[] = {
	{ "\t", ' ' },
	{ "\u00a0", ' ' }, { "\u202f", ' ' },
	{ "\u2018", '\'' }, { "\u2019", '\'' },
	{ "\u201c", '"' }, { "\u201d", '"' }, { "\u201e", '"' },
	{ "\u200b" }, { "\ufeff" },
};

struct line {
	struct quirk_file *file;
	unsigned int number;
	size_t start, end;
};

static PRINTF(3, 0) char *error_at(const char *path, unsigned int line, const char *format,
				   va_list args)
{
	char *message = vtext_of(format, args), *error = text_of("%s:%u: %s", path, line, message);

	free(message);
	return error;
}

char *quirk_file_error(const struct quirk_file *file, unsigned int line, const char *format, ...)
{
	va_list args;
	char *error;

	va_start(args, format);
	error = error_at(file->path, line, format, args);
	va_end(args);
	return error;
}

static PRINTF(2, 3) char *mistake(const struct line *line, const char *format, ...)
{
	va_list args;
	char *error;

	va_start(args, format);
	error = error_at(line->file->path, line->number, format, args);
	va_end(args);
	return error;
}

static const struct lookalike *find_lookalike(const char *text)
{
	for (size_t i = 0; i < ARRAY_SIZE(lookalikes); i++)
		if (!strncmp(text, lookalikes[i].utf8, strlen(lookalikes[i].utf8)))
			return &lookalikes[i];
	return NULL;
}

static void replace_lookalikes(char *text)
{
	char *to = text;

	while (*text) {
		const struct lookalike *lookalike = find_lookalike(text);

		if (!lookalike) {
			*to++ = *text++;
			continue;
		}
		if (lookalike->ascii)
			*to++ = lookalike->ascii;
		text += strlen(lookalike->utf8);
	}
	*to = '\0';
}

static char *skip_blanks(char *text)
{
	return text + strspn(text, " ");
}

/* End @text after @len bytes, less any blanks. */
static void trim(char *text, size_t len)
{
	while (len && text[len - 1] == ' ')
		len--;
	text[len] = '\0';
}

static bool is_comment_or_empty(char *text)
{
	return strchr("#;", *skip_blanks(text));
}

static char *check_ascii(const struct line *line, const char *text, size_t len)
{
	for (size_t i = 0; i < len; i++)
		if (text[i] < ' ' || text[i] > '~')
			return mistake(line, "byte 0x%02x after '%.*s' is not printable ASCII; "
				       "type the line again in plain characters",
				       (unsigned char)text[i], (int)i, text);
	return NULL;
}

/* @rest follows a heading or a value. "a = 1; b = 2" would lose b to the comment. */
static char *check_rest(const struct line *line, char *rest)
{
	if (!is_comment_or_empty(rest))
		return mistake(line, "unexpected " EXCERPT "; "
			       "put it on a line of its own, or after ' #' if it is a comment",
			       skip_blanks(rest));
	if (*rest == ';' && rest[-1] != ' ' && strchr(rest, '='))
		return mistake(line, "';' makes a comment of " EXCERPT "; "
			       "put each entry on a line of its own",
			       skip_blanks(rest + 1));
	return NULL;
}

static char *parse_heading(const struct line *line, char *text)
{
	struct quirk_file *file = line->file;
	char *bracket = strchr(text, ']'), *name = skip_blanks(text + 1), *error;

	if (!bracket)
		return mistake(line, "the heading has no ']'; write [drive] or [bridge]");
	error = check_ascii(line, text, bracket - text) ?: check_rest(line, bracket + 1);
	if (error)
		return error;
	trim(name, bracket - name);
	for (size_t kind = 0; kind < ARRAY_SIZE(kind_names); kind++) {
		if (!same_name(name, kind_names[kind]))
			continue;
		file->sections = grow_array(file->sections, file->nr_sections,
					    sizeof(*file->sections));
		file->sections[file->nr_sections++] = (struct quirk_section){
			.kind = kind, .line = line->number, .start = line->start, .end = line->end,
		};
		return NULL;
	}
	return mistake(line, "there is no section [%.60s]; write [drive] or [bridge]", name);
}

static char *cut_quoted_value(const struct line *line, char *text)
{
	char *quote = strchr(text + 1, *text), *error;

	if (!quote)
		return mistake(line, "the value has no closing %c; add one at its end", *text);
	error = check_rest(line, quote + 1);
	*quote = '\0';
	return error;
}

static char *cut_bare_value(const struct line *line, const char *name, char *text)
{
	size_t len = strcspn(text, "#;");
	char *error = check_rest(line, text + len);
	const char *stray;

	if (error)
		return error;
	if (len && text[len] == '#' && text[len - 1] != ' ')
		return mistake(line, "put a blank before a comment's '#', or the value in quotes");
	trim(text, len);
	if (!*text)
		return mistake(line, "%.60s has no value; "
			       "write one after the '=', or \"\" for an empty one",
			       name);
	if (strstr(text, " //"))
		return mistake(line, "'//' starts no comment; "
			       "write ' #', or put the value in quotes");
	stray = strpbrk(text, "=\"'");
	if (stray)
		return mistake(line, "the value " EXCERPT " contains %c; "
			       "write one entry on a line, and put such a value in quotes",
			       text, *stray);
	return NULL;
}

static char *add_entry(const struct line *line, const char *name, const char *value)
{
	struct quirk_file *file = line->file;
	const struct quirk_entry *earlier;
	struct quirk_section *section;

	if (!file->nr_sections)
		return mistake(line, "%.60s is in no section; "
			       "put a line [drive] or [bridge] above it",
			       name);
	section = &file->sections[file->nr_sections - 1];
	earlier = quirk_section_find(section, name);
	if (earlier)
		return mistake(line, "%.60s is already set in line %u; "
			       "remove one of the two, or begin another [%s] between them",
			       name, earlier->line, kind_names[section->kind]);
	section->entries = grow_array(section->entries, section->nr_entries,
				      sizeof(*section->entries));
	section->entries[section->nr_entries++] = (struct quirk_entry){
		.name = text_of("%s", name), .value = text_of("%s", value),
		.line = line->number, .start = line->start, .end = line->end,
	};
	section->end = line->end;
	return NULL;
}

/* A name may hold blanks only before '=', or "id 05e3:0702" would set "id 05e3". */
static char *find_separator(char *text)
{
	char *colon = skip_blanks(text + strspn(text, NAME_CHARACTERS));
	char *equals = text + strspn(text, NAME_CHARACTERS " ");

	if (!isalnum((unsigned char)*text))
		return NULL;
	if (*colon == ':')
		return colon;
	return *equals == '=' ? equals : NULL;
}

static char *parse_entry(const struct line *line, char *text)
{
	char *separator = find_separator(text), *value, *error;

	if (!separator)
		return check_ascii(line, text, strcspn(text, "#;")) ?:
		       mistake(line, EXCERPT " is not an entry; write NAME = VALUE", text);
	value = skip_blanks(separator + 1);
	trim(text, separator - text);
	if (*value == '"' || *value == '\'')
		error = cut_quoted_value(line, value++);
	else
		error = cut_bare_value(line, text, value);
	return error ?: check_ascii(line, value, strlen(value)) ?: add_entry(line, text, value);
}

static char *parse_line(const struct line *line, size_t len)
{
	char *copy = text_of("%.*s", (int)len, line->file->text + line->start);
	char *text, *error = NULL;

	replace_lookalikes(copy);
	text = skip_blanks(copy);
	if (*text == '[')
		error = parse_heading(line, text);
	else if (!is_comment_or_empty(text))
		error = parse_entry(line, text);
	free(copy);
	return error;
}

static char *parse_lines(struct quirk_file *file)
{
	struct line line = { .file = file };
	char *error = NULL;

	for (; !error && line.end < file->size; line.start = line.end) {
		const char *text = file->text + line.start;
		size_t len = strcspn(text, "\r\n");

		line.number++;
		line.end = line.start + len;
		if (line.end < file->size && !text[len])
			return mistake(&line, "there is a NUL byte, as in UTF-16; "
				       "save the file as plain text in UTF-8");
		if (line.end < file->size)
			line.end += strncmp(text + len, "\r\n", 2) ? 1 : 2;
		error = parse_line(&line, len);
	}
	return error;
}

static void free_sections(struct quirk_file *file)
{
	for (size_t i = 0; i < file->nr_sections; i++) {
		struct quirk_section *section = &file->sections[i];

		for (size_t j = 0; j < section->nr_entries; j++) {
			free(section->entries[j].name);
			free(section->entries[j].value);
		}
		free(section->entries);
	}
	free(file->sections);
	file->sections = NULL;
	file->nr_sections = 0;
}

char *quirk_file_parse(struct quirk_file *file, const char *path, const char *text, size_t size)
{
	char *error;

	*file = (struct quirk_file){
		.path = text_of("%s", path), .text = xcalloc(size + 1, 1), .size = size,
	};
	memcpy(file->text, text, size);
	error = parse_lines(file);
	if (error)
		free_sections(file);
	return error;
}

char *quirk_file_read(struct quirk_file *file, const char *path)
{
	char *text = xcalloc(MAX_FILE_BYTES + 1, 1), *error = NULL, *syntax_error;
	FILE *stream = fopen(path, "re");
	size_t size = 0;

	if (stream)
		size = fread(text, 1, MAX_FILE_BYTES + 1, stream);
	if (stream ? ferror(stream) : errno != ENOENT)
		error = text_of("%s: %m", path);
	else if (size > MAX_FILE_BYTES)
		error = text_of("%s: a quirk file has at most %d KiB", path, MAX_FILE_KIB);
	if (stream)
		fclose(stream);
	syntax_error = quirk_file_parse(file, path, text, error ? 0 : size);
	free(text);
	return error ?: syntax_error;
}

void quirk_file_free(struct quirk_file *file)
{
	free_sections(file);
	free(file->text);
	free(file->path);
	*file = (struct quirk_file){};
}

const char *quirk_file_path(void)
{
	const char *path = getenv(QUIRK_FILE_VARIABLE);

	return path && *path ? path : QUIRK_FILE_DEFAULT;
}

const struct quirk_entry *quirk_section_find(const struct quirk_section *section, const char *name)
{
	for (size_t i = 0; i < section->nr_entries; i++)
		if (same_name(section->entries[i].name, name))
			return &section->entries[i];
	return NULL;
}

bool quirk_parse_bool(const char *text, bool *value)
{
	static const char * const words[][2] = {
		{ "no", "yes" }, { "off", "on" }, { "false", "true" }, { "0", "1" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(words); i++) {
		if (strcasecmp(text, words[i][false]) && strcasecmp(text, words[i][true]))
			continue;
		*value = !strcasecmp(text, words[i][true]);
		return true;
	}
	return false;
}
