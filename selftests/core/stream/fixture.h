/* SPDX-License-Identifier: GPL-2.0-only */
/* The fixture "ssc": an untimed SCSI drive. Define RECORD, its records' size, first. */
#ifndef CORE_STREAM_FIXTURE_H
#define CORE_STREAM_FIXTURE_H

#include <kselftest_harness.h>

#include "drive.h"

FIXTURE(ssc) {
	struct deck deck;
};

FIXTURE_SETUP(ssc)
{
	deck_init(&self->deck, "ssc", RECORD, RECORD);
}

FIXTURE_TEARDOWN(ssc)
{
	EXPECT_EQ(0, deck_stop(&self->deck));
}

#endif
