// SPDX-License-Identifier: GPL-2.0-only
/*
 * The upper-level driver for SCSI and ATAPI tapes. It binds every sequential-access device
 * that no other driver holds, and sends it no command at probe. The module has no device
 * alias, so installing it does not take drives away from st.
 */
#include <linux/blkdev.h>
#include <linux/log2.h>
#include <linux/module.h>
#include <linux/slab.h>
#include <scsi/scsi_driver.h>

#include "midlayer.h"
#include "ops.h"
#include "profiles/table.h"
#include "reset_detect.h"

/* A buffer is mapped as one bio, with one segment for each run of contiguous pages. */
static u64 longest_transfer(struct request_queue *queue)
{
	u64 run = rounddown_pow_of_two(clamp_t(unsigned long, queue_max_segment_size(queue),
					       PAGE_SIZE, PAGE_SIZE << QST_MAX_RUN_ORDER));

	return min3((u64)queue_max_hw_sectors(queue) << SECTOR_SHIFT,
		    (u64)UIO_MAXIOV * PAGE_SIZE, run * queue_max_segments(queue));
}

static struct qst_traits traits_of(struct qst_scsi *scsi)
{
	struct request_queue *queue = scsi->sdev->request_queue;
	struct qst_traits traits = scsi->profile->traits;
	bool scsi2 = !qst_scsi_is_scsi1(scsi);
	u64 limit = longest_transfer(queue);

	traits.transport = "scsi";
	traits.profile = scsi->profile->name;
	traits.host_module = qst_midlayer_host_module(scsi->sdev);
	traits.mt_type = scsi2 ? MT_ISSCSI2 : MT_ISSCSI1;
	traits.max_transfer_bytes = min_not_zero(limit, (u64)traits.max_transfer_bytes);
	traits.max_segments = queue_max_segments(queue);
	traits.best_transfer_bytes = min3((u64)traits.best_transfer_bytes, limit,
					  (u64)queue_max_segments(queue) * PAGE_SIZE);
	/* A USB command spends most of its time waiting, so the ring is faster than direct I/O. */
	if (qst_midlayer_is_emulated(scsi->sdev))
		traits.flags &= ~QST_MAPS_PAGES;
	if (scsi2) {
		traits.options |= MT_ST_CAN_BSR;
	} else {
		traits.flags &= ~QST_PARTITIONS;
		scsi->lacks |= QST_LACKS_PAGE_FORMAT | QST_LACKS_CAPACITY_LOG;
	}
	return traits;
}

static int qst_scsi_probe(struct scsi_device *sdev)
{
	struct device *dev = &sdev->sdev_gendev;
	struct qst_traits traits;
	struct qst_scsi *scsi;
	int err;

	if (sdev->type != TYPE_TAPE)
		return -ENODEV;
	scsi = devm_kzalloc(dev, sizeof(*scsi), GFP_KERNEL);
	if (!scsi)
		return -ENOMEM;
	scsi->page = (u8 *)devm_get_free_pages(dev, GFP_KERNEL, 0);
	if (!scsi->page)
		return -ENOMEM;
	scsi->sdev = sdev;
	scsi->profile = qst_scsi_find_profile(sdev);
	scsi->state = devm_kzalloc(dev, scsi->profile->state_bytes, GFP_KERNEL);
	if (!scsi->state)
		return -ENOMEM;
	scsi->lacks = scsi->profile->lacks;
	scsi->hides_resets = qst_midlayer_hides_resets(sdev);
	qst_trust_init(scsi);
	traits = traits_of(scsi);

	/* Block runtime suspend until removal: a drive that is powered down loses its position. */
	err = scsi_autopm_get_device(sdev);
	if (err)
		return err;
	blk_queue_rq_timeout(sdev->request_queue, scsi->profile->timeout_s[QST_SCSI_SHORT] * HZ);
	scsi->drive = qst_register(dev, scsi->lacks & QST_LACKS_COMPRESSION ?
					&qst_scsi_ops_uncompressed : &qst_scsi_ops, &traits, scsi);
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
