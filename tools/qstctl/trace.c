// SPDX-License-Identifier: GPL-2.0-only
/*
 * qstctl trace: run COMMAND, and show what the drive is sent meanwhile.
 *
 * The trace itself sends the drive nothing. It holds no data from the tape, and it leaves out
 * COMMAND's arguments, which may hold some. Signals arrive through a descriptor, so that none
 * can end the program before it has removed its instance from tracefs.
 */
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/signalfd.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <sys/utsname.h>
#include <sys/wait.h>
#include <unistd.h>

#include "trace.h"

#define DEFAULT_BUFFER_BYTES	(2 << 20)
#define MIN_BUFFER_BYTES	(4 << 10)
#define MAX_BUFFER_BYTES	(1 << 30)
#define POLL_MS			50
/* timeout(1) and the like send one signal twice, to the process and to its group. */
#define SAME_SIGNAL_SECONDS	1.0
#define RUNNING			(-1)
#define LOSS_MARK		"[LOST "

static const int ending_signals[] = { SIGHUP, SIGINT, SIGQUIT, SIGTERM };

/**
 * struct child - COMMAND
 * @pid: its process
 * @output: its standard output
 * @mask: the signal mask that it is to have
 * @status: its exit status, as a shell gives it, or %RUNNING
 * @signalled_at: when the first signal came, or 0
 */
struct child {
	pid_t pid;
	int output;
	sigset_t mask;
	int status;
	double signalled_at;
};

/* The program that had the drive has gone, and the driver is still doing its close(). */
static bool closing;

static void flush_commands(bool finished)
{
	trace_scsi_flush(finished);
	trace_qic02_flush(finished);
}

static void take_record(const char *record)
{
	const char *loss = strstr(record, LOSS_MARK);

	if (loss) {
		/* The kernel may have had no room for the count. */
		flush_commands(false);
		trace_put_loss(strtoll(loss + strlen(LOSS_MARK), NULL, 10) ?: 1);
	} else if (record_is(record, "qst_use")) {
		closing = record_has(record, "use", "closing");
	} else if (record_is(record, "qst_qic02_step")) {
		trace_qic02_take(record);
	} else if (record_is(record, "qst_scsi_start") || record_is(record, "qst_scsi_done")) {
		trace_scsi_take(record);
	}
}

static void enable_tracepoints(struct tracefs *tracefs, const struct drive *drive, dev_t control)
{
	const char *by_name = text_of("drive == \"%s\"", drive->info.name);

	tracefs_enable(tracefs, "qst/qst_use", text_of("drive == %u", minor(control)));
	if (same_name(drive->info.transport, "qic02")) {
		tracefs_enable(tracefs, "qst_qic02/qst_qic02_step", by_name);
	} else {
		tracefs_enable(tracefs, "qst_scsi/qst_scsi_done", by_name);
		tracefs_enable(tracefs, "qst_scsi/qst_scsi_start", by_name);
	}
}

static int open_output(const char *path)
{
	struct stat st;
	int fd;

	if (!stat(path, &st) && (S_ISBLK(st.st_mode) || qst_drive_open(path)))
		fail(EINVAL, "%s is a drive; name a file for the trace", path);
	fd = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
	if (fd < 0)
		fail_errno("%s", path);
	return fd;
}

/* Make standard output the place for the trace. Returns the descriptor for COMMAND's own. */
static int redirect_output(void)
{
	const char *path = request.option[OPT_OUTPUT];
	int original;

	if (json_output && !path)
		return STDERR_FILENO;
	original = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
	if (original < 0 || dup2(path ? open_output(path) : STDERR_FILENO, STDOUT_FILENO) < 0)
		fail_errno("standard output");
	/* COMMAND writes to standard error too, and must not come in the middle of a line. */
	if (!path)
		setlinebuf(stdout);
	return original;
}

/* @version is empty if it is not known. */
static void read_driver_version(char version[QST_NAME_BYTES])
{
	FILE *file = fopen("/sys/module/qst/version", "re");

	if (!file || !fgets(version, QST_NAME_BYTES, file))
		version[0] = '\0';
	version[strcspn(version, "\n")] = '\0';
	if (file)
		fclose(file);
}

static void show_header(const struct drive *drive)
{
	char version[QST_NAME_BYTES], when[sizeof("YYYY-MM-DD hh:mm:ss")];
	time_t now = time(NULL);
	struct utsname kernel = {};

	uname(&kernel);
	read_driver_version(version);
	strftime(when, sizeof(when), "%F %T", gmtime(&now));
	print_text("qstctl trace\n");
	show_identity(drive);
	json_put_text(report, "version", QST_VERSION);
	json_put_text(report, "driver_version", version[0] ? version : NULL);
	json_put_text(report, "kernel", text_of("%s %s", kernel.release, kernel.machine));
	json_put_text(report, "program", request.args[0]);
	json_put_time(report, "time", now);
	print_text(FIELD "qstctl %s, driver %s, Linux %s %s\n", "Versions:", QST_VERSION,
		   version[0] ? version : "of unknown version", kernel.release, kernel.machine);
	print_text(FIELD "%s, at %s UTC\n", "Program:", request.args[0], when);
}

/* Returns a descriptor that delivers them. A signal that is ignored, as under nohup, stays so. */
static int catch_signals(sigset_t *old_mask)
{
	sigset_t signals;
	int fd;

	sigemptyset(&signals);
	for (size_t i = 0; i < ARRAY_SIZE(ending_signals); i++) {
		struct sigaction action;

		if (!sigaction(ending_signals[i], NULL, &action) && action.sa_handler != SIG_IGN)
			sigaddset(&signals, ending_signals[i]);
	}
	signal(SIGCHLD, SIG_DFL);
	sigaddset(&signals, SIGCHLD);
	fd = signalfd(-1, &signals, SFD_NONBLOCK | SFD_CLOEXEC);
	if (fd < 0)
		fail_errno("signalfd");
	/* If the trace cannot be written, COMMAND must still be seen to its end. */
	sigaddset(&signals, SIGPIPE);
	sigaddset(&signals, SIGXFSZ);
	sigprocmask(SIG_BLOCK, &signals, old_mask);
	return fd;
}

static void start(struct child *child)
{
	fflush(stdout);
	child->pid = fork();
	if (child->pid < 0) {
		print_warning("cannot run %s: %m", request.args[0]);
		child->status = EXIT_CANNOT_RUN;
	}
	if (child->pid)
		return;
	dup2(child->output, STDOUT_FILENO);
	sigprocmask(SIG_SETMASK, &child->mask, NULL);
	if (request.device)
		setenv("TAPE", request.device, true);
	execvp(request.args[0], request.args);
	print_message("cannot run %s: %m", request.args[0]);
	_exit(errno == ENOENT ? EXIT_NOT_FOUND : EXIT_CANNOT_RUN);
}

/* Returns false after a second signal, which ends the trace without waiting for the drive. */
static bool handle_signal(struct child *child, const struct signalfd_siginfo *info)
{
	int status;

	if (info->ssi_signo == SIGCHLD) {
		if (child->status == RUNNING && waitpid(child->pid, &status, WNOHANG) > 0)
			child->status = WIFEXITED(status) ? WEXITSTATUS(status) :
							    EXIT_SIGNALLED + WTERMSIG(status);
		return true;
	}
	/* The terminal sends its own signals to COMMAND as well. */
	if (child->status == RUNNING && info->ssi_code != SI_KERNEL)
		kill(child->pid, info->ssi_signo);
	child->signalled_at = child->signalled_at ?: monotonic_seconds();
	if (monotonic_seconds() - child->signalled_at < SAME_SIGNAL_SECONDS)
		return true;
	if (child->status == RUNNING)
		child->status = EXIT_SIGNALLED + info->ssi_signo;
	return false;
}

/* Show records until COMMAND has ended, the drive is closed and the pipe is empty. */
static void follow(struct tracefs *tracefs, struct child *child, int signals)
{
	struct pollfd wakeup = { .fd = signals, .events = POLLIN };
	struct signalfd_siginfo info;

	for (;;) {
		bool ended = child->status != RUNNING;
		bool busy = tracefs_read(tracefs, take_record);

		if (!busy) {
			if (ended && !closing)
				return;
			fflush(stdout);
			poll(&wakeup, 1, POLL_MS);
		}
		if (read(signals, &info, sizeof(info)) > 0 && !handle_signal(child, &info))
			return;
	}
}

void run_trace(struct drive *drive)
{
	const char *buffer = request.option[OPT_BUFFER];
	int64_t buffer_bytes = DEFAULT_BUFFER_BYTES;
	struct child child = { .status = RUNNING };
	static struct tracefs tracefs;
	struct stat control;
	int signals;

	if (request.nr_args != request.nr_literal_args)
		fail_usage("put -- before the COMMAND to trace");
	if (buffer)
		buffer_bytes = number_argument(buffer, "--buffer", "bytes", MIN_BUFFER_BYTES,
					       MAX_BUFFER_BYTES);
	drive_find(drive);
	if (stat(drive->control, &control))
		fail_errno("%s", drive->control);
	drive_let_go(drive);
	child.output = redirect_output();

	signals = catch_signals(&child.mask);
	tracefs_create(&tracefs, buffer_bytes);
	enable_tracepoints(&tracefs, drive, control.st_rdev);
	show_header(drive);
	trace_begin_output();
	start(&child);
	follow(&tracefs, &child, signals);
	tracefs_stop(&tracefs);
	while (tracefs_read(&tracefs, take_record))
		continue;
	tracefs_remove(&tracefs);

	flush_commands(true);
	trace_end_output();
	json_put_int(report, "exit_status", child.status);
	print_text(FIELD "%d\n", "Exit status:", child.status);
	finish(child.status);
}
