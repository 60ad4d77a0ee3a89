// SPDX-License-Identifier: GPL-2.0-only
/* The controls that each profile offers through qst's own ioctls. */
#include "qic02.h"

static const struct qst_choice on_off[] = { { 0, "off" }, { 1, "on" }, {} };
static const struct qst_choice no_formats[] = { { 0x00, "default" }, {} };
static const struct qst_choice formats[] = {
	{ 0x00, "default" }, { QIC02_DENSITY_11, "QIC-11" }, { QIC02_DENSITY_24, "QIC-24" },
	{ QIC02_DENSITY_120, "QIC-120" }, { QIC02_DENSITY_150, "QIC-150" }, {}
};

/* A setting's id is the offset of its flag in struct qic02_unit. */
static bool *flag_of(struct qst_drive *drive, const struct qst_setting_def *setting)
{
	return drive->priv + setting->id;
}

static enum qst_event get_flag(struct qst_drive *drive, const struct qst_setting_def *setting,
			       s64 *value)
{
	*value = *flag_of(drive, setting);
	return QST_OK;
}

/* The flag selects the command that starts the next transfer. */
static enum qst_event set_flag(struct qst_drive *drive, const struct qst_setting_def *setting,
			       s64 value, bool save)
{
	*flag_of(drive, setting) = value;
	return QST_OK;
}

/* Like qic02_begin(), for a command that needs an idle drive but no cartridge. */
enum qst_event qic02_begin_idle(struct qst_drive *drive)
{
	enum qst_event event = qic02_begin(drive);

	if (event && event != QST_NO_MEDIUM)
		return event;
	if (to_cable(drive)->state == QIC02_IDLE)
		return QST_OK;
	qic02_explain(to_cable(drive),
		      "this command is illegal during a read or write; rewind first");
	return QST_REFUSED;
}

/* QIC-02 4.3.2 */
static enum qst_event set_auto_retension(struct qst_drive *drive,
					 const struct qst_setting_def *setting, s64 value,
					 bool save)
{
	struct qic02_unit *unit = drive->priv;
	enum qst_event event;

	if (value == unit->auto_retension)
		return QST_OK;
	if (!value) {
		qst_explain(drive,
			    "QIC-02 has no command to turn that off; reload the driver and switch the drive off and on");
		return QST_REFUSED;
	}
	event = qic02_begin_idle(drive);
	if (!event)
		event = qic02_command(unit->cable, QIC02_AUTO_RETENSION, QIC02_WAIT_BLOCK);
	unit->auto_retension = !event;
	return qic02_end(drive, event);
}

static const struct qst_setting_def optional_settings[] = {
	{
		.name = "write-without-underruns",
		.help = "keep the tape moving, at the cost of capacity, if the host is too slow",
		.flags = QST_SETTING_CHOICES_ONLY, .max = 1, .choices = on_off,
		.id = offsetof(struct qic02_unit, avoids_underruns),
		.get = get_flag, .set = set_flag,
	}, {
		.name = "reduced-track-density",
		.help = "read a tape that has fewer tracks than the drive writes",
		.flags = QST_SETTING_CHOICES_ONLY, .max = 1, .choices = on_off,
		.id = offsetof(struct qic02_unit, reduced_density),
		.get = get_flag, .set = set_flag,
	}, {
		.name = "auto-retension",
		.help = "initialise each cartridge when it is inserted, by winding it end to end",
		.flags = QST_SETTING_CHOICES_ONLY, .max = 1, .choices = on_off,
		.id = offsetof(struct qic02_unit, auto_retension),
		.get = get_flag, .set = set_auto_retension,
	},
	{}
};

/* QIC-02 4.3.4: the parameters are sent as a short block of data. */
static enum qst_event set_parameters(struct qst_drive *drive, const u8 *bytes, u32 len)
{
	struct qic02_cable *cable = to_cable(drive);
	unsigned int done = len;
	enum qst_event event = qic02_begin_idle(drive);

	if (!event)
		event = qic02_start(cable, QIC02_ENTER_PARAMETERS, QIC02_IDLE);
	if (!event) {
		cable->has_status = false;
		event = qic02_finish_command(cable, QIC02_WAIT_ANSWER);
	}
	/* An exception has ended the command, so the drive expects no data. */
	if (!event && cable->has_status)
		event = QST_REFUSED;
	if (!event)
		event = qic02_put_data(cable, bytes, len, &done);
	if (!event)
		event = qic02_wait_ready(cable, QIC02_WAIT_BLOCK);
	if (!event && done < len)
		event = QST_REFUSED;
	return qic02_end(drive, event);
}

/* The core sums the error counters, but the drive returns them only with READ STATUS. */
static enum qst_event collect_counts(struct qst_drive *drive)
{
	struct qic02_cable *cable = to_cable(drive);
	enum qst_event event = qic02_begin(drive);

	if (!event && cable->state == QIC02_IDLE)
		event = qic02_read_status(cable);
	if (!qic02_is_fatal(event) || event == QST_BUSY)
		event = QST_OK;
	return qic02_end(drive, event);
}

static enum qst_event test_link(struct qst_drive *drive, struct qst_port *port)
{
	return to_cable(drive)->link->ops->test(drive, port);
}

static const struct qst_controls standard_controls = {
	.densities = no_formats,
	.only_densities = true,
	.tests = qic02_standard_tests,
	.collect = collect_counts,
	.test_port = test_link,
};

static const struct qst_controls format_controls = {
	.densities = formats,
	.only_densities = true,
	.tests = qic02_standard_tests,
	.collect = collect_counts,
	.test_port = test_link,
};

static const struct qst_controls all_controls = {
	.densities = formats,
	.only_densities = true,
	.settings = optional_settings,
	.tests = qic02_all_tests,
	.collect = collect_counts,
	.test_port = test_link,
	.read_reverse = qic02_read_reverse,
	.write_partial = qic02_write_partial,
	.set_parameters = set_parameters,
};

const struct qst_controls *qic02_controls(const struct qic02_cable *cable)
{
	if (qic02_has(cable, QIC02_HAS_ALL))
		return &all_controls;
	return qic02_has(cable, QIC02_HAS_FORMATS) ? &format_controls : &standard_controls;
}
