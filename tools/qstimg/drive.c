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

static struct drive the_drive = { .log_fd = -1 };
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
	return qst_drive_operate(drive->handle, op, count) ? errno : 0;
}

struct mtget drive_status(struct drive *drive)
{
	struct mtget status;

	if (qst_drive_ioctl(drive->handle, MTIOCGET, &status))
		return (struct mtget){ .mt_resid = -1, .mt_fileno = -1, .mt_blkno = -1 };
	return status;
}

int64_t drive_tell(struct drive *drive)
{
	struct qst_status status;
	struct mtpos pos;

	if (drive->is_qst)
		return qst_drive_get_status(drive->handle, &status) ? -1 : status.position.record;
	return qst_drive_ioctl(drive->handle, MTIOCPOS, &pos) ? -1 : pos.mt_blkno;
}

/* After a reset, both qst and st fail even a zero-length read with EIO. */
bool drive_position_lost(struct drive *drive)
{
	char nothing;

	return qst_drive_read(drive->handle, &nothing, 0) && errno == EIO;
}

struct origin drive_origin(struct drive *drive)
{
	struct mtget status = drive_status(drive);

	return (struct origin){ status.mt_resid, status.mt_fileno, status.mt_blkno };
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
	/* A drive that lacks the setting sends the bytes either always or never. */
	if (drive->is_qst)
		qst_drive_set_setting(drive->handle, "deliver-bad-blocks", 1,
				      QST_CHANGE_UNTIL_CLOSE);
}

bool drive_has_read_ahead(struct drive *drive)
{
	struct qst_status status = {};

	return drive->is_qst && !qst_drive_get_status(drive->handle, &status) &&
	       status.ring_fill_bytes;
}

static void open_st_log(struct drive *drive)
{
	unsigned int minor_number;
	struct stat st;

	if (fstat(qst_drive_get_fd(drive->handle), &st))
		fail_errno("%s", qst_drive_get_path(drive->handle));
	minor_number = minor(st.st_rdev);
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
	const char *node = qst_drive_get_path(drive->handle);

	if (qst_drive_open_tape(drive->handle, flags) >= 0)
		return;
	if (errno == EROFS || errno == ENOMEDIUM)
		fail(errno, "%s: %s", node, qst_last_error());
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

	return !qst_drive_get_control_path(drive->handle) &&
	       !qst_drive_ioctl(drive->handle, SG_IO, &io) &&
	       (sense[SENSE_KEY_BYTE] & SENSE_KEY_MASK) == NOT_READY &&
	       sense[SENSE_ASC_BYTE] != ASC_NOT_READY;
}

/* A blocking open() waits for minutes, which is worth it only if a cartridge is being loaded. */
static void open_with_cartridge(struct drive *drive, int mode)
{
	const char *node = qst_drive_get_path(drive->handle);
	long flags;

	open_node(drive, mode | O_NONBLOCK);
	flags = drive_status(drive).mt_gstat;
	if (GMT_DR_OPEN(flags) || (!GMT_ONLINE(flags) && st_drive_is_empty(drive)))
		fail(ENOMEDIUM, "%s: there is no cartridge in the drive", node);
	if (!GMT_ONLINE(flags)) {
		print_message("%s: the drive is empty or still loading; waiting for it", node);
		qst_drive_close_tape(drive->handle);
		open_node(drive, mode);
	} else if (mode != O_RDONLY && GMT_WR_PROT(flags)) {
		fail(EROFS, "%s: the cartridge is write-protected", node);
	} else if (fcntl(qst_drive_get_fd(drive->handle), F_SETFL, 0)) {
		fail_errno("%s", node);
	}
}

struct drive *drive_open(int mode)
{
	struct drive *drive = &the_drive;
	struct qst_status status = {};

	drive->handle = qst_drive_open(named_device);
	if (!drive->handle)
		fail(errno, "%s", qst_last_error());
	drive->max_errors = option_number("max-errors", 1, INT_MAX, DEFAULT_MAX_ERRORS);
	drive->reads_past_end = option_text("past-end");
	open_with_cartridge(drive, mode);
	catch_signals();
	atexit(close_at_exit);

	drive->is_qst = !qst_drive_get_info(drive->handle, &drive->info) &&
			qst_drive_get_control_path(drive->handle) &&
			!qst_drive_get_status(drive->handle, &status);
	if (!drive->is_qst)
		open_st_log(drive);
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

	if (!drive->handle || qst_drive_get_fd(drive->handle) < 0)
		return 0;
	/* This may fail after a reset, but the size applies only to this cartridge. */
	drive_set_block_size(drive, drive->original_block_size);
	return qst_drive_close_tape(drive->handle) ? errno : 0;
}
