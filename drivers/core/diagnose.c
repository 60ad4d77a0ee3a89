// SPDX-License-Identifier: GPL-2.0-only
/* The ioctls that ask after a drive's health: counters, self tests and the port. */
#include <linux/capability.h>
#include <linux/string.h>

#include "core.h"

int qst_get_counters(struct qst_tape *tape, void *arg)
{
	enum qst_event event;
	int err = qst_take_drive(tape);

	if (err)
		return err;
	if (!qst_is_ready(tape) || tape->journal.failed)
		return qst_get_known_counters(tape, arg);
	event = qst_controls_of(tape)->collect ? qst_control(tape, collect) : QST_OK;
	if (event)
		return qst_errno(event);
	qst_get_known_counters(tape, arg);
	event = qst_control(tape, counters, arg);
	return event == QST_UNSUPPORTED ? 0 : qst_errno(event);
}

int qst_test_port(struct qst_tape *tape, void *arg)
{
	return qst_take_drive(tape) ?:
	       qst_control_errno(tape, qst_control(tape, test_port, arg), "parallel adapter");
}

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

int qst_get_test(struct qst_tape *tape, void *arg)
{
	return find_test(tape, arg) ? 0 : -ENOENT;
}

int qst_run_test(struct qst_tape *tape, void *arg)
{
	const struct qst_selftest *test = find_test(tape, arg);
	enum qst_event event;
	u64 start_ns;
	int err = 0;

	if (!test)
		return -ENOENT;
	if (test->needs_rawio && !capable(CAP_SYS_RAWIO))
		return qst_refuse(tape, -EPERM, "%s needs CAP_SYS_RAWIO", test->name);
	if (test->flags & QST_TEST_DESTROYS)
		err = qst_need_writable(tape) ?: qst_may_write(tape);
	if (test->flags & QST_TEST_MOVES_TAPE)
		err = err ?: qst_take_tape_rewound(tape);
	else
		err = err ?: qst_take_between_files(tape) ?: qst_step_back_if_easy(tape);
	if (err)
		return err;

	start_ns = qst_cmd_begin(tape);
	event = qst_cmd_end(tape, "test", start_ns, test->run(&tape->drive, test, arg));
	err = qst_control_errno(tape, event, test->name);
	if (test->flags & QST_TEST_MOVES_TAPE && event != QST_UNSUPPORTED) {
		qst_pos_lose(&tape->head);
		qst_map_clear(tape);
		qst_arrive(tape, QST_OK);
		/* The verdict stands even if a drive that failed will not rewind. */
		if (!err)
			qst_take_tape_rewound(tape);
	}
	return err;
}
