// SPDX-License-Identifier: GPL-2.0-only
/* Finding out with INQUIRY what is behind a claimed adapter. */
#include <scsi/scsi.h>

#include "qstusb.h"

/* A changer's drive may be another of its LUNs. */
enum finding finding_of_type(unsigned int type)
{
	return type == TYPE_TAPE || type == TYPE_MEDIUM_CHANGER ? FOUND_TAPE : FOUND_OTHER;
}

static enum finding probe_unit(struct adapter *adapter, unsigned int id, unsigned int lun)
{
	uint8_t data[INQUIRY_BYTES];

	if (command_inquire(adapter, id, lun, data))
		return finding_of_type(data[0]);
	if (!adapter->needs_reset || adapter->usb.stopping)
		return FOUND_NOTHING;
	device_log(adapter->device, "id %u: INQUIRY failed: %s", id, adapter->fault);
	if (reset_adapter(adapter, id))
		return FOUND_FAULT;
	if (command_inquire(adapter, id, lun, data))
		return finding_of_type(data[0]);
	return adapter->needs_reset && reset_port(adapter) ? FOUND_FAULT : FOUND_NOTHING;
}

enum finding probe_adapter(struct adapter *adapter, enum finding enough)
{
	bool by_lun = adapter->host.nr_targets == 1;
	unsigned int count = by_lun ? adapter->host.nr_luns : adapter->host.nr_targets;
	enum finding best = FOUND_NOTHING;

	/* An adapter that listed no device may have found one since. */
	if (!adapter->nr_reachable && adapter->family->start(adapter))
		return FOUND_FAULT;
	for (unsigned int i = 0; i < count && best < enough && !adapter->usb.stopping; i++) {
		enum finding found = probe_unit(adapter, by_lun ? 0 : i, by_lun ? i : 0);

		if (found > best)
			best = found;
	}
	return best;
}
