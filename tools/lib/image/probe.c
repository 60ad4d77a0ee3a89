// SPDX-License-Identifier: GPL-2.0-only
/*
 * Telling an image's format. None has a magic number, so the file is read as
 * each, and the reading that proves most wins. Its name only breaks a tie.
 *
 * SIMH and AWS have redundancy, so one whole record is good proof. Any bytes at
 * all read as TPC that is cut off, so that must end with the file, or else look
 * like a tape: lengths that recur, and filemarks in short rows.
 */
#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>

#include "format.h"

#define ENOUGH_RECORDS		32
/* Zeros read as filemarks, and a disc image opens with 32 KiB of them. */
#define ENOUGH_OBJECTS		65536
#define MAX_MARKS_IN_A_ROW	8

static const struct image_format *const formats[] = {
	&image_simh, &image_e11, &image_tpc, &image_aws, &image_het, NULL
};

enum proof {
	NO_PROOF,
	NAME_ONLY,		/* damaged TPC, with nothing for it but its name */
	NO_RECORDS,		/* undamaged, but only markers */
	LOOKS_LIKE_TPC,
	ONE_RECORD,		/* and then damage */
	WHOLE_TPC,
	SOME_RECORDS,		/* and then damage */
	UNDAMAGED,
};

struct trial {
	const struct image_format *format;
	enum proof proof;
	bool damaged;
	uint64_t nr_records, nr_marks;
	unsigned int marks_in_a_row;
	bool long_row_within;
	unsigned int nr_tape_like;
	uint32_t lengths[ENOUGH_RECORDS];
};

const struct image_format *image_find_format(const char *name, const char *path)
{
	const char *extension = path ? strrchr(path, '.') : NULL;

	for (unsigned int i = 0; formats[i]; i++)
		if ((name && !strcasecmp(name, formats[i]->name)) ||
		    (extension && !strcasecmp(extension, formats[i]->extension)))
			return formats[i];
	return NULL;
}

const char *image_format_called(const char *name)
{
	const struct image_format *format = image_find_format(name, NULL);

	return format ? format->name : NULL;
}

const char *image_format_for(const char *path)
{
	const struct image_format *format = image_find_format(NULL, path);

	return format ? format->name : NULL;
}

static bool could_be_text(uint32_t len)
{
	uint8_t high = len >> 8, low = len;

	return (isprint(high) || isspace(high)) && (isprint(low) || isspace(low));
}

static void count_record(struct trial *trial, uint32_t len)
{
	bool tape_like = trial->marks_in_a_row;

	if (trial->nr_records < ENOUGH_RECORDS) {
		for (unsigned int i = 0; i < trial->nr_records; i++)
			tape_like |= trial->lengths[i] == len;
		trial->nr_tape_like += tape_like && !could_be_text(len);
		trial->long_row_within |= trial->marks_in_a_row > MAX_MARKS_IN_A_ROW;
		trial->lengths[trial->nr_records] = len;
	}
	trial->nr_records++;
	trial->marks_in_a_row = 0;
}

/* Read until damage or the end; unless @to_end, only as far as is enough for proof. */
static int walk(struct image *image, struct trial *trial, bool to_end)
{
	struct image_object obj;
	int ret;

	image->format = trial->format;
	image_rewind(image);
	for (uint64_t i = 0; to_end || (i < ENOUGH_OBJECTS && trial->nr_records < ENOUGH_RECORDS);
	     i++) {
		obj = (struct image_object){};
		ret = image->format->next(image, &obj, NULL, 0);
		trial->damaged = ret;
		if (ret || obj.kind == IMAGE_END)
			return ret == -EBADMSG ? 0 : ret;
		if (obj.kind == IMAGE_RECORD || obj.kind == IMAGE_EXTRA_RECORD)
			count_record(trial, obj.len);
		trial->nr_marks += obj.kind == IMAGE_MARK;
		trial->marks_in_a_row += obj.kind == IMAGE_MARK;
		if (trial->marks_in_a_row == ENOUGH_OBJECTS)
			break;
	}
	return 0;
}

static enum proof judge_checked(const struct trial *trial)
{
	/* An AWS filemark is as distinct as a record. */
	uint64_t nr = trial->nr_records + (trial->format == &image_aws ? trial->nr_marks : 0);

	if (!trial->damaged)
		return nr ? UNDAMAGED : NO_RECORDS;
	return nr > 1 ? SOME_RECORDS : nr ? ONE_RECORD : NO_PROOF;
}

static enum proof judge_tpc(const struct trial *trial, bool named)
{
	uint64_t nr_seen = trial->nr_records < ENOUGH_RECORDS ? trial->nr_records : ENOUGH_RECORDS;

	if (!trial->damaged && !trial->nr_records)
		return NO_RECORDS;
	if (!trial->damaged && !trial->long_row_within &&
	    trial->marks_in_a_row <= MAX_MARKS_IN_A_ROW)
		return WHOLE_TPC;
	if (!trial->long_row_within && trial->nr_tape_like && 2 * trial->nr_tape_like >= nr_seen)
		return LOOKS_LIKE_TPC;
	return named && trial->nr_records ? NAME_ONLY : NO_PROOF;
}

/* SIMH stands for E11 too, and AWS for HET. */
static bool is_named(const struct image_format *format, const struct image_format *named)
{
	return named && named->next == format->next;
}

static int note_doubt(struct image *image, const struct trial *best, const struct trial *rival)
{
	int len = 0;

	if (rival && rival->proof >= NO_RECORDS && (!rival->damaged || best->damaged) &&
	    (rival->proof != NO_RECORDS || best->proof == NO_RECORDS) &&
	    (rival->proof != LOOKS_LIKE_TPC || best->proof < SOME_RECORDS))
		len = asprintf(&image->doubt,
			       "the format is ambiguous: read as %s, but %s fits too",
			       best->format->name, rival->format->name);
	else if (best->proof == LOOKS_LIKE_TPC || best->proof == NAME_ONLY)
		len = asprintf(&image->doubt,
			       "the format is ambiguous: read as TPC, which nothing can confirm");
	if (len >= 0)
		return 0;
	image->doubt = NULL;
	return image_fail(image->path, ENOMEM, "out of memory");
}

/* Say what is wrong with it in the format that its name promises. */
static int refuse(struct image *image, const struct image_format *named)
{
	struct trial trial = { named ?: &image_simh };
	char reason[256] = "";
	int ret = walk(image, &trial, false);

	if (ret)
		return ret;
	if (trial.damaged)
		snprintf(reason, sizeof(reason), "%s (as %s); ",
			 image_error() + strnlen(image->path, PATH_MAX) + strlen(": "),
			 trial.format->name);
	return image_fail(image->path, EBADMSG,
			  "%sit is not SIMH, E11, TPC, AWS or HET; is this a tape image?", reason);
}

static int choose(struct image *image, const struct image_format *named,
		  const struct image_format **format)
{
	struct trial trials[] = { { &image_simh }, { &image_aws }, { &image_tpc } };
	struct trial *simh = &trials[0], *aws = &trials[1], *tpc = &trials[2];
	struct trial *best = simh, *rival = NULL;
	int ret = walk(image, simh, false) ?: walk(image, aws, false);
	bool certain;

	simh->proof = judge_checked(simh);
	aws->proof = judge_checked(aws);
	certain = simh->nr_records == ENOUGH_RECORDS || aws->nr_records == ENOUGH_RECORDS ||
		  simh->nr_marks == ENOUGH_OBJECTS;
	if (!ret && !certain) {
		ret = walk(image, tpc, true);
		tpc->proof = judge_tpc(tpc, named == &image_tpc);
	}
	if (ret)
		return ret;

	for (struct trial *trial = aws; trial <= tpc; trial++) {
		if (trial->proof > best->proof ||
		    (trial->proof == best->proof && is_named(trial->format, named))) {
			rival = best;
			best = trial;
		} else if (!rival || trial->proof > rival->proof) {
			rival = trial;
		}
	}
	*format = is_named(best->format, named) && named != &image_het ? named : best->format;
	return best->proof ? note_doubt(image, best, rival) : refuse(image, named);
}

int image_probe(struct image *image)
{
	const struct image_format *named = image_find_format(NULL, image->path);
	const struct image_format *format = named ?: &image_simh;
	int ret = image->size ? choose(image, named, &format) : 0;

	image->format = format;
	image->settled = false;
	image_rewind(image);
	return ret;
}
