// SPDX-License-Identifier: LGPL-2.1-or-later
/* The counters. A rate is only ever made from a count and the bytes of the same moment. */
#include "call.h"
#include "st.h"

#define MEGABYTE	1e6
#define NO_RATE		(-1)

static int fetch(struct qst_drive *drive, struct qst_counters *counters)
{
	*counters = (struct qst_counters){};
	return libqst_ioctl(drive, VIA_CONTROL, QSTIOC_GET_COUNTERS, counters);
}

static bool has_drive_counts(const struct qst_counters *counters)
{
	return counters->rewrites >= 0 || counters->rereads >= 0 || counters->corrected >= 0 ||
	       counters->underruns >= 0;
}

/*
 * qst 0.1.0 does not date its counters. It asks the drive only if that is free, so they are
 * of one moment if the drive is free and no data moves while they are fetched.
 */
static void date_if_idle(struct qst_drive *drive, struct qst_counters *counters)
{
	const uint32_t mask = QST_STATUS_READY | QST_STATUS_OPEN | QST_STATUS_FAULT;
	struct qst_counters again;
	struct qst_status status;

	if (qst_drive_get_status(drive, &status) || (status.flags & mask) != QST_STATUS_READY ||
	    fetch(drive, &again) || again.bytes_read != counters->bytes_read ||
	    again.bytes_written != counters->bytes_written)
		return;
	*counters = again;
	if (counters->flags & QST_COUNTERS_DATED)
		return;
	counters->sampled_bytes_read = counters->bytes_read;
	counters->sampled_bytes_written = counters->bytes_written;
	counters->flags = QST_COUNTERS_DATED | QST_COUNTERS_CURRENT;
}

int qst_drive_get_counters(struct qst_drive *drive, struct qst_counters *counters)
{
	if (libqst_is_st(drive))
		return libqst_st_get_counters(drive, counters);
	if (fetch(drive, counters))
		return -1;
	if (!(counters->flags & QST_COUNTERS_DATED) && has_drive_counts(counters))
		date_if_idle(drive, counters);
	return 0;
}

static double divide(int64_t count, int64_t bytes)
{
	return count >= 0 && bytes > 0 ? count * MEGABYTE / bytes : NO_RATE;
}

double qst_counters_per_megabyte(const struct qst_counters *counters, enum qst_rate rate)
{
	bool dated = counters->flags & QST_COUNTERS_DATED;
	int64_t bytes_read = dated ? counters->sampled_bytes_read : 0;
	int64_t bytes_written = dated ? counters->sampled_bytes_written : 0;

	switch (rate) {
	case QST_RATE_REWRITES:
		return divide(counters->rewrites, bytes_written);
	case QST_RATE_REREADS:
		return divide(counters->rereads, bytes_read);
	case QST_RATE_CORRECTED:
		return divide(counters->corrected, bytes_read);
	case QST_RATE_UNCORRECTED:
		/* The driver counts both of these itself. */
		return divide(counters->uncorrected, counters->bytes_read);
	case QST_RATE_UNDERRUNS:
		return divide(counters->underruns, bytes_read + bytes_written);
	}
	return NO_RATE;
}
