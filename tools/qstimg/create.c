// SPDX-License-Identifier: GPL-2.0-only
#include "qstimg.h"

static int run_create(char **args, int nr_args)
{
	fail_usage("create is not implemented yet");
}

const struct command create_command = { "create", "IMAGE", "Not implemented yet.", 1, 1, NULL, run_create };
