// SPDX-License-Identifier: GPL-2.0-only
/*
 * Hotplug. Each adapter gets its own worker process, so that one that hangs
 * does not block the others. A worker stops and releases its adapter when this
 * process ends, even by SIGKILL.
 *
 * An adapter is tried once each time it is plugged in. A uevent only triggers a
 * new scan of sysfs, so a lost uevent does no harm.
 *
 * Each scan reads the quirk file again. While that has a mistake, the adapters
 * that are being served go on, and no other is tried.
 */
#include <errno.h>
#include <libudev.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/wait.h>
#include <unistd.h>

#include <tools/lib/output.h>
#include <tools/lib/quirk_file.h>

#include "qstusb.h"
#include "stop.h"

/* The adapter that was last tried at a USB port, and its process if that still runs. */
struct port {
	struct port *next;
	struct device device;
	pid_t pid;
	bool present;
};

struct watcher {
	const struct options *options;
	struct udev_monitor *monitor;
	int exits_fd;
	struct port *ports;
	unsigned int nr_workers;
	bool failed;
	char *mistake;
};

static bool wanted(const struct options *options, struct device *device)
{
	if (!names_apply_quirks(options, device))
		return false;
	return options->nr_names ? names_include(options, device) :
				   device->quirks.flags & QUIRK_CLAIM;
}

static struct port *port_of(struct watcher *watcher, const struct device *device)
{
	struct port *port;

	for (port = watcher->ports; port; port = port->next)
		if (!strcmp(port->device.port, device->port))
			return port;
	port = xcalloc(1, sizeof(*port));
	port->next = watcher->ports;
	watcher->ports = port;
	return port;
}

static void start_worker(struct watcher *watcher, struct port *port)
{
	pid_t parent = getpid(), pid = fork();

	if (!pid) {
		prctl(PR_SET_PDEATHSIG, SIGTERM);
		close(udev_monitor_get_fd(watcher->monitor));
		close(watcher->exits_fd);
		_exit(getppid() == parent ? worker_run(&port->device, watcher->options) : 0);
	}
	watcher->failed = pid < 0;
	if (pid < 0) {
		device_log(&port->device, "cannot start a process: %m");
		return;
	}
	port->pid = pid;
	watcher->nr_workers++;
}

static void handle_device(const struct device *found, void *ctx)
{
	struct watcher *watcher = ctx;
	struct device device = *found;
	struct port *port;

	if (!wanted(watcher->options, &device))
		return;
	port = port_of(watcher, &device);
	port->present = true;
	if (port->pid || port->device.address == device.address)
		return;
	port->device = device;
	if (!watcher->mistake) {
		start_worker(watcher, port);
		return;
	}
	device_log(&device, "the adapter is not served; correct %s, and plug it in again",
		   quirk_file_path());
	watcher->failed = true;
}

static void reload_quirks(struct watcher *watcher)
{
	char *mistake = sections_load();

	if (mistake && (!watcher->mistake || strcmp(mistake, watcher->mistake)))
		print_message("%s", mistake);
	free(watcher->mistake);
	watcher->mistake = mistake;
}

static void rescan(struct watcher *watcher)
{
	struct port *port;

	for (port = watcher->ports; port; port = port->next)
		port->present = false;
	reload_quirks(watcher);
	device_for_each(handle_device, watcher);
	for (port = watcher->ports; port; port = port->next)
		if (!port->present && !port->pid)
			port->device.address = 0;
}

static void reap(struct watcher *watcher, int flags)
{
	int status;

	for (struct port *port = watcher->ports; port; port = port->next) {
		if (!port->pid || waitpid(port->pid, &status, flags) <= 0)
			continue;
		if (WIFSIGNALED(status))
			device_log(&port->device, "its worker process ended: %s",
				   strsignal(WTERMSIG(status)));
		watcher->failed = status;
		watcher->nr_workers--;
		port->pid = 0;
	}
}

static void listen_for_events(struct watcher *watcher)
{
	struct udev *udev = udev_new();
	sigset_t exits;

	/* The kernel's own events, which come with or without udevd. */
	watcher->monitor = udev ? udev_monitor_new_from_netlink(udev, "kernel") : NULL;
	if (!watcher->monitor ||
	    udev_monitor_filter_add_match_subsystem_devtype(watcher->monitor, "usb", NULL) < 0 ||
	    udev_monitor_enable_receiving(watcher->monitor) < 0)
		fail(errno, "cannot listen for USB devices");

	signal(SIGCHLD, SIG_DFL);
	sigemptyset(&exits);
	sigaddset(&exits, SIGCHLD);
	sigprocmask(SIG_BLOCK, &exits, NULL);
	watcher->exits_fd = signalfd(-1, &exits, SFD_CLOEXEC | SFD_NONBLOCK);
	if (watcher->exits_fd < 0)
		fail_errno("signalfd");
}

/* Returns false when it is time to stop. */
static bool await_change(struct watcher *watcher)
{
	struct pollfd fds[] = {
		{ .fd = stop_fd(), .events = POLLIN },
		{ .fd = watcher->exits_fd, .events = POLLIN },
		{ .fd = udev_monitor_get_fd(watcher->monitor), .events = POLLIN },
	};
	struct signalfd_siginfo info;
	struct udev_device *event;
	bool changed = false;

	while (!changed) {
		if (poll(fds, sizeof(fds) / sizeof(*fds), -1) < 0 && errno != EINTR)
			fail_errno("poll");
		if (fds[0].revents)
			return false;
		changed = read(watcher->exits_fd, &info, sizeof(info)) > 0 ||
			  fds[2].revents & POLLERR;
		while ((event = udev_monitor_receive_device(watcher->monitor))) {
			udev_device_unref(event);
			changed = true;
		}
	}
	return true;
}

int watch(const struct options *options)
{
	struct watcher watcher = { .options = options };

	signal(SIGPIPE, SIG_IGN);
	stop_fd();
	listen_for_events(&watcher);
	rescan(&watcher);
	if (!watcher.ports)
		print_message("waiting for %s", options->nr_names ? "the adapter to be plugged in" :
			      "a USB-SCSI adapter; 'qstusb --list' shows others, which --device can name");

	while (watcher.nr_workers || !watcher.failed) {
		if (!await_change(&watcher)) {
			for (struct port *port = watcher.ports; port; port = port->next)
				if (port->pid)
					kill(port->pid, SIGTERM);
			reap(&watcher, 0);
			return EXIT_SUCCESS;
		}
		reap(&watcher, WNOHANG);
		rescan(&watcher);
	}
	return EXIT_FAILURE;
}
