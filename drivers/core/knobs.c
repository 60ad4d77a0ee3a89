// SPDX-License-Identifier: GPL-2.0-only
/*
 * Settings by name, and raw mode pages.
 *
 * The first settings are the core's and mean what mt's do; the rest are the
 * back end's. A value is checked before the drive sees it. What the back end has
 * taken is remembered, and sent again in the same order whenever the drive may
 * have forgotten it, unless that would erase a tape.
 */
#include <linux/capability.h>
#include <linux/sizes.h>
#include <linux/slab.h>
#include <linux/string.h>

#include "core.h"

#define MAX_PAGE_CODE		0x3f
#define FIRST_PARTITION_PAGE	0x11
#define LAST_PARTITION_PAGE	0x14

/* A knob's value, or with no knob a page. */
struct remembered {
	struct list_head link;
	const struct qst_setting_def *knob;
	s64 value;
	struct qst_page page;
};

enum core_knob {
	KNOB_DENSITY,
	KNOB_BLOCK_SIZE,
	KNOB_BUFFERING,
	KNOB_COMPRESSION,
	KNOB_RING_SIZE,
	KNOB_CAPACITY,
	NR_CORE_KNOBS
};

static const struct qst_choice standard_densities[] = {
	{ 0x00, "default" }, { 0x01, "800bpi" }, { 0x02, "1600bpi" }, { 0x03, "6250bpi" },
	{ 0x04, "QIC-11" }, { 0x05, "QIC-24" }, { 0x06, "3200bpi" }, { 0x0f, "QIC-120" },
	{ 0x10, "QIC-150" }, { 0x11, "QIC-320" }, { 0x12, "QIC-1350" }, { 0x13, "DDS" }, {}
};

static const struct qst_choice on_off[] = { { 0, "off" }, { 1, "on" }, {} };
static const struct qst_choice any_length[] = { { 0, "variable" }, {} };
static const struct qst_choice not_stated[] = { { 0, "unknown" }, {} };

static const struct qst_setting_def core_knobs[NR_CORE_KNOBS] = {
	[KNOB_DENSITY] = {
		.name = "density", .max = U8_MAX,
		.help = "the format in which the tape is written",
	},
	[KNOB_BLOCK_SIZE] = {
		.name = "block-size", .unit = "bytes",
		.help = "the length of each block",
	},
	[KNOB_BUFFERING] = {
		.name = "buffering", .max = 2, .choices = on_off,
		.help = "whether the drive acknowledges a write before it is on the tape",
	},
	[KNOB_COMPRESSION] = {
		.name = "compression", .max = 1, .choices = on_off,
		.flags = QST_SETTING_CHOICES_ONLY,
		.help = "whether the drive compresses what it writes",
	},
	[KNOB_RING_SIZE] = {
		.name = "ring-size", .unit = "bytes", .max = QST_MAX_RING_BYTES,
		.help = "the most that the driver reads ahead or writes behind",
	},
	[KNOB_CAPACITY] = {
		.name = "capacity", .unit = "bytes", .max = S64_MAX, .choices = not_stated,
		.help = "what a cartridge surely holds; lets the driver write far behind",
	},
};

const struct qst_choice *qst_densities(const struct qst_tape *tape)
{
	return qst_controls_of(tape)->densities ?: standard_densities;
}

/* Fit a knob of the core's to this drive. */
static void tailor(struct qst_tape *tape, struct qst_setting_def *knob)
{
	const struct qst_medium *medium = &tape->drive.medium;
	u32 limit = tape->drive.traits.max_transfer_bytes;

	if (knob->id == KNOB_DENSITY) {
		knob->choices = qst_densities(tape);
		if (qst_controls_of(tape)->only_densities)
			knob->flags |= QST_SETTING_CHOICES_ONLY;
	} else if (knob->id == KNOB_BLOCK_SIZE) {
		knob->min = max(medium->min_block, 1U);
		knob->max = min(medium->max_block ?: limit, limit);
		if (knob->min != knob->max)
			knob->choices = any_length;
	}
}

/*
 * Find a setting by @name, or by *index if that is empty. A back end's knob is
 * returned as it is, and one of the core's is built in @space.
 */
static const struct qst_setting_def *find(struct qst_tape *tape, const char *name, u32 *index,
				   struct qst_setting_def *space)
{
	const struct qst_setting_def *knob;
	u32 i = 0, id;

	for (id = 0; id < NR_CORE_KNOBS; id++) {
		if (id == KNOB_COMPRESSION && !tape->drive.ops->set_compression)
			continue;
		if (*name ? !strcmp(name, core_knobs[id].name) : i == *index) {
			*space = core_knobs[id];
			space->id = id;
			tailor(tape, space);
			*index = i;
			return space;
		}
		i++;
	}
	for (knob = qst_controls_of(tape)->settings; knob && knob->name; knob++, i++) {
		if (*name ? !strcmp(name, knob->name) : i == *index) {
			*index = i;
			return knob;
		}
	}
	return NULL;
}

/* Returns false if the value is not known. */
static bool get_own(struct qst_tape *tape, enum core_knob id, s64 *value)
{
	const struct qst_format *format = &tape->drive.medium.format;
	const s64 values[] = {
		[KNOB_DENSITY] = format->density,
		[KNOB_BLOCK_SIZE] = format->block_size,
		[KNOB_BUFFERING] = format->buffering,
		[KNOB_COMPRESSION] = tape->chosen.compression,
		[KNOB_RING_SIZE] = READ_ONCE(tape->stream.limit_bytes),
		[KNOB_CAPACITY] = atomic64_read(&tape->stream.capacity_bytes),
	};

	*value = values[id];
	return *value != QST_UNKNOWN && (id >= KNOB_RING_SIZE || qst_is_ready(tape));
}

static int set_own(struct qst_tape *tape, enum core_knob id, s64 value)
{
	static int (* const setters[])(struct qst_tape *tape, int value) = {
		[KNOB_DENSITY] = qst_set_density,
		[KNOB_BLOCK_SIZE] = qst_set_block_size,
		[KNOB_BUFFERING] = qst_set_buffering,
		[KNOB_COMPRESSION] = qst_set_compression,
	};

	if (id == KNOB_RING_SIZE)
		WRITE_ONCE(tape->stream.limit_bytes, value);
	else if (id == KNOB_CAPACITY)
		atomic64_set(&tape->stream.capacity_bytes, value);
	else
		return qst_need_cartridge(tape) ?: setters[id](tape, value);
	return 0;
}

int qst_get_setting(struct qst_tape *tape, void *arg)
{
	struct qst_setting *setting = arg;
	const struct qst_choice *choice;
	const struct qst_setting_def *knob;
	struct qst_setting_def own;
	u32 index = setting->index;
	u64 start_ns;
	bool known;
	int err = qst_take_drive(tape);

	if (err)
		return err;
	knob = find(tape, setting->name, &index, &own);
	if (!knob)
		return -ENOENT;
	*setting = (struct qst_setting){ .index = index, .min = knob->min, .max = knob->max };
	strscpy(setting->name, knob->name, sizeof(setting->name));
	strscpy(setting->unit, knob->unit ?: "", sizeof(setting->unit));
	strscpy(setting->help, knob->help, sizeof(setting->help));
	for (choice = knob->choices;
	     choice && choice->name[0] && setting->nr_choices < QST_MAX_CHOICES; choice++)
		setting->choices[setting->nr_choices++] = *choice;

	if (knob == &own) {
		known = get_own(tape, own.id, &setting->value);
	} else {
		start_ns = qst_cmd_begin(tape);
		known = !qst_cmd_end(tape, "get", start_ns,
				     knob->get(&tape->drive, knob, &setting->value));
	}
	if (!known)
		setting->value = 0;
	setting->flags = knob->flags | (known ? 0 : QST_SETTING_UNAVAILABLE) |
			 (knob == &own || knob->set ? QST_SETTING_WRITABLE : 0);
	return 0;
}

static int check_value(struct qst_tape *tape, const struct qst_setting_def *knob, s64 value)
{
	bool ranged = !(knob->flags & QST_SETTING_CHOICES_ONLY);
	const struct qst_choice *choice;
	char list[160] = "";
	size_t len = 0;

	if (ranged && value >= knob->min && value <= knob->max)
		return 0;
	if (ranged)
		len = scnprintf(list, sizeof(list), "%lld to %lld", knob->min, knob->max);
	for (choice = knob->choices; choice && choice->name[0]; choice++) {
		if (choice->value == value)
			return 0;
		len += scnprintf(list + len, sizeof(list) - len, "%s%s", len ? ", " : "",
				 choice->name);
	}
	return qst_refuse(tape, -ERANGE, "%s cannot be %lld; it takes %s", knob->name, value, list);
}

static enum qst_event turn(struct qst_tape *tape, const struct qst_setting_def *knob, s64 value, bool save)
{
	u64 start_ns = qst_cmd_begin(tape);

	return qst_cmd_end(tape, "set", start_ns, knob->set(&tape->drive, knob, value, save));
}

/* Put @entry last, in place of any older one for the same thing. */
static void remember(struct qst_tape *tape, struct remembered *entry)
{
	struct remembered *old;

	list_for_each_entry(old, &tape->remembered, link) {
		if (old->knob == entry->knob && old->page.code == entry->page.code) {
			list_del(&old->link);
			kfree(old);
			break;
		}
	}
	list_add_tail(&entry->link, &tape->remembered);
}

static int set_destructive(struct qst_tape *tape, const struct qst_setting_def *knob, s64 value, bool save)
{
	int err = qst_need_writable(tape) ?: qst_may_write(tape) ?: qst_take_tape_rewound(tape) ?:
		  qst_control_errno(tape, turn(tape, knob, value, save), knob->name);

	if (!err) {
		qst_forget_partitions(tape);
		qst_map_clear(tape);
	}
	return err;
}

static int set_drives(struct qst_tape *tape, const struct qst_setting_def *knob, s64 value, bool save)
{
	struct remembered *entry;
	int err;

	if (knob->flags & QST_SETTING_DESTROYS)
		return set_destructive(tape, knob, value, save);
	entry = kzalloc(sizeof(*entry), GFP_KERNEL);
	if (!entry)
		return -ENOMEM;
	err = qst_control_errno(tape, turn(tape, knob, value, save), knob->name);
	if (err) {
		kfree(entry);
		return err;
	}
	entry->knob = knob;
	entry->value = value;
	remember(tape, entry);
	return 0;
}

int qst_set_setting(struct qst_tape *tape, void *arg)
{
	const struct qst_change *change = arg;
	bool save = change->flags & QST_CHANGE_SAVE;
	const struct qst_setting_def *knob;
	struct qst_setting_def own;
	u32 index = U32_MAX;
	int err;

	if (change->flags & ~QST_CHANGE_SAVE)
		return -EINVAL;
	knob = find(tape, change->name, &index, &own);
	if (!knob)
		return -ENOENT;
	if (knob != &own && !knob->set)
		return qst_refuse(tape, -EOPNOTSUPP, "%s can only be read", knob->name);
	if (save && !(knob->flags & QST_SETTING_SAVEABLE))
		return qst_refuse(tape, -EOPNOTSUPP, "the drive cannot save %s", knob->name);
	/* As for MTSETDRVBUFFER: these take kernel memory, or put later users' data at risk. */
	if (knob == &own && (own.id == KNOB_BUFFERING || own.id >= KNOB_RING_SIZE) &&
	    !capable(CAP_SYS_ADMIN))
		return qst_refuse(tape, -EPERM, "setting %s needs CAP_SYS_ADMIN", knob->name);

	err = (save ? qst_need_writable(tape) : 0) ?: check_value(tape, knob, change->value) ?:
	      qst_take_drive(tape) ?: qst_step_back_if_easy(tape);
	if (err)
		return err;
	return knob == &own ? set_own(tape, own.id, change->value) :
			      set_drives(tape, knob, change->value, save);
}

int qst_get_page(struct qst_tape *tape, void *arg)
{
	struct qst_page *page = arg;

	if (page->code > MAX_PAGE_CODE || page->values > QST_PAGE_SAVED || page->flags)
		return -EINVAL;
	page->len = 0;
	memset(page->data, 0, sizeof(page->data));
	return qst_take_drive(tape) ?:
	       qst_control_errno(tape, qst_control(tape, get_page, page), "such mode page");
}

int qst_set_page(struct qst_tape *tape, void *arg)
{
	const struct qst_page *page = arg;
	bool formats = page->code >= FIRST_PARTITION_PAGE && page->code <= LAST_PARTITION_PAGE;
	struct remembered *entry;
	int err;

	if (page->code > MAX_PAGE_CODE || page->values || page->flags & ~QST_CHANGE_SAVE ||
	    !page->len || page->len > sizeof(page->data))
		return -EINVAL;
	entry = kzalloc(sizeof(*entry), GFP_KERNEL);
	if (!entry)
		return -ENOMEM;
	err = qst_take_drive(tape) ?: qst_step_back_if_easy(tape) ?:
	      qst_control_errno(tape, qst_control(tape, set_page, page), "such mode page");
	if (err || formats) {
		kfree(entry);
	} else {
		entry->page = *page;
		entry->page.flags = 0;
		remember(tape, entry);
	}
	if (!err && formats) {
		qst_pos_lose(&tape->head);
		qst_map_clear(tape);
		qst_arrive(tape, QST_OK);
	}
	return err ?: qst_check(tape, false);
}

int qst_resend_settings(struct qst_tape *tape)
{
	struct remembered *entry;
	int err = 0;

	list_for_each_entry(entry, &tape->remembered, link) {
		enum qst_event event = entry->knob ? turn(tape, entry->knob, entry->value, false) :
						     qst_control(tape, set_page, &entry->page);

		err = err ?: qst_errno(event);
	}
	return err;
}

void qst_forget_settings(struct qst_tape *tape)
{
	struct remembered *entry, *next;

	list_for_each_entry_safe(entry, next, &tape->remembered, link)
		kfree(entry);
}
