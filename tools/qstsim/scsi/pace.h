/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The time that a streaming tape takes. An untimed drive takes none, and never
 * repositions.
 */
#ifndef QSTSIM_SCSI_PACE_H
#define QSTSIM_SCSI_PACE_H

#include <stdbool.h>
#include <stdint.h>

/**
 * struct speed - one speed of a transport
 * @bytes_per_s: length of tape that passes in a second, in bytes of data
 * @start_ms: from rest to the first byte
 * @reposition_ms: from falling out of streaming until the tape can start again
 * @reinstruct_us: how late the next record may come without a stop
 */
struct speed {
	uint32_t bytes_per_s;
	uint32_t start_ms;
	uint32_t reposition_ms;
	uint32_t reinstruct_us;
};

/**
 * struct pace - the state of a transport
 * @timed: false if nothing takes time
 * @speed: the speed in force
 * @clock_ns: when the drive is done with the commands that it has accepted,
 *	apart from emptying its write buffer; may be in the future
 * @running: the tape is streaming, or on its way up to speed
 * @starved: it has stopped because its buffer ran empty or full, so the next
 *	start counts as a reposition
 * @tape_ns: running: the time up to which its travel is accounted for;
 *	otherwise: when it stopped
 * @ahead_ns: what has been read ahead, as time on the tape
 * @repositions: since power-on
 */
struct pace {
	bool timed;
	struct speed speed;
	uint64_t clock_ns;
	bool running;
	bool starved;
	uint64_t tape_ns;
	uint64_t ahead_ns;
	uint64_t repositions;
};

uint64_t pace_span_ns(const struct pace *pace, uint64_t tape_bytes);
void pace_spend_ms(struct pace *pace, uint64_t ms);
void pace_spend_bytes(struct pace *pace, uint64_t bytes, uint32_t bytes_per_s);

/* Set the tape in motion at @clock_ns, unless it is in motion. */
void pace_start(struct pace *pace);
void pace_starve(struct pace *pace);
void pace_halt(struct pace *pace);

/*
 * Wait for @tape_bytes to be read into a buffer that holds @buffer_bytes of
 * tape. A drive whose buffer has filled starts again once @restart_bytes of it
 * are free.
 */
void pace_read(struct pace *pace, uint64_t tape_bytes, uint64_t buffer_bytes,
	       uint64_t restart_bytes);

/* When @tape_bytes will have been read ahead. */
uint64_t pace_read_ahead_done_ns(const struct pace *pace, uint64_t tape_bytes);

#endif
