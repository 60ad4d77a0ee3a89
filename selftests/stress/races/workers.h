/* SPDX-License-Identifier: GPL-2.0-only */
/* Threads that use a drive in every way at once, whether it is there or not. */
#ifndef STRESS_RACES_WORKERS_H
#define STRESS_RACES_WORKERS_H

#include "drive.h"

void crowd_start(const struct deck *drive);
/* Wait until every kind of thread has done its whole job once more, without an error. */
void crowd_await(void);
/* Wait for up to a few dozen more calls on the tape, so that what follows hits any of them. */
void crowd_dawdle(void);
/* While this is set, the threads open no node, so that the modules fall out of use. */
void crowd_hold_back(bool hold);
void crowd_stop(void);

#endif
