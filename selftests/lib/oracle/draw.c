// SPDX-License-Identifier: GPL-2.0-only
/*
 * Steps are drawn with an eye on the oracle, so that most of them do something:
 * reads and writes come in runs, which let the ring grow, and counts fall near
 * the ends of files and of the tape.
 */
#include <fcntl.h>
#include <sys/param.h>

#include "draw.h"

#define ARRAY_SIZE(array)	(sizeof(array) / sizeof((array)[0]))
#define ONE_OF(draw, ...) ({						\
	const int _values[] = { __VA_ARGS__ };				\
									\
	_values[below(draw, ARRAY_SIZE(_values))];			\
})

#define SECTOR_BYTES		512
#define LONG_TAPE_BYTES		20000000
/* st's direct I/O ends here, and with it what st can send in fixed blocks at once. */
#define LARGE_BYTES		(512 << 10)
#define CLEANING_REQUEST	(MT_ST_SET_CLN | 0x080800)

static int below(struct draw *draw, int limit)
{
	return random_below(&draw->state, limit);
}

bool draw_chance(struct draw *draw, unsigned int percent)
{
	return below(draw, 100) < percent;
}

static uint32_t draw_offset(struct draw *draw)
{
	return below(draw, POOL_OFFSETS) * POOL_ALIGNMENT;
}

/* Can a program ask for a longer block than the drive takes? */
static bool has_limit(const struct drive *drive)
{
	return drive->max_block_bytes < MT_ST_BLKSIZE_MASK;
}

static int draw_length(struct draw *draw, const struct drive *drive)
{
	int limit = drive->max_block_bytes;
	int large = MIN(limit, LARGE_BYTES);
	bool exceeds = has_limit(drive) && !(draw->themes & (WITH_OPTIONS | WITH_DEFAULTS));

	/* With MT_ST_NO_BLKLIMS, what a block that is too long does depends on buffering. */
	if (draw->themes & WITH_LARGE_BLOCKS && draw_chance(draw, 6))
		return ONE_OF(draw, 1 + below(draw, large), MIN(limit, 65536), large,
			      exceeds ? limit + 1 : large);
	return ONE_OF(draw, MAX(drive->min_block_bytes - 1, 1) + below(draw, 16),
		      1 + below(draw, drive->typical_bytes), 1 + below(draw, drive->typical_bytes),
		      draw->block_bytes, draw->block_bytes, drive->typical_bytes);
}

static void draw_tape(struct draw *draw, struct oracle *oracle)
{
	const struct drive *drive = oracle->drive;
	struct records *records = &oracle->now->records;
	int nr_files = below(draw, 7);

	for (int file = 0; file < nr_files; file++) {
		int len = drive->only_block_bytes ?: ONE_OF(draw, draw->block_bytes, 0);

		for (int n = ONE_OF(draw, 0, 1, 3, below(draw, 12), below(draw, 40)); n; n--) {
			bool bad = draw->themes & WITH_BAD_BLOCKS && draw_chance(draw, 8);

			if (oracle_near_end(oracle->now, 2 * drive->typical_bytes))
				break;
			records_write(records, (struct record){
				bad ? KIND_BAD : KIND_DATA,
				len ?: 1 + below(draw, drive->typical_bytes), draw_offset(draw) });
		}
		if (file < nr_files - 1 || draw_chance(draw, 80))
			records_write(records, (struct record){ KIND_FILEMARK });
	}
	records->pos = 0;
}

/* The generator is linear, so nearby seeds would otherwise make some draws alike. */
static uint64_t scramble(uint64_t seed)
{
	for (int i = 0; i < 4; i++) {
		seed = (seed + 1) * 0x9e3779b97f4a7c15ULL;
		seed ^= seed >> 32;
	}
	return seed;
}

void draw_begin(struct draw *draw, struct oracle *oracle, uint64_t seed, unsigned int themes)
{
	const struct drive *drive = oracle->drive;

	*draw = (struct draw){ .state = scramble(seed) };
	for (unsigned int theme = 1; theme <= themes; theme <<= 1)
		if (draw_chance(draw, 40))
			draw->themes |= theme & themes;
	draw->block_bytes = drive->only_block_bytes ?: ONE_OF(draw, 512, 512, 1024, 1000, 4096);
	oracle->now->warning_bytes = LONG_TAPE_BYTES;
	if (draw->themes & WITH_SHORT_TAPE)
		oracle->now->warning_bytes = drive->typical_bytes * (2 + below(draw, 10));
	draw_tape(draw, oracle);
	oracle->protected = oracle->now->records.nr && draw_chance(draw, 6);
}

static struct step draw_open(struct draw *draw, const struct oracle *oracle)
{
	struct step step = {
		.call = CALL_OPEN,
		.flags = ONE_OF(draw, O_RDWR, O_RDWR, O_RDWR, O_RDWR, O_RDWR, O_RDONLY, O_WRONLY),
		.rewinds = draw_chance(draw, 20),
	};

	/* A blocking open of an empty drive waits for minutes. */
	if (!oracle->loaded || draw_chance(draw, 20))
		step.flags |= O_NONBLOCK;
	if (draw->themes & WITH_DEFAULTS && draw_chance(draw, 40))
		step.mode = below(draw, NR_MODES);
	return step;
}

static struct step draw_transfer(struct draw *draw, const struct oracle *oracle, enum call call)
{
	const struct drive *drive = oracle->drive;
	struct record next = records_peek(&oracle->next->records, 0);
	int size = oracle->block_bytes, count = draw_length(draw, drive);

	if (size) {
		if (!(draw_chance(draw, 10) &&
		      (call == CALL_WRITE || draw->themes & WITH_SPLIT_BLOCKS)))
			count = roundup(MIN(count, MIN(LARGE_BYTES, 600 * size)), size);
	} else if (call == CALL_READ && next.len && draw_chance(draw, 80)) {
		count = ONE_OF(draw, next.len, next.len, next.len - 1, next.len + 1,
			       MAX(next.len, drive->typical_bytes),
			       MAX(next.len, drive->typical_bytes));
	}
	return (struct step){
		.call = call,
		.count = draw_chance(draw, 2) ? 0 : count,
		.offset = draw_offset(draw),
	};
}

static int draw_distance(struct draw *draw)
{
	return ONE_OF(draw, 1, 1, 1, 1, 1, 1, 2, 2, 2, 3, below(draw, 10), below(draw, 50), 0,
		      -1 - below(draw, 3),
		      draw_chance(draw, 1) ? 0x1000001 : ONE_OF(draw, 1000, 0x7ffffd));
}

static int draw_options(struct draw *draw, const struct oracle *oracle)
{
	int how = ONE_OF(draw, MT_ST_SETBOOLEANS, MT_ST_SETBOOLEANS, MT_ST_CLEARBOOLEANS,
			 MT_ST_CLEARBOOLEANS, MT_ST_BOOLEANS);
	int bits = how == MT_ST_BOOLEANS ? below(draw, 0x10000) : 1 << below(draw, 16);

	/* The first floods the log; st cannot find its way once the second is taken away. */
	bits &= ~(MT_ST_DEBUGGING | MT_ST_CAN_PARTITIONS);
	if (how == MT_ST_BOOLEANS)
		bits |= oracle->drive_options & MT_ST_CAN_PARTITIONS;
	return how | bits;
}

static int draw_default(struct draw *draw)
{
	return ONE_OF(draw, below(draw, 3), 1,
		      MT_ST_DEF_BLKSIZE | ONE_OF(draw, 0, draw->block_bytes, ~MT_ST_OPTIONS),
		      MT_ST_DEF_BLKSIZE | ONE_OF(draw, 0, draw->block_bytes, ~MT_ST_OPTIONS),
		      MT_ST_DEF_DENSITY | ONE_OF(draw, 2, 0x13, 0x24, MT_ST_CLEAR_DEFAULT),
		      MT_ST_DEF_COMPRESSION | ONE_OF(draw, 0, 1, 0x20ff, MT_ST_CLEAR_DEFAULT),
		      MT_ST_DEF_DRVBUFFER | ONE_OF(draw, 0, 1, 1, MT_ST_CLEAR_DEFAULT),
		      MT_ST_WRITE_THRESHOLD | below(draw, 64),
		      ONE_OF(draw, MT_ST_SET_TIMEOUT, MT_ST_SET_LONG_TIMEOUT) | 600,
		      CLEANING_REQUEST | ONE_OF(draw, 0, 5, 21, 200), MT_ST_OPTIONS);
}

static int draw_count(struct draw *draw, const struct oracle *oracle, int op, unsigned int theme)
{
	switch (op) {
	case MTWEOF:
	case MTWEOFI:
	case MTWSM:
		return ONE_OF(draw, 1, 1, 1, 1, 1, 2, 3, 0);
	case MTSEEK:
		/* A seek that does not wait would leave its error to some later step. */
		return below(draw, oracle->next->records.nr +
				   (oracle_option(oracle, MT_ST_NOWAIT) ? 1 : 3));
	case MTSETBLK:
		return ONE_OF(draw, 0, 0, 0, draw->block_bytes, draw->block_bytes,
			      draw->block_bytes, SECTOR_BYTES, 1 + below(draw, 5000),
			      has_limit(oracle->drive) ? oracle->drive->max_block_bytes + 1 : 0);
	case MTSETDENSITY:
		return ONE_OF(draw, 0, 1, 2, 3, 0x13, 0x24, 0x60);
	case MTSETDRVBUFFER:
		if (theme == WITH_PARTITIONS)
			return MT_ST_SETBOOLEANS | MT_ST_CAN_PARTITIONS;
		return theme == WITH_OPTIONS ? draw_options(draw, oracle) : draw_default(draw);
	case MTSETPART:
		return ONE_OF(draw, 0, 0, 0, 0, 1, 1, 1, 1, 1, 2, 4, -1);
	case MTMKPART:
		/* A tape that is measured in records takes the size as a count of those. */
		if (oracle->partitions[0].max_records)
			return ONE_OF(draw, 0, 1, 100 + below(draw, 50), -100 - below(draw, 50));
		return ONE_OF(draw, 0, 1, 2, 2, 2);
	case MTERASE:
	case MTCOMPRESSION:
	case MTLOAD:
		return below(draw, 2);
	default:
		return draw_distance(draw);
	}
}

static const struct choice {
	int weight;
	enum call call;
	int op;
	unsigned int theme;
} choices[] = {
	{ 150, CALL_READ }, { 70, CALL_WRITE }, { 50, CALL_CLOSE },
	{ 110, CALL_GET }, { 50, CALL_POS },
	{ 30, CALL_MTOP, MTFSF }, { 30, CALL_MTOP, MTBSF },
	{ 12, CALL_MTOP, MTFSFM }, { 12, CALL_MTOP, MTBSFM },
	{ 30, CALL_MTOP, MTFSR }, { 40, CALL_MTOP, MTBSR },
	{ 20, CALL_MTOP, MTWEOF }, { 6, CALL_MTOP, MTWEOFI },
	{ 25, CALL_MTOP, MTREW }, { 25, CALL_MTOP, MTEOM }, { 25, CALL_MTOP, MTSEEK },
	{ 3, CALL_MTOP, MTRETEN }, { 2, CALL_MTOP, MTERASE }, { 5, CALL_MTOP, MTNOP },
	{ 20, CALL_MTOP, MTSETBLK }, { 3, CALL_MTOP, MTCOMPRESSION },
	{ 3, CALL_MTOP, MTLOCK }, { 4, CALL_MTOP, MTUNLOCK },
	{ 1, CALL_MTOP, MTRESET }, { 1, CALL_MTOP, MTTELL }, { 1, CALL_MTOP, MTRAS1 },
	{ 1, CALL_MTOP, MTRAS2 }, { 1, CALL_MTOP, MTRAS3 },
	{ 12, CALL_MTOP, MTWSM, WITH_SETMARKS },
	{ 10, CALL_MTOP, MTFSS, WITH_SETMARKS }, { 10, CALL_MTOP, MTBSS, WITH_SETMARKS },
	{ 5, CALL_MTOP, MTOFFL, WITH_UNLOADING }, { 5, CALL_MTOP, MTUNLOAD, WITH_UNLOADING },
	{ 5, CALL_MTOP, MTLOAD, WITH_UNLOADING },
	{ 40, CALL_MTOP, MTSETDRVBUFFER, WITH_OPTIONS },
	{ 25, CALL_MTOP, MTSETDRVBUFFER, WITH_DEFAULTS },
	{ 8, CALL_MTOP, MTSETDENSITY, WITH_DEFAULTS },
	{ 10, CALL_MTOP, MTSETDRVBUFFER, WITH_PARTITIONS },
	{ 4, CALL_MTOP, MTMKPART, WITH_PARTITIONS }, { 40, CALL_MTOP, MTSETPART, WITH_PARTITIONS },
};

/* What the state of things calls for, if anything. */
static bool draw_obvious(struct draw *draw, const struct oracle *oracle, struct choice *choice)
{
	const struct records *records = &oracle->next->records;
	bool at_end = records->pos == records->nr;

	if (!oracle_mode(oracle)->defined)
		*choice = (struct choice){ 30, CALL_MTOP, MTSETDRVBUFFER, WITH_OPTIONS };
	else if (!oracle->loaded)
		*choice = (struct choice){ 20, CALL_MTOP, MTLOAD };
	else if (draw->last.call == CALL_READ && !at_end)
		*choice = (struct choice){ 65, CALL_READ };
	else if (draw->last.call == CALL_WRITE && oracle->next->writing)
		*choice = (struct choice){ 65, CALL_WRITE };
	else if (draw->themes & WITH_PARTITIONS && oracle->nr_partitions == 1 &&
		 oracle_option(oracle, MT_ST_CAN_PARTITIONS) && oracle_writable(oracle))
		*choice = (struct choice){ 10, CALL_MTOP, MTMKPART };
	else if (oracle->reported && oracle_near_end(oracle->next, 0))
		*choice = (struct choice){ 50, CALL_WRITE };
	else
		*choice = (struct choice){ at_end ? 15 : 0, CALL_WRITE };
	return draw_chance(draw, choice->weight);
}

static bool fits(struct draw *draw, const struct oracle *oracle, const struct choice *choice)
{
	const struct records *records = &oracle->next->records;
	int access = oracle->opened.flags & O_ACCMODE;

	if (choice->theme && !(draw->themes & choice->theme))
		return false;
	/* The kernel refuses these before any driver sees them. */
	if (choice->call == CALL_READ)
		return access != O_WRONLY;
	if (choice->call == CALL_WRITE && access == O_RDONLY)
		return false;
	if (choice->op == MTSETPART)
		return oracle->loaded;
	/* Writing cuts the tape short, which leaves little to read. */
	if (choice->call == CALL_WRITE || choice->op == MTWEOF)
		return records->nr - records->pos < 4 || draw_chance(draw, 25);
	return true;
}

static struct choice draw_choice(struct draw *draw, const struct oracle *oracle)
{
	struct choice choice;
	int total = 0;

	if (draw_obvious(draw, oracle, &choice) &&
	    (choice.theme || fits(draw, oracle, &choice)))
		return choice;
	for (size_t i = 0; i < ARRAY_SIZE(choices); i++)
		total += choices[i].weight;
	for (;;) {
		const struct choice *next = choices;

		for (int ticket = below(draw, total); ticket >= next->weight; next++)
			ticket -= next->weight;
		if (fits(draw, oracle, next))
			return *next;
	}
}

struct step draw_step(struct draw *draw, const struct oracle *oracle)
{
	struct choice choice = oracle->open ? draw_choice(draw, oracle) : (struct choice){};
	struct step step = { .call = choice.call, .op = choice.op };

	if (step.call == CALL_OPEN)
		step = draw_open(draw, oracle);
	else if (step.call == CALL_READ || step.call == CALL_WRITE)
		step = draw_transfer(draw, oracle, step.call);
	else if (step.call == CALL_MTOP)
		step.count = draw_count(draw, oracle, step.op, choice.theme);
	if (oracle_needs_status(oracle, &step))
		step = (struct step){ CALL_GET };
	step.probe = oracle_needs_probe(oracle, &step);
	draw->last = step;
	return step;
}
