// SPDX-License-Identifier: GPL-2.0-only
/*
 * The Bulk-Only transport; sections are those of its specification, 1.0.
 *
 * A command is sent once. Whatever is not a valid and meaningful status for it
 * (6.3) is VERDICT_BROKEN, but for three habits of real adapters: an empty
 * packet before the status, an odd signature that is always the same, and the
 * status where data is due. That last is told from data by the command's tag,
 * which a tape cannot foresee: tags start at random.
 */
#include <endian.h>
#include <string.h>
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

static bool send_command(struct adapter *adapter, const struct command *cmd)
{
	struct cbw cbw = {
		.signature = htole32(CBW_SIGNATURE),
		.tag = htole32(++adapter->tag),
		.len = htole32(cmd->len),
		.flags = cmd->len && cmd->in ? CBW_DATA_IN : 0,
		.lun = adapter->family->address ? adapter->family->address(cmd) : cmd->lun,
		.cdb_len = cmd->cdb_len,
	};
	enum libusb_transfer_status status;
	struct transfer *transfer;

	memcpy(cbw.cdb, cmd->cdb, cmd->cdb_len);
	transfer = adapter_submit_bulk(adapter, PHASE_COMMAND, false, &cbw, sizeof(cbw));
	status = usb_await(&adapter->usb, transfer);
	if (status || transfer->urb->actual_length != sizeof(cbw)) {
		blame(adapter, VERDICT_BROKEN, "command phase: %s", usb_status_text(status));
		return false;
	}
	if (adapter->quirks & QUIRK_SLOW)
		usleep(SLOW_PAUSE_US);
	return true;
}

/* The status came as the data's last packet, with no data or only full packets before it. */
static bool take_early_status(struct adapter *adapter, struct command *cmd, struct csw *csw)
{
	if (!cmd->in || cmd->done % adapter->packet_bytes != sizeof(*csw) % adapter->packet_bytes ||
	    cmd->done < sizeof(*csw))
		return false;
	memcpy(csw, cmd->data + cmd->done - sizeof(*csw), sizeof(*csw));
	if (le32toh(csw->tag) != adapter->tag ||
	    (adapter->signature && le32toh(csw->signature) != adapter->signature))
		return false;
	cmd->done -= sizeof(*csw);
	adapter->quirks |= QUIRK_SKIPS_DATA;
	return true;
}

/* An early status needs room even in a short read. Other adapters may fill what is offered. */
static uint32_t offered_bytes(const struct adapter *adapter, const struct command *cmd)
{
	if (!cmd->in || !(adapter->quirks & QUIRK_SKIPS_DATA))
		return cmd->len;
	return (cmd->len + adapter->packet_bytes - 1) / adapter->packet_bytes *
	       adapter->packet_bytes;
}

/* 6.7.2 and 6.7.3: a stall only ends the data, and the status follows. */
static bool move_data(struct adapter *adapter, struct command *cmd)
{
	struct transfer *transfer = adapter_submit_bulk(adapter, PHASE_DATA, cmd->in, cmd->data,
							offered_bytes(adapter, cmd));
	enum libusb_transfer_status status = usb_await(&adapter->usb, transfer);

	cmd->done = transfer->urb->actual_length;
	if (!status || (status == LIBUSB_TRANSFER_STALL && !adapter_clear_halt(adapter, cmd->in)))
		return true;
	if (status == LIBUSB_TRANSFER_OVERFLOW && cmd->len < sizeof(struct csw))
		adapter->quirks |= QUIRK_SKIPS_DATA;
	blame(adapter, VERDICT_BROKEN, "data phase: %s", usb_status_text(status));
	return false;
}

/* 5.3.3, figure 2: after a stall the status is asked for once more. */
static bool receive_status(struct adapter *adapter, union status_packet *packet)
{
	uint32_t room = adapter->packet_bytes > sizeof(packet->csw) ? adapter->packet_bytes :
								      sizeof(packet->csw);
	bool stalled = false, was_empty = false;
	enum libusb_transfer_status status;
	int len;

	for (;;) {
		struct transfer *transfer = adapter_submit_bulk(adapter, PHASE_STATUS, true, packet,
								room);

		status = usb_await(&adapter->usb, transfer);
		len = transfer->urb->actual_length;
		if (!status && len == sizeof(packet->csw))
			return true;
		if (!status && !len && !was_empty) {
			was_empty = true;
		} else if (status == LIBUSB_TRANSFER_STALL && !stalled &&
			   !adapter_clear_halt(adapter, true)) {
			stalled = true;
		} else {
			break;
		}
	}
	if (status)
		blame(adapter, VERDICT_BROKEN, "status phase: %s", usb_status_text(status));
	else
		blame(adapter, VERDICT_BROKEN, "a status of %d bytes, not %zu", len,
		      sizeof(packet->csw));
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

static enum verdict exchange(struct adapter *adapter, struct command *cmd)
{
	union status_packet packet;

	if (!send_command(adapter, cmd) || (cmd->len && !move_data(adapter, cmd)))
		return VERDICT_BROKEN;
	if (!take_early_status(adapter, cmd, &packet.csw) && !receive_status(adapter, &packet))
		return VERDICT_BROKEN;
	return judge(adapter, cmd, &packet.csw);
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
