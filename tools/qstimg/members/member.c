// SPDX-License-Identifier: GPL-2.0-only
/*
 * What is made of a member. Devices, FIFOs, sockets and links that lead out of the directory
 * are left out. Owners and the setuid, setgid and sticky bits are never restored.
 */
#include <stdarg.h>
#include <string.h>
#include <unistd.h>

#include "findings.h"
#include "names.h"
#include "tree.h"

static const char *directory;

void member_extract_to(int fd, const char *name)
{
	directory = name;
	tree_start(fd, name);
}

static void NORETURN fail_write(const struct member *member)
{
	fail_errno("%s/%s: cannot write", directory, member->path);
}

static const char *reason_to_leave_out(const struct member *member)
{
	switch (member->mode & S_IFMT) {
	case S_IFREG:
	case S_IFDIR:
		return NULL;
	case S_IFLNK:
		if (!name_link_stays_inside(member->name, member->target ?: ""))
			return "the link might lead out of the directory";
		return NULL;
	case S_IFCHR:
	case S_IFBLK:
		return "it is a device";
	case S_IFIFO:
		return "it is a FIFO";
	case S_IFSOCK:
		return "it is a socket";
	default:
		return "its type is unknown";
	}
}

void member_begin(struct member *member)
{
	int fd;

	member->left_out = reason_to_leave_out(member);
	if (!directory || member->left_out)
		return;
	fd = tree_create(member);
	if (fd < 0)
		return;
	member->out = fdopen(fd, "w");
	if (!member->out)
		fail_write(member);
}

void member_write(struct member *member, const void *data, size_t len)
{
	if (member->out && len && fwrite(data, len, 1, member->out) != 1)
		fail_write(member);
	member->bytes += len;
}

void member_seek(struct member *member, uint64_t offset)
{
	if (offset <= member->bytes)
		return;
	if (member->out && (fflush(member->out) || ftruncate(fileno(member->out), offset) ||
			    fseeko(member->out, offset, SEEK_SET))) {
		/* A damaged header can give any size, which must not end the whole extraction. */
		if (errno != EFBIG && errno != EINVAL)
			fail_write(member);
		member_damage(member, "it has a hole that is too large for the file system");
	}
	member->bytes = offset;
}

void member_damage(struct member *member, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	if (!member->damage)
		member->damage = vtext_of(format, args);
	va_end(args);
}

void member_end(struct member *member)
{
	if (member->out) {
		if (fflush(member->out))
			fail_write(member);
		tree_set_attributes(fileno(member->out), member);
		if (fclose(member->out))
			fail_write(member);
	}
	findings_add_member(member);
	ranges_clear(&member->bad);
	free(member->damage);
	free(member->path);
	*member = (struct member){};
}
