// SPDX-License-Identifier: GPL-2.0-only
/*
 * The ioctls that get and set a quirk by name. A quirk is something that the back end assumes
 * about the drive, whereas a setting is sent to the drive. So a quirk can be set before the
 * drive has had its first command.
 */
#include <linux/capability.h>
#include <linux/slab.h>
#include <linux/string.h>

#include "drive/command.h"
#include "drive/errlog.h"
#include "ioctl/prepare.h"
#include "ioctl/quirks.h"

static bool fetch(struct qst_tape *tape, u32 index, struct qst_quirk *quirk)
{
	memset(quirk, 0, sizeof(*quirk));
	quirk->index = index;
	return qst_cmd_get_quirk(tape, quirk);
}

static int find(struct qst_tape *tape, const char *name, struct qst_quirk *quirk)
{
	for (u32 index = 0; fetch(tape, index, quirk); index++)
		if (!strcmp(quirk->name, name))
			return 0;
	return -ENOENT;
}

int qst_quirks_get(struct qst_tape *tape, void *arg)
{
	struct qst_quirk *quirk = arg;
	char name[QST_NAME_BYTES];

	if (!quirk->name[0])
		return fetch(tape, quirk->index, quirk) ? 0 : -ENOENT;
	strscpy(name, quirk->name, sizeof(name));
	return find(tape, name, quirk);
}

static int set(struct qst_tape *tape, const struct qst_quirk *quirk, s64 value)
{
	int err;

	if (value != QST_QUIRK_DEFAULT && (value < quirk->min || value > quirk->max))
		return qst_refuse(tape, -ERANGE, "%s cannot be %lld; it takes %lld to %lld",
				  quirk->name, value, quirk->min, quirk->max);
	err = qst_prepare_between_files(tape);
	if (!err)
		qst_cmd_set_quirk(tape, quirk->index, value);
	return err;
}

int qst_quirks_set(struct qst_tape *tape, void *arg)
{
	const struct qst_change *change = arg;
	struct qst_quirk *quirk;
	int err;

	if (change->flags)
		return -EINVAL;
	/* A wrong quirk puts the data of later users at risk. */
	if (!capable(CAP_SYS_ADMIN))
		return qst_refuse(tape, -EPERM, "setting a quirk needs CAP_SYS_ADMIN");
	quirk = kmalloc(sizeof(*quirk), GFP_KERNEL);
	if (!quirk)
		return -ENOMEM;
	err = find(tape, change->name, quirk);
	if (!err)
		err = set(tape, quirk, change->value);
	kfree(quirk);
	return err;
}
