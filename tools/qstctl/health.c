// SPDX-License-Identifier: GPL-2.0-only
/* The part of status and log that tells of the drive's health. It never makes them fail. */
#include "qstctl.h"

/* Leaves @health empty if the drive or the driver has nothing to give. */
void fetch_health(struct drive *drive, struct qst_health *health)
{
	if (!same_name(drive->info.transport, "scsi") ||
	    qst_drive_get_health(drive->handle, health))
		*health = (struct qst_health){ .medium_type = -1 };
}

void show_health(struct drive *drive, const struct qst_status *status,
		 const struct qst_health *health)
{
	bool cleaning = status->flags & QST_STATUS_WANTS_CLEANING ||
			alerts_ask_for_cleaning(health->alerts);
	bool current = health->flags & QST_HEALTH_CURRENT;

	json_put_bool(report, "wants_cleaning", cleaning);
	json_put_bool(report, "health_is_current", current);
	if (cleaning)
		print_text(FIELD "the drive asks for a cleaning cartridge\n", "Cleaning:");
	if (!current && (health->flags & QST_HEALTH_HAS_ALERTS || health->sense_len ||
			 health->write_log_len || health->read_log_len))
		print_text(FIELD "as last seen; the drive cannot be asked just now\n", "Health:");
	show_alerts(health);
	show_error_counters(drive, health);
}
