// SPDX-License-Identifier: GPL-2.0-only
#include <libgen.h>
#include <limits.h>
#include <stdlib.h>
#include <unistd.h>

#include "path.h"
#include "text.h"

/* The kernel's limit. */
#define MAX_LINKS	40

char *path_directory(const char *path)
{
	char *copy = text_of("%s", path), *directory = text_of("%s", dirname(copy));

	free(copy);
	return directory;
}

char *path_follow_links(int dir_fd, const char *path)
{
	char *current = text_of("%s", path), target[PATH_MAX];

	for (int i = 0; i < MAX_LINKS; i++) {
		ssize_t len = readlinkat(dir_fd, current, target, sizeof(target) - 1);
		char *directory;

		if (len <= 0)
			break;
		target[len] = '\0';
		directory = path_directory(current);
		free(current);
		current = *target == '/' ? text_of("%s", target) :
					   text_of("%s/%s", directory, target);
		free(directory);
	}
	return current;
}
