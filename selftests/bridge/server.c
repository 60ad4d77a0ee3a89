// SPDX-License-Identifier: GPL-2.0-only
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <poll.h>
#include <scsi/scsi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/param.h>
#include <unistd.h>

#include "server.h"

#define TARGET_DIR	"/sys/class/scsi_device/%u:0:%u:0/device/%s"

/*
 * Virtual time races ahead while the guest waits for the host's files, so all
 * of them are read before any test starts a timeout.
 */
static void __attribute__((constructor)) load_everything(void)
{
	if (system("modprobe -a sg " BRIDGE_MODULE) || mlockall(MCL_CURRENT))
		errx(EXIT_FAILURE, "cannot load the modules, or lock the program in memory");
}

int open_bridge(void)
{
	return open("/dev/" BRIDGE_DEVICE, O_RDWR | O_NONBLOCK);
}

bool readable(int fd, int timeout_ms)
{
	return poll(&(struct pollfd){ .fd = fd, .events = POLLIN }, 1, timeout_ms) == 1;
}

bool rig_fetch(struct rig *rig, struct qst_bridge_request *req)
{
	return readable(rig->bridge.fd, 60000) && !bridge_fetch(&rig->bridge, req);
}

int rig_reply(struct rig *rig, struct qst_bridge_reply reply)
{
	return ioctl(rig->bridge.fd, QST_BRIDGE_REPLY, &reply) ? errno : 0;
}

static const char *find_file(struct rig *rig, unsigned int target, const char *pattern)
{
	static char path[PATH_MAX];
	glob_t found;

	snprintf(path, sizeof(path), TARGET_DIR, rig->bridge.host.host_no, target, pattern);
	if (glob(path, 0, NULL, &found))
		return "";
	snprintf(path, sizeof(path), "%s", found.gl_pathv[0]);
	globfree(&found);
	return path;
}

const char *rig_attribute(struct rig *rig, unsigned int target, const char *pattern)
{
	int fd = open(find_file(rig, target, pattern), O_RDONLY);
	static char text[64];
	ssize_t n = read(fd, text, sizeof(text) - 1);

	close(fd);
	text[n > 0 ? n - 1 : 0] = '\0';
	return text;
}

static bool serve_scan(struct rig *rig)
{
	static const char inquiry[36] = "\x03\0\x02\x02\x1f\0\0\0QST     BRIDGE TEST     0001";
	struct qst_bridge_request req;

	while (rig_fetch(rig, &req)) {
		struct qst_bridge_reply reply = { .done = MIN(req.len, sizeof(inquiry)) };

		if (req.kind == QST_BRIDGE_SCANNED)
			return true;
		memcpy(bridge_data(&req), inquiry, reply.done);
		if (req.cdb[0] != INQUIRY || bridge_reply(&rig->bridge, &req, &reply))
			break;
	}
	return false;
}

bool rig_start(struct rig *rig, uint32_t max_transfer_bytes)
{
	const struct qst_bridge_host host = {
		.nr_targets = NR_TARGETS,
		.nr_luns = 1,
		.max_transfer_bytes = max_transfer_bytes,
	};
	char node[PATH_MAX];

	if (bridge_create(&rig->bridge, open_bridge(), &host) || !serve_scan(rig))
		return false;
	for (unsigned int i = 0; i < NR_TARGETS; i++) {
		snprintf(node, sizeof(node), "/dev/%s",
			 basename(find_file(rig, i, "scsi_generic/*")));
		rig->sg[i] = open(node, O_RDWR);
		if (rig->sg[i] < 0)
			return false;
	}
	return true;
}

void rig_stop(struct rig *rig)
{
	bridge_destroy(&rig->bridge);
	for (unsigned int i = 0; i < NR_TARGETS; i++)
		close(rig->sg[i]);
}

bool rig_submit(struct rig *rig, unsigned int target, int direction, void *data, size_t len,
		unsigned int timeout_ms)
{
	unsigned char cdb[10] = { VENDOR_OPCODE, 0, 2, 3, 4, 5, 6, 7, 8, 9 };
	struct sg_io_hdr hdr = {
		.interface_id = 'S',
		.dxfer_direction = direction,
		.cmd_len = sizeof(cdb),
		.mx_sb_len = sizeof(rig->sense),
		.dxfer_len = len,
		.dxferp = data,
		.cmdp = cdb,
		.sbp = rig->sense,
		.timeout = timeout_ms,
	};

	return write(rig->sg[target], &hdr, sizeof(hdr)) == sizeof(hdr);
}

bool rig_collect(struct rig *rig, unsigned int target, struct sg_io_hdr *result)
{
	*result = (struct sg_io_hdr){ .interface_id = 'S', .pack_id = -1 };
	return readable(rig->sg[target], 60000) &&
	       read(rig->sg[target], result, sizeof(*result)) == sizeof(*result);
}
