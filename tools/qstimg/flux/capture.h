/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A logic analyser's file, as a stream of changes of level. Its kind is told by
 * its content. A file that cannot be understood ends the program with a message;
 * one that is only cut off gives what it has, and says so in @damage.
 */
#ifndef QST_FLUX_CAPTURE_H
#define QST_FLUX_CAPTURE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define MAX_CHANNELS	64
#define MAX_CHANGES	2048

/* Bit n of @levels is channel n. The first change gives the levels at the start. */
struct change {
	double time;
	uint64_t levels;
};

/**
 * struct capture - an open file
 * @path: its name
 * @kind: what sort of file it is, for the report
 * @wanted: the channel that the user named, or NULL
 * @names: of the channels; NULL where there is none
 * @rate_hz: as the user gave it, or else the file, or 0
 * @counts_samples: times are numbers of samples, not seconds
 * @damage: why the file ended early, or NULL
 * @input: the file's bytes
 * @state: the reader's own; freed with the capture
 * @read: adds changes; leaves none only at the end
 * @close: frees what else the reader holds, or NULL
 * @changes: the latest batch
 * @nr_changes: its length
 * @last: the latest change, if @started
 * @started: there has been one
 */
struct capture {
	const char *path;
	const char *kind;
	const char *wanted;
	char *names[MAX_CHANNELS];
	double rate_hz;
	bool counts_samples;
	char *damage;
	struct input *input;
	void *state;
	void (*read)(struct capture *capture);
	void (*close)(struct capture *capture);
	struct change changes[MAX_CHANGES];
	int nr_changes;
	struct change last;
	bool started;
};

struct capture *capture_open(const char *path, const char *wanted, double rate_hz);

/* Fill @changes with the next batch. False at the end. */
bool capture_read(struct capture *capture);

/* The seconds in one unit of time, or 0 if that is not known. */
double capture_unit_s(const struct capture *capture);

void capture_close(struct capture *capture);

/* The rest is for the readers. */
void sigrok_open(struct capture *capture);
void vcd_open(struct capture *capture);
void csv_open(struct capture *capture);
void logic2_open(struct capture *capture);
void logic1_open(struct capture *capture);

/* "24 MHz", "24M" or "2.4e7". 0 if it is no rate. */
double parse_rate_hz(const char *text);

/* Name channels 0 to @nr - 1 by their numbers. */
void capture_number_channels(struct capture *capture, int nr);

/*
 * Add the changes in @nr little-endian words of @size bytes, of which the first
 * is sample @first. Returns how many words there was room for.
 */
size_t capture_add_samples(struct capture *capture, const uint8_t *words, size_t nr, size_t size,
			   uint64_t first);

static inline bool capture_full(const struct capture *capture)
{
	return capture->nr_changes == MAX_CHANGES;
}

/* False if time has gone backward. */
static inline bool capture_add(struct capture *capture, double time, uint64_t levels)
{
	if (capture->started && !(time >= capture->last.time))
		return false;
	if (!capture->started || levels != capture->last.levels)
		capture->changes[capture->nr_changes++] = (struct change){ time, levels };
	capture->last = (struct change){ time, levels };
	capture->started = true;
	return true;
}

#endif
