/* SPDX-License-Identifier: GPL-2.0-only */
/* The interface between unpack.c and the methods of compression. */
#ifndef QST_UNPACK_METHOD_H
#define QST_UNPACK_METHOD_H

#include <stdbool.h>

#include <tools/lib/output.h>
#include <tools/lib/unpack.h>

#define UNPACK_BUFFER_BYTES	(64 * 1024)

/**
 * struct unpack_method - a method of compression
 * @name: for messages
 * @open: make the unpacker's @state, or call unpack_fail()
 * @read: as unpack_read(), but it reports an error by calling unpack_fail()
 * @close: free the state
 */
struct unpack_method {
	const char *name;
	void (*open)(struct unpacker *unpacker);
	size_t (*read)(struct unpacker *unpacker, const uint8_t **data);
	void (*close)(struct unpacker *unpacker);
};

extern const struct unpack_method unpack_gzip, unpack_bzip2, unpack_xz, unpack_zstd, unpack_zip;

/**
 * struct unpacker - an input that is being read
 * @method: its compression, or NULL
 * @state: the method's
 * @member: see unpack_member()
 * @fd: the input
 * @err: the first error, or 0
 * @message: its description
 * @ended: all of the data has been returned
 * @input_ended: all of the input has been read
 * @input_bytes: how much of it has been read
 * @nonzero_bytes: how much of that is left without the zeros at its end
 * @unread_bytes: the bytes in @input that unpack_input() has not returned
 * @input: the last piece of the input
 */
struct unpacker {
	const struct unpack_method *method;
	void *state;
	char *member;
	int fd;
	int err;
	char *message;
	bool ended, input_ended;
	uint64_t input_bytes, nonzero_bytes;
	size_t unread_bytes;
	uint8_t input[UNPACK_BUFFER_BYTES];
};

/* Put the next piece of the input in @unpacker->input. Returns 0 at the end or an error. */
size_t unpack_input(struct unpacker *unpacker);

/* Only the first failure is kept. */
void unpack_fail(struct unpacker *unpacker, int err, const char *format, ...) PRINTF(3, 4);
void unpack_fail_cut_off(struct unpacker *unpacker);
void unpack_fail_corrupt(struct unpacker *unpacker, const char *reason);

/* The compressed data ends after @used_bytes of the input. Only zeros may follow it. */
void unpack_check_rest(struct unpacker *unpacker, uint64_t used_bytes);

#endif
