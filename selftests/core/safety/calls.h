/* SPDX-License-Identifier: GPL-2.0-only */
/* Calls to the open tape, which return a count, 0 or -errno; and the kernel's log. */
#ifndef CORE_SAFETY_CALLS_H
#define CORE_SAFETY_CALLS_H

#include <stdbool.h>
#include <stdint.h>
#include <sys/ioctl.h>
#include <linux/mtio.h>

#define BLOCK_BYTES	512
#define READ_BYTES	65536
#define TIMEOUT_S	600

extern uint8_t tape_data[READ_BYTES];

/* @name is that of the rewinding node; the other is opened. */
int tape_open(const char *name);
int tape_close(void);
int tape_read(int len);
int tape_write(const void *block);
int tape_ioctl(unsigned long request, void *arg);
int mt(int op, int count);
struct mtget mt_status(void);

void log_clear(void);
/* How often @text has been logged since then. */
int log_count(const char *text);
/* Are there more lines with @text than the driver's limit allows in that time? */
bool log_flooded(const char *text);

#endif
