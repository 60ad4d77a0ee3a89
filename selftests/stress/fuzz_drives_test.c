// SPDX-License-Identifier: GPL-2.0-only
/* test: guest=icount kernels=first debug=only */
/*
 * Random calls to simulated drives that are not to be trusted. A round is one
 * drive and one seed. It fails if a call breaks a promise (see caller.c), if one
 * cannot be killed, or if the next cartridge does not work once the drive has
 * gone back to the truth. The guest's runner fails on any warning of the kernel's.
 *
 * QST_SEEDS is how many rounds each case has, from QST_SEED. QST_DRIVE is a shell
 * pattern that picks the cases by their names.
 */
#include <err.h>
#include <fcntl.h>
#include <scsi/scsi.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>

#include <selftests/lib/oracle/rig.h>

#include "fuzz_drives/caller.h"
#include <selftests/lib/random.h>
#include "fuzz_drives/bad_replies.h"

/* Last, as it leaves an ARRAY_SIZE() alone that is there already. */
#include <kselftest.h>

#define QUICK_SEEDS		2
#define NR_CALLS		250
#define BLOCK_BYTES		512
/* A call is killed after so many commands, and must be over after so many more. */
#define PATIENCE		200
#define DYING_COMMANDS		5000
#define EXIT_VIOLATION		3
#define TAPE			"a512 b512 c512 d512 e512 f512 M g512 !h512 i512 M M j512 k512 M"
#define ODD_TAPE		"a512 b1 c10240 d512 e513 f512 M g512 !h100 i512 M M j512 k512 M"

enum trouble {
	LIES,		/* now and then, from its INQUIRY on */
	RUT,		/* sooner or later it has one answer to a command, for good */
	ARGUMENTS,	/* the drive is sound, but the calls and the bridge's replies are not */
};

/* What the processes and threads of a round share. */
static struct round {
	enum trouble trouble;
	long seed;
	struct caller caller;
	atomic_int pid;
	atomic_bool truthful;
	const char *wrong;
	long nr_calls, nr_good, nr_commands, nr_lies, nr_kills;
} *shared;

/* Returns false once the caller has outlived its kill. */
static bool watch_caller(void)
{
	static long call, nr_commands;

	if (!shared->pid || call != shared->caller.nr_calls)
		nr_commands = 0;
	call = shared->caller.nr_calls;
	if (++nr_commands == PATIENCE)
		kill(shared->pid, SIGKILL);
	if (nr_commands == PATIENCE + DYING_COMMANDS)
		shared->wrong = "the call goes on after SIGKILL";
	return nr_commands < PATIENCE + DYING_COMMANDS;
}

/* Only commands that move tape: the others end in a timeout, which takes too many. */
static void follow_rut(struct exchange *exchange)
{
	static const uint8_t opcodes[] = { READ_6, WRITE_6, WRITE_FILEMARKS, SPACE, 0x13, 0x14 };
	static struct rut {
		struct qst_bridge_reply reply;
		long nr_left;
	} ruts[sizeof(opcodes)];
	const uint8_t *opcode = memchr(opcodes, exchange->req.cdb[0], sizeof(opcodes));
	struct rut *rut = opcode ? &ruts[opcode - opcodes] : NULL;

	if (!rut || !rut->nr_left)
		answer_truly(exchange);
	if (rut && !rut->nr_left && one_in(6)) {
		if (one_in(2))
			lie(exchange);
		*rut = (struct rut){ exchange->reply, 20 };
	} else if (rut && rut->nr_left) {
		static long call;

		/* It lasts for some calls, and as long as any of them goes on. */
		rut->nr_left -= call != shared->caller.nr_calls;
		call = shared->caller.nr_calls;
		exchange->reply = rut->reply;
		exchange->reply.tag = exchange->req.tag;
		exchange->reply.done = rut->reply.done ? exchange->req.len : 0;
		shared->nr_lies++;
	}
}

static void answer(struct exchange *exchange)
{
	static bool seeded;

	if (!seeded)
		dice_seed(~shared->seed);
	seeded = true;
	shared->nr_commands++;
	if (!watch_caller()) {
		exchange->reply.outcome = QST_BRIDGE_FAILED;
		return;
	}
	if (shared->trouble == RUT && shared->pid && !shared->truthful) {
		follow_rut(exchange);
		return;
	}
	answer_truly(exchange);
	if (shared->truthful || shared->trouble == RUT)
		return;

	if (shared->trouble == ARGUMENTS) {
		shared->wrong = shared->wrong ?: malformed_call(exchange);
		shared->nr_lies++;
	} else if (exchange->req.cdb[0] == INQUIRY && shared->seed % 3 == 2) {
		lie_about_identity(exchange);
		shared->nr_lies++;
	} else if (shared->pid && one_in(3 + shared->seed % 4 * 3)) {
		lie(exchange);
		shared->nr_lies++;
	}
}

/* One program after another, as each may be killed. */
static const char *run_callers(const char *name)
{
	struct caller *caller = &shared->caller;

	snprintf(caller->name, sizeof(caller->name), "%s", name);
	caller->wild = shared->trouble == ARGUMENTS;
	while (caller->nr_calls < NR_CALLS && !caller->wrong[0] && !shared->wrong) {
		pid_t pid = fork();
		int status;

		if (!pid) {
			closefrom(STDERR_FILENO + 1);
			dice_seed(shared->seed * NR_CALLS + caller->nr_calls);
			shared->pid = getpid();
			caller_run(caller, NR_CALLS);
			_exit(0);
		}
		if (pid < 0 || waitpid(pid, &status, 0) < 0)
			err(1, "the caller");
		shared->pid = 0;
		shared->nr_kills += !!status;
		if (status && status != SIGKILL)
			return "the caller has crashed";
	}
	shared->nr_calls += caller->nr_calls;
	shared->nr_good += caller->nr_good;
	return caller->wrong[0] ? caller->wrong : shared->wrong;
}

static int mt(int fd, int op, int count)
{
	return ioctl(fd, MTIOCTOP, &(struct mtop){ op, count });
}

/* A drive that has lied may have been found to lack any optional command, but not these. */
static const char *use_next_cartridge(const char *name)
{
	char path[64], block[BLOCK_BYTES];
	const char *wrong = NULL;
	int fd;

	shared->truthful = true;
	snprintf(path, sizeof(path), "/dev/n%s", name);
	/* A killed caller's file is closed behind it, and this waits for that. */
	close(open(path, O_RDONLY | O_NONBLOCK));
	served_change_tape("y512 M z512 M");
	fd = open(path, O_RDONLY | O_NONBLOCK);
	mt(fd, MTLOAD, 1);
	mt(fd, MTSETBLK, BLOCK_BYTES);
	if (mt(fd, MTREW, 1) || mt(fd, MTFSF, 1) ||
	    read(fd, block, sizeof(block)) != sizeof(block) || block[0] != 'z')
		wrong = "the next cartridge cannot be read";
	close(fd);
	return wrong;
}

static const char *scsi_round(const char *model)
{
	bool any_length = !strcmp(model, "ssc") || !strcmp(model, "tsz05");
	const struct setup setup = {
		.model = model,
		.tape = any_length && shared->seed % 2 ? ODD_TAPE : TAPE,
		.set = { "room=30000" },
		.capacity = 100000,
		.cold = true,
	};
	const char *name = served_start(setup, shared->seed % 5 == 1 ? 8192 : 1 << 20, answer);
	const char *wrong = name ? run_callers(name) : "the drive was not attached";

	/* Wild arguments may have set anything. */
	if (!wrong && shared->trouble != ARGUMENTS)
		wrong = use_next_cartridge(name);
	served_stop();
	return wrong;
}

/* A host that is told lies will break the protocol, but must never fight for the bus. */
static const char *qic02_round(const char *model)
{
	static struct player player;
	char garble[32], report[4096] = "";
	const char *argv[12] = {
		"qstsim", "--drive", model, "--set", garble, "--capacity", "20k",
		"--report", "report", "0.tap", NULL
	};
	struct records records = {};
	const char *wrong;
	int status, fd;
	pid_t pid;

	rig_prepare();
	for (int i = 1; i <= 12; i++)
		records_write(&records, i % 4 ? (struct record){ i == 6, BLOCK_BYTES } :
						(struct record){ KIND_FILEMARK });
	records_save(&records, "0.tap");
	snprintf(garble, sizeof(garble), "garble=%ld",
		 shared->trouble == LIES ? shared->seed + 1 : 0);
	if (shared->trouble == LIES && !freopen("/dev/null", "w", stderr))
		err(1, "/dev/null");
	pid = rig_spawn(argv, &player, 1);
	wrong = run_callers(player.name);
	if (kill(pid, SIGTERM) || waitpid(pid, &status, 0) < 0)
		err(1, "qstsim");

	fd = open("report", O_RDONLY);
	if (read(fd, report, sizeof(report) - 1) <= 0 || unlink("report"))
		return "qstsim left no report";
	if (strstr(report, "contention"))
		return "the port drove the bus against the drive";
	if (status && (shared->trouble != LIES || WEXITSTATUS(status) != EXIT_VIOLATION))
		return wrong ?: "the drive's protocol was broken";
	return wrong;
}

static const struct fuzz_case {
	const char *model;
	const char *(*run)(const char *model);
	enum trouble trouble;
} cases[] = {
	{ "ssc", scsi_round, LIES },
	{ "ssc", scsi_round, RUT },
	{ "ssc", scsi_round, ARGUMENTS },
	{ "tdc3660", scsi_round, LIES },
	{ "tdc3660", scsi_round, RUT },
	{ "tdc3660", scsi_round, ARGUMENTS },
	{ "tsz05", scsi_round, LIES },
	{ "tsz05", scsi_round, RUT },
	{ "tsz05", scsi_round, ARGUMENTS },
	{ "ctt8000", scsi_round, LIES },
	{ "ctt8000", scsi_round, RUT },
	{ "ctt8000", scsi_round, ARGUMENTS },
	{ "qic02", qic02_round, LIES },
	{ "qic02-full", qic02_round, LIES },
	{ "qic02-full", qic02_round, ARGUMENTS },
	{ "viper", qic02_round, LIES },
	{ "wangtek", qic02_round, LIES },
};

static bool run_round(const struct fuzz_case *one, long seed)
{
	int status;
	pid_t pid;

	memset(shared, 0, offsetof(struct round, nr_calls));
	shared->trouble = one->trouble;
	shared->seed = seed;
	pid = fork();
	if (!pid) {
		const char *wrong = one->run(one->model);

		if (wrong)
			ksft_print_msg("QST_SEED=%ld, call %ld, %s: %s\n", seed,
				       (long)shared->caller.nr_calls, shared->caller.call, wrong);
		exit(!!wrong);
	}
	return pid > 0 && waitpid(pid, &status, 0) == pid && !status;
}

static const char *name_of(const struct fuzz_case *one)
{
	static const char *const troubles[] = { "lies", "rut", "arguments" };
	static char name[64];

	snprintf(name, sizeof(name), "%s %s", one->model, troubles[one->trouble]);
	return env_matches("QST_DRIVE", name) ? name : NULL;
}

int main(void)
{
	bool slow = on_debug_kernel();
	long first = env_number("QST_SEED", slow ? QUICK_SEEDS : 0);
	long end = first + env_number("QST_SEEDS", slow ? 1 : QUICK_SEEDS);
	unsigned int nr_chosen = 0;

	shared = mmap(NULL, sizeof(*shared), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS,
		      -1, 0);
	if (shared == MAP_FAILED ||
	    system("modprobe -a qst_scsi qst_bridge qst_qic02 qst_sim_qic02"))
		errx(1, "cannot load the modules");
	setlinebuf(stdout);
	ksft_print_header();
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++)
		nr_chosen += !!name_of(&cases[i]);
	ksft_set_plan(nr_chosen);
	for (const struct fuzz_case *one = cases; one < cases + ARRAY_SIZE(cases); one++) {
		bool passed = true;

		if (!name_of(one))
			continue;
		memset(shared, 0, sizeof(*shared));
		for (long seed = first; seed < end; seed++)
			passed &= run_round(one, seed);
		ksft_print_msg("%ld calls, %ld good, %ld killed; %ld SCSI commands, %ld tampered\n",
			       shared->nr_calls, shared->nr_good, shared->nr_kills,
			       shared->nr_commands, shared->nr_lies);
		ksft_test_result(passed && shared->nr_good, "%s\n", name_of(one));
	}
	ksft_finished();
}
