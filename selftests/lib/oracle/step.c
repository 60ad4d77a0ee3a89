// SPDX-License-Identifier: GPL-2.0-only
/* Making the calls, and describing them. */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <selftests/lib/syscall.h>

#include "step.h"

#define POOL_BYTES	(STEP_MAX_BYTES + POOL_OFFSETS * POOL_ALIGNMENT)
#define PAGE_BYTES	4096
#define JOURNAL_STEPS	24

/* Knuth's 64-bit linear congruential generator; only the high bits are good. */
static uint32_t next_random(uint64_t *state)
{
	*state = *state * 6364136223846793005ULL + 1442695040888963407ULL;
	return *state >> 32;
}

uint32_t random_below(uint64_t *state, uint32_t limit)
{
	return (uint64_t)next_random(state) * limit >> 32;
}

static void *allocate(size_t size)
{
	void *memory = aligned_alloc(PAGE_BYTES, size);

	if (!memory)
		err(1, "buffer");
	return memory;
}

const uint8_t *pool(void)
{
	static uint32_t *words;
	uint64_t state = 1;

	if (!words) {
		words = allocate(POOL_BYTES);
		for (size_t i = 0; i < POOL_BYTES / sizeof(*words); i++)
			words[i] = next_random(&state);
	}
	return (const uint8_t *)words;
}

static int open_node(const struct player *player, bool rewinds, int flags)
{
	static const char *const suffixes[] = { "", "l", "m", "a" };
	char path[64];

	snprintf(path, sizeof(path), "/dev/%s%s%s", rewinds ? "" : "n", player->name,
		 suffixes[player->mode]);
	return open(path, flags | O_CLOEXEC);
}

static long get_status(int fd, struct outcome *out)
{
	long ret = result(ioctl(fd, MTIOCGET, &out->status));

	out->has_status = !ret;
	return ret;
}

static void get_address(int fd, struct outcome *out)
{
	struct mtpos pos;

	out->has_address = true;
	out->address = ioctl(fd, MTIOCPOS, &pos) ? -errno : pos.mt_blkno;
}

static long call(struct player *player, const struct step *step, struct outcome *out)
{
	struct mtop op = { step->op, step->count };
	int fd = player->fd;

	switch (step->call) {
	case CALL_OPEN:
		player->mode = step->mode;
		player->fd = open_node(player, step->rewinds, step->flags);
		return player->fd < 0 ? -errno : 0;
	case CALL_CLOSE:
		player->fd = -1;
		return result(close(fd));
	case CALL_READ:
		player->buf = player->buf ?: allocate(STEP_MAX_BYTES);
		out->data = player->buf;
		return result(read(fd, player->buf, step->count));
	case CALL_WRITE:
		return result(write(fd, pool() + step->offset, step->count));
	case CALL_MTOP:
		return result(ioctl(fd, MTIOCTOP, &op));
	case CALL_GET:
		return get_status(fd, out);
	case CALL_POS:
		get_address(fd, out);
		return 0;
	}
	abort();
}

struct outcome step_play(struct player *player, const struct step *step)
{
	struct outcome out = {};
	int fd;

	out.ret = call(player, step, &out);
	if (!step->probe)
		return out;
	fd = player->fd < 0 ? open_node(player, false, O_RDONLY | O_NONBLOCK) : player->fd;
	get_status(fd, &out);
	get_address(fd, &out);
	if (fd != player->fd)
		close(fd);
	return out;
}

static struct entry {
	struct step step;
	struct outcome outcomes[2];
	int nr_outcomes;
	const char *note;
} journal[JOURNAL_STEPS];
static unsigned int nr_entries;

void journal_clear(void)
{
	nr_entries = 0;
}

void journal_add(const struct step *step, const struct outcome *first,
		 const struct outcome *second)
{
	journal[nr_entries++ % JOURNAL_STEPS] = (struct entry){
		*step, { *first, *(second ?: first) }, second ? 2 : 1
	};
}

void journal_note(const char *text)
{
	journal[nr_entries++ % JOURNAL_STEPS] = (struct entry){ .note = text };
}

static const char *op_name(unsigned int op)
{
	static const char *const names[] = {
		[MTFSF] = "FSF", [MTBSF] = "BSF", [MTFSR] = "FSR", [MTBSR] = "BSR",
		[MTWEOF] = "WEOF", [MTREW] = "REW", [MTOFFL] = "OFFL", [MTNOP] = "NOP",
		[MTRETEN] = "RETEN", [MTBSFM] = "BSFM", [MTFSFM] = "FSFM", [MTEOM] = "EOM",
		[MTERASE] = "ERASE", [MTSETBLK] = "SETBLK", [MTSETDENSITY] = "SETDENSITY",
		[MTSEEK] = "SEEK", [MTSETDRVBUFFER] = "SETDRVBUFFER", [MTFSS] = "FSS",
		[MTBSS] = "BSS", [MTWSM] = "WSM", [MTLOCK] = "LOCK", [MTUNLOCK] = "UNLOCK",
		[MTLOAD] = "LOAD", [MTUNLOAD] = "UNLOAD", [MTCOMPRESSION] = "COMPRESSION",
		[MTSETPART] = "SETPART", [MTMKPART] = "MKPART", [MTWEOFI] = "WEOFI",
	};

	return op <= MTWEOFI && names[op] ? names[op] : "unknown";
}

static void print_step(const struct step *step)
{
	static const char *const calls[] = { "open", "close", "read", "write", "", "GET", "POS" };

	printf("%s", calls[step->call]);
	if (step->call == CALL_OPEN)
		printf(" mode %u%s flags %#o", step->mode, step->rewinds ? " rewinding" : "",
		       step->flags);
	else if (step->call == CALL_MTOP)
		printf(step->op == MTSETDRVBUFFER ? "%s %#x" : "%s %d", op_name(step->op),
		       step->count);
	else if (step->call == CALL_READ || step->call == CALL_WRITE)
		printf(" %d", step->count);
}

static void print_number(long number)
{
	if (number < 0)
		printf(" %s", strerrorname_np(-number));
	else
		printf(" %ld", number);
}

static void print_outcome(const struct outcome *out)
{
	const struct mtget *status = &out->status;

	print_number(out->ret);
	if (out->has_status)
		printf(" at %ld/%d/%d gstat %lx dsreg %lx", status->mt_resid, status->mt_fileno,
		       status->mt_blkno, status->mt_gstat, status->mt_dsreg);
	if (out->has_address) {
		printf(" address");
		print_number(out->address);
	}
}

void journal_print(void)
{
	for (unsigned int i = nr_entries > JOURNAL_STEPS ? nr_entries - JOURNAL_STEPS : 0;
	     i < nr_entries; i++) {
		const struct entry *entry = &journal[i % JOURNAL_STEPS];

		printf("# %4u ", i);
		if (entry->note)
			printf("%s", entry->note);
		else
			print_step(&entry->step);
		for (int side = 0; side < entry->nr_outcomes; side++) {
			printf(side ? " |" : ":");
			print_outcome(&entry->outcomes[side]);
		}
		printf("\n");
	}
}
