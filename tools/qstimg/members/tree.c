// SPDX-License-Identifier: GPL-2.0-only
/*
 * A path is opened one component at a time, and never through a link. Nothing is replaced:
 * a member whose name is taken gets the suffix ~N, where N is its number in the tape file,
 * and a directory whose name is taken by something else gets the suffix ~dir.
 */
#include <fcntl.h>
#include <search.h>
#include <string.h>
#include <unistd.h>

#include "names.h"
#include "sums.h"
#include "tree.h"

#define OPEN_DIRECTORY	(O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC)
#define OPEN_NEW	(O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC)

/* A place in the tree: the name @leaf in the open directory @fd, whose path is @directory. */
struct place {
	int fd;
	char *directory, *leaf;
};

/* The last member with the safe path @wanted is at @path instead. */
struct renaming {
	char *wanted, *path;
};

/* Making a file changes its directory's time, so that is set at the end. */
struct dated_directory {
	char *path;
	struct timespec time;
};

static int top_fd;
static const char *top_name;
static mode_t creation_mask;

static struct {
	char *name;
	int fd;
	uint64_t file, nr_members;
	void *renamings;
	struct dated_directory *dated;
	size_t nr_dated;
} tree;

void tree_start(int fd, const char *name)
{
	top_fd = fd;
	top_name = name;
	creation_mask = umask(0);
	umask(creation_mask);
}

static void NORETURN fail_create(const char *path)
{
	fail_errno("%s/%s/%s: cannot create", top_name, tree.name, path);
}

/* The file system may forbid characters in a name, or a kind of link, as FAT does. */
static bool is_refusal(int err)
{
	return err == EINVAL || err == EILSEQ || err == ENAMETOOLONG || err == EPERM ||
	       err == EOPNOTSUPP || err == EMLINK;
}

/* Go down into the directory @name. Returns false if there is none, and it cannot be made. */
static bool descend(struct place *place, const char *name, bool create)
{
	for (unsigned int attempt = 0;; attempt++) {
		char *tried = !attempt	   ? text_of("%s", name) :
			      attempt == 1 ? text_of("%.*s~dir", MAX_COMPONENT_BYTES, name) :
					     text_of("%.*s~dir%u", MAX_COMPONENT_BYTES, name,
						     attempt);
		int fd = openat(place->fd, tried, OPEN_DIRECTORY), err;

		if (fd < 0 && errno == ENOENT && create && !mkdirat(place->fd, tried, 0777))
			fd = openat(place->fd, tried, OPEN_DIRECTORY);
		err = errno;
		if (fd >= 0) {
			char *directory = text_of("%s%s/", place->directory, tried);

			close(place->fd);
			free(place->directory);
			place->fd = fd;
			place->directory = directory;
		}
		free(tried);
		errno = err;
		if (fd >= 0 || (err != ENOTDIR && err != ELOOP))
			return fd >= 0;
	}
}

/* Find the directory that holds the safe path @path. The place must be left even on failure. */
static bool enter_place(struct place *place, const char *path, bool create)
{
	*place = (struct place){ fcntl(tree.fd, F_DUPFD_CLOEXEC, 0), xcalloc(1, 1) };
	if (place->fd < 0)
		fail_create(path);
	for (;;) {
		size_t len = strcspn(path, "/");

		free(place->leaf);
		place->leaf = text_of("%.*s", (int)len, path);
		if (!path[len])
			return true;
		if (!descend(place, place->leaf, create))
			return false;
		path += len + 1;
	}
}

static void leave_place(struct place *place)
{
	close(place->fd);
	free(place->directory);
	free(place->leaf);
}

static int compare_renamings(const void *a, const void *b)
{
	return strcmp(((const struct renaming *)a)->wanted, ((const struct renaming *)b)->wanted);
}

static void free_renaming(void *node)
{
	struct renaming *renaming = node;

	free(renaming->wanted);
	free(renaming->path);
	free(renaming);
}

static void remember_renaming(const char *wanted, const char *path)
{
	struct renaming *renaming = xcalloc(1, sizeof(*renaming)), **found;

	*renaming = (struct renaming){ text_of("%s", wanted), text_of("%s", path) };
	found = tsearch(renaming, &tree.renamings, compare_renamings);
	if (!found)
		fail(ENOMEM, "out of memory");
	if (*found != renaming) {
		free_renaming(*found);
		*found = renaming;
	}
}

/* Find the last member called @name. Returns false unless that is a regular file. */
static bool enter_link_target(struct place *place, const char *name, struct stat *st)
{
	bool changed, entered;
	struct renaming key = { name_make_safe(name, &changed) };
	struct renaming **renamed = tfind(&key, &tree.renamings, compare_renamings);

	entered = enter_place(place, renamed ? (*renamed)->path : key.wanted, false);
	free(key.wanted);
	return entered && !fstatat(place->fd, place->leaf, st, AT_SYMLINK_NOFOLLOW) &&
	       S_ISREG(st->st_mode);
}

/* Returns a new file's descriptor, 0 for a link, or -1. */
static int make(const struct place *place, const char *leaf, const struct member *member,
		const struct place *linked)
{
	if (linked)
		return linkat(linked->fd, linked->leaf, place->fd, leaf, 0);
	if (!S_ISLNK(member->mode))
		return openat(place->fd, leaf, OPEN_NEW, 0600);
	if (symlinkat(member->target, place->fd, leaf))
		return -1;
	if (member->has_time)
		utimensat(place->fd, leaf, (struct timespec[]){ member->time, member->time },
			  AT_SYMLINK_NOFOLLOW);
	return 0;
}

/* As make(), at the safe path @wanted or beside it. Sets the member's path. */
static int make_unique(const char *wanted, struct member *member, const struct place *linked)
{
	struct place place;
	int fd = -1, err;

	if (enter_place(&place, wanted, true)) {
		char *leaf = text_of("%s", place.leaf);

		for (uint64_t number = tree.nr_members;; number++) {
			fd = make(&place, leaf, member, linked);
			if (fd >= 0 || errno != EEXIST)
				break;
			free(leaf);
			leaf = text_of("%.*s~%" PRIu64, MAX_COMPONENT_BYTES, place.leaf, number);
		}
		if (fd >= 0)
			member->path = text_of("%s/%s%s", tree.name, place.directory, leaf);
		free(leaf);
	}
	err = errno;
	leave_place(&place);
	errno = err;
	if (fd < 0 && !is_refusal(err))
		fail_create(wanted);
	return fd;
}

static int make_file(const char *wanted, struct member *member)
{
	int fd = make_unique(wanted, member, NULL);

	if (fd < 0)
		fd = make_unique("unnamed", member, NULL);
	if (fd < 0)
		fail_create(wanted);
	return fd;
}

/*
 * cpio's new formats store the data with the last link, and its old ones with every link.
 * Those cut inode numbers short, so a link with data of its own may be another file.
 */
static int make_hard_link(const char *wanted, struct member *member)
{
	struct place linked;
	struct stat st;
	bool found = enter_link_target(&linked, member->target, &st);
	int fd = -1;

	if (found && !(member->has_data && st.st_size) && !make_unique(wanted, member, &linked)) {
		if (member->has_data) {
			fchmodat(linked.fd, linked.leaf, 0600, 0);
			fd = openat(linked.fd, linked.leaf, O_WRONLY | O_NOFOLLOW | O_CLOEXEC);
			if (fd < 0)
				fail_create(wanted);
		}
	} else if (member->has_data) {
		fd = make_file(wanted, member);
	} else {
		member->left_out = found ? "the file system cannot make this link" :
					   "what it links to is no file that was extracted";
	}
	leave_place(&linked);
	return fd;
}

static void make_directory(const char *wanted, struct member *member)
{
	char *inside = text_of("%s%s", wanted, *wanted ? "/" : "");
	struct place place;

	if (enter_place(&place, inside, true)) {
		member->path = text_of("%s/%s", tree.name, place.directory);
		member->path[strlen(member->path) - 1] = '\0';
		fchmod(place.fd, (member->mode & ACCESSPERMS & ~creation_mask) | 0700);
		if (member->has_time) {
			tree.dated = grow_array(tree.dated, tree.nr_dated, sizeof(*tree.dated));
			tree.dated[tree.nr_dated++] =
				(struct dated_directory){ text_of("%s", inside), member->time };
		}
	} else if (is_refusal(errno)) {
		member->left_out = "the file system does not allow its name";
	} else {
		fail_create(wanted);
	}
	leave_place(&place);
	free(inside);
}

static void open_tree(uint64_t file)
{
	tree_close();
	tree.file = file;
	tree.name = text_of(TAPE_FILE_NAME, file);
	if (mkdirat(top_fd, tree.name, 0777))
		fail_create("");
	tree.fd = openat(top_fd, tree.name, OPEN_DIRECTORY);
	if (tree.fd < 0)
		fail_create("");
}

int tree_create(struct member *member)
{
	bool changed;
	char *safe = name_make_safe(member->name, &changed);
	const char *wanted = *safe ? safe : "unnamed";
	int fd = -1;

	if (!tree.name || tree.file != member->file)
		open_tree(member->file);
	tree.nr_members++;
	if (S_ISDIR(member->mode))
		make_directory(safe, member);
	else if (!S_ISLNK(member->mode))
		fd = member->target ? make_hard_link(wanted, member) : make_file(wanted, member);
	else if (make_unique(wanted, member, NULL))
		member->left_out = "the file system cannot make this link";
	if (member->path && !S_ISDIR(member->mode) && strcmp(strchr(member->path, '/') + 1, safe))
		remember_renaming(safe, strchr(member->path, '/') + 1);
	free(safe);
	return fd;
}

/* A file system that has no permissions or times is no reason to fail. */
void tree_set_attributes(int fd, const struct member *member)
{
	fchmod(fd, (member->mode & ACCESSPERMS & ~creation_mask) | 0400);
	if (member->has_time)
		futimens(fd, (struct timespec[]){ member->time, member->time });
}

void tree_close(void)
{
	if (!tree.name)
		return;
	for (size_t i = 0; i < tree.nr_dated; i++) {
		struct timespec time = tree.dated[i].time;
		struct place place;

		if (enter_place(&place, tree.dated[i].path, false))
			futimens(place.fd, (struct timespec[]){ time, time });
		leave_place(&place);
		free(tree.dated[i].path);
	}
	sums_add_tree(tree.name);
	free(tree.dated);
	tdestroy(tree.renamings, free_renaming);
	close(tree.fd);
	free(tree.name);
	memset(&tree, 0, sizeof(tree));
}
