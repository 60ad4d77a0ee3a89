// SPDX-License-Identifier: GPL-2.0-only
#include <linux/module.h>
#include <linux/reboot.h>
#include <linux/suspend.h>

#include "ctl_node.h"
#include "monitor.h"
#include "nodes.h"
#include "power.h"

static int __init qst_init(void)
{
	int err = qst_nodes_init();

	if (err)
		return err;
	err = qst_ctl_node_init();
	if (err) {
		qst_nodes_exit();
		return err;
	}
	register_reboot_notifier(&qst_power_reboot_notifier);
	register_pm_notifier(&qst_monitor_pm_notifier);
	return 0;
}
module_init(qst_init);

static void __exit qst_exit(void)
{
	unregister_pm_notifier(&qst_monitor_pm_notifier);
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
