// SPDX-License-Identifier: GPL-2.0-only
/*
 * open(), close(), read(), write() and the two reports. The oracle takes the
 * driver's word for only two things: the block size after a default may have
 * changed it, and how much fitted after the early warning.
 */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "oracle.h"

#define PARTITION_1_BYTES	2000000
/* No drive that is measured in records has a shorter block. */
#define SECTOR_BYTES		512

void oracle_init(struct oracle *oracle, const struct drive *drive, const char *image)
{
	*oracle = (struct oracle){
		.drive = drive,
		.partitions[0].mark_bytes = drive->mark_bytes,
		.partitions[1].warning_bytes = PARTITION_1_BYTES,
		.nr_partitions = drive->habits & TWO_PARTITIONS ? 2 : 1,
		.drive_options = drive->options,
		.now = oracle->partitions,
		.next = oracle->partitions,
		.loaded = true,
		.modes[0] = { true, MT_ST_BUFFER_WRITES | MT_ST_ASYNC_WRITES | MT_ST_READ_AHEAD,
			      NO_DEFAULT, NO_DEFAULT },
		.block_bytes = drive->only_block_bytes,
	};
	for (int i = 0; i < NR_PARTITIONS; i++)
		snprintf(oracle->partitions[i].image, sizeof(oracle->partitions[i].image), "%s%s",
			 image, i ? ".p1" : "");
}

void oracle_free(struct oracle *oracle)
{
	for (int i = 0; i < NR_PARTITIONS; i++)
		free(oracle->partitions[i].records.at);
}

const struct mode *oracle_mode(const struct oracle *oracle)
{
	return &oracle->modes[oracle->opened.mode];
}

bool oracle_option(const struct oracle *oracle, int option)
{
	return (oracle->drive_options | oracle_mode(oracle)->options) & option;
}

bool oracle_writable(const struct oracle *oracle)
{
	return !oracle->protected && (oracle->opened.flags & O_ACCMODE) != O_RDONLY;
}

bool oracle_near_end(const struct partition *partition, long bytes)
{
	struct place place = records_place(&partition->records);

	if (partition->filled_at && partition->records.pos + 1 >= partition->filled_at)
		return true;
	if (partition->warning_record)
		return partition->records.pos + bytes / SECTOR_BYTES > partition->warning_record;
	return place.bytes + place.file * partition->mark_bytes + bytes >= partition->warning_bytes;
}

static bool usable(const struct oracle *oracle)
{
	return oracle->loaded && oracle_mode(oracle)->defined;
}

const char *expect(long ret, bool success)
{
	if (success ? ret >= 0 : ret < 0)
		return NULL;
	return success ? "it should have worked" : "it should have failed";
}

static const char *expect_exactly(long ret, long wanted)
{
	static char text[64];

	snprintf(text, sizeof(text), "it should have given %ld", wanted);
	return ret == wanted ? NULL : text;
}

bool may_refuse_writing(const struct oracle *oracle)
{
	const struct records *records = &oracle->now->records;

	if (oracle->drive->habits & APPENDS_ONLY)
		return records->pos && records->pos < records->nr;
	return oracle->drive->habits & WHOLE_FILES && !oracle->at_known_end &&
	       records_place(records).block;
}

/* Returns false if the tape was full. @may_fail says that the call reported an error. */
bool write_marks(struct oracle *oracle, enum kind kind, int count, bool may_fail)
{
	struct records *records = &oracle->now->records;
	int fitted = count;

	if (oracle->now->max_records) {
		fitted = MIN(count, oracle->now->max_records - records->pos);
	} else if (may_fail && oracle_near_end(oracle->now, 0)) {
		long length = image_length(oracle->now->image);

		fitted = length == records->nr ? 0 : MIN(count, length - records->pos);
	}
	for (int i = 0; i < fitted; i++)
		records_write(records, (struct record){ kind });
	if (fitted) {
		oracle->unmarked = false;
		oracle->after_mark = false;
	}
	return fitted == count;
}

static const char *follow_open(struct oracle *oracle, const struct step *step, long ret)
{
	oracle->opened = *step;
	oracle->open = !ret;
	for (int i = 0; i < NR_PARTITIONS; i++) {
		oracle->partitions[i].reading = false;
		oracle->partitions[i].writing = false;
	}
	if (oracle->protected && (step->flags & O_ACCMODE) != O_RDONLY &&
	    !(step->flags & O_NONBLOCK))
		return expect_exactly(ret, -EROFS);
	return expect(ret, true);
}

static const char *follow_close(struct oracle *oracle, long ret)
{
	bool two = oracle_option(oracle, MT_ST_TWO_FM);
	bool worked = true;

	oracle->open = false;
	oracle->rest_bytes = 0;
	if (!oracle->loaded)
		return oracle->opened.rewinds ? NULL : expect(ret, true);
	if (oracle->now->writing || (oracle->unmarked && oracle->drive->habits & STOPS_WITH_MARK)) {
		worked = write_marks(oracle, KIND_FILEMARK, 1 + two, ret);
		oracle->now->records.pos -= worked && two;
		oracle->after_mark = worked;
	}
	oracle->unmarked = false;
	if (worked && oracle->now != oracle->next) {
		oracle->now = oracle->next;
		oracle->after_mark = false;
	}

	if (oracle->opened.rewinds) {
		oracle->now->records.pos = 0;
		oracle->after_mark = false;
	} else if (oracle->now->reading && oracle_option(oracle, MT_ST_SYSV) &&
		   !oracle->after_mark) {
		if (oracle->now->records.pos == oracle->now->records.nr || oracle->double_mark)
			return NULL;
		worked = records_space(&oracle->now->records, KIND_FILEMARK, 1);
		oracle->after_mark = worked;
	}
	return expect(ret, worked);
}

/* At @at, the read must have @len bytes of @record, from its byte @from. */
static const char *expect_data(const struct oracle *oracle, const struct outcome *out, long at,
			       struct record record, long from, long len)
{
	long stored = oracle->drive->stored_bytes ?: record.len;

	if (out->ret < at + len)
		return "the read is too short";
	stored = MIN(MAX(stored - from, 0), len);
	return memcmp(out->data + at, pool() + record.offset + from, stored) ?
	       "the data is wrong" : NULL;
}

/* The next record is none that the read can deliver. */
static const char *meet_record(struct oracle *oracle, long ret)
{
	struct records *records = &oracle->now->records;
	enum kind kind = records_peek(records, 0).kind;

	if (kind == KIND_NOTHING)
		return ret == -EIO || !ret ? NULL : "it should have met blank tape";
	if (ret == -EIO && oracle->double_mark && oracle->double_mark == records->pos)
		return NULL;
	records->pos += kind != KIND_DATA;
	oracle->after_mark = is_mark(kind);
	return expect_exactly(ret, is_mark(kind) ? 0 : -EIO);
}

static const char *read_variable(struct oracle *oracle, long count, const struct outcome *out)
{
	struct record record = records_peek(&oracle->now->records, 0);

	if (record.kind != KIND_DATA)
		return meet_record(oracle, out->ret);
	oracle->now->records.pos++;
	if (record.len > count && (!oracle_option(oracle, MT_ST_SILI) || out->ret < 0))
		return expect_exactly(out->ret, -ENOMEM);
	oracle->after_mark = false;
	count = MIN(count, record.len);
	return expect_exactly(out->ret, count) ?: expect_data(oracle, out, 0, record, 0, count);
}

static const char *read_fixed(struct oracle *oracle, long count, const struct outcome *out)
{
	struct records *records = &oracle->now->records;
	const char *wrong = NULL;
	long total = 0;

	while (total < count && !wrong) {
		struct record record = records_peek(records, oracle->rest_bytes ? -1 : 0);
		long len;

		if (!oracle->rest_bytes) {
			if (record.kind != KIND_DATA || record.len != oracle->block_bytes)
				break;
			records->pos++;
			oracle->rest_bytes = record.len;
		}
		len = MIN(oracle->rest_bytes, count - total);
		wrong = expect_data(oracle, out, total, record, record.len - oracle->rest_bytes,
				    len);
		oracle->rest_bytes -= len;
		total += len;
	}
	if (!total)
		return meet_record(oracle, out->ret);
	oracle->after_mark = false;
	return wrong ?: expect_exactly(out->ret, total);
}

static void enter_partition(struct oracle *oracle)
{
	if (oracle->now != oracle->next)
		oracle->after_mark = false;
	oracle->now = oracle->next;
}

static bool is_block_length(const struct oracle *oracle, int count)
{
	if (oracle->block_bytes)
		return count % oracle->block_bytes == 0;
	return count >= oracle->drive->min_block_bytes && count <= oracle->drive->max_block_bytes;
}

static const char *follow_read(struct oracle *oracle, int count, const struct outcome *out)
{
	if (!is_block_length(oracle, count) &&
	    (!oracle->block_bytes || !oracle_option(oracle, MT_ST_READ_AHEAD)))
		return expect_exactly(out->ret, -EINVAL);
	oracle->now->writing = false;
	oracle->now->reading = true;
	return oracle->block_bytes ? read_fixed(oracle, count, out) :
				     read_variable(oracle, count, out);
}

/* Is the next variable block the one that the drive writes, yet gives as the residue? */
static bool meets_warning_with_residue(const struct oracle *oracle)
{
	return oracle->drive->habits & WARNS_WITH_RESIDUE && !oracle->block_bytes &&
	       oracle->next->records.pos == oracle->next->warning_record;
}

static const char *follow_write(struct oracle *oracle, const struct step *step,
				const struct outcome *out)
{
	struct partition *now = oracle->now;
	long len = oracle->block_bytes ?: step->count;

	if (!is_block_length(oracle, step->count))
		return expect_exactly(out->ret, -EINVAL);
	if (!oracle_writable(oracle))
		return expect_exactly(out->ret, -EACCES);
	oracle->rest_bytes = 0;
	if (out->ret == -EIO && may_refuse_writing(oracle))
		return NULL;
	if (out->ret != step->count &&
	    (!oracle_near_end(now, step->count) || !out->ret ||
	     (out->ret < 0 ? out->ret != -ENOSPC : out->ret % len)))
		return "it should have written all";

	/* A write that the drive turned down starts a file; one that it never saw does not. */
	if (out->ret > 0 || now->reading || !oracle->warned)
		now->writing = true;
	now->reading = false;
	for (long at = 0; at < out->ret; at += len) {
		records_write(&now->records, (struct record){ KIND_DATA, len, step->offset + at });
		oracle->unmarked = true;
		oracle->at_known_end = true;
	}
	if (out->ret != step->count)
		now->filled_at = now->records.pos + 1;
	oracle->after_mark = false;
	return NULL;
}

static const char *follow_transfer(struct oracle *oracle, const struct step *step,
				   const struct outcome *out)
{
	if (!usable(oracle))
		return expect(out->ret, false);
	if (!step->count)
		return expect_exactly(out->ret, 0);
	enter_partition(oracle);
	return step->call == CALL_READ ? follow_read(oracle, step->count, out) :
					 follow_write(oracle, step, out);
}

static const char *check_status(const struct oracle *oracle, const struct mtget *status)
{
	const struct records *records = &oracle->now->records;
	struct place place = records_place(records);
	long flags = status->mt_gstat;

	if (!GMT_ONLINE(flags) != !oracle->loaded)
		return "GMT_ONLINE is wrong";
	if (!oracle->loaded)
		return status->mt_fileno >= 0 || status->mt_blkno >= 0 ?
		       "an empty drive has no position" : NULL;
	if (status->mt_resid != oracle->now - oracle->partitions)
		return "the partition is wrong";
	if (status->mt_fileno != -1 && status->mt_fileno != place.file)
		return "the file number is wrong";
	if (status->mt_blkno != -1 && status->mt_blkno != place.block)
		return "the block number is wrong";
	if ((GMT_BOT(flags) && records->pos) || (GMT_EOF(flags) && (place.block || !records->pos)))
		return "GMT_BOT or GMT_EOF is wrong";
	if (GMT_EOD(flags) && records->pos < records->nr && !oracle->now->writing &&
	    !oracle->double_mark)
		return "GMT_EOD is wrong";
	if ((status->mt_dsreg & MT_ST_BLKSIZE_MASK) != oracle->block_bytes)
		return "the block size is wrong";
	return !GMT_WR_PROT(flags) != !oracle->protected ? "GMT_WR_PROT is wrong" : NULL;
}

static const char *check_reports(struct oracle *oracle, const struct outcome *out)
{
	const char *wrong = NULL;

	if (!out->has_status && !out->has_address)
		return NULL;
	if (usable(oracle)) {
		oracle->rest_bytes = 0;
		enter_partition(oracle);
	}
	if (out->has_status)
		wrong = check_status(oracle, &out->status);
	if (wrong || !out->has_address)
		return wrong;
	if (!usable(oracle))
		return expect(out->address, false);
	return out->address != oracle->now->records.pos + oracle->drive->first_address ?
	       "the address is wrong" : NULL;
}

static bool has_default(const struct mode *mode)
{
	return mode->defined && (mode->block_bytes != NO_DEFAULT || mode->density != NO_DEFAULT);
}

static bool may_apply_defaults(const struct oracle *oracle, const struct step *step)
{
	int request = step->count & MT_ST_OPTIONS;

	if (step->call == CALL_OPEN)
		return step->mode != oracle->opened.mode && has_default(&oracle->modes[step->mode]);
	if (step_is(step, MTSETDRVBUFFER))
		return request == MT_ST_DEF_BLKSIZE || request == MT_ST_DEF_OPTIONS;
	if (step_is(step, MTLOAD))
		return true;
	return has_default(oracle_mode(oracle)) &&
	       (step_is(step, MTMKPART) ||
		(!oracle->next->records.pos &&
		 (step->call == CALL_WRITE || step_is(step, MTWEOF) || step_is(step, MTWEOFI) ||
		  step_is(step, MTWSM))));
}

bool oracle_needs_probe(const struct oracle *oracle, const struct step *step)
{
	return may_apply_defaults(oracle, step) ||
	       (step->call == CALL_WRITE && meets_warning_with_residue(oracle));
}

bool oracle_needs_status(const struct oracle *oracle, const struct step *step)
{
	return step->call == CALL_WRITE && !oracle->next->writing && !oracle->reported &&
	       oracle_near_end(oracle->next, step->count);
}

const char *oracle_follow(struct oracle *oracle, const struct step *step,
			  const struct outcome *out)
{
	const char *wrong = NULL;

	if (out->has_status && GMT_ONLINE(out->status.mt_gstat)) {
		oracle->density = out->status.mt_dsreg >> MT_ST_DENSITY_SHIFT;
		if (may_apply_defaults(oracle, step))
			oracle->block_bytes = out->status.mt_dsreg & MT_ST_BLKSIZE_MASK;
	}
	switch (step->call) {
	case CALL_OPEN:
		wrong = follow_open(oracle, step, out->ret);
		break;
	case CALL_CLOSE:
		wrong = follow_close(oracle, out->ret);
		break;
	case CALL_READ:
	case CALL_WRITE:
		wrong = follow_transfer(oracle, step, out);
		break;
	case CALL_MTOP:
		wrong = follow_mtop(oracle, step, out->ret);
		break;
	case CALL_GET:
		wrong = expect(out->ret, oracle_mode(oracle)->defined);
		break;
	case CALL_POS:
		break;
	}
	if (oracle->now->records.pos < oracle->now->records.nr)
		oracle->at_known_end = false;
	if (oracle->double_mark != oracle->now->records.pos)
		oracle->double_mark = 0;
	oracle->reported = out->has_status;
	oracle->warned = GMT_EOT(out->status.mt_gstat);
	return wrong ?: check_reports(oracle, out);
}

const char *oracle_check_images(const struct oracle *oracle)
{
	for (int i = 0; i < NR_PARTITIONS; i++)
		if (!records_match_image(&oracle->partitions[i].records,
					 oracle->partitions[i].image))
			return "the image is not what was written";
	return NULL;
}
