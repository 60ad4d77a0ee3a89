// SPDX-License-Identifier: GPL-2.0-only
/*
 * The upper-level driver for SCSI and ATAPI tapes. It binds every sequential-access device
 * that no other driver holds, and sends it no command at probe. The module has no device
 * alias, so installing it does not take drives away from st.
 */
#include <linux/module.h>
#include <linux/slab.h>
#include <scsi/scsi_driver.h>

#include "identify.h"
#include "midlayer.h"
#include "ops.h"
#include "profiles/table.h"
#include "reset_detect.h"

static int qst_scsi_probe(struct scsi_device *sdev)
{
	struct device *dev = &sdev->sdev_gendev;
	struct qst_traits traits;
	struct qst_scsi *scsi;
	int err;

	if (sdev->type != TYPE_TAPE)
		return -ENODEV;
	if (qst_scsi_is_onstream(sdev)) {
		sdev_printk(KERN_NOTICE, sdev,
			    "not binding an OnStream ADR-1 drive, which needs its frames built by the host\n");
		return -ENODEV;
	}
	scsi = devm_kzalloc(dev, sizeof(*scsi), GFP_KERNEL);
	if (!scsi)
		return -ENOMEM;
	scsi->page = (u8 *)devm_get_free_pages(dev, GFP_KERNEL, 0);
	if (!scsi->page)
		return -ENOMEM;
	scsi->sdev = sdev;
	scsi->hides_resets = qst_midlayer_hides_resets(sdev);
	traits = qst_identify_by_name(scsi);
	qst_trust_init(scsi);

	/* Block runtime suspend until removal: a drive that is powered down loses its position. */
	err = scsi_autopm_get_device(sdev);
	if (err)
		return err;
	scsi->drive = qst_register(dev, &qst_scsi_ops, &traits, scsi);
	if (IS_ERR(scsi->drive)) {
		scsi_autopm_put_device(sdev);
		return PTR_ERR(scsi->drive);
	}
	qst_identify(scsi->drive, sdev->vendor, sdev->model, sdev->rev);
	dev_set_drvdata(dev, scsi);
	return 0;
}

static void qst_scsi_remove(struct scsi_device *sdev)
{
	struct qst_scsi *scsi = dev_get_drvdata(&sdev->sdev_gendev);

	qst_unregister(scsi->drive);
	scsi_autopm_put_device(sdev);
}

QST_DEFINE_SCSI_DRIVER(qst_scsi_driver, qst_scsi_probe, qst_scsi_remove);

static int __init qst_scsi_init(void)
{
	return scsi_register_driver(qst_scsi_driver_handle(&qst_scsi_driver));
}
module_init(qst_scsi_init);

static void __exit qst_scsi_exit(void)
{
	scsi_unregister_driver(qst_scsi_driver_handle(&qst_scsi_driver));
}
module_exit(qst_scsi_exit);

MODULE_DESCRIPTION("qst back end for SCSI and ATAPI tape drives");
MODULE_LICENSE("GPL");
