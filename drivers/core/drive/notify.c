// SPDX-License-Identifier: GPL-2.0-only
/*
 * The events that programs read from the control node.
 *
 * A drive keeps its last events in one circular buffer, and each listener only counts
 * how many it has seen. So adding an event allocates nothing and waits for no listener.
 * A listener that falls behind loses the oldest events, and is told how many.
 *
 * A listener that is woken asks for the status, which must already show the event. So
 * the events of a call are published when its status is saved. The ring's thread saves
 * no status, and publishes its events at once.
 */
#include <linux/ktime.h>
#include <linux/poll.h>
#include <linux/sched.h>

#include "drive/notify.h"
#include "drive/position.h"

static struct qst_event_record *slot(struct qst_notices *notices, u64 sequence)
{
	return &notices->records[sequence & (QST_NR_EVENT_RECORDS - 1)];
}

/* Add @record, with the next sequence number and the time. The caller holds the report lock. */
void qst_notify_add(struct qst_tape *tape, const struct qst_event_record *record)
{
	struct qst_notices *notices = &tape->notices;
	struct qst_event_record *added = slot(notices, ++notices->nr_added);

	lockdep_assert_held(&tape->report_lock);
	*added = *record;
	added->sequence = notices->nr_added;
	added->time_ns = ktime_get_real_ns();
}

/* Let the listeners see all that was added. The caller holds the report lock. */
void qst_notify_publish(struct qst_tape *tape)
{
	struct qst_notices *notices = &tape->notices;

	lockdep_assert_held(&tape->report_lock);
	notices->nr_published = notices->nr_added;
	wake_up_interruptible_poll(&notices->wait,
				   EPOLLIN | EPOLLRDNORM | (notices->ended ? EPOLLHUP : 0));
	if (!notices->ended)
		schedule_work(&notices->uevent_work);
}

void qst_notify_record(struct qst_tape *tape, const struct qst_event_record *record)
{
	spin_lock(&tape->report_lock);
	qst_notify_add(tape, record);
	if (current == tape->worker.task)
		qst_notify_publish(tape);
	spin_unlock(&tape->report_lock);
}

/* Something has happened at the head's position. The caller owns the drive. */
void qst_notify(struct qst_tape *tape, enum qst_event_kind kind)
{
	qst_notify_record(tape, &(struct qst_event_record){
		.kind = kind,
		.place = qst_place_of(tape, &tape->head.pos),
	});
}

/* The cartridge was unloaded, or the drive has reported none, or another one. */
void qst_notify_cartridge_out(struct qst_tape *tape)
{
	if (tape->notices.cartridge != QST_ANNOUNCED_IN)
		return;
	tape->notices.cartridge = QST_ANNOUNCED_OUT;
	qst_notify(tape, QST_EVENT_CARTRIDGE_OUT);
}

/*
 * The drive has been asked whether it is @ready. Its first answer is no change, and so no
 * event. Returns true if a cartridge has arrived.
 */
bool qst_notify_readiness(struct qst_tape *tape, bool ready)
{
	struct qst_notices *notices = &tape->notices;
	bool arrived = ready && notices->cartridge == QST_ANNOUNCED_OUT;

	if (ready || notices->cartridge == QST_ANNOUNCED_NOTHING)
		notices->cartridge = ready ? QST_ANNOUNCED_IN : QST_ANNOUNCED_OUT;
	if (arrived)
		qst_notify(tape, QST_EVENT_CARTRIDGE_IN);
	return arrived;
}

/* Add the last event. No work is queued for this drive afterwards. */
void qst_notify_removal(struct qst_tape *tape)
{
	spin_lock(&tape->report_lock);
	qst_notify_add(tape, &(struct qst_event_record){
		.kind = QST_EVENT_DRIVE_REMOVED,
		.place = qst_place_of(tape, &tape->head.pos),
	});
	tape->notices.ended = true;
	qst_notify_publish(tape);
	spin_unlock(&tape->report_lock);
}

/*
 * Fill in the @record that comes after the first @nr_seen events. Returns how many events
 * it stands for: 1, the number that were lost, or 0 if there is none yet.
 */
u64 qst_notify_peek(struct qst_tape *tape, u64 nr_seen, struct qst_event_record *record)
{
	struct qst_notices *notices = &tape->notices;
	u64 count = 1;

	spin_lock(&tape->report_lock);
	if (nr_seen >= notices->nr_published) {
		count = 0;
	} else if (notices->nr_added - nr_seen <= QST_NR_EVENT_RECORDS) {
		*record = *slot(notices, nr_seen + 1);
	} else {
		count = notices->nr_added - nr_seen - QST_NR_EVENT_RECORDS;
		*record = (struct qst_event_record){
			.kind = QST_EVENT_OVERFLOW,
			.sequence = nr_seen + 1,
			.time_ns = slot(notices, nr_seen + count + 1)->time_ns,
			.place = { QST_UNKNOWN, QST_UNKNOWN, QST_UNKNOWN },
			.nr_lost = count,
		};
	}
	spin_unlock(&tape->report_lock);
	return count;
}
