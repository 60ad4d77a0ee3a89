/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The values of a setting. */
#ifndef LIBQST_VALUE_H
#define LIBQST_VALUE_H

#include "libqst.h"

/* Fail with ERANGE unless @setting takes @value. */
int libqst_value_check(const struct qst_setting *setting, int64_t value);

#endif
