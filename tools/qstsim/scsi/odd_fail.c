// SPDX-License-Identifier: GPL-2.0-only
/*
 * Which command fails. A rule is tried at one moment only: before the command,
 * in front of its record, or after the command. The first rule that fires wins,
 * and later rules do not count that command.
 */
#include "commands.h"
#include "odd.h"

static bool allows(int64_t wanted, int64_t value)
{
	return wanted == ODD_ANY || wanted == value;
}

static int64_t transfer_bytes(const struct odd *odd)
{
	int64_t count = get_be(odd->cmd->cdb + 2, 3);

	return odd->cmd->cdb[1] & CDB_FIXED ? count * odd->ssc.unit.block_bytes : count;
}

static bool matches(const struct odd *odd, const struct odd_rule *rule)
{
	const uint8_t *cdb = odd->cmd->cdb;
	bool back = cdb[1] != SPACE_END_OF_DATA && space_count(odd->cmd) < 0;

	if (rule->opcode != cdb[0] || (back ? rule->forward : rule->back))
		return false;
	if (rule->writing && odd->ssc.unit.deck.mode != DECK_WRITING)
		return false;
	return allows(rule->space_code, cdb[1]) && allows(rule->page, cdb[2] & MODE_PAGE_MASK) &&
	       transfer_bytes(odd) > rule->over_bytes;
}

static bool fires(struct odd *odd, struct odd_rule *rule)
{
	if (!matches(odd, rule) || !allows(rule->nth, ++rule->nr_matches))
		return false;
	odd->fired = rule;
	return true;
}

static bool lies_in(const struct odd_rule *rule, int64_t first_object, int64_t end_object)
{
	return rule->object >= first_object && rule->object < end_object;
}

bool odd_fails_before(struct odd *odd)
{
	for (struct odd_rule *rule = odd->rules; rule < odd->rules + odd->nr_rules; rule++)
		if (!rule->after && rule->object == ODD_ANY && fires(odd, rule))
			return true;
	return false;
}

bool odd_fails_at(struct odd *odd, uint64_t first_object, uint64_t end_object)
{
	for (struct odd_rule *rule = odd->rules; rule < odd->rules + odd->nr_rules; rule++)
		if (!rule->after && lies_in(rule, first_object, end_object) && fires(odd, rule))
			return true;
	return false;
}

bool odd_fails_after(struct odd *odd, uint64_t first_object, uint64_t end_object)
{
	for (struct odd_rule *rule = odd->rules; rule < odd->rules + odd->nr_rules; rule++) {
		if (rule->object != ODD_ANY && !lies_in(rule, first_object, end_object))
			continue;
		if (rule->after && fires(odd, rule))
			return true;
	}
	return false;
}
