// SPDX-License-Identifier: GPL-2.0-only
/*
 * The generic profile: any drive that follows SCSI-1, SCSI-2 or SSC. It assumes
 * every optional command until the drive refuses it, and no room after the
 * early warning, for which the standards give no figure.
 */
#include <linux/sizes.h>

#include "scsi.h"

#define ERROR_RECOVERY_PAGE	0x01

static bool any_drive(const struct scsi_device *sdev)
{
	return true;
}

/*
 * tgt's virtual tape goes one record too far back over a filemark, and says
 * nothing. Read-ahead would then give that record twice, or a write destroy it.
 * Where the mark lies right behind the head, a block's space crosses it as well:
 * in silence on tgt, and with the standard's report should tgt be mended.
 */
static struct qst_result ssc_space(struct qst_drive *drive, enum qst_unit unit, s32 count)
{
	struct qst_result result;

	if (unit != QST_FILEMARKS || count != -1 || drive->head->block || !drive->head->file ||
	    !qst_scsi_is(to_scsi(drive)->sdev, "IET", "VIRTUAL-TAPE"))
		return qst_scsi_space(drive, unit, count);
	result = qst_scsi_space(drive, QST_BLOCKS, -1);
	return result.event == QST_FILEMARK ? qst_result(QST_OK, 1) : result;
}

/* NOT READY means that the cartridge has gone only if TEST UNIT READY says so too. */
static enum qst_event ssc_run(struct qst_drive *drive, const struct qst_scsi_command *command,
			      struct qst_scsi_reply *reply)
{
	static const struct qst_scsi_command test = { .cdb = { TEST_UNIT_READY } };
	enum qst_event event = qst_scsi_send(drive, command, reply);
	struct qst_scsi_reply readiness;

	if ((event != QST_NOT_READY && event != QST_NO_MEDIUM) ||
	    command->cdb[0] == TEST_UNIT_READY)
		return event;
	event = qst_scsi_send(drive, &test, &readiness);
	if (!event)
		reply->event = QST_DRIVE_ERROR;
	else if (event == QST_RESET || event == QST_MEDIUM_CHANGED)
		reply->event = event;
	return reply->event;
}

static const struct qst_choice default_speed[] = { { 0, "default" }, {} };

static const struct qst_setting_def ssc_knobs[] = {
	{
		.name = "speed", .max = 15, .choices = default_speed,
		.help = "the drive's code for a tape speed; 1 is its lowest",
		.get = qst_scsi_get_speed_knob, .set = qst_scsi_set_speed_knob,
	}, {
		.name = "report-recovered", .max = 1, .choices = qst_scsi_on_off,
		.flags = QST_SETTING_CHOICES_ONLY | QST_SETTING_SAVEABLE,
		.help = "whether the drive reports each error that it has overcome",
		.id = QST_FIELD(ERROR_RECOVERY_PAGE, 2, BIT(2)),
		.get = qst_scsi_get_field, .set = qst_scsi_set_field,
	}, {
		.name = "deliver-bad-blocks", .max = 1, .choices = qst_scsi_on_off,
		.flags = QST_SETTING_CHOICES_ONLY | QST_SETTING_SAVEABLE,
		.help = "whether the drive sends what it has of a block that it cannot read",
		.id = QST_FIELD(ERROR_RECOVERY_PAGE, 2, BIT(5)),
		.get = qst_scsi_get_field, .set = qst_scsi_set_field,
	},
	{}
};

static const struct qst_selftest ssc_tests[] = {
	{ "self-test", "the drive's default self test", 0, QST_SELF_TEST, qst_scsi_self_test },
	{ "buffer", "passes patterns over the bus and through the drive's buffer", 0, 0,
	  qst_scsi_buffer_test },
	{}
};

static const struct qst_controls ssc_controls = {
	.settings			= ssc_knobs,
	.tests			= ssc_tests,
	.counters		= qst_scsi_counters,
	.get_page		= qst_scsi_get_page,
	.set_page		= qst_scsi_set_page,
	.recover		= qst_scsi_recover,
	.verify			= qst_scsi_verify,
	.read_reverse		= qst_scsi_read_reverse,
	.space_sequential	= qst_scsi_space_sequential,
	.copy			= qst_scsi_copy,
	.firmware		= qst_scsi_firmware,
	.unload_at_end		= qst_scsi_unload_at_end,
	.reserve		= qst_scsi_reserve,
};

const struct qst_scsi_profile qst_ssc_profile = {
	.name = "ssc",
	.matches = any_drive,
	.traits = {
		.flags = QST_GENERIC | QST_CAN_BACKSPACE | QST_PARTITIONS | QST_MAPS_PAGES,
		.best_transfer_bytes = SZ_256K,
		.load_wait_s = 120,
		.controls = &ssc_controls,
	},
	/* As long as st allows, since users have come to rely on that. */
	.timeout_s = {
		[QST_SCSI_QUICK] = 900,
		[QST_SCSI_SHORT] = 900,
		[QST_SCSI_LONG] = 14000,
		[QST_SCSI_ERASING] = 8 * 14000,
	},
	.ops.space = ssc_space,
	.run = ssc_run,
};
