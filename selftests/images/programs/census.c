// SPDX-License-Identifier: GPL-2.0-only
/*
 * census IMAGE PAYLOAD: print an image's counts, once as read forward and once
 * as read backward, and write the data of its records to PAYLOAD.
 */
#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/param.h>

#include <tools/lib/image.h>

static char data[1 << 24];

static void count(struct image *image, FILE *payload)
{
	unsigned long records = 0, bytes = 0, marks = 0, bad = 0;
	uint32_t min = UINT32_MAX, max = 0;
	struct image_object obj;

	do {
		if (payload ? image_next(image, &obj, data, sizeof(data)) : image_prev(image, &obj))
			errx(EXIT_FAILURE, "%s", image_error());
		marks += obj.kind == IMAGE_MARK;
		if (obj.kind != IMAGE_RECORD)
			continue;
		records++;
		bytes += obj.len;
		bad += obj.bad;
		min = MIN(min, obj.len);
		max = MAX(max, obj.len);
		if (payload)
			fwrite(data, 1, MIN(obj.len, sizeof(data)), payload);
	} while (obj.kind != IMAGE_END);
	printf("%lu %lu %lu %lu %u %u\n", records, bytes, marks, bad, min, max);
}

int main(int argc, char **argv)
{
	FILE *payload = argc == 3 ? fopen(argv[2], "w") : NULL;
	struct image *image;

	if (!payload)
		errx(2, "usage: census IMAGE PAYLOAD");
	if (image_open(&image, argv[1], 0))
		errx(EXIT_FAILURE, "%s", image_error());
	count(image, payload);
	count(image, NULL);
	return fclose(payload) || image_close(image);
}
