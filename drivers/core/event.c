// SPDX-License-Identifier: GPL-2.0-only
/*
 * What each event means: its errno, what it does to the position and to data
 * that the drive still holds, and what the user is told.
 */
#include <linux/export.h>
#include <linux/printk.h>

#include "core.h"

enum harm {
	HARMLESS,
	POSITION_MOVED,		/* unknown, until confirm.c has followed the tape */
	POSITION_UNKNOWN,	/* and unflushed data is spoilt */
	POSITION_LOST,		/* likewise */
};

#define REPOSITION "the position is lost until the tape is rewound"

static const struct meaning {
	const char *text;
	int err;
	enum harm harm;
	bool logged;
	const char *advice;
} meanings[] = {
	[QST_OK]		= { "done" },
	[QST_FILEMARK]		= { "filemark", -EIO },
	[QST_SETMARK]		= { "setmark", -EIO },
	[QST_END_OF_DATA]	= { "end of data", -EIO },
	[QST_EARLY_WARNING]	= { "early warning", -ENOSPC },
	[QST_END_OF_MEDIUM]	= { "end of the tape", -ENOSPC, HARMLESS, true },
	[QST_BEGINNING]		= { "beginning of the tape", -EIO },
	[QST_WRONG_LENGTH]	= { "block of another length", -EIO },
	[QST_BAD_BLOCK]		= { "unreadable block", -EIO, HARMLESS, true,
				    "reading again continues after it" },
	[QST_MEDIUM_ERROR]	= { "tape error", -EIO, POSITION_UNKNOWN, true },
	[QST_DRIVE_ERROR]	= { "drive error", -EIO, POSITION_UNKNOWN, true },
	[QST_BAD_RESIDUE]		= { "unusable read", -EIO, POSITION_UNKNOWN, true },
	[QST_WRITE_ERROR]	= { "write error", -EIO, POSITION_UNKNOWN, true },
	[QST_ABORTED]		= { "drive gave up", -EIO, POSITION_LOST, true, REPOSITION },
	[QST_NO_MEDIUM]		= { "no cartridge", -ENOMEDIUM, POSITION_LOST, true },
	[QST_NOT_READY]		= { "drive not ready", -EIO, POSITION_LOST, true, REPOSITION },
	[QST_PROTECTED]		= { "write-protected cartridge", -EACCES, HARMLESS, true },
	[QST_MEDIUM_CHANGED]	= { "cartridge changed", -EIO, POSITION_LOST, true, REPOSITION },
	[QST_RESET]		= { "drive was reset", -EIO, POSITION_LOST, true, REPOSITION },
	[QST_WRONG_POSITION]		= { "position not confirmed", -EIO, POSITION_LOST, true,
				    REPOSITION },
	[QST_MOVED]		= { "tape moved by another program", -EIO, POSITION_MOVED },
	[QST_TIMEOUT]		= { "timeout", -EIO, POSITION_LOST, true, REPOSITION },
	[QST_FAULT]		= { "drive or cable fault", -EIO, POSITION_LOST, true, REPOSITION },
	[QST_NO_DRIVE]		= { "no drive", -ENXIO, POSITION_LOST, true,
				    "check its power and cable" },
	[QST_REFUSED]		= { "request refused", -EIO, HARMLESS, true },
	[QST_UNSUPPORTED]	= { "no such command", -EIO },
	[QST_BUSY]		= { "drive busy", -EBUSY, HARMLESS, true },
	[QST_TOO_LARGE]		= { "block too large for the adapter", -EOVERFLOW, HARMLESS, true },
	[QST_OUT_OF_RANGE]	= { "value out of range", -EINVAL, HARMLESS, true },
	[QST_NO_MEMORY]		= { "out of memory", -ENOMEM },
	[QST_INTERRUPTED]	= { "interrupted", -EINTR },
	[QST_GONE]		= { "drive removed", -ENODEV, POSITION_LOST, true },
};

/* Did a move end at a place that is on the tape, and not for a failure? */
bool qst_is_landmark(enum qst_event event)
{
	return event == QST_FILEMARK || event == QST_SETMARK || event == QST_END_OF_DATA ||
	       event == QST_BEGINNING;
}

int qst_errno(enum qst_event event)
{
	return meanings[event].err;
}

enum qst_cause qst_event_cause(enum qst_event event)
{
	static const u8 causes[ARRAY_SIZE(meanings)] = {
		[QST_FILEMARK] = QST_CAUSE_FILEMARK,
		[QST_END_OF_DATA] = QST_CAUSE_END_OF_DATA,
		[QST_EARLY_WARNING] = QST_CAUSE_END_OF_TAPE,
		[QST_END_OF_MEDIUM] = QST_CAUSE_END_OF_TAPE,
		[QST_BEGINNING] = QST_CAUSE_BEGINNING,
		[QST_BAD_BLOCK] = QST_CAUSE_BAD_BLOCK,
		[QST_MEDIUM_ERROR] = QST_CAUSE_TAPE_ERROR,
		[QST_BAD_RESIDUE] = QST_CAUSE_TAPE_ERROR,
		[QST_DRIVE_ERROR] = QST_CAUSE_FAULT,
		[QST_ABORTED] = QST_CAUSE_TAPE_ERROR,
		[QST_WRITE_ERROR] = QST_CAUSE_WRITE_ERROR,
		[QST_NO_MEDIUM] = QST_CAUSE_CARTRIDGE,
		[QST_NOT_READY] = QST_CAUSE_CARTRIDGE,
		[QST_PROTECTED] = QST_CAUSE_CARTRIDGE,
		[QST_MEDIUM_CHANGED] = QST_CAUSE_CARTRIDGE,
		[QST_RESET] = QST_CAUSE_RESET,
		[QST_WRONG_POSITION] = QST_CAUSE_RESET,
		[QST_TIMEOUT] = QST_CAUSE_TIMEOUT,
		[QST_FAULT] = QST_CAUSE_FAULT,
		[QST_NO_DRIVE] = QST_CAUSE_FAULT,
		[QST_GONE] = QST_CAUSE_FAULT,
		[QST_REFUSED] = QST_CAUSE_REFUSED,
	};

	return event ? causes[event] ?: QST_CAUSE_OTHER : QST_CAUSE_NONE;
}

const char *qst_event_text(enum qst_event event)
{
	return meanings[event].text;
}

__printf(2, 0)
static void log_args(struct qst_tape *tape, const char *fmt, va_list args)
{
	char text[QST_TEXT_BYTES];

	vscnprintf(text, sizeof(text), fmt, args);
	qst_journal_reason(tape, text);
	if (__ratelimit(&tape->log_limit))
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
 * qst_explain() - give the drive's own words for the event about to be reported
 * @drive: the drive
 * @fmt: a phrase, with no full stop or newline
 */
void qst_explain(struct qst_drive *drive, const char *fmt, ...)
{
	struct qst_tape *tape = to_tape(drive);
	va_list args;

	va_start(args, fmt);
	vscnprintf(tape->explanation, sizeof(tape->explanation), fmt, args);
	va_end(args);
}
EXPORT_SYMBOL_GPL(qst_explain);

static void log_event(struct qst_tape *tape, enum qst_event event)
{
	const struct meaning *meaning = &meanings[event];
	const struct qst_position *head = &tape->head;
	const char *why = tape->explanation;
	char where[64] = "", text[QST_TEXT_BYTES];

	snprintf(text, sizeof(text), "%s%s%s", meaning->text, *why ? ": " : "", why);
	qst_journal_error(tape, qst_event_cause(event), text);
	if (head->file != QST_UNKNOWN && head->block != QST_UNKNOWN)
		snprintf(where, sizeof(where), " at file %lld, block %lld",
			 head->file, head->block);
	else if (head->file != QST_UNKNOWN)
		snprintf(where, sizeof(where), " in file %lld", head->file);
	qst_log(tape, "%s%s%s%s%s%s%s", meaning->text, where, *why ? " (" : "", why,
		*why ? ")" : "", meaning->advice ? "; " : "", meaning->advice ?: "");
}

/* Mark acknowledged data as lost. Writes and close() fail from now on. */
void qst_spoil(struct qst_tape *tape)
{
	if (tape->buffer != QST_SPOILT) {
		qst_log(tape,
			"data since the last filemark may not be on the tape; writing is refused until it is repositioned");
		qst_rescue_drive_buffer(tape);
		tape->loss_reported = false;
	}
	WRITE_ONCE(tape->buffer, QST_SPOILT);
	tape->beyond = QST_BEYOND_UNKNOWN;
	qst_pos_forget(&tape->head);
}

/* Log an event that the head has met, and let it do its harm. */
void qst_take_event(struct qst_tape *tape, enum qst_event event)
{
	const struct meaning *meaning = &meanings[event];

	if (meaning->logged)
		log_event(tape, event);
	if (meaning->harm == HARMLESS)
		return;

	if (meaning->harm == POSITION_MOVED) {
		WRITE_ONCE(tape->displaced, true);
		qst_map_clear(tape);
	} else if (tape->buffer == QST_UNFLUSHED || event == QST_WRITE_ERROR) {
		qst_spoil(tape);
	}
	tape->beyond = QST_BEYOND_UNKNOWN;
	qst_pos_forget(&tape->head);
	if (meaning->harm == POSITION_LOST) {
		qst_pos_lose(&tape->head);
		qst_map_clear(tape);
		/* The drive says this once, and the next program is to start on the new tape. */
		tape->news.changed = event == QST_MEDIUM_CHANGED && tape->buffer != QST_SPOILT;
	}
}
