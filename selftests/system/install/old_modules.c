// SPDX-License-Identifier: GPL-2.0-only
/* libqst on the modules of 0.1.0, with a simulated SCSI drive in $TAPE. */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include <qst/libqst.h>

#define BLOCK_BYTES	512
#define PATIENCE_MS	60000

#define expect(condition)	check(condition, __LINE__)

static void check(bool holds, int line)
{
	if (!holds)
		errx(EXIT_FAILURE, "line %d failed; the last error is: %s", line, qst_last_error());
}

static bool too_old(int ret)
{
	return ret == -1 && errno == EOPNOTSUPP && strstr(qst_last_error(), "too old");
}

static void newer_calls_are_refused_on_both_nodes(struct qst_drive *drive)
{
	struct qst_health health;
	struct qst_quirk quirk;

	expect(too_old(qst_drive_get_health(drive, &health)));
	expect(too_old(qst_drive_get_quirk_at(drive, 0, &quirk)));
	expect(qst_drive_open_tape(drive, O_RDONLY) >= 0);
	expect(too_old(qst_drive_get_health(drive, &health)));
	expect(too_old(qst_drive_get_quirk_at(drive, 0, &quirk)));
	expect(too_old(qst_drive_unload(drive, QST_UNLOAD_RETENSION)));
	expect(!qst_drive_close_tape(drive));
}

static void there_is_a_rate_only_while_the_drive_is_free(struct qst_drive *drive)
{
	static const char block[BLOCK_BYTES];
	struct qst_counters counters;

	expect(qst_drive_open_tape(drive, O_WRONLY) >= 0);
	expect(qst_drive_write(drive, block, BLOCK_BYTES) == BLOCK_BYTES);
	expect(!qst_drive_get_counters(drive, &counters));
	expect(qst_counters_per_megabyte(&counters, QST_RATE_REWRITES) == -1);
	expect(!qst_drive_close_tape(drive));
	expect(!qst_drive_get_counters(drive, &counters));
	expect(counters.sampled_bytes_written == BLOCK_BYTES);
	expect(qst_counters_per_megabyte(&counters, QST_RATE_REWRITES) == 0);
}

static void a_change_of_cartridge_is_seen(struct qst_drive *drive)
{
	struct qst_listener *listener = qst_drive_listen(drive);
	struct qst_event_record event;

	expect(listener);
	expect(!system("qstsim --change --fault eject"));
	expect(qst_listener_wait(listener, PATIENCE_MS, &event) == 1);
	expect(event.kind == QST_EVENT_CARTRIDGE_OUT);
	expect(!system("qstsim --change b.tap"));
	expect(qst_listener_wait(listener, PATIENCE_MS, &event) == 1);
	expect(event.kind == QST_EVENT_CARTRIDGE_IN);
	qst_listener_close(listener);
}

int main(void)
{
	struct qst_drive *drive = qst_drive_open(NULL);

	expect(drive);
	newer_calls_are_refused_on_both_nodes(drive);
	there_is_a_rate_only_while_the_drive_is_free(drive);
	a_change_of_cartridge_is_seen(drive);
	expect(!qst_drive_close(drive));
	return EXIT_SUCCESS;
}
