// SPDX-License-Identifier: GPL-2.0-only
/*
 * Commands that move the tape and no data.
 *
 * Spacing stops just past whatever stopped it, as seen in the direction of
 * travel. Its residue is the count that is left. The manuals do not give the
 * sign of a backward residue, and real drives differ, so a setting chooses it.
 */
#include <stdlib.h>
#include <string.h>

#include "commands.h"

#define SPACE_COUNT_SIGN	0x800000

bool begin_motion(struct unit *unit, bool immediate)
{
	if (!unit_sync(unit))
		return false;
	if (immediate)
		unit_complete_early(unit);
	return true;
}

void do_rewind(struct unit *unit, struct target_cmd *cmd)
{
	if (begin_motion(unit, cmd->cdb[1] & CDB_IMMEDIATE))
		deck_rewind(&unit->deck);
}

void load_unload(struct unit *unit, uint8_t how)
{
	struct deck *deck = &unit->deck;

	deck_select(deck, 0);
	if (how & LOAD_RETENSION)
		deck_wind(deck, 2);
	if (how & LOAD_EOT)
		deck_wind(deck, 1);
	deck->loaded = how & LOAD_LOAD;
}

int32_t space_count(const struct target_cmd *cmd)
{
	return (int32_t)(get_be(cmd->cdb + 2, 3) ^ SPACE_COUNT_SIGN) - SPACE_COUNT_SIGN;
}

/* Take @cond into account in *@done. Returns it if it ends the spacing. */
static enum condition count_object(const struct unit *unit, enum space_code code,
				   enum condition cond, uint32_t *done)
{
	if (cond == COND_BAD_BLOCK &&
	    (code == SPACE_END_OF_DATA || !unit_has(unit, SPACE_SEES_BAD_BLOCKS)))
		cond = COND_NONE;

	switch (cond) {
	case COND_NONE:
		if (code == SPACE_BLOCKS)
			++*done;
		else if (code == SPACE_SEQUENTIAL)
			*done = 0;
		return COND_NONE;
	case COND_FILEMARK:
		if (code == SPACE_FILEMARKS || code == SPACE_SEQUENTIAL)
			++*done;
		return code == SPACE_BLOCKS ? cond : COND_NONE;
	case COND_SETMARK:
		if (code == SPACE_SETMARKS)
			++*done;
		else if (code != SPACE_END_OF_DATA && unit->sees_setmarks)
			return cond;
		return COND_NONE;
	case COND_END_OF_DATA:
		if (code != SPACE_END_OF_DATA)
			return cond;
		++*done;
		return COND_NONE;
	default:
		return cond;
	}
}

static int64_t backward_residue(const struct unit *unit, int64_t left)
{
	const char *usual = unit_has(unit, NEGATIVE_BACK_RESIDUE) ? "negative" : "positive";
	const char *sign = drive_setting(unit->target.drive, "back-residue", usual);

	if (!strcmp(sign, "negative"))
		return -left;
	if (!strcmp(sign, "impossible"))
		return left + SPACE_COUNT_SIGN;
	return left;
}

void space(struct unit *unit, enum space_code code, int32_t count)
{
	struct deck *deck = &unit->deck;
	struct cart_position from = cart_tell(deck->cart);
	bool watches_warning = unit->warns_on_read && !deck_past_warning(deck);
	bool to_end = code == SPACE_END_OF_DATA;
	uint32_t wanted = to_end ? 1 : abs(count);
	bool forward = to_end || count > 0;
	enum condition cond = COND_NONE;
	uint32_t done = 0;

	while (done < wanted && !cond) {
		cond = count_object(unit, code, deck_step(deck, forward), &done);
		if (!cond && !to_end && watches_warning && deck_past_warning(deck))
			cond = COND_EARLY_WARNING;
	}
	deck_travelled(deck, from, to_end || unit_has(unit, SPACES_AT_WIND_SPEED));
	/* SCSI-2 10.2.12: these two SPACE codes report no residue. */
	if (to_end || code == SPACE_SEQUENTIAL)
		unit_fail(unit, cond);
	else if (cond)
		unit_fail_residue(unit, cond,
				  forward ? wanted - done : backward_residue(unit, wanted - done));
}

void locate(struct unit *unit, unsigned int partition, uint64_t object)
{
	struct deck *deck = &unit->deck;
	enum condition cond = COND_NONE;
	struct cart_position from;

	deck_enter(deck, DECK_POSITIONED);
	if (!object || partition != cart_tell(deck->cart).partition)
		cond = deck_select(deck, partition);
	from = cart_tell(deck->cart);
	for (uint64_t at = from.objects; at != object &&
	     !cond; at = cart_tell(deck->cart).objects) {
		cond = deck_step(deck, at < object);
		if (cond == COND_FILEMARK || cond == COND_SETMARK || cond == COND_BAD_BLOCK)
			cond = COND_NONE;
	}
	deck_travelled(deck, from, true);
	unit_fail(unit, cond);
}
