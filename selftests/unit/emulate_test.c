// SPDX-License-Identifier: GPL-2.0-only
/* test: guest=none */
/* An emulated move must end where the SCSI command would, and report what it would. */
#include <kselftest_harness.h>

#include "drive/emulate.h"
#include "drive/position.h"
#include "fake.h"

static const char *const tapes[] = { "", "ddddd", "dd|d|ddd|", "||d||dd", "dx|xxd|Ld" };

/* How the head gets to the start of a move decides which numbers and files are known. */
enum arrival {
	BY_READING,
	BY_READING_AGAIN,	/* after the whole tape has been read */
	BY_SPACING,
	BY_LOCATE,
	BY_LOCATE_FROM_EOD,
	NR_ARRIVALS
};

struct trial {
	const char *records;
	struct fake_model model;
	u32 options;
	enum arrival arrival;
	int start;
	int count;
};

FIXTURE(moves) {};

FIXTURE_VARIANT(moves) {
	struct fake_model model;
	u32 options;
};

FIXTURE_VARIANT_ADD(moves, counts_blocks) {
	.model = { .traits = QST_SKIPS_BAD_BLOCKS },
};

FIXTURE_VARIANT_ADD(moves, tells_record) {
	.model = { .traits = QST_SKIPS_BAD_BLOCKS | QST_TELLS_RECORD, .first_address = 1 },
};

FIXTURE_VARIANT_ADD(moves, fast_mteom) {
	.model = { .traits = QST_SKIPS_BAD_BLOCKS, .variable = true },
	.options = MT_ST_FAST_MTEOM,
};

FIXTURE_VARIANT_ADD(moves, generic) {
	.model = { .traits = QST_GENERIC, .variable = true },
};

FIXTURE_SETUP(moves)
{
}

FIXTURE_TEARDOWN(moves)
{
}

static bool arrive(const struct trial *trial)
{
	struct qst_position start;

	fake_load(trial->records, trial->model);
	tape->options = trial->options;
	start = fake_position(trial->start);
	if (trial->arrival == BY_READING_AGAIN) {
		fake_read_to(strlen(trial->records));
		qst_cmd_wind(tape, QST_REWIND, 0, false);
	} else if (trial->arrival == BY_LOCATE_FROM_EOD) {
		qst_cmd_wind(tape, QST_TO_END_OF_DATA, 0, false);
	}

	if (trial->arrival == BY_SPACING) {
		qst_emulate_forward_files(tape, start.file);
		if (start.block)
			qst_emulate_forward_blocks(tape, start.block);
	} else if (trial->arrival == BY_LOCATE || trial->arrival == BY_LOCATE_FROM_EOD) {
		qst_emulate_locate(tape, trial->start);
	} else {
		fake_read_to(trial->start);
	}
	fake_log();
	return fake.at == trial->start && head_is_true();
}

/* Try @move with every count, from every position, and with every set of missing commands. */
static void try_on(struct __test_metadata *_metadata, struct trial t, bool (*move)(int count))
{
	int nr_records = strlen(t.records);

	for (t.model.missing = 0; t.model.missing <= ALL_MISSING; t.model.missing++) {
		/* Without READ POSITION, nothing shows whether such a drive passed a bad block. */
		if (strchr(t.records, 'x') && !(t.model.traits & QST_SKIPS_BAD_BLOCKS) &&
		    t.model.missing & NO_READ_POSITION)
			continue;
		for (t.arrival = 0; t.arrival < NR_ARRIVALS; t.arrival++)
			for (t.start = 0; t.start <= nr_records; t.start++)
				for (t.count = 0; t.count <= nr_records + 1; t.count++)
					if (!arrive(&t) || !move(t.count) || !head_is_true() ||
					    head->lost || tape->pool.held_bytes)
						goto failed;
	}
	return;

failed:
	TH_LOG("tape \"%s\", missing %#x, arrival %d, start %d, count %d", t.records,
	       t.model.missing, t.arrival, t.start, t.count);
	TH_LOG("at record %d with the head at %s, after: %s", fake.at, pos_text(head), fake_log());
	_metadata->passed = false;
}

static void try_all(struct __test_metadata *_metadata, struct fake_model model, u32 options,
		    bool (*move)(int count))
{
	for (int i = 0; i < ARRAY_SIZE(tapes); i++)
		try_on(_metadata, (struct trial){ tapes[i], model, options }, move);
}

static bool forward(enum qst_unit unit, int count)
{
	int end = fake.at;
	struct qst_result expected = fake_space(&end, unit, count);
	struct qst_result result = unit == QST_BLOCKS ? qst_emulate_forward_blocks(tape, count) :
							qst_emulate_forward_files(tape, count);

	return fake.at == end && result.event == expected.event && result.done == expected.done;
}

static bool forward_blocks(int count)
{
	bool had_record = head->record != QST_UNKNOWN;

	return !count || (forward(QST_BLOCKS, count) && (!had_record || head->record == fake.at));
}

static bool forward_files(int count)
{
	bool had_file = head->file != QST_UNKNOWN;

	return forward(QST_FILEMARKS, count) && (!had_file || head->file != QST_UNKNOWN);
}

static bool locate(int record)
{
	int eod = strlen(fake.records);
	enum qst_event event = qst_emulate_locate(tape, record);

	if (record > eod)
		return event == QST_END_OF_DATA && fake.at == eod;
	return !event && fake.at == record && head->record == record;
}

/* The move starts at the program's position, and the head is up to @lead records past that. */
static bool backward(enum qst_unit unit, int count, int lead)
{
	struct qst_position from = *head;
	int end = fake.at, origin;
	enum qst_event event, expected = fake_space(&end, unit, -count).event;

	fake_read_to(MIN(fake.at + lead, strlen(fake.records)));
	origin = fake.at;
	event = qst_emulate_backward(tape, from, unit, count);
	if (event == QST_REFUSED)
		return !qst_pos_is_known(&from) && fake.at == origin;
	return event == expected && fake.at == end && head->record == end;
}

static bool backward_blocks(int count)
{
	return backward(QST_BLOCKS, count, 0);
}

static bool backward_files(int count)
{
	return !count || backward(QST_FILEMARKS, count, 0);
}

static bool backward_after_read_ahead(int count)
{
	return backward(count % 2 ? QST_FILEMARKS : QST_BLOCKS, (count + 1) / 2, 3);
}

TEST_F(moves, forward_blocks)
{
	try_all(_metadata, variant->model, variant->options, forward_blocks);
}

TEST_F(moves, forward_files)
{
	try_all(_metadata, variant->model, variant->options, forward_files);
}

TEST_F(moves, locate)
{
	try_all(_metadata, variant->model, variant->options, locate);
}

TEST_F(moves, backward_blocks)
{
	try_all(_metadata, variant->model, variant->options, backward_blocks);
}

TEST_F(moves, backward_files)
{
	try_all(_metadata, variant->model, variant->options, backward_files);
}

TEST_F(moves, backward_after_read_ahead)
{
	try_all(_metadata, variant->model, variant->options, backward_after_read_ahead);
}

static void load_lacking(const char *records, u32 missing)
{
	fake_load(records, (struct fake_model){ missing, QST_SKIPS_BAD_BLOCKS, .variable = true });
}

TEST(locate_is_preferred_to_a_rewind)
{
	load_lacking("dd|ddd", NO_SPACE_BACKWARD);
	fake_read_to(6);
	EXPECT_EQ(QST_OK, qst_emulate_backward(tape, *head, QST_BLOCKS, 2));
	EXPECT_STREQ("locate", fake_log());
	EXPECT_POS("1 1 4 ?", head);
}

TEST(mapped_files_are_passed_with_one_space)
{
	load_lacking("d|d|d|d", NO_LOCATE);
	fake_read_to(7);
	qst_cmd_wind(tape, QST_REWIND, 0, false);
	EXPECT_EQ(3, qst_emulate_forward_files(tape, 3).done);
	EXPECT_STREQ("rewind space", fake_log());
	EXPECT_POS("3 0 6 ?", head);
}

TEST(a_generic_drive_may_reject_locate_with_any_sense_key)
{
	static const enum qst_event events[] = {
		QST_REFUSED, QST_DRIVE_ERROR, QST_MEDIUM_ERROR, QST_END_OF_DATA, QST_PROTECTED
	};

	for (int i = 0; i < ARRAY_SIZE(events); i++) {
		fake_load("dd|ddd", (struct fake_model){ .traits = QST_GENERIC });
		fake_read_to(6);
		fake_fail_next(events[i]);
		EXPECT_TRUE(locate(4));
		fake.model.locate_failure = events[i];
		EXPECT_TRUE(locate(1));
	}
}

/* Go back over a filemark with an empty map, which takes two passes from BOT. */
static enum qst_event long_move(u32 missing, int kill_at, int reset_at)
{
	load_lacking("dd|d|dd|dd", missing);
	fake_read_to(9);
	qst_head_invalidate(tape, QST_FILES_CHANGED);
	fake.nr_commands = 0;
	fake.kill_at = kill_at;
	fake.fail_at = reset_at;
	fake.failure = QST_RESET;
	return qst_emulate_backward(tape, *head, QST_FILEMARKS, 1);
}

TEST(a_kill_or_a_reset_stops_the_move_at_any_command)
{
	for (u32 missing = NO_LOCATE; missing <= ALL_MISSING; missing = (missing + 1) | NO_LOCATE) {
		int nr_commands;

		ASSERT_EQ(QST_OK, long_move(missing, 0, 0));
		nr_commands = fake.nr_commands;
		for (int n = 1; n < nr_commands; n++) {
			ASSERT_EQ(QST_INTERRUPTED, long_move(missing, n, 0));
			/* Only the rewind between the two passes may follow the kill. */
			ASSERT_EQ(fake.at ? n : MIN(fake.nr_commands, n + 1), fake.nr_commands);
			ASSERT_TRUE(head_is_true());

			ASSERT_EQ(QST_RESET, long_move(missing, 0, n));
			ASSERT_EQ(n, fake.nr_commands);
			ASSERT_TRUE(head->lost);
		}
	}
}

TEST(reading_gives_up_at_the_64th_bad_block_in_a_row)
{
	char records[200] = "";

	memset(records, 'x', sizeof(records) - 1);
	records[63] = 'd';
	load_lacking(records, ALL_MISSING);
	EXPECT_EQ(QST_BAD_BLOCK, qst_emulate_forward_files(tape, 1).event);
	EXPECT_EQ(63 + 1 + 64, fake.at);
	EXPECT_TRUE(head_is_true());
}

TEST(reading_stops_where_the_drive_stalls_at_a_bad_block)
{
	struct qst_result result;

	fake_load("ddxdd", (struct fake_model){ NO_SPACE_BLOCKS, QST_GENERIC, .stalls = true });
	result = qst_emulate_forward_blocks(tape, 4);
	EXPECT_EQ(QST_BAD_BLOCK, result.event);
	EXPECT_EQ(2, result.done);
	EXPECT_STREQ("read tell", fake_log());
	EXPECT_POS("0 2 2 32", head);
}

TEST(nothing_moves_without_memory_to_read_into)
{
	load_lacking("dd", ALL_MISSING);
	out_of_memory = true;
	EXPECT_EQ(QST_NO_MEMORY, qst_emulate_forward_blocks(tape, 1).event);
	EXPECT_STREQ("", fake_log());
}

TEST_HARNESS_MAIN
