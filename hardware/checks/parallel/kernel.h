/* SPDX-License-Identifier: GPL-2.0-only */
/* What the parallel link needs of the kernel, beyond the unit tests' stand-in. */
#ifndef HARDWARE_KERNEL_H
#define HARDWARE_KERNEL_H

#include <assert.h>

#include "selftests/unit/kernel.h"

#define u16			__u16
#define ktime_t			s64
#define U8_MAX			UINT8_MAX
#define BITS_PER_BYTE		8
#define USEC_PER_SEC		1000000L
#define GENMASK(high, low)	((2UL << (high)) - (1UL << (low)))
#define max			MAX
#define max_t(type, a, b)	MAX((type)(a), (type)(b))
#define clamp_t(type, x, a, b)	min_t(type, max_t(type, x, a), b)
#define hweight8		__builtin_popcount
#define __ffs(x)		((unsigned long)__builtin_ctzl(x))

#define local_irq_save(flags)		((flags) = 0)
#define local_irq_restore(flags)	((void)(flags))
#define lockdep_assert_irqs_disabled	NOTHING
#define dev_warn(dev, ...)		fprintf(stderr, __VA_ARGS__)
#define dev_info			dev_warn

/* Have the simulation do one thing, and return its result. Only this moves the clock. */
int simulate(const char *action, long value);
s64 ktime_get(void);

#undef ktime_get_ns
#define ktime_get_ns			ktime_get
#define ktime_add_us(time, us)		((time) + 1000L * (us))
#define ktime_us_delta(a, b)		(((a) - (b)) / 1000)
#define ktime_before(a, b)		((a) < (b))
#define ktime_after(a, b)		((a) > (b))
#define cpu_relax()			simulate("wait", 10)
#define udelay(us)			simulate("wait", 1000L * (us))
#define usleep_range(us, ...)		udelay(us)
#define usleep_range_state		usleep_range
#define msleep(ms)			udelay(1000L * (ms))

#define PARPORT_CONTROL_STROBE		BIT(0)
#define PARPORT_CONTROL_AUTOFD		BIT(1)
#define PARPORT_CONTROL_INIT		BIT(2)
#define PARPORT_CONTROL_SELECT		BIT(3)
#define PARPORT_STATUS_ERROR		BIT(3)
#define PARPORT_STATUS_SELECT		BIT(4)
#define PARPORT_STATUS_PAPEROUT		BIT(5)
#define PARPORT_STATUS_ACK		BIT(6)
#define PARPORT_STATUS_BUSY		BIT(7)

#define parport_write_control(port, value)	simulate("write_control", (u8)(value))
#define parport_write_data(port, value)		simulate("write_data", (u8)(value))
#define parport_read_status(port)		simulate("read_status", 0)
#define parport_read_data(port)			simulate("read_data", 0)
#define parport_data_forward(port)		simulate("set_forward", 1)
#define parport_data_reverse(port)		simulate("set_forward", 0)

#endif
