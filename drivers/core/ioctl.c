// SPDX-License-Identifier: GPL-2.0-only
/*
 * The ioctls of <uapi/qst.h> as a table: who may call each, and which of its
 * bytes must be 0. Copying and those checks are done here for all of them.
 */
#include <linux/capability.h>
#include <linux/slab.h>
#include <linux/string.h>
#include <linux/uaccess.h>

#include "core.h"

enum rule {
	CONTROL		= BIT(0),	/* the control node has it */
	FRESH		= BIT(1),	/* there, check the drive first if it is free */
	EXCLUSIVE	= BIT(2),	/* there, only if it is free */
	WRITABLE	= BIT(3),
	RAWIO		= BIT(4),
	NAMED		= BIT(5),	/* its argument starts with a name */
};

struct span {
	u16 offset;
	u16 size;
};

#define RESERVED(type) { offsetof(type, reserved), sizeof_field(type, reserved) }

static const struct entry {
	unsigned int cmd;
	int (*run)(struct qst_tape *tape, void *arg);
	u32 rules;
	struct span reserved;
} entries[] = {
	{ QSTIOC_GET_INFO, qst_get_info, CONTROL },
	{ QSTIOC_GET_STATUS, qst_get_status, CONTROL | FRESH },
	{ QSTIOC_GET_ERROR, qst_get_error, CONTROL, RESERVED(struct qst_error), },
	{ QSTIOC_GET_REASON, qst_get_reason, CONTROL },
	{ QSTIOC_GET_COUNTERS, qst_get_counters, CONTROL | FRESH },
	{ QSTIOC_TEST_PORT, qst_test_port, CONTROL | EXCLUSIVE },
	{ QSTIOC_GET_SETTING, qst_get_setting, NAMED, RESERVED(struct qst_setting), },
	{ QSTIOC_SET_SETTING, qst_set_setting, NAMED, RESERVED(struct qst_change), },
	{ QSTIOC_GET_PAGE, qst_get_page, RAWIO, RESERVED(struct qst_page), },
	{ QSTIOC_SET_PAGE, qst_set_page, WRITABLE | RAWIO, RESERVED(struct qst_page), },
	{ QSTIOC_GET_TEST, qst_get_test, CONTROL | NAMED, RESERVED(struct qst_test), },
	{ QSTIOC_RUN_TEST, qst_run_test, NAMED, RESERVED(struct qst_test), },
	{ QSTIOC_RECOVER, qst_recover, 0, RESERVED(struct qst_salvage), },
	{ QSTIOC_GET_BAD_BLOCK, qst_get_bad_block, 0, RESERVED(struct qst_salvage), },
	{ QSTIOC_VERIFY, qst_verify, 0, RESERVED(struct qst_motion), },
	{ QSTIOC_READ_REVERSE, qst_read_reverse, 0, RESERVED(struct qst_motion), },
	{ QSTIOC_SPACE_SEQUENTIAL, qst_space_sequential, 0, RESERVED(struct qst_motion), },
	{ QSTIOC_WRITE_PARTIAL, qst_write_partial, WRITABLE, RESERVED(struct qst_motion), },
	{ QSTIOC_SET_PARAMETERS, qst_set_parameters, WRITABLE | RAWIO,
	  RESERVED(struct qst_motion), },
	{ QSTIOC_COPY, qst_copy, WRITABLE | RAWIO, RESERVED(struct qst_copy), },
	{ QSTIOC_FIRMWARE, qst_firmware, WRITABLE | RAWIO, RESERVED(struct qst_firmware), },
	{ QSTIOC_UNLOAD_AT_END, qst_unload_at_end },
	{ QSTIOC_RESERVE, qst_reserve },
	{ QSTIOC_RELEASE, qst_release },
};

static const struct entry *find(unsigned int cmd)
{
	int i;

	for (i = 0; i < ARRAY_SIZE(entries); i++)
		if (entries[i].cmd == cmd)
			return &entries[i];
	return NULL;
}

bool qst_is_own_ioctl(unsigned int cmd)
{
	return find(cmd);
}

/* Would @cmd on the control node do better with the drive? */
bool qst_ioctl_wants_drive(unsigned int cmd)
{
	const struct entry *entry = find(cmd);

	return entry && entry->rules & (FRESH | EXCLUSIVE);
}

static int check_permission(struct qst_tape *tape, const struct entry *entry)
{
	if (entry->rules & RAWIO && !capable(CAP_SYS_RAWIO))
		return qst_refuse(tape, -EPERM, "that needs CAP_SYS_RAWIO");
	return entry->rules & WRITABLE ? qst_need_writable(tape) : 0;
}

static int fetch_argument(const struct entry *entry, void *data, const void __user *arg)
{
	if (!(_IOC_DIR(entry->cmd) & _IOC_WRITE))
		return 0;
	if (copy_from_user(data, arg, _IOC_SIZE(entry->cmd)))
		return -EFAULT;
	if (memchr_inv(data + entry->reserved.offset, 0, entry->reserved.size) ||
	    (entry->rules & NAMED && !memchr(data, 0, QST_NAME_BYTES)))
		return -EINVAL;
	return 0;
}

static int run(struct qst_tape *tape, const struct entry *entry, enum qst_access access, void *data)
{
	int err;

	if (access == QST_LOOKS_ON) {
		if (entry->rules & EXCLUSIVE)
			return -EBUSY;
		return (entry->cmd == QSTIOC_GET_COUNTERS ? qst_get_known_counters :
							    entry->run)(tape, data);
	}

	/* A drive that fails the check still has a status, which says so. */
	if (access == QST_BORROWS_TAPE && entry->rules & FRESH) {
		if (qst_check(tape, false) == -EINTR)
			return -EINTR;
		qst_journal_status(tape);
	}
	err = entry->run(tape, data);
	/* If the drive lost its place meanwhile, so has a program that has nothing in the ring. */
	if (!(entry->rules & CONTROL) && entry->cmd != QSTIOC_GET_BAD_BLOCK &&
	    qst_stream_idle(&tape->stream) && tape->head.lost)
		qst_arrive(tape, QST_OK);
	return err;
}

int qst_own_ioctl(struct qst_tape *tape, enum qst_access access, unsigned int cmd,
		  void __user *arg)
{
	const struct entry *entry = find(cmd);
	void *data;
	int err;

	if (!entry || (access != QST_HOLDS_TAPE && !(entry->rules & CONTROL)))
		return -ENOTTY;
	err = check_permission(tape, entry);
	if (err)
		return err;
	data = kzalloc(_IOC_SIZE(cmd), GFP_KERNEL);
	if (!data)
		return -ENOMEM;
	err = fetch_argument(entry, data, arg) ?: run(tape, entry, access, data);
	if (!err && _IOC_DIR(cmd) & _IOC_READ && copy_to_user(arg, data, _IOC_SIZE(cmd)))
		err = -EFAULT;
	kfree(data);
	return err;
}
