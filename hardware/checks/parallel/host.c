// SPDX-License-Identifier: GPL-2.0-only
/*
 * Runs the driver's parallel link against the simulation in sequences.py.
 *
 * Each port access and each delay is a line on stdout, and the answer on stdin is
 * its result and the time. Anything on stderr is a failure.
 */
#include <stdlib.h>

#include <drivers/qic02/qic02.h>
#include <drivers/qic02/parallel/port.h>

static long long now_ns;
static const bool fast_write = true;
static struct qic02_port port = { .allows_fast_write = &fast_write, .testing = true };

int simulate(const char *action, long value)
{
	int result;

	printf("%s %ld\n", action, value);
	fflush(stdout);
	if (scanf("%d %lld", &result, &now_ns) != 2)
		exit(1);
	return result;
}

s64 ktime_get(void)
{
	return now_ns;
}

/* Only a wait that has a caller asks this, and there is none here. */
bool qst_interrupted(struct qst_drive *drive)
{
	abort();
}

static void must(enum qst_event event)
{
	if (!event)
		return;
	fprintf(stderr, "event %d: %s\n", event, port.link.explanation);
	exit(1);
}

static void await_ready(void)
{
	must(qic02_handshake_wait(&port.link, QIC02_WAIT_STEP));
}

static void report(const u8 *bytes, unsigned int count)
{
	while (count--)
		simulate("received", *bytes++);
}

static void read_status(void)
{
	u8 status[QIC02_STATUS_BYTES];

	must(qic02_handshake_send(&port.link, QIC02_READ_STATUS, QIC02_ANSWERS_EXCEPTION));
	must(qic02_handshake_receive(&port.link, status, sizeof(status)));
	report(status, sizeof(status));
	await_ready();
}

static void command(u8 byte)
{
	must(qic02_handshake_send(&port.link, byte, 0));
	await_ready();
}

int main(void)
{
	u8 block[QIC02_BLOCK_BYTES];
	unsigned int i, done;

	port.link.ack_release_ns = 1120;
	qic02_pins_init(&port);
	qic02_check_speed(&port);
	must(qic02_check_start(&port.link, true));
	read_status();
	command(QIC02_RETENSION);

	for (i = 0; i < sizeof(block); i++)
		block[i] = i * 37;
	command(QIC02_WRITE);
	for (i = 0; i < 2; i++) {
		must(qic02_handshake_put_block(&port.link, block, sizeof(block), !i, &done));
		await_ready();
	}
	command(QIC02_WRITE_FILEMARK);

	qic02_handshake_set_online(&port.link, false, false);
	usleep_range(100, 200);
	qic02_handshake_set_online(&port.link, true, false);
	command(QIC02_READ);
	memset(block, 0, sizeof(block));
	must(qic02_handshake_get_block(&port.link, block, &done));
	report(block, done);
	return 0;
}
