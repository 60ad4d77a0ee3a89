// SPDX-License-Identifier: GPL-2.0-only
/*
 * What comes from the bytes before the first bad record is sound. All after that is suspect,
 * since each byte depends on those before it.
 *
 * gzip and bzip2 go to their own libraries: libarchive does not check gzip's CRC, and at an
 * error it discards the last 64 KiB of good output.
 */
#include <bzlib.h>
#include <string.h>
#include <sys/param.h>
#include <zlib.h>

#include "decompress.h"
#include "reader.h"

#define CHUNK_BYTES	65536
#define GZIP_WINDOW	(16 + MAX_WBITS)
#define MAX_PADDING_BYTES (1 << 20)
/* The compressed data itself may end in a few zeros. */
#define MAX_FINAL_ZEROS	9
#define ENDS_EARLY	"the compressed data ends early"

/**
 * struct job - one run of a decompressor
 * @packed: the input
 * @next: the next byte of it
 * @end: where the input ends
 * @plain: the output
 * @max_bytes: how much output is enough
 * @in: a buffer for input
 * @out: a buffer for output
 */
struct job {
	const struct stream *packed;
	uint64_t next, end;
	struct stream *plain;
	uint64_t max_bytes;
	uint8_t in[CHUNK_BYTES], out[CHUNK_BYTES];
};

static size_t take_input(struct job *job)
{
	size_t len = stream_read(job->packed, job->next, job->in,
				 MIN(sizeof(job->in), job->end - job->next));

	job->next += len;
	return len;
}

static bool has_enough(const struct job *job)
{
	return job->plain->stored_bytes >= job->max_bytes;
}

static char *run_gzip(struct job *job)
{
	z_stream z = {};
	char *error = NULL;
	int ret = Z_OK;

	if (inflateInit2(&z, GZIP_WINDOW) != Z_OK)
		fail(ENOMEM, "out of memory");
	while (ret == Z_OK && !has_enough(job)) {
		if (!z.avail_in) {
			z.avail_in = take_input(job);
			z.next_in = job->in;
		}
		z.next_out = job->out;
		z.avail_out = sizeof(job->out);
		ret = inflate(&z, Z_NO_FLUSH);
		stream_append(job->plain, job->out, sizeof(job->out) - z.avail_out);
	}
	if (ret != Z_OK && ret != Z_STREAM_END)
		error = text_of("%s", z.msg ?: ENDS_EARLY);
	job->next -= z.avail_in;
	inflateEnd(&z);
	return error;
}

static char *run_bzip2(struct job *job)
{
	bz_stream z = {};
	int ret = BZ_OK;

	if (BZ2_bzDecompressInit(&z, 0, 0) != BZ_OK)
		fail(ENOMEM, "out of memory");
	while (ret == BZ_OK && !has_enough(job)) {
		if (!z.avail_in) {
			z.avail_in = take_input(job);
			z.next_in = (char *)job->in;
		}
		z.next_out = (char *)job->out;
		z.avail_out = sizeof(job->out);
		ret = BZ2_bzDecompress(&z);
		stream_append(job->plain, job->out, sizeof(job->out) - z.avail_out);
		if (ret == BZ_OK && z.avail_out && !z.avail_in && job->next == job->end)
			ret = BZ_UNEXPECTED_EOF;
	}
	job->next -= z.avail_in;
	BZ2_bzDecompressEnd(&z);
	if (ret == BZ_OK || ret == BZ_STREAM_END)
		return NULL;
	return text_of("%s", ret == BZ_UNEXPECTED_EOF ? ENDS_EARLY : "a block is corrupt");
}

/* A file may hold several compressed streams, with the padding of a block after each. */
static char *run_streams(struct job *job, char *(*run)(struct job *job), const char *magic)
{
	stream_start_scratch(job->plain, SCRATCH_DECOMPRESSED);
	for (;;) {
		char *error = run(job);
		uint64_t start;
		size_t len, i;

		if (error || has_enough(job))
			return error;
		do {
			start = job->next;
			len = take_input(job);
			for (i = 0; i < len && !job->in[i];)
				i++;
		} while (len && i == len);
		job->next = start + i;
		if (take_input(job) < strlen(magic) || memcmp(job->in, magic, strlen(magic)))
			return NULL;
		job->next = start + i;
	}
}

static char *run_libarchive(struct job *job, const char *method)
{
	struct reader *reader = reader_new(job->packed, 0, job->end);
	struct archive *archive = reader->archive;
	struct archive_entry *entry;
	char *error = NULL;
	la_ssize_t len = -1;
	/* A filter that would need an external program returns ARCHIVE_WARN. */
	int ret = !strcmp(method, "compress") ? archive_read_support_filter_compress(archive) :
		  !strcmp(method, "xz")	      ? archive_read_support_filter_xz(archive) :
		  !strcmp(method, "lzip")     ? archive_read_support_filter_lzip(archive) :
		  !strcmp(method, "lz4")      ? archive_read_support_filter_lz4(archive) :
						archive_read_support_filter_zstd(archive);

	stream_start_scratch(job->plain, SCRATCH_DECOMPRESSED);
	archive_read_support_format_raw(archive);
	if (ret == ARCHIVE_OK && reader_open(reader) && archive_filter_count(archive) > 1 &&
	    archive_read_next_header(archive, &entry) == ARCHIVE_OK) {
		do {
			len = archive_read_data(archive, job->out, sizeof(job->out));
			stream_append(job->plain, job->out, MAX(len, 0));
		} while (len > 0 && !has_enough(job));
	}
	if (len < 0)
		error = text_of("%s", reader_error(reader));
	reader_free(reader);
	return error;
}

/* libarchive takes the padding of the last block for damage, unless the method is xz. */
static char *run_unpadded(struct job *job, const char *method)
{
	uint64_t end = job->end, data_end = end;
	char *error = run_libarchive(job, method);

	while (error && data_end && end - data_end < MAX_PADDING_BYTES &&
	       stream_is_zero(job->packed, data_end - 1, data_end))
		data_end--;
	if (data_end == end)
		return error;
	for (job->end = data_end; job->end < MIN(end, data_end + MAX_FINAL_ZEROS); job->end++) {
		free(error);
		error = run_libarchive(job, method);
		if (!error)
			break;
	}
	return error;
}

static char *run(struct job *job, const char *method, uint64_t end)
{
	job->next = 0;
	job->end = end;
	if (!strcmp(method, "gzip"))
		return run_streams(job, run_gzip, "\x1f\x8b");
	if (!strcmp(method, "bzip2"))
		return run_streams(job, run_bzip2, "BZh");
	return run_unpadded(job, method);
}

/* Zeros in the place of lost bytes would only decompress to nonsense. */
static uint64_t first_lost_byte(const struct stream *packed)
{
	for (size_t i = 0; i < packed->nr_runs; i++) {
		const struct bad_run *bad = &packed->runs[i];

		if (bad->filled || bad->stored_bytes < bad->bytes)
			return bad->offset + (bad->filled ? 0 : bad->stored_bytes);
	}
	return packed->bytes;
}

char *decompress(struct stream *plain, const struct stream *packed, const char *method,
		 uint64_t max_bytes)
{
	uint64_t good_end = packed->nr_runs ? packed->runs->offset : packed->bytes;
	uint64_t sound_bytes;
	struct job *job;
	char *error;

	stream_free(plain);
	if (packed->nr_runs && !strcmp(method, "bzip2"))
		return decompress_bzip2_blocks(plain, packed, max_bytes);
	job = xcalloc(1, sizeof(*job));
	job->packed = packed;
	job->plain = plain;
	job->max_bytes = max_bytes;
	error = run(job, method, good_end);
	sound_bytes = plain->stored_bytes;
	if (first_lost_byte(packed) > good_end) {
		free(error);
		error = run(job, method, first_lost_byte(packed));
	}
	/* The second run wrote the same bytes over those of the first, but perhaps fewer. */
	plain->stored_bytes = MAX(plain->stored_bytes, sound_bytes);
	stream_complete(plain);
	plain->packed = packed;
	plain->suspect_from = packed->nr_runs ? sound_bytes : NO_OFFSET;
	free(job);
	return error;
}
