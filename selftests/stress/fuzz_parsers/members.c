// SPDX-License-Identifier: GPL-2.0-only
/* The input is an image, for --members: archives, labels, record formats and members' names. */
#include <ftw.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "fuzzer.h"

#define MAX_OPEN_DIRECTORIES	16

static int check_and_remove(const char *path, const struct stat *st, int type, struct FTW *where)
{
	hold(S_ISREG(st->st_mode) || S_ISDIR(st->st_mode) || S_ISLNK(st->st_mode));
	hold(!(st->st_mode & S_ISUID));
	return remove(path);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static const char *const args[][6] = {
		{ "extract", "--members", "image", "outer/files" },
		{ "extract", "--members", "--text", "image", "outer/files" },
	};

	put_file("image", data, size);
	mkdir("outer", 0777);
	run_qstimg(size / 2 % 2, args[size / 4 % 2]);
	nftw("outer/files", check_and_remove, MAX_OPEN_DIRECTORIES, FTW_DEPTH | FTW_PHYS);
	/* This fails if anything was made beside the directory. */
	hold(!rmdir("outer"));
	return 0;
}
