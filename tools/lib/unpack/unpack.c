// SPDX-License-Identifier: GPL-2.0-only
/* Recognising compression, and reading the input for the methods; see unpack.h. */
#include <errno.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

#include <tools/lib/array.h>
#include <tools/lib/text.h>

#include "method.h"

#define HEAD_BYTES	10
#define ANY		-1

/* Each is long enough that no image of a real tape starts with it. */
static const struct {
	const struct unpack_method *method;
	size_t len;
	int bytes[HEAD_BYTES];
} signatures[] = {
	{ &unpack_gzip, 3, { 0x1f, 0x8b, 0x08 } },
	{ &unpack_bzip2, 10, { 'B', 'Z', 'h', ANY, 0x31, 0x41, 0x59, 0x26, 0x53, 0x59 } },
	/* This is an empty file. */
	{ &unpack_bzip2, 10, { 'B', 'Z', 'h', ANY, 0x17, 0x72, 0x45, 0x38, 0x50, 0x90 } },
	{ &unpack_xz, 6, { 0xfd, '7', 'z', 'X', 'Z', 0x00 } },
	{ &unpack_zstd, 4, { 0x28, 0xb5, 0x2f, 0xfd } },
	/* pzstd starts with a skippable frame. */
	{ &unpack_zstd, 4, { 0x50, 0x2a, 0x4d, 0x18 } },
	{ &unpack_zip, 4, { 'P', 'K', 0x03, 0x04 } },
};

static const struct unpack_method *find_method(const uint8_t *head, size_t len)
{
	for (size_t i = 0; i < ARRAY_SIZE(signatures); i++) {
		const int *bytes = signatures[i].bytes;
		size_t at = 0;

		while (at < len && at < signatures[i].len &&
		       (bytes[at] == ANY || bytes[at] == head[at]))
			at++;
		if (at == signatures[i].len)
			return signatures[i].method;
	}
	return NULL;
}

const char *unpack_detect(int fd)
{
	uint8_t head[HEAD_BYTES];
	ssize_t len = pread(fd, head, sizeof(head), 0);
	const struct unpack_method *method = len > 0 ? find_method(head, len) : NULL;

	return method ? method->name : NULL;
}

size_t unpack_stem_len(const char *name)
{
	static const char *const suffixes[] = { ".gz", ".bz2", ".xz", ".zst", ".zip" };
	const char *dot = strrchr(name, '.');

	for (size_t i = 0; dot && i < ARRAY_SIZE(suffixes); i++)
		if (!strcasecmp(dot, suffixes[i]))
			return dot - name;
	return strlen(name);
}

void unpack_fail(struct unpacker *unpacker, int err, const char *format, ...)
{
	va_list args;

	if (unpacker->err)
		return;
	unpacker->err = err;
	va_start(args, format);
	unpacker->message = vtext_of(format, args);
	va_end(args);
}

void unpack_fail_cut_off(struct unpacker *unpacker)
{
	unpack_fail(unpacker, EBADMSG, "the %s data is cut off", unpacker->method->name);
}

/* A checksum covers data that has been returned already. */
void unpack_fail_corrupt(struct unpacker *unpacker, const char *reason)
{
	unpack_fail(unpacker, EBADMSG,
		    "the %s data is corrupt (%.*s), so what came before may be wrong too",
		    unpacker->method->name, (int)strcspn(reason, "\n"), reason);
}

size_t unpack_input(struct unpacker *unpacker)
{
	size_t len = unpacker->unread_bytes, nonzero;

	unpacker->unread_bytes = 0;
	if (len)
		return len;
	while (len < UNPACK_BUFFER_BYTES && !unpacker->input_ended) {
		ssize_t n = read(unpacker->fd, unpacker->input + len, UNPACK_BUFFER_BYTES - len);

		if (n < 0 && errno == EAGAIN &&
		    poll(&(struct pollfd){ unpacker->fd, POLLIN }, 1, -1) > 0)
			continue;
		if (n < 0)
			unpack_fail(unpacker, errno, "cannot read: %m");
		unpacker->input_ended = n <= 0;
		len += n > 0 ? n : 0;
	}
	for (nonzero = len; nonzero && !unpacker->input[nonzero - 1];)
		nonzero--;
	if (nonzero)
		unpacker->nonzero_bytes = unpacker->input_bytes + nonzero;
	unpacker->input_bytes += len;
	return len;
}

/* A decompressor takes a second stream whose header is damaged for the end of the file. */
void unpack_check_rest(struct unpacker *unpacker, uint64_t used_bytes)
{
	while (unpacker->nonzero_bytes <= used_bytes && unpack_input(unpacker))
		;
	if (unpacker->nonzero_bytes > used_bytes)
		unpack_fail(unpacker, EBADMSG,
			    "the %s data is followed by something else, or is damaged",
			    unpacker->method->name);
}

struct unpacker *unpack_open_plain(int fd)
{
	struct unpacker *unpacker = xcalloc(1, sizeof(*unpacker));

	unpacker->fd = fd;
	return unpacker;
}

struct unpacker *unpack_open(int fd)
{
	struct unpacker *unpacker = unpack_open_plain(fd);

	unpacker->unread_bytes = unpack_input(unpacker);
	unpacker->method = find_method(unpacker->input, unpacker->unread_bytes);
	if (unpacker->method)
		unpacker->method->open(unpacker);
	return unpacker;
}

void unpack_close(struct unpacker *unpacker)
{
	if (unpacker->method)
		unpacker->method->close(unpacker);
	free(unpacker->member);
	free(unpacker->message);
	free(unpacker);
}

const char *unpack_method(const struct unpacker *unpacker)
{
	return unpacker->method ? unpacker->method->name : NULL;
}

const char *unpack_member(const struct unpacker *unpacker)
{
	return unpacker->member;
}

ssize_t unpack_read(struct unpacker *unpacker, const uint8_t **data)
{
	size_t len = 0;

	*data = unpacker->input;
	if (!unpacker->err && !unpacker->ended)
		len = unpacker->method ? unpacker->method->read(unpacker, data) :
					 unpack_input(unpacker);
	unpacker->ended = !len;
	return len ? (ssize_t)len : -unpacker->err;
}

const char *unpack_error(const struct unpacker *unpacker)
{
	return unpacker->message;
}
