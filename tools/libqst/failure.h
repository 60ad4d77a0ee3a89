/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The words for the calling thread's last failure. */
#ifndef LIBQST_FAILURE_H
#define LIBQST_FAILURE_H

/* Each sets errno to @err and returns -1. In @format, %m stands for @err. */
int libqst_fail(int err, const char *format, ...) __attribute__((format(printf, 2, 3)));
int libqst_fail_errno(int err);

#endif
