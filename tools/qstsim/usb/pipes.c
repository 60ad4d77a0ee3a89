// SPDX-License-Identifier: GPL-2.0-only
/*
 * The device's endpoints, as events of the loop; see gadget.h. FunctionFS
 * cannot poll them, so transfers are asynchronous I/O.
 *
 * dummy_hcd has one FIFO, and calls a short IN transfer complete as soon as it
 * is in that FIFO, where it can be neither watched nor withdrawn. A byte on the
 * spare pipe, which no host reads, keeps that FIFO full.
 */
#include <endian.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/aio_abi.h>
#include <linux/usb/functionfs.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include <tools/lib/output.h>

#include "../loop.h"
#include "gadget.h"

/* A host that has abandoned a request never reads the answer. */
#define CONTROL_TIMEOUT_S	2

/**
 * struct pipe - one endpoint
 * @fd: its file, or -1
 * @iocb: its transfer
 * @done: the transfer's callback; NULL if there is none
 * @ended: the kernel has completed it
 * @result: how it ended
 */
struct pipe {
	int fd;
	struct iocb iocb;
	void (*done)(ssize_t result);
	bool ended;
	ssize_t result;
};

static struct pipe pipes[NR_PIPES];
static const struct gadget_events *events;
static aio_context_t context;
static int control_fd, event_fd = -1;
static bool configured, answered;

static void reap(long at_least)
{
	struct io_event ended[NR_PIPES];
	long nr = syscall(SYS_io_getevents, context, at_least, (long)NR_PIPES, ended, NULL);

	if (nr < 0 && errno != EINTR)
		fail_errno("io_getevents");
	for (long i = 0; i < nr; i++) {
		pipes[ended[i].data].ended = true;
		pipes[ended[i].data].result = ended[i].res;
	}
}

static bool reached_host(ssize_t result)
{
	return result >= 0 || result == -EOVERFLOW;
}

static void handle_completions(void *ctx)
{
	eventfd_t count;

	eventfd_read(event_fd, &count);
	reap(0);
	for (enum pipe_id id = 0; id < NR_PIPES; id++)
		if (pipes[id].ended)
			pipe_conclude(id);
}

void pipe_start(enum pipe_id id, void *data, size_t len, void (*done)(ssize_t result))
{
	struct pipe *pipe = &pipes[id];
	struct iocb *iocb = &pipe->iocb;

	pipe_cancel(id);
	*iocb = (struct iocb){
		.aio_data = id,
		.aio_lio_opcode = id == PIPE_OUT ? IOCB_CMD_PREAD : IOCB_CMD_PWRITE,
		.aio_fildes = pipe->fd,
		.aio_buf = (uintptr_t)data,
		.aio_nbytes = len,
		.aio_flags = IOCB_FLAG_RESFD,
		.aio_resfd = event_fd,
	};
	if (syscall(SYS_io_submit, context, 1L, &iocb) != 1)
		fail_errno("cannot start a USB transfer");
	pipe->done = done;
	pipe->ended = false;
}

ssize_t pipe_cancel(enum pipe_id id)
{
	struct pipe *pipe = &pipes[id];
	struct io_event unused;

	if (!pipe->done)
		return -ECANCELED;
	if (!pipe->ended)
		syscall(SYS_io_cancel, context, &pipe->iocb, &unused);
	while (!pipe->ended)
		reap(1);
	pipe->done = NULL;
	return reached_host(pipe->result) ? pipe->result : -ECANCELED;
}

bool pipe_conclude(enum pipe_id id)
{
	void (*done)(ssize_t result) = pipes[id].done;
	ssize_t result = pipe_cancel(id);

	if (result != -ECANCELED)
		done(result);
	return result != -ECANCELED;
}

/* FunctionFS stalls an endpoint that is used against its direction. */
static void use_backwards(int fd, bool is_in)
{
	char none = 0;

	if ((is_in ? read(fd, &none, 0) : write(fd, &none, 0)) >= 0)
		fail(EIO, "FunctionFS does not stall an endpoint");
}

void pipe_stall(enum pipe_id id)
{
	use_backwards(pipes[id].fd, id != PIPE_OUT);
}

void pipe_unstall(enum pipe_id id)
{
	ioctl(pipes[id].fd, FUNCTIONFS_CLEAR_HALT);
}

static void interrupt_call(int signo)
{
}

static bool answer(void *in, const void *out, size_t len)
{
	ssize_t ret;

	alarm(CONTROL_TIMEOUT_S);
	ret = out ? write(control_fd, out, len) : read(control_fd, in, len);
	alarm(0);
	answered = ret >= 0 || errno != EINTR;
	return ret == (ssize_t)len;
}

bool request_receive(void *data, size_t len)
{
	return answer(data, NULL, len);
}

bool request_send(const void *data, size_t len)
{
	return answer(NULL, data, len);
}

static void handle_request(const struct usb_ctrlrequest *setup)
{
	const struct request req = {
		.type = setup->bRequestType,
		.code = setup->bRequest,
		.value = le16toh(setup->wValue),
		.index = le16toh(setup->wIndex),
		.len = le16toh(setup->wLength),
	};

	answered = false;
	events->request(&req);
	if (!answered)
		use_backwards(control_fd, req.type & USB_DIR_IN);
}

static void fill_fifo(void)
{
	/* This fails only if the host has taken the pipes away again. */
	configured = write(pipes[PIPE_SPARE].fd, "", 1) == 1;
}

static void handle_event(void *ctx)
{
	struct usb_functionfs_event event;

	if (read(control_fd, &event, sizeof(event)) != sizeof(event))
		return;
	if (event.type == FUNCTIONFS_SETUP) {
		handle_request(&event.u.setup);
	} else if (event.type == FUNCTIONFS_ENABLE) {
		alarm(CONTROL_TIMEOUT_S);
		fill_fifo();
		alarm(0);
		events->configured();
	} else if (event.type == FUNCTIONFS_DISABLE && configured) {
		configured = false;
		events->unconfigured();
	}
}

int pipes_open(int mount_fd, int control, const unsigned int files[NR_PIPES],
	       const struct gadget_events *handlers)
{
	const struct sigaction interrupt = { .sa_handler = interrupt_call };

	events = handlers;
	control_fd = control;
	for (enum pipe_id id = 0; id < NR_PIPES; id++)
		pipes[id].fd = -1;
	event_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	if (event_fd < 0 || syscall(SYS_io_setup, NR_PIPES, &context)) {
		print_message("cannot set up asynchronous I/O: %m");
		return -1;
	}
	for (enum pipe_id id = 0; id < NR_PIPES; id++) {
		char name[16];

		if (!files[id])
			continue;
		snprintf(name, sizeof(name), "ep%u", files[id]);
		pipes[id].fd = openat(mount_fd, name, O_RDWR | O_NONBLOCK | O_CLOEXEC);
		if (pipes[id].fd < 0) {
			print_message("cannot open FunctionFS's %s: %m", name);
			return -1;
		}
	}
	sigaction(SIGALRM, &interrupt, NULL);
	loop_watch(control_fd, handle_event, NULL);
	loop_watch(event_fd, handle_completions, NULL);
	return 0;
}

void pipes_unplugged(void)
{
	configured = false;
	for (enum pipe_id id = 0; id < NR_PIPES; id++)
		pipe_cancel(id);
}

bool pipes_configured(void)
{
	return configured;
}

void pipes_close(void)
{
	if (event_fd < 0)
		return;
	loop_unwatch(control_fd);
	loop_unwatch(event_fd);
	syscall(SYS_io_destroy, context);
	for (enum pipe_id id = 0; id < NR_PIPES; id++)
		if (pipes[id].fd >= 0)
			close(pipes[id].fd);
	close(event_fd);
	event_fd = -1;
}
