// SPDX-License-Identifier: GPL-2.0-only
/*
 * Fetch the sense data, error counter pages and TapeAlert flags that user space decodes.
 * A drive is asked only for the log pages that it lists. A command that fails is done
 * without, unless its sense is a UNIT ATTENTION or a deferred error that the core must hear of.
 */
#include <drivers/scsi/execute.h>
#include <drivers/scsi/reset_detect.h>
#include <drivers/scsi/sense.h>

#include "health.h"
#include "log.h"
#include "simple.h"

#define SUPPORTED_PAGES_LOG	0x00
#define TAPE_ALERT_LOG		0x2e
#define NR_ALERTS		64
#define ALERT_ACTIVE		BIT(0)

/* Returns @event if the core must hear of it, and otherwise %QST_OK. */
static enum qst_event unless_harmless(enum qst_event event)
{
	switch (event) {
	case QST_RESET:
	case QST_WRONG_POSITION:
	case QST_MEDIUM_CHANGED:
	case QST_WRITE_ERROR:
	case QST_TIMEOUT:
	case QST_FAULT:
	case QST_INTERRUPTED:
	case QST_GONE:
		return event;
	default:
		return QST_OK;
	}
}

/*
 * A profile that is based on a manual reads the counters in the sense data itself. Within a
 * write, REQUEST SENSE could take a deferred early warning away from the next WRITE.
 */
static enum qst_event fetch_sense(struct qst_drive *drive, struct qst_health *health)
{
	struct qst_scsi *scsi = to_scsi(drive);
	struct qst_scsi_reply reply;
	enum qst_event event;

	if (!qst_scsi_is_generic(drive) || scsi->motion.writing)
		return QST_OK;
	event = qst_scsi_request_sense(drive, &reply);
	if (event == QST_RESET || event == QST_MEDIUM_CHANGED) {
		qst_trust_drop_checkpoint(scsi);
		return event;
	}
	if (reply.key == UNIT_ATTENTION)
		qst_trust_unknown_ua(scsi);
	else if (reply.deferred && reply.key > RECOVERED_ERROR)
		return QST_WRITE_ERROR;
	/* Any other error is an old one, which its command has reported. */
	if (reply.sense[0]) {
		health->sense_len = qst_scsi_sense_len(&reply);
		memcpy(health->sense, reply.sense, health->sense_len);
	}
	return QST_OK;
}

/* Fetch a page into the page buffer. *@len is 0 if the drive does not give it. */
static enum qst_event fetch_page(struct qst_drive *drive, u8 code, u32 size, u32 *len)
{
	enum qst_event event = qst_scsi_log_sense_bytes(drive, code, size);

	*len = event ? 0 : qst_scsi_log_len(drive, size);
	return unless_harmless(event);
}

static enum qst_event keep_page(struct qst_drive *drive, u8 code, u8 *to, u32 *len)
{
	enum qst_event event = fetch_page(drive, code, QST_LOG_PAGE_BYTES, len);

	memcpy(to, to_scsi(drive)->page, *len);
	return event;
}

static enum qst_event fetch_alerts(struct qst_drive *drive, struct qst_health *health)
{
	u32 len;
	enum qst_event event = fetch_page(drive, TAPE_ALERT_LOG, QST_LOG_PAGE_BYTES, &len);
	u64 value;

	if (!len)
		return event;
	health->flags |= QST_HEALTH_HAS_ALERTS;
	for (int flag = 1; flag <= NR_ALERTS; flag++)
		if (qst_scsi_log_find(drive, len, flag, &value) && value & ALERT_ACTIVE)
			health->alerts |= BIT_ULL(flag - 1);
	return QST_OK;
}

enum qst_event qst_scsi_health(struct qst_drive *drive, struct qst_health *health)
{
	enum qst_event event = fetch_sense(drive, health);
	const u8 *page = to_scsi(drive)->page;
	u64 listed = 0;
	u32 len;

	if (event || qst_scsi_is_scsi1(to_scsi(drive)))
		return event;
	event = fetch_page(drive, SUPPORTED_PAGES_LOG, QST_SCSI_PAGE_BYTES, &len);
	for (u32 at = SSC_LOG_HEADER_BYTES; at < len; at++)
		listed |= BIT_ULL(page[at] & SSC_LOG_PAGE_CODE);

	if (!event && listed & BIT_ULL(SSC_WRITE_ERROR_LOG))
		event = keep_page(drive, SSC_WRITE_ERROR_LOG, health->write_log,
				  &health->write_log_len);
	if (!event && listed & BIT_ULL(SSC_READ_ERROR_LOG))
		event = keep_page(drive, SSC_READ_ERROR_LOG, health->read_log,
				  &health->read_log_len);
	/* The alerts come last, so that a change of cartridge cannot discard the new one's. */
	if (!event && listed & BIT_ULL(TAPE_ALERT_LOG))
		event = fetch_alerts(drive, health);
	return event;
}
