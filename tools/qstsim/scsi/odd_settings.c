// SPDX-License-Identifier: GPL-2.0-only
/*
 * The settings of the odd drive. They are applied in order, at power-on or while
 * it runs. "fail" and "attention" add to a list; the others replace a value. Each
 * parser returns NULL or what is wrong, and a wrong setting changes nothing.
 */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <tools/lib/size.h>

#include "commands.h"
#include "odd.h"

#define MAX_VALUE_BYTES	128
#define MAX_SENSE_KEY	0x0f
#define CONDITIONS \
	"once, nth=, after, at=, over=, page=, code=, forward, back, writing or info="

static const char *const choice_names[ODD_NR_CHOICES] = {
	[ODD_ATTENTIONS]	= "attentions",
	[ODD_LEVEL]		= "level",
	[ODD_BLOCK_SIZES]	= "block-sizes",
	[ODD_VALID_BIT]		= "valid-bit",
	[ODD_OVERLONG]		= "overlong",
	[ODD_FILEMARK]		= "filemark",
	[ODD_HOST_RESIDUE]	= "host-residue",
	[ODD_CHECK_DATA]	= "check-data",
	[ODD_BAD_READ]		= "bad-read",
	[ODD_BAD_SPACE]		= "bad-space",
	[ODD_FIRST_ADDRESS]	= "first-address",
	[ODD_BT]		= "bt",
	[ODD_CAPACITY_UNIT]	= "capacity-unit",
	[ODD_WARNING]		= "warning",
	[ODD_OVERFLOW]		= "overflow",
};

bool odd_is(const struct odd *odd, enum odd_choice choice, const char *value)
{
	return odd->choices[choice][0] && !strcmp(odd->choices[choice], value);
}

/* VALUE, if @text is "@name=VALUE". */
static const char *value_of(const char *text, const char *name)
{
	size_t len = strlen(name);

	return !strncmp(text, name, len) && text[len] == '=' ? text + len + 1 : NULL;
}

static bool parse_hex_byte(const char *text, uint8_t *byte)
{
	char *end;

	if (!text || !isxdigit((unsigned char)*text) || strlen(text) > 2)
		return false;
	*byte = strtoul(text, &end, 16);
	return !*end;
}

static bool parse_number(const char *text, uint64_t max, int64_t *number)
{
	uint64_t value;

	if (!text || !parse_size(text, &value) || value > max)
		return false;
	*number = value;
	return true;
}

static const char *parse_sense(char *text, struct odd_sense *result)
{
	struct odd_sense sense = { .given = true };
	char *codes = strsep(&text, "+");

	if (!parse_hex_byte(strsep(&codes, "/"), &sense.code.key) ||
	    !parse_hex_byte(strsep(&codes, "/"), &sense.code.code) ||
	    !parse_hex_byte(codes, &sense.code.detail) || sense.code.key > MAX_SENSE_KEY)
		return "SENSE is KEY/ASC/ASCQ in hex, such as 3/11/00";
	while (text) {
		const char *flag = strsep(&text, "+");

		if (!strcmp(flag, "filemark"))
			sense.flags |= SENSE_MARK;
		else if (!strcmp(flag, "eom"))
			sense.flags |= SENSE_EOM;
		else if (!strcmp(flag, "ili"))
			sense.flags |= SENSE_ILI;
		else if (!strcmp(flag, "deferred"))
			sense.deferred = true;
		else
			return "SENSE may end in +filemark, +eom, +ili or +deferred";
	}
	*result = sense;
	return NULL;
}

static bool parse_condition(const char *word, struct odd_rule *rule)
{
	uint8_t page;

	if (!strcmp(word, "once"))
		rule->nth = 1;
	else if (!strcmp(word, "after"))
		rule->after = true;
	else if (!strcmp(word, "forward"))
		rule->forward = true;
	else if (!strcmp(word, "back"))
		rule->back = true;
	else if (!strcmp(word, "writing"))
		rule->writing = true;
	else if (parse_hex_byte(value_of(word, "page"), &page) && page <= MODE_PAGE_MASK)
		rule->page = page;
	else
		return parse_number(value_of(word, "code"), SPACE_SETMARKS, &rule->space_code) ||
		       parse_number(value_of(word, "over"), UINT32_MAX, &rule->over_bytes) ||
		       parse_number(value_of(word, "at"), UINT32_MAX, &rule->object) ||
		       parse_number(value_of(word, "info"), UINT32_MAX, &rule->info) ||
		       (parse_number(value_of(word, "nth"), UINT32_MAX, &rule->nth) && rule->nth);
	return true;
}

/* Reject a rule that could never fire, because a test could then pass without testing it. */
static const char *check_rule(const struct odd_rule *rule)
{
	uint8_t opcode = rule->opcode;
	bool transfers = opcode == OP_READ || opcode == OP_WRITE;

	if (opcode != OP_SPACE && (rule->forward || rule->back || rule->space_code != ODD_ANY))
		return "forward, back and code= go only with SPACE (11)";
	if (rule->back && (rule->forward || rule->object != ODD_ANY ||
			   rule->space_code == SPACE_END_OF_DATA))
		return "back does not go with forward, at= or code=3";
	if (rule->page != ODD_ANY && opcode != OP_LOG_SENSE && opcode != OP_MODE_SENSE)
		return "page= goes only with LOG SENSE (4d) and MODE SENSE (1a)";
	if (rule->over_bytes != ODD_ANY && !transfers)
		return "over= goes only with READ (08) and WRITE (0a)";
	if (rule->object != ODD_ANY && !transfers && opcode != OP_WRITE_FILEMARKS &&
	    opcode != OP_SPACE && opcode != OP_LOCATE && opcode != OP_VERIFY)
		return "at= goes only with opcodes 08, 0a, 10, 11, 13 and 2b";
	return NULL;
}

static const char *set_fail(struct odd *odd, char *value)
{
	struct odd_rule rule = {
		.space_code = ODD_ANY, .page = ODD_ANY, .over_bytes = ODD_ANY,
		.object = ODD_ANY, .nth = ODD_ANY, .info = ODD_ANY,
	};
	const char *error;

	if (!strcmp(value, "none")) {
		odd->nr_rules = 0;
		return NULL;
	}
	if (!parse_hex_byte(strsep(&value, ":"), &rule.opcode) || !value)
		return "the value must be OPCODE:SENSE[:WHEN]... in hex, or none";
	error = parse_sense(strsep(&value, ":"), &rule.sense);
	if (error)
		return error;
	while (value)
		if (!parse_condition(strsep(&value, ":"), &rule))
			return "WHEN is " CONDITIONS;
	if (odd->nr_rules == ODD_MAX_RULES)
		return "the drive has too many of these; fail=none removes them";
	error = check_rule(&rule);
	if (!error)
		odd->rules[odd->nr_rules++] = rule;
	return error;
}

static const char *set_attention(struct odd *odd, char *value)
{
	struct odd_sense sense;
	const char *error = parse_sense(value, &sense);

	if (error)
		return error;
	if (sense.code.key != KEY_ATTENTION || sense.flags || sense.deferred)
		return "a unit attention has key 6 and no flags";
	if (odd->nr_attentions == ODD_MAX_ATTENTIONS)
		return "too many unit attentions are pending";
	odd->attentions[odd->nr_attentions++] = sense.code;
	return NULL;
}

static const char *set_block(struct odd *odd, char *value)
{
	int64_t bytes;

	if (!parse_number(value, odd->ssc.unit.spec->max_block_bytes, &bytes))
		return "the value must be a number up to the drive's longest block (2M on odd)";
	if (!bytes && odd_is(odd, ODD_BLOCK_SIZES, "one"))
		return "a drive with block-sizes=one has no variable blocks";
	odd->block_bytes = bytes;
	odd->ssc.unit.block_bytes = bytes;
	return NULL;
}

static const char *set_retries(struct odd *odd, char *value)
{
	int64_t count;

	if (!parse_number(value, UINT16_MAX, &count))
		return "the value must be a number up to 65535";
	if (!odd_is(odd, ODD_LEVEL, "1"))
		return "level=1 must come before it";
	odd->nr_retries = count;
	return NULL;
}

static const char *set_blank_sense(struct odd *odd, char *value)
{
	return parse_sense(value, &odd->blank_sense);
}

static const char *set_bot_sense(struct odd *odd, char *value)
{
	return parse_sense(value, &odd->bot_sense);
}

static const char *set_bad_sense(struct odd *odd, char *value)
{
	return parse_sense(value, &odd->bad_sense);
}

static const struct parser {
	const char *name;
	const char *(*set)(struct odd *odd, char *value);
} parsers[] = {
	{ "fail", set_fail },
	{ "attention", set_attention },
	{ "block", set_block },
	{ "retries", set_retries },
	{ "blank-sense", set_blank_sense },
	{ "bot-sense", set_bot_sense },
	{ "bad-sense", set_bad_sense },
};

static bool is_listed(const char *value, const char *values)
{
	for (size_t len; *values; values += len + (values[len] == '|')) {
		len = strcspn(values, "|");
		if (len == strlen(value) && !strncmp(values, value, len))
			return true;
	}
	return false;
}

static const char *set_choice(struct odd *odd, enum odd_choice choice, const char *value)
{
	const struct sim_setting *known = target_settings;
	static char error[MAX_VALUE_BYTES];

	while (strcmp(known->name, choice_names[choice]))
		known++;
	if (!is_listed(value, known->values)) {
		snprintf(error, sizeof(error), "the value must be %s", known->values);
		return error;
	}
	if (choice == ODD_BLOCK_SIZES && !strcmp(value, "one")) {
		if (!odd->block_bytes)
			return "block=N must come before it";
		odd->ssc.unit.block_bytes = odd->block_bytes;
	}
	strcpy(odd->choices[choice], value);
	return NULL;
}

static const struct parser *parser_of(const char *setting)
{
	for (size_t i = 0; i < ARRAY_SIZE(parsers); i++)
		if (value_of(setting, parsers[i].name))
			return &parsers[i];
	return NULL;
}

static enum odd_choice choice_of(const char *setting)
{
	enum odd_choice choice = 0;

	while (choice < ODD_NR_CHOICES && !value_of(setting, choice_names[choice]))
		choice++;
	return choice;
}

bool odd_owns_setting(const char *setting)
{
	return parser_of(setting) || choice_of(setting) < ODD_NR_CHOICES;
}

const char *odd_set(struct target *target, const char *setting)
{
	const struct parser *parser = parser_of(setting);
	struct odd *odd = (struct odd *)target;
	char value[MAX_VALUE_BYTES];

	if (ssc_owns_setting(setting))
		return ssc_set(target, setting);
	if (!odd_owns_setting(setting))
		return "a running drive takes only the settings that --help marks \"odd\"";
	if (snprintf(value, sizeof(value), "%s", strchr(setting, '=') + 1) >= MAX_VALUE_BYTES)
		return "the value is too long";
	return parser ? parser->set(odd, value) : set_choice(odd, choice_of(setting), value);
}
