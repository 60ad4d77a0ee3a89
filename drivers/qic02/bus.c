// SPDX-License-Identifier: GPL-2.0-only
/*
 * The calls of the link that exchange bytes with the controller. When one of them
 * fails, the controller may be anywhere in a handshake, so only a reset is safe.
 */
#include "qic02.h"

static enum qst_event note_failure(struct qic02_cable *cable, enum qst_event event)
{
	if (event && event != QST_BUSY && event != QST_REFUSED && event != QST_INTERRUPTED)
		cable->state = QIC02_NEEDS_RESET;
	return event;
}

/* A drive that is busy shows neither READY nor EXCEPTION, and nor does one that is off. */
bool qic02_is_silent(struct qic02_cable *cable)
{
	return !(qic02_sample(cable) & (QIC02_RDY | QIC02_EXC));
}

/* An operand that crosses an exception is taken as the answer to it, and may be READ STATUS. */
bool qic02_offers_status(const struct qic02_cable *cable)
{
	return cable->sent_c0 && cable->link->lines & QIC02_DIR;
}

/* Wait for READY or EXCEPTION. */
enum qst_event qic02_await(struct qic02_cable *cable, enum qic02_wait wait)
{
	return note_failure(cable, cable->link->ops->wait(cable->link, wait));
}

/* Send a byte when the drive is ready for it; see &qic02_link_ops.send. */
enum qst_event qic02_send(struct qic02_cable *cable, u8 byte, unsigned int flags)
{
	struct qic02_link *link = cable->link;
	enum qst_event event = QST_OK;

	cable->sent_c0 = false;
	/* Such a drive may never be ready, until it has been sent READ STATUS. */
	if (!qic02_has(cable, QIC02_READY_STICKS) || cable->state != QIC02_IDLE)
		event = qic02_await(cable, QIC02_WAIT_ANSWER);
	else if (!(flags & QIC02_ANSWERS_EXCEPTION) && qic02_is_silent(cable))
		event = QST_BUSY;
	if (event)
		return event;
	return note_failure(cable, link->ops->send(link, byte, flags));
}

enum qst_event qic02_receive(struct qic02_cable *cable, u8 *bytes, unsigned int count)
{
	return note_failure(cable, cable->link->ops->receive(cable->link, bytes, count));
}

enum qst_event qic02_put_data(struct qic02_cable *cable, const u8 *data, unsigned int count,
			      unsigned int *done)
{
	struct qic02_link *link = cable->link;
	bool first = cable->first_block;

	cable->first_block = false;
	return note_failure(cable, link->ops->put_block(link, data, count, first, done));
}

enum qst_event qic02_get_data(struct qic02_cable *cable, u8 *data, unsigned int *done)
{
	return note_failure(cable, cable->link->ops->get_block(cable->link, data, done));
}
