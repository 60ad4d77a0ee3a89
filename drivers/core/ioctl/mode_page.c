// SPDX-License-Identifier: GPL-2.0-only
/* The ioctls that read and write raw mode pages. */
#include <linux/slab.h>
#include <linux/string.h>

#include "drive/command.h"
#include "drive/head.h"
#include "drive/resend.h"
#include "st/check.h"
#include "st/sync.h"
#include "ioctl/mode_page.h"
#include "ioctl/prepare.h"

#define MAX_PAGE_CODE		0x3f
#define FIRST_PARTITION_PAGE	0x11
#define LAST_PARTITION_PAGE	0x14

int qst_mode_page_get(struct qst_tape *tape, void *arg)
{
	struct qst_page *page = arg;
	int err;

	if (page->code > MAX_PAGE_CODE || page->values > QST_PAGE_SAVED || page->flags)
		return -EINVAL;
	page->len = 0;
	memset(page->data, 0, sizeof(page->data));
	err = qst_sync_stop(tape);
	if (err)
		return err;
	return qst_control_errno(tape, qst_cmd_get_page(tape, page), "such mode page");
}

int qst_mode_page_set(struct qst_tape *tape, void *arg)
{
	const struct qst_page *page = arg;
	struct qst_resend_entry *entry;
	int err;

	if (page->code > MAX_PAGE_CODE || page->values || page->flags & ~QST_CHANGE_SAVE ||
	    !page->len || page->len > sizeof(page->data))
		return -EINVAL;
	entry = kzalloc(sizeof(*entry), GFP_KERNEL);
	if (!entry)
		return -ENOMEM;
	err = qst_prepare_new_setting(tape);
	if (!err)
		err = qst_control_errno(tape, qst_cmd_set_page(tape, page), "such mode page");
	if (err) {
		kfree(entry);
		return err;
	}

	/* A partition page formats the tape, so it must never be sent again. */
	if (page->code >= FIRST_PARTITION_PAGE && page->code <= LAST_PARTITION_PAGE) {
		kfree(entry);
		qst_head_invalidate(tape, QST_TAPE_REFORMATTED);
		qst_sync_discard_ring(tape);
	} else {
		entry->page = *page;
		entry->page.flags = 0;
		qst_resend_add(tape, entry);
	}
	return qst_check_drive(tape, false);
}
