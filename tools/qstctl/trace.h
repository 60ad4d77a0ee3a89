/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The parts of qstctl trace. A record is one line of trace_pipe: the name of a tracepoint,
 * a colon, and fields of the form NAME=VALUE.
 */
#ifndef QSTCTL_TRACE_H
#define QSTCTL_TRACE_H

#include "qstctl.h"

/* tracefs.c */
#define TRACEFS_READ_BYTES	(64 << 10)

/**
 * struct tracefs - a private instance of the kernel's trace buffer
 * @instances: the directory of all instances
 * @name: the name of this one
 * @pipe: its trace_pipe
 * @len: how much of @text is filled
 * @text: what has been read and is not yet a whole line
 */
struct tracefs {
	int instances;
	char *name;
	int pipe;
	size_t len;
	char text[TRACEFS_READ_BYTES];
};

void tracefs_create(struct tracefs *tracefs, int64_t buffer_bytes);
void tracefs_enable(struct tracefs *tracefs, const char *event, const char *filter);
bool tracefs_read(struct tracefs *tracefs, void (*take)(const char *record));
void tracefs_stop(struct tracefs *tracefs);
void tracefs_remove(struct tracefs *tracefs);

/* trace_record.c */
bool record_is(const char *record, const char *tracepoint);
bool record_has(const char *record, const char *field, const char *value);
uint64_t record_number(const char *record, const char *field);
size_t record_bytes(const char *record, const char *field, uint8_t *bytes, size_t size);

/* trace_output.c */
#define TRACE_MAX_BYTES		96

void trace_begin_output(void);
struct json_object *trace_put_command(uint64_t start_ns, int64_t duration_ns, const char *name);
void trace_put_code(struct json_object *entry, const char *member, const uint8_t *bytes,
		    size_t len);
void trace_put_bytes(struct json_object *entry, const char *member, const uint8_t *bytes,
		     size_t len);
void trace_put_detail(const char *format, ...) PRINTF(1, 2);
void trace_put_repeats(int64_t count, uint64_t end_ns);
void trace_put_loss(int64_t nr_records);
void trace_end_output(void);

/* trace_scsi.c */
void trace_scsi_take(const char *record);
void trace_scsi_flush(bool finished);

/* trace_qic02.c */
void trace_qic02_take(const char *record);
void trace_qic02_flush(bool finished);

#endif
