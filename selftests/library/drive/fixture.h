/* SPDX-License-Identifier: GPL-2.0-only */
/* Each test gets a drive of its own, opened by its rewinding node: under qst, st and on QIC-02. */
#ifndef LIBRARY_FIXTURE_H
#define LIBRARY_FIXTURE_H

#include <fcntl.h>
#include <sys/mtio.h>

#include <kselftest_harness.h>
#include <qst/libqst.h>
#include <selftests/lib/syscall.h>

#include "bench.h"

/* In virtual time, which also runs while the guest waits for a file from the host. */
#define TIMEOUT_S	3600
#define CASE(name)	TEST_F_TIMEOUT(tape, name, TIMEOUT_S)

/* The call must fail with @err, in words that contain @words. */
#define EXPECT_FAILURE(err, words, call) do {						\
	EXPECT_EQ(err, errno_of(call));							\
	EXPECT_NE(NULL, strstr(qst_last_error(), words))				\
		TH_LOG("the words are '%s'", qst_last_error());				\
} while (0)

FIXTURE(tape) {
	struct bench bench;
	struct qst_drive *drive;
};

FIXTURE_VARIANT(tape) {
	const char *model;
	bool st;
	bool qic02;
};

FIXTURE_VARIANT_ADD(tape, qst) { .model = "ssc" };
FIXTURE_VARIANT_ADD(tape, st) { .model = "ssc", .st = true };
FIXTURE_VARIANT_ADD(tape, qic02) { .model = "qic02-full", .qic02 = true };

FIXTURE_SETUP(tape)
{
	bench_start(&self->bench, variant->model, variant->st, "0-3 mark 4-5 bad6 7 mark mark");
	self->drive = qst_drive_open(self->bench.rewinding);
	ASSERT_NE(NULL, self->drive)
		TH_LOG("%s", qst_last_error());
}

FIXTURE_TEARDOWN(tape)
{
	EXPECT_EQ(0, qst_drive_close(self->drive));
	EXPECT_TRUE(bench_stop(&self->bench));
}

/* If the call fails, the flags are 0 and the position is not known. */
static inline struct qst_status status_of(struct qst_drive *drive)
{
	struct qst_status status;

	if (qst_drive_get_status(drive, &status))
		return (struct qst_status){ .position = { -1, -1, -1 } };
	return status;
}

#endif
