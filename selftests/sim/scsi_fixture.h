/* SPDX-License-Identifier: GPL-2.0-only */
/* Every test has a fresh rig, and fails on a violation that it did not expect. */
#ifndef SIM_SCSI_FIXTURE_H
#define SIM_SCSI_FIXTURE_H

#include <selftests/lib/sim/initiator.h>

/* Second, because it defines ARRAY_SIZE only where nobody else has. */
#include <kselftest_harness.h>

FIXTURE(rig) {
};

FIXTURE_SETUP(rig)
{
	rig_enter();
}

FIXTURE_TEARDOWN(rig)
{
	EXPECT_EQ(0, rig_leave());
}

#define IS(answer, expected)	ASSERT_STREQ(expected, answer)
#define GOOD(answer)		IS(answer, "good")

#define TEST_UNIT_READY		"00 00 00 00 00 00"
#define REWIND			"01 00 00 00 00 00"
#define WRITE_FILEMARK		"10 00 00 00 01 00"
#define FLUSH			"10 00 00 00 00 00"
#define READ_BLOCK		"08 01 00 00 01 00"
#define WRITE_BLOCK		"0a 01 00 00 01 00"
#define READ_POSITION		"34 00 00 00 00 00 00 00 00 00"

/* There are more models than ids. Put another in the place of @target, with the same settings. */
static inline void replace_drive(const struct target_model *model)
{
	struct sim_drive *drive = target->drive;

	change_tape("");
	target_destroy(target);
	target = target_create(model, drive);
}

#endif
