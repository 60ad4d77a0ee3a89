/* SPDX-License-Identifier: GPL-2.0-only */
/* For measuring how long something takes. */
#ifndef QST_LIB_CLOCK_H
#define QST_LIB_CLOCK_H

/* CLOCK_MONOTONIC, in seconds. */
double monotonic_seconds(void);

#endif
