// SPDX-License-Identifier: GPL-2.0-only
/*
 * A node is identified through sysfs by its device number, never by its name, because
 * it may be a symbolic link or have been made with mknod. A node in /dev that is
 * looked up by name is used only if it has the right device number.
 */
#include <errno.h>
#include <glob.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

#include "tape_nodes.h"

/* The no-rewind class devices of mode 0, whose names end in a digit. */
#define DRIVES		"/sys/class/{scsi_tape/nst,qst/nqst}*[0-9]"
#define NAME_BYTES	64

/* The class and name of a character device in sysfs. */
struct sysfs_device {
	char class[NAME_BYTES];
	char name[NAME_BYTES];
};

static char message[PATH_MAX + 128];

static int __attribute__((format(printf, 2, 3))) set_error(int err, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	vsnprintf(message, sizeof(message), format, args);
	va_end(args);
	return -err;
}

const char *tape_nodes_error(void)
{
	return message;
}

const char *tape_device(const char *named)
{
	const char *tape = getenv("TAPE");

	return named ?: tape && *tape ? tape : "/dev/nst0";
}

static bool link_target(dev_t number, const char *link, char name[NAME_BYTES])
{
	char path[PATH_MAX], target[PATH_MAX];

	snprintf(path, sizeof(path), "/sys/dev/char/%u:%u/%s", major(number), minor(number), link);
	return realpath(path, target) &&
	       snprintf(name, NAME_BYTES, "%s", basename(target)) < NAME_BYTES;
}

static int identify(struct sysfs_device *id, const char *path)
{
	struct stat st;

	if (stat(path, &st))
		return set_error(errno, "%s: %m", path);
	if (!S_ISCHR(st.st_mode))
		return set_error(ENOTTY, "%s is not a tape drive", path);
	if (!link_target(st.st_rdev, ".", id->name) ||
	    !link_target(st.st_rdev, "subsystem", id->class))
		return set_error(ENXIO, "%s: no such device in /sys; is its driver loaded?", path);
	return 0;
}

static int find_node(char path[PATH_MAX], const char *name)
{
	struct sysfs_device id;

	snprintf(path, PATH_MAX, "/dev/%s", name);
	if (identify(&id, path) || strcmp(id.name, name))
		return set_error(ENOENT, "%s is missing, or is another device's node", path);
	return 0;
}

void read_sysfs_attribute(const char *directory, const char *name, char *text, int size)
{
	char path[PATH_MAX];
	size_t len = 0;
	FILE *file;

	snprintf(path, sizeof(path), "%s/%s", directory, name);
	file = fopen(path, "re");
	if (file && fscanf(file, " ") != EOF && fgets(text, size, file))
		len = strlen(text);
	while (len && (text[len - 1] == ' ' || text[len - 1] == '\n'))
		len--;
	text[len] = '\0';
	if (file)
		fclose(file);
}

/* The name of the drive's control node. It is empty for a drive that st owns. */
static void read_control(const char *class_device, char control[NAME_BYTES])
{
	read_sysfs_attribute(class_device, "control", control, NAME_BYTES);
}

static int find_from_control_node(struct tape_nodes *nodes, const char *path, const char *name)
{
	int err = set_error(ENODEV, "%s: the drive has gone", path);
	char control[NAME_BYTES];
	glob_t drives = {};

	snprintf(nodes->control, sizeof(nodes->control), "%s", path);
	glob(DRIVES, GLOB_BRACE, NULL, &drives);
	for (size_t i = 0; i < drives.gl_pathc; i++) {
		read_control(drives.gl_pathv[i], control);
		if (!strcmp(control, name))
			err = find_node(nodes->no_rewind, basename(drives.gl_pathv[i]));
	}
	globfree(&drives);
	return err;
}

int tape_nodes_find(struct tape_nodes *nodes, const char *path)
{
	char text[3 * NAME_BYTES], control[NAME_BYTES];
	struct sysfs_device id;
	int err = identify(&id, path);

	if (err)
		return err;
	if (!strcmp(id.class, "qst_control"))
		return find_from_control_node(nodes, path, id.name);
	if (strcmp(id.class, "scsi_tape") && strcmp(id.class, "qst"))
		return set_error(ENOTTY, "%s is not a tape drive", path);

	if (id.name[0] == 'n') {
		snprintf(nodes->no_rewind, sizeof(nodes->no_rewind), "%s", path);
	} else {
		snprintf(text, sizeof(text), "n%s", id.name);
		err = find_node(nodes->no_rewind, text);
	}
	snprintf(text, sizeof(text), "/sys/class/%s/%s", id.class, id.name);
	read_control(text, control);
	nodes->control[0] = '\0';
	return err ?: control[0] ? find_node(nodes->control, control) : 0;
}

static int by_name(const void *left, const void *right)
{
	const struct tape_nodes *a = left, *b = right;

	return strverscmp(a->no_rewind, b->no_rewind);
}

int tape_nodes_list(struct tape_nodes **drives)
{
	char control[NAME_BYTES];
	glob_t found = {};
	int count;

	glob(DRIVES, GLOB_BRACE | GLOB_NOSORT, NULL, &found);
	*drives = calloc(found.gl_pathc + 1, sizeof(**drives));
	count = *drives ? (int)found.gl_pathc : -ENOMEM;
	for (int i = 0; i < count; i++) {
		snprintf((*drives)[i].no_rewind, PATH_MAX, "/dev/%s", basename(found.gl_pathv[i]));
		read_control(found.gl_pathv[i], control);
		if (control[0])
			snprintf((*drives)[i].control, PATH_MAX, "/dev/%s", control);
	}
	globfree(&found);
	if (count > 0)
		qsort(*drives, count, sizeof(**drives), by_name);
	return count;
}
