// SPDX-License-Identifier: GPL-2.0-only
/*
 * Opening the drive, and querying its state. Only the no-rewind node is used. Nothing here
 * moves the tape, except drive_mtop().
 */
#include <fcntl.h>
#include <scsi/scsi.h>
#include <scsi/sg.h>
#include <signal.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/param.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "drive.h"

/* A SCSI transfer length has 24 bits. */
#define MAX_BLOCK_BYTES	0xffffff
/* A quarter of qst's default ring buffer, so that read-ahead can work. */
#define PREFERRED_READ_BYTES	(2 * 1024 * 1024)

/* Offsets in the sense data, and the ASC of a drive that is loading. */
#define SENSE_KEY_BYTE	2
#define SENSE_KEY_MASK	0x0f
#define SENSE_ASC_BYTE	12
#define ASC_NOT_READY	0x04

static struct drive the_drive = { .fd = -1, .log_fd = -1 };
static sig_atomic_t signalled;

static void note_signal(int number)
{
	__atomic_store_n(&signalled, 1, __ATOMIC_RELAXED);
}

bool interrupted(void)
{
	return __atomic_load_n(&signalled, __ATOMIC_RELAXED);
}

static void catch_signals(void)
{
	static const int signals[] = { SIGINT, SIGTERM, SIGHUP };
	struct sigaction action = { .sa_handler = note_signal, .sa_flags = SA_RESETHAND };

	for (size_t i = 0; i < ARRAY_SIZE(signals); i++)
		if (signal(signals[i], SIG_IGN) != SIG_IGN)
			sigaction(signals[i], &action, NULL);
	/* Keep reading even if the reader of standard error exits. */
	signal(SIGPIPE, SIG_IGN);
}

int drive_mtop(struct drive *drive, short op, int count)
{
	return ioctl(drive->fd, MTIOCTOP, &(struct mtop){ op, count }) ? errno : 0;
}

struct mtget drive_status(struct drive *drive)
{
	struct mtget status;

	if (ioctl(drive->fd, MTIOCGET, &status))
		return (struct mtget){ .mt_resid = -1, .mt_fileno = -1, .mt_blkno = -1 };
	return status;
}

int64_t drive_tell(struct drive *drive)
{
	struct qst_status status = {};
	struct mtpos pos;

	if (drive->is_qst)
		return ioctl(drive->fd, QSTIOC_GET_STATUS, &status) ? -1 : status.position.record;
	return ioctl(drive->fd, MTIOCPOS, &pos) ? -1 : pos.mt_blkno;
}

/* After a reset, both qst and st fail even a zero-length read with EIO. */
bool drive_position_lost(struct drive *drive)
{
	char nothing;

	return read(drive->fd, &nothing, 0) && errno == EIO;
}

struct origin drive_origin(struct drive *drive)
{
	struct mtget status = drive_status(drive);

	return (struct origin){ status.mt_resid, status.mt_fileno, status.mt_blkno };
}

const char *drive_reason(struct drive *drive, int err)
{
	static struct qst_reason reason;

	if (drive->is_qst && !ioctl(drive->fd, QSTIOC_GET_REASON, &reason) && reason.text[0])
		return reason.text;
	return strerror(err);
}

int drive_set_block_size(struct drive *drive, uint32_t size)
{
	int err = size == drive->block_size ? 0 : drive_mtop(drive, MTSETBLK, size);

	if (!err)
		drive->block_size = size;
	return err;
}

void drive_select_variable_mode(struct drive *drive)
{
	/* If this fails, the drive supports only its fixed size, which the tape must have. */
	drive_set_block_size(drive, drive->min_block == drive->max_block ? drive->min_block : 0);
}

void drive_deliver_bad_blocks(struct drive *drive)
{
	struct qst_change change = { "deliver-bad-blocks", 1, QST_CHANGE_UNTIL_CLOSE };

	/* A drive that lacks the setting sends the bytes either always or never. */
	if (drive->is_qst)
		ioctl(drive->fd, QSTIOC_SET_SETTING, &change);
}

bool drive_has_read_ahead(struct drive *drive)
{
	struct qst_status status = {};

	return drive->is_qst && !ioctl(drive->fd, QSTIOC_GET_STATUS, &status) &&
	       status.ring_fill_bytes;
}

static dev_t device_number(struct drive *drive)
{
	struct stat st;

	if (fstat(drive->fd, &st))
		fail_errno("%s", drive->nodes.no_rewind);
	return st.st_rdev;
}

char *drive_sysfs_directory(struct drive *drive)
{
	dev_t number = device_number(drive);

	return text_of("/sys/dev/char/%u:%u/device", major(number), minor(number));
}

static void identify_st_drive(struct drive *drive)
{
	unsigned int minor_number = minor(device_number(drive));
	char *sysfs = drive_sysfs_directory(drive);
	struct qst_info *info = &drive->info;

	read_sysfs_attribute(sysfs, "vendor", info->vendor, sizeof(info->vendor));
	read_sysfs_attribute(sysfs, "model", info->product, sizeof(info->product));
	read_sysfs_attribute(sysfs, "rev", info->revision, sizeof(info->revision));
	free(sysfs);
	/* Bits 5 to 7 of the minor are the mode and no-rewind. */
	snprintf(drive->log_tag, sizeof(drive->log_tag), "[st%u] ",
		 minor_number >> 8 << 5 | (minor_number & 0x1f));
	drive->log_fd = open("/dev/kmsg", O_RDONLY | O_NONBLOCK | O_CLOEXEC);
}

static void close_at_exit(void)
{
	drive_close();
}

static void open_node(struct drive *drive, int flags)
{
	const char *node = drive->nodes.no_rewind;

	drive->fd = open(node, flags | O_CLOEXEC);
	if (drive->fd < 0 && errno == EROFS)
		fail(errno, "%s: the cartridge is write-protected", node);
	if (drive->fd < 0 && errno == ENOMEDIUM)
		fail(errno, "%s: there is no cartridge in the drive", node);
	if (drive->fd < 0)
		fail_errno("%s", node);
}

/* st knows an empty drive only by ASC 3Ah, which SCSI-1 drives do not have. */
static bool st_drive_is_empty(struct drive *drive)
{
	uint8_t cdb[6] = { TEST_UNIT_READY }, sense[QST_RAW_BYTES] = {};
	struct sg_io_hdr io = {
		.interface_id = 'S', .dxfer_direction = SG_DXFER_NONE,
		.cmd_len = sizeof(cdb), .cmdp = cdb, .mx_sb_len = sizeof(sense), .sbp = sense,
	};

	return !drive->nodes.control[0] && !ioctl(drive->fd, SG_IO, &io) &&
	       (sense[SENSE_KEY_BYTE] & SENSE_KEY_MASK) == NOT_READY &&
	       sense[SENSE_ASC_BYTE] != ASC_NOT_READY;
}

/* A blocking open() waits for minutes, which is worth it only if a cartridge is being loaded. */
static void open_with_cartridge(struct drive *drive, int mode)
{
	const char *node = drive->nodes.no_rewind;
	long flags;

	open_node(drive, mode | O_NONBLOCK);
	flags = drive_status(drive).mt_gstat;
	if (GMT_DR_OPEN(flags) || (!GMT_ONLINE(flags) && st_drive_is_empty(drive)))
		fail(ENOMEDIUM, "%s: there is no cartridge in the drive", node);
	if (!GMT_ONLINE(flags)) {
		print_message("%s: the drive is empty or still loading; waiting for it", node);
		close(drive->fd);
		open_node(drive, mode);
	} else if (mode != O_RDONLY && GMT_WR_PROT(flags)) {
		fail(EROFS, "%s: the cartridge is write-protected", node);
	} else if (fcntl(drive->fd, F_SETFL, 0)) {
		fail_errno("%s", node);
	}
}

struct drive *drive_open(int mode)
{
	struct drive *drive = &the_drive;
	struct qst_status status = {};
	int ret = tape_nodes_find(&drive->nodes, tape_device(named_device));

	if (ret)
		fail(-ret, "%s", tape_nodes_error());
	drive->max_errors = option_number("max-errors", 1, INT_MAX, DEFAULT_MAX_ERRORS);
	drive->reads_past_end = option_text("past-end");
	open_with_cartridge(drive, mode);
	catch_signals();
	atexit(close_at_exit);

	drive->is_qst = drive->nodes.control[0] &&
			!ioctl(drive->fd, QSTIOC_GET_INFO, &drive->info) &&
			!ioctl(drive->fd, QSTIOC_GET_STATUS, &status);
	if (!drive->is_qst)
		identify_st_drive(drive);
	drive->min_block = status.min_block ?: 1;
	drive->max_block = MIN(status.max_block ?: MAX_BLOCK_BYTES,
			       drive->info.max_transfer_bytes ?: MAX_BLOCK_BYTES);
	drive->preferred_bytes = drive->is_qst ? PREFERRED_READ_BYTES : drive->max_block;
	drive->fixed_read_bytes = FIXED_READ_BYTES;
	drive->block_size = drive_status(drive).mt_dsreg & MT_ST_BLKSIZE_MASK;
	drive->original_block_size = drive->block_size;
	return drive;
}

int drive_close(void)
{
	struct drive *drive = &the_drive;
	int err;

	if (drive->fd < 0)
		return 0;
	/* This may fail after a reset, but the size applies only to this cartridge. */
	drive_set_block_size(drive, drive->original_block_size);
	err = close(drive->fd) ? errno : 0;
	drive->fd = -1;
	return err;
}
