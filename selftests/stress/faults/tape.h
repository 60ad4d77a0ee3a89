/* SPDX-License-Identifier: GPL-2.0-only */
/* A tape of numbered records: each one's bytes tell its cartridge and its place. */
#ifndef STRESS_FAULTS_TAPE_H
#define STRESS_FAULTS_TAPE_H

#include <stdbool.h>
#include <stdint.h>

#define TAPE_MAX_OBJECTS	2048
#define TAPE_MIN_RECORD		8
#define TAPE_MAX_RECORD		16384

/* With no length, it is a filemark. */
struct object {
	uint16_t len;
	bool bad;
};

struct tape {
	uint32_t label;
	int nr;
	struct object at[TAPE_MAX_OBJECTS];
};

struct place {
	int file;
	int block;
};

/**
 * struct comparison - an image, held against a tape
 * @nr_same: the objects at its start that are the tape's
 * @nr_marks: the filemarks that follow them
 * @more: something else follows those
 */
struct comparison {
	int nr_same;
	int nr_marks;
	bool more;
};

void tape_add(struct tape *tape, int len);
void tape_fill(const struct tape *tape, int index, void *buf);

/* Whether the @len bytes at @buf are record @index, and that is a good one. */
bool tape_holds(const struct tape *tape, int index, const void *buf, long len);

/* The numbers that MTIOCGET should give in front of object @index. */
struct place tape_place(const struct tape *tape, int index);

void tape_save(const struct tape *tape, const char *path);
struct comparison tape_compare(const struct tape *tape, const char *path);

#endif
