/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Loading a shared library when it is first needed. Linking with libarchive and all that
 * it needs would triple the time that qstsim takes to start, and few images need it.
 *
 * The user lists the functions in a macro, FUNCTIONS(X), and keeps their addresses in a
 * struct { FUNCTIONS(LAZY_POINTER) }.
 */
#ifndef QST_LAZY_LIBRARY_H
#define QST_LAZY_LIBRARY_H

#include <stdbool.h>

#define LAZY_POINTER(name)	typeof(name) *name;
#define LAZY_NAME(name)		#name,

/* Fill the struct @pointers from @names, which ends with NULL. On failure, see dlerror(). */
bool lazy_library_load(const char *soname, const char *const *names, void *pointers);

#endif
