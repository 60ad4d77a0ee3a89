/* SPDX-License-Identifier: GPL-2.0-only */
/* The tape as a program sees it through st's interface. */
#ifndef QST_ST_TYPES_H
#define QST_ST_TYPES_H

#include <linux/fs.h>

#include "drive/types.h"

#define QST_NR_MODES		4

/**
 * enum qst_activity - what the program last did, which decides what close() does
 * @QST_IDLE: neither a read nor a write; close() leaves the tape alone
 * @QST_READING: a read; with sysv, close() skips to the next file
 * @QST_WRITING: a write; close() writes a filemark
 */
enum qst_activity {
	QST_IDLE = 1,
	QST_READING,
	QST_WRITING,
};

/**
 * enum qst_boundary - what the program last met, which decides the next read or write
 * @QST_BOUNDARY_NONE: nothing special
 * @QST_BOUNDARY_FILEMARK: a filemark. EOD directly after it reads as an empty file.
 * @QST_BOUNDARY_BLANK: a read failed at EOD. The next read asks the drive again.
 * @QST_BOUNDARY_EOD: EOD. Reads fail without a command to the drive.
 * @QST_BOUNDARY_EARLY_WARNING: the early warning. The next write fails with ENOSPC.
 * @QST_BOUNDARY_TRAILER: that ENOSPC. The next write is tried, so that the
 *	program can add a trailer.
 * @QST_BOUNDARY_FULL: a read of 0 bytes at the end of a tape that was filled. One
 *	more read returns 0 bytes, and then comes %QST_BOUNDARY_EOD.
 * @QST_NR_BOUNDARIES: the size of an array that these index
 */
enum qst_boundary {
	QST_BOUNDARY_NONE = 1,
	QST_BOUNDARY_FILEMARK,
	QST_BOUNDARY_BLANK,
	QST_BOUNDARY_EOD,
	QST_BOUNDARY_EARLY_WARNING,
	QST_BOUNDARY_TRAILER,
	QST_BOUNDARY_FULL,
	QST_NR_BOUNDARIES
};

/**
 * struct qst_state - the program's state. Only st/state.c writes it.
 * @pos: its position. The ring holds what lies between this and the head.
 * @activity: what it last did
 * @boundary: what it last met
 * @at_setmark: it has just spaced over a setmark, or written one
 * @reported_loss: the value of &qst_head.nr_losses when it was told of a loss, or 0
 */
struct qst_state {
	struct qst_position pos;
	enum qst_activity activity;
	enum qst_boundary boundary;
	bool at_setmark;
	unsigned long reported_loss;
};

/**
 * enum qst_medium_state - whether there is a cartridge to work with
 * @QST_MEDIUM_UNCHECKED: the drive has not been asked yet
 * @QST_MEDIUM_STARTING: the drive reports NOT READY, and has never been ready
 * @QST_MEDIUM_READY: a cartridge is loaded
 * @QST_MEDIUM_NOT_READY: the drive was ready, and reports NOT READY now
 * @QST_MEDIUM_UNLOADED: the cartridge was unloaded, and the drive has not been asked since
 * @QST_MEDIUM_ABSENT: the drive is empty, or is still loading the next cartridge
 * @QST_NR_MEDIUM_STATES: the size of an array that these index
 */
enum qst_medium_state {
	QST_MEDIUM_UNCHECKED,
	QST_MEDIUM_STARTING,
	QST_MEDIUM_READY,
	QST_MEDIUM_NOT_READY,
	QST_MEDIUM_UNLOADED,
	QST_MEDIUM_ABSENT,
	QST_NR_MEDIUM_STATES
};

/**
 * struct qst_readiness - the state of the medium. Only st/medium.c writes it.
 * @state: what the drive last said
 * @failure: why the last check got no answer, or %QST_OK. @state is kept, since the
 *	next check needs it to tell a new cartridge from the old one.
 * @waiting: a poll of the open drive has found a new cartridge, which the next check starts
 */
struct qst_readiness {
	enum qst_medium_state state;
	enum qst_event failure;
	bool waiting;
};

/**
 * struct qst_open_file - the open tape node. Only fops.c writes it.
 * @flags: the file's O_* flags
 * @rewinds: the node rewinds at close()
 * @closed: the work of close() has been done
 * @writer: the process that wrote last, if it has closed no descriptor since
 * @modules: the back end and the host adapter's driver, which are pinned
 */
struct qst_open_file {
	unsigned int flags;
	bool rewinds;
	bool closed;
	fl_owner_t writer;
	struct module *modules[2];
};

/**
 * struct qst_temporary_setting - a setting that was changed with %QST_CHANGE_UNTIL_CLOSE
 * @def: the setting, or NULL
 * @old_value: what close() restores
 */
struct qst_temporary_setting {
	const struct qst_setting_def *def;
	s64 old_value;
};

/* A format that the user has asked for. Each value may be QST_UNKNOWN. */
struct qst_requested_format {
	int block_size;
	int density;
	int compression;
};

#define QST_NO_REQUEST ((struct qst_requested_format){ QST_UNKNOWN, QST_UNKNOWN, QST_UNKNOWN })

/**
 * struct qst_format_state - the format settings that all modes share
 * @requested: what MTIOCTOP has set for this cartridge
 * @density_sent: the density that the drive was last given, or %QST_UNKNOWN
 * @default_buffering: the buffered mode for each new cartridge, or %QST_UNKNOWN
 * @compression_algorithm: the algorithm to select, or 0 for the drive's own
 */
struct qst_format_state {
	struct qst_requested_format requested;
	int density_sent;
	int default_buffering;
	u8 compression_algorithm;
};

/* One of st's four sets of options and defaults, which the minor number selects. */
struct qst_mode {
	struct qst_tape *tape;
	struct device *nodes[2];	/* the rewinding node, and the other */
	bool defined;
	u32 options;
	struct qst_requested_format defaults;
};

enum qst_door {
	QST_DOOR_UNLOCKED,
	QST_DOOR_LOCKED,
	QST_DOOR_LOCKED_UNTIL_CLOSE,
	QST_DOOR_LOCK_FAILED,
};

/* Where the program left a partition. */
struct qst_bookmark {
	bool valid;
	u32 address;
	struct qst_position pos;
	enum qst_activity activity;
};

/**
 * struct qst_partitions - the partitions of the cartridge
 * @selected: the one that MTSETPART chose. The head goes there when it is next used.
 * @count: how many there are, or 0 until the drive has been asked
 * @bookmarks: where the program left each
 */
struct qst_partitions {
	u8 selected;
	u32 count;
	struct qst_bookmark bookmarks[QST_NR_PARTITIONS];
};

#endif
