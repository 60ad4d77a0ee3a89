/* SPDX-License-Identifier: GPL-2.0-only */
/* A directory for one test, and files given and checked byte by byte. */
#ifndef IMAGES_LIBRARY_SCRATCH_H
#define IMAGES_LIBRARY_SCRATCH_H

#include <stdbool.h>
#include <stddef.h>

#define TAPE	"test.tap"

/* Pieces of a SIMH image, as string literals. */
#define MARK	"\0\0\0\0"
#define GAP	"\xfe\xff\xff\xff"
#define HALF	"\xff\xff"
#define EOM	"\xff\xff\xff\xff"
#define REC_XY	"\2\0\0\0xy\2\0\0\0"
#define REC_XYZ	"\3\0\0\0xyz\0\3\0\0\0"
#define BAD_Q	"\1\0\0\x80q\0\1\0\0\x80"
#define BAD_NIL	"\0\0\0\x80\0\0\0\x80"

#define PUT(path, literal)	put_file(path, literal, sizeof(literal) - 1)
#define HOLDS(path, literal)	file_holds(path, literal, sizeof(literal) - 1)

bool scratch_enter(void);
void scratch_leave(void);
bool put_file(const char *path, const void *bytes, size_t len);
bool file_holds(const char *path, const void *bytes, size_t len);

#endif
