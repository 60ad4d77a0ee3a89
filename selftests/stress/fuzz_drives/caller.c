// SPDX-License-Identifier: GPL-2.0-only
/*
 * A drive that lies can make any call fail, and any data wrong. What is held
 * here is what uapi/qst.h promises all the same: a known errno, counts that fit
 * their buffers, numbers that are possible, and strings of printable ASCII.
 */
#include <ctype.h>
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>
#include <linux/mtio.h>

#include <uapi/qst.h>

#include "caller.h"
#include <selftests/lib/random.h>

#define BUFFER_BYTES	(256 * 1024)
#define FENCE_BYTES	4096
#define FENCE		0xa5
#define MAX_SETBACKS	5
#define IDLE_MS		2500

#define hold(condition) ((condition) ? (void)0 : fail("not so: %s", #condition))
#define hold_text(array) hold(is_text(array, sizeof(array)))

union argument {
	struct qst_info info;
	struct qst_status status;
	struct qst_error error;
	struct qst_reason reason;
	struct qst_counters counters;
	struct qst_setting setting;
	struct qst_change change;
	struct qst_page page;
	struct qst_test test;
	struct qst_port port;
	struct qst_salvage salvage;
	struct qst_motion motion;
	struct qst_copy copy;
	struct qst_firmware firmware;
	struct qst_health health;
	struct qst_unload unload;
	struct qst_quirk quirk;
};

static struct caller *caller;
static int tape_fd = -1, control_fd;
static uint8_t *buffer;
static uint32_t block_bytes;
static unsigned int nr_setbacks;
/* As last fetched, to be sent back with changes. */
static struct qst_setting setting;
static struct qst_page page;
static struct qst_quirk quirk;

static __attribute__((format(printf, 1, 2))) void fail(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	if (!caller->wrong[0])
		vsnprintf(caller->wrong, sizeof(caller->wrong), format, args);
	va_end(args);
}

static void announce(const char *what, long a, long b)
{
	snprintf(caller->call, sizeof(caller->call), "%s(%#lx, %ld)", what, a, b);
	caller->nr_calls++;
}

static long judged(long ret)
{
	static const uint8_t known[] = {
		EIO, ENOSPC, ENOMEDIUM, EACCES, EROFS, ENXIO, ENODEV, EBUSY, EOVERFLOW, EINVAL,
		ENOMEM, EOPNOTSUPP, ENOENT, ENODATA, ERANGE, ENOTTY, ENOSYS, EBADF,
	};

	if (ret < 0 && !memchr(known, errno, sizeof(known)) && !(errno == EFAULT && caller->wild))
		fail("%m");
	caller->nr_good += ret >= 0;
	if (ret < 0 && (errno == EIO || errno == ENOMEDIUM))
		nr_setbacks++;
	return ret;
}

static bool is_text(const char *text, size_t size)
{
	while (size && isprint((uint8_t)*text))
		text++, size--;
	return size && !*text;
}

static bool is_place(const struct qst_place *place)
{
	return place->file >= -1 && place->block >= -1 && place->record >= -1 &&
	       place->partition < 4;
}

/* Room for @size bytes, at a place that may be too short, or no place at all. */
static void *room_for(size_t size)
{
	if (!caller->wild || !one_in(6))
		return buffer;
	if (one_in(2))
		return buffer + BUFFER_BYTES - below(size < BUFFER_BYTES ? size : BUFFER_BYTES);
	return (void *)PICK(0, 1, -1, -4096, INT64_MIN);
}

static uint32_t some_size(void)
{
	if (caller->wild && one_in(4))
		return (uint32_t)odd_number(512) % (2 * BUFFER_BYTES);
	if (block_bytes && block_bytes <= BUFFER_BYTES / 8 && !one_in(8))
		return block_bytes * PICK(1, 1, 2, 8);
	return PICK(1, 100, 512, 512, 1024, 10240, 65536);
}

static void reopen(void)
{
	char path[64];

	if (tape_fd >= 0) {
		announce("close", 0, 0);
		judged(close(tape_fd));
	}
	snprintf(path, sizeof(path), "/dev/%s%s", one_in(6) ? "" : "n", caller->name);
	announce("open", 0, 0);
	tape_fd = judged(open(path, O_NONBLOCK | (one_in(8) ? O_RDONLY : O_RDWR)));
}

static void transfer(bool writing)
{
	uint32_t size = some_size();
	void *at = room_for(size);
	bool fenced = at == buffer && size < BUFFER_BYTES;

	for (int nr = PICK(1, 1, 3, 8); nr; nr--) {
		if (fenced)
			buffer[size] = FENCE;
		announce(writing ? "write" : "read", (long)at, size);
		hold(judged(writing ? write(tape_fd, at, size) : read(tape_fd, at, size)) <= size);
		hold(!fenced || buffer[size] == FENCE);
		if (nr_setbacks > MAX_SETBACKS)
			break;
	}
}

static int some_option(void)
{
	return PICK(MT_ST_SETBOOLEANS, MT_ST_CLEARBOOLEANS) |
	       PICK(MT_ST_BUFFER_WRITES, MT_ST_ASYNC_WRITES, MT_ST_READ_AHEAD, MT_ST_TWO_FM,
		    MT_ST_FAST_MTEOM, MT_ST_AUTO_LOCK, MT_ST_NO_BLKLIMS, MT_ST_CAN_PARTITIONS,
		    MT_ST_SCSI2LOGICAL, MT_ST_SYSV, MT_ST_NOWAIT, MT_ST_SILI, MT_ST_NOWAIT_EOF);
}

static void operate(void)
{
	struct mtop op = {
		one_in(2) ? PICK(MTREW, MTREW, MTFSF, MTBSF, MTFSR, MTBSR, MTEOM, MTLOAD) :
			    below(MTWEOFI + 1),
		below(4),
	};
	bool marks = op.mt_op == MTWEOF || op.mt_op == MTWEOFI || op.mt_op == MTWSM;

	if (op.mt_op == MTSETBLK)
		op.mt_count = PICK(0, 512, 1024);
	else if (op.mt_op == MTSETDRVBUFFER || one_in(16))
		op = (struct mtop){ MTSETDRVBUFFER, some_option() };
	if (one_in(caller->wild ? 2 : 16))
		op.mt_count = odd_number(32);
	if (caller->wild && one_in(16))
		op.mt_op = odd_number(MTWEOFI) | 0x40;
	/* A model would write them all. */
	if (marks && op.mt_count > 32 && op.mt_count < 1 << 23)
		op.mt_count %= 32;
	announce("MTIOCTOP", op.mt_op, op.mt_count);
	judged(ioctl(tape_fd, MTIOCTOP, &op));
}

/* Or else most calls would be refused before they got to the drive. */
static void start_afresh(void)
{
	struct mtget status;
	struct mtop op = { MTREW };

	if (!ioctl(tape_fd, MTIOCGET, &status) && !GMT_ONLINE(status.mt_gstat))
		op.mt_op = MTLOAD;
	announce("MTIOCTOP", op.mt_op, 0);
	judged(ioctl(tape_fd, MTIOCTOP, &op));
	nr_setbacks = 0;
}

static void ask_position(void)
{
	struct mtget status;
	struct mtpos pos;

	announce("MTIOCGET", 0, 0);
	if (!judged(ioctl(tape_fd, MTIOCGET, &status))) {
		hold(status.mt_fileno >= -1 && status.mt_blkno >= -1);
		block_bytes = status.mt_dsreg & MT_ST_BLKSIZE_MASK;
	}
	announce("MTIOCPOS", 0, 0);
	if (!judged(ioctl(tape_fd, MTIOCPOS, &pos)))
		hold(pos.mt_blkno >= 0);
}

static void judge_event(const struct qst_event_record *event)
{
	static __u64 expected;
	bool overflow = event->kind == QST_EVENT_OVERFLOW;

	hold(event->kind >= QST_EVENT_OVERFLOW && event->kind <= QST_EVENT_DRIVE_REMOVED);
	hold(is_place(&event->place) && event->cause <= QST_CAUSE_REFUSED);
	hold(!!event->nr_lost == overflow);
	hold(!!event->error_sequence == (event->kind == QST_EVENT_ERROR));
	hold(!expected || event->sequence == expected);
	expected = event->sequence + (overflow ? event->nr_lost : 1);
}

/* While this waits, the driver polls the idle drive. */
static void read_events(void)
{
	const size_t record_bytes = sizeof(struct qst_event_record);
	size_t size = caller->wild && one_in(4) ? some_size() : record_bytes * PICK(1, 3, 100);
	struct pollfd entry = { control_fd, POLLIN };
	uint8_t *at = room_for(size);
	ssize_t len;

	announce("poll", 0, 0);
	if (judged(poll(&entry, 1, PICK(0, 0, IDLE_MS))) <= 0)
		return;
	announce("reading events", (long)at, size);
	len = judged(read(control_fd, at, size));
	hold(len < 0 || (len <= size && len % record_bytes == 0));
	for (ssize_t done = 0; done < len; done += record_bytes) {
		struct qst_event_record event;

		memcpy(&event, at + done, record_bytes);
		judge_event(&event);
	}
}

static void fill_in(unsigned long cmd, union argument *arg)
{
	switch (cmd) {
	case QSTIOC_GET_SETTING:
		arg->setting.index = below(18);
		break;
	case QSTIOC_SET_SETTING:
		memcpy(arg->change.name, setting.name, sizeof(setting.name));
		arg->change.value = setting.nr_choices && one_in(2) ?
				    setting.choices[below(setting.nr_choices)].value :
				    odd_number(setting.value);
		arg->change.flags = one_in(8);
		break;
	case QSTIOC_GET_PAGE:
		arg->page.code = PICK(0, 0, 1, 0x0f, 0x10, 0x11, 0x2a, 0x3f);
		arg->page.values = one_in(4) ? below(4) : 0;
		break;
	case QSTIOC_SET_PAGE:
		arg->page = page;
		arg->page.values = 0;
		break;
	case QSTIOC_GET_TEST:
	case QSTIOC_RUN_TEST:
		arg->test.index = below(PICK(2, 6));
		break;
	case QSTIOC_RECOVER:
	case QSTIOC_GET_BAD_BLOCK:
		arg->salvage.size = some_size();
		break;
	case QSTIOC_VERIFY:
	case QSTIOC_SPACE_SEQUENTIAL:
		arg->motion.count = 1 + below(PICK(2, 20));
		break;
	case QSTIOC_READ_REVERSE:
		arg->motion.size = some_size();
		break;
	case QSTIOC_WRITE_PARTIAL:
	case QSTIOC_SET_PARAMETERS:
		arg->motion.size = PICK(1, 6, 6, 511);
		break;
	case QSTIOC_COPY:
		arg->copy = (struct qst_copy){ .way = below(4), .id = 5, .count = 1 + below(4) };
		break;
	case QSTIOC_FIRMWARE:
		arg->firmware.size = some_size();
		arg->firmware.flags = one_in(16) ? below(4) : QST_FIRMWARE_DRY_RUN | below(4);
		break;
	case QSTIOC_UNLOAD:
		arg->unload.flags = below(4);
		break;
	case QSTIOC_GET_QUIRK:
		arg->quirk.index = below(PICK(4, 24));
		break;
	case QSTIOC_SET_QUIRK:
		/* Only a wild caller need not leave the drive in working order. */
		memcpy(arg->change.name, quirk.name, sizeof(quirk.name));
		arg->change.value = caller->wild ? odd_number(quirk.value) : QST_QUIRK_DEFAULT;
		break;
	}
}

static bool takes_buffer(unsigned long cmd)
{
	return cmd == QSTIOC_RECOVER || cmd == QSTIOC_GET_BAD_BLOCK || cmd == QSTIOC_FIRMWARE ||
	       cmd == QSTIOC_READ_REVERSE || cmd == QSTIOC_WRITE_PARTIAL ||
	       cmd == QSTIOC_SET_PARAMETERS;
}

static void judge_answer(unsigned long cmd, const union argument *arg)
{
	switch (cmd) {
	case QSTIOC_GET_INFO:
		hold_text(arg->info.vendor);
		hold_text(arg->info.product);
		hold_text(arg->info.revision);
		break;
	case QSTIOC_GET_STATUS:
		hold(is_place(&arg->status.position));
		hold_text(arg->status.density_name);
		break;
	case QSTIOC_GET_ERROR:
		hold(is_place(&arg->error.place) && arg->error.raw_len <= QST_RAW_BYTES);
		hold_text(arg->error.text);
		break;
	case QSTIOC_GET_REASON:
		hold_text(arg->reason.text);
		break;
	case QSTIOC_GET_COUNTERS:
		for (const __s64 *count = &arg->counters.bytes_read;
		     count <= &arg->counters.capacity_bytes; count++)
			hold(*count >= -1);
		hold(arg->counters.sampled_bytes_read <= arg->counters.bytes_read);
		hold(arg->counters.sampled_bytes_written <= arg->counters.bytes_written);
		break;
	case QSTIOC_GET_HEALTH:
		hold(arg->health.sense_len <= QST_RAW_BYTES && arg->health.medium_type >= -1);
		hold(arg->health.write_log_len <= QST_LOG_PAGE_BYTES);
		hold(arg->health.read_log_len <= QST_LOG_PAGE_BYTES);
		break;
	case QSTIOC_GET_QUIRK:
		hold_text(arg->quirk.name);
		hold_text(arg->quirk.value_names);
		quirk = arg->quirk;
		break;
	case QSTIOC_GET_SETTING:
		hold(arg->setting.nr_choices <= QST_MAX_CHOICES);
		setting = arg->setting;
		break;
	case QSTIOC_GET_PAGE:
		hold(arg->page.len <= sizeof(arg->page.data));
		page = arg->page;
		break;
	case QSTIOC_RUN_TEST:
		hold(arg->test.raw_len <= QST_RAW_BYTES && arg->test.verdict <= QST_REPORTED);
		hold_text(arg->test.text);
		break;
	case QSTIOC_TEST_PORT:
		hold_text(arg->port.text);
		break;
	case QSTIOC_RECOVER:
	case QSTIOC_GET_BAD_BLOCK:
		hold(arg->salvage.len <= arg->salvage.size && is_place(&arg->salvage.place));
		break;
	case QSTIOC_VERIFY:
		hold(arg->motion.done <= arg->motion.count);
		break;
	case QSTIOC_READ_REVERSE:
		hold(arg->motion.done <= arg->motion.size);
		break;
	case QSTIOC_COPY:
		hold(arg->copy.done <= arg->copy.count);
		break;
	case QSTIOC_FIRMWARE:
		hold_text(arg->firmware.old_revision);
		hold_text(arg->firmware.new_revision);
		break;
	}
}

static void call_own(void)
{
	unsigned long cmd = PICK(QSTIOC_GET_INFO, QSTIOC_GET_STATUS, QSTIOC_GET_ERROR,
				 QSTIOC_GET_REASON, QSTIOC_GET_COUNTERS, QSTIOC_TEST_PORT,
				 QSTIOC_GET_SETTING, QSTIOC_GET_SETTING, QSTIOC_SET_SETTING,
				 QSTIOC_SET_SETTING, QSTIOC_GET_PAGE, QSTIOC_SET_PAGE,
				 QSTIOC_GET_TEST, QSTIOC_RUN_TEST, QSTIOC_RECOVER,
				 QSTIOC_GET_BAD_BLOCK, QSTIOC_VERIFY, QSTIOC_READ_REVERSE,
				 QSTIOC_SPACE_SEQUENTIAL, QSTIOC_WRITE_PARTIAL,
				 QSTIOC_SET_PARAMETERS, QSTIOC_COPY, QSTIOC_FIRMWARE,
				 QSTIOC_UNLOAD_AT_END, QSTIOC_RESERVE, QSTIOC_RELEASE,
				 QSTIOC_GET_HEALTH, QSTIOC_UNLOAD, QSTIOC_GET_QUIRK,
				 QSTIOC_SET_QUIRK, QSTIOC_LISTEN);
	bool on_control = one_in(cmd == QSTIOC_GET_COUNTERS || cmd == QSTIOC_LISTEN ? 2 : 8);
	union argument arg;
	void *at = &arg;

	memset(&arg, 0, sizeof(arg));
	fill_in(cmd, &arg);
	if (caller->wild && one_in(2))
		mangle(&arg, one_in(2) ? _IOC_SIZE(cmd) : 48);
	/* Last, as a mangled address could be one of this program's. */
	if (takes_buffer(cmd))
		arg.motion.data = (uintptr_t)room_for(arg.motion.size);
	if (caller->wild && one_in(16))
		at = buffer + BUFFER_BYTES - below(_IOC_SIZE(cmd));
	if (caller->wild && one_in(16))
		cmd ^= 1UL << PICK(_IOC_SIZESHIFT, _IOC_SIZESHIFT + 12, _IOC_DIRSHIFT);

	announce("ioctl", cmd, arg.motion.size);
	if (!judged(ioctl(on_control ? control_fd : tape_fd, cmd, at)) && at == &arg)
		judge_answer(cmd, &arg);
}

static void prepare(void)
{
	char path[64];

	buffer = mmap(NULL, BUFFER_BYTES + FENCE_BYTES, PROT_READ | PROT_WRITE,
		      MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	if (buffer == MAP_FAILED || mprotect(buffer + BUFFER_BYTES, FENCE_BYTES, PROT_NONE))
		err(1, "buffer");
	snprintf(path, sizeof(path), "/dev/qstctl%s", strpbrk(caller->name, "0123456789"));
	control_fd = open(path, O_RDWR);
	if (control_fd < 0)
		err(1, "%s", path);
}

void caller_run(struct caller *shared, long nr_calls)
{
	caller = shared;
	prepare();
	while (caller->nr_calls < nr_calls && !caller->wrong[0]) {
		uint32_t kind = below(22);

		if (tape_fd < 0 || kind == 0)
			reopen();
		else if (nr_setbacks >= MAX_SETBACKS)
			start_afresh();
		else if (kind < 6)
			transfer(kind == 1);
		else if (kind < 12)
			operate();
		else if (kind < 14)
			ask_position();
		else if (kind < 16)
			read_events();
		else
			call_own();
	}
	if (tape_fd >= 0 && !caller->wrong[0]) {
		announce("close", 0, 0);
		judged(close(tape_fd));
	}
}
