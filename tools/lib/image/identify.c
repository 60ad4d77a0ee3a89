// SPDX-License-Identifier: GPL-2.0-only
/* Saying what a file is that is not a tape image, through libmagic. */
#include <dlfcn.h>
#include <magic.h>
#include <stdlib.h>
#include <string.h>

#include <tools/lib/array.h>
#include <tools/lib/lazy_library.h>
#include <tools/lib/output.h>
#include <tools/lib/text.h>

#include "format.h"

#define HEAD_BYTES	(2 * IMAGE_WINDOW_BYTES)

#define LIBMAGIC(name)	LAZY_FUNCTION(library, magic_##name)

static void *library;

char *image_identify(struct image *image)
{
	size_t len = image_bytes_at(image, 0, HEAD_BYTES);
	const char *text = NULL;
	magic_t magic = NULL;
	char *kind = NULL;
	uint8_t *head;

	library = library ?: dlopen("libmagic.so.1", RTLD_LAZY);
	if (library)
		magic = LIBMAGIC(open)(MAGIC_NO_CHECK_COMPRESS | MAGIC_NO_CHECK_ELF);
	if (!magic)
		return NULL;
	head = xcalloc(len, 1);
	if (!LIBMAGIC(load)(magic, NULL) && !image_pread(image, 0, head, len))
		text = LIBMAGIC(buffer)(magic, head, len);
	/* Details follow the first comma. */
	if (text && strcmp(text, "data") && !strstr(text, "SIMH"))
		kind = text_of("%.*s", (int)strcspn(text, ","), text);
	LIBMAGIC(close)(magic);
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
