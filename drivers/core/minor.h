/* SPDX-License-Identifier: GPL-2.0-only */
/* The minor numbers of the tape nodes, which are laid out as st's are. */
#ifndef QST_MINOR_H
#define QST_MINOR_H

#include <linux/bitfield.h>
#include <linux/types.h>

#define QST_MINOR_INDEX_LOW	GENMASK(4, 0)
#define QST_MINOR_MODE		GENMASK(6, 5)
#define QST_MINOR_NO_REWIND	BIT(7)
#define QST_MINOR_INDEX_HIGH	GENMASK(19, 8)
#define QST_INDEX_LOW_BITS	5

static inline unsigned int qst_minor(u32 index, unsigned int mode, bool no_rewind)
{
	return FIELD_PREP(QST_MINOR_INDEX_HIGH, index >> QST_INDEX_LOW_BITS) |
	       FIELD_PREP(QST_MINOR_INDEX_LOW, index) | FIELD_PREP(QST_MINOR_MODE, mode) |
	       (no_rewind ? QST_MINOR_NO_REWIND : 0);
}

static inline u32 qst_minor_index(unsigned int minor)
{
	return FIELD_GET(QST_MINOR_INDEX_HIGH, minor) << QST_INDEX_LOW_BITS |
	       FIELD_GET(QST_MINOR_INDEX_LOW, minor);
}

#endif
