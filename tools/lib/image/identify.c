// SPDX-License-Identifier: GPL-2.0-only
/* Saying what a file is that is not a tape image, through libmagic. */
#include <magic.h>
#include <stdlib.h>
#include <string.h>

#include <tools/lib/array.h>
#include <tools/lib/lazy_library.h>
#include <tools/lib/output.h>
#include <tools/lib/text.h>

#include "format.h"

#define HEAD_BYTES	(2 * IMAGE_WINDOW_BYTES)

#define FUNCTIONS(X) \
	X(magic_buffer) \
	X(magic_close) \
	X(magic_load) \
	X(magic_open)

static const char *const function_names[] = { FUNCTIONS(LAZY_NAME) NULL };
static struct { FUNCTIONS(LAZY_POINTER) } lib;

char *image_identify(struct image *image)
{
	size_t len = image_bytes_at(image, 0, HEAD_BYTES);
	const char *text = NULL;
	magic_t magic = NULL;
	char *kind = NULL;
	uint8_t *head;

	if (lazy_library_load("libmagic.so.1", function_names, &lib))
		magic = lib.magic_open(MAGIC_NO_CHECK_COMPRESS | MAGIC_NO_CHECK_ELF);
	if (!magic)
		return NULL;
	head = xcalloc(len, 1);
	if (!lib.magic_load(magic, NULL) && !image_pread(image, 0, head, len))
		text = lib.magic_buffer(magic, head, len);
	/* Details follow the first comma. */
	if (text && strcmp(text, "data") && !strstr(text, "SIMH"))
		kind = text_of("%.*s", (int)strcspn(text, ","), text);
	lib.magic_close(magic);
	free(head);
	return kind;
}

bool image_kind_is_backup(const char *kind)
{
	static const char *const words[] = { "tar archive", "cpio archive", "dump file" };

	for (size_t i = 0; kind && i < ARRAY_SIZE(words); i++)
		if (strstr(kind, words[i]))
			return true;
	return false;
}
