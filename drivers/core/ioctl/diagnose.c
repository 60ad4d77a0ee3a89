// SPDX-License-Identifier: GPL-2.0-only
/* The ioctls that examine the drive: its self-tests and its parallel port. */
#include <linux/capability.h>
#include <linux/string.h>

#include "drive/command.h"
#include "drive/errlog.h"
#include "drive/head.h"
#include "st/stepback.h"
#include "st/sync.h"
#include "ioctl/diagnose.h"
#include "ioctl/prepare.h"

int qst_diagnose_port(struct qst_tape *tape, void *arg)
{
	return qst_control_errno(tape, qst_cmd_test_port(tape, arg), "parallel adapter");
}

/* Find the test that @report names, or else the one with its index, and describe it there. */
static const struct qst_selftest *find_test(struct qst_tape *tape, struct qst_test *report)
{
	const struct qst_selftest *first = qst_controls_of(tape)->tests, *test;

	for (test = first; test && test->name; test++) {
		if (report->name[0] ? strcmp(report->name, test->name) :
				      test - first != report->index)
			continue;
		*report = (struct qst_test){ .index = test - first, .flags = test->flags };
		strscpy(report->name, test->name, sizeof(report->name));
		strscpy(report->help, test->help, sizeof(report->help));
		return test;
	}
	return NULL;
}

int qst_diagnose_get_test(struct qst_tape *tape, void *arg)
{
	return find_test(tape, arg) ? 0 : -ENOENT;
}

static int prepare_test(struct qst_tape *tape, const struct qst_selftest *test)
{
	int err;

	if (test->needs_rawio && !capable(CAP_SYS_RAWIO))
		return qst_refuse(tape, -EPERM, "%s needs CAP_SYS_RAWIO", test->name);
	if (test->flags & QST_TEST_DESTROYS) {
		err = qst_prepare_may_erase(tape);
		if (err)
			return err;
	}
	if (test->flags & QST_TEST_MOVES_TAPE)
		return qst_prepare_rewound(tape);
	err = qst_prepare_between_files(tape);
	if (err)
		return err;
	return qst_stepback_if_easy(tape);
}

int qst_diagnose_run_test(struct qst_tape *tape, void *arg)
{
	const struct qst_selftest *test = find_test(tape, arg);
	enum qst_event event;
	int err;

	if (!test)
		return -ENOENT;
	err = prepare_test(tape, test);
	if (err)
		return err;

	event = qst_cmd_selftest(tape, test, arg);
	err = qst_control_errno(tape, event, test->name);
	if (test->flags & QST_TEST_MOVES_TAPE && event != QST_UNSUPPORTED) {
		qst_head_invalidate(tape, QST_TAPE_REFORMATTED);
		qst_sync_discard_ring(tape);
		/* The verdict is returned even if a drive that failed the test does not rewind. */
		if (!err)
			qst_prepare_rewound(tape);
	}
	return err;
}
