// SPDX-License-Identifier: GPL-2.0-only
/* One qstsim serves many trials. Its drive is the only one, so its node is known. */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <linux/mtio.h>
#include <signal.h>
#include <spawn.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include <tools/qstsim/control.h>

#include "campaign.h"

#define POLL_US		20000
#define MAX_POLLS	3000

struct rig rig = { .fd = -1 };
static struct sockaddr_un address;

int draw(int n)
{
	return lrand48() % n;
}

void nap_us(long us)
{
	struct timespec left = { us / 1000000, us % 1000000 * 1000 };

	while (nanosleep(&left, &left))
		;
}

bool wait_for(const char *path, bool present)
{
	for (int i = 0; i < MAX_POLLS; i++) {
		if (!access(path, F_OK) == present)
			return true;
		nap_us(POLL_US);
	}
	return false;
}

bool store(const char *path, const char *format, ...)
{
	int fd = path ? open(path, O_WRONLY | O_CLOEXEC) : -1;
	va_list args;
	bool done;

	va_start(args, format);
	done = fd >= 0 && vdprintf(fd, format, args) > 0;
	va_end(args);
	close(fd);
	return done;
}

const char *find_file(const char *pattern)
{
	static char path[PATH_MAX];
	glob_t found = {};
	bool one = !glob(pattern, GLOB_NOSORT, NULL, &found) && found.gl_pathc == 1;

	if (one)
		snprintf(path, sizeof(path), "%s", found.gl_pathv[0]);
	globfree(&found);
	return one ? path : NULL;
}

void rig_start(void)
{
	const char *argv[16] = { "qstsim", "/first.tap", "--drive", rig.drive->model };
	posix_spawn_file_actions_t actions;
	const char **arg = argv + 4;
	char node[64] = "";
	int ends[2];

	for (const char *const *setting = rig.drive->settings; *setting; setting++) {
		*arg++ = "--set";
		*arg++ = *setting;
	}
	if (!wait_for(NODE, false) || pipe2(ends, O_CLOEXEC))
		errx(1, "the last drive has not gone");
	posix_spawn_file_actions_init(&actions);
	posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
	if (posix_spawnp(&rig.qstsim, argv[0], &actions, NULL, (char **)argv, environ))
		errx(1, "cannot run qstsim");
	posix_spawn_file_actions_destroy(&actions);
	close(ends[1]);
	if (read(ends[0], node, sizeof(node) - 1) < 0 || strcmp(node, NODE "\n") ||
	    control_address(NODE, &address))
		errx(1, "qstsim does not play %s", NODE);
	close(ends[0]);
}

bool rig_stop(void)
{
	int status;

	if (kill(rig.qstsim, SIGTERM) || waitpid(rig.qstsim, &status, 0) < 0)
		err(1, "qstsim");
	rig.qstsim = 0;
	return !status;
}

struct bay_status rig_order(const char *path, const struct fault *fault)
{
	static __thread struct bay_request order;
	struct bay_status view = {};

	strcpy(order.path, path ?: "");
	order.nr_faults = !!fault;
	if (fault)
		order.faults[0] = *fault;
	if (rig.qstsim && control_ask(&address, NODE, &order, &view))
		exit(1);
	return view;
}

static long result_of(long result)
{
	return result < 0 ? -errno : result;
}

long rig_mtop(int op, int count)
{
	return result_of(ioctl(rig.fd, MTIOCTOP, &(struct mtop){ op, count }));
}

void rig_call(struct call call, void *buf, struct outcome *out)
{
	static const int ops[NR_VERBS] = {
		[MARK] = MTWEOF, [MARK_LATER] = MTWEOFI, [FSF] = MTFSF, [FSR] = MTFSR,
		[BSF] = MTBSF, [BSR] = MTBSR, [TO_END] = MTEOM, [REWIND] = MTREW,
	};
	struct mtget status = {};

	switch (call.verb) {
	case OPEN:
		rig.fd = open(NODE, O_RDWR | O_CLOEXEC | rig.open_flags);
		out->result = rig.fd < 0 ? -errno : 0;
		break;
	case CLOSE:
		out->result = result_of(close(rig.fd));
		rig.fd = -1;
		break;
	case STATUS:
		out->result = result_of(ioctl(rig.fd, MTIOCGET, &status));
		out->place = (struct place){ status.mt_fileno, status.mt_blkno };
		break;
	case READ:
		out->result = result_of(read(rig.fd, buf, call.count));
		out->data = buf;
		break;
	case WRITE:
		out->result = result_of(write(rig.fd, buf, call.count));
		break;
	case SYNC:
		out->result = result_of(fsync(rig.fd));
		break;
	default:
		out->result = rig_mtop(ops[call.verb], call.count);
	}
}
