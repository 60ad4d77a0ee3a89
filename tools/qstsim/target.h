/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A SCSI or ATAPI target, whatever carries its commands: the bridge, the
 * simulated ATA port or a simulated USB adapter.
 *
 * A target has one command at a time. execute() does all of its work at once
 * and never sleeps; it says when the command ends, and the adapter holds the
 * answer back until then. Work that goes on after a command (an immediate
 * rewind, a draining buffer) is checked against loop_now_ns() in the next call,
 * or finished from a loop timer.
 *
 * As on a real bus, sense is fetched with REQUEST SENSE and in no other way, so
 * a model implements only that. target_execute() does it for an adapter with
 * autosense.
 */
#ifndef QSTSIM_TARGET_H
#define QSTSIM_TARGET_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "family.h"

#define TARGET_CDB_BYTES	16
#define TARGET_SENSE_BYTES	96
#define TARGET_NEVER		UINT64_MAX

enum target_status {
	TARGET_GOOD			= 0x00,
	TARGET_CHECK_CONDITION		= 0x02,
	TARGET_BUSY			= 0x08,
	TARGET_RESERVATION_CONFLICT	= 0x18,
};

enum target_direction {
	TARGET_NO_DATA,
	TARGET_DATA_IN,		/* to the host */
	TARGET_DATA_OUT,	/* to the drive */
};

/**
 * struct target_cmd - one command; the members from @status on start as 0
 * @cdb: the command, padded with zeros
 * @cdb_len: as the host sent it; 12 from an ATA port
 * @lun: the logical unit that the adapter addressed
 * @direction: which way the host expects data to go
 * @data: the host's buffer; a model touches at most @len bytes, and only in
 *	@direction
 * @len: its size, which need not be what @cdb asks for
 * @status: the status byte
 * @done: bytes that crossed the bus; the residue is @len - @done
 * @overrun: @cdb needs more data than @len, or in the other direction. The
 *	adapter reports a transport error in place of @status.
 * @dropped: the drive left the bus with no status, as when it resets itself
 * @status_lost: with @dropped: the command completed, and the drive was not reset
 * @end_ns: when the command ends, on loop_now_ns()'s clock: 0 for at once,
 *	TARGET_NEVER for a hang
 * @sense: filled by target_execute(), not by the model
 * @sense_len: bytes in @sense
 */
struct target_cmd {
	uint8_t cdb[TARGET_CDB_BYTES];
	unsigned int cdb_len;
	unsigned int lun;
	enum target_direction direction;
	uint8_t *data;
	size_t len;

	enum target_status status;
	size_t done;
	bool overrun;
	bool dropped;
	bool status_lost;
	uint64_t end_ns;

	uint8_t sense[TARGET_SENSE_BYTES];
	unsigned int sense_len;
};

enum target_reset {
	TARGET_RESET_BUS,	/* SCSI RST, or ATA RESET- */
	TARGET_RESET_DEVICE,	/* BUS DEVICE RESET, or ATAPI DEVICE RESET (08h) */
	TARGET_RESET_ATA_SOFT,	/* SRST in the ATA device control register */
};

#define TARGET_ATA_ERR		0x01	/* status register */
#define TARGET_ATA_DSC		0x10
#define TARGET_ATA_DRDY		0x40
#define TARGET_ATA_ABRT		0x04	/* error register */
#define TARGET_ATA_ID_BYTES	512

/**
 * struct target_ata - an ATA command other than PACKET and DEVICE RESET
 * @command: the command register
 * @feature: the features register
 * @count: the sector count register, in and out
 * @error: out: the error register; not 0 sets ERR in the status, except
 *	after EXECUTE DEVICE DIAGNOSTIC
 * @data: out: the answer to IDENTIFY PACKET DEVICE, as on the cable (words
 *	with the low byte first); zeroed beforehand
 * @done: out: bytes in @data
 */
struct target_ata {
	uint8_t command;
	uint8_t feature;
	uint8_t count;
	uint8_t error;
	uint8_t data[TARGET_ATA_ID_BYTES];
	size_t done;
};

/**
 * struct target - the part of a model's state that adapters see
 * @model: its operations; this and @drive are set after create() returns
 * @drive: what it was created from
 */
struct target {
	const struct target_model *model;
	struct sim_drive *drive;
};

/**
 * struct target_model - one kind of drive
 * @name: for --drive
 * @atapi: it sits on an ATA port unless the user names another adapter, and
 *	has @ata_command and @ata_status
 * @no_node: no tape driver should bind it, so qstsim waits for no node
 * @create: power a drive on, with @drive->cart in it. The model embeds struct
 *	target in its own state. Returns NULL after printing an error.
 * @destroy: power it off
 * @execute: run one command
 * @data_phase: set @cmd->direction and @cmd->len to the most that @cmd->cdb
 *	would move, for an adapter that is not told by its host
 * @abort: the host aborted the last command before its @end_ns. Returns false
 *	if the drive does not respond, and the host has to reset it.
 * @reset: also ends a command that is still running, and a hang
 * @set: apply "NAME=VALUE" to the running drive. Returns NULL, or what is wrong
 *	with it. NULL in a model whose settings are fixed at power-on.
 * @ata_command: run an ATA command, which takes no time
 * @ata_status: DRDY and DSC as the status register shows them at @when_ns,
 *	which is now or the end of the command just executed
 */
struct target_model {
	const char *name;
	bool atapi;
	bool no_node;
	struct target *(*create)(const struct target_model *model,
				 struct sim_drive *drive);
	void (*destroy)(struct target *target);
	void (*execute)(struct target *target, struct target_cmd *cmd);
	void (*data_phase)(struct target *target, struct target_cmd *cmd);
	bool (*abort)(struct target *target);
	void (*reset)(struct target *target, enum target_reset kind);
	const char *(*set)(struct target *target, const char *setting);
	void (*ata_command)(struct target *target, struct target_ata *ata);
	uint8_t (*ata_status)(struct target *target, uint64_t when_ns);
};

/* From scsi/: the models, ending in NULL, and what --set accepts for them. */
extern const struct target_model *const target_models[];
extern const struct sim_setting target_settings[];

/* Put a drive on the bus, with its index as its id, or take it off. */
struct target *target_create(const struct target_model *model, struct sim_drive *drive);
void target_destroy(struct target *target);

/* Run @cmd and, after CHECK CONDITION, fetch its sense. */
void target_execute(struct target *target, struct target_cmd *cmd);

/*
 * The target with SCSI id @id (its drive's index), or NULL. A model that runs
 * COPY is the initiator, and drives its peer with target_execute().
 */
struct target *target_by_id(unsigned int id);

#endif
