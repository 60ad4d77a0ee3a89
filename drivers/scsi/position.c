// SPDX-License-Identifier: GPL-2.0-only
/*
 * Confirming that the tape is where it was left.
 *
 * Another program may move the tape, or take the UNIT ATTENTION of a reset or of a new
 * cartridge where the mid-layer does not count it. Some drives give no UNIT ATTENTION at
 * all. So the drive is asked for its address, and that is compared with its last answer.
 *
 * If the tape is elsewhere, and that can be explained, the core follows it: another
 * program has moved it, or the cartridge was changed while the drive was closed. The
 * position is lost if a reset is the likelier cause, or if a file was being written.
 *
 * If the drive has no address to give, the program goes on, unless strict_position is
 * set. At the beginning of the tape, a reset shows only in the settings that it undid.
 */
#include <scsi/scsi_host.h>

#include "scsi.h"

#define MAX_QUESTIONS		8
/* The beginning of the tape is address 0 or 1. */
#define HIGHEST_FIRST_ADDRESS	1

enum finding {
	NO_EVIDENCE,
	IN_PLACE,
	ELSEWHERE,
	REWOUND,
};

static bool is_generic(const struct qst_drive *drive)
{
	return drive->traits.flags & QST_GENERIC;
}

/* Is the tape known not to be at its beginning? */
bool qst_scsi_should_be_away(struct qst_drive *drive)
{
	const struct qst_position *head = drive->head;

	if (head->record != QST_UNKNOWN)
		return head->record;
	return head->file > 0 || head->block > 0 ||
	       (head->block == QST_UNKNOWN && !head->lost && to_scsi(drive)->in_transfer);
}

static bool should_be_at_start(struct qst_drive *drive)
{
	return !drive->head->record || (!drive->head->file && !drive->head->block);
}

/*
 * libata puts a reset off until the command in flight has ended, and the next one
 * waits for it. An answer that comes while its error handler is due is out of date.
 */
enum qst_event qst_scsi_tell_afresh(struct qst_drive *drive, struct qst_address *address,
				    enum qst_event (*tell)(struct qst_drive *drive,
							   struct qst_address *address))
{
	for (int i = 0; i < MAX_QUESTIONS; i++) {
		enum qst_event event = tell(drive, address);

		if (event || !scsi_host_in_recovery(to_scsi(drive)->sdev->host))
			return event;
	}
	qst_explain(drive, "the adapter is recovering from errors again and again");
	return QST_FAULT;
}

static enum qst_event ask_address(struct qst_drive *drive, struct qst_address *address)
{
	struct qst_scsi *scsi = to_scsi(drive);
	enum qst_event event;

	*address = (struct qst_address){ .logical = !qst_scsi_is_scsi1(scsi), .optional = true };
	if (!scsi->profile->watches_position)
		return qst_scsi_hides_resets(scsi) ?
		       qst_scsi_tell_afresh(drive, address, qst_scsi_tell) :
		       qst_scsi_tell(drive, address);

	/* Such a profile objects once to an address that it did not expect, and then gives it. */
	event = scsi->profile->ops.tell(drive, address);
	return event == QST_WRONG_POSITION ? scsi->profile->ops.tell(drive, address) : event;
}

/* A drive that gives address 0 wherever it is must not seem to have been rewound. */
static bool is_start(struct qst_drive *drive, const struct qst_address *address)
{
	struct qst_scsi *scsi = to_scsi(drive);

	if (address->at_beginning)
		return address->block <= HIGHEST_FIRST_ADDRESS;
	return address->block == drive->traits.first_address &&
	       (!is_generic(drive) || scsi->last.varies || qst_scsi_is_scsi1(scsi));
}

static void remember(struct qst_drive *drive, const struct qst_address *address)
{
	struct qst_scsi_last *last = &to_scsi(drive)->last;

	last->varies |= address->block > HIGHEST_FIRST_ADDRESS ||
			(last->valid && last->address.block != address->block);
	last->address = *address;
	last->valid = true;
	last->unmoved = true;
	last->record = QST_UNKNOWN;
}

/* The core's numbers for the last address are settled only once the next operation begins. */
static void number_last(struct qst_drive *drive)
{
	struct qst_scsi_last *last = &to_scsi(drive)->last;

	if (last->unmoved) {
		last->record = drive->head->record;
		last->file = drive->head->file;
	}
}

/* How far @address is from where the records passed since the last one lead. */
static bool count_error(struct qst_drive *drive, const struct qst_address *address, s64 *error)
{
	const struct qst_scsi_last *last = &to_scsi(drive)->last;

	if (!last->valid || !address->logical || last->address.partition != qst_partition(drive) ||
	    last->record == QST_UNKNOWN || drive->head->record == QST_UNKNOWN)
		return false;
	*error = (s64)address->block - last->address.block - (drive->head->record - last->record);
	return true;
}

/* Only the beginning of the tape tells anything in the middle of an operation. */
static enum finding compare_roughly(struct qst_drive *drive, const struct qst_address *address)
{
	return is_start(drive, address) && qst_scsi_should_be_away(drive) ? REWOUND : NO_EVIDENCE;
}

static enum finding compare(struct qst_drive *drive, const struct qst_address *address)
{
	struct qst_scsi *scsi = to_scsi(drive);
	const struct qst_scsi_last *last = &scsi->last;
	bool at_start = is_start(drive, address);
	s64 error, nr_marks;

	if (last->valid && last->unmoved) {
		if (address->block == last->address.block &&
		    address->partition == last->address.partition)
			return IN_PLACE;
		return at_start || !address->block ? REWOUND : ELSEWHERE;
	}
	if (qst_scsi_should_be_away(drive) && at_start)
		return REWOUND;
	if (should_be_at_start(drive))
		return address->block > HIGHEST_FIRST_ADDRESS && !address->at_beginning &&
		       (address->logical || !is_generic(drive)) ? ELSEWHERE : IN_PLACE;

	/* A drive may leave the blocks in its buffer out of the count, and some leave out marks. */
	if (scsi->writing || !last->counts_records || !count_error(drive, address, &error))
		return at_start ? NO_EVIDENCE : IN_PLACE;
	nr_marks = abs(drive->head->file - last->file);
	return abs(error) > nr_marks || address->partition != qst_partition(drive) ?
	       (at_start ? REWOUND : ELSEWHERE) : IN_PLACE;
}

/* For a drive that has no addresses, but can say whether its tape is at the beginning. */
static enum qst_event look_at_start(struct qst_drive *drive, enum finding *finding)
{
	bool there;
	enum qst_event event = to_scsi(drive)->profile->at_beginning(drive, &there);

	if (event)
		return event;
	if (there)
		*finding = qst_scsi_should_be_away(drive) ? REWOUND : IN_PLACE;
	else
		*finding = should_be_at_start(drive) ? ELSEWHERE : IN_PLACE;
	return QST_OK;
}

static void learn_first_address(struct qst_drive *drive, const struct qst_address *address)
{
	if (is_generic(drive) && address->block <= HIGHEST_FIRST_ADDRESS) {
		drive->traits.first_address = address->block;
		to_scsi(drive)->last.first_known = true;
	}
}

static enum qst_event look(struct qst_drive *drive, struct qst_scsi_others others,
			   enum finding *finding)
{
	struct qst_address address;
	enum qst_event event;

	*finding = NO_EVIDENCE;
	if (to_scsi(drive)->profile->at_beginning)
		return look_at_start(drive, finding);
	event = ask_address(drive, &address);
	if (event)
		return qst_scsi_refused(event) ? QST_OK : event;
	*finding = compare(drive, &address);
	if (*finding == IN_PLACE && should_be_at_start(drive) && !others.sent)
		learn_first_address(drive, &address);
	remember(drive, &address);
	number_last(drive);
	return QST_OK;
}

/* The tape is no longer where the back end's own commands left it. */
void qst_scsi_forget_position(struct qst_drive *drive, bool reset)
{
	struct qst_scsi *scsi = to_scsi(drive);

	scsi->in_transfer = false;
	scsi->writing = false;
	scsi->full = false;
	scsi->last.valid = false;
	scsi->last.unmoved = false;
	if (scsi->profile->disturbed)
		scsi->profile->disturbed(drive, reset);
}

static enum qst_event misplaced(struct qst_drive *drive, const char *finding,
				struct qst_scsi_others others)
{
	qst_scsi_forget_position(drive, true);
	qst_explain(drive, "%s%s", finding,
		    others.failed ? ", and another program's command has failed" :
		    others.sent ? ", and another program has used the drive" :
		    others.attention ? ", after a unit attention" : "");
	return QST_WRONG_POSITION;
}

static void log_doubt(struct qst_drive *drive)
{
	struct qst_scsi *scsi = to_scsi(drive);

	if (scsi->doubt_logged)
		return;
	scsi->doubt_logged = true;
	sdev_printk(KERN_NOTICE, scsi->sdev,
		    "%s: nothing shows whether another program has hidden a reset; going on as st does, since strict_position is 0\n",
		    qst_name(drive));
}

static enum qst_event without_evidence(struct qst_drive *drive, struct qst_scsi_others others)
{
	if (drive->config.strict_position && (others.failed || others.attention))
		return misplaced(drive, "the drive cannot show that it was not reset", others);
	if (others.sent || others.attention)
		log_doubt(drive);
	return QST_OK;
}

/* The tape is at its beginning. Does anything but a reset explain that? */
static bool rewinding_explained(struct qst_drive *drive, struct qst_scsi_others others,
				enum qst_verify_reason occasion)
{
	if (drive->config.strict_position || qst_scsi_hides_resets(to_scsi(drive)) ||
	    occasion == QST_AFTER_RESUME)
		return false;
	/*
	 * Between two programs: a command that may have been REWIND, a change of cartridge that
	 * the drive does not announce, or the change that follows a full tape.
	 */
	if (occasion == QST_AT_OPEN)
		return others.succeeded || !others.failed || to_scsi(drive)->full;
	return others.succeeded && !others.failed;
}

static enum qst_event follow_rewinding(struct qst_drive *drive, struct qst_scsi_others others,
				       enum qst_verify_reason occasion)
{
	if (!rewinding_explained(drive, others, occasion))
		return misplaced(drive, "the tape is at its beginning", others);
	qst_scsi_forget_position(drive, others.failed || !others.succeeded);
	if (others.failed)
		log_doubt(drive);
	if (!others.succeeded)
		return QST_MEDIUM_CHANGED;
	to_scsi(drive)->block_size_in_doubt |= occasion != QST_AT_OPEN;
	drive->rewound = true;
	return QST_MOVED;
}

static enum qst_event conclude(struct qst_drive *drive, enum finding finding,
			       struct qst_scsi_others others, enum qst_verify_reason occasion)
{
	struct qst_scsi *scsi = to_scsi(drive);

	if (finding == IN_PLACE)
		return QST_OK;
	if (finding == NO_EVIDENCE) {
		if (!qst_scsi_should_be_away(drive))
			return QST_OK;
		if (occasion == QST_AFTER_RESUME && qst_scsi_hides_resets(scsi))
			return misplaced(drive, "the adapter resets the drive on resume", others);
		return without_evidence(drive, others);
	}

	/* Data has gone to the wrong place, or come from there, or the next write would. */
	if (others.overlapped || (scsi->writing && occasion != QST_AT_OPEN))
		return misplaced(drive, finding == REWOUND ? "the tape is at its beginning" :
							     "the tape has moved", others);
	if (finding == REWOUND)
		return follow_rewinding(drive, others, occasion);
	qst_scsi_forget_position(drive, false);
	drive->rewound = false;
	return QST_MOVED;
}

static bool must_ask(struct qst_drive *drive, struct qst_scsi_others others,
		     enum qst_verify_reason occasion)
{
	if (drive->head->lost)
		return false;
	if (others.sent || others.attention || occasion == QST_AFTER_RESUME)
		return true;
	/* A drive with a profile is known to announce a new cartridge. */
	if (occasion == QST_AT_OPEN && is_generic(drive) && !to_scsi(drive)->winding)
		return true;
	return others.paused && !to_scsi(drive)->profile->watches_position &&
	       qst_scsi_should_be_away(drive);
}

static enum qst_event verify(struct qst_drive *drive, enum qst_verify_reason occasion)
{
	struct qst_scsi *scsi = to_scsi(drive);
	struct qst_scsi_others others = qst_scsi_take_others(scsi);
	enum finding finding;
	enum qst_event event;

	number_last(drive);
	if (occasion != QST_AT_OPEN && !qst_scsi_should_be_away(drive)) {
		scsi->settings_in_doubt |= others.failed_unseen || others.paused;
		scsi->block_size_in_doubt |= others.failed_unseen || others.paused;
	}
	if (!must_ask(drive, others, occasion))
		return QST_OK;
	event = look(drive, others, &finding);
	if (event == QST_BUSY || event == QST_INTERRUPTED || event == QST_NO_MEMORY)
		qst_scsi_keep_others(scsi, others);
	return event ?: conclude(drive, finding, others, occasion);
}

/* Enough for a rewind, to which one cartridge at its beginning is as good as another. */
enum qst_event qst_scsi_verify_place(struct qst_drive *drive)
{
	return verify(drive, QST_IN_USE);
}

/* A program that has seen the tape and gone back to its beginning counts on the same one. */
enum qst_event qst_scsi_verify_cartridge(struct qst_drive *drive)
{
	struct qst_scsi *scsi = to_scsi(drive);
	struct qst_scsi_others others;

	qst_scsi_count_others(scsi);
	others = scsi->others;
	return verify(drive, QST_IN_USE) ?:
	       others.failed_unseen && scsi->acquainted && !drive->head->lost &&
	       !qst_scsi_should_be_away(drive) ? without_evidence(drive, others) : QST_OK;
}

/* A reset restores the default block size, so a fixed transfer would have the wrong length. */
enum qst_event qst_scsi_verify_block_size(struct qst_drive *drive)
{
	struct qst_scsi *scsi = to_scsi(drive);
	struct qst_medium now = drive->medium;
	enum qst_event event;

	if (!scsi->block_size_in_doubt || drive->traits.flags & QST_ONE_BLOCK_SIZE)
		return QST_OK;
	event = qst_scsi_read_format(drive, &now);
	if (event && !qst_scsi_refused(event))
		return event;
	scsi->block_size_in_doubt = false;
	if (now.format.block_size == drive->medium.format.block_size)
		return QST_OK;
	qst_scsi_forget_position(drive, true);
	qst_explain(drive, "the block size has changed from %u to %u",
		    drive->medium.format.block_size, now.format.block_size);
	return QST_WRONG_POSITION;
}

/*
 * In the middle of an operation, after something that may have come with a reset. With
 * @must_prove, a drive that cannot give its address is taken to have had one.
 */
enum qst_event qst_scsi_verify_not_rewound(struct qst_drive *drive, bool must_prove)
{
	struct qst_scsi_others none = {};
	struct qst_address address;
	enum qst_event event;

	if (drive->head->lost || (!must_prove && !qst_scsi_should_be_away(drive)))
		return QST_OK;
	event = ask_address(drive, &address);
	if (qst_scsi_refused(event))
		return must_prove ? QST_FAULT : QST_OK;
	if (event)
		return event;
	if (must_prove ? is_start(drive, &address) : compare_roughly(drive, &address) == REWOUND)
		return misplaced(drive, "the tape is at its beginning", none);
	return QST_OK;
}

/* Nobody else has been at the drive, so its answer shows what its addresses are worth. */
static enum qst_event test_addresses(struct qst_drive *drive, const struct qst_address *address)
{
	struct qst_scsi *scsi = to_scsi(drive);
	struct qst_scsi_last *last = &scsi->last;
	s64 error;

	if (compare_roughly(drive, address) == REWOUND) {
		if (last->varies || !is_generic(drive))
			return misplaced(drive, "the tape is at its beginning", scsi->others);
		qst_scsi_do_without_addresses(drive);
		last->valid = false;
		return QST_OK;
	}
	if (should_be_at_start(drive)) {
		learn_first_address(drive, address);
	} else if (count_error(drive, address, &error) && drive->head->record != last->record) {
		last->counts_records = !error && !last->miscounts;
		last->miscounts |= error && is_generic(drive);
	}
	remember(drive, address);
	if (last->miscounts && !last->varies)
		qst_scsi_do_without_addresses(drive);
	return QST_OK;
}

/* Ask for the address that later ones are to be compared with. */
static enum qst_event note_address(struct qst_drive *drive)
{
	struct qst_scsi *scsi = to_scsi(drive);
	struct qst_address address;
	enum qst_event event;

	if (drive->head->lost || scsi->winding || scsi->writing || scsi->profile->at_beginning ||
	    (scsi->last.valid && scsi->last.unmoved) ||
	    (should_be_at_start(drive) && (scsi->last.first_known || !is_generic(drive))))
		return QST_OK;
	event = ask_address(drive, &address);
	if (event)
		return qst_scsi_refused(event) ? QST_OK : event;
	/* If another program's command has come in between, the answer proves nothing. */
	qst_scsi_count_others(scsi);
	return scsi->others.sent ? QST_OK : test_addresses(drive, &address);
}

enum qst_event qst_scsi_confirm(struct qst_drive *drive, enum qst_verify_reason occasion)
{
	struct qst_scsi *scsi = to_scsi(drive);
	enum qst_event event;

	qst_scsi_count_others(scsi);
	scsi->counts.nr_confirmed = scsi->counts.nr_foreign;
	switch (occasion) {
	case QST_IN_USE:
		return qst_scsi_verify_cartridge(drive);
	case QST_BEFORE_CONTROL:
		event = qst_scsi_verify_cartridge(drive) ?: qst_scsi_verify_block_size(drive);
		scsi->acquainted = true;
		return event;
	case QST_AT_REST:
		return qst_scsi_verify_place(drive) ?: note_address(drive);
	default:
		return verify(drive, occasion);
	}
}
