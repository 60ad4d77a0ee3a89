/* SPDX-License-Identifier: GPL-2.0-only */
/* What the files of qstctl selftest share. */
#ifndef QSTCTL_SELFTEST_H
#define QSTCTL_SELFTEST_H

#include "qstctl.h"

/* step_write() and step_append() leave four files. The second has this many records. */
#define NR_RECORDS_IN_FILE_1	4

/* selftest_steps.c */
void tape_op(struct drive *drive, short operation, int count, const char *what);
void go_to_file(struct drive *drive, int file);
uint32_t blocks_per_record(void);
bool next_record_is(struct drive *drive, int file, int number);
bool next_is_filemark(struct drive *drive);
void check_same_tape(struct drive *drive);
void step_write(struct drive *drive);
void step_read(struct drive *drive);
void step_space_files(struct drive *drive);
void step_space_blocks(struct drive *drive);
void step_seek(struct drive *drive);
void step_reopen(struct drive *drive);
void step_verify(struct drive *drive);
void step_append(struct drive *drive);
void step_stream(struct drive *drive, int64_t bytes);
void step_rewind(struct drive *drive);

/* selftest_probe.c */
const char *probe_obstacle(struct drive *drive);
void probe_block_size(struct drive *drive);
void step_probe(struct drive *drive);
int64_t capacity_units_left(struct drive *drive);
void probe_capacity_unit(int64_t units_used, int64_t bytes);

/* selftest_room.c */
void step_room(struct drive *drive);

/* selftest_findings.c */
void findings_begin(struct drive *drive);
bool findings_possible(void);
bool owner_forbids(const char *name);
bool quirk_is(const char *name, const char *value);
void found(const char *name, const char *value);
void found_feature(const char *name, bool present);
void show_findings(struct drive *drive);

#endif
