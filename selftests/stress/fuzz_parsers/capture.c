// SPDX-License-Identifier: GPL-2.0-only
/*
 * The input is a logic analyser's file, for qstimg decode. No mutation would
 * get past a zip archive's checksums, so one that starts with '[' is packed
 * into a sigrok session: its metadata, a NUL, and its samples.
 */
#include <err.h>
#include <string.h>
#include <zip.h>

#include "fuzzer.h"

static void add(zip_t *zip, const char *name, const uint8_t *data, size_t size)
{
	zip_int64_t index = zip_file_add(zip, name, zip_source_buffer(zip, data, size, 0), 0);

	if (index < 0 || zip_set_file_compression(zip, index, ZIP_CM_STORE, 0))
		errx(1, "%s: %s", name, zip_strerror(zip));
}

static void put_session(const uint8_t *data, size_t size)
{
	zip_t *zip = zip_open("capture", ZIP_CREATE | ZIP_TRUNCATE, NULL);
	size_t text = strnlen((const char *)data, size), half = (size - text) / 2;

	add(zip, "metadata", data, text);
	add(zip, "logic-1-1", data + text, half);
	add(zip, size % 4 ? "logic-1-2" : "logic-1-3", data + text + half, size - text - half);
	if (zip_close(zip))
		errx(1, "capture: %s", zip_strerror(zip));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	if (size && data[0] == '[')
		put_session(data, size);
	else
		put_file("capture", data, size);
	run_qstimg(size % 2, (const char *[]){ "decode", "--force", "capture", "out.tap", NULL });
	return 0;
}
