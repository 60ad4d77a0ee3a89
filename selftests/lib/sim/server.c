// SPDX-License-Identifier: GPL-2.0-only
#include <endian.h>
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <scsi/scsi.h>
#include <semaphore.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "server.h"

#define SENSE_BYTES	18

static answer_fn *answer_command;
static pthread_mutex_t model_lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_t thread;
static sem_t scanned;
static int bridge_fd;

void answer_truly(struct exchange *exchange)
{
	static const enum target_direction directions[] = {
		[QST_BRIDGE_NO_DATA]	= TARGET_NO_DATA,
		[QST_BRIDGE_DATA_IN]	= TARGET_DATA_IN,
		[QST_BRIDGE_DATA_OUT]	= TARGET_DATA_OUT,
	};
	struct qst_bridge_reply *reply = &exchange->reply;

	execute(exchange->req.cdb, directions[exchange->req.direction], exchange->req.len);
	if (last.end_ns == TARGET_NEVER) {
		reset(TARGET_RESET_BUS);
		reply->outcome = QST_BRIDGE_FAILED_RESET;
	} else if (last.overrun || last.dropped) {
		reply->outcome = QST_BRIDGE_FAILED;
	} else {
		reply->status = last.status;
		reply->done = last.done;
		reply->sense_len = last.sense_len;
		memcpy(reply->sense, last.sense, last.sense_len);
	}
	/* The model's clock moves only when it is told to. */
	if (last.status == TARGET_BUSY || exchange->req.cdb[0] == TEST_UNIT_READY)
		wait_ms(1000);
}

void answer_sense(struct exchange *exchange, uint8_t flags, uint16_t code, int32_t residue)
{
	struct qst_bridge_reply *reply = &exchange->reply;
	uint8_t sense[SENSE_BYTES] = {
		0xf0, 0, flags, [7] = SENSE_BYTES - 8, [12] = code >> 8, code,
	};
	uint32_t information = htobe32(residue);

	memcpy(&sense[3], &information, sizeof(information));
	memcpy(reply->sense, sense, sizeof(sense));
	reply->outcome = QST_BRIDGE_DONE;
	reply->status = TARGET_CHECK_CONDITION;
	reply->sense_len = sizeof(sense);
}

static void serve_one(void)
{
	struct exchange exchange = {
		.bridge_fd = bridge_fd,
		.req = { .data = (uintptr_t)data, .data_size = sizeof(data) },
	};

	if (ioctl(bridge_fd, QST_BRIDGE_FETCH, &exchange.req)) {
		if (errno != EAGAIN)
			err(1, "QST_BRIDGE_FETCH");
		return;
	}
	if (exchange.req.kind == QST_BRIDGE_SCANNED) {
		sem_post(&scanned);
		return;
	}
	exchange.reply.tag = exchange.req.tag;
	exchange.reply.data = exchange.req.data;
	if (exchange.req.kind == QST_BRIDGE_COMMAND)
		answer_command(&exchange);
	else if (exchange.req.kind != QST_BRIDGE_ABORT)
		reset(TARGET_RESET_BUS);
	if (ioctl(bridge_fd, QST_BRIDGE_REPLY, &exchange.reply) && errno != ESTALE)
		err(1, "QST_BRIDGE_REPLY");
}

static void *serve(void *unused)
{
	for (;;) {
		poll(&(struct pollfd){ bridge_fd, POLLIN }, 1, -1);
		pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, NULL);
		pthread_mutex_lock(&model_lock);
		serve_one();
		pthread_mutex_unlock(&model_lock);
		pthread_setcancelstate(PTHREAD_CANCEL_ENABLE, NULL);
	}
	return NULL;
}

const char *served_start(struct setup setup, uint32_t max_transfer_bytes, answer_fn *answer)
{
	struct qst_bridge_host host = { 1, 1, max_transfer_bytes };
	static char node[PATH_MAX];
	char link[64];

	rig_enter();
	power_on(setup);
	answer_command = answer;
	sem_init(&scanned, 0, 0);
	bridge_fd = open("/dev/qst-bridge", O_RDWR | O_NONBLOCK | O_CLOEXEC);
	if (bridge_fd < 0 || ioctl(bridge_fd, QST_BRIDGE_CREATE, &host))
		err(1, "/dev/qst-bridge");
	if (pthread_create(&thread, NULL, serve, NULL))
		errx(1, "cannot start the drive's thread");
	sem_wait(&scanned);
	snprintf(link, sizeof(link), "/sys/bus/scsi/devices/%u:0:0:0/tape", host.host_no);
	return realpath(link, node) ? basename(node) : NULL;
}

void served_change_tape(const char *tape)
{
	pthread_mutex_lock(&model_lock);
	change_tape(tape);
	pthread_mutex_unlock(&model_lock);
}

void served_stop(void)
{
	pthread_cancel(thread);
	pthread_join(thread, NULL);
	close(bridge_fd);
	rig_leave();
}
