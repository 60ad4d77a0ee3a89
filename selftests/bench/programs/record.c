// SPDX-License-Identifier: GPL-2.0-only
/*
 * usage: record IMAGE RECORD_BYTES
 *
 * Makes a tape with one file, of the standard input, without a drive.
 */
#include <err.h>
#include <stdio.h>
#include <stdlib.h>

#include <tools/lib/image.h>

int main(int argc, char **argv)
{
	struct image_object object = { .kind = IMAGE_RECORD };
	struct image *image;
	size_t len;
	void *data;

	if (argc != 3)
		errx(2, "usage: record IMAGE RECORD_BYTES");
	len = strtoul(argv[2], NULL, 0);
	data = malloc(len);
	if (!data)
		err(1, "%s bytes", argv[2]);
	if (image_open(&image, argv[1], IMAGE_WRITE | IMAGE_BLANK_IF_MISSING))
		errx(1, "%s", image_error());
	while (object.kind == IMAGE_RECORD) {
		object.len = fread(data, 1, len, stdin);
		if (!object.len)
			object.kind = IMAGE_MARK;
		if (image_write(image, &object, data))
			errx(1, "%s", image_error());
	}
	if (image_close(image))
		errx(1, "%s", image_error());
	return 0;
}
