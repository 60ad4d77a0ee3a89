// SPDX-License-Identifier: GPL-2.0-only
/*
 * The Bulk-Only transport; sections are those of its specification, 1.0.
 *
 * A command is sent once. Whatever is not a valid and meaningful status for it
 * (6.3) is VERDICT_BROKEN, but for three habits of real adapters: an empty
 * packet before the status, an odd signature that is always the same, and the
 * status where data is due. That last is told from data by the command's tag,
 * which a tape cannot foresee: tags start at random.
 *
 * A command's transfers are submitted together, as 3.3 allows, unless the adapter
 * is one that has only ever been seen to take them in turn. But the status is
 * never queued behind incoming data: QEMU's adapter then fails to send it.
 */
#include <endian.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#include "adapter.h"

#define CLASS_REQUEST		(LIBUSB_REQUEST_TYPE_CLASS | LIBUSB_RECIPIENT_INTERFACE)
#define REQUEST_GET_MAX_LUN	0xfe
#define REQUEST_RESET		0xff

#define CBW_SIGNATURE		0x43425355
#define CBW_DATA_IN		0x80
#define CSW_PASSED		0x00
#define CSW_FAILED		0x01
#define CSW_PHASE_ERROR		0x02

#define SLOW_PAUSE_US		125

struct cbw {
	uint32_t signature;
	uint32_t tag;
	uint32_t len;
	uint8_t flags;
	uint8_t lun;
	uint8_t cdb_len;
	uint8_t cdb[QST_BRIDGE_CDB_BYTES];
} __attribute__((packed));

struct csw {
	uint32_t signature;
	uint32_t tag;
	uint32_t residue;
	uint8_t status;
} __attribute__((packed));

/* A whole packet, so that a status that is too long is seen as such. */
union status_packet {
	struct csw csw;
	uint8_t bytes[MAX_PACKET_BYTES];
};

/* One command's passage. */
struct passage {
	struct adapter *adapter;
	struct command *cmd;
	struct cbw cbw;
	union status_packet status;
	/* These were submitted with the command. */
	bool data_queued, status_queued;
};

static void submit_command(struct passage *passage)
{
	struct adapter *adapter = passage->adapter;
	const struct command *cmd = passage->cmd;

	passage->cbw = (struct cbw){
		.signature = htole32(CBW_SIGNATURE),
		.tag = htole32(++adapter->tag),
		.len = htole32(cmd->len),
		.flags = cmd->len && cmd->in ? CBW_DATA_IN : 0,
		.lun = adapter->family->address ? adapter->family->address(cmd) : cmd->lun,
		.cdb_len = cmd->cdb_len,
	};
	memcpy(passage->cbw.cdb, cmd->cdb, cmd->cdb_len);
	adapter_submit_bulk(adapter, PHASE_COMMAND, false, &passage->cbw, sizeof(passage->cbw));
}

static void submit_data(struct passage *passage)
{
	struct adapter *adapter = passage->adapter;
	const struct command *cmd = passage->cmd;
	uint32_t len = cmd->len;

	/* An early status needs room even in a short read. Other adapters may fill all of it. */
	if (cmd->in && adapter->quirks & QUIRK_SKIPS_DATA)
		len = roundup(len, adapter->packet_bytes);
	adapter_submit_bulk(adapter, PHASE_DATA, cmd->in, cmd->data, len);
}

static void submit_status(struct passage *passage)
{
	adapter_submit_bulk(passage->adapter, PHASE_STATUS, true, &passage->status,
			    MAX(passage->adapter->packet_bytes, sizeof(struct csw)));
}

static bool finish_command(struct adapter *adapter)
{
	struct transfer *transfer = &adapter->transfers[PHASE_COMMAND];
	enum libusb_transfer_status status = usb_await(&adapter->usb, transfer);

	if (status || transfer->urb->actual_length != sizeof(struct cbw)) {
		blame(adapter, VERDICT_BROKEN, "command phase: %s", usb_status_text(status));
		return false;
	}
	if (adapter->quirks & QUIRK_SLOW)
		usleep(SLOW_PAUSE_US);
	return true;
}

/* The status came as the data's last packet, with no data or only full packets before it. */
static bool take_early_status(struct adapter *adapter, struct command *cmd, struct csw *taken)
{
	struct csw csw;

	if (!cmd->in || cmd->done < sizeof(csw) ||
	    (cmd->done - sizeof(csw)) % adapter->packet_bytes)
		return false;
	memcpy(&csw, cmd->data + cmd->done - sizeof(csw), sizeof(csw));
	if (le32toh(csw.tag) != adapter->tag ||
	    (adapter->signature && le32toh(csw.signature) != adapter->signature))
		return false;
	*taken = csw;
	cmd->done -= sizeof(csw);
	adapter->quirks |= QUIRK_SKIPS_DATA;
	return true;
}

/* 6.7.2 and 6.7.3: a stall only ends the data, and the status follows. */
static bool move_data(struct passage *passage)
{
	struct adapter *adapter = passage->adapter;
	struct transfer *transfer = &adapter->transfers[PHASE_DATA];
	struct command *cmd = passage->cmd;
	enum libusb_transfer_status status;

	if (!passage->data_queued)
		submit_data(passage);
	status = usb_await(&adapter->usb, transfer);
	cmd->done = transfer->urb->actual_length;
	if (!status || (status == LIBUSB_TRANSFER_STALL && !adapter_clear_halt(adapter, cmd->in)))
		return true;
	if (status == LIBUSB_TRANSFER_OVERFLOW && cmd->len < sizeof(struct csw))
		adapter->quirks |= QUIRK_SKIPS_DATA;
	blame(adapter, VERDICT_BROKEN, "data phase: %s", usb_status_text(status));
	return false;
}

/* 5.3.3, figure 2: after a stall the status is asked for once more. */
static bool receive_status(struct passage *passage)
{
	struct adapter *adapter = passage->adapter;
	struct transfer *transfer = &adapter->transfers[PHASE_STATUS];
	bool stalled = false, was_empty = false;
	enum libusb_transfer_status status;
	int len;

	if (!passage->status_queued)
		submit_status(passage);
	for (;; submit_status(passage)) {
		status = usb_await(&adapter->usb, transfer);
		len = transfer->urb->actual_length;
		if (!status && len == sizeof(struct csw))
			return true;
		if (!status && !len && !was_empty)
			was_empty = true;
		else if (status == LIBUSB_TRANSFER_STALL && !stalled &&
			 !adapter_clear_halt(adapter, true))
			stalled = true;
		else
			break;
	}
	if (status)
		blame(adapter, VERDICT_BROKEN, "status phase: %s", usb_status_text(status));
	else
		blame(adapter, VERDICT_BROKEN, "a status of %d bytes, not %zu", len,
		      sizeof(struct csw));
	return false;
}

static enum verdict judge_class(struct adapter *adapter, struct command *cmd, uint8_t code)
{
	switch (code) {
	case CSW_PASSED:
		cmd->status = STATUS_GOOD;
		return VERDICT_STATUS;
	case CSW_FAILED:
		cmd->status = STATUS_CHECK_CONDITION;
		return VERDICT_STATUS;
	case CSW_PHASE_ERROR:
		return blame(adapter, VERDICT_BROKEN, "phase error");
	default:
		return blame(adapter, VERDICT_BROKEN, "unknown status 0x%02x", code);
	}
}

static enum verdict judge(struct adapter *adapter, struct command *cmd, const struct csw *csw)
{
	uint32_t residue = adapter->quirks & QUIRK_BAD_RESIDUE ? 0 : le32toh(csw->residue);
	enum verdict verdict;

	if (le32toh(csw->tag) != adapter->tag)
		return blame(adapter, VERDICT_BROKEN, "a status with the wrong tag");
	adapter->signature = adapter->signature ?: le32toh(csw->signature);
	if (le32toh(csw->signature) != adapter->signature)
		return blame(adapter, VERDICT_BROKEN, "a status with the wrong signature");
	if (cmd->done > cmd->len)
		return blame(adapter, VERDICT_BROKEN, "data phase: more data than was asked for");

	verdict = (adapter->family->judge ?: judge_class)(adapter, cmd, csw->status);
	if (verdict != VERDICT_STATUS)
		return verdict;
	if (residue > cmd->len)
		return blame(adapter, VERDICT_BROKEN, "a residue of %u in a transfer of %u bytes",
			     residue, cmd->len);
	/* 6.7: what passed beyond that was padding, or was thrown away. */
	if (cmd->done > cmd->len - residue)
		cmd->done = cmd->len - residue;
	return verdict;
}

/* Should the command be lost on the wire, its data must not pass for one. */
static bool may_queue(const struct adapter *adapter, const struct command *cmd)
{
	return !(adapter->quirks & (QUIRK_IN_TURN | QUIRK_SLOW)) &&
	       (cmd->in || cmd->len % adapter->packet_bytes != sizeof(struct cbw));
}

static enum verdict exchange(struct adapter *adapter, struct command *cmd)
{
	enum verdict verdict = VERDICT_BROKEN;
	struct passage passage;

	passage.adapter = adapter;
	passage.cmd = cmd;
	passage.data_queued = may_queue(adapter, cmd) && cmd->len;
	passage.status_queued = may_queue(adapter, cmd) && !(cmd->len && cmd->in);
	submit_command(&passage);
	if (passage.data_queued)
		submit_data(&passage);
	if (passage.status_queued)
		submit_status(&passage);

	if (finish_command(adapter) && (!cmd->len || move_data(&passage)) &&
	    (take_early_status(adapter, cmd, &passage.status.csw) || receive_status(&passage)))
		verdict = judge(adapter, cmd, &passage.status.csw);
	usb_cancel(&adapter->usb, &adapter->transfers[PHASE_DATA]);
	usb_cancel(&adapter->usb, &adapter->transfers[PHASE_STATUS]);
	return verdict;
}

/* 5.3.4 */
static int reset(struct adapter *adapter)
{
	return usb_request(&adapter->usb, CLASS_REQUEST, REQUEST_RESET, 0,
			   adapter->device->interface, NULL, 0) ?:
	       adapter_clear_halt(adapter, true) ?: adapter_clear_halt(adapter, false);
}

/* 3.2: an adapter with one unit may refuse the question. */
static unsigned int count_luns(struct adapter *adapter)
{
	uint8_t max_lun;

	if (usb_request(&adapter->usb, LIBUSB_ENDPOINT_IN | CLASS_REQUEST, REQUEST_GET_MAX_LUN, 0,
			adapter->device->interface, &max_lun, sizeof(max_lun)) ||
	    max_lun >= QST_BRIDGE_MAX_LUNS)
		return 1;
	return max_lun + 1;
}

const struct transport bulk_only_transport = {
	.max_cdb_len	= QST_BRIDGE_CDB_BYTES,
	.exchange	= exchange,
	.reset		= reset,
	.count_luns	= count_luns,
};
