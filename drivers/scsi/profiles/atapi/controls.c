// SPDX-License-Identifier: GPL-2.0-only
/* The settings, counters, diagnostic and firmware download of ATAPI drives, and of the CTT8000. */
#include <linux/ata.h>

#include <drivers/scsi/cmd/capacity.h>
#include <drivers/scsi/cmd/firmware.h>
#include <drivers/scsi/cmd/log.h>
#include <drivers/scsi/cmd/mode.h>
#include <drivers/scsi/cmd/motion.h>
#include <drivers/scsi/cmd/settings.h>
#include <drivers/scsi/cmd/simple.h>
#include <drivers/scsi/execute.h>
#include <drivers/scsi/profiles/ssc.h>

#include "atapi.h"

/* "Error Counter Page (Read)" */
#define ERRORS_CORRECTED	0x0000
#define ERRORS_RETRIED		0x0001

/* The error register after ATA's EXECUTE DEVICE DIAGNOSTIC. */
#define DIAGNOSTIC_CODE		GENMASK(6, 0)
#define DIAGNOSTIC_PASSED	0x01
#define DIAGNOSTIC_OTHER_FAILED	BIT(7)

/* "Write Buffer (Download Microcode)" */
#define FIRMWARE_BYTES		0x026800

/* "Mode Parameter Header" */
static const u16 ctt_speeds[QST_NR_SPEEDS] = { 0, 300, 450, 600 };
static const struct qst_choice speed_names[] = {
	{ 0, "auto" }, { 300, "300" }, { 450, "450" }, { 600, "600" }, {}
};

static const struct qst_choice two[] = { { CTT_NR_PARTITIONS, "2" }, {} };
static const struct qst_choice no_yes[] = { { 0, "no" }, { 1, "yes" }, {} };

static enum qst_event get_partitions(struct qst_drive *drive, const struct qst_setting_def *def,
				     s64 *value)
{
	*value = CTT_NR_PARTITIONS;
	return QST_OK;
}

static enum qst_event set_partitions(struct qst_drive *drive, const struct qst_setting_def *def,
				     s64 value, bool save)
{
	return qst_ctt_make_partitions(drive);
}

#define CAPABILITY(member, mask) \
	.id = QST_FIELD(QST_CAPABILITIES_PAGE, offsetof(struct qst_scsi_capabilities, member), \
			mask), \
	.get = qst_scsi_get_field

#define YES_OR_NO	.max = 1, .choices = no_yes, .flags = QST_SETTING_CHOICES_ONLY

/* Other drives lack the first two, whose values are from the CTT8000's manual. */
#define NR_CTT_ONLY	2

static const struct qst_setting_def ctt_settings[] = {
	{
		.name = "speed", .unit = "KB/s", .max = 600, .choices = speed_names,
		.help = "the rate of the tape; auto follows the host's",
		.flags = QST_SETTING_CHOICES_ONLY, .id = (unsigned long)ctt_speeds,
		.get = qst_scsi_get_speed_setting, .set = qst_scsi_set_speed_setting,
	}, {
		.name = "partitions", .min = CTT_NR_PARTITIONS, .max = CTT_NR_PARTITIONS,
		.help = "data in partition 0, and one track for a directory in partition 1",
		.choices = two, .flags = QST_SETTING_CHOICES_ONLY | QST_SETTING_DESTROYS,
		.get = get_partitions, .set = set_partitions,
	}, {
		.name = "current-speed", .unit = "KB/s", .max = U16_MAX,
		.help = "the rate that is in use", CAPABILITY(speed_kbps, U16_MAX),
	}, {
		.name = "max-speed", .unit = "KB/s", .max = U16_MAX,
		.help = "the highest rate",
		CAPABILITY(max_speed_kbps, U16_MAX),
	}, {
		.name = "transfer-limit", .unit = "blocks", .max = U16_MAX,
		.help = "the most that one command moves without holding the bus",
		CAPABILITY(transfer_blocks, U16_MAX),
	}, {
		.name = "buffer-size", .unit = "blocks", .max = U16_MAX,
		.help = "what the drive's buffer holds", CAPABILITY(buffer_blocks, U16_MAX),
	}, {
		.name = "can-reverse", YES_OR_NO,
		.help = "whether the drive spaces backward",
		CAPABILITY(motion, QST_MOTION_REVERSES),
	}, {
		.name = "can-partition", YES_OR_NO,
		.help = "whether it has the two partitions of Quick File Access",
		CAPABILITY(formatting, QST_FORMATTING_PARTITIONS),
	}, {
		.name = "can-compress", YES_OR_NO,
		.help = "whether it compresses data",
		CAPABILITY(mechanism, QST_MECHANISM_COMPRESSES),
	}, {
		.name = "can-correct", YES_OR_NO,
		.help = "whether it records an error-correcting code",
		CAPABILITY(mechanism, QST_MECHANISM_CORRECTS),
	}, {
		.name = "can-eject", YES_OR_NO,
		.help = "whether it ejects a cartridge",
		CAPABILITY(mechanism, QST_MECHANISM_EJECTS),
	}, {
		.name = "can-lock", YES_OR_NO,
		.help = "whether it locks a cartridge in",
		CAPABILITY(mechanism, QST_MECHANISM_LOCKS),
	},
	{}
};

/* "Execute Drive Diags": the drive restarts, and so does any other on its cable. */
static enum qst_event test_ata(struct qst_drive *drive, const struct qst_selftest *test,
			       struct qst_test *report)
{
	enum qst_event event;
	u8 status, code;

	/* This waits for an immediate command that is still running. */
	event = qst_scsi_simple(drive, &qst_scsi_test_unit_ready);
	if (!event)
		event = qst_atapi_ata(drive, ATA_CMD_EDD, &status, &code);
	if (event == QST_UNSUPPORTED)
		qst_explain(drive, "the host adapter does not support ATA PASS-THROUGH");
	if (event)
		return event;
	qst_atapi_forget(drive);

	report->verdict = (code & DIAGNOSTIC_CODE) == DIAGNOSTIC_PASSED ? QST_PASSED : QST_FAILED;
	snprintf(report->text, sizeof(report->text), "the power-up tests %s, with code 0x%02x%s",
		 report->verdict == QST_PASSED ? "passed" : "failed", code,
		 code & DIAGNOSTIC_OTHER_FAILED ? "; the other device on the cable failed" : "");
	report->raw[0] = status;
	report->raw[1] = code;
	report->raw_len = 2;
	return QST_OK;
}

static const struct qst_selftest atapi_tests[] = {
	{ "ata-diagnostic", "restarts both devices on the cable, to run the power-up tests",
	  QST_TEST_MOVES_TAPE, 0, test_ata, .needs_rawio = true },
	{}
};

/* "Log Sense": there is no page for errors in writing. */
static enum qst_event ctt_counters(struct qst_drive *drive, struct qst_counters *counters)
{
	enum qst_event event = qst_scsi_log_sense(drive, SSC_READ_ERROR_LOG);

	if (!event) {
		qst_scsi_log_counter(drive, ERRORS_CORRECTED, 1, &counters->corrected);
		qst_scsi_log_counter(drive, ERRORS_RETRIED, 1, &counters->rereads);
	} else if (event != QST_UNSUPPORTED) {
		return event;
	}
	return qst_scsi_count_capacity(drive, counters);
}

/* The drive accepts a download only while it is NOT READY, so unload the cartridge. */
static enum qst_event make_not_ready(struct qst_drive *drive)
{
	enum qst_event event = qst_scsi_simple(drive, &qst_scsi_test_unit_ready);

	if (event == QST_NO_MEDIUM || event == QST_NOT_READY)
		return QST_OK;
	if (event)
		return event;
	return qst_scsi_wind(drive, QST_UNLOAD, 0, false);
}

static enum qst_event ctt_firmware(struct qst_drive *drive, void *image,
				   struct qst_firmware *request)
{
	enum qst_event event;

	if (request->size != FIRMWARE_BYTES && !(request->flags & QST_FIRMWARE_ANY_SIZE)) {
		qst_explain(drive, "this drive's firmware has %d bytes, not %u", FIRMWARE_BYTES,
			    request->size);
		return QST_REFUSED;
	}
	event = qst_scsi_prepare_download(drive, image, request);
	if (event || request->flags & QST_FIRMWARE_DRY_RUN)
		return event;
	event = make_not_ready(drive);
	if (!event)
		event = qst_scsi_download(drive, image, request, true);
	qst_atapi_forget(drive);
	to_scsi(drive)->identity.asked = false;
	return event;
}

static enum qst_event atapi_unload(struct qst_drive *drive, u32 flags)
{
	enum qst_event event = qst_scsi_unload(drive, flags);

	qst_atapi_forget(drive);
	return event;
}

static enum qst_event atapi_firmware(struct qst_drive *drive, void *image,
				     struct qst_firmware *request)
{
	enum qst_event event = qst_scsi_firmware(drive, image, request);

	if (!(request->flags & QST_FIRMWARE_DRY_RUN)) {
		qst_atapi_forget(drive);
		to_scsi(drive)->identity.asked = false;
	}
	return event;
}

const struct qst_controls qst_atapi_controls = {
	.settings	= ctt_settings + NR_CTT_ONLY,
	.tests		= atapi_tests,
	.counters	= qst_ssc_counters,
	.get_page	= qst_scsi_get_page,
	.set_page	= qst_scsi_set_page,
	.firmware	= atapi_firmware,
	.unload		= atapi_unload,
};

/* "Mode Block Descriptor" */
static const struct qst_choice ctt_densities[] = { { 0, "default" }, {} };

const struct qst_controls qst_ctt_controls = {
	.densities	= ctt_densities,
	.only_densities	= true,
	.settings	= ctt_settings,
	.tests		= atapi_tests,
	.counters	= ctt_counters,
	.get_page	= qst_scsi_get_page,
	.set_page	= qst_scsi_set_page,
	.firmware	= ctt_firmware,
	.unload		= atapi_unload,
};
