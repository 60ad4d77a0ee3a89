// SPDX-License-Identifier: GPL-2.0-only
/*
 * The back end's settings and mode pages that the user has changed. A reset or a
 * new cartridge may undo them, so they are then sent again, in the same order.
 */
#include <linux/slab.h>

#include "drive/command.h"
#include "drive/event.h"
#include "drive/resend.h"

/* Take over @entry, which kmalloc() gave. It replaces an older one for the same setting. */
void qst_resend_add(struct qst_tape *tape, struct qst_resend_entry *entry)
{
	struct qst_resend_entry *old;

	list_for_each_entry(old, &tape->resend_list, link) {
		if (old->def == entry->def && old->page.code == entry->page.code) {
			list_del(&old->link);
			kfree(old);
			break;
		}
	}
	list_add_tail(&entry->link, &tape->resend_list);
}

/* Send all of them, and return the first error. */
int qst_resend_all(struct qst_tape *tape)
{
	struct qst_resend_entry *entry;
	enum qst_event event;
	int err = 0;

	list_for_each_entry(entry, &tape->resend_list, link) {
		if (entry->def)
			event = qst_cmd_set_setting(tape, entry->def, entry->value, false);
		else
			event = qst_cmd_set_page(tape, &entry->page);
		if (!err)
			err = qst_errno(event);
	}
	return err;
}

void qst_resend_destroy(struct qst_tape *tape)
{
	struct qst_resend_entry *entry, *next;

	list_for_each_entry_safe(entry, next, &tape->resend_list, link)
		kfree(entry);
	INIT_LIST_HEAD(&tape->resend_list);
}
