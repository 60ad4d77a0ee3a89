// SPDX-License-Identifier: GPL-2.0-only
/*
 * Opening the drive, and querying its state. Only the no-rewind node is used. Nothing here
 * moves the tape, except drive_mtop().
 */
#include <fcntl.h>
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

static void identify_st_drive(struct drive *drive)
{
	struct qst_info *info = &drive->info;
	struct stat st;
	char *sysfs;

	if (fstat(drive->fd, &st))
		fail_errno("%s", drive->nodes.no_rewind);
	sysfs = text_of("/sys/dev/char/%u:%u/device", major(st.st_rdev), minor(st.st_rdev));
	read_sysfs_attribute(sysfs, "vendor", info->vendor, sizeof(info->vendor));
	read_sysfs_attribute(sysfs, "model", info->product, sizeof(info->product));
	read_sysfs_attribute(sysfs, "rev", info->revision, sizeof(info->revision));
	free(sysfs);
	/* Bits 5 to 7 of the minor are the mode and no-rewind. */
	snprintf(drive->log_tag, sizeof(drive->log_tag), "[st%u] ",
		 minor(st.st_rdev) >> 8 << 5 | (minor(st.st_rdev) & 0x1f));
	drive->log_fd = open("/dev/kmsg", O_RDONLY | O_NONBLOCK | O_CLOEXEC);
}

static void close_at_exit(void)
{
	drive_close();
}

struct drive *drive_open(int mode)
{
	struct drive *drive = &the_drive;
	struct qst_status status = {};
	int ret = tape_nodes_find(&drive->nodes, tape_device(named_device));

	if (ret)
		fail(-ret, "%s", tape_nodes_error());
	drive->max_errors = option_number("max-errors", 1, INT_MAX, DEFAULT_MAX_ERRORS);
	drive->fd = open(drive->nodes.no_rewind, mode | O_CLOEXEC);
	if (drive->fd < 0 && errno == EROFS)
		fail(errno, "%s: the cartridge is write-protected", drive->nodes.no_rewind);
	if (drive->fd < 0)
		fail_errno("%s", drive->nodes.no_rewind);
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

static void put_text_or_null(struct json_object *to, const char *name, const char *text)
{
	json_put_text(to, name, *text ? text : NULL);
}

void drive_describe(struct drive *drive, struct json_object *to)
{
	struct json_object *about = json_put_object(to, "drive");
	struct json_object *medium = json_put_object(to, "medium");
	struct qst_status status = {};

	json_put_text(about, "device", drive->nodes.no_rewind);
	json_put_text(about, "driver", drive->is_qst ? "qst" : "st");
	put_text_or_null(about, "profile", drive->info.profile);
	put_text_or_null(about, "vendor", drive->info.vendor);
	put_text_or_null(about, "product", drive->info.product);
	put_text_or_null(about, "revision", drive->info.revision);

	if (!drive->is_qst || ioctl(drive->fd, QSTIOC_GET_STATUS, &status))
		status.density = drive_status(drive).mt_dsreg >> MT_ST_DENSITY_SHIFT & 0xff;
	json_put_int(medium, "density", status.density);
	put_text_or_null(medium, "density_name", status.density_name);
	json_put_int(medium, "block_size", drive->block_size);
}
