// SPDX-License-Identifier: GPL-2.0-only
/* test: guest=smp kernels=first group=races needs=dummy_hcd,usb_f_fs */
/* test: debug=only long=yes timeout=1800 */
/*
 * A drive is attached while one allocation after another fails. It must come
 * whole or not at all, and the debug kernel finds whatever is left behind.
 */
#include <err.h>
#include <fcntl.h>
#include <glob.h>
#include <kselftest_harness.h>
#include <sys/mount.h>

#include "races/binding.h"

#define FAIL_NTH	"/proc/thread-self/fail-nth"
#define DEBUGFS		"/sys/kernel/debug"
/* Four modes, rewinding and not, and the control node. */
#define NR_NODES	9
/* Later allocations are sysfs's own, and all end the same way, so a few are picked. */
#define NR_TRIED_SINGLY	16
/* Up to so many refusals may come before the driver is asked. */
#define NR_BEFORE_PROBE	4

FIXTURE(attach) {
	struct deck drive;
};

FIXTURE_VARIANT(attach) {
	enum transport transport;
};

FIXTURE_VARIANT_ADD(attach, bridge) { BRIDGE };
FIXTURE_VARIANT_ADD(attach, qic02) { QIC02 };

FIXTURE_SETUP(attach)
{
	drive_start(&self->drive, 1, variant->transport);
}

FIXTURE_TEARDOWN(attach)
{
	EXPECT_TRUE(drive_stop(&self->drive));
}

static void allow_failures(void)
{
	if (access(DEBUGFS "/failslab", F_OK) && mount("debugfs", DEBUGFS, "debugfs", 0, NULL))
		err(1, DEBUGFS);
	rig_store(DEBUGFS "/failslab/ignore-gfp-wait", "N");
	rig_store(DEBUGFS "/failslab/verbose", "0");
	rig_store(DEBUGFS "/fail_usercopy/verbose", "0");
}

static size_t count_nodes(void)
{
	glob_t nodes = {};
	size_t count;

	glob("/sys/class/{scsi_tape,qst_control}/*", GLOB_BRACE, NULL, &nodes);
	count = nodes.gl_pathc;
	globfree(&nodes);
	return count;
}

/* Returns whether that worked. @reached tells if there were @nth allocations. */
static bool bind_failing(const struct binding *binding, int nth, bool *reached)
{
	int file = open(binding_file(binding), O_WRONLY), knob = open(FAIL_NTH, O_RDWR);
	char text[16];
	bool bound;

	snprintf(text, sizeof(text), "%d", nth);
	if (file < 0 || knob < 0 || write(knob, text, strlen(text)) < 0)
		err(1, "arming " FAIL_NTH);
	bound = write(file, binding->address, strlen(binding->address)) > 0;
	*reached = pread(knob, text, sizeof(text), 0) > 0 && text[0] == '0';
	if (write(knob, "0", 1) < 0)
		err(1, "disarming " FAIL_NTH);
	close(knob);
	close(file);
	return bound;
}

TEST_F_TIMEOUT(attach, whole_or_not_at_all, TIMEOUT_S)
{
	struct binding binding = binding_of(&self->drive);
	bool reached = true, bound = true;
	int nr_refused = 0, fd;

	if (access(FAIL_NTH, F_OK))
		SKIP(return, "only the debug kernel can make an allocation fail");
	allow_failures();
	for (int nth = 1; reached; nth += nth < NR_TRIED_SINGLY ? 1 : nth) {
		if (bound)
			binding_break(&binding);
		bound = bind_failing(&binding, nth, &reached);
		nr_refused += !bound;
		ASSERT_EQ(bound ? NR_NODES : 0, count_nodes())
			TH_LOG("allocation %d failed", nth);
	}
	EXPECT_LT(NR_BEFORE_PROBE, nr_refused);
	ASSERT_TRUE(bound);
	fd = open(self->drive.node, O_WRONLY);
	EXPECT_TRUE(record_write(fd, 0, 0));
	EXPECT_EQ(0, close(fd));
}

int main(int argc, char **argv)
{
	rig_prepare();
	return test_harness_run(argc, argv);
}
