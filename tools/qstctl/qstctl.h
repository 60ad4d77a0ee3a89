/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Declarations shared by qstctl's commands.
 *
 * A command calls libqst and describes the result twice: as text with
 * print_text(), and as JSON in @report. Only one of the two is printed. fail() and
 * fail_usage() end the program and print the report so far. A command that must
 * continue after a failure runs its parts through attempt().
 */
#ifndef QSTCTL_H
#define QSTCTL_H

#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <stdbool.h>

#include <qst/libqst.h>

#include <tools/lib/array.h>
#include <tools/lib/clock.h>
#include <tools/lib/json_put.h>
#include <tools/lib/output.h>
#include <tools/lib/parse.h>
#include <tools/lib/terminal.h>
#include <tools/lib/text.h>

/* The format of the label at the start of a line of output. */
#define FIELD			"%-14s"

#define NSEC_PER_SEC		1000000000
#define MSEC_PER_SEC		1000

/* The options that only some commands take. */
enum command_option {
	OPT_ALL,
	OPT_ANY_SIZE,
	OPT_APPLY,
	OPT_AT_END,
	OPT_BAD_BLOCK,
	OPT_BUFFER,
	OPT_DISK_BLOCK,
	OPT_DRY_RUN,
	OPT_KEEP,
	OPT_LIST,
	OPT_OUTPUT,
	OPT_PAGE,
	OPT_RETENSION,
	OPT_SAVE,
	OPT_TO_END,
	OPT_VALUES,
	NR_OPTIONS
};

/**
 * struct request - the command line
 * @device: from -f, or NULL
 * @yes: --yes
 * @option: each one's argument, "" if it takes none, or NULL if it was not given
 * @args: the words after the command
 * @nr_args: the length of @args
 * @nr_literal_args: how many words follow "--"
 */
struct request {
	const char *device;
	bool yes;
	const char *option[NR_OPTIONS];
	char **args;
	int nr_args;
	int nr_literal_args;
};

extern struct request request;

/* main.c */
int64_t number_argument(const char *text, const char *what, const char *unit, int64_t min,
			int64_t max);

struct drive;

/* attempt.c */
const char *attempt(void (*part)(struct drive *drive), struct drive *drive,
		    struct json_object *object);
int attempt_errno(void);

/* confirm.c */
void confirm(const char *format, ...) PRINTF(1, 2);
void block_signals(bool block);

/**
 * struct drive - the drive in use
 * @handle: libqst's, or NULL before drive_find()
 * @no_rewind: its no-rewind node
 * @control: its control node
 * @info: what it is
 */
struct drive {
	struct qst_drive *handle;
	const char *no_rewind;
	const char *control;
	struct qst_info info;
};

#define DRIVE_IN_USE	"another program is using the drive"

/* Turn the result of a call of libqst into 0 or an errno. */
static inline int error_of(ssize_t result)
{
	return result < 0 ? errno : 0;
}

/* drive.c */
char **list_drives(void);
bool control_is_denied(const char *control);
void drive_find_nodes(struct drive *drive);
void drive_find(struct drive *drive);
void drive_require(struct drive *drive, uint64_t capability, const char *what);
void drive_open(struct drive *drive, int access);
void drive_close(struct drive *drive);
void drive_let_go(struct drive *drive);
void drive_fail(struct drive *drive, int err, const char *what) NORETURN;
void drive_check(struct drive *drive, ssize_t result, const char *what);
struct qst_status drive_status(struct drive *drive);
struct qst_error drive_newest_error(struct drive *drive);
struct qst_error drive_error_since(struct drive *drive, uint64_t sequence, uint32_t cause);

/* describe.c */
struct flag_name {
	uint64_t flag;
	const char *name;
};

char *put_flags(struct json_object *to, const char *name, const struct flag_name *names,
		uint64_t flags);
char *state_text(uint32_t flags);
char *put_state(struct json_object *to, uint32_t flags);
char *place_text(const struct qst_place *place);
void put_place(struct json_object *to, const char *name, const struct qst_place *place);
char *put_position(struct json_object *to, const char *name, const struct qst_place *place);
char *put_hex(struct json_object *to, const char *name, const uint8_t *raw, size_t len);
const char *put_cause(struct json_object *to, const char *name, uint32_t cause);
void report_stop(struct drive *drive, uint32_t cause, int64_t nr_bad, int64_t nr_left,
		 const char *verb);
const char *put_info(struct json_object *to, const struct qst_info *info);
const char *model_name(const struct qst_info *info);
char *age_text(uint64_t age_ms);
uint64_t big_endian(const uint8_t *bytes, size_t len);

/* status.c */
void show_identity(const struct drive *drive);

/* health.c */
void fetch_health(struct drive *drive, struct qst_health *health);
void show_health(struct drive *drive, const struct qst_status *status,
		 const struct qst_health *health);

/* alerts.c */
bool alerts_ask_for_cleaning(uint64_t alerts);
void show_alerts(const struct qst_health *health);

/* error_counters.c */
void show_error_counters(struct drive *drive, const struct qst_health *health);

/* medium_type.c */
void show_medium_type(const struct qst_info *info, int code);

/* setting.c */
const char *setting_range(const struct qst_setting *setting);
void setting_show(struct json_object *settings, const struct qst_setting *setting);

/* port_test.c */
void port_test(struct drive *drive);

/* diag.c */
void run_harmless_tests(struct drive *drive);

/* quirks.c */
void show_quirks(struct drive *drive);

/* mode.c */
void show_all_settings(struct drive *drive);

/* watch.c */
void watch_begin_report(void);

/* report.c */
void show_report(struct json_object *to, struct drive *drive);

/* host_info.c */
void show_files(struct json_object *files, const char *pattern, size_t prefix_len);
void show_parent_devices(struct drive *drive);
void show_host(struct drive *drive);
void show_kernel_log(struct drive *drive);

/* The commands. */
void run_list(struct drive *drive);
void run_status(struct drive *drive);
void run_mode(struct drive *drive);
void run_mode_page(struct drive *drive);
void run_quirks(struct drive *drive);
void run_log(struct drive *drive);
void run_watch(struct drive *drive);
void run_diag(struct drive *drive);
void run_report(struct drive *drive);
void run_selftest(struct drive *drive);
void run_recover(struct drive *drive);
void run_verify(struct drive *drive);
void run_copy(struct drive *drive);
void run_firmware(struct drive *drive);
void run_reserve(struct drive *drive);
void run_release(struct drive *drive);
void run_unload(struct drive *drive);
void run_unload_at_end(struct drive *drive);
void run_read_reverse(struct drive *drive);
void run_space_sequential(struct drive *drive);
void run_trace(struct drive *drive);

#endif
