// SPDX-License-Identifier: GPL-2.0-only
/*
 * The ioctls of <uapi/qst.h>. A table gives the permissions and preconditions of
 * each. Those checks, and the copying of the argument, are done here for all.
 */
#include <linux/capability.h>
#include <linux/slab.h>
#include <linux/string.h>
#include <linux/uaccess.h>

#include "drive/errlog.h"
#include "buffer/ring.h"
#include "st/check.h"
#include "st/sync.h"
#include "ioctl/counters.h"
#include "ioctl/diagnose.h"
#include "ioctl/drive_ops.h"
#include "ioctl/health.h"
#include "ioctl/mode_page.h"
#include "ioctl/prepare.h"
#include "ioctl/query.h"
#include "ioctl/quirks.h"
#include "ioctl/recover.h"
#include "ioctl/settings.h"
#include "ioctl/table.h"
#include "ioctl/tape_ops.h"

enum flag {
	CONTROL_NODE	= BIT(0),	/* the control node offers it too */
	CHECKS_DRIVE	= BIT(1),	/* there, check the drive first if it is free */
	NEEDS_DRIVE	= BIT(2),	/* there, fail with EBUSY unless the drive is free */
	NEEDS_WRITE	= BIT(3),	/* the file must be open for writing */
	NEEDS_RAWIO	= BIT(4),	/* the caller must have CAP_SYS_RAWIO */
	NAMED		= BIT(5),	/* the argument starts with a name */
	NO_COMMAND	= BIT(6),	/* it sends no command, and leaves the position alone */
};

#define RESERVED(type) \
	.reserved = { offsetof(struct type, reserved), sizeof_field(struct type, reserved) }

/**
 * struct entry - one ioctl
 * @cmd: its number
 * @run: its handler, which gets a copy of the argument
 * @flags: from &enum flag
 * @reserved: the bytes of the argument that must be 0
 * @capability: the QST_CAP_* bit that the drive must have, or 0
 * @feature: what a drive without @capability is said to lack
 * @prepare: brings the drive into the state that @run needs, or NULL
 * @monitor: replaces @run for %QST_FROM_MONITOR, or NULL
 */
struct entry {
	unsigned int cmd;
	int (*run)(struct qst_tape *tape, void *arg);
	u32 flags;
	struct {
		u16 offset;
		u16 size;
	} reserved;
	u64 capability;
	const char *feature;
	int (*prepare)(struct qst_tape *tape);
	int (*monitor)(struct qst_tape *tape, void *arg);
};

static const struct entry entries[] = {
	{ QSTIOC_GET_INFO, qst_query_info, CONTROL_NODE },
	{ QSTIOC_GET_STATUS, qst_query_status, CONTROL_NODE | CHECKS_DRIVE },
	{ QSTIOC_GET_ERROR, qst_query_error, CONTROL_NODE, RESERVED(qst_error) },
	{ QSTIOC_GET_REASON, qst_query_reason, CONTROL_NODE },
	{ QSTIOC_GET_COUNTERS, qst_counters_ask, CONTROL_NODE | CHECKS_DRIVE,
	  .prepare = qst_sync_stop, .monitor = qst_counters_request },
	{ QSTIOC_GET_HEALTH, qst_health_ask, CONTROL_NODE | CHECKS_DRIVE,
	  .prepare = qst_sync_stop, .monitor = qst_health_recall },
	{ QSTIOC_TEST_PORT, qst_diagnose_port, CONTROL_NODE | NEEDS_DRIVE,
	  .prepare = qst_sync_stop },
	{ QSTIOC_GET_SETTING, qst_settings_get, NAMED, RESERVED(qst_setting),
	  .prepare = qst_sync_stop },
	{ QSTIOC_SET_SETTING, qst_settings_set, NAMED, RESERVED(qst_change) },
	{ QSTIOC_GET_QUIRK, qst_quirks_get, CONTROL_NODE | NAMED, RESERVED(qst_quirk) },
	{ QSTIOC_SET_QUIRK, qst_quirks_set, CONTROL_NODE | NEEDS_DRIVE | NAMED,
	  RESERVED(qst_change) },
	{ QSTIOC_GET_PAGE, qst_mode_page_get, NEEDS_RAWIO, RESERVED(qst_page) },
	{ QSTIOC_SET_PAGE, qst_mode_page_set, NEEDS_WRITE | NEEDS_RAWIO, RESERVED(qst_page) },
	{ QSTIOC_GET_TEST, qst_diagnose_get_test, CONTROL_NODE | NAMED, RESERVED(qst_test) },
	{ QSTIOC_RUN_TEST, qst_diagnose_run_test, NAMED, RESERVED(qst_test) },
	{ QSTIOC_RECOVER, qst_recover_unwritten, 0, RESERVED(qst_salvage),
	  .prepare = qst_sync_stop },
	{ QSTIOC_GET_BAD_BLOCK, qst_recover_bad_block, NO_COMMAND, RESERVED(qst_salvage) },
	{ QSTIOC_VERIFY, qst_tape_ops_verify, 0, RESERVED(qst_motion),
	  .capability = QST_CAP_VERIFY, .feature = "VERIFY" },
	{ QSTIOC_READ_REVERSE, qst_tape_ops_read_reverse, 0, RESERVED(qst_motion),
	  .capability = QST_CAP_READ_REVERSE, .feature = "READ REVERSE" },
	{ QSTIOC_SPACE_SEQUENTIAL, qst_tape_ops_space_sequential, 0, RESERVED(qst_motion),
	  .capability = QST_CAP_SPACE_SEQUENTIAL, .feature = "SPACE to sequential filemarks" },
	{ QSTIOC_WRITE_PARTIAL, qst_tape_ops_write_partial, NEEDS_WRITE, RESERVED(qst_motion),
	  .capability = QST_CAP_WRITE_PARTIAL, .feature = "partial blocks" },
	{ QSTIOC_SET_PARAMETERS, qst_drive_ops_set_parameters, NEEDS_WRITE | NEEDS_RAWIO,
	  RESERVED(qst_motion),
	  .capability = QST_CAP_PARAMETERS, .feature = "parameter block" },
	{ QSTIOC_COPY, qst_tape_ops_copy, NEEDS_WRITE | NEEDS_RAWIO, RESERVED(qst_copy),
	  .capability = QST_CAP_COPY, .feature = "COPY" },
	{ QSTIOC_FIRMWARE, qst_drive_ops_firmware, NEEDS_WRITE | NEEDS_RAWIO,
	  RESERVED(qst_firmware) },
	{ QSTIOC_UNLOAD_AT_END, qst_drive_ops_unload_at_end,
	  .capability = QST_CAP_UNLOAD_AT_END, .feature = "unload at the end of the tape",
	  .prepare = qst_prepare_cartridge },
	{ QSTIOC_UNLOAD, qst_drive_ops_unload, 0, RESERVED(qst_unload),
	  .capability = QST_CAP_UNLOAD_AT_END, .feature = "options for unloading" },
	{ QSTIOC_RESERVE, qst_drive_ops_reserve, .prepare = qst_sync_stop },
	{ QSTIOC_RELEASE, qst_drive_ops_release, .prepare = qst_sync_stop },
};

static const struct entry *find(unsigned int cmd)
{
	int i;

	for (i = 0; i < ARRAY_SIZE(entries); i++)
		if (entries[i].cmd == cmd)
			return &entries[i];
	return NULL;
}

bool qst_ioctl_is_own(unsigned int cmd)
{
	return find(cmd);
}

/* Should the control node borrow the drive for @cmd? */
bool qst_ioctl_wants_drive(unsigned int cmd)
{
	const struct entry *entry = find(cmd);

	return entry && entry->flags & (CHECKS_DRIVE | NEEDS_DRIVE);
}

static int check_permission(struct qst_tape *tape, const struct entry *entry)
{
	if (entry->flags & NEEDS_RAWIO && !capable(CAP_SYS_RAWIO))
		return qst_refuse(tape, -EPERM, "this ioctl needs CAP_SYS_RAWIO");
	return entry->flags & NEEDS_WRITE ? qst_prepare_open_for_writing(tape) : 0;
}

static int fetch_argument(const struct entry *entry, void *data, const void __user *arg)
{
	if (!(_IOC_DIR(entry->cmd) & _IOC_WRITE))
		return 0;
	if (copy_from_user(data, arg, _IOC_SIZE(entry->cmd)))
		return -EFAULT;
	if (memchr_inv(data + entry->reserved.offset, 0, entry->reserved.size) ||
	    (entry->flags & NAMED && !memchr(data, 0, QST_NAME_BYTES)))
		return -EINVAL;
	return 0;
}

static int check_and_run(struct qst_tape *tape, const struct entry *entry, void *data)
{
	int err;

	if (entry->capability & ~tape->info.capabilities)
		return qst_prepare_refuse_missing(tape, entry->feature);
	if (entry->prepare) {
		err = entry->prepare(tape);
		if (err)
			return err;
	}
	return entry->run(tape, data);
}

static int run(struct qst_tape *tape, const struct entry *entry, enum qst_ioctl_caller caller,
	       void *data)
{
	int err;

	if (caller == QST_FROM_MONITOR) {
		if (entry->flags & NEEDS_DRIVE)
			return -EBUSY;
		return entry->monitor ? entry->monitor(tape, data) : entry->run(tape, data);
	}

	/* A drive that fails the check still has a status, which says so. */
	if (caller == QST_FROM_CONTROL_NODE && entry->flags & CHECKS_DRIVE) {
		if (qst_check_for_monitor(tape) == -EINTR)
			return -EINTR;
		qst_query_save_status(tape);
	}
	err = check_and_run(tape, entry, data);
	/* If the drive has lost its position, so has a program with nothing left in the ring. */
	if (!(entry->flags & (CONTROL_NODE | NO_COMMAND)) && qst_ring_is_unused(tape))
		qst_sync_discard_if_lost(tape);
	return err;
}

int qst_ioctl(struct qst_tape *tape, enum qst_ioctl_caller caller, unsigned int cmd,
	      void __user *arg)
{
	const struct entry *entry = find(cmd);
	void *data;
	int err;

	if (!entry || (caller != QST_FROM_TAPE_NODE && !(entry->flags & CONTROL_NODE)))
		return -ENOTTY;
	err = check_permission(tape, entry);
	if (err)
		return err;
	data = kzalloc(_IOC_SIZE(cmd), GFP_KERNEL);
	if (!data)
		return -ENOMEM;
	err = fetch_argument(entry, data, arg);
	if (!err)
		err = run(tape, entry, caller, data);
	if (!err && _IOC_DIR(cmd) & _IOC_READ && copy_to_user(arg, data, _IOC_SIZE(cmd)))
		err = -EFAULT;
	kfree(data);
	return err;
}
