// SPDX-License-Identifier: GPL-2.0-only
#include <dlfcn.h>
#include <string.h>

#include "lazy_library.h"

bool lazy_library_load(const char *soname, const char *const *names, void *pointers)
{
	void *library = dlopen(soname, RTLD_LAZY);

	for (size_t i = 0; library && names[i]; i++) {
		void *function = dlsym(library, names[i]);

		if (!function)
			return false;
		memcpy((char *)pointers + i * sizeof(function), &function, sizeof(function));
	}
	return library;
}
