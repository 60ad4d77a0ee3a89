// SPDX-License-Identifier: GPL-2.0-only
/*
 * The TPC format. A record is a 16-bit little-endian length and the data, padded to an
 * even length. A length of 0 is a filemark. A length of 0xffff at the very end of the
 * file marks the end of the medium. The format has no redundancy, so damage cannot be
 * detected.
 */
#include <endian.h>
#include <errno.h>
#include <sys/param.h>

#include "format.h"

#define LENGTH_BYTES	2
#define END_OF_MEDIUM	0xffff
#define MAX_SPAN_BYTES	(LENGTH_BYTES + UINT16_MAX + 1)

static int tpc_next(struct image *image, struct image_object *obj, void *buf, size_t size)
{
	uint64_t start = image->offset, left = image_bytes_at(image, start, MAX_SPAN_BYTES);
	uint16_t len;
	int ret;

	if (left < LENGTH_BYTES)
		return left ? image_truncated_at(image, start, 0) : 0;
	ret = image_pread(image, start, &len, LENGTH_BYTES);
	if (ret || (len == END_OF_MEDIUM && left == LENGTH_BYTES))
		return ret;
	obj->kind = len ? IMAGE_RECORD : IMAGE_MARK;
	obj->len = le16toh(len);
	if (LENGTH_BYTES + obj->len > left)
		return image_truncated_at(image, start, obj->len);
	/* Accept a last record that lacks only its padding byte. */
	image->offset += MIN(LENGTH_BYTES + obj->len + obj->len % 2, left);
	return image_pread(image, start + LENGTH_BYTES, buf, MIN(size, obj->len));
}

static int tpc_skip(struct image *image)
{
	struct image_object obj;

	return tpc_next(image, &obj, NULL, 0);
}

static int tpc_write(struct image *image, const struct image_object *obj, const void *data)
{
	uint16_t len = htole16(obj->len);
	int ret;

	if (obj->len > UINT16_MAX)
		return image_fail(image->path, EINVAL, "TPC records hold at most %u bytes, not %u",
				  UINT16_MAX, obj->len);
	if (obj->kind != (obj->len ? IMAGE_RECORD : IMAGE_MARK) || obj->bad)
		return image_fail(image->path, EINVAL, "TPC cannot store this kind of object");
	ret = image_temp_write(image, &len, LENGTH_BYTES);
	if (ret)
		return ret;
	ret = image_temp_write(image, data, obj->len);
	if (ret)
		return ret;
	return image_temp_write(image, "", obj->len % 2);
}

const struct image_format image_tpc = {
	.name		= "TPC",
	.extension	= ".tpc",
	.next		= tpc_next,
	.prev		= image_prev_by_scan,
	.skip		= tpc_skip,
	.write		= tpc_write,
};
