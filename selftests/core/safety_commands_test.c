// SPDX-License-Identifier: GPL-2.0-only
/* test: kernels=first group=safety needs=dummy_hcd,usb_f_fs timeout=1200 */
/*
 * Cases that need to see each command of a simulated SCSI drive, or to answer
 * it in a way that no model does by itself.
 */
#include <endian.h>
#include <errno.h>
#include <libgen.h>
#include <limits.h>
#include <sched.h>
#include <scsi/scsi.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/wait.h>

#include <selftests/lib/sim/server.h>
#include <uapi/qst.h>

#include "safety/calls.h"

/* Last, as it leaves an ARRAY_SIZE() alone that is there already. */
#include <kselftest_harness.h>

#define READ_POSITION		0x34
#define LOCATE			0x2b
#define LOAD_UNLOAD		0x1b
#define REWIND			0x01
#define CODE_WRITE_ERROR	0x0c00
#define CODE_UNRECOVERED	0x1100
#define SENSE_VALID		0x80
#define SENSE_DEFERRED		0x01
#define SENSE_INFORMATION	3
#define STATUS_CONFLICT		0x18
#define CDB_IMMED		0x01
#define MAX_TRANSFER_BYTES	(1 << 20)
#define LONG_COUNT		400
#define KILLED_AT		3

#define CASE(name)		TEST_F_TIMEOUT(served, name, TIMEOUT_S)

/* Shared with the serving thread. */
static atomic_long nr_reads, nr_others, nr_seen, nr_moves;
static atomic_int residue, watched_opcode = -1;

static const char *name;

static void start(struct setup setup, answer_fn *answer)
{
	name = served_start(setup, MAX_TRANSFER_BYTES, answer);
	log_clear();
	if (!name || tape_open(name))
		abort();
}

static struct cart_position truth(void)
{
	return cart_tell(target->drive->cart);
}

/* It stays in front of block 2, where the standard would have it go past. */
static void stall(struct exchange *exchange)
{
	uint8_t opcode = exchange->req.cdb[0];

	if (opcode == READ_6 && truth().objects == 2) {
		answer_sense(exchange, MEDIUM_ERROR, CODE_UNRECOVERED, exchange->req.len);
		nr_reads++;
		return;
	}
	answer_truly(exchange);
	nr_others += nr_reads && opcode != READ_POSITION;
}

FIXTURE(served) {
};

FIXTURE_SETUP(served)
{
}

FIXTURE_TEARDOWN(served)
{
	tape_close();
	served_stop();
}

CASE(a_thousand_reads_of_a_stalled_drive_move_no_tape)
{
	start((struct setup){ "ssc", "a512 b512 c512 d512 M" }, stall);
	ASSERT_EQ(BLOCK_BYTES, tape_read(BLOCK_BYTES));
	ASSERT_EQ(BLOCK_BYTES, tape_read(BLOCK_BYTES));
	for (int i = 0; i < 1000; i++)
		ASSERT_EQ(-EIO, tape_read(BLOCK_BYTES));
	EXPECT_EQ(2, mt_status().mt_blkno);
	EXPECT_EQ(1000, nr_reads);
	EXPECT_EQ(0, nr_others);
	EXPECT_LT(0, log_count("unreadable block at file 0, block 2"));
	EXPECT_FALSE(log_flooded("st0: "));
}

static void miscount(struct exchange *exchange)
{
	uint32_t information = htobe32(residue);
	uint8_t *sense = exchange->reply.sense;

	answer_truly(exchange);
	if (exchange->req.cdb[0] == SPACE && exchange->req.cdb[2] & 0x80 &&
	    sense[0] & SENSE_VALID)
		memcpy(sense + SENSE_INFORMATION, &information, sizeof(information));
}

/* A backspace of 5 stops at a filemark with 3 left. */
CASE(no_backward_residue_gives_a_wrong_position)
{
	static const int32_t residues[] = { 3, -3, 0, 6, -6, 0xfffffd, INT32_MAX, INT32_MIN };

	start((struct setup){ "ssc", "a512 b512 c512 M d512 e512 f512 M" }, miscount);
	for (size_t i = 0; i < ARRAY_SIZE(residues); i++) {
		struct mtget status;

		residue = residues[i];
		ASSERT_EQ(0, mt(MTREW, 1));
		for (int record = 0; record < 6; record++)
			ASSERT_LE(0, tape_read(BLOCK_BYTES));
		ASSERT_EQ(-EIO, mt(MTBSR, 5));
		ASSERT_EQ(3, truth().objects);
		status = mt_status();
		EXPECT_EQ(0, status.mt_fileno);
		EXPECT_TRUE(status.mt_blkno == 3 || (i > 1 && status.mt_blkno == -1))
			TH_LOG("block %d after a residue of %d", status.mt_blkno, residue);
	}
}

static void count_moves(struct exchange *exchange)
{
	static const uint8_t moves[] = { REWIND, SPACE, LOCATE, LOAD_UNLOAD };

	nr_moves += !!memchr(moves, exchange->req.cdb[0], sizeof(moves));
	answer_truly(exchange);
}

/* Read two blocks, and wait until the drive has been sent beyond them. */
static bool get_read_ahead(void)
{
	if (tape_read(BLOCK_BYTES) != BLOCK_BYTES || tape_read(BLOCK_BYTES) != BLOCK_BYTES)
		return false;
	for (int ms = 0; ms < 30000 && truth().objects <= 2; ms++)
		usleep(1000);
	return truth().objects > 2;
}

CASE(asking_for_status_moves_no_tape)
{
	start((struct setup){ "ssc", "a512 b512 c512 d512 M" }, count_moves);
	ASSERT_TRUE(get_read_ahead());
	EXPECT_EQ(2, mt_status().mt_blkno);
	EXPECT_EQ(0, nr_moves);
}

CASE(what_was_read_ahead_leaves_with_its_cartridge)
{
	start((struct setup){ "ssc", "a512 b512 c512 d512 M" }, answer_truly);
	ASSERT_EQ(0, mt(MTSETDRVBUFFER, MT_ST_CLEARBOOLEANS | MT_ST_CAN_BSR));
	ASSERT_TRUE(get_read_ahead());
	ASSERT_EQ(0, tape_close());
	served_change_tape("x512 y512 z512 M");
	ASSERT_EQ(0, tape_open(name));
	EXPECT_EQ(0, mt_status().mt_blkno);
	ASSERT_EQ(BLOCK_BYTES, tape_read(BLOCK_BYTES));
	EXPECT_EQ('x', tape_data[0]);
}

/* The command is carried out, and then the adapter fails. */
static void lose_answer(struct exchange *exchange)
{
	struct qst_bridge_reply *reply = &exchange->reply;

	answer_truly(exchange);
	if (exchange->req.cdb[0] == watched_opcode && !nr_seen++)
		*reply = (struct qst_bridge_reply){
			.tag = reply->tag, .outcome = QST_BRIDGE_FAILED,
		};
}

CASE(a_command_whose_answer_is_lost_is_not_sent_again)
{
	static const uint8_t opcodes[] = { READ_6, SPACE, WRITE_6, WRITE_FILEMARKS };

	start((struct setup){ "ssc", "a512 b512 M" }, lose_answer);
	for (size_t i = 0; i < ARRAY_SIZE(opcodes); i++) {
		ASSERT_EQ(0, mt(MTREW, 1));
		nr_seen = 0;
		watched_opcode = opcodes[i];
		EXPECT_EQ(-EIO, opcodes[i] == READ_6 ? tape_read(BLOCK_BYTES) :
				opcodes[i] == WRITE_6 ? tape_write(tape_data) :
				mt(opcodes[i] == SPACE ? MTFSR : MTWEOF, 1));
		EXPECT_EQ(1, nr_seen);
		EXPECT_EQ(-1, mt_status().mt_blkno);
	}
}

static void refuse_to_write(struct exchange *exchange)
{
	if (exchange->req.cdb[0] == watched_opcode)
		answer_sense(exchange, MEDIUM_ERROR, CODE_WRITE_ERROR, exchange->req.len);
	else
		answer_truly(exchange);
}

CASE(a_failed_filemark_fails_close_too)
{
	start((struct setup){ "ssc" }, refuse_to_write);
	watched_opcode = WRITE_FILEMARKS;
	ASSERT_EQ(BLOCK_BYTES, tape_write(tape_data));
	EXPECT_EQ(-EIO, mt(MTWEOF, 1));
	EXPECT_EQ(-EIO, tape_close());
}

/* With the room known, writes go through the ring. */
static bool state_capacity(void)
{
	char path[64];
	FILE *file;

	snprintf(path, sizeof(path), "/sys/class/scsi_tape/%s/capacity_bytes", name);
	file = fopen(path, "w");
	return file && fprintf(file, "%d", 1 << 30) > 0 && !fclose(file);
}

CASE(a_loss_is_reported_though_the_last_cartridge_had_one)
{
	start((struct setup){ "ssc" }, refuse_to_write);
	watched_opcode = WRITE_6;
	ASSERT_EQ(-EIO, tape_write(tape_data));
	ASSERT_EQ(-EIO, tape_close());
	served_change_tape("");
	watched_opcode = -1;
	ASSERT_EQ(0, tape_open(name));
	ASSERT_TRUE(state_capacity());
	ASSERT_EQ(BLOCK_BYTES, tape_write(tape_data));
	watched_opcode = WRITE_6;
	ASSERT_EQ(BLOCK_BYTES, tape_write(tape_data));
	EXPECT_EQ(-EIO, mt(MTREW, 1));
}

/* The first command with the watched opcode is carried out, but reports a deferred error. */
static void defer_write_error(struct exchange *exchange)
{
	answer_truly(exchange);
	if (exchange->req.cdb[0] != watched_opcode || nr_seen++)
		return;
	answer_sense(exchange, MEDIUM_ERROR, CODE_WRITE_ERROR, 0);
	exchange->reply.sense[0] |= SENSE_DEFERRED;
}

CASE(an_unload_does_not_hide_a_loss_that_the_unlock_met)
{
	start((struct setup){ "ssc" }, defer_write_error);
	ASSERT_EQ(0, mt(MTLOCK, 1));
	ASSERT_EQ(BLOCK_BYTES, tape_write(tape_data));
	ASSERT_EQ(0, mt(MTWEOFI, 1));
	watched_opcode = ALLOW_MEDIUM_REMOVAL;
	EXPECT_EQ(-EIO, mt(MTOFFL, 1));
	EXPECT_TRUE(GMT_ONLINE(mt_status().mt_gstat));
	EXPECT_EQ(0, mt(MTOFFL, 1));
}

static int get_setting(uint32_t index)
{
	return tape_ioctl(QSTIOC_GET_SETTING, &(struct qst_setting){ .index = index });
}

CASE(a_change_of_partition_does_not_hide_a_loss)
{
	start((struct setup){ "ssc" }, defer_write_error);
	ASSERT_EQ(0, mt(MTSETDRVBUFFER, MT_ST_SETBOOLEANS | MT_ST_CAN_PARTITIONS));
	ASSERT_EQ(0, mt(MTMKPART, 1));
	ASSERT_EQ(BLOCK_BYTES, tape_write(tape_data));
	ASSERT_EQ(0, mt(MTWEOFI, 1));
	ASSERT_EQ(0, mt(MTSETPART, 1));
	watched_opcode = MODE_SENSE;
	/* A setting that cannot be read is marked as unavailable, and the call succeeds. */
	for (uint32_t index = 0; !nr_seen; index++)
		ASSERT_EQ(0, get_setting(index));
	EXPECT_EQ(-EIO, tape_write(tape_data));
}

static void count_flushes(struct exchange *exchange)
{
	nr_seen += exchange->req.cdb[0] == WRITE_FILEMARKS && !(exchange->req.cdb[1] & CDB_IMMED);
	answer_truly(exchange);
}

static bool remove_drive(void)
{
	char path[PATH_MAX], device[PATH_MAX];
	FILE *file;

	snprintf(path, sizeof(path), "/sys/class/scsi_tape/%s/device", name);
	if (!realpath(path, device))
		return false;
	file = fopen(strcat(path, "/driver/unbind"), "w");
	return file && fputs(basename(device), file) >= 0 && !fclose(file);
}

CASE(removal_flushes_the_drive_even_with_immediate_filemarks)
{
	start((struct setup){ "ssc" }, count_flushes);
	ASSERT_EQ(0, mt(MTSETDRVBUFFER, MT_ST_SETBOOLEANS | MT_ST_NOWAIT_EOF));
	ASSERT_EQ(BLOCK_BYTES, tape_write(tape_data));
	nr_seen = 0;
	ASSERT_TRUE(remove_drive());
	EXPECT_EQ(1, nr_seen);
}

/* SPACE meets a reservation. MODE SENSE, when it is watched, reports blocks of 1024 bytes. */
static void double_block_size(struct exchange *exchange)
{
	uint8_t opcode = exchange->req.cdb[0];

	if (opcode == SPACE) {
		exchange->reply.outcome = QST_BRIDGE_DONE;
		exchange->reply.status = STATUS_CONFLICT;
		return;
	}
	answer_truly(exchange);
	if (opcode == watched_opcode)
		data[10] = 2 * BLOCK_BYTES >> 8;
}

CASE(what_was_read_ahead_is_not_delivered_in_another_block_size)
{
	start((struct setup){ "ssc", "a512 b512 c512 d512 e512 M" }, double_block_size);
	ASSERT_EQ(0, mt(MTSETBLK, BLOCK_BYTES));
	ASSERT_TRUE(get_read_ahead());
	ASSERT_EQ(0, tape_close());
	watched_opcode = MODE_SENSE;
	ASSERT_EQ(0, tape_open(name));
	EXPECT_EQ(-EIO, tape_read(2 * BLOCK_BYTES));
}

/* One call that takes many commands. */
FIXTURE(long_call) {
};

FIXTURE_VARIANT(long_call) {
	const char *model;
	int op, opcode;
};

FIXTURE_VARIANT_ADD(long_call, endless_files) { "ssc", MTEOM, SPACE };
FIXTURE_VARIANT_ADD(long_call, endless_blocks) { "tsz05", MTEOM, SPACE };
FIXTURE_VARIANT_ADD(long_call, files_one_by_one) { "tdc3660", MTEOM, SPACE };
FIXTURE_VARIANT_ADD(long_call, spacing_by_reading) { "ctt8000", MTFSR, READ_6 };
FIXTURE_VARIANT_ADD(long_call, filemarks_one_by_one) { "ctt8000", MTWEOF, WRITE_FILEMARKS };

FIXTURE_SETUP(long_call)
{
}

FIXTURE_TEARDOWN(long_call)
{
	tape_close();
	served_stop();
}

static atomic_int victim;

/* Spacing finds no end for a long time, and a count of 0 moves nothing. */
static void kill_caller(struct exchange *exchange)
{
	const uint8_t *cdb = exchange->req.cdb;
	bool watched = cdb[0] == watched_opcode && (cdb[2] || cdb[3] || cdb[4]);

	if (watched && ++nr_seen == KILLED_AT) {
		while (!victim)
			sched_yield();
		kill(victim, SIGKILL);
	}
	if (!watched || cdb[0] != SPACE || nr_seen > LONG_COUNT)
		answer_truly(exchange);
}

TEST_F_TIMEOUT(long_call, ends_with_the_command_in_which_it_is_killed, TIMEOUT_S)
{
	char tape[LONG_COUNT * sizeof("a512 ")], *end = tape;
	int status;
	pid_t pid;

	for (int i = 0; i < LONG_COUNT; i++)
		end = stpcpy(end, "a512 ");
	start((struct setup){ variant->model, tape }, kill_caller);
	watched_opcode = variant->opcode;
	pid = fork();
	if (!pid)
		_exit(mt(variant->op, LONG_COUNT));
	ASSERT_LT(0, pid);
	victim = pid;
	ASSERT_EQ(pid, waitpid(pid, &status, 0));
	EXPECT_EQ(SIGKILL, status);
	EXPECT_EQ(KILLED_AT, nr_seen);
}

static void __attribute__((constructor)) prepare(void)
{
	if (system("exec modprobe -a qst_scsi qst_bridge"))
		abort();
}

TEST_HARNESS_MAIN
