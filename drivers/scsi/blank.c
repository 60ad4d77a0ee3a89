// SPDX-License-Identifier: GPL-2.0-only
/*
 * What follows BLANK CHECK on drives for which it does not simply mean EOD.
 *
 * A drive that does not detect the density sees a tape of another density as blank. Unless the
 * program has chosen one, each of the family's densities is tried on the first block.
 *
 * A drive that records no end mark gives up after many feet of blank tape. Nothing may be
 * written where it has stopped, because no read would get across that gap.
 */
#include "blank.h"
#include "cmd/mode.h"
#include "cmd/motion.h"
#include "profiles/densities.h"

static enum qst_event rewind(struct qst_drive *drive)
{
	return qst_scsi_wind(drive, QST_REWIND, 0, false);
}

static enum qst_event select_density(struct qst_drive *drive, u8 density)
{
	struct qst_format format = drive->medium.format;

	format.density = density;
	return qst_scsi_set_format(drive, &format, true);
}

/* From BOT, pass one record and rewind. Returns %QST_END_OF_DATA if there is none. */
static enum qst_event look_at_first_record(struct qst_drive *drive)
{
	enum qst_event found = qst_scsi_space(drive, QST_BLOCKS, 1).event, event;

	if (found && found != QST_FILEMARK && found != QST_END_OF_DATA &&
	    found != QST_MEDIUM_ERROR && found != QST_UNSUPPORTED)
		return found;
	event = rewind(drive);
	if (event)
		return event;
	return found == QST_END_OF_DATA || found == QST_UNSUPPORTED ? QST_END_OF_DATA : QST_OK;
}

/* Try each density but @current_density. The tape is at BOT before and after. */
static enum qst_event try_other_densities(struct qst_drive *drive, u8 current_density)
{
	const struct qst_choice *density = drive->traits.densities ?: qst_qic24_densities;

	for (; density->name[0]; density++) {
		enum qst_event event;

		if (!density->value || density->value == current_density)
			continue;
		event = select_density(drive, density->value);
		if (!event)
			event = look_at_first_record(drive);
		if (event != QST_END_OF_DATA && !qst_scsi_refused(event))
			return event;
	}
	return QST_END_OF_DATA;
}

/*
 * A move over @unit has found nothing. Returns %QST_OK, with the tape at BOT, if the move is to
 * be made again; or %QST_END_OF_DATA if the tape is blank at every density.
 */
enum qst_event qst_blank_find_density(struct qst_drive *drive, enum qst_unit unit)
{
	struct qst_scsi *scsi = to_scsi(drive);
	struct qst_scsi_density_search *search = &scsi->search;
	u8 before = search->changed ? scsi->density : drive->medium.format.density;
	enum qst_event event = rewind(drive), restored;

	/* A search for marks may have passed blocks that it did not count. */
	if (!event)
		event = unit == QST_BLOCKS ? QST_END_OF_DATA : look_at_first_record(drive);
	if (event == QST_END_OF_DATA)
		event = try_other_densities(drive, before);
	else if (!event)
		return QST_OK;

	if (event == QST_END_OF_DATA) {
		restored = select_density(drive, before);
		return restored && !qst_scsi_refused(restored) ? restored : event;
	}
	/* The core takes these events to mean that the tape has not moved. */
	if (event == QST_INTERRUPTED || event == QST_NO_MEMORY || event == QST_BUSY ||
	    qst_scsi_refused(event))
		return QST_FAULT;
	if (event)
		return event;
	if (!search->changed)
		search->original = before;
	search->changed = true;
	search->cartridge = drive->nr_cartridges;
	sdev_printk(KERN_INFO, scsi->sdev, "%s: the tape has density 0x%02x\n", qst_name(drive),
		    scsi->density);
	return QST_OK;
}

/* The density that was found on one cartridge must not decide how the next one is written. */
static enum qst_event undo_search(struct qst_drive *drive)
{
	struct qst_scsi_density_search *search = &to_scsi(drive)->search;
	enum qst_event event;

	if (search->cartridge == drive->nr_cartridges || drive->head->record)
		return QST_OK;
	event = select_density(drive, search->original);
	search->cartridge = drive->nr_cartridges;
	return qst_scsi_refused(event) ? QST_OK : event;
}

/* SPACE back over the last record and forward again. */
static enum qst_event leave_gap(struct qst_drive *drive)
{
	enum qst_event event = qst_scsi_space(drive, QST_BLOCKS, -1).event;

	if (event == QST_UNSUPPORTED || (event == QST_BEGINNING && !drive->head->record))
		return QST_OK;
	if (event && event != QST_FILEMARK && event != QST_BEGINNING)
		return event;
	event = qst_scsi_space(drive, event == QST_FILEMARK ? QST_FILEMARKS : QST_BLOCKS, 1).event;
	/* The tape is blank, unless the core's count says that there was a record. */
	if (event == QST_END_OF_DATA && drive->head->record == QST_UNKNOWN &&
	    drive->head->file <= 0)
		event = rewind(drive);
	return event ? QST_FAULT : QST_OK;
}

enum qst_event qst_blank_before_write(struct qst_drive *drive)
{
	struct qst_scsi *scsi = to_scsi(drive);

	if (drive->medium.write_protected)
		return QST_OK;
	if (scsi->motion.in_blank && scsi->lacks & QST_LACKS_END_MARK)
		return leave_gap(drive);
	return scsi->search.changed ? undo_search(drive) : QST_OK;
}
