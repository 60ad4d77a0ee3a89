// SPDX-License-Identifier: GPL-2.0-only
/*
 * Download and save microcode with one WRITE BUFFER (SCSI-2 8.2.17). After that the drive gets
 * only TEST UNIT READY and INQUIRY, and the call does not return while the drive may still be
 * programming its memory.
 */
#include <linux/blkdev.h>
#include <linux/delay.h>
#include <linux/mm.h>

#include <drivers/scsi/execute.h>

#include "firmware.h"
#include "simple.h"

#define MODE_DOWNLOAD_AND_SAVE	5
#define CODE_BECOMING_READY	0x0401
#define RESTART_WAIT_S		300
#define RESTART_POLL_MS		250

struct inquiry_data {
	u8 header[8];
	u8 vendor[8];
	u8 product[16];
	u8 revision[4];
} __packed;

/* Send INQUIRY, because the mid-layer's copy of the data dates from the bus scan. */
static enum qst_event identify(struct qst_drive *drive, char *revision)
{
	struct qst_scsi_command command = { .cdb = { INQUIRY, [4] = sizeof(struct inquiry_data) } };
	const struct inquiry_data *data = (void *)to_scsi(drive)->page;
	enum qst_event event = qst_scsi_query(drive, &command, sizeof(*data));

	if (!event) {
		qst_identify(drive, data->vendor, data->product, data->revision);
		qst_escape(revision, QST_NAME_BYTES, data->revision, sizeof(data->revision));
	}
	return event;
}

/* Check that the host can send @image in one piece, and fill in the old revision. */
enum qst_event qst_scsi_prepare_download(struct qst_drive *drive, void *image,
					 struct qst_firmware *request)
{
	u64 limit = drive->traits.max_transfer_bytes;

	if (is_vmalloc_addr(image))
		limit = min_t(u64, limit,
			      queue_max_segments(to_scsi(drive)->sdev->request_queue) * PAGE_SIZE);
	if (request->size > limit) {
		qst_explain(drive, "the firmware has %u bytes; the adapter carries %llu at once",
			    request->size, limit);
		return QST_TOO_LARGE;
	}
	return identify(drive, request->old_revision);
}

/*
 * Wait for the new firmware to answer. If WRITE BUFFER @completes_early, the drive seems ready
 * throughout, so only a UNIT ATTENTION or a new revision shows that the download has ended.
 */
static enum qst_event await_restart(struct qst_drive *drive, struct qst_firmware *request,
				    bool completes_early)
{
	unsigned long deadline = jiffies + RESTART_WAIT_S * HZ;
	bool restarted = !completes_early;
	struct qst_scsi_reply reply;

	do {
		enum qst_event event = qst_scsi_send(drive, &qst_scsi_test_unit_ready, &reply);
		bool steady = !event || (reply.key == NOT_READY && !reply.deferred &&
					 reply.code != CODE_BECOMING_READY);

		if (event == QST_GONE)
			return event;
		if (reply.key == ILLEGAL_REQUEST)
			return QST_REFUSED;
		if (reply.key == HARDWARE_ERROR || reply.key == MEDIUM_ERROR || reply.deferred)
			return QST_FAULT;
		restarted |= reply.key == UNIT_ATTENTION;
		if (steady && !identify(drive, request->new_revision) &&
		    (restarted || strcmp(request->new_revision, request->old_revision)))
			return QST_OK;
		msleep(RESTART_POLL_MS);
	} while (time_before(jiffies, deadline));
	qst_explain(drive, "the firmware was sent, but the drive has not restarted");
	return QST_TIMEOUT;
}

enum qst_event qst_scsi_download(struct qst_drive *drive, void *image, struct qst_firmware *request,
				 bool completes_early)
{
	struct qst_scsi_command command = {
		.cdb = { WRITE_BUFFER, MODE_DOWNLOAD_AND_SAVE },
		.direction = DMA_TO_DEVICE,
		.duration = QST_SCSI_LONG,
		.data = image,
		.len = request->size,
	};
	enum qst_event event;

	put_unaligned_be24(request->size, &command.cdb[6]);
	event = qst_scsi_simple(drive, &command);
	if (event)
		return event;
	return await_restart(drive, request, completes_early);
}

enum qst_event qst_scsi_firmware(struct qst_drive *drive, void *image, struct qst_firmware *request)
{
	enum qst_event event;

	/* Before SCSI-2 the opcode of WRITE BUFFER was vendor-specific. */
	if (qst_scsi_is_scsi1(to_scsi(drive))) {
		qst_explain(drive, "SCSI-1 has no command to download firmware");
		return QST_UNSUPPORTED;
	}
	event = qst_scsi_prepare_download(drive, image, request);
	if (event || request->flags & QST_FIRMWARE_DRY_RUN)
		return event;
	return qst_scsi_download(drive, image, request, false);
}
