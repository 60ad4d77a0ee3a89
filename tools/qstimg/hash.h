/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * SHA-256 on another thread. A manifest hashes each byte three times, for its tape file,
 * for the whole tape and for the image file, and that is most of the work of making one.
 * No thread is started for a small amount. If none can be, the caller does the work.
 */
#ifndef QSTIMG_HASH_H
#define QSTIMG_HASH_H

#include <nettle/sha2.h>

#include "qstimg.h"

#define HASH_TEXT_BYTES	(2 * SHA256_DIGEST_SIZE + 1)

/* The hash so far, in hex. */
char *hash_digest_text(char text[HASH_TEXT_BYTES], const struct sha256_ctx *state);

/* The hash of bytes in memory, which are copied. It continues from @state. */
struct data_hash *data_hash_start(const struct sha256_ctx *state);
void data_hash_add(struct data_hash *hash, const uint8_t *data, size_t len);
/* The hash so far. More may be added afterwards. */
char *data_hash_text(char text[HASH_TEXT_BYTES], struct data_hash *hash);
void data_hash_free(struct data_hash *hash);

/**
 * struct file_digest - what identifies the content of a file
 * @bytes: its size
 * @sha256: its hash, in hex
 */
struct file_digest {
	uint64_t bytes;
	char sha256[HASH_TEXT_BYTES];
};

/*
 * Start to hash a regular file, which may still be appended to and renamed. Returns NULL,
 * with errno set, if it cannot be opened.
 */
struct file_hash *file_hash_start(const char *path);
/* Say that the file is now about @bytes long. */
void file_hash_advance(struct file_hash *hash, uint64_t bytes);
/*
 * Finish the hash of the file that is now at @path, and free @hash. If @hash is NULL, or
 * is of another file, @path is hashed from its start. Returns 0 or errno.
 */
int file_hash_finish(struct file_hash *hash, const char *path, struct file_digest *digest);

#endif
