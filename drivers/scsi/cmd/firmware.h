/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_SCSI_CMD_FIRMWARE_H
#define QST_SCSI_CMD_FIRMWARE_H

#include <drivers/scsi/device.h>

enum qst_event qst_scsi_prepare_download(struct qst_drive *drive, void *image,
					 struct qst_firmware *request);
enum qst_event qst_scsi_download(struct qst_drive *drive, void *image, struct qst_firmware *request,
				 bool completes_early);
enum qst_event qst_scsi_firmware(struct qst_drive *drive, void *image,
				 struct qst_firmware *request);

#endif
