/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * ATAPI drives that follow QIC-157. Headings in quotes are of chapter 5 of the one manual at
 * hand, Conner's CTT8000 IDE Minicartridge Drive Product Description Manual.
 */
#ifndef QST_ATAPI_H
#define QST_ATAPI_H

#include <drivers/scsi/device.h>

#define CTT_NR_PARTITIONS	2

/* What is known of the DSC (seek complete) bit of the ATA status, as this host shows it. */
enum atapi_dsc {
	ATAPI_DSC_UNTRIED,	/* or it read low when it had to be high */
	ATAPI_DSC_SEEN_HIGH,	/* it can be waited for, but may be stuck */
	ATAPI_DSC_WORKS,		/* it has been seen low as well */
	ATAPI_DSC_HIDDEN,		/* the host does not pass on ATA commands */
};

enum atapi_place {
	ATAPI_UNKNOWN,
	ATAPI_AT_BOP,		/* at the beginning of atapi.partition */
	ATAPI_AT_OR_PAST,		/* at or past atapi.block */
};

/**
 * struct atapi - what is known of one drive
 * @dsc: how far DSC can be relied on
 * @working: the drive may still be busy, with DSC low
 * @unfinished: the opcode of a command whose result is still to be fetched, or 0
 * @unloading: that command is an unload, so NOT READY means success
 * @collecting: that result is being fetched, so a deferred error belongs to that command
 * @place: where the tape must be, unless the drive was reset
 * @partition: the partition for @place
 * @block: the block for @place
 * @assumed: @place is BOT only by the capacity log page, and READ POSITION has to confirm it
 * @reading_ahead: a READ of 0 blocks has started the tape at the beginning of @partition
 * @writing: the last command that moved the tape was a write
 * @tape_used: the capacity log page has shown the tape to be past BOT
 * @nr_asked: the blocks or filemarks that the command in flight is to write
 * @stale_counters: the drive's counters may be those of another cartridge
 */
struct atapi {
	enum atapi_dsc dsc;
	bool working;
	u8 unfinished;
	bool unloading;
	bool collecting;
	enum atapi_place place;
	u8 partition;
	u32 block;
	bool assumed;
	bool reading_ahead;
	bool writing;
	bool tape_used;
	u32 nr_asked;
	bool stale_counters;
};

static inline struct atapi *to_atapi(const struct qst_drive *drive)
{
	return qst_scsi_state(drive, struct atapi);
}

/* profile.c */
enum qst_event qst_ctt_make_partitions(struct qst_drive *drive);

/* controls.c */
extern const struct qst_controls qst_atapi_controls, qst_ctt_controls;

/* dsc.c */
enum qst_event qst_atapi_ata(struct qst_drive *drive, u8 opcode, u8 *status, u8 *error);
enum qst_event qst_atapi_try_dsc(struct qst_drive *drive);
enum qst_event qst_atapi_run(struct qst_drive *drive, const struct qst_scsi_command *command,
			     struct qst_scsi_reply *reply);
void qst_atapi_decode_sense(struct qst_drive *drive, struct qst_scsi_reply *reply);

/* position.c */
void qst_atapi_expect(struct qst_drive *drive, u8 partition, u32 block);
void qst_atapi_expect_bop(struct qst_drive *drive, u8 partition);
void qst_atapi_forget(struct qst_drive *drive);
enum qst_event qst_atapi_prepare_read(struct qst_drive *drive);
enum qst_event qst_atapi_prepare_write(struct qst_drive *drive);
enum qst_event qst_atapi_verify_position(struct qst_drive *drive);
enum qst_event qst_atapi_verify_at_rest(struct qst_drive *drive);

#endif
