// SPDX-License-Identifier: GPL-2.0-only
/* The tests' host; see rig.h. */
#include <assert.h>
#include <dirent.h>
#include <endian.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <tools/qstsim/report.h>

#include "initiator.h"
#include "stubs.h"

#define SIMH_BAD	0x80000000
#define DISK_BLOCK	512

struct target *target;
struct target_cmd last;
uint8_t data[RIG_DATA_BYTES];

static struct sim_drive drives[SIM_MAX_DRIVES];
static unsigned int nr_drives;
static char paths[SIM_MAX_DRIVES][16];
static char directory[PATH_MAX];
static char text[4096];

void rig_enter(void)
{
	snprintf(directory, sizeof(directory), "%s/sim-scsi.XXXXXX", getenv("TMPDIR") ?: "/tmp");
	if (!mkdtemp(directory) || chdir(directory))
		abort();
}

uint64_t rig_leave(void)
{
	DIR *dir = opendir(".");

	for (unsigned int i = 0; i < nr_drives; i++) {
		target_destroy(target_by_id(i));
		bay_destroy(drives[i].cart);
	}
	for (struct dirent *entry = readdir(dir); entry; entry = readdir(dir))
		unlink(entry->d_name);
	closedir(dir);
	rmdir(directory);
	return report_nr_violations();
}

static void make_tape(const char *path, const char *words)
{
	FILE *file = fopen(path, "w");

	for (const char *word = words ?: ""; *word; word += strspn(word, " ")) {
		bool bad = *word == '!';
		uint32_t len = *word == 'M' ? 0 : atoi(word + bad + 1);
		uint32_t header = htole32(len | (bad ? SIMH_BAD : 0));

		fwrite(&header, sizeof(header), 1, file);
		for (uint32_t i = 0; i < len + len % 2; i++)
			fputc(word[bad], file);
		if (len)
			fwrite(&header, sizeof(header), 1, file);
		word += strcspn(word, " ");
	}
	fclose(file);
}

const char *image_in(const char *path)
{
	FILE *file = fopen(path, "r");
	char *end = text;
	uint32_t len;

	*end = '\0';
	while (file && fread(&len, sizeof(len), 1, file) && len != UINT32_MAX) {
		len = le32toh(len);
		if (len) {
			end += sprintf(end, " %c%u", fgetc(file), len);
			fseek(file, len + len % 2 - 1 + sizeof(len), SEEK_CUR);
		} else {
			end += sprintf(end, " M");
		}
		assert(end < text + sizeof(text) - 16);
	}
	if (file)
		fclose(file);
	return text + !!*text;
}

const char *image(void)
{
	return image_in(paths[target->drive->index]);
}

/* One letter a block. */
void make_disk(const char *path, const char *blocks)
{
	FILE *file = fopen(path, "w");

	for (size_t i = 0; i < strlen(blocks) * DISK_BLOCK; i++)
		fputc(blocks[i / DISK_BLOCK], file);
	fclose(file);
}

const char *disk_blocks(const char *path)
{
	FILE *file = fopen(path, "r");
	char block[DISK_BLOCK], *end = text;

	while (fread(block, sizeof(block), 1, file))
		*end++ = block[DISK_BLOCK - 1];
	*end = '\0';
	fclose(file);
	return text;
}

static void insert(struct sim_drive *drive, const struct setup *setup)
{
	static unsigned int nr_tapes;
	struct bay_request order = {
		.read_only = setup->read_only,
		.capacity_bytes = setup->capacity,
	};

	sprintf(paths[drive->index], "%u.tap", nr_tapes++);
	strcpy(order.path, paths[drive->index]);
	make_tape(order.path, setup->tape);
	if (bay_change(drive->cart, &order))
		abort();
}

void power_on(struct setup setup)
{
	const struct target_model *const *model = target_models;
	struct sim_drive *drive = &drives[nr_drives];

	while (strcmp((*model)->name, setup.model))
		model++;
	drive->index = nr_drives++;
	drive->timed = setup.timed;
	drive->cart = bay_create();
	for (size_t i = 0; i < ARRAY_SIZE(setup.set) && setup.set[i]; i++)
		drive->settings[drive->nr_settings++] = setup.set[i];
	insert(drive, &setup);
	target = target_create(*model, drive);
	assert(target);
	if (!setup.cold)
		run("00 00 00 00 00 00");
}

void change_tape(const char *tape)
{
	insert(target->drive, &(struct setup){ .tape = tape });
}

void fault(enum fault_kind kind, uint64_t object)
{
	struct bay_request order = { .nr_faults = 1, .faults = { { kind, object } } };

	if (bay_change(target->drive->cart, &order))
		abort();
}

void reset(enum target_reset kind)
{
	target->model->reset(target, kind);
}

static size_t parse_hex(const char *hex, uint8_t *bytes)
{
	size_t len = 0;

	while (hex[strspn(hex, " ")])
		bytes[len++] = strtoul(hex, (char **)&hex, 16);
	return len;
}

static const char *to_hex(const uint8_t *bytes, size_t len)
{
	char *end = text;

	assert(3 * len < sizeof(text));
	*end = '\0';
	for (size_t i = 0; i < len; i++)
		end += sprintf(end, i ? " %02x" : "%02x", bytes[i]);
	return text;
}

static const char *describe_sense(void)
{
	const uint8_t *sense = last.sense;
	int code_at = strncmp(target->model->name, "tdc", 3) ? 12 : 14;
	uint32_t info;

	if (last.sense_len < 8)
		return to_hex(sense, last.sense_len);
	memcpy(&info, sense + 3, sizeof(info));
	sprintf(text, "%02x %02x %d %02x/%02x", sense[0], sense[2], (int32_t)be32toh(info),
		sense[code_at], sense[code_at + 1]);
	return text;
}

const char *execute(const uint8_t *cdb, enum target_direction direction, size_t len)
{
	last = (struct target_cmd){
		.cdb_len = target->model->atapi ? 12 : cdb[0] < 0x20 ? 6 : 10,
		.direction = direction,
		.data = len ? data : NULL,
		.len = len,
	};
	memcpy(last.cdb, cdb, last.cdb_len);
	target_execute(target, &last);
	if (last.end_ns == TARGET_NEVER)
		return "hang";
	wait_until(last.end_ns);
	if (last.dropped || last.overrun)
		return last.dropped ? "dropped" : "overrun";
	if (last.status == TARGET_CHECK_CONDITION)
		return describe_sense();
	if (last.status == TARGET_BUSY)
		return "busy";
	return last.status == TARGET_GOOD ? "good" : "conflict";
}

static const char *execute_hex(const char *hex, enum target_direction direction, size_t len)
{
	uint8_t cdb[TARGET_CDB_BYTES] = {};

	parse_hex(hex, cdb);
	return execute(cdb, direction, len);
}

const char *run(const char *cdb)
{
	return execute_hex(cdb, TARGET_NO_DATA, 0);
}

const char *in(const char *cdb, size_t len)
{
	memset(data, 0xee, len);
	return execute_hex(cdb, TARGET_DATA_IN, len);
}

const char *out_data(const char *cdb, size_t len)
{
	return execute_hex(cdb, TARGET_DATA_OUT, len);
}

const char *out(const char *cdb, const char *hex)
{
	return out_data(cdb, parse_hex(hex, data));
}

const char *out_fill(const char *cdb, char fill, size_t len)
{
	memset(data, fill, len);
	return out_data(cdb, len);
}

const char *got(void)
{
	return to_hex(data, last.done);
}

const char *got_at(size_t offset, size_t len)
{
	return offset + len <= last.done ? to_hex(data + offset, len) : "too short";
}

const char *got_text(size_t offset, size_t len)
{
	if (offset + len > last.done)
		return "too short";
	*(char *)mempcpy(text, data + offset, len) = '\0';
	return text;
}

const char *sense_at(size_t offset, size_t len)
{
	return offset + len <= last.sense_len ? to_hex(last.sense + offset, len) : "too short";
}
