// SPDX-License-Identifier: GPL-2.0-only
/* test: guest=icount kernels=first group=drive sanitize=yes */
/* Each call of the library on a drive, but for those of events. */
#include <pthread.h>
#include <sys/stat.h>

#include "drive/fixture.h"

#define NOBODY		65534
#define NR_THREADS	4
#define NR_ROUNDS	50
#define UNDER_ST	"the kernel's st driver cannot"

static char block[BLOCK_BYTES];

CASE(any_node_leads_to_the_drive_and_no_tape_moves)
{
	const char *control = qst_drive_get_control_path(self->drive);
	const char *paths[4] = {
		self->bench.rewinding, self->bench.no_rewind, "link.tap", control
	};
	char **list = qst_list_drives(), name[NODE_BYTES + 1];
	struct qst_drive *other;

	ASSERT_NE(NULL, list);
	ASSERT_STREQ(self->bench.no_rewind, list[0]);
	EXPECT_EQ(NULL, list[1]);
	qst_free_drive_list(list);
	EXPECT_STREQ(variant->st ? "st" : "qst", qst_drive_get_driver(self->drive));
	EXPECT_EQ(variant->st, !control);

	ASSERT_LE(0, qst_drive_open_tape(self->drive, O_RDONLY));
	ASSERT_EQ(0, qst_drive_operate(self->drive, MTFSF, 1));
	ASSERT_EQ(0, qst_drive_close_tape(self->drive));
	ASSERT_EQ(0, symlink(self->bench.rewinding, "link.tap"));
	for (int i = 0; i < ARRAY_SIZE(paths) && paths[i]; i++) {
		other = qst_drive_open(paths[i]);
		ASSERT_NE(NULL, other);
		EXPECT_STREQ(self->bench.no_rewind, qst_drive_get_path(other));
		EXPECT_EQ(1, status_of(other).position.file);
		EXPECT_EQ(0, qst_drive_close(other));
	}
	EXPECT_EQ(1, status_of(self->drive).position.file);

	snprintf(name, sizeof(name), "%sl", self->bench.rewinding);
	setenv("TAPE", name, 1);
	other = qst_drive_open(NULL);
	ASSERT_NE(NULL, other);
	snprintf(name, sizeof(name), "%sl", self->bench.no_rewind);
	EXPECT_STREQ(name, qst_drive_get_path(other));
	EXPECT_EQ(0, qst_drive_read_attribute(other, "default_blksize", name, sizeof(name)));
	EXPECT_STREQ("-1", name);
	EXPECT_EQ(0, qst_drive_close(other));
}

CASE(a_wrapped_descriptor_stays_the_programs)
{
	int fd = open(self->bench.rewinding, O_RDWR);
	struct qst_drive *wrapped = qst_drive_wrap(fd);
	struct qst_setting setting;
	const char *words;

	ASSERT_NE(NULL, wrapped);
	EXPECT_EQ(fd, qst_drive_get_fd(wrapped));
	EXPECT_EQ(QST_STATUS_OPEN, status_of(self->drive).flags & QST_STATUS_OPEN);
	EXPECT_FAILURE(EBUSY, "another program", qst_drive_open_tape(self->drive, O_RDONLY));
	EXPECT_FAILURE(EBUSY, "another program",
		       qst_drive_get_setting(self->drive, "density", &setting));

	ASSERT_EQ(0, qst_drive_set_setting(wrapped, "block-size", BLOCK_BYTES, 0));
	ASSERT_EQ(-1, write(fd, block, BLOCK_BYTES - 1));
	words = qst_drive_explain(wrapped, errno);
	EXPECT_EQ(EINVAL, errno);
	EXPECT_NE(NULL, strstr(words, variant->st ? strerror(EINVAL) : "512"));

	ASSERT_EQ(BLOCK_BYTES, read(fd, block, BLOCK_BYTES));
	EXPECT_EQ(1, status_of(wrapped).position.block);
	EXPECT_EQ(0, qst_drive_close(wrapped));
	ASSERT_EQ(BLOCK_BYTES, read(fd, block, BLOCK_BYTES));
	EXPECT_EQ(0, close(fd));
	EXPECT_EQ(0, status_of(self->drive).position.block);
}

CASE(state_is_given_with_or_without_the_control_node)
{
	struct qst_counters counters;
	struct qst_health health;
	struct qst_status status;
	struct qst_drive *user;
	struct qst_info info;

	memset(&info, 0xff, sizeof(info));
	ASSERT_EQ(0, qst_drive_get_info(self->drive, &info));
	EXPECT_STREQ(basename(self->bench.no_rewind), info.name);
	EXPECT_STREQ(variant->qic02 ? "qic02" : "scsi", info.transport);
	EXPECT_STREQ(variant->st ? "" : variant->model, info.profile);
	EXPECT_EQ(variant->qic02, !info.product[0]);
	EXPECT_EQ(variant->st || variant->qic02 ? EOPNOTSUPP : 0,
		  errno_of(qst_drive_get_health(self->drive, &health)));

	ASSERT_LE(0, qst_drive_open_tape(self->drive, O_RDWR));
	EXPECT_FAILURE(EALREADY, "open already", qst_drive_open_tape(self->drive, O_RDWR));
	for (int i = 0; i < 3; i++)
		ASSERT_EQ(BLOCK_BYTES, qst_drive_write(self->drive, block, BLOCK_BYTES));
	status = status_of(self->drive);
	EXPECT_EQ(QST_STATUS_READY | QST_STATUS_OPEN,
		  status.flags & (QST_STATUS_READY | QST_STATUS_OPEN));
	EXPECT_EQ(3, status.position.block);
	EXPECT_EQ(variant->st ? -1 : 3, status.position.record);
	ASSERT_EQ(0, qst_drive_close_tape(self->drive));

	ASSERT_EQ(0, qst_drive_get_counters(self->drive, &counters));
	EXPECT_EQ(3 * BLOCK_BYTES, counters.bytes_written);
	EXPECT_EQ(variant->st ? -1 : 0, qst_counters_per_megabyte(&counters, QST_RATE_REWRITES));

	ASSERT_EQ(0, chmod(self->bench.no_rewind, 0666));
	ASSERT_EQ(0, seteuid(NOBODY));
	user = qst_drive_open(self->bench.rewinding);
	EXPECT_EQ(1, user ? status_of(user).position.file : -1);
	EXPECT_EQ(0, qst_drive_close(user));
	ASSERT_EQ(0, seteuid(0));
}

CASE(settings_go_by_name)
{
	struct qst_setting setting;
	unsigned int count = 0;

	while (!qst_drive_get_setting_at(self->drive, count, &setting))
		EXPECT_EQ(count++, setting.index);
	EXPECT_EQ(ENOENT, errno);
	EXPECT_LE(4, count);
	EXPECT_FAILURE(ENOENT, "no setting 'hue'",
		       qst_drive_get_setting(self->drive, "hue", &setting));
	EXPECT_FAILURE(ENOENT, "no setting ''", qst_drive_set_setting(self->drive, "", 0, 0));
	EXPECT_FAILURE(ERANGE, "density cannot be 999",
		       qst_drive_set_setting(self->drive, "density", 999, 0));
	EXPECT_FAILURE(EINVAL, "block-size cannot be big",
		       qst_drive_set_setting_text(self->drive, "block-size", "big", 0));

	ASSERT_EQ(0, qst_drive_set_setting_text(self->drive, "density", "qic24", 0));
	ASSERT_EQ(0, qst_drive_get_setting(self->drive, "density", &setting));
	EXPECT_STREQ("QIC-24", qst_setting_value_name(&setting, setting.value) ?: "");
	if (variant->qic02)
		return;
	ASSERT_EQ(0, qst_drive_set_setting_text(self->drive, "block-size", "2k", 0));
	EXPECT_EQ(2048, status_of(self->drive).block_size);
	EXPECT_EQ(0, qst_drive_set_setting_text(self->drive, "buffering", "no", 0));
}

CASE(a_bad_block_is_explained_once)
{
	struct qst_salvage salvage;
	struct qst_error error;

	EXPECT_FAILURE(EBADF, "not open", qst_drive_read(self->drive, block, BLOCK_BYTES));
	ASSERT_LE(0, qst_drive_open_tape(self->drive, O_RDONLY));
	ASSERT_EQ(0, qst_drive_operate(self->drive, MTFSF, 1));
	ASSERT_EQ(0, qst_drive_operate(self->drive, MTFSR, 2));
	ASSERT_EQ(EIO, errno_of(qst_drive_read(self->drive, block, BLOCK_BYTES)));
	EXPECT_EQ(variant->st, !qst_last_reason()[0]);
	/* This never reaches the driver, which still has the reason of the read. */
	EXPECT_EQ(EBADF, errno_of(qst_drive_write(self->drive, block, BLOCK_BYTES)));
	EXPECT_STREQ(strerror(EBADF), qst_last_error());
	if (variant->st) {
		EXPECT_FAILURE(EOPNOTSUPP, UNDER_ST,
			       qst_drive_get_bad_block(self->drive, block, BLOCK_BYTES, &salvage));
		EXPECT_FAILURE(EOPNOTSUPP, UNDER_ST,
			       qst_drive_find_error(self->drive, 0, QST_CAUSE_NONE, &error));
		return;
	}

	ASSERT_EQ(1, qst_drive_get_bad_block(self->drive, block, BLOCK_BYTES, &salvage));
	EXPECT_EQ(2, salvage.place.block);
	EXPECT_EQ(0, qst_drive_find_error(self->drive, 0, QST_CAUSE_WRITE_ERROR, &error));
	ASSERT_EQ(1, qst_drive_find_error(self->drive, 0, QST_CAUSE_BAD_BLOCK, &error));
	EXPECT_EQ(0, qst_drive_find_error(self->drive, error.sequence, QST_CAUSE_BAD_BLOCK,
					  &error));
	ASSERT_EQ(BLOCK_BYTES, qst_drive_read(self->drive, block, BLOCK_BYTES));
	EXPECT_EQ(0, qst_drive_get_bad_block(self->drive, block, BLOCK_BYTES, &salvage));
}

CASE(a_write_error_gives_the_data_back)
{
	struct qst_salvage salvage;
	int nr_accepted = 0, next = 1;

	ASSERT_EQ(0, bench_change(&self->bench, "--fault write-error=1"));
	ASSERT_LE(0, qst_drive_open_tape(self->drive, O_WRONLY));
	do
		block[0] = nr_accepted;
	while (qst_drive_write(self->drive, block, BLOCK_BYTES) > 0 && ++nr_accepted < 4);
	if (variant->st) {
		EXPECT_FAILURE(EOPNOTSUPP, UNDER_ST, qst_drive_flush(self->drive));
		EXPECT_FAILURE(EOPNOTSUPP, UNDER_ST,
			       qst_drive_recover(self->drive, block, BLOCK_BYTES, &salvage));
		qst_drive_close_tape(self->drive);
		return;
	}

	EXPECT_EQ(EIO, errno_of(qst_drive_operate(self->drive, MTWEOF, 1)));
	EXPECT_STRNE("", qst_last_reason());
	EXPECT_EQ(ENOMEM, errno_of(qst_drive_recover(self->drive, block, 1, &salvage)));
	while (qst_drive_recover(self->drive, block, BLOCK_BYTES, &salvage) == 1) {
		EXPECT_EQ(BLOCK_BYTES, salvage.len);
		/* A QIC-02 drive cannot say whether the block before the error was written. */
		if (block[0] || !(salvage.flags & QST_SALVAGE_MAYBE_WRITTEN))
			EXPECT_EQ(next++, block[0]);
	}
	EXPECT_LT(1, next);
	EXPECT_LE(nr_accepted, next);
	EXPECT_EQ(0, qst_drive_recover(self->drive, block, BLOCK_BYTES, &salvage));
	EXPECT_STREQ("", qst_last_reason());
	qst_drive_close_tape(self->drive);

	/* The next program's close() fails for a reason of its own. */
	ASSERT_EQ(0, bench_change(&self->bench, "--fault write-error=0 second.tap"));
	ASSERT_LE(0, qst_drive_open_tape(self->drive, O_WRONLY));
	ASSERT_EQ(BLOCK_BYTES, qst_drive_write(self->drive, block, BLOCK_BYTES));
	EXPECT_EQ(EIO, errno_of(qst_drive_close_tape(self->drive)));
	EXPECT_STRNE("", qst_last_reason());
	EXPECT_EQ(-1, qst_drive_get_fd(self->drive));
}

static void expect_st_to_refuse(struct __test_metadata *_metadata, struct qst_drive *drive)
{
	struct qst_firmware firmware;
	struct qst_page page = {};
	struct qst_copy copy = {};
	struct qst_motion motion;
	struct qst_quirk quirk;
	struct qst_port port;
	struct qst_test test;

	EXPECT_FAILURE(EOPNOTSUPP, UNDER_ST, qst_drive_get_quirk_at(drive, 0, &quirk));
	EXPECT_FAILURE(EOPNOTSUPP, UNDER_ST, qst_drive_get_test_at(drive, 0, &test));
	EXPECT_FAILURE(EOPNOTSUPP, UNDER_ST, qst_drive_test_port(drive, &port));
	EXPECT_FAILURE(EOPNOTSUPP, UNDER_ST, qst_drive_get_page(drive, &page));
	EXPECT_FAILURE(EOPNOTSUPP, UNDER_ST, qst_drive_verify(drive, 1, &motion));
	EXPECT_FAILURE(EOPNOTSUPP, UNDER_ST, qst_drive_copy(drive, &copy));
	EXPECT_FAILURE(EOPNOTSUPP, UNDER_ST, qst_drive_reserve(drive));
	EXPECT_FAILURE(EOPNOTSUPP, UNDER_ST, qst_drive_unload(drive, QST_UNLOAD_RETENSION));
	EXPECT_FAILURE(EOPNOTSUPP, UNDER_ST,
		       qst_drive_set_setting(drive, "density", 0, QST_CHANGE_SAVE));
	EXPECT_FAILURE(EOPNOTSUPP, UNDER_ST,
		       qst_drive_download_firmware(drive, block, BLOCK_BYTES, 0, &firmware));
	EXPECT_EQ(0, qst_drive_unload(drive, 0));
	EXPECT_EQ(0, status_of(drive).flags & QST_STATUS_READY);
}

static void expect_qic02_operations(struct __test_metadata *_metadata, struct qst_drive *drive)
{
	const char parameters[6] = {};
	struct qst_motion motion;
	struct qst_port port;

	EXPECT_EQ(0, qst_drive_set_parameters(drive, parameters, sizeof(parameters)));
	ASSERT_EQ(0, qst_drive_operate(drive, MTFSR, 2));
	EXPECT_EQ(0, qst_drive_read_reverse(drive, block, BLOCK_BYTES, &motion));
	EXPECT_EQ(BLOCK_BYTES, motion.done);
	EXPECT_FAILURE(EOPNOTSUPP, "sequential", qst_drive_space_sequential(drive, 2, &motion));
	ASSERT_EQ(0, qst_drive_operate(drive, MTREW, 1));
	EXPECT_EQ(0, qst_drive_write_partial(drive, block, 100, &motion));
	EXPECT_EQ(100, motion.done);
	ASSERT_EQ(0, qst_drive_close_tape(drive));
	EXPECT_EQ(0, qst_drive_test_port(drive, &port));
	EXPECT_EQ(QST_PORT_ADAPTER, port.flags & QST_PORT_ADAPTER);
}

static void expect_scsi_operations(struct __test_metadata *_metadata, struct qst_drive *drive)
{
	struct qst_page page = { .code = 0x10 };
	struct qst_firmware firmware;
	struct qst_motion motion;
	struct qst_quirk quirk;
	struct qst_test test;
	struct mtpos pos;

	EXPECT_EQ(0, qst_drive_verify(drive, 100, &motion));
	EXPECT_EQ(4, motion.done);
	EXPECT_EQ(QST_CAUSE_FILEMARK, motion.cause);
	EXPECT_EQ(0, qst_drive_ioctl(drive, MTIOCPOS, &pos));
	EXPECT_EQ(5, pos.mt_blkno);
	EXPECT_EQ(0, qst_drive_space_sequential(drive, 2, &motion));
	EXPECT_EQ(2, motion.done);
	EXPECT_EQ(0, qst_drive_reserve(drive));
	EXPECT_EQ(0, qst_drive_release(drive));

	ASSERT_EQ(0, qst_drive_get_page(drive, &page));
	EXPECT_EQ(0x10, page.data[0] & 0x3f);
	EXPECT_EQ(0, qst_drive_set_page(drive, &page));

	ASSERT_EQ(0, qst_drive_get_test_at(drive, 0, &test));
	EXPECT_EQ(0, qst_drive_get_test(drive, test.name, &test));
	EXPECT_EQ(0, qst_drive_run_test(drive, test.name, &test));
	EXPECT_EQ(QST_PASSED, test.verdict);
	EXPECT_FAILURE(ENOENT, "no test 'luck'", qst_drive_run_test(drive, "luck", &test));

	ASSERT_EQ(0, qst_drive_get_quirk_at(drive, 0, &quirk));
	EXPECT_EQ(0, qst_drive_set_quirk(drive, quirk.name, quirk.value));
	EXPECT_EQ(0, qst_drive_get_quirk(drive, quirk.name, &quirk));
	EXPECT_EQ(QST_QUIRK_CHANGED, quirk.flags);

	EXPECT_EQ(0, qst_drive_download_firmware(drive, block, BLOCK_BYTES, QST_FIRMWARE_DRY_RUN,
						 &firmware));
	EXPECT_STRNE("", firmware.old_revision);
	EXPECT_EQ(0, qst_drive_unload(drive, QST_UNLOAD_RETENSION));
	EXPECT_EQ(0, status_of(drive).flags & QST_STATUS_READY);
}

CASE(the_drives_own_operations)
{
	ASSERT_LE(0, qst_drive_open_tape(self->drive, O_RDWR));
	if (variant->st)
		expect_st_to_refuse(_metadata, self->drive);
	else if (variant->qic02)
		expect_qic02_operations(_metadata, self->drive);
	else
		expect_scsi_operations(_metadata, self->drive);
}

struct worker {
	pthread_t thread;
	struct qst_drive *drive;
	int density;
	int nr_wrong;
};

/* Each thread asks for a density of its own that is out of range, which the words repeat. */
static void *fail_repeatedly(void *arg)
{
	struct worker *worker = arg;
	char words[QST_NAME_BYTES];

	snprintf(words, sizeof(words), "cannot be %d;", worker->density);
	for (int i = 0; i < NR_ROUNDS; i++) {
		int err = errno_of(qst_drive_set_setting(worker->drive, "density",
							 worker->density, 0));

		sched_yield();
		worker->nr_wrong += err != ERANGE || !strstr(qst_last_error(), words);
		worker->nr_wrong += !(status_of(worker->drive).flags & QST_STATUS_READY);
	}
	return NULL;
}

/* First each call has to open the tape node, and then they all use one descriptor. */
CASE(threads_share_a_drive_and_each_gets_its_own_reason)
{
	struct worker workers[NR_THREADS];

	for (int pass = 0; pass < 2; pass++) {
		if (pass)
			ASSERT_LE(0, qst_drive_open_tape(self->drive, O_RDONLY));
		for (int i = 0; i < NR_THREADS; i++) {
			workers[i] = (struct worker){ .drive = self->drive, .density = 1000 + i };
			ASSERT_EQ(0, pthread_create(&workers[i].thread, NULL, fail_repeatedly,
						    &workers[i]));
		}
		for (int i = 0; i < NR_THREADS; i++) {
			pthread_join(workers[i].thread, NULL);
			EXPECT_EQ(0, workers[i].nr_wrong);
		}
	}
}

TEST_HARNESS_MAIN
