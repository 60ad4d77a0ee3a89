// SPDX-License-Identifier: GPL-2.0-only
/* What each event means: its errno, its effect on the position, and its message. */
#include "drive/event.h"

#define REPOSITION "the position is lost until the tape is rewound"

static const struct qst_event_info events[] = {
	[QST_OK]		= { "done" },
	[QST_FILEMARK]		= { "filemark", -EIO },
	[QST_SETMARK]		= { "setmark", -EIO },
	[QST_END_OF_DATA]	= { "end of data", -EIO },
	[QST_EARLY_WARNING]	= { "early warning", -ENOSPC },
	[QST_END_OF_MEDIUM]	= { "end of the tape", -ENOSPC, QST_POS_KEPT, true },
	[QST_BEGINNING]		= { "beginning of the tape", -EIO },
	[QST_WRONG_LENGTH]	= { "block of another length", -EIO },
	[QST_BAD_BLOCK]		= { "unreadable block", -EIO, QST_POS_KEPT, true,
				    "reading again continues after it" },
	[QST_MEDIUM_ERROR]	= { "tape error", -EIO, QST_POS_UNKNOWN, true },
	[QST_DRIVE_ERROR]	= { "drive error", -EIO, QST_POS_UNKNOWN, true },
	[QST_BAD_RESIDUE]	= { "unusable read", -EIO, QST_POS_UNKNOWN, true },
	[QST_WRITE_ERROR]	= { "write error", -EIO, QST_POS_UNKNOWN, true },
	[QST_ABORTED]		= { "drive gave up", -EIO, QST_POS_LOST, true, REPOSITION },
	[QST_NO_MEDIUM]		= { "no cartridge", -ENOMEDIUM, QST_POS_LOST, true },
	[QST_NOT_READY]		= { "drive not ready", -EIO, QST_POS_LOST, true, REPOSITION },
	[QST_PROTECTED]		= { "write-protected cartridge", -EACCES, QST_POS_KEPT, true },
	[QST_MEDIUM_CHANGED]	= { "cartridge changed", -EIO, QST_POS_LOST, true, REPOSITION },
	[QST_RESET]		= { "drive was reset", -EIO, QST_POS_LOST, true, REPOSITION },
	[QST_WRONG_POSITION]	= { "position not confirmed", -EIO, QST_POS_LOST,
				    true, REPOSITION },
	[QST_MOVED]		= { "tape moved by another program", -EIO, QST_POS_MOVED },
	[QST_TIMEOUT]		= { "timeout", -EIO, QST_POS_LOST, true, REPOSITION },
	[QST_FAULT]		= { "drive or cable fault", -EIO, QST_POS_LOST, true, REPOSITION },
	[QST_NO_DRIVE]		= { "no drive", -ENXIO, QST_POS_LOST, true,
				    "check its power and cable" },
	[QST_REFUSED]		= { "request refused", -EIO, QST_POS_KEPT, true },
	[QST_UNSUPPORTED]	= { "no such command", -EIO },
	[QST_BUSY]		= { "drive busy", -EBUSY, QST_POS_KEPT, true },
	[QST_TOO_LARGE]		= { "block too large for the adapter", -EOVERFLOW, QST_POS_KEPT,
				    true },
	[QST_OUT_OF_RANGE]	= { "value out of range", -EINVAL, QST_POS_KEPT, true },
	[QST_NO_MEMORY]		= { "out of memory", -ENOMEM },
	[QST_INTERRUPTED]	= { "interrupted", -EINTR },
	[QST_GONE]		= { "drive removed", -ENODEV, QST_POS_LOST, true },
};

/* Did the command stop at a mark, EOD or BOT, rather than fail? */
bool qst_event_is_boundary(enum qst_event event)
{
	return event == QST_FILEMARK || event == QST_SETMARK || event == QST_END_OF_DATA ||
	       event == QST_BEGINNING;
}

int qst_errno(enum qst_event event)
{
	return events[event].err;
}

enum qst_cause qst_event_cause(enum qst_event event)
{
	static const u8 causes[ARRAY_SIZE(events)] = {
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

	if (!event)
		return QST_CAUSE_NONE;
	return causes[event] ?: QST_CAUSE_OTHER;
}

const struct qst_event_info *qst_event_info(enum qst_event event)
{
	return &events[event];
}

/* Was the command rejected before it moved the tape or transferred anything? */
bool qst_did_nothing(struct qst_result result)
{
	switch (result.event) {
	case QST_PROTECTED:
	case QST_REFUSED:
	case QST_UNSUPPORTED:
	case QST_BUSY:
	case QST_TOO_LARGE:
	case QST_OUT_OF_RANGE:
	case QST_NO_MEMORY:
	case QST_INTERRUPTED:
	case QST_MOVED:
		return !result.done;
	default:
		return false;
	}
}
