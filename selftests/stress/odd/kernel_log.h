/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The drivers log each failure, and the serial console is slow. So the console
 * is quiet until the test exits, and the test itself looks for kernel warnings.
 */
#ifndef STRESS_ODD_KERNEL_LOG_H
#define STRESS_ODD_KERNEL_LOG_H

#include <stdbool.h>

void kernel_log_open(void);

/* Forget what has been logged so far. */
void kernel_log_skip(void);
void kernel_log_print(void);
bool kernel_has_warned(void);

#endif
