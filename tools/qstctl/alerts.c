// SPDX-License-Identifier: GPL-2.0-only
/* The TapeAlert flags of a tape drive (log page 2Eh), with the severities that SSC gives them. */
#include "qstctl.h"

#define NR_ALERTS	64
#define CLEAN_NOW	20
#define CLEAN_SOON	21

#define CRITICAL	"critical"
#define WARNING		"warning"
#define INFORMATION	"information"

/* The names are in the JSON, and must not change. */
static const struct alert {
	const char *name;
	const char *severity;
	const char *text;
} alerts[NR_ALERTS + 1] = {
	[1] = { "read-warning", WARNING, "reading takes many retries, but no data is lost" },
	[2] = { "write-warning", WARNING, "writing takes many retries, so the tape holds less" },
	[3] = { "hard-error", WARNING, "a read or a write has failed for good" },
	[4] = { "media", CRITICAL, "the tape is wearing out; copy it and retire it" },
	[5] = { "read-failure", CRITICAL, "the tape or the drive is too bad to read" },
	[6] = { "write-failure", CRITICAL, "the tape or the drive is too bad to write" },
	[7] = { "media-life", WARNING, "the cartridge has had all the passes it was made for" },
	[8] = { "not-data-grade", WARNING, "this tape was not made for data" },
	[9] = { "write-protect", CRITICAL, "a write was tried on a write-protected cartridge" },
	[10] = { "no-removal", INFORMATION, "an eject was tried while the cartridge was locked" },
	[11] = { "cleaning-media", INFORMATION, "this is a cleaning cartridge" },
	[12] = { "unsupported-format", INFORMATION, "the drive cannot use this kind of tape" },
	[13] = { "snapped-tape-ejected", CRITICAL, "the cartridge broke, and can be ejected" },
	[14] = { "snapped-tape-stuck", CRITICAL, "the cartridge broke, and cannot be ejected" },
	[15] = { "cartridge-memory", WARNING, "the cartridge's memory chip has failed" },
	[16] = { "forced-eject", CRITICAL, "the cartridge was ejected during a read or write" },
	[17] = { "read-only-format", WARNING, "the drive can only read this kind of tape" },
	[18] = { "directory-corrupt", WARNING, "the tape's directory is damaged; seeks are slow" },
	[19] = { "nearing-media-life", INFORMATION, "the cartridge has few passes left" },
	[CLEAN_NOW] = { "clean-now", CRITICAL, "the drive must be cleaned now" },
	[CLEAN_SOON] = { "clean-periodic", WARNING, "the drive's regular cleaning is due" },
	[22] = { "expired-cleaning-media", CRITICAL, "the cleaning cartridge is used up" },
	[23] = { "invalid-cleaning-media", CRITICAL, "the cleaning cartridge is the wrong kind" },
	[24] = { "retension-requested", WARNING, "the tape needs a retension" },
	[25] = { "dual-port-error", WARNING, "one of the drive's two ports has failed" },
	[26] = { "cooling-fan", WARNING, "a fan has failed" },
	[27] = { "power-supply", WARNING, "a redundant power supply has failed" },
	[28] = { "power-consumption", WARNING, "the drive draws more power than it should" },
	[29] = { "drive-maintenance", WARNING, "the drive is due for service" },
	[30] = { "hardware-a", CRITICAL, "the drive has a fault that needs a reset" },
	[31] = { "hardware-b", CRITICAL, "the drive has a fault that needs a power cycle" },
	[32] = { "interface", WARNING, "the link to the host has errors; check the cables" },
	[33] = { "eject-media", CRITICAL, "eject the cartridge, load it and try again" },
	[34] = { "download-failed", WARNING, "the new firmware was not accepted" },
	[35] = { "drive-humidity", WARNING, "the humidity in the drive is out of range" },
	[36] = { "drive-temperature", WARNING, "the drive's temperature is out of range" },
	[37] = { "drive-voltage", WARNING, "the supply voltage is out of range" },
	[38] = { "predictive-failure", CRITICAL, "the drive expects its hardware to fail" },
	[39] = { "diagnostics-required", WARNING, "the drive may be faulty; run its diagnostics" },
	[40] = { "loader-hardware-a", CRITICAL, "the loader cannot talk to the drive" },
	[41] = { "loader-stray-tape", CRITICAL, "a cartridge was left loose in the loader" },
	[42] = { "loader-hardware-b", WARNING, "the loader's mechanism has a fault" },
	[43] = { "loader-door", CRITICAL, "the loader's door is open" },
	[44] = { "loader-hardware-c", CRITICAL, "the loader has a hardware fault" },
	[45] = { "loader-magazine", CRITICAL, "the loader has no magazine" },
	[46] = { "loader-predictive-failure", WARNING, "the loader expects to fail" },
	[49] = { "diminished-capacity", INFORMATION, "the tape is set to less than its capacity" },
	[50] = { "lost-statistics", WARNING, "some of the cartridge's statistics were lost" },
	[51] = { "directory-invalid", WARNING, "the tape's directory was not updated at unload" },
	[52] = { "system-area-write", CRITICAL, "the tape's system area could not be written" },
	[53] = { "system-area-read", CRITICAL, "the tape's system area could not be read" },
	[54] = { "no-start-of-data", CRITICAL, "the start of the data could not be found" },
	[55] = { "loading-failure", CRITICAL, "the tape could not be loaded and threaded" },
	[56] = { "unload-failure", CRITICAL, "the cartridge could not be unloaded" },
	[57] = { "automation-interface", CRITICAL, "the link to the library has failed" },
	[58] = { "firmware-failure", WARNING, "the drive restarted after a firmware fault" },
	[59] = { "worm-integrity", WARNING, "the WORM cartridge may have been tampered with" },
	[60] = { "worm-overwrite", WARNING, "an overwrite was tried on a WORM cartridge" },
};

static bool is_set(uint64_t flags, int number)
{
	return flags >> (number - 1) & 1;
}

bool alerts_ask_for_cleaning(uint64_t flags)
{
	return is_set(flags, CLEAN_NOW) || is_set(flags, CLEAN_SOON);
}

void show_alerts(const struct qst_health *health)
{
	const char *label = "TapeAlert:";
	struct json_object *list;

	if (!(health->flags & QST_HEALTH_HAS_ALERTS)) {
		json_put_null(report, "alerts");
		return;
	}
	list = json_put_array(report, "alerts");
	if (!health->alerts)
		print_text(FIELD "none\n", label);
	for (int number = 1; number <= NR_ALERTS; number++) {
		const struct alert *alert = &alerts[number];
		struct json_object *entry;

		if (!is_set(health->alerts, number))
			continue;
		entry = json_put_object(list, NULL);
		json_put_int(entry, "flag", number);
		json_put_text(entry, "name", alert->name);
		json_put_text(entry, "severity", alert->severity);
		json_put_text(entry, "text", alert->text);
		if (alert->name)
			print_text(FIELD "%s: %s (flag %d, %s)\n", label, alert->severity,
				   alert->text, number, alert->name);
		else
			print_text(FIELD "flag %d; see the drive's manual\n", label, number);
		label = "";
	}
}
