// SPDX-License-Identifier: GPL-2.0-only
/* The fake back end, and the one drive that it is registered for. */
#include <stdlib.h>

#include "drive/filemap.h"
#include "st/medium.h"
#include "st/state.h"
#include "fake.h"

/* No test sends this many, so the core is in a loop. */
#define MAX_COMMANDS	10000

static struct qst_tape the_tape;
static struct task_struct program;

struct fake fake;
struct qst_tape *const tape = &the_tape;
const struct qst_position *const head = &the_tape.head.pos;
u8 buffer[4 * BLOCK_BYTES];

/* Log a command. Returns the event that keeps it from running, if there is one. */
static enum qst_event receive(const char *name, u32 needs)
{
	size_t len = strlen(fake.log);

	if (fake.model.missing & needs)
		return QST_UNSUPPORTED;
	if (len + strlen(name) + 2 <= sizeof(fake.log))
		strcpy(stpcpy(fake.log + len, len ? " " : ""), name);
	WARN_ON_ONCE(++fake.nr_commands > MAX_COMMANDS);
	program.killed |= fake.nr_commands == fake.kill_at;
	return fake.nr_commands == fake.fail_at ? fake.failure : QST_OK;
}

/* Variable blocks differ in length, so that a count of bytes cannot be right by chance. */
static u32 length_of(int record)
{
	if (fake.records[record] == '|')
		return 0;
	if (fake.records[record] == 'L')
		return 2 * sizeof(buffer);
	return fake.model.variable ? BLOCK_BYTES - record % 3 : BLOCK_BYTES;
}

/* Pass one record as READ does. */
static enum qst_event read_record(void)
{
	char record = fake.records[fake.at];

	if (!record)
		return QST_END_OF_DATA;
	if (record == 'x') {
		fake.at += !fake.model.stalls;
		return QST_BAD_BLOCK;
	}
	fake.at++;
	if (record == 'L')
		return QST_WRONG_LENGTH;
	return record == '|' ? QST_FILEMARK : QST_OK;
}

static struct qst_result op_read(struct qst_drive *drive, void *buf, u32 len)
{
	struct qst_result result = qst_result(receive("read", 0), 0);

	while (!result.event && result.done < len) {
		result.event = read_record();
		if (result.event)
			break;
		memset(buf + result.done, 'd', length_of(fake.at - 1));
		result.done += length_of(fake.at - 1);
		if (fake.model.variable)
			break;
	}
	return result;
}

static struct qst_result op_verify(struct qst_drive *drive, u32 count)
{
	struct qst_result result = qst_result(receive("verify", 0), 0);

	while (!result.event && result.done < count) {
		result.event = read_record();
		result.done += !result.event;
	}
	return result;
}

static void append(char record, int count)
{
	memset(fake.records + fake.at, record, count);
	fake.at += count;
	fake.records[fake.at] = '\0';
}

/* The early warning is the one injected event that lets the write happen. */
static struct qst_result op_write(struct qst_drive *drive, void *buf, u32 len)
{
	enum qst_event event = receive("write", 0);

	if (event && event != QST_EARLY_WARNING)
		return qst_result(event, 0);
	if (!fake.model.drops_writes)
		append('d', fake.model.variable ? 1 : len / BLOCK_BYTES);
	return qst_result(event, len);
}

static struct qst_result op_write_marks(struct qst_drive *drive, enum qst_unit unit, u32 count,
					bool immediate)
{
	enum qst_event event = receive("write_marks", 0);

	if (event)
		return qst_result(event, 0);
	append('|', count);
	return qst_result(QST_OK, count);
}

static enum qst_event op_flush(struct qst_drive *drive)
{
	return receive("flush", 0);
}

/* SPACE as SCSI defines it, from the record @at. It passes bad blocks like any others. */
struct qst_result fake_space(int *at, enum qst_unit unit, s32 count)
{
	s32 done = 0;

	while (done < abs(count)) {
		bool is_mark;

		if (count > 0 && !fake.records[*at])
			return qst_result(QST_END_OF_DATA, done);
		if (count < 0 && !*at)
			return qst_result(QST_BEGINNING, done);
		is_mark = fake.records[count > 0 ? (*at)++ : --*at] == '|';
		if (is_mark && unit == QST_BLOCKS)
			return qst_result(QST_FILEMARK, done);
		done += is_mark || unit == QST_BLOCKS;
	}
	return qst_result(QST_OK, done);
}

static struct qst_result op_space(struct qst_drive *drive, enum qst_unit unit, s32 count)
{
	u32 needs = unit == QST_BLOCKS ? NO_SPACE_BLOCKS : NO_SPACE_FILEMARKS;
	enum qst_event event = receive("space", needs | (count < 0 ? NO_SPACE_BACKWARD : 0));

	WARN_ON_ONCE(!count || abs(count) > QST_MAX_COUNT);
	return event ? qst_result(event, 0) : fake_space(&fake.at, unit, count);
}

static enum qst_event op_space_sequential(struct qst_drive *drive, u32 count)
{
	enum qst_event event = receive("space_sequential", 0);
	u32 in_a_row = 0;

	while (!event && in_a_row < count) {
		if (!fake.records[fake.at])
			return QST_END_OF_DATA;
		in_a_row = fake.records[fake.at++] == '|' ? in_a_row + 1 : 0;
	}
	return event;
}

/* Only the direction from this tape is modelled. */
static struct qst_result op_copy(struct qst_drive *drive, const struct qst_copy *copy)
{
	enum qst_event event = receive("copy", 0);

	return event ? qst_result(event, 0) : fake_space(&fake.at, QST_BLOCKS, copy->count);
}

static enum qst_event op_wind(struct qst_drive *drive, enum qst_wind how, u32 slot, bool immediate)
{
	enum qst_event event = receive(how == QST_REWIND ? "rewind" : "wind", 0);

	if (event)
		return event;
	if (how == QST_ERASE_SHORT || how == QST_ERASE_LONG)
		fake.records[fake.at] = '\0';
	else
		fake.at = how == QST_TO_END_OF_DATA ? strlen(fake.records) : 0;
	return QST_OK;
}

static enum qst_event op_locate(struct qst_drive *drive, struct qst_address *address,
				bool immediate)
{
	u32 record = address->block - fake.model.first_address;
	enum qst_event event = receive("locate", NO_LOCATE) ?: fake.model.locate_failure;

	if (event)
		return event;
	fake.at = MIN(record, strlen(fake.records));
	return fake.at == record ? QST_OK : QST_END_OF_DATA;
}

static enum qst_event op_tell(struct qst_drive *drive, struct qst_address *address)
{
	enum qst_event event = receive("tell", NO_READ_POSITION);

	if (!event)
		*address = (struct qst_address){
			.block = fake.at + fake.model.first_address,
			.logical = true,
			.at_beginning = !fake.at,
		};
	return event;
}

static const struct qst_drive_ops ops = {
	.read = op_read,
	.read_user = op_read,
	.write = op_write,
	.write_marks = op_write_marks,
	.flush = op_flush,
	.space = op_space,
	.wind = op_wind,
	.locate = op_locate,
	.tell = op_tell,
};

static const struct qst_controls controls = {
	.verify = op_verify,
	.copy = op_copy,
	.space_sequential = op_space_sequential,
};

/* Start again with a new drive, at BOT. The current task is the program, and holds the lock. */
void fake_load(const char *records, struct fake_model model)
{
	struct qst_format format = { model.variable ? 0 : BLOCK_BYTES, .buffering = 1 };

	fake = (struct fake){ .model = model };
	strscpy(fake.records, records, sizeof(fake.records));
	program.killed = false;
	current = &program;

	qst_filemap_clear(tape);
	memset(tape, 0, sizeof(*tape));
	tape->lock.holder = current;
	tape->drive.ops = &ops;
	tape->drive.traits = (struct qst_traits){
		.flags = model.traits,
		.first_address = model.first_address,
		.max_transfer_bytes = sizeof(buffer),
		.controls = &controls,
	};
	if (model.missing & ~NO_READ_POSITION)
		tape->drive.traits.flags |= QST_NEEDS_FILE_MAP;
	if (model.missing & NO_READ_POSITION)
		tape->drive.traits.flags &= ~QST_TELLS_RECORD;
	qst_head_init(tape);
	qst_state_init(tape);
	qst_medium_set_format(tape, &format);
	qst_head_learn_beginning(tape);
}

void fake_fail_next(enum qst_event event)
{
	fake.fail_at = fake.nr_commands + 1;
	fake.failure = event;
}

/* The commands that the drive has received since the last call. */
const char *fake_log(void)
{
	static char log[sizeof(fake.log)];

	memcpy(log, fake.log, sizeof(log));
	fake.log[0] = '\0';
	return log;
}

/* Have the core read, one block at a time, up to @record. */
void fake_read_to(int record)
{
	while (fake.at < record)
		qst_cmd_read(tape, buffer, BLOCK_BYTES);
	fake_log();
}

struct qst_position fake_position(int record)
{
	struct qst_position pos = { .record = record };

	for (int i = 0; i < record; i++) {
		pos.file += fake.records[i] == '|';
		pos.block = fake.records[i] == '|' ? 0 : pos.block + 1;
		pos.bytes += length_of(i);
	}
	return pos;
}

static bool agrees(s64 number, s64 truth)
{
	return number == QST_UNKNOWN || number == truth;
}

/* Is each number that the core knows right, in the head's position and in the file map? */
bool head_is_true(void)
{
	struct qst_position truth = fake_position(fake.at);
	int file = 0;

	for (int i = 0; fake.records[i]; i++)
		if (fake.records[i] == '|' && !agrees(qst_filemap_start(tape, ++file), i + 1))
			return false;
	return qst_filemap_start(tape, file + 1) == QST_UNKNOWN &&
	       agrees(head->file, truth.file) && agrees(head->block, truth.block) &&
	       agrees(head->record, truth.record) && agrees(head->bytes, truth.bytes);
}

const char *pos_text(const struct qst_position *pos)
{
	const s64 numbers[] = { pos->file, pos->block, pos->record, pos->bytes };
	static char text[100];
	char *end = text;

	for (int i = 0; i < ARRAY_SIZE(numbers); i++)
		end += sprintf(end, numbers[i] == QST_UNKNOWN ? "? " : "%lld ", numbers[i]);
	sprintf(end - 1, "%s", pos->lost ? " lost" : "");
	return text;
}
