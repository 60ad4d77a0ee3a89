// SPDX-License-Identifier: LGPL-2.1-or-later
/* The drive's own tests, and the test of a parallel adapter. */
#include <errno.h>

#include "call.h"
#include "failure.h"

static int call_by_name(struct qst_drive *drive, enum route route, unsigned long request,
			const char *name, struct qst_test *test)
{
	struct qst_test result = {};
	int ret;

	if (libqst_put_name(result.name, name, "test"))
		return -1;
	ret = libqst_call(drive, route, request, &result, "run a drive's tests");
	*test = result;
	return libqst_explain_name(ret, result.name, "test");
}

int qst_drive_get_test(struct qst_drive *drive, const char *name, struct qst_test *test)
{
	return call_by_name(drive, VIA_CONTROL, QSTIOC_GET_TEST, name, test);
}

int qst_drive_get_test_at(struct qst_drive *drive, unsigned int index, struct qst_test *test)
{
	*test = (struct qst_test){ .index = index };
	return libqst_call(drive, VIA_CONTROL, QSTIOC_GET_TEST, test, "run a drive's tests");
}

int qst_drive_run_test(struct qst_drive *drive, const char *name, struct qst_test *test)
{
	return call_by_name(drive, VIA_OPEN_TAPE, QSTIOC_RUN_TEST, name, test);
}

int qst_drive_test_port(struct qst_drive *drive, struct qst_port *port)
{
	*port = (struct qst_port){};
	if (!libqst_call(drive, VIA_CONTROL, QSTIOC_TEST_PORT, port, "test a parallel adapter"))
		return 0;
	return errno == EBUSY && !qst_last_reason()[0] ? libqst_fail(EBUSY, DRIVE_IN_USE) : -1;
}
