// SPDX-License-Identifier: GPL-2.0-only
/*
 * The names and limits of the members of &struct qst_scsi_quirks. The names are permanent,
 * because owners keep them in a file. qstctl has the text that explains each.
 */
#include <linux/nospec.h>
#include <linux/sizes.h>

#include "profiles/table.h"
#include "quirks.h"

#define MAX_TIMEOUT_S	1000000
#define MAX_BLOCK_BYTES	(SZ_16M - 1)

/**
 * struct quirk_def - one quirk
 * @name: for the owner
 * @lack: the bit of &qst_scsi_quirks.lacks that "no" sets, or else 0
 * @offset: without @lack, where its number is in &struct qst_scsi_quirks
 * @min: the least value
 * @max: the greatest value
 * @value_names: as in &struct qst_quirk, or NULL
 */
struct quirk_def {
	const char *name;
	u32 lack;
	u32 offset;
	u32 min;
	u32 max;
	const char *value_names;
};

#define FEATURE(name, lack)	{ name, lack, 0, 0, 1, "no yes" }
#define NUMBER(name, member, ...) \
	{ name, 0, offsetof(struct qst_scsi_quirks, member), __VA_ARGS__ }

static const struct quirk_def defs[] = {
	[QST_QUIRK_PROFILE] = { "profile" },
	[QST_QUIRK_ATAPI] = NUMBER("atapi", atapi, 0, QST_ATAPI_YES, "auto no yes"),
	FEATURE("space-blocks", QST_LACKS_SPACE_BLOCKS),
	FEATURE("space-back-blocks", QST_LACKS_BACK_BLOCKS),
	FEATURE("space-back-filemarks", QST_LACKS_BACK_FILEMARKS),
	FEATURE("space-to-end", QST_LACKS_SPACE_TO_EOD),
	FEATURE("space-residues", QST_LACKS_SPACE_RESIDUES),
	FEATURE("can-bsr", QST_LACKS_CAN_BSR),
	FEATURE("addresses", QST_LACKS_ADDRESSES),
	FEATURE("device-addresses", QST_LACKS_DEVICE_ADDRESSES),
	FEATURE("verify-position", QST_LACKS_OPTIONAL_TELL),
	NUMBER("first-address", first_address, 0, 1),
	FEATURE("end-mark", QST_LACKS_END_MARK),
	NUMBER("closing-filemarks", closing_filemarks, 1, 2),
	NUMBER("room-after-warning", reserve_bytes, 0, SZ_1G),
	FEATURE("buffered-mode", QST_LACKS_BUFFERING),
	NUMBER("block-size", block_size, 0, MAX_BLOCK_BYTES),
	NUMBER("max-transfer", max_transfer_bytes, 0, SZ_16M),
	FEATURE("block-limits", QST_LACKS_BLOCK_LIMITS),
	FEATURE("sili", QST_LACKS_SILI),
	FEATURE("detects-density", QST_LACKS_DENSITY_DETECTION),
	NUMBER("reports-tape-density", reports_tape_density, 0, 1, "no yes"),
	FEATURE("mode-sense", QST_LACKS_MODE_SENSE),
	FEATURE("page-format", QST_LACKS_PAGE_FORMAT),
	FEATURE("page-values", QST_LACKS_PAGE_VALUES),
	FEATURE("saved-pages", QST_LACKS_SAVED_PAGES),
	NUMBER("vendor-mode-bytes", vendor_mode_bytes, 0, 64),
	FEATURE("compression", QST_LACKS_COMPRESSION),
	FEATURE("partitions", QST_LACKS_PARTITIONS),
	FEATURE("setmarks", QST_LACKS_SETMARKS),
	FEATURE("lock", QST_LACKS_LOCK),
	FEATURE("loader", QST_LACKS_LOADER),
	FEATURE("immediate-erase", QST_LACKS_IMMEDIATE_ERASE),
	FEATURE("tape-copy", QST_LACKS_TAPE_COPY),
	FEATURE("capacity-log", QST_LACKS_CAPACITY_LOG),
	NUMBER("capacity-unit", capacity_unit, 0, SZ_1M),
	NUMBER("sense-layout", sense_layout, 0, QST_SENSE_EXABYTE,
	       "standard retry-count emulex exabyte"),
	FEATURE("dsc", QST_LACKS_DSC),
	FEATURE("empty-read", QST_LACKS_EMPTY_READ),
	NUMBER("timeout", timeout_s, 1, MAX_TIMEOUT_S),
	NUMBER("long-timeout", long_timeout_s, 1, MAX_TIMEOUT_S),
	NUMBER("erase-timeout", erase_timeout_s, 1, MAX_TIMEOUT_S),
	NUMBER("load-wait", load_wait_s, 0, 3600),
};

static_assert(ARRAY_SIZE(defs) <= QST_SCSI_MAX_QUIRKS);

static u32 value_of(const struct qst_scsi_quirks *quirks, const struct quirk_def *def)
{
	if (def->lack)
		return !(READ_ONCE(quirks->lacks) & def->lack);
	return READ_ONCE(*(const u32 *)((const u8 *)quirks + def->offset));
}

static void set_value(struct qst_scsi_quirks *quirks, const struct quirk_def *def, u32 value)
{
	if (!def->lack)
		*(u32 *)((u8 *)quirks + def->offset) = value;
	else if (value)
		quirks->lacks &= ~def->lack;
	else
		quirks->lacks |= def->lack;
}

/* Add what @more lacks to @quirks, and take over each of its numbers that is not 0. */
void qst_quirks_merge(struct qst_scsi_quirks *quirks, const struct qst_scsi_quirks *more)
{
	quirks->lacks |= more->lacks;
	for (int i = QST_QUIRK_ATAPI; i < ARRAY_SIZE(defs); i++)
		if (!defs[i].lack && value_of(more, &defs[i]))
			set_value(quirks, &defs[i], value_of(more, &defs[i]));
}

/* Change each of @quirks that the owner has set. */
void qst_quirks_apply_chosen(const struct qst_scsi *scsi, struct qst_scsi_quirks *quirks)
{
	for (int i = QST_QUIRK_ATAPI; i < ARRAY_SIZE(defs); i++)
		if (scsi->identity.chosen[i] != QST_QUIRK_DEFAULT)
			set_value(quirks, &defs[i], scsi->identity.chosen[i]);
}

static void describe_profile(const struct qst_scsi *scsi, struct qst_quirk *quirk)
{
	const struct qst_scsi_family *family;
	size_t len = 0;

	for (int i = 0; (family = qst_scsi_family_at(i)); i++) {
		if (!strcmp(family->name, READ_ONCE(scsi->identity.family)->name))
			quirk->value = i;
		if (!strcmp(family->name, READ_ONCE(scsi->identity.named)->name))
			quirk->default_value = i;
		quirk->max = i;
		len += scnprintf(quirk->value_names + len, sizeof(quirk->value_names) - len,
				 "%s%s", i ? " " : "", family->name);
	}
}

/* This is &qst_drive_ops.get_quirk. */
bool qst_scsi_get_quirk(struct qst_drive *drive, struct qst_quirk *quirk)
{
	const struct qst_scsi *scsi = to_scsi(drive);
	const struct quirk_def *def;
	u32 index = quirk->index;

	if (index >= ARRAY_SIZE(defs))
		return false;
	index = array_index_nospec(index, ARRAY_SIZE(defs));
	def = &defs[index];
	strscpy(quirk->name, def->name, sizeof(quirk->name));
	if (READ_ONCE(scsi->identity.chosen[index]) != QST_QUIRK_DEFAULT)
		quirk->flags = QST_QUIRK_CHANGED;
	if (index == QST_QUIRK_PROFILE) {
		describe_profile(scsi, quirk);
		return true;
	}
	quirk->value = value_of(&scsi->quirks, def);
	quirk->default_value = value_of(&scsi->identity.defaults, def);
	quirk->min = def->min;
	quirk->max = def->max;
	strscpy(quirk->value_names, def->value_names ?: "", sizeof(quirk->value_names));
	return true;
}
