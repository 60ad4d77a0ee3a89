// SPDX-License-Identifier: GPL-2.0-only
/*
 * The upper-level driver: binds every sequential-access device that no other
 * driver holds. Probing sends the drive nothing. The module has no device
 * alias, so installing it never takes a drive from st unasked.
 */
#include <linux/blkdev.h>
#include <linux/log2.h>
#include <linux/module.h>
#include <linux/slab.h>
#include <scsi/scsi_driver.h>
#include <scsi/scsi_host.h>

#include "scsi.h"

/* The first that matches wins, and the last matches all. */
static const struct qst_scsi_profile * const profiles[] = {
	&qst_ctt8000_profile,
	&qst_tdc3600_profile,
	&qst_tsz05_profile,
	&qst_ssc_profile,
};

#define VENDOR_BYTES	8
#define MODEL_BYTES	16

static bool begins_with(const char *field, size_t len, const char *name)
{
	while (len && *field == ' ') {
		field++;
		len--;
	}
	return strlen(name) <= len && !memcmp(field, name, strlen(name));
}

/* Do the names in the drive's INQUIRY data begin so, leading spaces apart? */
bool qst_scsi_is(const struct scsi_device *sdev, const char *vendor, const char *model)
{
	return begins_with(sdev->vendor, VENDOR_BYTES, vendor) &&
	       begins_with(sdev->model, MODEL_BYTES, model);
}

static const struct qst_scsi_profile *find_profile(const struct scsi_device *sdev)
{
	const struct qst_scsi_profile * const *profile = profiles;

	while (!(*profile)->matches(sdev))
		profile++;
	return *profile;
}

/* A buffer is mapped as one bio, in no more runs of pages than the adapter has segments. */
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
	traits.host_module = scsi->sdev->host->hostt->module;
	traits.mt_type = scsi2 ? MT_ISSCSI2 : MT_ISSCSI1;
	traits.max_transfer_bytes = min_not_zero(limit, (u64)traits.max_transfer_bytes);
	traits.max_segments = queue_max_segments(queue);
	traits.best_transfer_bytes = min3((u64)traits.best_transfer_bytes, limit,
					  (u64)queue_max_segments(queue) * PAGE_SIZE);
	/* A command over USB is mostly waiting, so the ring's overlap is worth its copy. */
	if (scsi->sdev->host->hostt->emulated)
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
	scsi->profile = find_profile(sdev);
	scsi->state = devm_kzalloc(dev, scsi->profile->state_bytes, GFP_KERNEL);
	if (!scsi->state)
		return -ENOMEM;
	scsi->lacks = scsi->profile->lacks;
	qst_scsi_init_attentions(scsi);
	traits = traits_of(scsi);

	/* Held for good: a drive that is powered down while idle forgets its place. */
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
