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

/* A member of struct parport_driver that had to be set until it was removed. */
#if QST_KERNEL_SINCE(6, 11)
#define QST_PARPORT_DEVMODEL
#else
#define QST_PARPORT_DEVMODEL		.devmodel = true,
#endif

/* The second argument of scsi_ioctl(). */
#if QST_KERNEL_SINCE(6, 5)
#define qst_scsi_ioctl_mode(file)	(!!((file)->f_mode & FMODE_WRITE))
#else
#define qst_scsi_ioctl_mode(file)	((file)->f_mode)
#endif

/* libata's reset methods moved into a member of their own during 6.12's stable series. */
#ifdef QST_HAVE_ATA_RESET_OPERATIONS
#define QST_ATA_RESET_OP(name)	reset.name
#else
#define QST_ATA_RESET_OP(name)	name
#endif

/* The qc_fill_rtf method of a port that has filled in the result already. */
struct ata_queued_cmd;
#if QST_KERNEL_SINCE(6, 3)
static inline void qst_ata_keep_result_tf(struct ata_queued_cmd *qc) { }
#else
static inline bool qst_ata_keep_result_tf(struct ata_queued_cmd *qc) { return true; }
#endif

#endif
