// SPDX-License-Identifier: GPL-2.0-only
#include <linux/module.h>
#include <linux/reboot.h>

#include "ctl_node.h"
#include "nodes.h"
#include "power.h"

static int __init qst_init(void)
{
	int err = qst_nodes_init();

	if (err)
		return err;
	err = qst_ctl_node_init();
	if (err)
		qst_nodes_exit();
	else
		register_reboot_notifier(&qst_power_reboot_notifier);
	return err;
}
module_init(qst_init);

static void __exit qst_exit(void)
{
	unregister_reboot_notifier(&qst_power_reboot_notifier);
	qst_ctl_node_exit();
	qst_nodes_exit();
}
module_exit(qst_exit);

MODULE_DESCRIPTION("st-compatible tape driver for QIC-02, SCSI and ATAPI drives");
MODULE_LICENSE("GPL");
#ifdef QST_VERSION
MODULE_VERSION(QST_VERSION);
#endif
