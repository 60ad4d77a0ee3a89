// SPDX-License-Identifier: GPL-2.0-only
/* The Data Compression and Medium Partition mode pages. */
#include <linux/bitfield.h>

#include "mode.h"
#include "pages.h"
#include "simple.h"

#define COMPRESSION_PAGE	0x0f

struct compression_page {
	u8 code;
	u8 length;
	u8 flags;
	u8 decompression;
	__be32 algorithm;
} __packed;

#define COMPRESSION_ENABLED	BIT(7)
#define COMPRESSION_CAPABLE	BIT(6)

struct partition_page {
	u8 code;
	u8 length;
	u8 max_extra;
	u8 nr_extra;
	u8 flags;
	u8 recognition;
	u8 unit_exponent;
	u8 reserved;
	__be16 sizes[];
} __packed;

#define PARTITIONS_FIXED	BIT(7)
#define PARTITIONS_BY_HOST	BIT(5)
#define PARTITION_UNIT		GENMASK(4, 3)
#define UNIT_MEGABYTES		2
#define UNIT_BY_EXPONENT	3
#define PARTITION_ON_FORMAT	BIT(2)
#define PARTITION_OTHER_FLAGS	GENMASK(2, 0)
#define GIGABYTE_EXPONENT	9
#define SIZE_THE_REST		0xffff
#define FORMAT_PARTITIONED	1

enum qst_event qst_scsi_set_compression(struct qst_drive *drive, bool on, u8 algorithm)
{
	struct compression_page *page;
	enum qst_event event;

	if (to_scsi(drive)->lacks & QST_LACKS_COMPRESSION)
		return QST_UNSUPPORTED;
	event = qst_scsi_mode_sense(drive, COMPRESSION_PAGE, sizeof(*page), (void **)&page);
	if (event)
		return event;
	if (!(page->flags & COMPRESSION_CAPABLE))
		return QST_UNSUPPORTED;
	if (!!(page->flags & COMPRESSION_ENABLED) == on && !algorithm)
		return QST_OK;
	u8p_replace_bits(&page->flags, on, COMPRESSION_ENABLED);
	if (algorithm)
		page->algorithm = cpu_to_be32(on ? algorithm : 0);
	return qst_scsi_mode_select(drive, &page->code, QST_SCSI_QUICK);
}

static enum qst_event fetch_partition_page(struct qst_drive *drive, struct partition_page **page)
{
	return qst_scsi_mode_sense(drive, SSC_PARTITION_PAGE, sizeof(**page), (void **)page);
}

enum qst_event qst_scsi_count_partitions(struct qst_drive *drive, u32 *count)
{
	struct partition_page *page;
	enum qst_event event = fetch_partition_page(drive, &page);

	*count = event ? 1 : page->nr_extra + 1;
	return event == QST_UNSUPPORTED ? QST_OK : event;
}

/* Fill in @page for two partitions. A positive size is for partition 1, a negative one for 0. */
static bool set_two_partitions(struct qst_drive *drive, struct partition_page *page, s32 size_mb)
{
	u32 nr_sizes = (page->length + 2 - sizeof(*page)) / sizeof(page->sizes[0]);
	/* Early DDS drives have a size for the extra partition alone. */
	bool extra_only = nr_sizes <= page->max_extra && page->max_extra == 1 &&
			  !(page->flags & PARTITION_ON_FORMAT);
	u32 size = abs((s64)size_mb), unit = UNIT_MEGABYTES;

	if (to_scsi(drive)->sdev->scsi_level >= SCSI_3 &&
	    (size >= SIZE_THE_REST ||
	     (FIELD_GET(PARTITION_UNIT, page->flags) == UNIT_BY_EXPONENT && !(size % 1000)))) {
		size /= 1000;
		unit = UNIT_BY_EXPONENT;
	}
	if (size >= SIZE_THE_REST || (size_mb < 0 && extra_only)) {
		qst_explain(drive, "the drive's partition mode page cannot express that size");
		return false;
	}

	page->nr_extra = 1;
	page->unit_exponent = unit == UNIT_BY_EXPONENT ? GIGABYTE_EXPONENT : 0;
	page->flags = (page->flags & PARTITION_OTHER_FLAGS) | FIELD_PREP(PARTITION_UNIT, unit) |
		      (size_mb == QST_MKPART_DRIVE_DEFINED ? PARTITIONS_FIXED : PARTITIONS_BY_HOST);
	nr_sizes = max(nr_sizes, extra_only ? 1U : 2U);
	page->length = struct_size(page, sizes, nr_sizes) - 2;
	memset(page->sizes, 0, nr_sizes * sizeof(page->sizes[0]));
	if (extra_only) {
		page->sizes[0] = cpu_to_be16(size);
	} else {
		page->sizes[size_mb > 0] = cpu_to_be16(size);
		page->sizes[size_mb < 0] = cpu_to_be16(SIZE_THE_REST);
	}
	return true;
}

static void set_one_partition(struct partition_page *page)
{
	u32 nr_sizes = (page->length + 2 - sizeof(*page)) / sizeof(page->sizes[0]);

	page->nr_extra = 0;
	page->unit_exponent = 0;
	page->flags = (page->flags & PARTITION_OTHER_FLAGS) | PARTITIONS_BY_HOST |
		      FIELD_PREP(PARTITION_UNIT, UNIT_MEGABYTES);
	memset(page->sizes, 0, nr_sizes * sizeof(page->sizes[0]));
	if (nr_sizes > page->max_extra)
		page->sizes[0] = cpu_to_be16(SIZE_THE_REST);
	else
		page->length = sizeof(*page) - 2;
}

enum qst_event qst_scsi_make_partitions(struct qst_drive *drive, s32 size_mb)
{
	struct qst_scsi_command format = {
		.cdb = { SSC_FORMAT_MEDIUM, 0, size_mb ? FORMAT_PARTITIONED : 0 },
		.duration = QST_SCSI_LONG,
	};
	struct partition_page *page;
	enum qst_event event = fetch_partition_page(drive, &page);
	bool by_format;

	if (event)
		return event;
	by_format = to_scsi(drive)->sdev->scsi_level >= SCSI_3 && page->flags & PARTITION_ON_FORMAT;
	if (!size_mb)
		set_one_partition(page);
	else if (!set_two_partitions(drive, page, size_mb))
		return QST_OUT_OF_RANGE;
	if (size_mb || !by_format)
		event = qst_scsi_mode_select(drive, &page->code, QST_SCSI_LONG);
	if (event || !by_format)
		return event;
	return qst_scsi_simple(drive, &format);
}
