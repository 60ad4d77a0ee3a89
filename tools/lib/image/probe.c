// SPDX-License-Identifier: GPL-2.0-only
/*
 * Detecting an image's format. No format has a magic number, so the file is parsed as
 * each in turn, and the one with the strongest evidence wins. The file name only
 * breaks a tie.
 *
 * SIMH and AWS store redundant lengths, so one complete record is good evidence. Any
 * data at all parses as truncated TPC. TPC is therefore accepted only if its last
 * record ends exactly at the end of the file, or if it looks like a tape: record
 * lengths repeat, and runs of filemarks are short.
 */
#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <tools/lib/text.h>
#include <tools/lib/unpack.h>

#include "format.h"

#define ENOUGH_RECORDS		32
/* Zeros read as filemarks, and a disc image opens with 32 KiB of them. */
#define ENOUGH_OBJECTS		65536
#define MAX_MARK_RUN		8
/* What has been parsed of a stream must be kept until the format is known. */
#define MAX_STREAM_BYTES	(16 << 20)
/* Other data can pass for this many AWS headers if they may have any flags. */
#define CHANCE_AWS_HEADERS	2

static const struct image_format *const formats[] = {
	&image_simh, &image_e11, &image_tpc, &image_aws, &image_het, NULL
};

/* From the weakest to the strongest. */
enum evidence {
	NO_EVIDENCE,
	NAME_ONLY,		/* damaged TPC; only the extension supports it */
	NO_RECORDS,		/* undamaged, but only markers */
	LOOKS_LIKE_TPC,
	ONE_RECORD,		/* and then damage */
	WHOLE_TPC,
	SOME_RECORDS,		/* and then damage */
	UNDAMAGED,
};

struct trial {
	const struct image_format *format;
	enum evidence evidence;
	bool damaged, unfinished, has_scsi2pi_end;
	uint64_t nr_records, nr_marks;
	unsigned int mark_run;
	bool has_long_mark_run;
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

const char *image_format_by_name(const char *name)
{
	const struct image_format *format = image_find_format(name, NULL);

	return format ? format->name : NULL;
}

const char *image_format_by_extension(const char *path)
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
	bool tape_like = trial->mark_run;

	if (trial->nr_records < ENOUGH_RECORDS) {
		for (unsigned int i = 0; i < trial->nr_records; i++)
			tape_like |= trial->lengths[i] == len;
		trial->nr_tape_like += tape_like && !could_be_text(len);
		trial->has_long_mark_run |= trial->mark_run > MAX_MARK_RUN;
		trial->lengths[trial->nr_records] = len;
	}
	trial->nr_records++;
	trial->mark_run = 0;
}

/* Parse up to damage or the end. Unless @to_end, stop as soon as there is enough evidence. */
static int parse_trial(struct image *image, struct trial *trial, bool to_end)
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
		trial->has_scsi2pi_end = !ret && obj.code == IMAGE_SCSI2PI_END;
		if (ret || obj.kind == IMAGE_END)
			return ret == -EBADMSG ? 0 : ret;
		if (obj.kind == IMAGE_RECORD || obj.kind == IMAGE_EXTRA_RECORD)
			count_record(trial, obj.len);
		trial->nr_marks += obj.kind == IMAGE_MARK;
		trial->mark_run += obj.kind == IMAGE_MARK;
		trial->unfinished = image->stream && image->offset > MAX_STREAM_BYTES;
		if (trial->mark_run == ENOUGH_OBJECTS || trial->unfinished)
			break;
	}
	return 0;
}

static enum evidence rate_simh_or_aws(const struct trial *trial, unsigned int nr_by_chance)
{
	/* An AWS filemark has a full header, so it is as good evidence as a record. */
	uint64_t nr = trial->nr_records + (trial->format == &image_aws ? trial->nr_marks : 0);

	if (!trial->damaged)
		return nr || trial->has_scsi2pi_end ? UNDAMAGED : NO_RECORDS;
	nr -= nr < nr_by_chance ? nr : nr_by_chance;
	return nr > 1 ? SOME_RECORDS : nr ? ONE_RECORD : NO_EVIDENCE;
}

static enum evidence rate_tpc(const struct trial *trial, bool named)
{
	uint64_t nr_seen = trial->nr_records < ENOUGH_RECORDS ? trial->nr_records : ENOUGH_RECORDS;

	if (!trial->damaged && !trial->nr_records)
		return NO_RECORDS;
	if (!trial->damaged && !trial->unfinished && !trial->has_long_mark_run &&
	    trial->mark_run <= MAX_MARK_RUN)
		return WHOLE_TPC;
	if (!trial->has_long_mark_run && trial->nr_tape_like && 2 * trial->nr_tape_like >= nr_seen)
		return trial->unfinished ? WHOLE_TPC : LOOKS_LIKE_TPC;
	return named && trial->nr_records ? NAME_ONLY : NO_EVIDENCE;
}

/* The SIMH trial also covers E11, and the AWS trial covers HET. */
static bool matches_extension(const struct image_format *format, const struct image_format *named)
{
	return named && named->next == format->next;
}

static int warn_if_ambiguous(struct image *image, const struct trial *best,
			     const struct trial *runner_up)
{
	int len = 0;

	if (runner_up && runner_up->evidence >= NO_RECORDS &&
	    (!runner_up->damaged || best->damaged) &&
	    (runner_up->evidence != NO_RECORDS || best->evidence == NO_RECORDS) &&
	    (runner_up->evidence != LOOKS_LIKE_TPC || best->evidence < SOME_RECORDS))
		len = asprintf(&image->format_warning,
			       "the format is ambiguous: read as %s, but %s fits too",
			       best->format->name, runner_up->format->name);
	else if (best->evidence == LOOKS_LIKE_TPC || best->evidence == NAME_ONLY)
		len = asprintf(&image->format_warning,
			       "the format is ambiguous: read as TPC, which cannot be verified");
	if (len >= 0)
		return 0;
	image->format_warning = NULL;
	return image_fail(image->path, ENOMEM, "out of memory");
}

/* Say what the file is, and what is wrong with it in the format that its extension names. */
static int fail_unknown_format(struct image *image, const struct image_format *named)
{
	struct trial trial = { named ?: &image_simh };
	char *kind = image_identify(image), looks[128] = "", reason[128] = "";
	int ret = parse_trial(image, &trial, false);

	if (kind)
		snprintf(looks, sizeof(looks), " It looks like '%.100s'.", kind);
	if (trial.damaged && !image_kind_is_backup(kind))
		snprintf(reason, sizeof(reason), "%.100s (as %s); ",
			 image_error() + strnlen(image->path, PATH_MAX) + strlen(": "),
			 trial.format->name);
	free(kind);
	image_rewind(image);
	if (!ret)
		ret = image_stream_status(image);
	if (ret)
		return ret;
	return image_fail(image->path, EBADMSG,
			  "%sit is not SIMH, E11, TPC, AWS or HET; is this a tape image?%s %s",
			  reason, looks, "To make one from plain files, use 'qstimg create'");
}

/* An archive or a dump can happen to parse as the start of an image. */
static bool is_backup(struct image *image, const struct trial *best,
		      const struct image_format *named)
{
	char *kind;
	bool found;

	if (best->evidence >= SOME_RECORDS || (best->evidence == WHOLE_TPC && named == &image_tpc))
		return false;
	kind = image_identify(image);
	found = image_kind_is_backup(kind);
	free(kind);
	return found;
}

static int choose_format(struct image *image, const struct image_format *named,
			 const struct image_format **format)
{
	struct trial trials[] = { { &image_simh }, { &image_aws }, { &image_tpc } };
	struct trial *simh = &trials[0], *aws = &trials[1], *tpc = &trials[2];
	struct trial *best = simh, *runner_up = NULL;
	int ret = parse_trial(image, simh, false);
	bool certain;

	if (!ret)
		ret = parse_trial(image, aws, false);
	simh->evidence = rate_simh_or_aws(simh, 0);
	aws->evidence = rate_simh_or_aws(aws, image->has_unknown_flags &&
					 !matches_extension(&image_aws, named) ?
					 CHANCE_AWS_HEADERS : 0);
	certain = simh->nr_records == ENOUGH_RECORDS || aws->nr_records == ENOUGH_RECORDS ||
		  simh->nr_marks == ENOUGH_OBJECTS || simh->has_scsi2pi_end ||
		  simh->unfinished || aws->unfinished;
	if (!ret && !certain) {
		ret = parse_trial(image, tpc, true);
		tpc->evidence = rate_tpc(tpc, named == &image_tpc);
	}
	if (ret)
		return ret;

	for (struct trial *trial = aws; trial <= tpc; trial++) {
		if (trial->evidence > best->evidence || (trial->evidence == best->evidence &&
							 matches_extension(trial->format, named))) {
			runner_up = best;
			best = trial;
		} else if (!runner_up || trial->evidence > runner_up->evidence) {
			runner_up = trial;
		}
	}
	*format = matches_extension(best->format, named) && named != &image_het ? named :
										  best->format;
	if (!best->evidence || is_backup(image, best, named))
		return fail_unknown_format(image, named);
	return warn_if_ambiguous(image, best, runner_up);
}

static const struct image_format *find_named_format(const struct image *image)
{
	const char *name = image_stream_member(image) ?: image->path;
	char *stem = text_of("%.*s", (int)unpack_stem_len(name), name);
	const struct image_format *format = image_find_format(NULL, stem);

	free(stem);
	return format;
}

int image_probe(struct image *image)
{
	const struct image_format *named = find_named_format(image);
	const struct image_format *format = named ?: &image_simh;
	int ret = image->size ? choose_format(image, named, &format) : 0;

	image->format = format;
	image->padding_known = false;
	image_rewind(image);
	return ret;
}
