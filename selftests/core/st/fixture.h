/* SPDX-License-Identifier: GPL-2.0-only */
/* Each test runs under stock st too, which shows that it expects the right thing. */
#ifndef CORE_ST_FIXTURE_H
#define CORE_ST_FIXTURE_H

#include <errno.h>
#include <fcntl.h>
#include <kselftest_harness.h>

#include "drive.h"

#define NOBODY	65534

FIXTURE(tape) {
	struct deck deck;
};

FIXTURE_VARIANT(tape) {
	bool qst;
};

FIXTURE_VARIANT_ADD(tape, st) {
	.qst = false,
};

FIXTURE_VARIANT_ADD(tape, qst) {
	.qst = true,
};

static struct deck *deck;

FIXTURE_SETUP(tape)
{
	deck = &self->deck;
	deck_start(deck, variant->qst, NULL);
}

FIXTURE_TEARDOWN(tape)
{
	EXPECT_EQ(0, seteuid(0));
	EXPECT_EQ(NULL, deck_stop(deck));
}

static void __attribute__((constructor)) prepare(void)
{
	deck_prepare();
}

#endif
