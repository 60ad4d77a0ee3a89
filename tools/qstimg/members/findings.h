/* SPDX-License-Identifier: GPL-2.0-only */
/* Reporting the members of each tape file, and what is wrong with it, in text and JSON. */
#ifndef QSTIMG_MEMBERS_FINDINGS_H
#define QSTIMG_MEMBERS_FINDINGS_H

#include "member.h"

/* With @listing every member is printed. Otherwise only the troubles are, as warnings. */
void findings_start(bool listing);

/* Findings belong to the tape file @file, whose JSON object is @entry or NULL. */
void findings_begin_file(uint64_t file, struct json_object *entry);
/* Returns true if it had members, and they hold all that the tape file does. */
bool findings_end_file(void);

void findings_add_member(const struct member *member);
/* Something is lost that no member accounts for. */
void findings_add_loss(const char *format, ...) PRINTF(1, 2);
/* Nothing is lost, but the members are not the whole tape file. */
void findings_add_note(const char *format, ...) PRINTF(1, 2);

/* Report the totals. Returns true if anything was damaged, lost or left out. */
bool findings_finish(void);

#endif
