/* SPDX-License-Identifier: GPL-2.0-only */
/* Every difference between the supported kernels, 6.1 to 6.12. */
#ifndef QST_COMPAT_H
#define QST_COMPAT_H

#include <linux/device.h>
#include <linux/fs.h>
#include <linux/version.h>

#define QST_KERNEL_SINCE(major, minor) (LINUX_VERSION_CODE >= KERNEL_VERSION(major, minor, 0))

#if QST_KERNEL_SINCE(6, 12)
#include <linux/unaligned.h>
#else
#include <asm/unaligned.h>
#endif

#endif
