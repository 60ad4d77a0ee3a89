// SPDX-License-Identifier: GPL-2.0-only
/*
 * Report errors: to the kernel log, to QSTIOC_GET_REASON, which says why the
 * last call failed, and to QSTIOC_GET_ERROR, which lists the drive's last errors.
 */
#include <linux/export.h>
#include <linux/ktime.h>
#include <linux/printk.h>
#include <linux/string.h>

#include "drive/errlog.h"
#include "drive/event.h"
#include "drive/notify.h"
#include "drive/position.h"
#include "drive/stats.h"

#define LOG_BURST	30

void qst_errlog_init(struct qst_tape *tape)
{
	ratelimit_state_init(&tape->errlog.ratelimit, DEFAULT_RATELIMIT_INTERVAL, LOG_BURST);
}

/* A new call begins, which has not failed yet. */
void qst_errlog_clear_reason(struct qst_tape *tape)
{
	char *reason = tape->errlog.reason.text;

	if (!READ_ONCE(reason[0]))
		return;
	spin_lock(&tape->report_lock);
	reason[0] = '\0';
	spin_unlock(&tape->report_lock);
}

/* The first message of a call is kept as its reason, since the others are consequences. */
__printf(2, 0)
static void log_args(struct qst_tape *tape, const char *fmt, va_list args)
{
	struct qst_reason *reason = &tape->errlog.reason;
	char text[QST_TEXT_BYTES];

	vscnprintf(text, sizeof(text), fmt, args);
	spin_lock(&tape->report_lock);
	if (!reason->text[0])
		qst_escape(reason->text, sizeof(reason->text), text, strlen(text));
	spin_unlock(&tape->report_lock);
	if (__ratelimit(&tape->errlog.ratelimit))
		pr_warn("%s: %s\n", tape->name, text);
}

void qst_log(struct qst_tape *tape, const char *fmt, ...)
{
	va_list args;

	va_start(args, fmt);
	log_args(tape, fmt, args);
	va_end(args);
}

/* Log why a request is refused, and return @err. */
int qst_refuse(struct qst_tape *tape, int err, const char *fmt, ...)
{
	va_list args;

	va_start(args, fmt);
	log_args(tape, fmt, args);
	va_end(args);
	return err;
}

/**
 * qst_explain() - describe the event that the current operation is about to return
 * @drive: the drive
 * @fmt: a phrase, with no full stop or newline
 */
void qst_explain(struct qst_drive *drive, const char *fmt, ...)
{
	struct qst_errlog *errlog = &to_tape(drive)->errlog;
	va_list args;

	va_start(args, fmt);
	vscnprintf(errlog->explanation, sizeof(errlog->explanation), fmt, args);
	va_end(args);
}
EXPORT_SYMBOL_GPL(qst_explain);

/**
 * qst_explain_raw() - attach the drive's own report to that event
 * @drive: the drive
 * @bytes: sense data or status bytes
 * @len: the length of @bytes
 */
void qst_explain_raw(struct qst_drive *drive, const void *bytes, size_t len)
{
	struct qst_errlog *errlog = &to_tape(drive)->errlog;

	errlog->raw_len = min(len, sizeof(errlog->raw));
	memcpy(errlog->raw, bytes, errlog->raw_len);
}
EXPORT_SYMBOL_GPL(qst_explain_raw);

static void add_error(struct qst_tape *tape, enum qst_event event)
{
	struct qst_errlog *errlog = &tape->errlog;
	const char *why = errlog->explanation;
	char text[QST_TEXT_BYTES];
	struct qst_error *error;

	snprintf(text, sizeof(text), "%s%s%s", qst_event_info(event)->text, *why ? ": " : "", why);
	spin_lock(&tape->report_lock);
	errlog->nr_errors++;
	error = &errlog->errors[errlog->nr_errors & (QST_NR_ERRORS - 1)];
	*error = (struct qst_error){
		.sequence = errlog->nr_errors,
		.time_ns = ktime_get_real_ns(),
		.place = qst_place_of(tape, &tape->head.pos),
		.cause = qst_event_cause(event),
		.raw_len = errlog->raw_len,
	};
	memcpy(error->raw, errlog->raw, errlog->raw_len);
	qst_escape(error->text, sizeof(error->text), text, strlen(text));
	spin_unlock(&tape->report_lock);
	qst_notify_record(tape, &(struct qst_event_record){
		.kind = QST_EVENT_ERROR,
		.place = error->place,
		.error_sequence = error->sequence,
		.cause = error->cause,
	});
}

/* Report that the drive has met @event at the head's position. */
void qst_errlog_event(struct qst_tape *tape, enum qst_event event)
{
	const struct qst_event_info *info = qst_event_info(event);
	const struct qst_position *pos = &tape->head.pos;
	const char *why = tape->errlog.explanation;
	char where[64] = "";

	if (event == QST_BAD_BLOCK)
		qst_stats_count_bad_block(tape);
	add_error(tape, event);
	if (pos->file != QST_UNKNOWN && pos->block != QST_UNKNOWN)
		snprintf(where, sizeof(where), " at file %lld, block %lld", pos->file, pos->block);
	else if (pos->file != QST_UNKNOWN)
		snprintf(where, sizeof(where), " in file %lld", pos->file);
	qst_log(tape, "%s%s%s%s%s%s%s", info->text, where, *why ? " (" : "", why,
		*why ? ")" : "", info->advice ? "; " : "", info->advice ?: "");
}
