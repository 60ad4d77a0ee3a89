// SPDX-License-Identifier: GPL-2.0-only
/*
 * Faults of the adapter. Each fires once, at the Nth command with its opcode.
 * The count goes on across resets and replugging.
 */
#include <stdio.h>
#include <string.h>

#include <tools/lib/output.h>

#include "../report.h"
#include "usb.h"

#define MAX_FAULTS	32

struct planned_fault {
	enum usb_fault kind;
	uint8_t opcode;
	unsigned int nth;
};

static const char *const names[USB_NR_FAULTS] = {
	[USB_STALL_COMMAND]	= "stall-command",
	[USB_STALL_DATA]	= "stall-data",
	[USB_STALL_STATUS]	= "stall-status",
	[USB_NO_STATUS]		= "no-status",
	[USB_SILENCE]		= "silence",
	[USB_PHASE_ERROR]	= "phase-error",
	[USB_SHORT_STATUS]	= "short-status",
	[USB_UNPLUG_COMMAND]	= "unplug-command",
	[USB_UNPLUG_DATA]	= "unplug-data",
	[USB_UNPLUG_STATUS]	= "unplug-status",
	[USB_WRONG_TAG]		= "wrong-tag",
	[USB_WRONG_SIGNATURE]	= "wrong-signature",
	[USB_WRONG_RESIDUE]	= "wrong-residue",
	[USB_EARLY_STATUS]	= "early-status",
	[USB_NO_TARGET]		= "no-target",
};

static struct planned_fault plan[MAX_FAULTS];
static unsigned int nr_planned;

static enum usb_fault kind_named(const char *name)
{
	for (enum usb_fault kind = USB_NO_FAULT + 1; kind < USB_NR_FAULTS; kind++)
		if (!strcmp(names[kind], name))
			return kind;
	return USB_NO_FAULT;
}

static bool transport_has(enum usb_fault kind)
{
	if (usb.model->protocol == PROTOCOL_BULK_ONLY)
		return true;
	if (usb.model->protocol == PROTOCOL_CBI)
		return kind < USB_WRONG_TAG;
	return kind == USB_STALL_DATA || kind == USB_SILENCE ||
	       (kind >= USB_UNPLUG_COMMAND && kind <= USB_UNPLUG_STATUS);
}

int faults_parse(const char *list)
{
	for (int len = 0; *list; list += len + (list[len] == ',')) {
		struct planned_fault fault;
		char name[32];

		if (sscanf(list, "%31[^:]:%2hhx:%9u%n", name, &fault.opcode, &fault.nth,
			   &len) != 3 || (list[len] && list[len] != ',') || (int)fault.nth < 1) {
			print_message("usb-fault=%s: give KIND:OPCODE:NTH, such as wrong-tag:0a:3",
				      list);
			return -1;
		}
		fault.kind = kind_named(name);
		if (!fault.kind || !transport_has(fault.kind)) {
			print_message("usb-fault: the %s adapter has no fault '%s'",
				      usb.model->adapter.name, name);
			return -1;
		}
		if (nr_planned == MAX_FAULTS) {
			print_message("usb-fault: an adapter takes at most %d faults", MAX_FAULTS);
			return -1;
		}
		plan[nr_planned++] = fault;
	}
	return 0;
}

enum usb_fault faults_take(uint8_t opcode)
{
	static uint64_t seen[UINT8_MAX + 1];

	seen[opcode]++;
	report_count("usb_commands", 1);
	for (unsigned int i = 0; i < nr_planned; i++) {
		if (plan[i].opcode == opcode && plan[i].nth == seen[opcode]) {
			report_count("usb_faults", 1);
			return plan[i].kind;
		}
	}
	return USB_NO_FAULT;
}
