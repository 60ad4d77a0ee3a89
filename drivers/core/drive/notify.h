/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_DRIVE_NOTIFY_H
#define QST_DRIVE_NOTIFY_H

#include "tape.h"

void qst_notify_add(struct qst_tape *tape, const struct qst_event_record *record);
void qst_notify_publish(struct qst_tape *tape);
void qst_notify_record(struct qst_tape *tape, const struct qst_event_record *record);
void qst_notify(struct qst_tape *tape, enum qst_event_kind kind);
void qst_notify_cartridge_out(struct qst_tape *tape);
bool qst_notify_readiness(struct qst_tape *tape, bool ready);
void qst_notify_removal(struct qst_tape *tape);
u64 qst_notify_peek(struct qst_tape *tape, u64 nr_seen, struct qst_event_record *record);

#endif
