// SPDX-License-Identifier: GPL-2.0-only
#include <dlfcn.h>
#include <errno.h>

#include "lazy_library.h"
#include "output.h"

void *lazy_library_find(void *library, const char *name)
{
	void *function = dlsym(library, name);

	if (!function)
		fail(ELIBBAD, "%s", dlerror());
	return function;
}
