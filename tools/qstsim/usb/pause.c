// SPDX-License-Identifier: GPL-2.0-only
/*
 * Some USB-IDE chips need a pause after each CBW. A gadget cannot see when the
 * host begins a transfer, so the host's own times are taken from usbmon.
 */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#include <tools/lib/output.h>

#include "../loop.h"
#include "../report.h"
#include "usb.h"

#define PAUSE_US	125
#define USEC_PER_SEC	1000000
#define CBW_BYTES	31
#define MONITOR_BULK	3

/* What read() returns; see the kernel's Documentation/usb/usbmon.rst. */
struct monitor_event {
	uint64_t urb;
	char kind;		/* 'S' for a submission, 'C' for a completion */
	uint8_t transfer_type;
	uint8_t endpoint;
	uint8_t unused[5];
	int64_t seconds;
	int32_t microseconds;
	int32_t status;
	uint32_t len;
	uint32_t captured_len;
	uint8_t setup[8];
};

static int monitor_fd;

static void check_event(const struct monitor_event *event)
{
	int64_t now_us = event->seconds * USEC_PER_SEC + event->microseconds;
	static int64_t cbw_end_us;
	static bool in_cbw;

	if (event->kind != 'S') {
		cbw_end_us = in_cbw ? now_us : 0;
		return;
	}
	if (cbw_end_us && now_us - cbw_end_us < PAUSE_US)
		report_violation("no-pause", "a transfer began %d us after the CBW",
				 (int)(now_us - cbw_end_us));
	in_cbw = !cbw_end_us && !(event->endpoint & USB_DIR_IN) && event->len == CBW_BYTES;
}

static void read_events(void *ctx)
{
	struct monitor_event event;
	static char data[64 * 1024];

	while (read(monitor_fd, &event, sizeof(event)) == sizeof(event)) {
		for (ssize_t left = event.captured_len, len = 1; left > 0 && len > 0; left -= len)
			len = read(monitor_fd, data, MIN((size_t)left, sizeof(data)));
		if (event.transfer_type == MONITOR_BULK)
			check_event(&event);
	}
}

int pause_watch(void)
{
	char path[32];

	if (module_load("usbmon", NULL))
		return -1;
	snprintf(path, sizeof(path), "/dev/usbmon%d", atoi(basename(gadget_port())));
	monitor_fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
	if (monitor_fd < 0) {
		print_message("%s: %m", path);
		return -1;
	}
	loop_watch(monitor_fd, read_events, NULL);
	return 0;
}
