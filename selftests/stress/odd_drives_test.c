// SPDX-License-Identifier: GPL-2.0-only
/* test: guest=icount kernels=first group=odd_drives */
/*
 * Never worse than st: each seed's job runs under stock st and under qst, on
 * equal simulated drives with drawn oddities. Documentation/odd-drives.rst has
 * the method and the QST_* variables.
 */
#include <err.h>
#include <kselftest.h>
#include <malloc.h>
#include <sched.h>
#include <string.h>
#include <sys/mman.h>

#include <selftests/lib/oracle/rig.h>
#include <tools/qstsim/report.h>

#include "odd/allowance.h"
#include "odd/kernel_log.h"
#include "odd/print.h"

#define QUICK_JOBS		300
#define SHOWN_IN_FULL		3
#define MAX_LISTED		200
#define MAX_REASONS		32
#define PROGRAM_PRIORITY	1
#define KEPT_HEAP_BYTES		(256 << 20)
#define LARGEST_HEAP_BLOCK	(32 << 20)

struct counts {
	long nr_jobs;
	long nr_done[2];
	long nr_failed;
	long first_failed;
};

static struct job job;
static struct run runs[2] = { { "st", .stays_bound = true }, { "qst_scsi" } };
static struct run *running;
static long nr_allowed[NR_ALLOWANCES];
static struct counts total, plain, by_oddity[NR_ODDITIES], by_task[NR_TASKS];
static struct counts by_reason[MAX_REASONS];
static const char *reasons[MAX_REASONS];

static void bail_out(const char *why)
{
	printf("# QST_SEED=%ld QST_JOBS=1: %s\n", job.seed, why);
	print_job(&job);
	running->verdict = (struct verdict){ why };
	print_run(running, &job, true);
	kernel_log_print();
	ksft_exit_fail_msg("%s\n", why);
}

/*
 * The drive runs before the programs and they before the driver's threads, so the
 * job alone says who waits for whom. Virtual time skips ahead during a page fault
 * that goes to the host, and a fresh buffer for each drive would be slow.
 */
static void prepare(void)
{
	if (system("modprobe st && modprobe -a qst_scsi qst_bridge sg"))
		errx(1, "cannot load the modules");
	mallopt(M_MMAP_THRESHOLD, LARGEST_HEAP_BLOCK);
	mallopt(M_TRIM_THRESHOLD, KEPT_HEAP_BYTES);
	if (mlockall(MCL_CURRENT) ||
	    sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){ PROGRAM_PRIORITY }))
		err(1, "cannot run in real time");
	kernel_log_open();
	drives_start(bail_out);
}

static void count(struct counts *counts, bool failed)
{
	counts->nr_jobs++;
	for (int i = 0; i < 2; i++)
		counts->nr_done[i] += !runs[i].verdict.undone;
	if (failed && !counts->nr_failed++)
		counts->first_failed = job.seed;
}

static struct counts *counts_of_reason(const char *reason)
{
	int i = 0;

	while (reasons[i] && strcmp(reasons[i], reason))
		i++;
	reasons[i] = reason;
	return &by_reason[i];
}

/* A failure counts against the task in which it showed, and against each of the oddities. */
static void count_job(const char *worse, enum task failed_task)
{
	bool has_task[NR_TASKS] = {};

	count(&total, worse);
	if (!job.oddities)
		count(&plain, worse);
	for (enum oddity oddity = 0; oddity < NR_ODDITIES; oddity++)
		if (job_has(&job, oddity))
			count(&by_oddity[oddity], worse);
	for (int i = 0; i < job.nr_steps; i++)
		has_task[job.steps[i].task] = true;
	for (enum task task = 0; task < NR_TASKS; task++)
		if (has_task[task])
			count(&by_task[task], worse && task == failed_task);
	if (worse)
		count(counts_of_reason(worse), true);
}

/* Returns NULL, or how the second driver was worse. */
static const char *run_both(void)
{
	uint64_t nr_violations = 0;
	struct verdict reference;

	for (running = runs; running < runs + 2; running++) {
		nr_violations = report_nr_violations();
		kernel_log_skip();
		run_job(running, &job);
		if (kernel_has_warned())
			bail_out("the kernel has logged a warning");
	}
	if (report_nr_violations() > nr_violations)
		return "the drive's protocol was broken";
	reference = runs[0].verdict;
	if (verdict_is_worse(&runs[1].verdict, &reference))
		nr_allowed[allow_for(&job, &runs[0], &runs[1], &reference)]++;
	return verdict_is_worse(&runs[1].verdict, &reference);
}

static void try_seed(long seed, bool show_all, long nr_shown)
{
	const struct verdict *verdict = &runs[1].verdict;
	const char *worse;
	int step;

	job_draw(&job, seed);
	worse = run_both();
	step = verdict->undone ? verdict->step : verdict->wrong_number_step;
	count_job(worse, job.steps[step].task);
	if (!show_all && (!worse || total.nr_failed > MAX_LISTED + nr_shown))
		return;
	printf("# QST_SEED=%ld QST_JOBS=1: %s", seed, worse ?: "no worse");
	if (worse)
		printf(", in %s", task_names[job.steps[step].task]);
	printf("; oddities:");
	print_oddities(&job);
	putchar('\n');
	if (!show_all && total.nr_failed > nr_shown)
		return;
	print_job(&job);
	print_run(&runs[0], &job, show_all);
	print_run(&runs[1], &job, true);
	kernel_log_print();
}

static void print_counts(const char *name, const struct counts *counts)
{
	if (!counts->nr_jobs)
		return;
	printf("# %-46s %6ld %6ld %6ld %6ld", name, counts->nr_jobs, counts->nr_done[0],
	       counts->nr_done[1], counts->nr_failed);
	if (counts->nr_failed)
		printf(" %10ld", counts->first_failed);
	putchar('\n');
}

static void print_summary(void)
{
	printf("# %-46s %6s %13s %6s %10s\n", "", "", "done by", "", "first");
	printf("# %-46s %6s %6s %6.3s %6s %10s\n", "", "jobs", runs[0].driver, runs[1].driver,
	       "failed", "seed");
	print_counts("no oddity", &plain);
	for (enum oddity oddity = 0; oddity < NR_ODDITIES; oddity++)
		print_counts(oddity_names[oddity], &by_oddity[oddity]);
	printf("#\n");
	for (enum task task = 0; task < NR_TASKS; task++)
		print_counts(task_names[task], &by_task[task]);
	printf("#\n");
	for (int i = 0; reasons[i]; i++)
		print_counts(reasons[i], &by_reason[i]);
	print_counts("all", &total);
	printf("# allowed: %ld stopped at a change of cartridge that shows as a reset\n",
	       nr_allowed[ALLOW_LIKE_RESET]);
	printf("# allowed: %ld were misled by a change of cartridge that nothing shows\n",
	       nr_allowed[ALLOW_UNSEEN_CHANGE]);
}

int main(void)
{
	long first = env_number("QST_SEED", 0), nr_jobs = env_number("QST_JOBS", QUICK_JOBS);
	const char *driver = getenv("QST_DRIVER") ?: "qst";

	if (!strcmp(driver, "st"))
		runs[1].driver = "st";
	else if (strcmp(driver, "qst"))
		errx(2, "QST_DRIVER must be st or qst");
	setlinebuf(stdout);
	ksft_print_header();
	ksft_set_plan(2);
	prepare();
	for (long seed = first; seed < first + nr_jobs; seed++)
		try_seed(seed, nr_jobs == 1, env_number("QST_SHOW", SHOWN_IN_FULL));
	print_summary();
	ksft_test_result(2 * total.nr_done[0] > total.nr_jobs,
			 "st did most of the jobs: %ld of %ld\n", total.nr_done[0], total.nr_jobs);
	ksft_test_result(!total.nr_failed, "%s is never worse than st: it did %ld, and %ld fail\n",
			 driver, total.nr_done[1], total.nr_failed);
	ksft_finished();
}
