// SPDX-License-Identifier: GPL-2.0-only
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <limits.h>
#include <scsi/scsi.h>
#include <scsi/sg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <selftests/lib/oracle/rig.h>

#include "device.h"

#define DRIVER			"/sys/bus/pseudo/drivers/scsi_debug"
#define DEBUGFS			"/sys/kernel/debug"
#define ATTACH_TRIES		2000
#define ATTACH_POLL_US		10000

/* Lengths in records. The last record of a partition holds its EOD. */
#define TAPE_RECORDS		10000
#define OWN_PARTITION_RECORDS	1000
#define WARNING_RECORDS		20
#define STORED_BYTES		4

/* The C library's headers lack these. */
#define SG_RESET_TARGET		4
#define SG_RESET_NO_ESCALATE	0x100
#define LOCATE			0x2b
#define LOCATE_PARTITION	0x02
#define LOAD			0x01

#define SENSE_FILEMARK		0x80
#define ASC_RESET		0x29
#define COMMAND_TIMEOUT_MS	60000

struct sense {
	int key;
	int asc;
	bool filemark;
	int32_t residue;
};

const struct drive scsi_debug = {
	.model = "scsi_debug",
	.habits = WARNS_WITH_RESIDUE,
	.options = MT_ST_CAN_BSR,
	.min_block_bytes = 512,
	.max_block_bytes = 1 << 20,
	.stored_bytes = STORED_BYTES,
	.typical_bytes = 4096,
};

void device_load_module(void)
{
	if (system("modprobe sg && modprobe scsi_debug ptype=1 add_host=0 delay=0 dev_size_mb=1"))
		errx(1, "cannot load sg and scsi_debug");
	if (system("mountpoint -q " DEBUGFS " || mount -t debugfs none " DEBUGFS))
		errx(1, "cannot mount debugfs");
}

void device_add(struct player *players, int nr_players)
{
	rig_store(DRIVER "/add_host", "%d", nr_players);
	for (int i = 0; i < nr_players; i++) {
		char pattern[PATH_MAX], node[PATH_MAX];
		glob_t found;

		snprintf(pattern, sizeof(pattern), DRIVER "/adapter%d/host*/target*/*/tape", i);
		for (int tries = 0; glob(pattern, 0, NULL, &found); tries++) {
			if (tries == ATTACH_TRIES)
				errx(1, "st has not taken scsi_debug's tape");
			usleep(ATTACH_POLL_US);
		}
		if (!realpath(found.gl_pathv[0], node))
			err(1, "%s", found.gl_pathv[0]);
		globfree(&found);
		snprintf(players[i].name, sizeof(players[i].name), "%.31s", basename(node));
		players[i].fd = -1;
	}
}

void device_remove(int nr_players)
{
	rig_store(DRIVER "/add_host", "%d", -nr_players);
}

void device_measure(struct oracle *oracle, int count)
{
	long second = count == 1 ? OWN_PARTITION_RECORDS : count < 0 ? TAPE_RECORDS + count : count;
	const long lengths[NR_PARTITIONS] = { TAPE_RECORDS - second, second };

	for (int i = 0; i < oracle->nr_partitions; i++) {
		oracle->partitions[i].max_records = lengths[i] - 1;
		oracle->partitions[i].warning_record = lengths[i] - WARNING_RECORDS;
		oracle->partitions[i].filled_at = 0;
	}
}

/* The name of what the sysfs link @name leads to, until the next call. */
static const char *follow_link(const struct player *player, const char *name)
{
	static char path[PATH_MAX];

	if (!realpath(rig_sysfs_file(player, name), path))
		err(1, "%s of %s", name, player->name);
	return basename(path);
}

static int open_sg(const struct player *player)
{
	char path[PATH_MAX];
	int fd;

	snprintf(path, sizeof(path), "/dev/%s", follow_link(player, "device/generic"));
	fd = open(path, O_RDWR | O_CLOEXEC);
	if (fd < 0)
		err(1, "%s", path);
	return fd;
}

/* With fail_reset, scsi_debug resets the target but tells the mid-layer that it could not. */
void device_reset(const struct player *player, enum reset reset)
{
	int how = reset == RESET_DEVICE ? SG_SCSI_RESET_DEVICE : SG_RESET_TARGET;
	bool fails = reset == RESET_UNANNOUNCED;
	int fd = open_sg(player);
	char path[PATH_MAX];

	snprintf(path, sizeof(path), DEBUGFS "/scsi_debug/%s/fail_reset",
		 follow_link(player, "device/.."));
	rig_store(path, "%d", fails);
	how |= SG_RESET_NO_ESCALATE;
	if ((ioctl(fd, SG_SCSI_RESET, &how) ? errno : 0) != (fails ? EIO : 0))
		err(1, "SG_SCSI_RESET on %s", player->name);
	close(fd);
}

static struct sense send_command(int fd, uint8_t *cdb, void *data, unsigned int len)
{
	uint8_t sense[32] = {};
	struct sg_io_hdr io = {
		.interface_id = 'S',
		.dxfer_direction = len ? SG_DXFER_FROM_DEV : SG_DXFER_NONE,
		.cmd_len = cdb[0] == LOCATE ? 10 : 6,
		.cmdp = cdb,
		.dxferp = data,
		.dxfer_len = len,
		.sbp = sense,
		.mx_sb_len = sizeof(sense),
		.timeout = COMMAND_TIMEOUT_MS,
	};

	if (ioctl(fd, SG_IO, &io))
		err(1, "SG_IO");
	if (io.info & SG_INFO_CHECK && !io.sb_len_wr)
		errx(1, "command 0x%02x failed with no sense", cdb[0]);
	return (struct sense){
		.key = sense[2] & 0xf,
		.asc = sense[12],
		.filemark = sense[2] & SENSE_FILEMARK,
		.residue = (uint32_t)sense[3] << 24 | sense[4] << 16 | sense[5] << 8 | sense[6],
	};
}

static struct sense test_unit_ready(int fd)
{
	uint8_t cdb[6] = { TEST_UNIT_READY };

	return send_command(fd, cdb, NULL, 0);
}

bool device_take_attention(const struct player *player)
{
	int fd = open_sg(player);
	struct sense sense = test_unit_ready(fd);

	close(fd);
	return sense.key == UNIT_ATTENTION && sense.asc == ASC_RESET;
}

static bool reads_record(int fd, struct record record)
{
	uint8_t data[512];
	uint8_t cdb[6] = { READ_6, 0, 0, sizeof(data) >> 8 };
	struct sense sense = send_command(fd, cdb, data, sizeof(data));

	if (record.kind == KIND_NOTHING)
		return sense.key == BLANK_CHECK;
	if (sense.key != NO_SENSE || sense.filemark != is_mark(record.kind))
		return false;
	return sense.filemark || ((long)sizeof(data) - sense.residue == record.len &&
				  !memcmp(data, pool() + record.offset, STORED_BYTES));
}

static void clear_attentions(int fd)
{
	while (test_unit_ready(fd).key == UNIT_ATTENTION)
		;
}

bool device_has_tape(const struct player *player, const struct oracle *oracle)
{
	uint8_t load[6] = { START_STOP, [4] = LOAD };
	int fd = open_sg(player);
	bool same = true;

	clear_attentions(fd);
	send_command(fd, load, NULL, 0);
	clear_attentions(fd);
	for (int i = 0; i < oracle->nr_partitions && same; i++) {
		struct records records = oracle->partitions[i].records;
		uint8_t locate[10] = { LOCATE, LOCATE_PARTITION, [8] = i };

		same = send_command(fd, locate, NULL, 0).key == NO_SENSE;
		for (records.pos = 0; records.pos <= records.nr && same; records.pos++)
			same = reads_record(fd, records_peek(&records, 0));
	}
	close(fd);
	return same;
}
