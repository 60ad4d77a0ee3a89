/* SPDX-License-Identifier: GPL-2.0-only */
/* The core's side of <uapi/qst.h>. */
#ifndef QST_IOCTL_H
#define QST_IOCTL_H

#include <linux/fs.h>
#include <linux/list.h>
#include <linux/spinlock.h>

#include "backend.h"

#define QST_NR_ERRORS	32

struct qst_chunk;
struct qst_tape;

/**
 * struct qst_journal - what can be told of a drive without its lock
 * @lock: guards everything down to @errors
 * @info: what it is
 * @status: as the last call on a tape node left it
 * @counters: since the cartridge was loaded, as far as the core knows them
 * @reason: why the current call failed
 * @errors: the last ones, by their sequence number
 * @raw: the drive's own bytes for the event being reported; the head's
 * @raw_len: how many; the head's
 * @soft_errors_seen: those that @counters has; the head's
 * @underruns_seen: likewise
 * @wrote_last: the last transfer was a write; the head's
 * @failed: the last check failed; under the tape's lock
 */
struct qst_journal {
	spinlock_t lock;	/* see above */
	struct qst_info info;
	struct qst_status status;
	struct qst_counters counters;
	struct qst_reason reason;
	struct qst_error errors[QST_NR_ERRORS];

	u8 raw[QST_RAW_BYTES];
	u32 raw_len;
	u64 soft_errors_seen;
	u64 underruns_seen;
	bool wrote_last;
	bool failed;
};

/**
 * struct qst_rescue - data that can be had back after a failure; the head's
 * @kept: a copy of the last blocks that the drive took, as a circle
 * @kept_block_size: their size
 * @nr_slots: how many @kept has room for
 * @nr_sent: how many the drive has taken since it was last flushed
 * @nr_owed: after a failure, how many of the last ones are yet to be given back
 * @flags: for those, from &enum qst_salvage_flag
 * @ask_drive: the drive itself may still have some
 * @failed: acknowledged data has failed since writing last began
 * @dropped: writing began again before all of such data had been given back
 * @end: the place after the last block that the drive took
 * @unsent: chunks that never left the ring
 * @unsent_block_size: what they are cut into
 * @bad: the chunk of the bad block that the program last met, or NULL
 * @bad_place: where that is
 */
struct qst_rescue {
	u8 *kept;
	u32 kept_block_size;
	u32 nr_slots;
	u64 nr_sent;
	u32 nr_owed;
	u32 flags;
	bool ask_drive;
	bool failed;
	bool dropped;
	struct qst_position end;
	struct list_head unsent;
	u32 unsent_block_size;
	struct qst_chunk *bad;
	struct qst_place bad_place;
};

/* journal.c */
struct qst_place qst_place_of(const struct qst_tape *tape, const struct qst_position *pos);
void qst_journal_init(struct qst_tape *tape);
void qst_journal_cartridge(struct qst_tape *tape);
void qst_journal_traffic(struct qst_tape *tape, u32 bytes_read, u32 bytes_written);
void qst_journal_error(struct qst_tape *tape, enum qst_cause cause, const char *text);
void qst_journal_reason(struct qst_tape *tape, const char *text);
void qst_journal_status(struct qst_tape *tape);
int qst_get_info(struct qst_tape *tape, void *arg);
int qst_get_status(struct qst_tape *tape, void *arg);
int qst_get_error(struct qst_tape *tape, void *arg);
int qst_get_reason(struct qst_tape *tape, void *arg);
int qst_get_known_counters(struct qst_tape *tape, void *arg);

/* rescue.c */
void qst_rescue_keep(struct qst_tape *tape, const u8 *buf, u32 len);
void qst_rescue_drive_buffer(struct qst_tape *tape);
void qst_rescue_ring(struct qst_tape *tape);
void qst_rescue_bad_block(struct qst_tape *tape, const struct qst_chunk *chunk);
void qst_rescue_destroy(struct qst_tape *tape);
int qst_recover(struct qst_tape *tape, void *arg);
int qst_get_bad_block(struct qst_tape *tape, void *arg);

/* knobs.c */
const struct qst_choice *qst_densities(const struct qst_tape *tape);
int qst_get_setting(struct qst_tape *tape, void *arg);
int qst_set_setting(struct qst_tape *tape, void *arg);
int qst_get_page(struct qst_tape *tape, void *arg);
int qst_set_page(struct qst_tape *tape, void *arg);
int qst_resend_settings(struct qst_tape *tape);
void qst_forget_settings(struct qst_tape *tape);

/* prepare.c */
int qst_lacks(struct qst_tape *tape, const char *what);
int qst_control_errno(struct qst_tape *tape, enum qst_event event, const char *what);
int qst_need_writable(struct qst_tape *tape);
int qst_need_cartridge(struct qst_tape *tape);
int qst_take_drive(struct qst_tape *tape);
int qst_take_between_files(struct qst_tape *tape);
int qst_take_tape(struct qst_tape *tape);
int qst_take_tape_rewound(struct qst_tape *tape);

/* diagnose.c */
int qst_get_counters(struct qst_tape *tape, void *arg);
int qst_test_port(struct qst_tape *tape, void *arg);
int qst_get_test(struct qst_tape *tape, void *arg);
int qst_run_test(struct qst_tape *tape, void *arg);

/* motion.c */
int qst_verify(struct qst_tape *tape, void *arg);
int qst_read_reverse(struct qst_tape *tape, void *arg);
int qst_space_sequential(struct qst_tape *tape, void *arg);
int qst_write_partial(struct qst_tape *tape, void *arg);
int qst_copy(struct qst_tape *tape, void *arg);

/* actions.c */
int qst_set_parameters(struct qst_tape *tape, void *arg);
int qst_firmware(struct qst_tape *tape, void *arg);
int qst_unload_at_end(struct qst_tape *tape, void *arg);
int qst_reserve(struct qst_tape *tape, void *arg);
int qst_release(struct qst_tape *tape, void *arg);

/* ioctl.c */
enum qst_access {
	QST_HOLDS_TAPE,		/* on a tape node, with the tape's lock */
	QST_BORROWS_TAPE,	/* on the control node of a free drive, with the lock */
	QST_LOOKS_ON,		/* on the control node, without it */
};

bool qst_is_own_ioctl(unsigned int cmd);
bool qst_ioctl_wants_drive(unsigned int cmd);
int qst_own_ioctl(struct qst_tape *tape, enum qst_access access, unsigned int cmd,
		  void __user *arg);

/* control_node.c */
int qst_control_init(void);
void qst_control_exit(void);
int qst_add_control_node(struct qst_tape *tape);
void qst_remove_control_node(struct qst_tape *tape);

#endif
