/* SPDX-License-Identifier: GPL-2.0-only */
/* The clock, and the signals that ask a process to stop. */
#ifndef QSTUSB_STOP_H
#define QSTUSB_STOP_H

#include <stdbool.h>
#include <stdint.h>

#define NEVER	UINT64_MAX

uint64_t now_ms(void);

/* A timeout for poll(). */
int ms_until(uint64_t deadline_ms);

/* Blocks the signals, and returns a descriptor that is readable once one has come. */
int stop_fd(void);

/* Waits up to @timeout_ms for such a signal. It stays pending. */
bool stop_asked_within(int timeout_ms);

#endif
