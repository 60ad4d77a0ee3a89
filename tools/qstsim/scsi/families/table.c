// SPDX-License-Identifier: GPL-2.0-only
/* Editing a table of commands. It has TABLE_MAX_COMMANDS rows, and the unused ones are zero. */
#include "table.h"

void table_adopt(struct unit *unit, struct unit_spec *spec, struct command *commands)
{
	*spec = *unit->spec;
	for (size_t i = 0; spec->commands[i].run; i++)
		commands[i] = spec->commands[i];
	spec->commands = commands;
	unit->spec = spec;
}

struct command *table_row(struct command *commands, uint8_t opcode)
{
	struct command *row = commands + (command_in(commands, opcode) - commands);

	row->opcode = opcode;
	return row;
}

void table_remove(struct command *commands, uint8_t opcode)
{
	for (struct command *row = table_row(commands, opcode); row->run; row++)
		row[0] = row[1];
}
