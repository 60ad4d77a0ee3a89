/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * libqst: tape drives under the qst driver, and under the kernel's st driver as
 * far as that goes. Build with "pkg-config --cflags --libs libqst".
 *
 * Errors. A function that fails returns -1 or NULL, sets errno, and leaves the
 * cause in words for qst_last_error(). One that succeeds returns 0 unless it says
 * otherwise. The library never prints, exits or raises a signal. Beside the
 * errors that <qst/qst.h> gives for each ioctl:
 *	EOPNOTSUPP	the drive, or its driver, has no such function
 *	EBADF		the call needs the tape node; see qst_drive_open_tape()
 *	EBUSY		the call had to open the tape node, and a program holds it
 *
 * Threads. A &struct qst_drive may be shared. Its calls take turns, so a thread
 * that must not wait for another's rewind opens the drive for itself. A &struct
 * qst_listener is for one thread at a time. Nothing may be closed while it is in
 * use. Functions that take neither may be called at any time.
 *
 * Structs. Those of <qst/qst.h> are used as they are, and grow only into their
 * reserved fields. One that is marked "out" need not be zeroed first.
 *
 * Nodes. A call that is marked "tape" needs the tape node to be open. All others
 * use it if it is open, and otherwise the control node. Where that cannot answer
 * (for settings, under st, or without permission), they open the no-rewind node
 * for the length of the call, which does not move the tape.
 */
#ifndef QST_LIBQST_H
#define QST_LIBQST_H

#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

#include <qst/qst.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A drive, whichever of its nodes it was found by. */
struct qst_drive;

/* A queue of one drive's events. */
struct qst_listener;

/* The library's release, such as "0.2.0". */
const char *qst_version(void);

/*
 * Errors in words
 */

/**
 * qst_last_error() - why this thread's last failed call of the library failed
 *
 * Return: the driver's or the library's words if there are any, and otherwise
 * those of strerror(). They last until this thread calls the library again.
 */
const char *qst_last_error(void);

/* Like qst_last_error(), but empty if the errno says all that is known. */
const char *qst_last_reason(void);

/**
 * qst_drive_explain() - fetch the reason why the program's own system call failed
 * @drive: the drive
 * @err: the errno of a read(), write(), fsync() or ioctl() on its tape node
 *
 * Call it before anything else uses the descriptor, since the driver keeps only
 * the reason of the last call. It sets errno to @err.
 *
 * Return: the same as qst_last_error() then does.
 */
const char *qst_drive_explain(struct qst_drive *drive, int err);

/*
 * Finding and opening drives
 */

/**
 * qst_list_drives() - find the drives of qst and st, and open none of them
 *
 * Return: the paths of their no-rewind nodes in order of name, and then NULL.
 * Free it with qst_free_drive_list().
 */
char **qst_list_drives(void);
void qst_free_drive_list(char **paths);

/* $TAPE, or "/dev/nst0" if that is unset or empty, as in mt. */
const char *qst_default_path(void);

/**
 * qst_drive_open() - get a drive by any of its nodes
 * @path: a tape node of any mode, rewinding or not, a control node, or a link to
 *	one of those; or NULL for qst_default_path()
 *
 * No tape node is opened and no command is sent, so it works while another
 * program uses the drive. If it fails, the words name the path. ENOTTY means
 * that @path is not a tape drive. A path from qst_list_drives() is accepted even
 * if /dev lacks that node, as it may in a container.
 */
struct qst_drive *qst_drive_open(const char *path);

/**
 * qst_drive_wrap() - get a drive by a tape node that the program has open
 * @fd: the descriptor, which the library uses but never duplicates or closes
 *
 * Call qst_drive_close_tape() or qst_drive_close() before closing @fd.
 */
struct qst_drive *qst_drive_wrap(int fd);

/* Do qst_drive_close_tape(), and free @drive even if that fails. @drive may be NULL. */
int qst_drive_close(struct qst_drive *drive);

/* The no-rewind node, in the mode of the node that the drive was found by. */
const char *qst_drive_get_path(const struct qst_drive *drive);

/* The control node, or NULL under st. */
const char *qst_drive_get_control_path(const struct qst_drive *drive);

/* The directory of the no-rewind node in sysfs. */
const char *qst_drive_get_sysfs_path(const struct qst_drive *drive);

/* "qst" or "st". */
const char *qst_drive_get_driver(const struct qst_drive *drive);

/**
 * qst_drive_read_attribute() - read a text file in sysfs, without its surrounding blanks
 * @drive: the drive
 * @name: the file, relative to qst_drive_get_sysfs_path(), such as "device/model"
 * @text: out: its first line, cut to fit; empty on failure
 * @size: the size of @text, at least 1
 */
int qst_drive_read_attribute(const struct qst_drive *drive, const char *name, char *text,
			     size_t size);

/*
 * The tape node
 */

/**
 * qst_drive_open_tape() - open the no-rewind node, which keeps other programs out
 * @drive: the drive
 * @flags: O_RDONLY, O_WRONLY or O_RDWR, with O_NONBLOCK if there may be no cartridge
 *
 * Return: the descriptor, which is close-on-exec and belongs to @drive. EALREADY
 * if it is open already.
 */
int qst_drive_open_tape(struct qst_drive *drive, int flags);

/**
 * qst_drive_close_tape() - close the tape node, or let go of a wrapped one
 * @drive: the drive, whose tape node need not be open
 *
 * After writing, this writes a filemark and reports data that did not reach the
 * tape. The node is closed even if it fails.
 */
int qst_drive_close_tape(struct qst_drive *drive);

/* The descriptor of the tape node, or -1 if it is not open. That is not a failure. */
int qst_drive_get_fd(struct qst_drive *drive);

/* Tape: read(), write() and fsync(), with the reason if they fail. st cannot flush. */
ssize_t qst_drive_read(struct qst_drive *drive, void *data, size_t size);
ssize_t qst_drive_write(struct qst_drive *drive, const void *data, size_t size);
int qst_drive_flush(struct qst_drive *drive);

/* Tape: MTIOCTOP, with an @op of <sys/mtio.h> such as MTREW or MTWEOF. */
int qst_drive_operate(struct qst_drive *drive, int op, int count);

/* Tape: any ioctl that has no function here, such as MTIOCPOS or SG_IO. Returns its result. */
int qst_drive_ioctl(struct qst_drive *drive, unsigned long request, void *arg);

/*
 * State
 */

/* Under st: the name, the transport "scsi", the vendor, product and revision. */
int qst_drive_get_info(struct qst_drive *drive, struct qst_info *info);

/**
 * qst_drive_get_status() - the drive and its cartridge now
 * @drive: the drive
 * @status: out
 *
 * Under st this is what MTIOCGET gives: no record number, block limits or errors.
 * While another program holds st's node, it gives only %QST_STATUS_OPEN and the
 * totals of bytes.
 */
int qst_drive_get_status(struct qst_drive *drive, struct qst_status *status);

/* TapeAlert flags, sense data and error logs. Not under st, nor for QIC-02. */
int qst_drive_get_health(struct qst_drive *drive, struct qst_health *health);

/**
 * qst_drive_get_counters() - the health of cartridge and head
 * @drive: the drive
 * @counters: out. With %QST_COUNTERS_DATED, its age_ms says how old the drive's counts are.
 *
 * st counts only the bytes read and written, and those since the drive was attached.
 */
int qst_drive_get_counters(struct qst_drive *drive, struct qst_counters *counters);

/**
 * enum qst_rate - a count of &struct qst_counters, for each 1,000,000 bytes
 * @QST_RATE_REWRITES: of the bytes written
 * @QST_RATE_REREADS: of the bytes read
 * @QST_RATE_CORRECTED: likewise
 * @QST_RATE_UNCORRECTED: likewise
 * @QST_RATE_UNDERRUNS: of the bytes read and written
 */
enum qst_rate {
	QST_RATE_REWRITES,
	QST_RATE_REREADS,
	QST_RATE_CORRECTED,
	QST_RATE_UNCORRECTED,
	QST_RATE_UNDERRUNS
};

/**
 * qst_counters_per_megabyte() - divide a count by the bytes of the same moment
 * @counters: from qst_drive_get_counters()
 * @rate: which count
 *
 * Return: the rate, or -1 if there are no two such numbers. That is not a failure.
 */
double qst_counters_per_megabyte(const struct qst_counters *counters, enum qst_rate rate);

/* The error numbered @sequence from 1, or the newest for 0. ENOENT if it is not kept. */
int qst_drive_get_error(struct qst_drive *drive, uint64_t sequence, struct qst_error *error);

/**
 * qst_drive_find_error() - the newest error of one kind since a known moment
 * @drive: the drive
 * @after: &qst_status.nr_errors at that moment
 * @cause: from &enum qst_cause, or %QST_CAUSE_NONE for any
 * @error: out
 *
 * Return: 1 if there is one, or 0 with @error zeroed.
 */
int qst_drive_find_error(struct qst_drive *drive, uint64_t after, uint32_t cause,
			 struct qst_error *error);

/*
 * Events
 */

/**
 * qst_drive_listen() - start a queue of the events from now on
 * @drive: the drive. The listener does not depend on it, and may outlive it.
 *
 * Where the driver has no events (st, and qst 0.1.0), or the user may not open the
 * control node, qst_listener_wait() asks for the status once a second instead. That
 * gives only %QST_EVENT_CARTRIDGE_IN, %QST_EVENT_CARTRIDGE_OUT and
 * %QST_EVENT_DRIVE_REMOVED, and misses a cartridge that is swapped between two
 * looks. It sees no change of cartridge while a tape node is open. Under st each
 * look opens the node for a moment, in which another open() gives EBUSY.
 */
struct qst_listener *qst_drive_listen(struct qst_drive *drive);

/* @listener may be NULL. */
void qst_listener_close(struct qst_listener *listener);

/*
 * A descriptor for poll() or epoll, which belongs to @listener. When it is readable,
 * call qst_listener_wait() with a timeout of 0, which may find that nothing happened.
 */
int qst_listener_get_fd(const struct qst_listener *listener);

/**
 * qst_listener_wait() - take the next event
 * @listener: the listener
 * @timeout_ms: how long to wait for one; 0 for not at all, and -1 for ever
 * @event: out
 *
 * Return: 1 with an event, or 0 when the time is up. It fails with EINTR if a signal
 * is handled, and with ENODEV after %QST_EVENT_DRIVE_REMOVED has been taken.
 */
int qst_listener_wait(struct qst_listener *listener, int timeout_ms,
		      struct qst_event_record *event);

/* Such as "cartridge-in" for %QST_EVENT_CARTRIDGE_IN, and "unknown" for a later kind. */
const char *qst_event_name(uint32_t kind);

/**
 * qst_drive_wait_ready() - wait until the drive has a cartridge that can be used
 * @drive: the drive. A driver takes up a new cartridge in open(), so this fails with
 *	EBUSY if it would have to wait while the tape node is open.
 * @timeout_ms: as for qst_listener_wait()
 *
 * The cartridge may be the one that is there already, even after an unload, which a
 * QIC-02 drive cannot do. To wait for the next volume, close the tape node, listen,
 * ask for the cartridge, and wait for %QST_EVENT_CARTRIDGE_IN.
 *
 * Return: 1 if it is ready, or 0 when the time is up.
 */
int qst_drive_wait_ready(struct qst_drive *drive, int timeout_ms);

/*
 * Settings. Under st there are density, block-size, buffering and compression, of
 * which the last two can be set but not read.
 */

/* By name, or counting @index up from 0. ENOENT if there is no such setting. */
int qst_drive_get_setting(struct qst_drive *drive, const char *name, struct qst_setting *setting);
int qst_drive_get_setting_at(struct qst_drive *drive, unsigned int index,
			     struct qst_setting *setting);

/* @flags are those of &struct qst_change. With any flag, the tape node must be open. */
int qst_drive_set_setting(struct qst_drive *drive, const char *name, int64_t value,
			  unsigned int flags);

/* Likewise, with the value as qst_setting_parse() takes it. */
int qst_drive_set_setting_text(struct qst_drive *drive, const char *name, const char *text,
			       unsigned int flags);

/**
 * qst_setting_parse() - turn what a user typed into a value of a setting
 * @setting: the setting
 * @text: the name of a choice, in any case and with or without its hyphens; on,
 *	off, yes, no and the like; or a number such as 16, 0x10 or 10h. The first
 *	two forms of number may have a unit, which is converted exactly: 10k is
 *	10240 bytes, and 2min is 120 seconds.
 * @value: out
 *
 * EINVAL if @text is none of those, and ERANGE if the setting cannot take it.
 * The words then say what it takes.
 */
int qst_setting_parse(const struct qst_setting *setting, const char *text, int64_t *value);

/* For a program's own arguments: 1 if two names are the same to qst_setting_parse(), or else 0. */
int qst_same_name(const char *a, const char *b);

/* And parse a whole number of @unit, such as "bytes", "seconds" or "". EINVAL if it is none. */
int qst_parse_amount(const char *text, const char *unit, int64_t *value);

/* The name of @value, which lies within @setting; or NULL, which is not a failure. */
const char *qst_setting_value_name(const struct qst_setting *setting, int64_t value);

/*
 * Write @value as its name or as "512 bytes", or all that the setting takes as
 * "variable, or 1 to 65536 bytes". They cut the text and return as snprintf() does.
 */
int qst_setting_format_value(const struct qst_setting *setting, int64_t value, char *text,
			     size_t size);
int qst_setting_format_range(const struct qst_setting *setting, char *text, size_t size);

/* Tape: a raw mode page. Zero @page, and fill in what &struct qst_page marks "in". */
int qst_drive_get_page(struct qst_drive *drive, struct qst_page *page);
int qst_drive_set_page(struct qst_drive *drive, const struct qst_page *page);

/*
 * Quirks: what qst assumes about the drive
 */

/* By name, or counting @index up from 0. ENOENT if there is no such quirk. */
int qst_drive_get_quirk(struct qst_drive *drive, const char *name, struct qst_quirk *quirk);
int qst_drive_get_quirk_at(struct qst_drive *drive, unsigned int index, struct qst_quirk *quirk);

/* @value may be %QST_QUIRK_DEFAULT. EBUSY while another program holds the drive. */
int qst_drive_set_quirk(struct qst_drive *drive, const char *name, int64_t value);

/*
 * Tests
 */

/* Describe a test by name, or counting @index up from 0. ENOENT if there is no such test. */
int qst_drive_get_test(struct qst_drive *drive, const char *name, struct qst_test *test);
int qst_drive_get_test_at(struct qst_drive *drive, unsigned int index, struct qst_test *test);

/* Tape: run a test. It succeeds even if the verdict is %QST_FAILED. */
int qst_drive_run_test(struct qst_drive *drive, const char *name, struct qst_test *test);

/* Test a parallel adapter. It moves no tape. */
int qst_drive_test_port(struct qst_drive *drive, struct qst_port *port);

/*
 * Recovery
 */

/**
 * qst_drive_recover() - tape: take the oldest block that was accepted but not written
 * @drive: the drive, whose tape has not been moved since the write error
 * @data: out: the block
 * @size: the size of @data. If that is too small, ENOMEM, and the block stays.
 * @block: out: its length, its place, and where it came from
 *
 * Return: 1 with a block, or 0 if there are no more. qst_last_reason() is then empty,
 * unless it says why some data cannot be had back.
 */
int qst_drive_recover(struct qst_drive *drive, void *data, size_t size, struct qst_salvage *block);

/* Tape: likewise, what the drive gave for the bad block that made the last read fail. */
int qst_drive_get_bad_block(struct qst_drive *drive, void *data, size_t size,
			    struct qst_salvage *block);

/*
 * The drive's own operations, which are all "tape". &struct qst_motion describes
 * the first five. @result is out: its done and cause say how far the drive got,
 * even on failure.
 */
int qst_drive_verify(struct qst_drive *drive, uint32_t nr_blocks, struct qst_motion *result);
int qst_drive_read_reverse(struct qst_drive *drive, void *data, size_t size,
			   struct qst_motion *result);
int qst_drive_space_sequential(struct qst_drive *drive, uint32_t nr_filemarks,
			       struct qst_motion *result);
int qst_drive_write_partial(struct qst_drive *drive, const void *data, size_t size,
			    struct qst_motion *result);
int qst_drive_set_parameters(struct qst_drive *drive, const void *data, size_t size);

/* Zero @copy, and fill in what &struct qst_copy marks "in". */
int qst_drive_copy(struct qst_drive *drive, struct qst_copy *copy);

/* @flags are from &enum qst_unload_flag. With none it is MTOFFL, which st has too. */
int qst_drive_unload(struct qst_drive *drive, unsigned int flags);

/* Keep other SCSI hosts away from the drive, and let them back. */
int qst_drive_reserve(struct qst_drive *drive);
int qst_drive_release(struct qst_drive *drive);

/**
 * qst_drive_download_firmware() - tape: send the drive new firmware
 * @drive: the drive, open for writing
 * @image: the firmware
 * @size: its size
 * @flags: from &enum qst_firmware_flag
 * @result: out: the old and new revisions
 */
int qst_drive_download_firmware(struct qst_drive *drive, const void *image, size_t size,
				unsigned int flags, struct qst_firmware *result);

#ifdef __cplusplus
}
#endif

#endif
