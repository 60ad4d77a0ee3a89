// SPDX-License-Identifier: GPL-2.0-only
/*
 * forge's files, each after its maker's description. Where a file can hold
 * several channels, the read signal is number 2, or number 10 in a word of 16
 * bits or more. Number 0 is busier: it changes every three samples.
 */
#include <endian.h>
#include <err.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "forge.h"

#define DECOY_SAMPLES	3
#define TRIGGER_S	0.01	/* Logic 2 counts time from the trigger */
#define CHUNK_CHANGES	5000

static const char *kind;
static double rate;
static int level, decoy, word_bytes;
static int64_t now, nr_changes, nr_chunks;
static long count_offset;

static bool is(const char *prefix)
{
	return !strncmp(kind, prefix, strlen(prefix));
}

static void put(uint64_t value, int bytes)
{
	value = htole64(value);
	fwrite(&value, bytes, 1, stdout);
}

static void put_double(double value)
{
	uint64_t bits;

	memcpy(&bits, &value, 8);
	put(bits, 8);
}

static void patch(long offset, uint64_t value)
{
	if (fseek(stdout, offset, SEEK_SET))
		err(1, "standard output");
	put(value, 8);
	fseek(stdout, 0, SEEK_END);
}

static void begin_chunk(void)
{
	put(level, 4);
	if (is("logic2-v1"))
		put_double(rate);
	put_double(now / rate - TRIGGER_S);
	put_double(1e3);
	count_offset = ftell(stdout);
	put(0, 8);
	nr_changes = 0;
	nr_chunks++;
}

static void put_row(void)
{
	unsigned int word = decoy | 2 | level << (word_bytes > 1 ? 10 : 2);

	if (is("vcd-vector")) {
		printf("#%.0f\nb%s%d %s\n", now / rate * 1e12, level ? "11" : "1", decoy, "#$");
	} else if (is("vcd")) {
		printf("#%.0f\n%d!\n%d%s\n", now / rate * 1e10, decoy, level, "!1");
	} else if (is("csv-logic2")) {
		printf("%.9f,%d,X,%d\n", now / rate - TRIGGER_S, decoy, level);
	} else if (is("csv-iso")) {
		printf("2024-02-29T23:%s%.9f+01:00,%d,1,%d\n", now / rate < 0.01 ? "58:" : "59:0",
		       now / rate + (now / rate < 0.01 ? 59.99 : -0.01), decoy, level);
	} else if (is("csv-logic1")) {
		printf("%.15f, %d, 1, %d\r\n", now / rate, decoy, level);
	} else if (is("csv-samples")) {
		printf("%" PRId64 "\t%d\t1\t%d\n", now, decoy, level);
	} else if (is("csv-hex")) {
		printf("%.15f, %X\n", now / rate, word | 0xa0);
	} else {
		if (is("changes"))
			put(now, 8);
		put(word, word_bytes);
	}
}

static void put_vcd_header(void)
{
	puts("$date\n\ttoday\n$end\n$comment $var is no keyword here $end");
	printf("$timescale\n\t%s\n$end\n", is("vcd-vector") ? "1ps" : "100 ps");
	puts("$scope module top $end\n$var real 64 r volts $end");
	if (is("vcd-vector"))
		puts("$var reg 3 #$ bus [2:0] $end");
	else
		puts("$var wire 1 ! clock $end\n$var wire 1 % idle $end\n$var wire 1 !1 RDP $end");
	puts("$upscope $end\n$enddefinitions $end\n$dumpvars\nx!\nz%\nr1.5 r\n$end");
}

void file_begin(const char *name, double rate_hz, int idle)
{
	kind = name;
	rate = rate_hz;
	level = idle;
	if (is("logic2")) {
		fputs("<SALEAE>", stdout);
		put(is("logic2-v1"), 4);
		put(0, 4);
		if (is("logic2-v1"))
			put(0, 8);
		begin_chunk();
		return;
	}
	if (is("vcd"))
		put_vcd_header();
	else if (is("csv-logic2") || is("csv-iso"))
		puts("Time [s],Channel 0,Channel 1,Channel 5");
	else if (is("csv-logic1"))
		puts("Time[s], Channel 0, Channel 1, Read data\r");
	else if (is("csv-samples"))
		puts("Sample\tChannel 0\tChannel 1\tChannel 2");
	else if (is("csv-hex"))
		puts("Time[s], Data[Hex]");
	else if (is("changes") || is("samples"))
		word_bytes = atoi(kind + strlen("samples")) / 8;
	else
		errx(2, "no such file: %s", kind);
	put_row();
}

void file_toggle(int64_t sample)
{
	if (is("logic2")) {
		if (is("logic2-v1") && nr_changes == CHUNK_CHANGES) {
			patch(count_offset, nr_changes);
			begin_chunk();
		}
		now = sample;
		level = !level;
		nr_changes++;
		put_double(now / rate - TRIGGER_S);
		return;
	}
	while (now < sample) {
		now++;
		decoy ^= now % DECOY_SAMPLES == 0;
		level ^= now == sample;
		if (now == sample || now % DECOY_SAMPLES == 0 || is("samples"))
			put_row();
	}
}

void file_end(void)
{
	if (is("logic2"))
		patch(count_offset, nr_changes);
	if (is("logic2-v1"))
		patch(16, nr_chunks);
	if (fflush(stdout))
		err(1, "standard output");
}
