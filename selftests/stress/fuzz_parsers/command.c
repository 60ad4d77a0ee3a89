// SPDX-License-Identifier: GPL-2.0-only
/*
 * qstimg refuses a file by ending the process, so each input gets a child that
 * runs the real main() and hands its coverage counters back.
 *
 * The child must end by exit(), soon, with one of its documented statuses. If it
 * failed it must have said why. Nothing that it prints may control a
 * terminal, and with --json its output must be one object.
 */
#include <err.h>
#include <errno.h>
#include <json.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "fuzzer.h"

#define MAX_ARGUMENTS	16
#define MAX_CPU_S	30
/* qstimg takes this for a full disk. */
#define MAX_FILE_BYTES	(8 << 20)
#define STATUS_FAILED	1
#define STATUS_USAGE	2
#define STATUS_STOPPED	4

static struct {
	bool exited;
	uint8_t counters[];
} *shared;

static int out_fd, err_fd;

/* With a clock that stands still, the same input takes the same path. */
int still_clock(clockid_t clock, struct timespec *now) asm("__wrap_clock_gettime");
int still_clock(clockid_t clock, struct timespec *now)
{
	*now = (struct timespec){};
	return 0;
}

int no_sync(int fd) asm("__wrap_fsync");
int no_sync(int fd)
{
	return 0;
}

/* Runs after qstimg's own handlers, and before the search for leaks, of which it has many. */
static void hand_back(int status, void *unused)
{
	memcpy(shared->counters, counters, counters_end - counters);
	shared->exited = true;
	_exit(status);
}

static void be_qstimg(bool json, const char *const *args)
{
	const char *argv[MAX_ARGUMENTS] = { "qstimg", "--json" };
	int argc = 1 + json;

	while (*args)
		argv[argc++] = *args++;
	argv[argc] = NULL;
	setrlimit(RLIMIT_CPU, &(struct rlimit){ MAX_CPU_S, MAX_CPU_S });
	setrlimit(RLIMIT_FSIZE, &(struct rlimit){ MAX_FILE_BYTES, MAX_FILE_BYTES });
	dup2(out_fd, STDOUT_FILENO);
	dup2(err_fd, STDERR_FILENO);
	on_exit(hand_back, NULL);
	exit(tool_main(argc, (char **)argv));
}

/* What has been written to @fd, which is emptied. Valid until the next call. */
static const char *take_text(int fd)
{
	static char text[MAX_FILE_BYTES + 1];
	ssize_t len = pread(fd, text, MAX_FILE_BYTES, 0);

	if (len < 0 || ftruncate(fd, 0) || lseek(fd, 0, SEEK_SET))
		err(1, "qstimg's output");
	text[len] = '\0';
	return text;
}

static bool is_harmless(const char *text)
{
	while (*text == '\n' || *text == '\t' || (uint8_t)*text >= ' ')
		text++;
	return !*text;
}

static void judge(int status, bool json)
{
	const char *text = take_text(err_fd);
	struct json_object *object;

	if (!shared->exited)
		warnx("qstimg died with wait status %#x:\n%s", status, text);
	hold(shared->exited);
	status = WEXITSTATUS(status);
	hold(status <= STATUS_STOPPED && status != STATUS_USAGE);
	hold(status != STATUS_FAILED || *text);
	hold(is_harmless(text));

	text = take_text(out_fd);
	hold(is_harmless(text));
	if (json && strlen(text) < MAX_FILE_BYTES) {
		object = json_tokener_parse(text);
		hold(json_object_is_type(object, json_type_object));
		json_object_put(object);
	}
}

void run_qstimg(bool json, const char *const *args)
{
	int status;
	pid_t pid;

	if (!shared) {
		shared = mmap(NULL, sizeof(*shared) + (counters_end - counters),
			      PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
		out_fd = memfd_create("stdout", 0);
		err_fd = memfd_create("stderr", 0);
	}
	shared->exited = false;
	pid = fork();
	if (!pid)
		be_qstimg(json, args);
	if (pid < 0 || TEMP_FAILURE_RETRY(waitpid(pid, &status, 0)) < 0)
		err(1, "qstimg");
	memcpy(counters, shared->counters, counters_end - counters);
	judge(status, json);
}
