// SPDX-License-Identifier: GPL-2.0-only
#include <ftw.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "scratch.h"

static char dir[PATH_MAX];

bool scratch_enter(void)
{
	snprintf(dir, sizeof(dir), "%s/qst-image-XXXXXX", getenv("TMPDIR") ?: "/tmp");
	return mkdtemp(dir) && !chdir(dir);
}

static int remove_one(const char *path, const struct stat *st, int type, struct FTW *ftw)
{
	return remove(path);
}

void scratch_leave(void)
{
	nftw(dir, remove_one, 4, FTW_DEPTH | FTW_PHYS);
}

bool put_file(const char *path, const void *bytes, size_t len)
{
	FILE *file = fopen(path, "w");

	return file && fwrite(bytes, 1, len, file) == len && !fclose(file);
}

bool file_holds(const char *path, const void *bytes, size_t len)
{
	FILE *file = fopen(path, "r");
	char *got = malloc(len + 1);
	bool same = file && fread(got, 1, len + 1, file) == len && !memcmp(got, bytes, len);

	if (file)
		fclose(file);
	free(got);
	return same;
}
