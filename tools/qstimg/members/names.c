// SPDX-License-Identifier: GPL-2.0-only
/* Only the text of a name is judged here. tree.c sees to it that no link is followed. */
#include <limits.h>
#include <string.h>

#include "../qstimg.h"
#include "names.h"

/* With these limits, other programs can still open the path. */
#define MAX_PATH_BYTES	2048
#define MAX_DEPTH	100

static unsigned int depth_of(const char *path)
{
	unsigned int depth = 0;

	for (; *path; path++)
		depth += *path == '/';
	return depth;
}

char *name_make_safe(const char *name, bool *changed)
{
	char *path = xcalloc(strlen(name) + 1, 1), *end = path;

	*changed = *name == '/';
	for (size_t len; *name; name += len + (name[len] == '/')) {
		size_t kept;

		len = strcspn(name, "/");
		if (!len || (len == 1 && *name == '.'))
			continue;
		if (end > path)
			*end++ = '/';
		kept = len > NAME_MAX ? MAX_COMPONENT_BYTES : len;
		if (len == 2 && !memcmp(name, "..", 2)) {
			end = mempcpy(end, "__", 2);
			*changed = true;
		} else {
			end = mempcpy(end, name, kept);
			*changed |= kept < len;
		}
	}
	if (end - path > MAX_PATH_BYTES || depth_of(path) > MAX_DEPTH) {
		const char *last = strrchr(path, '/') + 1;

		memmove(path, last, strlen(last) + 1);
		*changed = true;
	}
	return path;
}

/*
 * ".." is accepted only at the start of the target, where it climbs real directories. After
 * another component it could climb from wherever a link of that name leads.
 */
bool name_link_stays_inside(const char *name, const char *target)
{
	bool changed, descended = false;
	char *path = name_make_safe(name, &changed);
	unsigned int depth = depth_of(path);

	free(path);
	if (!*target || *target == '/' || strlen(target) > MAX_PATH_BYTES)
		return false;
	for (size_t len; *target; target += len + (target[len] == '/')) {
		len = strcspn(target, "/");
		if (len == 2 && !memcmp(target, "..", 2)) {
			if (descended || !depth--)
				return false;
		} else if (len > 1 || (len && *target != '.')) {
			descended = true;
		}
	}
	return true;
}
