// SPDX-License-Identifier: GPL-2.0-only
/* Write a signal in each capture format. The formats are described in read_*.c. */
#include <endian.h>
#include <math.h>
#include <string.h>
#include <zip.h>

#include "../qstimg.h"
#include "waveform.h"

#define CHANNEL		"RD"
#define TAIL_SAMPLES	100	/* after the last change */
#define FAST_DEFLATE	3

struct export {
	struct waveform *waveform;
	double rate_hz;
	const char *path;
	uint64_t change;	/* the sample of the next change, or of the end */
	bool ended;
	bool level;		/* before that change */
	uint64_t nr_samples;	/* the samples passed to libzip so far */
};

/* Move to the next change. Returns false when @change is the end of the signal. */
static bool advance(struct export *e)
{
	e->level = !e->level;
	e->ended = !waveform_next(e->waveform, &e->change);
	if (e->ended)
		e->change += TAIL_SAMPLES;
	return !e->ended;
}

static uint64_t nanoseconds(const struct export *e)
{
	return llround(e->change * 1e9 / e->rate_hz);
}

static void write_vcd(struct export *e, FILE *file)
{
	fputs("$version qstimg $end\n$timescale 1 ns $end\n$scope module drive $end\n"
	      "$var wire 1 ! " CHANNEL " $end\n$upscope $end\n$enddefinitions $end\n#0 0!\n", file);
	while (advance(e) && !ferror(file))
		fprintf(file, "#%" PRIu64 " %d!\n", nanoseconds(e), !e->level);
	fprintf(file, "#%" PRIu64 "\n", nanoseconds(e));
}

static void write_csv(struct export *e, FILE *file)
{
	fputs("Time [s]," CHANNEL "\n0.000000000,0\n", file);
	while (!e->ended && !ferror(file)) {
		int level = advance(e) ^ e->level;

		fprintf(file, "%" PRIu64 ".%09" PRIu64 ",%d\n", nanoseconds(e) / 1000000000,
			nanoseconds(e) % 1000000000, level);
	}
}

static void put_word(FILE *file, uint64_t word, size_t size)
{
	word = htole64(word);
	fwrite(&word, size, 1, file);
}

static void put_time(FILE *file, double seconds)
{
	uint64_t bits;

	memcpy(&bits, &seconds, sizeof(bits));
	put_word(file, bits, sizeof(bits));
}

static void put_logic2_header(FILE *file, double end_s, uint64_t nr_changes)
{
	fputs("<SALEAE>", file);
	put_word(file, 0, sizeof(uint32_t));	/* the version */
	put_word(file, 0, sizeof(uint32_t));	/* digital */
	put_word(file, 0, sizeof(uint32_t));	/* the first level */
	put_time(file, 0);
	put_time(file, end_s);
	put_word(file, nr_changes, sizeof(nr_changes));
}

static void write_logic2(struct export *e, FILE *file)
{
	uint64_t nr = 0;

	put_logic2_header(file, 0, 0);
	for (; advance(e) && !ferror(file); nr++)
		put_time(file, e->change / e->rate_hz);
	if (fseek(file, 0, SEEK_SET))
		fail_errno("cannot write %s", e->path);
	put_logic2_header(file, e->change / e->rate_hz, nr);
}

static zip_int64_t supply_samples(void *context, void *data, zip_uint64_t len,
				  zip_source_cmd_t command)
{
	struct export *e = context;
	uint64_t done = 0;

	switch (command) {
	case ZIP_SOURCE_READ:
		while (done < len && (e->nr_samples < e->change || !e->ended)) {
			uint64_t run = e->change - e->nr_samples;

			run = run < len - done ? run : len - done;
			memset((char *)data + done, e->level, run);
			done += run;
			e->nr_samples += run;
			if (e->nr_samples == e->change && !e->ended)
				advance(e);
		}
		return done;
	case ZIP_SOURCE_STAT:
		zip_stat_init(data);
		return sizeof(zip_stat_t);
	case ZIP_SOURCE_SUPPORTS:
		return ZIP_SOURCE_SUPPORTS_READABLE;
	default:
		return 0;
	}
}

static void add_member(struct export *e, zip_t *zip, const char *name, zip_source_t *source)
{
	zip_int64_t index = source ? zip_file_add(zip, name, source, 0) : -1;

	if (index < 0 || zip_set_file_compression(zip, index, ZIP_CM_DEFLATE, FAST_DEFLATE))
		fail(EIO, "cannot write %s: %s", e->path, zip_strerror(zip));
}

static void write_sigrok(struct export *e, const char *file)
{
	char *metadata = text_of("[global]\nsigrok version=0.5.2\n\n[device 1]\n"
				 "capturefile=logic-1\ntotal probes=1\nsamplerate=%.0f\n"
				 "total analog=0\nprobe1=" CHANNEL "\nunitsize=1\n", e->rate_hz);
	zip_t *zip = zip_open(file, ZIP_CREATE | ZIP_TRUNCATE, NULL);

	if (!zip)
		fail_errno("cannot write %s", e->path);
	add_member(e, zip, "version", zip_source_buffer(zip, "2", 1, 0));
	add_member(e, zip, "metadata", zip_source_buffer(zip, metadata, strlen(metadata), 1));
	add_member(e, zip, "logic-1-1", zip_source_function(zip, supply_samples, e));
	if (zip_close(zip))
		fail(EIO, "cannot write %s: %s", e->path, zip_strerror(zip));
}

/* .sr has no @write function, because libzip opens the file itself. */
static const struct kind {
	const char *extension;
	void (*write)(struct export *e, FILE *file);
} kinds[] = {
	{ ".sr", NULL }, { ".vcd", write_vcd }, { ".csv", write_csv }, { ".bin", write_logic2 },
};

static const struct kind *kind_of(const char *path)
{
	const char *extension = strrchr(path, '.');

	for (size_t i = 0; extension && i < ARRAY_SIZE(kinds); i++)
		if (!strcasecmp(extension, kinds[i].extension))
			return &kinds[i];
	return NULL;
}

bool export_supports(const char *path)
{
	return kind_of(path);
}

uint64_t export_waveform(struct waveform *waveform, double rate_hz, const char *path,
			 const char *file)
{
	struct export e = { waveform, rate_hz, path, .level = true };
	const struct kind *kind = kind_of(path);
	FILE *stream;

	if (!kind->write) {
		write_sigrok(&e, file);
		return e.change;
	}
	stream = fopen(file, "we");
	if (stream)
		kind->write(&e, stream);
	if (!stream || ferror(stream) || fclose(stream))
		fail_errno("cannot write %s", path);
	return e.change;
}
