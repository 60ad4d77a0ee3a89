/* SPDX-License-Identifier: GPL-2.0-only */
/* For qstimg check: the counts and hashes in a manifest, which may have been edited by hand. */
#ifndef QSTIMG_CHECK_COUNTS_H
#define QSTIMG_CHECK_COUNTS_H

#include "ranges.h"

/*
 * Why @manifest cannot be used for a check, as the rest of a sentence after its name, or
 * NULL. Adds the blocks in its "bad_ranges" to *@nr_bad_listed.
 */
char *find_fault_in_counts(struct json_object *manifest, uint64_t *nr_bad_listed);

/* How an entry of "files", or the "totals", differ from the manifest's: allocated, or NULL. */
char *compare_file_counts(struct json_object *found, struct json_object *listed);
char *compare_total_counts(struct json_object *found, struct json_object *listed);

/* An entry of "bad_ranges". */
struct range listed_range(struct json_object *entry);

#endif
