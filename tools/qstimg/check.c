// SPDX-License-Identifier: GPL-2.0-only
#include "qstimg.h"

static int run_check(char **args, int nr_args)
{
	fail_usage("check is not implemented yet");
}

const struct command check_command = { "check", "IMAGE", "Not implemented yet.", 1, 1, NULL, run_check };
