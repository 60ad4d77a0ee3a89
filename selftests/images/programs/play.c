// SPDX-License-Identifier: GPL-2.0-only
/* play IMAGE COMMAND...: hold the image as "qstsim --read-only" does, while COMMAND runs. */
#include <err.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <tools/lib/image.h>

#define STATUS_OWN_FAILURE	125

int main(int argc, char **argv)
{
	struct image *image;
	int status;
	pid_t pid;

	if (argc < 3)
		errx(STATUS_OWN_FAILURE, "usage: play IMAGE COMMAND...");
	if (image_open(&image, argv[1], IMAGE_PLAY))
		errx(STATUS_OWN_FAILURE, "%s", image_error());
	if (posix_spawnp(&pid, argv[2], NULL, NULL, argv + 2, environ) ||
	    waitpid(pid, &status, 0) < 0 || !WIFEXITED(status))
		errx(STATUS_OWN_FAILURE, "%s did not run to its end", argv[2]);
	image_close(image);
	return WEXITSTATUS(status);
}
