// SPDX-License-Identifier: GPL-2.0-only
/* What every drive must refuse. The caller checks that its tape did not change. */
#include <stddef.h>
#include <sys/mman.h>

#include "drive.h"

#define NOBODY		65534
#define PAGE_BYTES	4096

enum { CONTROL = 1, WRITABLE = 2, RAWIO = 4 };

static char bytes[BLOCK_BYTES];

/* With arguments that are sound but for their pointers. */
union argument {
	struct qst_error error;
	struct qst_setting setting;
	struct qst_change change;
	struct qst_page page;
	struct qst_test test;
	struct qst_salvage salvage;
	struct qst_motion motion;
	struct qst_copy copy;
	struct qst_firmware firmware;
	unsigned char raw[1024];
};

#define RESERVED(tag, bytes)	{ offsetof(struct tag, reserved), bytes }

static const struct call {
	unsigned int number;
	unsigned int rules;
	uint64_t capability;
	struct { size_t offset, size; } reserved;
	union argument sound;
} calls[] = {
	{ QSTIOC_GET_INFO, CONTROL, 0, RESERVED(qst_info, 64) },
	{ QSTIOC_GET_STATUS, CONTROL, 0, RESERVED(qst_status, 32) },
	{ QSTIOC_GET_ERROR, CONTROL, 0, RESERVED(qst_error, 32) },
	{ QSTIOC_GET_REASON, CONTROL, 0, RESERVED(qst_reason, 32) },
	{ QSTIOC_GET_COUNTERS, CONTROL, 0, RESERVED(qst_counters, 32) },
	{ QSTIOC_TEST_PORT, CONTROL, QST_CAP_PORT_TEST, RESERVED(qst_port, 28) },
	{ QSTIOC_GET_SETTING, 0, 0, RESERVED(qst_setting, 28) },
	{ QSTIOC_SET_SETTING, 0, 0, RESERVED(qst_change, 20),
	  { .change = { "block-size", BLOCK_BYTES } } },
	{ QSTIOC_GET_PAGE, RAWIO, QST_CAP_MODE_PAGES, RESERVED(qst_page, 32), { .page = { 1 } } },
	{ QSTIOC_SET_PAGE, WRITABLE | RAWIO, QST_CAP_MODE_PAGES, RESERVED(qst_page, 32),
	  { .page = { .code = 1, .len = 2, .data = { 1, 0 } } } },
	{ QSTIOC_GET_TEST, CONTROL, 0, RESERVED(qst_test, 32) },
	{ QSTIOC_RUN_TEST, 0, 0, RESERVED(qst_test, 32) },
	{ QSTIOC_RECOVER, 0, 0, RESERVED(qst_salvage, 28) },
	{ QSTIOC_GET_BAD_BLOCK, 0, 0, RESERVED(qst_salvage, 28) },
	{ QSTIOC_VERIFY, 0, QST_CAP_VERIFY, RESERVED(qst_motion, 24),
	  { .motion = { .count = 1 } } },
	{ QSTIOC_READ_REVERSE, 0, QST_CAP_READ_REVERSE, RESERVED(qst_motion, 24),
	  { .motion = { .size = BLOCK_BYTES } } },
	{ QSTIOC_SPACE_SEQUENTIAL, 0, QST_CAP_SPACE_SEQUENTIAL, RESERVED(qst_motion, 24),
	  { .motion = { .count = 1 } } },
	{ QSTIOC_WRITE_PARTIAL, WRITABLE, QST_CAP_WRITE_PARTIAL, RESERVED(qst_motion, 24),
	  { .motion = { .size = 1 } } },
	{ QSTIOC_SET_PARAMETERS, WRITABLE | RAWIO, QST_CAP_PARAMETERS, RESERVED(qst_motion, 24),
	  { .motion = { .size = 6 } } },
	{ QSTIOC_COPY, WRITABLE | RAWIO, QST_CAP_COPY, RESERVED(qst_copy, 32),
	  { .copy = { .id = 5, .count = 1 } } },
	{ QSTIOC_FIRMWARE, WRITABLE | RAWIO, QST_CAP_FIRMWARE, RESERVED(qst_firmware, 32),
	  { .firmware = { .size = BLOCK_BYTES } } },
	{ QSTIOC_UNLOAD_AT_END, 0, QST_CAP_UNLOAD_AT_END },
	{ QSTIOC_UNLOAD, 0, QST_CAP_UNLOAD_AT_END, RESERVED(qst_unload, 28) },
	{ QSTIOC_RESERVE, 0, QST_CAP_RESERVE },
	{ QSTIOC_RELEASE, 0, QST_CAP_RESERVE },
};

static const struct call * const calls_end = calls + ARRAY_SIZE(calls);

#define SAY_WHICH(call)		TH_LOG("ioctl %#x", _IOC_NR((call)->number))

static bool takes_input(const struct call *call)
{
	return _IOC_DIR(call->number) & _IOC_WRITE;
}

static bool has_pointer(const struct call *call)
{
	return call->number == QSTIOC_READ_REVERSE || call->number == QSTIOC_WRITE_PARTIAL ||
	       call->number == QSTIOC_SET_PARAMETERS || call->number == QSTIOC_FIRMWARE;
}

static union argument sound_argument(const struct call *call)
{
	union argument arg = call->sound;

	if (has_pointer(call))
		arg.motion.data = ADDRESS(bytes);
	return arg;
}

static int try_call(int fd, const struct call *call)
{
	union argument arg = sound_argument(call);

	return error_of(fd, call->number, &arg);
}

FIXTURE(drive) {
	int fd;
	uint64_t has;
};

FIXTURE_SETUP(drive)
{
	self->fd = open_tape(O_RDWR);
	ASSERT_LE(0, self->fd);
	self->has = capabilities(self->fd);
}

/* Nothing that is refused moves the tape. */
FIXTURE_TEARDOWN(drive)
{
	EXPECT_EQ(0, status_of(self->fd).position.record);
	EXPECT_EQ(0, close(self->fd));
}

TEST_F(drive, every_reserved_byte_is_checked)
{
	for (const struct call *call = calls; call < calls_end; call++) {
		for (size_t i = 0; takes_input(call) && i < call->reserved.size; i++) {
			union argument arg = sound_argument(call);

			arg.raw[call->reserved.offset + i] = 0x80;
			EXPECT_EQ(EINVAL, error_of(self->fd, call->number, &arg)) SAY_WHICH(call);
		}
	}
}

TEST_F(drive, reserved_bytes_come_back_zero)
{
	static const unsigned char zeros[64];

	for (const struct call *call = calls; call < calls_end; call++) {
		union argument arg;

		if (_IOC_DIR(call->number) != _IOC_READ || call->capability & ~self->has)
			continue;
		memset(&arg, 0xff, sizeof(arg));
		ASSERT_EQ(0, error_of(self->fd, call->number, &arg)) SAY_WHICH(call);
		EXPECT_EQ(0, memcmp(arg.raw + call->reserved.offset, zeros, call->reserved.size));
		EXPECT_EQ(0xff, arg.raw[_IOC_SIZE(call->number)]);
	}
}

TEST_F(drive, unknown_flags)
{
	for (uint32_t flag = QST_CHANGE_SAVE << 1; flag; flag <<= 1) {
		struct qst_firmware firmware = { ADDRESS(bytes), sizeof(bytes), flag };
		struct qst_change change = { "block-size", BLOCK_BYTES, flag };
		struct qst_page page = { .code = 1, .flags = flag, .len = 2 };
		struct qst_unload unload = { flag };

		EXPECT_EQ(EINVAL, error_of(self->fd, QSTIOC_SET_SETTING, &change));
		EXPECT_EQ(EINVAL, error_of(self->fd, QSTIOC_GET_PAGE, &page));
		EXPECT_EQ(EINVAL, error_of(self->fd, QSTIOC_SET_PAGE, &page));
		if (flag > QST_FIRMWARE_ANY_SIZE)
			EXPECT_EQ(EINVAL, error_of(self->fd, QSTIOC_FIRMWARE, &firmware));
		if (flag > QST_UNLOAD_AT_END && self->has & QST_CAP_UNLOAD_AT_END)
			EXPECT_EQ(EINVAL, error_of(self->fd, QSTIOC_UNLOAD, &unload));
	}
}

TEST_F(drive, values_out_of_range)
{
	struct qst_page pages[] = { { 0x40, .len = 2 }, { 1, QST_PAGE_SAVED + 1, .len = 2 } };
	struct qst_copy copy = { .way = QST_COPY_FROM_TAPE + 1, .id = 5, .count = 1 };
	struct qst_page long_page = { 1, .len = sizeof(long_page.data) + 1 };
	struct qst_change change = { "block-size", (1LL << 32) + BLOCK_BYTES };

	for (size_t i = 0; i < ARRAY_SIZE(pages); i++) {
		EXPECT_EQ(EINVAL, error_of(self->fd, QSTIOC_GET_PAGE, &pages[i]));
		EXPECT_EQ(EINVAL, error_of(self->fd, QSTIOC_SET_PAGE, &pages[i]));
	}
	EXPECT_EQ(EINVAL, error_of(self->fd, QSTIOC_SET_PAGE, &long_page));
	EXPECT_EQ(self->has & QST_CAP_COPY ? EINVAL : EOPNOTSUPP,
		  error_of(self->fd, QSTIOC_COPY, &copy));
	EXPECT_EQ(ERANGE, error_of(self->fd, QSTIOC_SET_SETTING, &change));
	EXPECT_NE(NULL, strstr(reason_of(self->fd), "it takes"));
	EXPECT_EQ(ENOENT, error_of(self->fd, QSTIOC_GET_ERROR, &(struct qst_error){ UINT64_MAX }));
}

TEST_F(drive, names)
{
	static const unsigned int named[] = {
		QSTIOC_GET_SETTING, QSTIOC_SET_SETTING, QSTIOC_GET_TEST, QSTIOC_RUN_TEST,
	};

	for (size_t i = 0; i < ARRAY_SIZE(named); i++) {
		union argument arg = {};

		memset(arg.raw, 'x', QST_NAME_BYTES - 1);
		EXPECT_EQ(ENOENT, error_of(self->fd, named[i], &arg));
		arg.raw[QST_NAME_BYTES - 1] = 'x';
		EXPECT_EQ(EINVAL, error_of(self->fd, named[i], &arg));
	}
	EXPECT_EQ(ENOENT, error_of(self->fd, QSTIOC_SET_SETTING, &(struct qst_change){}));
}

TEST_F(drive, bad_pointers)
{
	char *page = mmap(NULL, 2 * PAGE_BYTES, PROT_READ | PROT_WRITE,
			  MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	char *hole = page + PAGE_BYTES;

	ASSERT_EQ(0, mprotect(hole, PAGE_BYTES, PROT_NONE));
	for (const struct call *call = calls; call < calls_end; call++) {
		size_t size = _IOC_SIZE(call->number);
		union argument arg = call->sound;

		if (!size || call->capability & ~self->has)
			continue;
		EXPECT_EQ(EFAULT, error_of(self->fd, call->number, NULL)) SAY_WHICH(call);
		EXPECT_EQ(EFAULT, error_of(self->fd, call->number, hole - size + 1))
			SAY_WHICH(call);
		/* At the beginning of the tape, a read in reverse has nothing to store. */
		if (!has_pointer(call) || call->number == QSTIOC_READ_REVERSE)
			continue;
		arg.motion.data = ADDRESS(hole);
		EXPECT_EQ(EFAULT, error_of(self->fd, call->number, &arg)) SAY_WHICH(call);
	}
}

TEST_F(drive, what_it_lacks_is_refused_in_words)
{
	for (const struct call *call = calls; call < calls_end; call++) {
		if (!(call->capability & ~self->has))
			continue;
		EXPECT_EQ(EOPNOTSUPP, try_call(self->fd, call)) SAY_WHICH(call);
		EXPECT_NE(NULL, strstr(reason_of(self->fd), "has no")) SAY_WHICH(call);
	}
	status_of(self->fd);
	EXPECT_STREQ("", reason_of(self->fd));
}

TEST_F(drive, unprivileged_user)
{
	struct qst_setting setting = { "block-size" };
	struct qst_change ring = { "ring-size" };

	ASSERT_EQ(0, setresuid(NOBODY, NOBODY, NOBODY));
	for (const struct call *call = calls; call < calls_end; call++) {
		if (!(call->rules & RAWIO))
			continue;
		EXPECT_EQ(EPERM, try_call(self->fd, call)) SAY_WHICH(call);
		EXPECT_NE(NULL, strstr(reason_of(self->fd), "CAP_SYS_RAWIO"));
	}
	EXPECT_EQ(0, error_of(self->fd, QSTIOC_GET_SETTING, &setting));
	EXPECT_EQ(0, error_of(self->fd, QSTIOC_GET_COUNTERS, &(struct qst_counters){}));
	EXPECT_EQ(EPERM, error_of(self->fd, QSTIOC_SET_SETTING, &ring));
}

TEST(read_only_descriptor)
{
	int fd = open_tape(O_RDONLY);

	for (const struct call *call = calls; call < calls_end; call++) {
		if (!(call->rules & WRITABLE))
			continue;
		EXPECT_EQ(EACCES, try_call(fd, call)) SAY_WHICH(call);
		EXPECT_NE(NULL, strstr(reason_of(fd), "open for writing"));
	}
	for (struct qst_test test = {}; !ioctl(fd, QSTIOC_GET_TEST, &test);
	     test = (struct qst_test){ .index = test.index + 1 })
		if (test.flags & QST_TEST_DESTROYS)
			EXPECT_EQ(EACCES, error_of(fd, QSTIOC_RUN_TEST, &test));

	for (struct qst_setting now = {}; !ioctl(fd, QSTIOC_GET_SETTING, &now);
	     now = (struct qst_setting){ .index = now.index + 1 }) {
		struct qst_change change = { .value = now.value };

		memcpy(change.name, now.name, sizeof(change.name));
		change.flags = now.flags & QST_SETTING_SAVEABLE ? QST_CHANGE_SAVE : 0;
		if (change.flags || now.flags & QST_SETTING_DESTROYS)
			EXPECT_EQ(EACCES, error_of(fd, QSTIOC_SET_SETTING, &change));
	}
}

/* Even when it is open for writing. */
TEST(control_node_has_only_its_own)
{
	int fd = open(getenv("CONTROL"), O_RDWR);

	ASSERT_LE(0, fd);
	for (const struct call *call = calls; call < calls_end; call++) {
		bool known = try_call(fd, call) != ENOTTY;

		EXPECT_EQ(!!(call->rules & CONTROL), known) SAY_WHICH(call);
	}
	EXPECT_EQ(ENOTTY, mt(fd, MTFSF, 1));
	EXPECT_EQ(ENOTTY, error_of(fd, _IOR(QST_IOCTL_TYPE, 0xa0, int), bytes));
	EXPECT_EQ(EFAULT, error_of(fd, QSTIOC_GET_STATUS, NULL));
	EXPECT_EQ(EFAULT, error_of(fd, QSTIOC_GET_REASON, NULL));
	EXPECT_EQ(-1, read(fd, bytes, sizeof(struct qst_event_record) - 1));
	EXPECT_EQ(-1, write(fd, bytes, sizeof(bytes)));
}

TEST_HARNESS_MAIN
