/* SPDX-License-Identifier: GPL-2.0-only */
/* The options that decode and encode share. A wrong value is a usage error. */
#ifndef QST_FLUX_OPTIONS_H
#define QST_FLUX_OPTIONS_H

#include "qic.h"

/* A decimal number, which @unit may follow. */
double option_real(const char *name, const char *unit, double min, double max, double fallback);

/* The index of the option's value among the @count @choices, or -1 if it was not given. */
int option_choice(const char *name, const char *const *choices, unsigned int count);

enum qic_format option_recording(enum qic_format fallback);
double option_speed_ips(double fallback);
double option_rate_hz(double fallback);

#endif
