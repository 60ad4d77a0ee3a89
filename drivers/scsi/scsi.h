/* SPDX-License-Identifier: GPL-2.0-only */
/* The SCSI and ATAPI back end. Sections cited as "SCSI-2" are of ANSI X3.131-1994. */
#ifndef QST_SCSI_H
#define QST_SCSI_H

#include <linux/dma-direction.h>
#include <scsi/scsi_cmnd.h>
#include <scsi/scsi_device.h>

#include <drivers/compat.h>
#include <drivers/core/drive.h>

/* What <scsi/scsi_proto.h> knows only by a disk's name, or not at all. */
#define SSC_REWIND		REZERO_UNIT
#define SSC_LOAD_UNLOAD		START_STOP
#define SSC_LOCATE		SEEK_10
#define SSC_FORMAT_MEDIUM	FORMAT_UNIT
#define SSC_REQUEST_BLOCK	0x02	/* SCSI-1 drives, before READ POSITION */
#define SSC_SEEK_BLOCK		0x0c	/* likewise, before LOCATE */

/* Room for any mode or log page that the back end asks for. */
#define QST_SCSI_PAGE_BYTES	252

enum qst_scsi_pace {
	QST_SCSI_QUICK,		/* moves no tape, so it may be repeated */
	QST_SCSI_SHORT,		/* moves a little */
	QST_SCSI_LONG,		/* may cross the tape */
	QST_SCSI_ERASING,	/* may cross it once for each track */
};

struct qst_scsi_command {
	u8 cdb[16];
	enum qst_scsi_pace pace;
	enum dma_data_direction direction;	/* not looked at if there is no data */
	void *data;
	u32 len;
};

/**
 * struct qst_scsi_reply - how a command ended
 * @event: the sense as an event, before the command's own meaning is applied:
 *	any EOM is %QST_EARLY_WARNING, any medium error %QST_MEDIUM_ERROR
 * @resid: bytes not transferred, as far as the adapter knows
 * @key: the sense key
 * @code: ASC in the high byte and ASCQ in the low, or 0
 * @filemark: the sense's flag
 * @end_of_medium: the sense's flag
 * @wrong_length: the sense's flag
 * @deferred: the sense is about an earlier command, and this one did not run
 * @has_residue: @residue is valid
 * @residue: the information field
 * @sense: as it came; zeroes if there was none
 */
struct qst_scsi_reply {
	enum qst_event event;
	u32 resid;
	u8 key;
	u16 code;
	bool filemark;
	bool end_of_medium;
	bool wrong_length;
	bool deferred;
	bool has_residue;
	s32 residue;
	u8 sense[SCSI_SENSE_BUFFERSIZE];
};

/* Optional things that a drive lacks, by its profile or because it refused them. */
enum qst_scsi_lack {
	QST_LACKS_BLOCK_LIMITS	= BIT(0),
	QST_LACKS_MODE_SENSE	= BIT(1),
	QST_LACKS_ADDRESSES	= BIT(2),
	QST_LACKS_OWN_ADDRESSES	= BIT(3),	/* the BT bit */
	QST_LACKS_CAPACITY_LOG	= BIT(4),
	QST_LACKS_PAGE_FORMAT	= BIT(5),	/* the PF bit */
	QST_LACKS_SILI		= BIT(6),
	QST_LACKS_SPACE_TO_END	= BIT(7),
	QST_LACKS_LOCK		= BIT(8),
};

struct qst_scsi;

/**
 * struct qst_scsi_profile - one kind of drive
 * @name: for sysfs and the log
 * @matches: is @sdev this kind?
 * @ops: the operations: the generic ones, but for those that differ
 * @traits: for the core. What depends on the adapter is filled in at probe.
 * @lacks: from &enum qst_scsi_lack
 * @timeout_s: for each &enum qst_scsi_pace
 * @decode_sense: amend @reply, whose standard fields are filled in, and explain
 *	it. Optional; without it the sense is taken as SCSI-2's.
 */
struct qst_scsi_profile {
	const char *name;
	bool (*matches)(const struct scsi_device *sdev);
	const struct qst_drive_ops *ops;
	struct qst_traits traits;
	u32 lacks;
	u32 timeout_s[QST_SCSI_ERASING + 1];
	void (*decode_sense)(struct qst_drive *drive, struct qst_scsi_reply *reply);
};

/**
 * struct qst_scsi - one drive
 * @sdev: the mid-layer's device
 * @drive: the core's; operations use the one that they are given
 * @profile: its kind
 * @lacks: from &enum qst_scsi_lack
 * @speed: the speed field of the mode header, which a MODE SELECT must keep
 * @winding: an immediate command may still be running
 * @page: a buffer of %QST_SCSI_PAGE_BYTES that is fit for DMA
 */
struct qst_scsi {
	struct scsi_device *sdev;
	struct qst_drive *drive;
	const struct qst_scsi_profile *profile;
	u32 lacks;
	u8 speed;
	bool winding;
	u8 *page;
};

static inline struct qst_scsi *to_scsi(const struct qst_drive *drive)
{
	return drive->priv;
}

/* execute.c */
enum qst_event qst_scsi_run(struct qst_drive *drive, const struct qst_scsi_command *command,
			    struct qst_scsi_reply *reply);
enum qst_event qst_scsi_simple(struct qst_drive *drive, const struct qst_scsi_command *command);
enum qst_event qst_scsi_query(struct qst_drive *drive, struct qst_scsi_command *command, u32 len);
enum qst_event qst_scsi_optional(struct qst_drive *drive, enum qst_event event,
				 enum qst_scsi_lack lack);

/* sense.c */
void qst_scsi_decode_sense(struct qst_drive *drive, struct qst_scsi_reply *reply);
enum qst_event qst_scsi_sense_event(const struct qst_scsi_reply *reply);

/* transfer.c */
struct qst_result qst_scsi_read(struct qst_drive *drive, void *buf, u32 len);
struct qst_result qst_scsi_write(struct qst_drive *drive, void *buf, u32 len);
struct qst_result qst_scsi_write_marks(struct qst_drive *drive, enum qst_unit unit, u32 count,
				       bool immediate);
enum qst_event qst_scsi_flush(struct qst_drive *drive);

/* motion.c */
struct qst_result qst_scsi_space(struct qst_drive *drive, enum qst_unit unit, s32 count);
enum qst_event qst_scsi_wind(struct qst_drive *drive, enum qst_wind how, u32 slot, bool immediate);
enum qst_event qst_scsi_locate(struct qst_drive *drive, struct qst_address *address,
			       bool immediate);
enum qst_event qst_scsi_tell(struct qst_drive *drive, struct qst_address *address);

/* medium.c */
enum qst_event qst_scsi_check(struct qst_drive *drive, struct qst_medium *medium);
enum qst_event qst_scsi_set_format(struct qst_drive *drive, const struct qst_format *format,
				   bool density_asked);
enum qst_event qst_scsi_lock(struct qst_drive *drive, bool locked);
enum qst_event qst_scsi_mode_sense(struct qst_drive *drive, u8 page_code, u8 **page);
enum qst_event qst_scsi_mode_select(struct qst_drive *drive, u8 *page, enum qst_scsi_pace pace);

/* pages.c */
enum qst_event qst_scsi_set_compression(struct qst_drive *drive, bool on, u8 algorithm);
enum qst_event qst_scsi_count_partitions(struct qst_drive *drive, u32 *count);
enum qst_event qst_scsi_make_partitions(struct qst_drive *drive, s32 size_mb);
enum qst_event qst_scsi_room(struct qst_drive *drive, u64 *bytes);

/* passthrough.c */
enum qst_bearing qst_scsi_bearing(struct qst_drive *drive, unsigned int cmd, void __user *arg);
int qst_scsi_ioctl(struct qst_drive *drive, struct file *file, unsigned int cmd, void __user *arg);

/* One file a profile. */
extern const struct qst_scsi_profile qst_ssc_profile;

#endif
