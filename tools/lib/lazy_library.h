/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Calling a shared library that is loaded only when it is needed. Linking with libarchive
 * and all that it needs would triple the time that qstsim takes to start, and few images
 * need it.
 */
#ifndef QST_LAZY_LIBRARY_H
#define QST_LAZY_LIBRARY_H

/* The function @name in @library, a handle from dlopen(), with the type that its header gives. */
#define LAZY_FUNCTION(library, name)	((typeof(name) *)lazy_library_find(library, #name))

/* Calls fail() if the function is missing. */
void *lazy_library_find(void *library, const char *name);

#endif
