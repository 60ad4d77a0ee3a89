/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Reading a file or a pipe from start to end, and decompressing it if its content is gzip,
 * bzip2, xz, zstd or zip. The methods are implemented in unpack/.
 */
#ifndef QST_UNPACK_H
#define QST_UNPACK_H

#include <stdint.h>
#include <sys/types.h>

struct unpacker;

/* The name of the method with which the regular file @fd is compressed, or NULL. */
const char *unpack_detect(int fd);

/* The length of @name without any suffix such as ".gz". */
size_t unpack_stem_len(const char *name);

/* Read @fd from its position. It stays the caller's. Errors appear in unpack_read(). */
struct unpacker *unpack_open(int fd);
/* The same, but never decompress. */
struct unpacker *unpack_open_plain(int fd);
void unpack_close(struct unpacker *unpacker);

/* As unpack_detect(). */
const char *unpack_method(const struct unpacker *unpacker);
/* The name of the zip member that is being read, or NULL. */
const char *unpack_member(const struct unpacker *unpacker);

/*
 * Point *@data to the next bytes, and return their number. Returns 0 only when all of the
 * input has been read and has passed its checks. Otherwise this and every later call return
 * -errno, which is -EBADMSG for damage, and unpack_error() says why.
 */
ssize_t unpack_read(struct unpacker *unpacker, const uint8_t **data);
const char *unpack_error(const struct unpacker *unpacker);

#endif
