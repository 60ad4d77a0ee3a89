// SPDX-License-Identifier: GPL-2.0-only
/*
 * The input is the manifest of second.tap, for qstimg merge. JSON's syntax is
 * json-c's affair, so most mutations replace a value and keep the text sound.
 */
#include <stdlib.h>
#include <string.h>

#include "fuzzer.h"

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t max_size, unsigned int seed)
{
	static const char *const values[] = {
		"0", "1", "2", "-1", "2147483648", "9223372036854775807", "-9223372036854775808",
		"18446744073709551615", "1e999", "NaN", "null", "true", "\"\\u001b\"", "[]", "{}",
		"[null]", "[1]", "[[]]", "[{\"pass\":9223372036854775807,\"file\":0,\"block\":1}]",
	};
	const char *value = values[rand_r(&seed) % (sizeof(values) / sizeof(*values))];
	size_t at = size ? rand_r(&seed) % size : 0, len = strlen(value), end;
	int depth = 0;

	while (at < size && data[at++] != ':')
		;
	for (end = at; end < size && (depth || !strchr(",]}", data[end])); end++)
		depth += !!strchr("[{", data[end]) - !!strchr("]}", data[end]);
	if (at == size || size - (end - at) + len > max_size || !(rand_r(&seed) % 8))
		return LLVMFuzzerMutate(data, size, max_size);
	memmove(data + at + len, data + end, size - end);
	memcpy(data + at, value, len);
	return size - (end - at) + len;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	put_file("second.tap.json", data, size);
	run_qstimg(size % 2, (const char *[]){
		"merge", "--force", "first.tap", "second.tap", "merged.tap", NULL
	});
	return 0;
}
