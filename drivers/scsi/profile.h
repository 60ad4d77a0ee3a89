/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What the generic code needs to know about a family of drives. It calls the code in
 * profiles/ only through the hooks here.
 */
#ifndef QST_SCSI_PROFILE_H
#define QST_SCSI_PROFILE_H

#include "command.h"

/* Optional features that a drive lacks, by its profile or with the present cartridge. */
enum qst_scsi_lack {
	QST_LACKS_BLOCK_LIMITS		= BIT(0),
	QST_LACKS_MODE_SENSE		= BIT(1),
	QST_LACKS_ADDRESSES		= BIT(2),	/* READ POSITION and LOCATE */
	QST_LACKS_DEVICE_ADDRESSES	= BIT(3),	/* their BT bit */
	QST_LACKS_CAPACITY_LOG		= BIT(4),
	QST_LACKS_PAGE_FORMAT		= BIT(5),	/* the PF bit of MODE SELECT */
	QST_LACKS_SILI			= BIT(6),
	QST_LACKS_SPACE_TO_EOD		= BIT(7),
	QST_LACKS_LOCK			= BIT(8),	/* PREVENT ALLOW MEDIUM REMOVAL */
	QST_LACKS_SETMARKS		= BIT(9),
	QST_LACKS_COMPRESSION		= BIT(10),
	QST_LACKS_LOADER		= BIT(11),
	QST_LACKS_IMMEDIATE_ERASE	= BIT(12),
	QST_LACKS_SAVED_PAGES		= BIT(13),	/* the SP bit of MODE SELECT */
	QST_LACKS_PAGE_VALUES		= BIT(14),	/* the PC field of MODE SENSE */
	QST_LACKS_TAPE_COPY		= BIT(15),	/* COPY between two tapes */
	QST_LACKS_OPTIONAL_TELL		= BIT(16),	/* addresses that no program asked for */
};

/**
 * struct qst_scsi_profile - one family of drives
 * @name: for sysfs and the log
 * @traits: for the core. Those that depend on the host adapter are filled in at probe.
 * @lacks: from &enum qst_scsi_lack
 * @timeout_s: the timeout for each &enum qst_scsi_duration
 * @min_block: the shortest block, if @max_block is given
 * @max_block: the longest block, or 0 to send READ BLOCK LIMITS
 * @capacity_unit: the bytes in a unit of the tape capacity log page, or 0 to measure that
 * @packet_bytes: a shorter CDB is padded to this length
 * @marks_immediate: the Immed bit of WRITE FILEMARKS
 * @select_save: the SP bit of MODE SELECT
 * @unload_at_end: the EOT bit of LOAD UNLOAD
 * @header_page: the page code for a MODE SENSE that is to fetch only the header
 * @reports_tape_density: MODE SENSE gives the density of the tape that was read,
 *	which must not be sent back in MODE SELECT
 * @pauses_at_warning: a SPACE that stops at the early warning can be continued
 * @detects_resets: @ops verify the position themselves, and so notice a reset
 * @vendor_ua_codes: a UNIT ATTENTION may lack the ASC 28h or 29h that the mid-layer counts
 * @state_bytes: the size of &qst_scsi.state
 * @ops: the operations that replace generic ones. ops.c shows which can be replaced.
 * @run: send a command, in place of qst_scsi_send(). Optional.
 * @decode_sense: correct @reply, whose standard fields are filled in, and describe
 *	it. Optional; without it the sense is decoded as the standards define it.
 * @after_unknown_ua: a command that moves tape has got a UNIT ATTENTION with an unknown
 *	ASC. Return %QST_OK to have the command sent again. Optional; without it the
 *	command is sent again, and the position is verified before the next operation.
 * @at_beginning: ask the drive whether the tape is at BOT. Optional; for a drive
 *	that has no addresses.
 * @forget_position: another program or, if @reset is set, a reset may have moved the
 *	tape. Optional.
 */
struct qst_scsi_profile {
	const char *name;
	struct qst_traits traits;
	u32 lacks;
	u32 timeout_s[QST_SCSI_ERASING + 1];
	u32 min_block;
	u32 max_block;
	u32 capacity_unit;
	u8 packet_bytes;
	struct qst_scsi_bit marks_immediate;
	struct qst_scsi_bit select_save;
	struct qst_scsi_bit unload_at_end;
	u8 header_page;
	bool reports_tape_density;
	bool pauses_at_warning;
	bool detects_resets;
	bool vendor_ua_codes;
	size_t state_bytes;
	struct qst_drive_ops ops;
	enum qst_event (*run)(struct qst_drive *drive, const struct qst_scsi_command *command,
			      struct qst_scsi_reply *reply);
	void (*decode_sense)(struct qst_drive *drive, struct qst_scsi_reply *reply);
	enum qst_event (*after_unknown_ua)(struct qst_drive *drive);
	enum qst_event (*at_beginning)(struct qst_drive *drive, bool *at_bot);
	void (*forget_position)(struct qst_drive *drive, bool reset);
};

#endif
