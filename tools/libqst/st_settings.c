// SPDX-License-Identifier: LGPL-2.1-or-later
/* The settings that mt has, under st. They have the same names and values as under qst. */
#include <errno.h>
#include <linux/mtio.h>
#include <string.h>

#include "call.h"
#include "failure.h"
#include "st.h"
#include "value.h"

enum { DENSITY, BLOCK_SIZE, BUFFERING, COMPRESSION, NR_SETTINGS };

static const struct qst_setting settings[NR_SETTINGS] = {
	[DENSITY] = {
		.name = "density", .max = UINT8_MAX,
		.help = "the density code that the drive writes with",
		.choices = {
			{ 0x00, "default" }, { 0x01, "800bpi" }, { 0x02, "1600bpi" },
			{ 0x03, "6250bpi" }, { 0x04, "QIC-11" }, { 0x05, "QIC-24" },
			{ 0x06, "3200bpi" }, { 0x0f, "QIC-120" }, { 0x10, "QIC-150" },
			{ 0x11, "QIC-320" }, { 0x12, "QIC-1350" }, { 0x13, "DDS" },
		},
	},
	[BLOCK_SIZE] = {
		.name = "block-size", .min = 1, .max = MT_ST_BLKSIZE_MASK, .unit = "bytes",
		.help = "how long each block is",
		.choices = { { 0, "variable" } },
	},
	[BUFFERING] = {
		.name = "buffering", .max = 2,
		.help = "whether a write ends once the data is in the drive's buffer",
		.choices = { { 0, "off" }, { 1, "on" } },
	},
	[COMPRESSION] = {
		.name = "compression", .max = 1, .flags = QST_SETTING_CHOICES_ONLY,
		.help = "whether data is compressed as it is written",
		.choices = { { 0, "off" }, { 1, "on" } },
	},
};

static const short operations[NR_SETTINGS] = {
	[DENSITY] = MTSETDENSITY,
	[BLOCK_SIZE] = MTSETBLK,
	[BUFFERING] = MTSETDRVBUFFER,
	[COMPRESSION] = MTCOMPRESSION,
};

/* Fill in all but the value. It goes by @name, or by @index if the name is empty. */
static int describe(struct qst_setting *setting, const char *name, uint32_t index)
{
	for (uint32_t i = 0; i < NR_SETTINGS; i++) {
		if (name[0] ? strcmp(name, settings[i].name) : i != index)
			continue;
		*setting = settings[i];
		setting->index = i;
		setting->flags |= QST_SETTING_WRITABLE;
		while (setting->choices[setting->nr_choices].name[0])
			setting->nr_choices++;
		return 0;
	}
	return libqst_fail_errno(ENOENT);
}

const char *libqst_st_density_name(uint32_t code)
{
	for (const struct qst_choice *choice = settings[DENSITY].choices; choice->name[0]; choice++)
		if (code && choice->value == code)
			return choice->name;
	return "";
}

int libqst_st_get_setting(struct qst_drive *drive, struct qst_setting *setting)
{
	struct mtget mt;

	if (describe(setting, setting->name, setting->index) ||
	    libqst_ioctl(drive, VIA_TAPE, MTIOCGET, &mt))
		return -1;
	if (setting->index == DENSITY && GMT_ONLINE(mt.mt_gstat))
		setting->value = (mt.mt_dsreg & MT_ST_DENSITY_MASK) >> MT_ST_DENSITY_SHIFT;
	else if (setting->index == BLOCK_SIZE && GMT_ONLINE(mt.mt_gstat))
		setting->value = (mt.mt_dsreg & MT_ST_BLKSIZE_MASK) >> MT_ST_BLKSIZE_SHIFT;
	else
		setting->flags |= QST_SETTING_UNAVAILABLE;
	return 0;
}

int libqst_st_set_setting(struct qst_drive *drive, const struct qst_change *change)
{
	struct qst_setting setting;
	struct mtop op;

	if (describe(&setting, change->name, 0))
		return -1;
	if (change->flags)
		return libqst_fail_under_st("save a setting, or change one until close");
	if (libqst_value_check(&setting, change->value))
		return -1;
	op = (struct mtop){ .mt_op = operations[setting.index], .mt_count = change->value };
	return libqst_ioctl(drive, VIA_TAPE, MTIOCTOP, &op);
}
