// SPDX-License-Identifier: GPL-2.0-only
/*
 * forge WORD... >CAPTURE	record a tape, a word at a time
 * forge list IMAGE		say which blocks an image holds
 *
 * A second encoder, worked out from QIC-24 and from chapter 6 of the TDC 3600's manual
 * ("TDC" below), with none of qstimg's code or tables. It can record all that they allow,
 * and harm it in many ways.
 *
 *   NAME=VALUE		one of the settings below, from here on
 *   7  7-9		data blocks; 7:HARM and 7-9:HARM for harmed ones
 *   m7  a7		a filemark; one as the Sidewinder's manual has it
 *   c7,TYPE,COUNT	a control block
 *   h7			a data block whose second half is zeros (TDC 6.10)
 *   burst,N		N transitions of the reference burst (TDC 6.12)
 *   append  end		the tape stops, and recording goes on (TDC 6.14) or not (6.13)
 *   ones,N  blank,N  noise,N	so many cells of these
 *
 * A HARM is drop,CELL,N or hiss,CELL,N (silence or noise over N cells); cut,CELL;
 * move,CELL,PERCENT, lose,CELL or add,CELL (one transition); flip,BYTE (legal
 * code, wrong CRC); or any (a random choice). Several are joined by colons.
 * Cells count from the first of the data.
 */
#include <err.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "forge.h"

#define MAX_CELLS	40000

/* 3.2, as printed there. */
static const char *const code[16] = {
	"11001", "11011", "10010", "10011", "11101", "10101", "10110", "10111",
	"11010", "01001", "01010", "01011", "11110", "01101", "01110", "01111",
};

static double qic = 24, ips, mhz = 10, track, pre, post, fill = -1, salt, nibble = 1, drive = 9;
static double slow, flutter, wander, jump, period = 3000, peak, steps, uniform, skew, jitter;
static double width = 0.3, wobble, low, seed;

static const struct {
	const char *name;
	double *value;
} settings[] = {
	{ "qic", &qic }, { "ips", &ips }, { "mhz", &mhz }, { "track", &track },
	{ "pre", &pre }, { "post", &post },	/* transitions; 0 for any that is allowed */
	{ "fill", &fill }, { "salt", &salt },	/* other data than a number's own */
	{ "nibble", &nibble }, { "drive", &drive },	/* of control blocks */
	{ "slow", &slow },			/* per cent, in the long term */
	{ "flutter", &flutter }, { "period", &period },	/* per cent; cells */
	{ "wander", &wander },			/* per cent: a ramp to any speed in each period */
	{ "jump", &jump },			/* the same, but all at once */
	/* Bit shifts, in per cent of a cell. */
	{ "peak", &peak },			/* half for each cell of difference */
	{ "steps", &steps },			/* all of it, if the gaps differ at all */
	{ "uniform", &uniform }, { "jitter", &jitter },	/* flat; Gaussian */
	{ "skew", &skew },			/* early and late by turns */
	{ "width", &width },			/* of a pulse, in cells; 0 for levels */
	{ "wobble", &wobble },			/* of its trailing edge, in cells */
	{ "low", &low },			/* pulses are active low */
	{ "seed", &seed },
};

static const char *file = "logic2";
static char cells[MAX_CELLS + 1];	/* '1', '0', '.' lost, '~' noise, '+' a glitch */
static float moved[MAX_CELLS];
static int nr_cells, data_start;
static double time_s, turn, extra_jitter;
static int64_t last_sample;
static int last_track = -1, last_post;
static bool elongate;			/* the next preamble */

static double between(double from, double to)
{
	return from + drand48() * (to - from);
}

static bool is_dense(void)
{
	return qic == 120 || qic == 150;
}

/* TDC 3.6.4 and 3.6.5. */
static double cells_per_second(void)
{
	return is_dense() ? (ips ?: 72) * 12500 : (ips ?: 90) * 10000;
}

static double gaussian(void)
{
	double x, y, square;

	do {
		x = between(-1, 1);
		y = between(-1, 1);
		square = x * x + y * y;
	} while (square >= 1 || !square);
	return x * sqrt(-2 * log(square) / square);
}

static void edge(double at_s)
{
	int64_t sample = ceil(at_s * mhz * 1e6);

	last_sample = sample > last_sample ? sample : last_sample + 1;
	file_toggle(last_sample);
}

static void transition(double place, double cell_s)
{
	edge(time_s + place * cell_s);
	if (width)
		edge(time_s + (place + width + (wobble ? between(0, wobble) : 0)) * cell_s);
}

static int gap(int from, int direction)
{
	int n = 1;

	for (int i = from + direction; n < 3 && i >= 0 && i < nr_cells && cells[i] == '0';
	     i += direction)
		n++;
	return n;
}

static double shift(int i)
{
	int lean = gap(i, 1) - gap(i, -1);
	double spread = jitter + extra_jitter;
	static int side = 1;

	side = -side;
	return moved[i] + (peak * lean / 2 + steps * ((lean > 0) - (lean < 0)) + skew * side +
			   (uniform ? between(-uniform, uniform) : 0) +
			   (spread ? spread * gaussian() : 0)) / 100;
}

/* A new value from -1 to 1 in each period; @ramp says how to get there. */
static double random_course(bool ramp)
{
	static double from, to;
	static int left;

	if (!left--) {
		left = period - 1;
		from = to;
		to = between(-1, 1);
	}
	return ramp ? to + (from - to) * left / period : to;
}

static void play(void)
{
	static bool begun;

	if (!begun) {
		srand48(seed);
		turn = between(0, 2 * M_PI);
		time_s = 0.0001;
		file_begin(file, mhz * 1e6, low);
		begun = true;
	}
	for (int i = 0; i < nr_cells; i++) {
		double cell_s = (1 + slow / 100) / cells_per_second();

		if (flutter)
			cell_s *= 1 + flutter / 100 * sin(turn += 2 * M_PI / period);
		if (wander || jump)
			cell_s *= 1 + (wander + jump) / 100 * random_course(wander);
		if (cells[i] == '1' || cells[i] == '+')
			transition(0.5 + shift(i), cell_s);
		if (cells[i] == '+')
			transition(1, cell_s);
		if (cells[i] == '~' && drand48() < 0.6)
			transition(drand48(), cell_s);
		time_s += cell_s;
		moved[i] = 0;
	}
	nr_cells = 0;
	extra_jitter = 0;
}

static void add(const char *pattern, int times)
{
	while (times-- > 0) {
		if (nr_cells + strlen(pattern) > MAX_CELLS)
			play();
		nr_cells = stpcpy(cells + nr_cells, pattern) - cells;
	}
}

/* 5.5, as the shift register that the polynomial describes. */
static unsigned int crc_of(const uint8_t *bytes, int len)
{
	unsigned int reg = 0xffff;

	for (int i = 0; i < 8 * len; i++) {
		unsigned int feedback = (reg >> 15 ^ bytes[i / 8] >> (7 - i % 8)) & 1;

		reg = (reg << 1 & 0xffff) ^ feedback << 12 ^ feedback << 5 ^ feedback;
	}
	return reg;
}

static int next_one(int cell)
{
	while (cells[cell] != '1' && cell < nr_cells - 1)
		cell++;
	return cell;
}

static void harm(const char *what, int cell, int amount)
{
	int at = data_start + cell;

	if (!strcmp(what, "drop") || !strcmp(what, "hiss")) {
		for (int i = at; i < at + amount && i < nr_cells; i++)
			cells[i] = *what == 'd' ? '.' : '~';
	} else if (!strcmp(what, "cut")) {
		nr_cells = at;
	} else if (!strcmp(what, "move")) {
		moved[next_one(at)] = amount / 100.0;
	} else if (!strcmp(what, "lose") || !strcmp(what, "add")) {
		cells[next_one(at)] = *what == 'l' ? '.' : '+';
	} else if (!strcmp(what, "flip")) {
		char *group = cells + data_start + 10 * cell;

		memcpy(group, strncmp(group, code[0], 5) ? code[0] : code[1], 5);
	} else {
		errx(2, "no such damage: %s", what);
	}
}

/* Mostly slight, since that is what can get past a CRC or tempt a repair. */
static void harm_at_random(void)
{
	static const char *const kinds[] = { "move", "move", "lose", "add", "drop", "hiss" };
	int kind = lrand48() % 7;

	if (kind == 6)
		extra_jitter = between(11, 17);
	for (int n = 1 + lrand48() % 4; kind < 6 && n; n--)
		harm(kinds[kind], between(0, 5140),
		     kind < 2 ? between(50, 85) * (kind ? 1 : -1) : pow(2, between(1, 7)));
}

/* TDC 6.7.1. QIC-24's tests ask for their own long and elongated preambles. */
static int preamble(void)
{
	if (!is_dense())
		return elongate ? between(3500, 7501) : between(120, 301);
	if (track != last_track)
		return between(15000, 30001);
	return elongate ? between(5500, 8501) : between(160, 301);
}

/* TDC 6.7.6 and 6.14: the new preamble overwrites the end of the elongated postamble. */
static void stop(bool append)
{
	if (append)
		add("1", (is_dense() ? between(4000, 5001) : between(3000, 3501)) - last_post);
	else
		add("1", (is_dense() ? between(5500, 8501) : between(3500, 7001)) - last_post);
	add(".", append ? 0 : 5000);
	play();
	time_s += between(-0.5, 0.5) / cells_per_second();
	elongate = true;
}

/* It has 10,000 transitions to the inch in every format. */
static void reference_burst(int nr)
{
	double asked = slow;

	slow = is_dense() ? (100 + slow) * 12500 / 10000 - 100 : slow;
	add("1", nr);
	play();
	slow = asked;
}

static void record(char kind, int number, const char *word)
{
	int len = 512, type = 0, count = 0;
	uint8_t bytes[518];
	unsigned int crc;

	block_content(number, salt, bytes);
	if (kind == 'h')
		memset(bytes + 256, 0, 256);
	else if (kind || fill >= 0)
		memset(bytes, kind == 'm' ? 0xff : kind == 'a' ? 0x5a : kind ? 0 : fill, 512);
	if (kind == 'c' && sscanf(word, "c%*d,%d,%d", &type, &count) > 0)
		memcpy(bytes, (uint8_t[]){ drive, type, count >> 8, count }, 4);
	if (qic != 11) {
		bytes[len++] = track;
		bytes[len++] = (kind == 'c' ? (int)nibble << 4 : 0) | number >> 16;
		bytes[len++] = number >> 8;
	}
	bytes[len++] = number;
	crc = crc_of(bytes, len);
	bytes[len++] = crc >> 8;
	bytes[len++] = crc;

	add("1", pre ?: preamble());
	last_track = track;
	elongate = is_dense() && (kind == 'm' || kind == 'c');
	add("1111100111", 1);
	data_start = nr_cells;
	for (int i = 0; i < 2 * len; i++)
		add(i < 1024 && kind == 'm' ? "00101" : i < 1024 && kind == 'a' ? "11100" :
		    code[bytes[i / 2] >> (i % 2 ? 0 : 4) & 15], 1);
	while ((word = strchr(word, ':'))) {
		int cell = 0, amount = 0;
		char what[8] = "";

		if (sscanf(++word, "%7[a-z],%d,%d", what, &cell, &amount) == 1)
			harm_at_random();
		else
			harm(what, cell, amount);
	}
	last_post = post ?: between(5, 21);
	add("1", last_post);
	play();
}

static bool set(const char *word)
{
	size_t len = strcspn(word, "=");

	if (!strncmp(word, "file=", len + 1))
		file = word + len + 1;
	for (size_t i = 0; i < sizeof(settings) / sizeof(*settings); i++) {
		if (word[len] && !strncmp(word, settings[i].name, len) && !settings[i].name[len]) {
			*settings[i].value = atof(word + len + 1);
			return true;
		}
	}
	return file == word + len + 1;
}

static void obey(const char *word)
{
	int first, last, found = sscanf(word, "%d-%d", &first, &last);
	char kind;

	if (found > 0) {
		for (int number = first; number <= (found > 1 ? last : first); number++)
			record(0, number, word);
	} else if (!strcmp(word, "append") || !strcmp(word, "end")) {
		stop(*word == 'a');
	} else if (sscanf(word, "burst,%d", &first) == 1) {
		reference_burst(first);
	} else if (sscanf(word, "%*[a-z],%d", &first) == 1) {
		add(*word == 'o' ? "1" : *word == 'b' ? "." : "~", first);
		play();
		/* What follows was recorded at another time, and is out of phase. */
		time_s += *word == 'b' ? drand48() / cells_per_second() : 0;
	} else if (sscanf(word, "%c%d", &kind, &first) == 2 && strchr("mach", kind)) {
		record(kind, first, word);
	} else if (!set(word)) {
		errx(2, "no such word: %s", word);
	}
}

int main(int argc, char **argv)
{
	if (argc == 3 && !strcmp(argv[1], "list")) {
		list_image(argv[2]);
		return 0;
	}
	for (int i = 1; i < argc; i++)
		obey(argv[i]);
	play();
	file_end();
	return 0;
}
