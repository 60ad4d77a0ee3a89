// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * A node is identified by its device number in sysfs, since its own name may be that of a
 * link, or have been chosen with mknod. Nothing here opens a device, because closing a
 * rewinding node moves the tape.
 */
#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "failure.h"
#include "nodes.h"

#define DEV		"/dev/"
#define CONTROL_CLASS	"qst_control"
#define ATTRIBUTE_BYTES	4096

static const char * const tape_classes[] = { "scsi_tape", "qst", NULL };

/* A character device, as sysfs knows it. */
struct identity {
	char class[QST_NAME_BYTES];
	char name[QST_NAME_BYTES];
};

int libqst_nodes_read_attribute(const char *directory, const char *name, char *text, size_t size)
{
	char path[PATH_MAX], line[ATTRIBUTE_BYTES], *start;
	ssize_t len;
	int fd, err;

	snprintf(text, size, "%s", "");
	snprintf(path, sizeof(path), "%s/%s", directory, name);
	fd = open(path, O_RDONLY | O_CLOEXEC);
	if (fd < 0)
		return libqst_fail(errno, "%s: %m", path);
	len = read(fd, line, sizeof(line) - 1);
	err = errno;
	close(fd);
	if (len < 0)
		return libqst_fail(err, "%s: %m", path);

	line[len] = '\0';
	start = line + strspn(line, " \t\n");
	len = strcspn(start, "\n");
	while (len && start[len - 1] == ' ')
		len--;
	snprintf(text, size, "%.*s", (int)len, start);
	return 0;
}

/* Get the last component of a link's target. One that does not fit is cut. */
static bool read_link(dev_t number, const char *link, char name[QST_NAME_BYTES])
{
	char path[SYSFS_PATH_BYTES], target[PATH_MAX];
	ssize_t len;

	snprintf(path, sizeof(path), "/sys/dev/char/%u:%u%s", major(number), minor(number), link);
	len = readlink(path, target, sizeof(target) - 1);
	if (len < 0)
		return false;
	target[len] = '\0';
	snprintf(name, QST_NAME_BYTES, "%s", basename(target));
	return true;
}

static int identify(struct identity *id, const struct stat *st, const char *what)
{
	if (!S_ISCHR(st->st_mode))
		return libqst_fail(ENOTTY, "%s is not a tape drive", what);
	if (!read_link(st->st_rdev, "", id->name) ||
	    !read_link(st->st_rdev, "/subsystem", id->class))
		return libqst_fail(ENXIO, "%s: no such device in /sys; is its driver loaded?",
				   what);
	return 0;
}

int libqst_nodes_check(const char *path, const char *name)
{
	struct identity id;
	struct stat st;

	if (stat(path, &st) || identify(&id, &st, path) || strcmp(id.name, name))
		return libqst_fail(ENOENT, "%s is missing, or is another device's node", path);
	return 0;
}

static bool is_tape_class(const char *name)
{
	for (const char * const *class = tape_classes; *class; class++)
		if (!strcmp(name, *class))
			return true;
	return false;
}

/* Fill in @nodes from the name of a tape node, rewinding or not. */
static void name_nodes(struct nodes *nodes, const char *class, const char *name)
{
	*nodes = (struct nodes){};
	snprintf(nodes->name, sizeof(nodes->name), "n%.*s", QST_NAME_BYTES - 2,
		 name + (name[0] == 'n'));
	snprintf(nodes->tape, sizeof(nodes->tape), DEV "%s", nodes->name);
	snprintf(nodes->sysfs, sizeof(nodes->sysfs), "/sys/class/%s/%s", class, nodes->name);
	if (!libqst_nodes_read_attribute(nodes->sysfs, "control", nodes->control_name,
					 sizeof(nodes->control_name)))
		snprintf(nodes->control, sizeof(nodes->control), DEV "%s", nodes->control_name);
}

/*
 * Call @visit for the no-rewind node of mode 0 of each drive, whose name ends in a digit,
 * until it returns something other than 0. Returns that.
 */
static int visit_drives(int (*visit)(const struct nodes *nodes, void *context), void *context)
{
	char path[SYSFS_PATH_BYTES];
	struct dirent *entry;
	struct nodes nodes;
	int ret = 0;

	for (const char * const *class = tape_classes; *class && !ret; class++) {
		DIR *dir;

		snprintf(path, sizeof(path), "/sys/class/%s", *class);
		dir = opendir(path);
		if (!dir && errno == ENOENT)
			continue;
		if (!dir)
			return libqst_fail(errno, "%s: %m", path);
		while (!ret && (entry = readdir(dir))) {
			const char *name = entry->d_name;

			if (name[0] != 'n' || !isdigit((unsigned char)name[strlen(name) - 1]))
				continue;
			name_nodes(&nodes, *class, name);
			ret = visit(&nodes, context);
		}
		closedir(dir);
	}
	return ret;
}

static int match_control(const struct nodes *nodes, void *context)
{
	struct nodes *wanted = context;

	if (strcmp(nodes->control_name, wanted->control_name))
		return 0;
	*wanted = *nodes;
	return 1;
}

static int from_control_node(struct nodes *nodes, const char *path, const char *name)
{
	int found;

	snprintf(nodes->control_name, sizeof(nodes->control_name), "%s", name);
	found = visit_drives(match_control, nodes);
	if (found < 0)
		return -1;
	if (!found)
		return libqst_fail(ENODEV, "%s: the drive has gone", path);
	snprintf(nodes->control, sizeof(nodes->control), "%s", path);
	return libqst_nodes_check(nodes->tape, nodes->name);
}

static int match_tape(const struct nodes *nodes, void *context)
{
	struct nodes *wanted = context;

	if (strcmp(nodes->tape, wanted->tape))
		return 0;
	*wanted = *nodes;
	return 1;
}

/* A container may lack the tape node of a drive that qst_list_drives() finds in sysfs. */
static int from_missing_node(struct nodes *nodes, const char *path, int err)
{
	snprintf(nodes->tape, sizeof(nodes->tape), "%s", path);
	if (err == ENOENT && visit_drives(match_tape, nodes) > 0)
		return 0;
	errno = err;
	return libqst_fail(err, "%s: %m", path);
}

int libqst_nodes_from_path(struct nodes *nodes, const char *path)
{
	struct identity id;
	struct stat st;

	if (stat(path, &st))
		return from_missing_node(nodes, path, errno);
	if (identify(&id, &st, path))
		return -1;
	if (!strcmp(id.class, CONTROL_CLASS))
		return from_control_node(nodes, path, id.name);
	if (!is_tape_class(id.class))
		return libqst_fail(ENOTTY, "%s is not a tape drive", path);

	name_nodes(nodes, id.class, id.name);
	if (strcmp(id.name, nodes->name))
		return libqst_nodes_check(nodes->tape, nodes->name);
	snprintf(nodes->tape, sizeof(nodes->tape), "%s", path);
	return 0;
}

int libqst_nodes_from_fd(struct nodes *nodes, int fd)
{
	char what[QST_NAME_BYTES];
	struct identity id;
	struct stat st;

	snprintf(what, sizeof(what), "descriptor %d", fd);
	if (fstat(fd, &st))
		return libqst_fail(errno, "%s: %m", what);
	if (identify(&id, &st, what))
		return -1;
	if (!is_tape_class(id.class))
		return libqst_fail(ENOTTY, "%s is not a tape node", what);
	name_nodes(nodes, id.class, id.name);
	return 0;
}

struct list {
	char **paths;
	size_t count;
};

static int add_to_list(const struct nodes *nodes, void *context)
{
	struct list *list = context;
	char **paths = realloc(list->paths, (list->count + 2) * sizeof(*paths));

	if (!paths)
		return libqst_fail_errno(ENOMEM);
	list->paths = paths;
	paths[list->count] = strdup(nodes->tape);
	if (!paths[list->count])
		return libqst_fail_errno(ENOMEM);
	paths[++list->count] = NULL;
	return 0;
}

static int by_name(const void *left, const void *right)
{
	return strverscmp(*(char * const *)left, *(char * const *)right);
}

char **qst_list_drives(void)
{
	struct list list = { .paths = calloc(1, sizeof(*list.paths)) };

	if (!list.paths) {
		libqst_fail_errno(ENOMEM);
		return NULL;
	}
	if (visit_drives(add_to_list, &list)) {
		qst_free_drive_list(list.paths);
		return NULL;
	}
	qsort(list.paths, list.count, sizeof(*list.paths), by_name);
	return list.paths;
}

void qst_free_drive_list(char **paths)
{
	for (char **path = paths; path && *path; path++)
		free(*path);
	free(paths);
}

const char *qst_default_path(void)
{
	const char *path = getenv("TAPE");

	return path && *path ? path : DEV "nst0";
}
