// SPDX-License-Identifier: GPL-2.0-only
/*
 * Child processes and signals.
 *
 * The drives outlive COMMAND, so that it can close its tape cleanly: the first
 * signal is only forwarded to it. After a second signal qstsim stops waiting
 * for COMMAND, which may be blocked uninterruptibly on a hung drive.
 */
#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/wait.h>
#include <unistd.h>

#include <tools/lib/output.h>

#include "loop.h"
#include "process.h"

static sigset_t inherited_mask;
static int signal_fd;
static int stop_signal;
static unsigned int nr_stop_signals;
static pid_t command_pid;

static void handle_signal(void *ctx)
{
	struct signalfd_siginfo info;

	if (read(signal_fd, &info, sizeof(info)) != sizeof(info) || info.ssi_signo == SIGCHLD)
		return;
	stop_signal = info.ssi_signo;
	nr_stop_signals++;
	/* A signal from the keyboard has already reached the whole process group. */
	if (command_pid && (info.ssi_code != SI_KERNEL || stop_signal == SIGHUP))
		kill(command_pid, stop_signal);
}

void process_catch_signals(void)
{
	struct sigaction hangup;
	sigset_t set;

	sigemptyset(&set);
	sigaddset(&set, SIGCHLD);
	sigaddset(&set, SIGINT);
	sigaddset(&set, SIGQUIT);
	sigaddset(&set, SIGTERM);
	if (!sigaction(SIGHUP, NULL, &hangup) && hangup.sa_handler != SIG_IGN)
		sigaddset(&set, SIGHUP);
	signal(SIGCHLD, SIG_DFL);

	signal_fd = signalfd(-1, &set, SFD_CLOEXEC | SFD_NONBLOCK);
	if (signal_fd < 0)
		fail_errno("signalfd");
	loop_watch(signal_fd, handle_signal, NULL);

	/* These two become errors of the write that caused them. */
	sigaddset(&set, SIGPIPE);
	sigaddset(&set, SIGXFSZ);
	sigprocmask(SIG_BLOCK, &set, &inherited_mask);
}

int process_stop_signal(void)
{
	return stop_signal;
}

/* Returns 0 or an errno. */
static int spawn(pid_t *pid, const char *file, char *const argv[])
{
	posix_spawnattr_t attr;
	int ret;

	posix_spawnattr_init(&attr);
	posix_spawnattr_setsigmask(&attr, &inherited_mask);
	posix_spawnattr_setflags(&attr, POSIX_SPAWN_SETSIGMASK);
	ret = posix_spawnp(pid, file, NULL, &attr, argv, environ);
	posix_spawnattr_destroy(&attr);
	return ret;
}

static int spawn_failed(const char *name, int error)
{
	print_message("cannot run %s: %s", name, strerror(error));
	return error == ENOENT ? EXIT_NOT_FOUND : EXIT_CANNOT_RUN;
}

static int serve_until_exit(pid_t pid)
{
	int status;

	while (waitpid(pid, &status, WNOHANG) != pid) {
		if (nr_stop_signals > 1)
			return EXIT_SIGNALLED + stop_signal;
		loop_once(UINT64_MAX);
	}
	return WIFEXITED(status) ? WEXITSTATUS(status) : EXIT_SIGNALLED + WTERMSIG(status);
}

int process_run_command(char *const argv[])
{
	int ret = spawn(&command_pid, argv[0], argv);

	ret = ret ? spawn_failed(argv[0], ret) : serve_until_exit(command_pid);
	command_pid = 0;
	return ret;
}

pid_t process_start(const char *const argv[])
{
	pid_t parent = getpid(), pid = fork();

	if (pid < 0)
		print_message("cannot run %s: %m", argv[0]);
	if (pid)
		return pid;

	/* It must outlive the terminal's signals, as the drives do, but not qstsim. */
	setpgid(0, 0);
	signal(SIGTTOU, SIG_IGN);
	if (prctl(PR_SET_PDEATHSIG, SIGTERM) || getppid() != parent)
		_exit(EXIT_FAILURE);
	sigprocmask(SIG_SETMASK, &inherited_mask, NULL);
	dup2(STDERR_FILENO, STDOUT_FILENO);
	execvp(argv[0], (char *const *)argv);
	_exit(spawn_failed(argv[0], errno));
}

int loop_run(const char *const argv[])
{
	char path[PATH_MAX];
	pid_t pid;
	int ret;

	ret = spawn(&pid, argv[0], (char *const *)argv);
	if (ret == ENOENT) {
		snprintf(path, sizeof(path), "/sbin/%s", argv[0]);
		ret = spawn(&pid, path, (char *const *)argv);
	}
	return ret ? spawn_failed(argv[0], ret) : serve_until_exit(pid);
}
