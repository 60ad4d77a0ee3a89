// SPDX-License-Identifier: GPL-2.0-only
/*
 * A direct-access device in a plain file. The Tandberg and the DEC can COPY
 * only to and from such a device. It answers the drive alone, so the host does
 * not see it, and it knows only the commands that a drive sends.
 */
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include <tools/lib/output.h>

#include "copy.h"

#define DEFAULT_ID		5
#define DEFAULT_BLOCK_BYTES	512
#define ADDRESS_MASK		0x1fffff

#define ASC_IO_ERROR		0x11
#define ASC_BAD_OPCODE		0x20
#define ASC_BAD_ADDRESS		0x21

struct disk {
	struct target target;
	int fd;
	uint32_t block_bytes;
	uint64_t nr_blocks;
	struct sense_code sense;
};

static void set_sense(struct disk *disk, struct target_cmd *cmd, uint8_t key, uint8_t code)
{
	disk->sense = (struct sense_code){ key, code, 0 };
	cmd->status = TARGET_CHECK_CONDITION;
}

static void transfer(struct disk *disk, struct target_cmd *cmd)
{
	uint64_t block = get_be(cmd->cdb + 1, 3) & ADDRESS_MASK;
	off_t offset = block * disk->block_bytes;
	ssize_t done;

	if (block + cmd->cdb[4] > disk->nr_blocks) {
		set_sense(disk, cmd, KEY_ILLEGAL, ASC_BAD_ADDRESS);
		return;
	}
	if (cmd->cdb[0] == OP_READ)
		done = pread(disk->fd, cmd->data, cmd->len, offset);
	else
		done = pwrite(disk->fd, cmd->data, cmd->len, offset);
	if (done == (ssize_t)cmd->len)
		cmd->done = done;
	else
		set_sense(disk, cmd, KEY_MEDIUM, ASC_IO_ERROR);
}

static void disk_execute(struct target *target, struct target_cmd *cmd)
{
	struct disk *disk = (struct disk *)target;
	uint8_t data[18] = {};

	switch (cmd->cdb[0]) {
	case OP_READ:
	case OP_WRITE:
		transfer(disk, cmd);
		break;
	case OP_READ_CAPACITY:
		put_be(data, 4, disk->nr_blocks - 1);
		put_be(data + 4, 4, disk->block_bytes);
		unit_data_in(cmd, data, 8);
		break;
	case OP_REQUEST_SENSE:
		data[0] = SENSE_CURRENT;
		data[2] = disk->sense.key;
		data[7] = sizeof(data) - SENSE_HEADER_BYTES;
		data[12] = disk->sense.code;
		unit_data_in(cmd, data, MIN(sizeof(data), cmd->cdb[4]));
		break;
	default:
		set_sense(disk, cmd, KEY_ILLEGAL, ASC_BAD_OPCODE);
	}
}

static const struct target_model disk_model = {
	.name = "disk",
	.execute = disk_execute,
};

unsigned int disk_id(const struct unit *unit)
{
	return drive_setting_number(unit->target.drive, "disk-id", DEFAULT_ID);
}

int disk_attach(struct unit *unit)
{
	struct sim_drive *drive = unit->target.drive;
	uint64_t block_bytes = drive_setting_number(drive, "disk-block", DEFAULT_BLOCK_BYTES);
	const char *path = drive_setting(drive, "disk", NULL);
	struct disk *disk;
	struct stat st;
	int fd;

	if (!path)
		return 0;
	if (!block_bytes || block_bytes > UINT16_MAX || disk_id(unit) >= UNIT_HOST_ID) {
		print_message("disk-block is from 1 to %d, and disk-id from 0 to %d", UINT16_MAX,
			      UNIT_HOST_ID - 1);
		return -1;
	}
	fd = open(path, O_RDWR | O_CLOEXEC);
	if (fd < 0) {
		print_message("%s: %m", path);
		return -1;
	}
	if (fstat(fd, &st) || !S_ISREG(st.st_mode) || (uint64_t)st.st_size < block_bytes) {
		print_message("%s: a disk is a regular file of at least one block", path);
		close(fd);
		return -1;
	}
	disk = xcalloc(1, sizeof(*disk));
	*disk = (struct disk){
		.target = { .model = &disk_model, .drive = drive },
		.fd = fd,
		.block_bytes = block_bytes,
		.nr_blocks = st.st_size / block_bytes,
	};
	unit->disk = &disk->target;
	return 0;
}

void disk_detach(struct unit *unit)
{
	struct disk *disk = (struct disk *)unit->disk;

	if (disk)
		close(disk->fd);
	free(disk);
}
