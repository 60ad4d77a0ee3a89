// SPDX-License-Identifier: GPL-2.0-only
/*
 * A private instance in tracefs, which disturbs no other tracing.
 *
 * The kernel refuses to remove an instance whose trace_pipe is open. So each trace removes
 * every instance of qstctl's that it can, and these are the ones that SIGKILL has left behind.
 * A lock on the directory protects a new instance until its pipe is open.
 */
#include <dirent.h>
#include <fcntl.h>
#include <linux/mount.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "trace.h"

#define MOUNT_POINT	"/sys/kernel/tracing"
#define NAME_PREFIX	"qstctl-"
#define KIB		1024

/* An instance inherits the options of the main buffer. These would change the lines. */
static const char * const unwanted_options[] = {
	"context-info", "latency-format", "raw", "hex", "bin", "fields", "stacktrace",
	"userstacktrace",
};

/* Returns a mount that is attached nowhere, and vanishes with the process; or -1. */
static int mount_privately(void)
{
	int context = syscall(SYS_fsopen, "tracefs", FSOPEN_CLOEXEC), root = -1;

	if (context < 0)
		return -1;
	if (!syscall(SYS_fsconfig, context, FSCONFIG_CMD_CREATE, NULL, NULL, 0))
		root = syscall(SYS_fsmount, context, FSMOUNT_CLOEXEC, 0);
	close(context);
	return root;
}

static void NORETURN fail_to_trace(const char *what)
{
	if ((errno == EACCES || errno == EPERM) && geteuid())
		fail(errno, "only root may trace the kernel; run 'sudo qstctl trace -- COMMAND'");
	if (errno == ENODEV)
		fail(errno, "this kernel has no tracefs; it needs CONFIG_FTRACE");
	fail_errno("cannot %s", what);
}

static int open_instances(void)
{
	int flags = O_RDONLY | O_DIRECTORY | O_CLOEXEC;
	int instances = open(MOUNT_POINT "/instances", flags), root;

	if (instances < 0 && errno == ENOENT) {
		root = mount_privately();
		if (root < 0)
			fail_to_trace("mount tracefs, which is not on " MOUNT_POINT);
		instances = openat(root, "instances", flags);
	}
	if (instances < 0)
		fail_to_trace("open " MOUNT_POINT "/instances");
	return instances;
}

static void remove_abandoned(int instances)
{
	struct dirent **entries;
	int count = scandirat(instances, ".", &entries, NULL, NULL);

	for (int i = 0; i < count; i++) {
		if (!strncmp(entries[i]->d_name, NAME_PREFIX, strlen(NAME_PREFIX)))
			unlinkat(instances, entries[i]->d_name, AT_REMOVEDIR);
		free(entries[i]);
	}
	if (count >= 0)
		free(entries);
}

static int open_file(struct tracefs *tracefs, const char *file, int flags)
{
	return openat(tracefs->instances, text_of("%s/%s", tracefs->name, file), flags | O_CLOEXEC);
}

/* Returns 0 or an errno. */
static int write_file(struct tracefs *tracefs, const char *file, const char *text)
{
	int fd = open_file(tracefs, file, O_WRONLY);
	int err = fd < 0 || write(fd, text, strlen(text)) < 0 ? errno : 0;

	if (fd >= 0)
		close(fd);
	return err;
}

static void NORETURN give_up(struct tracefs *tracefs, int err, const char *what)
{
	tracefs_remove(tracefs);
	fail(err, "cannot %s: %s", what, strerror(err));
}

void tracefs_create(struct tracefs *tracefs, int64_t buffer_bytes)
{
	int err;

	tracefs->instances = open_instances();
	flock(tracefs->instances, LOCK_EX);
	remove_abandoned(tracefs->instances);
	for (unsigned int number = 0; ; number++) {
		tracefs->name = text_of(NAME_PREFIX "%u", number);
		if (!mkdirat(tracefs->instances, tracefs->name, 0700))
			break;
		if (errno != EEXIST)
			fail_to_trace("create an instance in " MOUNT_POINT);
	}
	tracefs->pipe = open_file(tracefs, "trace_pipe", O_RDONLY | O_NONBLOCK);
	if (tracefs->pipe < 0)
		give_up(tracefs, errno, "open trace_pipe");
	flock(tracefs->instances, LOCK_UN);

	/* Not every kernel has all of them. */
	for (size_t i = 0; i < ARRAY_SIZE(unwanted_options); i++)
		write_file(tracefs, text_of("options/%s", unwanted_options[i]), "0");
	/* Only then does trace_pipe tell of lost records. */
	write_file(tracefs, "options/overwrite", "1");
	/* This clock keeps the records of different CPUs in order. */
	write_file(tracefs, "trace_clock", "mono");
	err = write_file(tracefs, "buffer_size_kb", text_of("%" PRId64, buffer_bytes / KIB));
	if (err)
		give_up(tracefs, err, "allocate the trace buffer");
}

/* @event is "SYSTEM/TRACEPOINT". */
void tracefs_enable(struct tracefs *tracefs, const char *event, const char *filter)
{
	int err = write_file(tracefs, text_of("events/%s/filter", event), filter);

	if (!err)
		err = write_file(tracefs, text_of("events/%s/enable", event), "1");
	if (err == ENOENT) {
		tracefs_remove(tracefs);
		fail(err, "the driver has no tracepoint %s; load the modules of qst " QST_VERSION,
		     event);
	}
	if (err)
		give_up(tracefs, err, text_of("enable the tracepoint %s", event));
}

/* Pass some of the waiting records to @take. Returns false if there were none. */
bool tracefs_read(struct tracefs *tracefs, void (*take)(const char *record))
{
	char *line = tracefs->text, *end;
	ssize_t len = read(tracefs->pipe, line + tracefs->len,
			   sizeof(tracefs->text) - tracefs->len);

	if (len <= 0)
		return false;
	tracefs->len += len;
	while ((end = memchr(line, '\n', tracefs->text + tracefs->len - line))) {
		*end = '\0';
		take(line);
		line = end + 1;
	}
	tracefs->len -= line - tracefs->text;
	memmove(tracefs->text, line, tracefs->len);
	return true;
}

/* Stop recording. What has been recorded can still be read. */
void tracefs_stop(struct tracefs *tracefs)
{
	write_file(tracefs, "tracing_on", "0");
}

void tracefs_remove(struct tracefs *tracefs)
{
	flock(tracefs->instances, LOCK_EX);
	if (tracefs->pipe >= 0)
		close(tracefs->pipe);
	if (unlinkat(tracefs->instances, tracefs->name, AT_REMOVEDIR))
		print_message("cannot remove " MOUNT_POINT "/instances/%s: %m", tracefs->name);
	close(tracefs->instances);
}
