/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A host for the SCSI models, with a clock that moves only when a command or
 * the test waits. Commands and answers are text, so that a test reads like the
 * manual's tables and uses none of the models' own constants.
 *
 * A tape is a list of words: "a512" is 512 bytes of 'a', "!a512" the same marked
 * bad, and "M" a filemark.
 *
 * An answer is "good", "busy", "conflict", "hang", "dropped", "overrun", or sense
 * as "BYTE0 BYTE2 INFORMATION CODE/DETAIL".
 */
#ifndef LIB_SIM_INITIATOR_H
#define LIB_SIM_INITIATOR_H

#include <tools/qstsim/bay.h>
#include <tools/qstsim/target.h>

#define RIG_DATA_BYTES	(2 << 20)

/**
 * struct setup - a drive and its cartridge
 * @model: as for --drive
 * @tape: what is on the cartridge
 * @set: settings, NULL or "NAME=VALUE"
 * @timed: as --timed
 * @read_only: as --read-only
 * @capacity: as --capacity
 * @cold: leave the power-on unit attention pending
 */
struct setup {
	const char *model;
	const char *tape;
	const char *set[4];
	bool timed;
	bool read_only;
	uint64_t capacity;
	bool cold;
};

extern struct target *target;
extern struct target_cmd last;
extern uint8_t data[RIG_DATA_BYTES];

void rig_enter(void);

/* Returns the number of violations that no test has claimed. */
uint64_t rig_leave(void);

/* Add a drive at the next id; it becomes @target. */
void power_on(struct setup setup);
#define DRIVE(...)	power_on((struct setup){ __VA_ARGS__ })

void change_tape(const char *tape);
void fault(enum fault_kind kind, uint64_t object);
void reset(enum target_reset kind);

const char *execute(const uint8_t *cdb, enum target_direction direction, size_t len);
const char *run(const char *cdb);
const char *in(const char *cdb, size_t len);
const char *out(const char *cdb, const char *hex);
const char *out_data(const char *cdb, size_t len);
const char *out_fill(const char *cdb, char fill, size_t len);

/* What came in, whole; then parts of it and of the sense. */
const char *got(void);
const char *got_at(size_t offset, size_t len);
const char *got_text(size_t offset, size_t len);
const char *sense_at(size_t offset, size_t len);

/* The image of @target, or another file, as a list of words. */
const char *image(void);
const char *image_in(const char *path);
void make_disk(const char *path, const char *blocks);
const char *disk_blocks(const char *path);

void wait_ms(uint64_t ms);
uint64_t elapsed_ms(void);
uint64_t counted(const char *name);

/* How often @rule was broken; the test thereby claims those. */
uint64_t violated(const char *rule);

#endif
