// SPDX-License-Identifier: GPL-2.0-only
/*
 * What qstimg decode puts in the manifest. A repaired block is a good record in the image, so
 * the manifest is the only lasting sign of the repair.
 */
#include "../manifest.h"
#include "report.h"

/* The place in the image of the next record or filemark. */
struct place {
	int file, block, record;
};

static struct json_object *add_entry(struct manifest *manifest, const char *array,
				     const struct place *place, int address)
{
	struct json_object *entry = manifest_add(manifest, array);

	json_put_int(entry, "file", place->file);
	json_put_int(entry, "block", place->block);
	json_put_int(entry, "record", place->record);
	json_put_int(entry, "address", address);
	return entry;
}

static void describe_repair(struct json_object *entry, const struct block_result *result)
{
	char *how = repair_text(result);
	char *text = text_of("%s%s", result->filemark ? "a filemark, " :
			     result->record < 0 ? "the control block before it, " : "", how);

	put_repair(entry, result);
	json_put_text(entry, "text", text);
	free(text);
	free(how);
}

static void describe_gap(struct json_object *entry, const struct block_result *result, int count)
{
	json_put_int(entry, "count", count);
	json_put_text(entry, "cause", missing_cause(result));
	json_put_text(entry, "text", result->conflict ? "the good copies differ" :
		      result->nr_copies ? "every copy is damaged" : "no capture has a copy");
}

void describe_findings(const struct findings *findings, struct manifest *manifest)
{
	const struct assembly *assembly = &findings->assembly;
	struct place place = {};

	json_put_text(manifest->root, "recording", qic_name(assembly->format));
	json_put_bool(manifest->root, "recording_certain", assembly->certain);
	if (assembly->format != QIC_11 && !assembly->ends_in_filemark)
		manifest->state = "stopped";
	for (const struct scan *scan = findings->scans; scan < findings->scans + findings->nr_scans;
	     scan++)
		put_scan(manifest_add_source(manifest, scan->path), scan, assembly->format);

	for (int i = 0, count; i < assembly->nr_blocks; i += count) {
		const struct block_result *result = &assembly->results[i];
		int address = assembly->first + i;

		count = result->status == BLOCK_MISSING ? gap_blocks(assembly, i) : 1;
		if (result->status == BLOCK_MISSING)
			describe_gap(add_entry(manifest, "errors", &place, address), result, count);
		if (result->status == BLOCK_REPAIRED)
			describe_repair(add_entry(manifest, "repairs", &place, address), result);
		if (result->record < 0)
			continue;
		place.file += result->filemark;
		place.block = result->filemark ? 0 : place.block + count;
		place.record += count;
	}
}
