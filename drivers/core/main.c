// SPDX-License-Identifier: GPL-2.0-only
#include <linux/module.h>
#include <linux/reboot.h>

#include "core.h"

#define CREATE_TRACE_POINTS
#include "trace.h"

static int __init qst_init(void)
{
	int err = qst_nodes_init();

	if (err)
		return err;
	err = qst_control_init();
	if (err)
		qst_nodes_exit();
	else
		register_reboot_notifier(&qst_reboot_notifier);
	return err;
}
module_init(qst_init);

static void __exit qst_exit(void)
{
	unregister_reboot_notifier(&qst_reboot_notifier);
	qst_control_exit();
	qst_nodes_exit();
}
module_exit(qst_exit);

MODULE_DESCRIPTION("st-compatible tape driver for QIC-02, SCSI and ATAPI drives");
MODULE_LICENSE("GPL");
