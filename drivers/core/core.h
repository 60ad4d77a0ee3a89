/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The core's own state. Calls go down this list and never up:
 *
 *	fops, sysfs, device, power	entry from the kernel
 *	control_node
 *	ioctl, actions, diagnose,	qst's own ioctls
 *	  motion, knobs, prepare
 *	session, read, write, mtio,	st's semantics, at the program's position
 *	  status, options, format,
 *	  partition, cartridge, confirm
 *	space, stepback, retrace	moves, built from what the drive has
 *	readahead, writebehind, stream,	what lies between program and drive
 *	  chunk, segment, direct, pace
 *	command, event, position,	one operation, and where it left the head
 *	  claim
 *	journal, rescue			what is kept of it for qst's own ioctls
 *
 * &qst_tape.lock is held throughout, except by the stream's thread. The drive,
 * and the fields marked "head", belong to that thread while it runs, and to the
 * holder of the lock otherwise.
 */
#ifndef QST_CORE_H
#define QST_CORE_H

#include <linux/fs.h>
#include <linux/kref.h>
#include <linux/mutex.h>
#include <linux/ratelimit.h>
#include <linux/rwsem.h>
#include <linux/sizes.h>
#include <linux/workqueue.h>
#include <linux/xarray.h>

#include "backend.h"
#include "ioctl.h"
#include "stream.h"

#define QST_NR_MODES		4
#define QST_NR_PARTITIONS	4
#define QST_MAX_RING_BYTES	SZ_1G
#define QST_EXPLANATION_BYTES	160
#define QST_MAX_DRIVES		0x20000

/* The options that each mode has for itself. The rest belong to the drive. */
#define QST_MODE_OPTIONS	(MT_ST_BUFFER_WRITES | MT_ST_ASYNC_WRITES | MT_ST_READ_AHEAD | \
				 MT_ST_DEF_WRITES | MT_ST_SYSV)

/* Values that somebody wants the drive to have; each may be QST_UNKNOWN. */
struct qst_wishes {
	int block_size;
	int density;
	int compression;
};

#define QST_NO_WISHES ((struct qst_wishes){ QST_UNKNOWN, QST_UNKNOWN, QST_UNKNOWN })

struct qst_mode {
	struct qst_tape *tape;
	struct device *nodes[2];	/* rewinding, and not */
	bool defined;
	u32 options;
	struct qst_wishes defaults;
};

enum qst_use {
	QST_FREE,
	QST_OPEN,
	QST_ATTENDED,	/* by close_work, by resume_work or by the control node */
};

enum qst_readiness {
	QST_UNSEEN,
	QST_READY,
	QST_EMPTY,
};

/* What the drive has reported since it was last ready. */
struct qst_news {
	enum qst_event reset;		/* QST_RESET, QST_WRONG_POSITION or QST_OK */
	char explanation[QST_EXPLANATION_BYTES];	/* of that */
	bool changed;
};

/* What the program last did, which decides what close() does. */
enum qst_activity {
	QST_IDLE,
	QST_READING,
	QST_WRITING,
};

/* What the program last met, which decides what the next read or write gives. */
enum qst_edge {
	QST_EDGE_NONE,
	QST_EDGE_FILEMARK,	/* blank tape here reads as an empty file */
	QST_EDGE_BLANK,		/* a read found nothing; another may try again */
	QST_EDGE_LAST,		/* one more read gives 0 bytes, and then END */
	QST_EDGE_END,		/* reads fail without asking the drive */
	QST_EDGE_WARNED,	/* the next write gets ENOSPC */
	QST_EDGE_TRAILER,	/* the next write is tried, and then WARNED again */
};

/* The state of the data that the drive has taken. */
enum qst_buffer {
	QST_FLUSHED,
	QST_UNFLUSHED,
	QST_SPOILT,	/* some is lost; this stays until the tape is repositioned */
};

/* What is known to lie beyond the head. */
enum qst_beyond {
	QST_BEYOND_UNKNOWN,
	QST_BEYOND_BLANK,	/* the drive said so */
	QST_BEYOND_WRITTEN,	/* nothing: the head has just written */
	QST_BEYOND_DOUBTED,	/* one of those, before somebody else came between */
};

/* What has happened since the head's records were last counted from the beginning. */
enum qst_count {
	QST_COUNT_FRESH,
	QST_COUNT_REOPENED,	/* the cartridge may have been changed unannounced */
	QST_COUNT_DISTURBED,	/* another program has sent commands */
};

enum qst_door {
	QST_UNLOCKED,
	QST_LOCKED,
	QST_LOCKED_UNTIL_CLOSE,
	QST_UNLOCKABLE,
};

/* Where the program left a partition. */
struct qst_bookmark {
	bool valid;
	u32 address;
	struct qst_position pos;
	enum qst_activity activity;
};

enum qst_traffic {
	QST_TRAFFIC_READ,
	QST_TRAFFIC_WRITE,
	QST_TRAFFIC_OTHER,
	QST_NR_TRAFFIC
};

struct qst_stats {
	atomic64_t count[QST_NR_TRAFFIC];
	atomic64_t bytes[QST_NR_TRAFFIC];
	atomic64_t ns[QST_NR_TRAFFIC];
	atomic64_t short_count;
	atomic64_t in_flight;
};

struct qst_tape {
	struct qst_drive drive;
	struct kref ref;
	struct device *parent;
	u32 index;
	char name[16];
	struct mutex lock;		/* see the top of this file */
	struct task_struct *evictor;	/* is waiting to unregister the drive */
	bool uninterruptible;
	struct rw_semaphore tables_lock; /* read: the back end cannot go; write: sets gone */
	bool gone;

	/* The open file. use changes under use_wait.lock. */
	enum qst_use use;
	wait_queue_head_t use_wait;
	struct work_struct close_work;
	struct work_struct resume_work;
	struct work_struct reboot_work;
	struct module *pinned[2];
	fl_owner_t writer;		/* wrote last, and has closed no descriptor since */
	unsigned int file_flags;
	bool rewinding_node;
	bool closed;

	/* The program's view. */
	enum qst_readiness readiness;
	bool waiting;			/* the drive said that it is not ready, or empty */
	bool slept;			/* the system was suspended with the tape not rewound */
	struct qst_news news;
	struct qst_position pos;
	enum qst_activity activity;
	enum qst_edge edge;
	bool at_setmark;
	bool loss_reported;
	enum qst_door door;
	u64 soft_errors_seen;

	struct qst_mode modes[QST_NR_MODES];
	struct qst_mode *mode;
	struct qst_wishes chosen;	/* by MTIOCTOP, for this cartridge */
	int density_sent;		/* since then, or QST_UNKNOWN */
	int default_buffering;
	u8 compression_algorithm;

	u8 next_partition;
	u32 nr_partitions;		/* 0 until the drive has been asked */
	struct qst_bookmark bookmarks[QST_NR_PARTITIONS];

	struct list_head remembered;	/* settings, to send again */

	struct qst_stream stream;

	/* Head. */
	struct qst_position head;
	u8 partition;
	enum qst_buffer buffer;
	enum qst_beyond beyond;
	unsigned long nr_moves;		/* changes whenever the tape may have moved */
	bool displaced;			/* another program has moved the tape */
	enum qst_count count;
	bool cannot_step_back;		/* that has failed on this cartridge */
	s64 write_address;		/* the drive's record number for the next block written */
	bool near_end;			/* past the early warning */
	struct xarray file_starts;
	char explanation[QST_EXPLANATION_BYTES];
	struct qst_rescue rescue;

	struct qst_journal journal;
	struct qst_stats stats;
	struct ratelimit_state log_limit;
};

static inline struct qst_tape *to_tape(const struct qst_drive *drive)
{
	return container_of(drive, struct qst_tape, drive);
}

static inline bool qst_has(const struct qst_tape *tape, enum qst_trait trait)
{
	return tape->drive.traits.flags & trait;
}

static inline bool qst_option(const struct qst_tape *tape, u32 option)
{
	return (tape->drive.config.options | tape->mode->options) & option;
}

static inline bool qst_is_ready(const struct qst_tape *tape)
{
	return tape->readiness == QST_READY && !tape->waiting;
}

/* Would a read end from memory, without asking the drive? */
static inline bool qst_at_remembered_end(const struct qst_tape *tape)
{
	return tape->edge == QST_EDGE_END || tape->edge == QST_EDGE_LAST ||
	       tape->edge == QST_EDGE_TRAILER;
}

/* Which kind of address does the program mean? SCSI-1 has only the drive's own. */
static inline bool qst_means_logical(const struct qst_tape *tape)
{
	return qst_option(tape, MT_ST_SCSI2LOGICAL) && tape->drive.traits.mt_type != MT_ISSCSI1;
}

static inline u32 qst_block_size(const struct qst_tape *tape)
{
	return tape->drive.medium.format.block_size;
}

/* position.c */
void qst_pos_begin(struct qst_position *pos);
void qst_pos_forget(struct qst_position *pos);
void qst_pos_lose(struct qst_position *pos);
void qst_pos_pass_data(struct qst_position *pos, u32 block_size, u32 len);
void qst_pos_pass_blocks(struct qst_position *pos, s64 count);
void qst_pos_cross_marks(struct qst_position *pos, s64 count);
void qst_pos_cross_setmarks(struct qst_position *pos, s64 count);
void qst_pos_skip_files(struct qst_position *pos, s64 count);
bool qst_pos_at_beginning(const struct qst_position *pos);
bool qst_pos_is_known(const struct qst_position *pos);
s64 qst_map_start(struct qst_tape *tape, s64 file);
void qst_map_complete(struct qst_tape *tape, struct qst_position *pos);
void qst_map_learn(struct qst_tape *tape);
void qst_map_truncate(struct qst_tape *tape);
void qst_map_clear(struct qst_tape *tape);

/* event.c */
bool qst_is_landmark(enum qst_event event);
int qst_errno(enum qst_event event);
const char *qst_event_text(enum qst_event event);
enum qst_cause qst_event_cause(enum qst_event event);
void qst_spoil(struct qst_tape *tape);
void qst_take_event(struct qst_tape *tape, enum qst_event event);
__printf(2, 3) void qst_log(struct qst_tape *tape, const char *fmt, ...);
__printf(3, 4) int qst_refuse(struct qst_tape *tape, int err, const char *fmt, ...);

/* command.c */
u64 qst_cmd_begin(struct qst_tape *tape);
enum qst_event qst_cmd_end(struct qst_tape *tape, const char *name, u64 start_ns,
			   enum qst_event event);
enum qst_event qst_cmd_check(struct qst_tape *tape, struct qst_medium *medium);
enum qst_event qst_cmd_confirm(struct qst_tape *tape, enum qst_verify_reason occasion);
s64 qst_cmd_ask_record(struct qst_tape *tape);
struct qst_result qst_cmd_read(struct qst_tape *tape, void *buf, u32 len);
struct qst_result qst_cmd_write(struct qst_tape *tape, void *buf, u32 len);
struct qst_result qst_cmd_read_user(struct qst_tape *tape, void __user *buf, u32 len);
struct qst_result qst_cmd_write_user(struct qst_tape *tape, const void __user *buf, u32 len);
struct qst_result qst_cmd_write_marks(struct qst_tape *tape, enum qst_unit unit, u32 count,
				      bool immediate);
struct qst_result qst_cmd_write_partial(struct qst_tape *tape, void *block, u32 len);
bool qst_did_nothing(struct qst_result result);
enum qst_event qst_cmd_flush(struct qst_tape *tape);
struct qst_result qst_cmd_space(struct qst_tape *tape, enum qst_unit unit, s32 count);
enum qst_event qst_cmd_wind(struct qst_tape *tape, enum qst_wind how, u32 slot, bool immediate);
enum qst_event qst_cmd_locate(struct qst_tape *tape, struct qst_address address, bool immediate);
enum qst_event qst_cmd_tell(struct qst_tape *tape, struct qst_address *address);

/* claim.c */
void qst_claim_prepare(struct qst_tape *tape);
struct qst_result qst_claim_check(struct qst_tape *tape, u32 len, struct qst_result result);

static inline const struct qst_controls *qst_controls_of(const struct qst_tape *tape)
{
	return tape->drive.traits.controls;
}

/* Call an optional member of the back end's operations or controls, and take its event. */
#define qst_cmd(tape, ...)	__qst_call(tape, ops, __VA_ARGS__)
#define qst_control(tape, ...)	__qst_call(tape, traits.controls, __VA_ARGS__)
#define __qst_call(tape, table, name, ...) ({						\
	struct qst_tape *_tape = (tape);						\
	__auto_type _op = (*_tape->drive.table).name;					\
	u64 _start_ns = qst_cmd_begin(_tape);						\
											\
	qst_cmd_end(_tape, #name, _start_ns,						\
		    _op ? _op(&_tape->drive, ##__VA_ARGS__) : QST_UNSUPPORTED);		\
})

/* retrace.c */
struct qst_result qst_pass_blocks(struct qst_tape *tape, s32 count);
struct qst_result qst_pass_files(struct qst_tape *tape, s32 count);
enum qst_event qst_go_to_record(struct qst_tape *tape, s64 record);
enum qst_event qst_retrace(struct qst_tape *tape, struct qst_position from, enum qst_unit unit,
			   s32 count);

/* Where a move began. */
struct qst_origin {
	struct qst_position head;
	unsigned long nr_moves;
};

static inline struct qst_origin qst_origin_of_move(const struct qst_tape *tape)
{
	return (struct qst_origin){ tape->head, tape->nr_moves };
}

/* stepback.c */
bool qst_stayed_at(struct qst_tape *tape, const struct qst_position *place);
enum qst_event qst_undo_lead(struct qst_tape *tape, struct qst_lead lead);
int qst_step_back(struct qst_tape *tape);
int qst_step_back_if_easy(struct qst_tape *tape);
int qst_undo_failed_read_ahead(struct qst_tape *tape);

/* space.c */
int qst_arrive(struct qst_tape *tape, enum qst_event event);
int qst_space(struct qst_tape *tape, enum qst_unit unit, s32 count);
int qst_space_to_end(struct qst_tape *tape);
int qst_wind(struct qst_tape *tape, enum qst_wind how, u32 slot, bool immediate);
int qst_seek(struct qst_tape *tape, struct qst_address address);
int qst_tell(struct qst_tape *tape, struct qst_address *address);

/* confirm.c */
void qst_doubt_end(struct qst_tape *tape);
bool qst_find_head(struct qst_tape *tape);
enum qst_event qst_confirm_now(struct qst_tape *tape, enum qst_verify_reason occasion);
int qst_confirm(struct qst_tape *tape);
int qst_confirm_for_control(struct qst_tape *tape);
void qst_note_position(struct qst_tape *tape);

/* partition.c */
void qst_forget_partitions(struct qst_tape *tape);
int qst_retension(struct qst_tape *tape, bool immediate);
int qst_enter_partition(struct qst_tape *tape);
int qst_seek_in_partition(struct qst_tape *tape, u32 block);
int qst_choose_partition(struct qst_tape *tape, int partition);
int qst_make_partitions(struct qst_tape *tape, int size_mb);

/* format.c */
int qst_set_block_size(struct qst_tape *tape, int block_size);
int qst_set_density(struct qst_tape *tape, int density);
int qst_set_buffering(struct qst_tape *tape, int buffering);
int qst_set_compression(struct qst_tape *tape, int on);
int qst_apply_format(struct qst_tape *tape);
int qst_apply_for_reading(struct qst_tape *tape);
int qst_apply_for_writing(struct qst_tape *tape);

/* options.c */
void qst_init_options(struct qst_tape *tape);
int qst_set_options(struct qst_tape *tape, u32 request);

/* read.c, write.c */
ssize_t qst_read(struct qst_tape *tape, char __user *buf, size_t count);
ssize_t qst_write(struct qst_tape *tape, const char __user *buf, size_t count);
int qst_may_write(struct qst_tape *tape);
int qst_start_writing(struct qst_tape *tape);
int qst_drain(struct qst_tape *tape);
int qst_flush(struct qst_tape *tape);
int qst_write_marks(struct qst_tape *tape, enum qst_unit unit, int count, bool immediate);
bool qst_needs_filemark(struct qst_tape *tape);

/* cartridge.c */
bool qst_keep_news(struct qst_tape *tape, enum qst_event event);
int qst_check(struct qst_tape *tape, bool wait);
int qst_check_for_news(struct qst_tape *tape, bool wait);
int qst_usable(struct qst_tape *tape);

/* session.c */
int qst_refuse_lost(struct qst_tape *tape);
int qst_find_position(struct qst_tape *tape);
int qst_set_door(struct qst_tape *tape, enum qst_door door);
int qst_prepare_transfer(struct qst_tape *tape, size_t count);
int qst_open(struct qst_tape *tape, unsigned int mode);
int qst_end_writing(struct qst_tape *tape);
int qst_close(struct qst_tape *tape);

/* mtio.c, status.c */
int qst_mtop(struct qst_tape *tape, const struct mtop *op);
int qst_mtget(struct qst_tape *tape, struct mtget *status);
int qst_mtpos(struct qst_tape *tape, struct mtpos *pos);

/* fops.c, sysfs.c */
extern const struct file_operations qst_fops;
extern const struct attribute_group *qst_node_groups[];
int qst_lock(struct qst_tape *tape);
void qst_unlock(struct qst_tape *tape);
bool qst_borrow(struct qst_tape *tape);
void qst_give_back(struct qst_tape *tape);
void qst_close_work(struct work_struct *work);

/* nodes.c */
int qst_nodes_init(void);
void qst_nodes_exit(void);
int qst_add_nodes(struct qst_tape *tape);
void qst_remove_nodes(struct qst_tape *tape);
void qst_decode_minor(unsigned int minor, u32 *index, unsigned int *mode, bool *rewinds);

/* power.c */
extern const struct dev_pm_ops qst_pm_ops;
extern struct notifier_block qst_reboot_notifier;
void qst_resume_work(struct work_struct *work);
void qst_reboot_work(struct work_struct *work);

/* device.c */
struct qst_tape *qst_get_from(unsigned long *index, unsigned long last);
struct qst_tape *qst_get(u32 index);
void qst_put(struct qst_tape *tape);
void qst_finish(struct qst_tape *tape);

#endif
