// SPDX-License-Identifier: GPL-2.0-only
/*
 * usage: qic02_host STEP[=VALUE]...
 *
 * A QIC-02 host on /dev/parport$QSTSIM_PORT, written from the standard. It
 * takes the steps in the table at the end, right or wrong, and prints what it
 * learns as one line of words. "+req-onl" and the like set lines in one access.
 */
#include <err.h>
#include <fcntl.h>
#include <sched.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>
#include <sys/ioctl.h>
#include <linux/parport.h>
#include <linux/ppdev.h>

#include <selftests/lib/pattern.h>

#define ARRAY_SIZE(a)	(sizeof(a) / sizeof((a)[0]))
#define XFER		PARPORT_CONTROL_STROBE
#define REQUEST		PARPORT_CONTROL_AUTOFD
#define RESET		PARPORT_CONTROL_INIT
#define ONLINE		PARPORT_CONTROL_SELECT
#define ACK		PARPORT_STATUS_ACK
#define READY		PARPORT_STATUS_BUSY
#define DIRECTION	PARPORT_STATUS_PAPEROUT
#define EXCEPTION	PARPORT_STATUS_ERROR
#define NO_ADAPTER	PARPORT_STATUS_SELECT

#define READ_STATUS	0xc0
#define SPIN_US		600
#define NOISE_STEPS	300
#define TIMEOUT_US	400000000LL

static int port;
static unsigned char lines_out = ONLINE;
static unsigned int next_block;
static long long stopwatch_us;
/* Wait for each edge, and do not count on the standard's times. */
static bool patient;

static unsigned char access_port(unsigned long request, unsigned char value)
{
	if (ioctl(port, request, &value))
		err(1, "ppdev");
	return value;
}

static void drive_bus(bool drive)
{
	int reverse = !drive;

	if (ioctl(port, PPDATADIR, &reverse))
		err(1, "ppdev");
}

/* The port inverts the pins of XFER, REQUEST, ONLINE and READY, and no others. */
static void set_lines(unsigned char on, unsigned char off)
{
	lines_out = (lines_out | on) & ~off;
	access_port(PPWCONTROL, lines_out ^ RESET);
}

static unsigned char lines(void)
{
	return access_port(PPRSTATUS, 0) ^ (ACK | DIRECTION | EXCEPTION);
}

static void put_byte(unsigned char byte)
{
	access_port(PPWDATA, ~byte);
}

static unsigned char get_byte(void)
{
	return ~access_port(PPRDATA, 0);
}

static long long now_us(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * 1000000LL + now.tv_nsec / 1000;
}

static void delay_us(long long us)
{
	long long end = now_us() + us + 1;

	if (us > SPIN_US)
		usleep(us);
	while (now_us() < end)
		;
}

/* Wait until one of @any is true or one of @none is false, and return the lines. */
static unsigned char await(unsigned char any, unsigned char none)
{
	long long start = 0, waited;

	for (;;) {
		unsigned char seen = lines();

		if (seen & any || ~seen & none)
			return seen;
		if (seen & NO_ADAPTER)
			errx(1, "the adapter has gone");
		start = start ?: now_us();
		waited = now_us() - start;
		if (waited > TIMEOUT_US)
			errx(1, "the drive does not answer");
		if (waited > SPIN_US)
			usleep(waited < 1000000 ? waited / 64 : waited / 512);
	}
}

static bool await_ready(void)
{
	return await(READY | EXCEPTION, 0) & READY;
}

static void step_ready(unsigned long unused)
{
	await_ready();
}

static void step_low(unsigned long unused)
{
	await(0, READY);
}

static void step_patient(unsigned long unused)
{
	patient = true;
}

/* QIC-02 3.6.3, from T2 on. */
static void step_finish(unsigned long unused)
{
	if (patient)
		step_low(0);
	await(READY, 0);
	drive_bus(false);
	set_lines(0, REQUEST);
	if (patient)
		step_low(0);
	else
		delay_us(100);
}

static void step_send(unsigned long command)
{
	bool turning = await(READY | EXCEPTION, 0) & DIRECTION;

	put_byte(command);
	if (!turning)
		drive_bus(true);
	set_lines(REQUEST, 0);
	if (turning) {
		await(0, DIRECTION);
		drive_bus(true);
	}
	step_finish(0);
}

static void step_command(unsigned long command)
{
	step_send(command);
	await_ready();
}

static void step_take(unsigned long count)
{
	for (unsigned long i = 0; i < count; i++) {
		if (!await_ready()) {
			printf("!");
			break;
		}
		printf("%02x", get_byte());
		set_lines(REQUEST, 0);
		await(0, READY);
		delay_us(20);
		set_lines(0, REQUEST);
	}
	printf(" ");
}

static void step_counters(unsigned long unused)
{
	step_send(READ_STATUS);
	step_take(2);
	step_take(2);
	step_take(2);
}

/* Status bytes 0 and 1 alone. */
static void read_status(bool print)
{
	unsigned int word = 0;

	step_send(READ_STATUS);
	for (int i = 0; i < 6; i++) {
		if (!await_ready()) {
			printf("! ");
			return;
		}
		if (i < 2)
			word = word << 8 | get_byte();
		set_lines(REQUEST, 0);
		if (patient)
			step_low(0);
		delay_us(20);
		set_lines(0, REQUEST);
	}
	if (print)
		printf("%04x ", word);
	await_ready();
}

static void step_status(unsigned long unused)
{
	read_status(true);
}

static void step_clear(unsigned long unused)
{
	read_status(false);
}

static void step_reset(unsigned long us)
{
	set_lines(RESET, 0);
	delay_us(us);
	set_lines(0, RESET);
}

static void step_offline(unsigned long unused)
{
	set_lines(0, ONLINE);
	if (patient)
		step_low(0);
	else
		delay_us(1);
	await_ready();
	set_lines(ONLINE, 0);
}

static void step_put(unsigned long count)
{
	drive_bus(true);
	for (unsigned long i = 0; i < count; i++) {
		put_byte(pattern(next_block, i));
		set_lines(XFER, 0);
		if (await(ACK | EXCEPTION, 0) & EXCEPTION) {
			set_lines(0, XFER);
			return;
		}
		set_lines(0, XFER);
		await(0, ACK);
	}
}

/* Prints how many blocks were taken, if not all. */
static void step_write(unsigned long count)
{
	for (unsigned long done = 0; done < count; done++, next_block++) {
		if (!await_ready()) {
			printf("wrote%lu ", done);
			return;
		}
		step_put(BLOCK_BYTES);
	}
	await_ready();
}

static void get_bytes(unsigned char *buf, unsigned long count)
{
	for (unsigned long i = 0; i < count; i++) {
		await(ACK, 0);
		buf[i] = get_byte();
		set_lines(XFER, 0);
		await(0, ACK);
		set_lines(0, XFER);
	}
}

static void step_get(unsigned long count)
{
	unsigned char buf[BLOCK_BYTES];

	get_bytes(buf, count < sizeof(buf) ? count : sizeof(buf));
}

/* The number of the test block, or -1. */
static int identify(const unsigned char *buf, bool reverse)
{
	unsigned char forward[BLOCK_BYTES];
	unsigned int n;

	for (int i = 0; i < BLOCK_BYTES; i++)
		forward[i] = buf[reverse ? BLOCK_BYTES - 1 - i : i];
	n = forward[0] | (unsigned char)(forward[1] - forward[0] - 1) << 8;
	for (int i = 0; i < BLOCK_BYTES; i++)
		if (forward[i] != pattern(n, i))
			return -1;
	return n;
}

/* Prints "bN" or "bN-M" for a run of test blocks, "rN" for a reversed one, or "filler". */
static void step_read(unsigned long count)
{
	static const unsigned char zeros[BLOCK_BYTES];
	unsigned char buf[BLOCK_BYTES];
	int first = -1, last = -1;

	for (bool more = true; more;) {
		int n;

		more = count-- && await_ready();
		if (more)
			get_bytes(buf, BLOCK_BYTES);
		n = more ? identify(buf, false) : -1;
		if (first >= 0 && n != last + 1) {
			printf(first == last ? "b%d " : "b%d-%d ", first, last);
			first = -1;
		}
		last = n;
		if (n >= 0)
			first = first < 0 ? n : first;
		else if (more && identify(buf, true) >= 0)
			printf("r%d ", identify(buf, true));
		else if (more)
			printf(memcmp(buf, zeros, BLOCK_BYTES) ? "garbage " : "filler ");
	}
	await_ready();
}

static void step_number(unsigned long n)
{
	next_block = n;
}

static void step_load(unsigned long byte)
{
	put_byte(byte);
}

static void step_raw(unsigned long level)
{
	access_port(PPWDATA, level);
}

static void step_drive(unsigned long drive)
{
	drive_bus(drive);
}

static void step_delay(unsigned long us)
{
	delay_us(us);
}

static void step_ack(unsigned long level)
{
	await(level ? ACK : 0, level ? 0 : ACK);
}

/* The status and data registers as they are. */
static void step_pins(unsigned long unused)
{
	printf("%02x", access_port(PPRSTATUS, 0) & 0xf8);
	printf("/%02x ", access_port(PPRDATA, 0));
}

static void step_lines(unsigned long unused)
{
	unsigned char seen = lines();

	printf("[%s%s%s%s] ", seen & READY ? "R" : "", seen & EXCEPTION ? "E" : "",
	       seen & DIRECTION ? "D" : "", seen & ACK ? "A" : "");
}

/* Prints the time since the last such step in units of @unit_ms, or with 0 nothing. */
static void step_lap(unsigned long unit_ms)
{
	if (unit_ms)
		printf("t%lld ", (now_us() - stopwatch_us + unit_ms * 500) / (unit_ms * 1000));
	stopwatch_us = now_us();
}

/* Prints the time since the last "edge" or "lap" once the lines change, and the new lines. */
static void step_edge(unsigned long unit_us)
{
	unsigned char before = lines() & (READY | EXCEPTION | DIRECTION | ACK);
	long long start_us = stopwatch_us;

	await(~before & (READY | EXCEPTION | DIRECTION | ACK), before);
	stopwatch_us = now_us();
	printf("%lld", (stopwatch_us - start_us + unit_us / 2) / unit_us);
	step_lines(0);
}

static void step_modes(unsigned long unused)
{
	unsigned int modes;

	if (ioctl(port, PPGETMODES, &modes))
		err(1, "ppdev");
	printf("%s,%s ", modes & PARPORT_MODE_TRISTATE ? "tristate" : "-",
	       modes & PARPORT_MODE_SAFEININT ? "safe" : "-");
}

static void step_poll(unsigned long count)
{
	while (count--)
		lines();
}

static void step_repeat(unsigned long count)
{
	while (count--)
		set_lines(0, 0);
}

static void step_reclaim(unsigned long unused)
{
	if (ioctl(port, PPRELEASE) || ioctl(port, PPCLAIM))
		err(1, "ppdev");
}

/* Run a script of the test's, with the port still claimed. */
static void step_run(unsigned long unused)
{
	if (system("sh ./script >&2"))
		errx(1, "the script failed");
}

/* Something that looks like a command, or like part of a transfer, with no regard for the drive. */
static void blunder(void)
{
	static const unsigned char likely[] = {
		0xc0, 0xc0, 0xc0, 0x40, 0x80, 0x60, 0xa0, 0x21, 0x88, 0x89, 0xa8, 0x42, 0x01, 0x02,
	};
	unsigned char line = random() % 2 ? XFER : REQUEST;

	switch (random() % 8) {
	case 0:
		set_lines(random() & (XFER | REQUEST | ONLINE), random() & (XFER | REQUEST));
		break;
	case 1:
		set_lines(0, ONLINE);
		delay_us(random() % 4 ? 0 : random() % 999999);
		set_lines(ONLINE, 0);
		break;
	case 2:
		drive_bus(random() % 2);
		for (int i = line == XFER ? random() % 700 : 6; i; i--) {
			set_lines(line, 0);
			lines();
			set_lines(0, line);
			delay_us(line == XFER ? 0 : 25);
		}
		break;
	default:
		put_byte(random() % 4 ? likely[random() % ARRAY_SIZE(likely)] : random());
		drive_bus(true);
		set_lines(REQUEST, XFER);
		delay_us(60);
		set_lines(0, REQUEST);
		delay_us(1000);
		for (int i = 0; i < 6 && (lines() & (DIRECTION | ACK)) == DIRECTION; i++) {
			set_lines(REQUEST, 0);
			set_lines(0, REQUEST);
			delay_us(25);
		}
	}
}

static void step_noise(unsigned long seed)
{
	srandom(seed);
	for (int i = 0; i < NOISE_STEPS; i++)
		blunder();
	set_lines(ONLINE, XFER | REQUEST);
}

static const struct step {
	const char *name;
	int base;
	void (*run)(unsigned long value);
} steps[] = {
	{ "ack", 10, step_ack },
	{ "clear", 0, step_clear },		/* read status, and keep quiet */
	{ "cmd", 16, step_command },
	{ "counters", 0, step_counters },	/* all six status bytes */
	{ "drive", 10, step_drive },		/* the bus, or release it */
	{ "edge", 10, step_edge },
	{ "finish", 0, step_finish },		/* a command whose REQUEST is up */
	{ "get", 10, step_get },		/* bytes of a block */
	{ "lap", 10, step_lap },
	{ "lines", 0, step_lines },
	{ "load", 16, step_load },		/* a byte into the data register */
	{ "low", 0, step_low },			/* wait for READY to drop */
	{ "modes", 0, step_modes },
	{ "noise", 10, step_noise },		/* from this seed */
	{ "number", 10, step_number },		/* of the next block written */
	{ "offline", 0, step_offline },		/* and online again once ready */
	{ "patient", 0, step_patient },
	{ "pins", 0, step_pins },
	{ "poll", 10, step_poll },		/* reads of the status register */
	{ "put", 10, step_put },		/* bytes of a block */
	{ "raw", 16, step_raw },		/* levels into the data register */
	{ "read", 10, step_read },
	{ "ready", 0, step_ready },
	{ "reclaim", 0, step_reclaim },
	{ "repeat", 10, step_repeat },		/* writes of the control register */
	{ "reset", 10, step_reset },
	{ "run", 0, step_run },
	{ "send", 16, step_send },		/* a command, not waiting for its end */
	{ "status", 0, step_status },
	{ "take", 10, step_take },		/* bytes of status */
	{ "us", 10, step_delay },
	{ "write", 10, step_write },
};

static void change_lines(const char *text)
{
	unsigned char on = 0, off = 0;

	for (; strlen(text) >= 4; text += 4)
		*(*text == '+' ? &on : &off) |= !strncmp(text + 1, "xfr", 3) ? XFER :
						!strncmp(text + 1, "req", 3) ? REQUEST :
						!strncmp(text + 1, "rst", 3) ? RESET : ONLINE;
	set_lines(on, off);
}

static void run_step(const char *text)
{
	size_t len = strcspn(text, "=");
	const char *value = text[len] ? text + len + 1 : "0";

	if (*text == '+' || *text == '-')
		return change_lines(text);
	for (size_t i = 0; i < ARRAY_SIZE(steps); i++)
		if (strlen(steps[i].name) == len && !strncmp(steps[i].name, text, len))
			return steps[i].run(strtoul(value, NULL, steps[i].base));
	errx(2, "no step '%s'", text);
}

int main(int argc, char **argv)
{
	static const struct sched_param urgent = { .sched_priority = 1 };
	char path[32];

	/* A step that must come too soon must not be preempted. */
	if (sched_setscheduler(0, SCHED_FIFO, &urgent))
		err(1, "sched_setscheduler");
	snprintf(path, sizeof(path), "/dev/parport%s", getenv("QSTSIM_PORT") ?: "");
	port = open(path, O_RDWR);
	if (port < 0 || ioctl(port, PPCLAIM))
		err(1, "%s", path);
	while (*++argv)
		run_step(*argv);
	printf("\n");
	return 0;
}
