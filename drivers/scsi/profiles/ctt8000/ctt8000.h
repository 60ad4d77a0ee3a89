/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Conner CTT8000. Headings in quotes are of chapter 5 of the CTT8000 IDE
 * Minicartridge Drive Product Description Manual.
 */
#ifndef QST_CTT8000_H
#define QST_CTT8000_H

#include <drivers/scsi/device.h>

#define CTT_BLOCK_BYTES		512
#define CTT_NR_PARTITIONS	2
#define CTT_CAPABILITIES_PAGE	0x2a

/* "Mode Capabilities and Mechanical Status Page" */
struct ctt_capabilities {
	u8 code;
	u8 length;
	u8 reserved[2];
	u8 motion;
	u8 formatting;
	u8 mechanism;
	u8 block_sizes;
	__be16 max_speed_kbps;
	__be16 max_defects;
	__be16 transfer_blocks;
	__be16 speed_kbps;
	__be16 buffer_blocks;
} __packed;

/* What is known of the DSC (seek complete) bit of the ATA status, as this host shows it. */
enum ctt_dsc {
	CTT_DSC_UNTRIED,	/* or it read low when it had to be high */
	CTT_DSC_SEEN_HIGH,	/* it can be waited for, but may be stuck */
	CTT_DSC_WORKS,		/* it has been seen low as well */
	CTT_DSC_HIDDEN,		/* the host does not pass on ATA commands */
};

enum ctt_place {
	CTT_UNKNOWN,
	CTT_AT_BOP,		/* at the beginning of ctt.partition */
	CTT_AT_OR_PAST,		/* at or past ctt.block */
};

/**
 * struct ctt - what is known of one drive
 * @dsc: how far DSC can be relied on
 * @working: the drive may still be busy, with DSC low
 * @unfinished: the opcode of a command whose result is still to be fetched, or 0
 * @unloading: that command is an unload, so NOT READY means success
 * @collecting: that result is being fetched, so a deferred error belongs to that command
 * @place: where the tape must be, unless the drive was reset
 * @partition: the partition for @place
 * @block: the block for @place
 * @writing: the last command that moved the tape was a write
 * @tape_used: the capacity log page has shown the tape to be past BOT
 * @nr_asked: the blocks or filemarks that the command in flight is to write
 * @stale_counters: the drive's counters may be those of another cartridge
 * @probed: the capabilities page has been read
 */
struct ctt {
	enum ctt_dsc dsc;
	bool working;
	u8 unfinished;
	bool unloading;
	bool collecting;
	enum ctt_place place;
	u8 partition;
	u32 block;
	bool writing;
	bool tape_used;
	u32 nr_asked;
	bool stale_counters;
	bool probed;
};

static inline struct ctt *to_ctt(const struct qst_drive *drive)
{
	return to_scsi(drive)->state;
}

/* profile.c */
enum qst_event qst_ctt_make_partitions(struct qst_drive *drive);

/* controls.c */
extern const struct qst_controls qst_ctt_controls;

/* dsc.c */
enum qst_event qst_ctt_ata(struct qst_drive *drive, u8 opcode, u8 *status, u8 *error);
enum qst_event qst_ctt_try_dsc(struct qst_drive *drive);
enum qst_event qst_ctt_run(struct qst_drive *drive, const struct qst_scsi_command *command,
			   struct qst_scsi_reply *reply);
void qst_ctt_decode_sense(struct qst_drive *drive, struct qst_scsi_reply *reply);

/* position.c */
void qst_ctt_expect(struct qst_drive *drive, u8 partition, u32 block);
void qst_ctt_expect_bop(struct qst_drive *drive, u8 partition);
void qst_ctt_forget(struct qst_drive *drive);
enum qst_event qst_ctt_prepare_read(struct qst_drive *drive);
enum qst_event qst_ctt_verify_position(struct qst_drive *drive);

#endif
