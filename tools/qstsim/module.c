// SPDX-License-Identifier: GPL-2.0-only
/* Kernel modules and their device nodes; see family.h. */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include <tools/lib/output.h>

#include "family.h"
#include "loop.h"

#define MAX_PARAMS	16

bool module_loaded(const char *name)
{
	char path[PATH_MAX], state[16] = "";
	FILE *file;

	/* A built-in module has no initstate; one that is still loading is not "live". */
	snprintf(path, sizeof(path), "/sys/module/%s/initstate", name);
	file = fopen(path, "re");
	if (!file) {
		*strrchr(path, '/') = '\0';
		return !access(path, F_OK);
	}
	if (!fgets(state, sizeof(state), file))
		state[0] = '\0';
	fclose(file);
	return !strcmp(state, "live\n");
}

static const char *root_hint(void)
{
	return geteuid() ? "; qstsim must run as root" : "";
}

int module_load(const char *name, const char *const params[])
{
	const char *argv[MAX_PARAMS + 3] = { "modprobe", name };

	if (module_loaded(name))
		return 0;
	for (unsigned int i = 0; params && params[i] && i < MAX_PARAMS; i++)
		argv[2 + i] = params[i];
	if (!loop_run(argv))
		return 0;
	print_message("cannot load the module %s%s", name, root_hint());
	return -1;
}

int module_unload(const char *name)
{
	const char *const argv[] = { "rmmod", name, NULL };

	if (!module_loaded(name) || !loop_run(argv))
		return 0;
	print_message("cannot unload the module %s%s", name, root_hint());
	return -1;
}

int module_open(const char *module, const char *name)
{
	char path[PATH_MAX];
	int fd;

	if (module_load(module, NULL))
		return -1;
	snprintf(path, sizeof(path), "/dev/%s", name);
	fd = open(path, O_RDWR | O_NONBLOCK | O_CLOEXEC);
	if (fd < 0)
		print_message("%s: %s%s", path, strerror(errno), root_hint());
	return fd;
}
