// SPDX-License-Identifier: GPL-2.0-only
/* The input is an image, for qstimg list: labels, and the names and kinds of files. */
#include "fuzzer.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	put_file("image", data, size);
	run_qstimg(size / 2 % 2, (const char *[]){ "list", "image", NULL });
	return 0;
}
