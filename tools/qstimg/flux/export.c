// SPDX-License-Identifier: GPL-2.0-only
/* Write a signal in each capture format. The formats are described in read_*.c. */
#include <archive.h>
#include <archive_entry.h>
#include <endian.h>
#include <math.h>
#include <string.h>
#include <sys/param.h>

#include "../qstimg.h"
#include "waveform.h"

#define CHANNEL		"RD"
#define TAIL_SAMPLES	100	/* after the last change */
#define FAST_DEFLATE	"3"
#define CHUNK_SAMPLES	65536

struct export {
	struct waveform *waveform;
	double rate_hz;
	const char *path;
	uint64_t change;	/* the sample of the next change, or of the end */
	bool ended;
	bool level;		/* before that change */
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

static void check_zip(const struct export *e, struct archive *zip, la_ssize_t ret)
{
	if (ret < 0)
		fail(archive_errno(zip) > 0 ? archive_errno(zip) : EIO, "cannot write %s: %s",
		     e->path, archive_errno(zip) > 0 ? strerror(archive_errno(zip)) :
						       archive_error_string(zip));
}

/* Begin a member. If @text is not NULL, it is the whole content. */
static void add_member(const struct export *e, struct archive *zip, const char *name,
		       const char *text)
{
	struct archive_entry *entry = archive_entry_new();

	if (!entry)
		fail_out_of_memory();
	archive_entry_set_pathname(entry, name);
	archive_entry_set_mode(entry, AE_IFREG | 0644);
	if (text)
		archive_entry_set_size(entry, strlen(text));
	check_zip(e, zip, archive_write_header(zip, entry));
	if (text)
		check_zip(e, zip, archive_write_data(zip, text, strlen(text)));
	archive_entry_free(entry);
}

static void write_samples(struct export *e, struct archive *zip)
{
	char chunk[CHUNK_SAMPLES];
	uint64_t sample = 0;

	while (!e->ended) {
		advance(e);
		while (sample < e->change) {
			size_t at = sample % CHUNK_SAMPLES;
			size_t run = MIN(e->change - sample, CHUNK_SAMPLES - at);

			memset(chunk + at, e->level, run);
			sample += run;
			if (at + run == CHUNK_SAMPLES || (e->ended && sample == e->change))
				check_zip(e, zip, archive_write_data(zip, chunk, at + run));
		}
	}
}

static void write_sigrok(struct export *e, FILE *file)
{
	char *metadata = text_of("[global]\nsigrok version=0.5.2\n\n[device 1]\n"
				 "capturefile=logic-1\ntotal probes=1\nsamplerate=%.0f\n"
				 "total analog=0\nprobe1=" CHANNEL "\nunitsize=1\n", e->rate_hz);
	struct archive *zip = archive_write_new();

	if (!zip)
		fail_out_of_memory();
	check_zip(e, zip, archive_write_set_format_zip(zip));
	check_zip(e, zip,
		  archive_write_set_format_option(zip, "zip", "compression-level", FAST_DEFLATE));
	check_zip(e, zip, archive_write_set_bytes_in_last_block(zip, 1));
	check_zip(e, zip, archive_write_open_FILE(zip, file));
	add_member(e, zip, "version", "2");
	add_member(e, zip, "metadata", metadata);
	add_member(e, zip, "logic-1-1", NULL);
	write_samples(e, zip);
	check_zip(e, zip, archive_write_close(zip));
	archive_write_free(zip);
	free(metadata);
}

static const struct kind {
	const char *extension;
	void (*write)(struct export *e, FILE *file);
} kinds[] = {
	{ ".sr", write_sigrok }, { ".vcd", write_vcd }, { ".csv", write_csv },
	{ ".bin", write_logic2 },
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
			 FILE *file)
{
	struct export e = { waveform, rate_hz, path, .level = true };

	kind_of(path)->write(&e, file);
	if (fflush(file) || ferror(file))
		fail_errno("cannot write %s", path);
	return e.change;
}
